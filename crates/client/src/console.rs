//! What a client does in `mode=console`, where its terminal text is on the screen.

use std::time::{Duration, Instant};

use ctxd_console::{Console, Options};
use ctxd_input::Input;
use ctxd_protocol::escape::{Control, Envelope, Token};
use ctxd_scene::Update;

use super::drawing::new_interpreter;
use super::{Client, ClientSink, Medium, Mode, Settings, StreamState, keys, queries};

const ESC: u8 = 0x1b;
const CANCEL: u8 = 0x18;
/// Shells turn bracketed paste on at each prompt, so a ctx program that ran before has ended.
const PROMPT: &[u8] = b"\x1b[?2004h";
/// The alternate screen, without a cursor.
const FULL_SCREEN: &[u8] = b"\x1b[?1049h\x1b[?25l";
const NO_DOCUMENTS: &str = "a console shows only text and ctx; use an input without mode=console";
/// A longer escape sequence is skipped.
const MAX_SEQUENCE_BYTES: usize = 4096;
/// A change waits this long for the rest of the program's writes.
const SETTLE_TIME: Duration = Duration::from_millis(5);
/// The least time between two pictures, unless the client asks for an acknowledgement.
const FRAME_INTERVAL: Duration = Duration::from_millis(25);
/// More output than this waits for a whole frame interval, so that on a slow machine most of the
/// time goes to reading a flood, and not to drawing it.
const FLOOD_BYTES: usize = 2048;
/// How long a synchronized update may hold the picture back.
const MAX_UPDATE_TIME: Duration = Duration::from_millis(200);

/// After errors on this many lines in a row, what follows an enter sequence is taken for text.
const MAX_BAD_LINES: u32 = 3;

/// A console, and when to show it.
pub(super) struct ConsoleState {
    terminal: Console,
    /// The escape sequence that is arriving. It is passed on whole, after the text before it.
    sequence: Vec<u8>,
    /// Whether nothing has followed the enter sequence yet.
    has_just_entered: bool,
    /// The last line of ctx that had an error, and how many in a row have had one.
    bad_lines: (u32, u32),
    /// Whether any text has come. Until then a client may be `ctxd send` with a document.
    has_text: bool,
    /// The time of the first change that is not shown yet.
    changed: Option<Instant>,
    /// The output since then.
    unshown_bytes: usize,
    next_frame: Instant,
}

impl ConsoleState {
    pub fn new(settings: &Settings, now: Instant) -> Box<Self> {
        let options = Options {
            canvas: settings.canvas,
            cell: settings.cell,
            implicit_carriage_return: !settings.has_cooked_pty,
        };
        Box::new(Self {
            terminal: Console::new(options, settings.fonts.clone()),
            sequence: Vec::new(),
            has_just_entered: false,
            bad_lines: (0, 0),
            has_text: false,
            // A program or a board may wait for keys before it prints, and only a picture gets keys.
            changed: (settings.medium != Medium::Socket).then_some(now),
            unshown_bytes: 0,
            next_frame: now,
        })
    }

    #[cfg(test)]
    pub fn rows(&self) -> Vec<String> {
        self.terminal.rows()
    }

    /// When the picture is next due.
    pub fn deadline(&self) -> Option<Instant> {
        let wait = if self.terminal.is_updating() {
            MAX_UPDATE_TIME
        } else if self.unshown_bytes > FLOOD_BYTES {
            FRAME_INTERVAL
        } else {
            SETTLE_TIME
        };
        Some(self.next_frame.max(self.changed? + wait))
    }

    /// Keeps bytes of an escape sequence. Of a long one it keeps the start and the last byte.
    pub fn hold(&mut self, piece: &[u8]) {
        let room = MAX_SEQUENCE_BYTES - self.sequence.len();
        self.sequence.extend(piece.iter().take(room));
        if let (Some(kept), Some(last)) = (self.sequence.last_mut(), piece.last()) {
            *kept = *last;
        }
    }

    pub fn note_ctx(&mut self) {
        self.has_just_entered = false;
    }

    pub fn note_error(&mut self, line: u32) {
        let (last, count) = self.bad_lines;
        match line.wrapping_sub(last) {
            0 if count > 0 => {}
            1 => self.bad_lines = (line, count + 1),
            _ => self.bad_lines = (line, 1),
        }
    }

