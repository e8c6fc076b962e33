//! One client's state. It does no I/O and reads no clock: bytes, input and the time go in, and
//! pictures, replies and diagnostics come out through a [`ClientSink`].
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod auth;
mod console;
mod detect;
mod document_buffer;
mod documents;
mod drawing;
mod events;
mod keys;
pub mod language;
mod output;
mod pictures;
mod playback;
mod queries;
mod sequences;
mod settings;
mod stream;
mod surface;
mod surface_option;
mod terminal_filter;
mod text_hint;

#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use console::ConsoleState;
use ctxd_ctx::{FrameWordFinder, Interpreter, Probe};
use ctxd_gguiml::ElementNames;
use ctxd_input::{Input, key_for};
use ctxd_lang::Decoder;
use ctxd_protocol::ctx::{Dialect, Position};
use ctxd_protocol::escape::{Envelope, Scanner};
use detect::Detector;
use document_buffer::DocumentBuffer;
pub use document_buffer::MAX_DOCUMENT_BYTES;
use documents::Documents;
pub use documents::SetError;
use drawing::new_interpreter;
use events::{EventEncoder, EventForm};
pub use keys::typed_as_events;
use output::Output;
pub use output::{ClientSink, REFUSED};
use pictures::{ImageEnvelope, PictureStream};
pub use settings::{DEFAULT_CELL, Medium, Mode, Settings, Theme};
pub use surface::SurfaceQuestion;
use terminal_filter::TerminalFilter;
use text_hint::TextHint;

use crate::language::DocumentReader;

/// When no bytes have come for this long, drawing outside a frame and complete documents are shown.
const PAUSE: Duration = Duration::from_millis(100);

/// The protocol state of one connection.
pub struct Client<S> {
    settings: Settings,
    output: Output<S>,
    decoder: Decoder,
    scanner: Scanner,
    interpreter: Interpreter,
    documents: Documents,
    events: EventEncoder,
    /// The dialect of the sequence that turned events on; `None` while they are off.
    events_dialect: Option<Dialect>,
    terminal_filter: TerminalFilter,
    text_hint: TextHint,
    /// Present in console mode, once the client is authenticated.
    console: Option<Box<ConsoleState>>,

    /// `Auto` becomes `Terminal` at the first enter sequence.
    mode: Mode,
    state: StreamState,
    /// The open envelope. One of an unknown kind is skipped.
    envelope: Option<(Envelope, DocumentBuffer)>,
    image_envelope: Option<ImageEnvelope>,
    /// Bytes that may be the start of a picture file, held until they show whether they are.
    signature: Vec<u8>,
    /// Until when an animation may go on, now that the stream has ended.
    play_out_deadline: Option<Instant>,
    connected: Instant,
    is_authenticated: bool,
    has_sent_enter_sequence: bool,
    has_ended_a_frame: bool,
    pause_deadline: Option<Instant>,
    /// When [`Self::feed_burst`] first put off a frame.
    unshown_since: Option<Instant>,
}

/// How the next bytes outside escape sequences are read.
enum StreamState {
    Undecided(Detector),
    Ctx,
    Terminal,
    /// Ctx or terminal text, held until it shows which.
    AfterEndFrame(Probe),
    /// Terminal text since `start`, unless it turns out to be ctx that began with a mistake.
    ProbablyTerminal {
        start: Position,
        finder: FrameWordFinder,
    },
    Document {
        reader: DocumentReader,
        buffer: DocumentBuffer,
        has_new_bytes: bool,
    },
    Pictures(Box<PictureStream>),
    /// A file that ctxd does not read. It is read to its end, since closing could lose the refusal.
    Foreign,
    Closed,
}

impl<S: ClientSink> Client<S> {
    /// A client that has connected at `now`.
    pub fn new(settings: Settings, sink: S, now: Instant) -> Self {
        let mut client = Self {
            output: Output::new(sink, settings.medium, now),
            decoder: Decoder::default(),
            scanner: Scanner::default(),
            interpreter: new_interpreter(&settings),
            documents: Documents::new(&settings, now),
            events: EventEncoder::default(),
            events_dialect: None,
            terminal_filter: TerminalFilter::default(),
            text_hint: TextHint::NoText,
            console: None,
            mode: settings.mode,
            state: StreamState::Undecided(Detector::new(&settings)),
            envelope: None,
            image_envelope: None,
            signature: Vec::new(),
            play_out_deadline: None,
            connected: now,
            is_authenticated: settings.token.is_none(),
            has_sent_enter_sequence: false,
            has_ended_a_frame: false,
            pause_deadline: None,
            unshown_since: None,
            settings,
        };
        client.open_console();
        client
    }

    /// Where its output goes.
    pub fn sink(&mut self) -> &mut S {
        &mut self.output.sink
    }

    /// Whether the connection should be ended.
    pub fn is_closed(&self) -> bool {
        matches!(self.state, StreamState::Closed)
    }

    /// Whether it has sent `CSI ?200h` or `CSI ?7020h`, and so is a program that draws.
    pub fn has_sent_enter_sequence(&self) -> bool {
        self.has_sent_enter_sequence
    }

    /// Whether it takes pointer and key input.
    pub fn wants_events(&self) -> bool {
        self.events_dialect.is_some()
    }

    /// Whether it types only what comes in text lines, as a client of 2026 does.
    pub fn wants_text(&self) -> bool {
        self.event_form() == EventForm::Full
    }

    /// When [`Self::on_deadline`] is next due.
    pub fn deadline(&self) -> Option<Instant> {
        [self.pause_deadline, self.token_deadline(), self.documents.deadline()]
            .into_iter()
            .chain([self.console_deadline(), self.text_hint.deadline(), self.picture_deadline()])
            .flatten()
            .min()
    }

