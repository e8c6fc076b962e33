//! Finds escape sequences in a stream.

use super::{Control, Envelope};

const ESC: u8 = 0x1b;
const BEL: u8 = 0x07;
const CANCEL: [u8; 2] = [0x18, 0x1a];
const MAX_PARAMETERS: usize = 16;
const MAX_KIND_BYTES: usize = 12;

/// A piece of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token<'a> {
    /// Bytes outside any sequence.
    Text(&'a [u8]),
    /// A sequence that ctxd acts on.
    Control(Control),
    /// Any other sequence, or an ESC that began none.
    Other,
    /// An envelope begins. `None` is a kind that this version does not know.
    Open(Option<Envelope>),
    /// More of the open envelope.
    Payload(&'a [u8]),
    /// The envelope is whole.
    Close,
    /// Another sequence began inside the envelope.
    Abandon,
}

/// Takes any slices, and gives the same tokens however they were cut, but for where text and
/// payloads are split. An ESC always starts afresh, so no input can leave it stuck.
#[derive(Clone, Debug, Default)]
pub struct Scanner {
    state: State,
    terminal: bool,
    single_line_strings: bool,
    csi: Csi,
    kind: [u8; MAX_KIND_BYTES],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Text,
    Escape,
    Intermediate,
    Csi,
    /// Giving the controls of a sequence that names several modes, from this parameter on.
    Modes {
        next: usize,
        set: bool,
    },
    Kind {
        length: usize,
    },
    Payload,
    PayloadEscape,
    /// A title, a picture or some other string meant for a terminal.
    String,
    /// `ESC _ _`, in which clients of 2026 may send files and sound.
    Packet,
    PacketEscape,
}

#[derive(Clone, Debug, Default)]
struct Csi {
    parameters: [u16; MAX_PARAMETERS],
    last: usize,
    /// The private marker and the intermediate byte, or 0.
    marker: u8,
    intermediate: u8,
}

impl Scanner {
    /// Whether text is for a terminal, whose every kind of sequence must be skipped. Otherwise it is
    /// ctx, where only `ESC [`, `ESC _` and `ESC c` begin one, so that line noise swallows little.
    pub fn set_terminal(&mut self, terminal: bool) {
        self.terminal = terminal;
    }

    /// Whether a line feed ends a terminal's string, such as a title. Noise that looks like the start
    /// of one then swallows a line of a log, and not all that follows. Envelopes are not affected.
    pub fn set_single_line_strings(&mut self, single_line: bool) {
        self.single_line_strings = single_line;
    }

    /// Whether no sequence or envelope is open, so that any byte but ESC would be text.
    pub fn is_idle(&self) -> bool {
        self.state == State::Text
    }

    /// The next token and how many bytes it took, which may be none. With no token, all were taken.
    pub fn next<'a>(&mut self, bytes: &'a [u8]) -> (usize, Option<Token<'a>>) {
        let mut taken = 0;
        loop {
            if let State::Modes { next, set } = self.state {
                self.state = if next < self.csi.last {
                    State::Modes { next: next + 1, set }
                } else {
                    State::Text
                };
                let control = Control::for_mode(self.csi.parameters[next], set);
                return (taken, Some(control.map_or(Token::Other, Token::Control)));
            }
            let rest = &bytes[taken..];
            let Some(&byte) = rest.first() else { return (taken, None) };
            if byte != ESC && matches!(self.state, State::Text | State::Payload) {
                let run = &rest[..memchr::memchr(ESC, rest).unwrap_or(rest.len())];
                let token =
                    if self.state == State::Text { Token::Text(run) } else { Token::Payload(run) };
                return (taken + run.len(), Some(token));
            }
            let (took, token) = self.step(byte);
            taken += usize::from(took);
            if token.is_some() {
                return (taken, token);
            }
        }
    }

    /// Whether the byte was taken, and the token that it completes.
    fn step(&mut self, byte: u8) -> (bool, Option<Token<'static>>) {
        let take = |state| (state, true, None);
        let end = |token| (State::Text, true, Some(token));
        let (state, took, token) = match (self.state, byte) {
            (State::Text, _) => take(State::Escape),
            (State::Escape, b'[') => {
                self.csi = Csi::default();
                take(State::Csi)
            }
            (State::Escape, b'_') => take(State::Kind { length: 0 }),
            (State::Escape, b'c') => end(Token::Control(Control::Reset)),
            (State::Escape, b']' | b'P' | b'X' | b'^' | b'k') if self.terminal => {
                take(State::String)
            }
            (State::Escape | State::Intermediate, 0x20..=0x2f) if self.terminal => {
                take(State::Intermediate)
            }
            (State::Escape | State::Intermediate, 0x30..=0x7e) if self.terminal => {
                end(Token::Other)
            }
            (State::Csi, 0x20..=0x3f) => {
                self.csi.push(byte);
                take(State::Csi)
            }
            (State::Csi, b'h' | b'l') if (self.csi.marker, self.csi.intermediate) == (b'?', 0) => {
                take(State::Modes { next: 0, set: byte == b'h' })
            }
            (State::Csi, 0x40..=0x7e) => {
                end(self.csi.control(byte).map_or(Token::Other, Token::Control))
            }
            (State::Kind { length }, b'a'..=b'z') if length < MAX_KIND_BYTES => {
                self.kind[length] = byte;
                take(State::Kind { length: length + 1 })
            }
            (State::Kind { length: length @ 2.. }, b';') => {
                let kind = Envelope::ALL
                    .iter()
                    .find(|kind| kind.name().as_bytes() == &self.kind[..length]);
                (State::Payload, true, Some(Token::Open(kind.copied())))
            }
            (State::Kind { length: 0 }, b'_') => take(State::Packet),
            (State::Packet, ESC) => take(State::PacketEscape),
            (State::Packet, _) => take(State::Packet),
            (State::PacketEscape, b'\\') => end(Token::Other),
            (State::PacketEscape, _) => (State::Escape, false, Some(Token::Other)),
            (State::Kind { .. }, _) if self.terminal => (State::String, false, None),
            (State::Payload, _) => take(State::PayloadEscape),
            (State::PayloadEscape, b'\\') => end(Token::Close),
            (State::PayloadEscape, _) => (State::Escape, false, Some(Token::Abandon)),
            (State::String, _) if byte == BEL || CANCEL.contains(&byte) => end(Token::Other),
            (State::String, b'\n') if self.single_line_strings => {
                (State::Text, false, Some(Token::Other))
            }
            (State::String, _) if byte != ESC => take(State::String),
            _ => (State::Text, false, Some(Token::Other)),
        };
        self.state = state;
        (took, token)
    }
}

impl Csi {
    fn push(&mut self, byte: u8) {
        match byte {
            b'0'..=b'9' => {
                let parameter = &mut self.parameters[self.last];
                *parameter = parameter.saturating_mul(10).saturating_add(u16::from(byte - b'0'));
            }
            b';' | b':' => {
                self.last = (self.last + 1).min(MAX_PARAMETERS - 1);
                self.parameters[self.last] = 0;
            }
            b'<'..=b'?' => self.marker = byte,
            _ => self.intermediate = byte,
        }
    }

    fn control(&self, last: u8) -> Option<Control> {
        match (self.marker, self.parameters[0], self.intermediate, last) {
            (0, 2, 0, b'J') => Some(Control::Clear),
            (0, 5, 0, b'n') => Some(Control::AskStatus),
            (0, 6, 0, b'n') => Some(Control::AskCursor),
            (0, 0, 0, b'c') => Some(Control::AskTerminal),
            (0, 14, 0, b't') => Some(Control::AskCanvasSize),
            (0, 16, 0, b't') => Some(Control::AskCellSize),
            (0, 18, 0, b't') => Some(Control::AskGridSize),
            (b'?', mode, b'$', b'p') => Some(Control::AskMode(mode)),
            _ => None,
        }
    }
}
