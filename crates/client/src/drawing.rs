//! What a client does with the results of its ctx interpreter.

use ctxd_ctx::{Era, Exit, FrameEnd, FrameWord, FrameWordFinder, Interpreter, Probe};
use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{Dialect, Position};
use ctxd_protocol::event::Event;

use super::events::EventForm;
use super::{Client, ClientSink, Medium, Mode, Settings, StreamState};

impl<S: ClientSink> Client<S> {
    /// Reports what the interpreter found, and shows the frame if `end` has ended one.
    pub(super) fn report_and_show(&mut self, end: Option<FrameEnd>) {
        self.follow_era();
        for diagnostic in self.interpreter.take_diagnostics() {
            self.output.report(&diagnostic);
            if let Some(console) = self.console.as_mut().filter(|_| diagnostic.is_error()) {
                console.note_error(diagnostic.position.line);
            }
        }
        if let Some(refusal) = self.interpreter.take_refusal() {
            self.refuse_frame(&refusal);
        }
        // On a console the request would be typed into a program that has not asked for events.
        if self.interpreter.take_needs_whole_frame()
            && (self.console.is_none() || self.wants_events())
        {
            self.ask_for_whole_frame();
        }
        let Some(end) = end else { return };
        self.has_ended_a_frame = true;
        self.show_drawing();
        if let Some(console) = &mut self.console {
            console.end_picture(self.output.now);
        }
        if self.mode.is_terminal() {
            match self.interpreter.exit_after(end) {
                Exit::Stay => {}
                Exit::Leave => self.state = StreamState::Terminal,
                Exit::LeaveUnlessCtxFollows => {
                    self.state = StreamState::AfterEndFrame(Probe::default())
                }
            }
        }
    }

    pub(super) fn follow_era(&mut self) {
        // A client of 2026 turns events on only once, and on a pty that is often lost.
        if self.interpreter.take_announcement() {
            self.events_dialect = Some(Dialect::V2024);
            self.start_full_screen_program();
        }
        self.output.era = self.interpreter.era();
    }

    /// A client of 2026 does not compress the first frame after a change of size.
    pub(super) fn ask_for_whole_frame(&mut self) {
        let canvas = self.settings.canvas;
        let grid = canvas.in_cells(self.settings.cell);
        let event = Event::Resize {
            width: canvas.width,
            height: canvas.height,
            rows: grid.height,
            columns: grid.width,
        };
        self.output.sink.reply(event.to_string().as_bytes());
    }

    pub(super) fn event_form(&self) -> EventForm {
        match self.events_dialect {
            None => EventForm::Off,
            Some(Dialect::V2020) => EventForm::Mouse,
            Some(Dialect::V2024) if self.interpreter.reads_mouse_events() => EventForm::Mouse,
            Some(Dialect::V2024) if self.interpreter.era() == Era::V2026 => EventForm::Full,
            Some(Dialect::V2024) => EventForm::Pointer,
        }
    }

    /// Goes on with the text that was held after an `endFrame`, now that its kind is known.
    pub(super) fn release_probe(&mut self, is_ctx: bool) {
        let state = match (is_ctx, &self.console) {
            (true, _) => StreamState::Ctx,
            // A console shows any text, such as a script that holds `startFrame`.
            (false, Some(_)) => StreamState::Terminal,
            (false, None) => StreamState::ProbablyTerminal {
                start: self.interpreter.position(),
                finder: FrameWordFinder::default(),
            },
        };
        if let StreamState::AfterEndFrame(probe) = std::mem::replace(&mut self.state, state) {
            self.take_text(&probe.into_bytes());
        }
    }

    /// Returns to ctx after `word`, which shows that the text since `start` was meant as ctx.
    pub(super) fn resume_ctx(&mut self, word: FrameWord, start: Position) {
        let message = "what follows `endFrame` here does not begin with a whole command, so it was \
                       taken for terminal text and not drawn";
        self.output.report(&Diagnostic::warning(start, message));
        match word {
            FrameWord::Start => {
                self.state = StreamState::Ctx;
                self.take_text(b": ");
            }
            FrameWord::End => self.state = StreamState::AfterEndFrame(Probe::default()),
        }
    }

    pub(super) fn show_drawing(&mut self) {
        match self.interpreter.take_update() {
            Ok(Some(update)) => {
                if let Some(console) = &mut self.console {
                    return console.draw(update, self.output.now);
                }
                let replaces = self.output.would_replace(&update);
                if self.output.show_from(self.interpreter.position(), update) && replaces {
                    self.documents.drop_interface();
                }
            }
            Ok(None) => {}
            Err(refusal) => self.refuse_frame(&refusal),
        }
    }

    fn refuse_frame(&mut self, reason: &Diagnostic) {
        self.output.refuse(reason);
        if let Some(console) = &mut self.console {
            console.keep_picture();
        }
    }

    pub(super) fn show_unframed(&mut self) {
        if !self.interpreter.in_frame() {
            self.show_drawing();
            self.output.flush_clear();
        }
    }
}

pub(super) fn new_interpreter(settings: &Settings) -> Interpreter {
    let options = ctxd_ctx::Options {
        canvas: settings.canvas,
        cell: settings.cell,
        dialect: settings.dialect,
    };
    let mut interpreter = Interpreter::new(options, settings.fonts.clone());
    interpreter.set_lossy(settings.medium == Medium::Uart);
    if settings.mode == Mode::Console {
        interpreter.set_paint_margin(ctxd_console::SCREENS_ABOVE as f32);
    }
    interpreter
}