    /// The names in the interface on show, if there is one.
    pub fn element_names(&self) -> Option<ElementNames> {
        self.documents.element_names()
    }

    /// Reads the next bytes of its stream.
    pub fn feed(&mut self, bytes: &[u8], now: Instant) {
        self.feed_burst(bytes, now, || false);
    }

    /// Like [`Self::feed`], but puts off an interface's frame if more bytes are waiting by the end of
    /// these. A frame costs as much as all the elements, so the values of a burst are shown together.
    pub fn feed_burst(&mut self, bytes: &[u8], now: Instant, more_waits: impl FnOnce() -> bool) {
        self.read(bytes, now);
        let max_delay = self.documents.max_frame_delay();
        if !more_waits() || now >= *self.unshown_since.get_or_insert(now) + max_delay {
            self.unshown_since = None;
            self.documents.show_changes(&mut self.output);
        }
    }

    fn read(&mut self, bytes: &[u8], now: Instant) {
        self.output.now = now;
        // Noise on a UART could look like a UTF-16 byte-order mark, and corrupt all that follows.
        // On a terminal, the echo of the first key must not wait for the second.
        let decoded = if self.settings.medium == Medium::Uart || self.settings.has_cooked_pty {
            bytes.into()
        } else {
            self.decoder.push(bytes)
        };
        self.expand(&decoded);
        self.pause_deadline = Some(now + PAUSE);
        self.show_picture_if_due();
        self.show_console_if_due();
        self.hint_at_console(false);
    }

    /// Takes a pointer or key event on its surface.
    pub fn input(&mut self, input: &Input, now: Instant) {
        self.output.now = now;
        if !self.is_authenticated {
            return;
        }
        if self.console.is_some() && !self.wants_events() {
            self.console_input(input);
        } else if let Input::Text(text) = input
            && self.documents.has_interface()
        {
            for name in text.chars().filter_map(key_for) {
                self.documents.input(&Input::Key(name), &mut self.output);
            }
        } else if !self.documents.input(input, &mut self.output) {
            let bytes = self.events.encode(input, self.event_form());
            if !bytes.is_empty() {
                self.output.sink.reply(bytes.as_bytes());
            }
        }
    }

    /// Sets a value of the interface on show. `Ok(false)` if there is none.
    pub fn set(&mut self, name: &str, value: &str, now: Instant) -> Result<bool, SetError> {
        self.output.now = now;
        if !self.documents.has_interface() {
            return Ok(false);
        }
        self.documents.set(name, value, &mut self.output)?;
        self.documents.show_changes(&mut self.output);
        Ok(true)
    }

    /// Does what has come due.
    pub fn on_deadline(&mut self, now: Instant) {
        self.output.now = now;
        if self.token_deadline().is_some_and(|deadline| deadline <= now) {
            self.close_unauthenticated();
        }
        self.show_picture_if_due();
        if self.pause_deadline.take_if(|pause_deadline| *pause_deadline <= now).is_some() {
            self.pause_pictures();
            self.show_paused_document();
            if self.console.is_some() && matches!(self.state, StreamState::Undecided(_)) {
                self.end_token();
            }
            if let StreamState::AfterEndFrame(probe) = &mut self.state
                && let Some(is_ctx) = probe.pause()
            {
                self.release_probe(is_ctx);
            }
            if matches!(self.state, StreamState::Ctx) {
                let end = self.interpreter.pause();
                self.report_and_show(end);
            }
            self.show_unframed();
        }
        self.show_console_if_due();
        self.hint_at_console(false);
        self.documents.show_changes(&mut self.output);
    }

    /// The stream has ended in good order, which also ends an open frame.
    pub fn finish(&mut self, now: Instant) {
        self.output.now = now;
        let held = self.decoder.finish();
        self.expand(&held);
        self.finish_pictures();
        if let Some((kind, _)) = self.envelope.take() {
            self.output
                .refuse_stream(format!("the `{}` envelope never ended with ESC \\", kind.name()));
        }
        self.end_text();
        let end = self.interpreter.finish();
        self.report_and_show(end);
        // A client that ends its frames, and has not ended this one, was killed in the middle of it.
        if self.interpreter.in_frame()
            && self.has_ended_a_frame
            && self.settings.medium != Medium::File
        {
            self.interpreter.discard();
        }
        self.show_drawing();
        self.documents.show_changes(&mut self.output);
        self.output.flush_clear();
        self.show_console();
        self.hint_at_console(true);
    }

    /// The connection broke. An open frame or document may be incomplete, so it is not shown.
    pub fn on_broken(&mut self, now: Instant) {
        self.output.now = now;
        self.play_out_deadline = None;
        self.show_waiting_picture();
        self.show_unframed();
        self.show_console();
    }

    /// Starts afresh after a panic in any of the other methods.
    pub fn recover(&mut self) {
        self.interpreter = new_interpreter(&self.settings);
        self.documents.drop_interface();
        self.envelope = None;
        self.image_envelope = None;
        self.pause_deadline = None;
        self.open_console();
        if !matches!(self.state, StreamState::Closed | StreamState::Pictures(_)) {
            self.state = self.state_outside_frames();
        }
        self.output
            .refuse_stream("this input caused a failure inside ctxd; please report it".into());
    }

    /// Reports `reason`. Only a socket is then closed, since ctxd cannot close a pty or a UART.
    fn close(&mut self, reason: &str) {
        if !self.is_closed() {
            self.output.refuse_stream(reason.into());
        }
        if self.settings.medium == Medium::Socket {
            self.state = StreamState::Closed;
        }
    }
}