    pub fn note_text(&mut self) {
        self.has_text = true;
    }

    pub fn keep_picture(&mut self) {
        self.terminal.keep_picture();
    }

    pub fn draw(&mut self, update: Update, now: Instant) {
        self.change(now).draw(update);
    }

    pub fn end_picture(&mut self, now: Instant) {
        self.change(now).end_picture();
    }

    /// The terminal, for a change that must be shown.
    fn change(&mut self, now: Instant) -> &mut Console {
        self.changed.get_or_insert(now);
        &mut self.terminal
    }
}

impl<S: ClientSink> Client<S> {
    /// Reads the rest of the stream as a console, at the client's request.
    pub(super) fn start_console(&mut self) {
        // A pty has told its programs the size of a cell already.
        if self.settings.medium != Medium::Pty {
            self.settings.use_console_cell();
        }
        self.settings.mode = Mode::Console;
        self.interpreter = new_interpreter(&self.settings);
        self.documents.drop_interface();
        self.state = StreamState::Terminal;
        self.open_console();
    }

    /// Makes an empty console, if the settings ask for one and the client may draw.
    pub(super) fn open_console(&mut self) {
        if self.settings.mode == Mode::Console && self.is_authenticated {
            self.mode = Mode::Console;
            let mut console = ConsoleState::new(&self.settings, self.output.now);
            console
                .terminal
                .set_overlay(self.output.sink.surface().is_some_and(|it| it.is_overlay()));
            self.console = Some(console);
            self.output.is_silent = true;
            self.scanner.set_single_line_strings(!self.settings.has_cooked_pty);
        }
    }

    /// Reads ctx up to the end of a line, and returns how many bytes that was. It returns to text if
    /// the picture has broken off, as when a board resets in the middle of one.
    pub(super) fn feed_ctx_on_console(&mut self, bytes: &[u8]) -> usize {
        let line = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        self.console.iter_mut().for_each(|console| console.note_ctx());
        let (taken, end) = self.interpreter.feed(line);
        self.report_and_show(end);
        if let Some(console) = &mut self.console
            && console.bad_lines.1 >= MAX_BAD_LINES
            && line[..taken].ends_with(b"\n")
        {
            console.bad_lines = (0, 0);
            self.console_control(Control::Reset, false);
        }
        taken
    }

    /// Whether its console is in application cursor mode.
    pub fn has_application_cursor(&self) -> bool {
        self.console.as_ref().is_some_and(|console| console.terminal.has_application_cursor())
    }

    /// Passes text or a whole sequence to the console.
    pub(super) fn print_on_console(&mut self, bytes: &[u8]) {
        if let Some(console) = &mut self.console {
            console.unshown_bytes += bytes.len();
            console.change(self.output.now).feed(bytes);
            self.send_console_replies();
        }
    }

    /// Takes the place of `take_sequence`. Envelopes are skipped, since the text may be anyone's.
    pub(super) fn take_console_sequence(&mut self, token: Token<'_>, piece: &[u8]) {
        let Some(console) = &mut self.console else { return };
        console.hold(piece);
        let mut sequence = std::mem::take(&mut console.sequence);
        // To find that an envelope or a packet was cut short, the scanner takes the next one's ESC.
        let begins_next = token == Token::Abandon || matches!(sequence[..], [_, .., ESC]);
        let has_just_entered = std::mem::take(&mut console.has_just_entered);
        self.end_token();
        let is_for_terminal = match token {
            _ if self.is_closed() => false,
            Token::Control(control) => self.console_control(control, has_just_entered),
            Token::Other if sequence == PROMPT => self.console_control(Control::Reset, false),
            // The terminal would print the text of tmux's title sequence.
            Token::Other => !sequence.starts_with(b"\x1bk"),
            Token::Open(Some(
                Envelope::Auth
                | Envelope::Errors
                | Envelope::Surface
                | Envelope::Set
                | Envelope::Istf,
            )) => false,
            Token::Open(Some(_)) => {
                self.refuse_document();
                false
            }
            _ => false,
        };
        if is_for_terminal && !sequence.is_empty() && sequence.len() < MAX_SEQUENCE_BYTES {
            // The scanner decides where a sequence ends, so one that it cut short takes no more text.
            sequence.push(CANCEL);
            self.print_on_console(&sequence);
        }
        sequence.clear();
        sequence.extend(begins_next.then_some(ESC));
        if let Some(console) = &mut self.console {
            console.sequence = sequence;
        }
    }

    /// Only a socket that has sent no text is told, since anywhere else the line may be read as keys.
    fn refuse_document(&mut self) {
        let has_text = self.console.as_ref().is_some_and(|console| console.has_text);
        self.output.is_silent = has_text || self.settings.medium != Medium::Socket;
        self.output.refuse_stream(NO_DOCUMENTS.into());
        self.output.is_silent = true;
    }

    /// A ctx program of 2026 has shown itself. Its first sequences are often lost on a pty.
    pub(super) fn start_full_screen_program(&mut self) {
        self.print_on_console(FULL_SCREEN);
    }

    /// Does what `control` means beyond the text. Returns whether the terminal is to get it too.
    fn console_control(&mut self, control: Control, has_just_entered: bool) -> bool {
        if matches!(self.state, StreamState::Ctx) {
            self.show_unframed();
        }
        match control {
            Control::Enter(dialect) => {
                self.interpreter.enter(dialect);
                self.state = StreamState::Ctx;
                if let Some(console) = &mut self.console {
                    console.terminal.begin_picture();
                    console.has_just_entered = true;
                    console.bad_lines = (0, 0);
                }
            }
            // `ctxd send` resets the parser right after it enters, and goes on in ctx.
            Control::Reset if has_just_entered => self.interpreter.reset_parser(),
            Control::Reset => {
                self.interpreter.reset_parser();
                self.events_dialect = None;
                self.state = StreamState::Terminal;
            }
            Control::EventsOn(dialect) => self.events_dialect = Some(dialect),
            Control::EventsOff | Control::LeaveAlternateScreen => self.events_dialect = None,
            Control::AskStatus => {
                self.show_console();
                return self.answer(control);
            }
            Control::AskCellSize => return self.answer(control),
            Control::AskMode(mode) if self.answer_surface_question(mode) => return false,
            Control::AskMode(mode)
                if matches!(
                    Control::for_mode(mode, true),
                    Some(Control::Enter(_) | Control::EventsOn(_))
                ) =>
            {
                return self.answer(control);
            }
            _ => {}
        }
        true
    }

    /// Answers a question in place of the terminal. Returns false, for `console_control`.
    fn answer(&mut self, question: Control) -> bool {
        self.output.sink.reply(queries::answer(question, &self.settings).as_bytes());
        false
    }

    pub(super) fn console_input(&mut self, input: &Input) {
        let Some(console) = &mut self.console else { return };
        let terminal = console.change(self.output.now);
        match input {
            Input::Key(name) => keys::terminal_bytes(name).iter().for_each(|key| terminal.key(key)),
            _ => terminal.input(input),
        }
        self.send_console_replies();
        self.show_console_if_due();
    }

    fn send_console_replies(&mut self) {
        let replies = self.console.as_mut().map(|console| console.terminal.take_replies());
        if let Some(replies) = replies.filter(|replies| !replies.is_empty()) {
            self.output.sink.reply(&replies);
        }
    }

    pub(super) fn console_deadline(&self) -> Option<Instant> {
        self.console.as_ref()?.deadline()
    }

    pub(super) fn show_console_if_due(&mut self) {
        if self.console_deadline().is_some_and(|deadline| deadline <= self.output.now) {
            self.show_console();
        }
    }

    /// Shows the console now, if it has changed.
    pub(super) fn show_console(&mut self) {
        let Some(console) = &mut self.console else { return };
        if console.changed.take().is_none() {
            return;
        }
        console.unshown_bytes = 0;
        console.next_frame = self.output.now + FRAME_INTERVAL;
        let terminal = &mut console.terminal;
        // Pictures that are too much to draw must not freeze the text.
        if !self.output.show(Update::Replace(terminal.scene())) && terminal.remove_pictures() {
            self.output.show(Update::Replace(terminal.scene()));
        }
    }
}
