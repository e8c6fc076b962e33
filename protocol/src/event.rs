//! What ctxd sends to a client: event lines, with acknowledgements between them.
//!
//! ```
//! use ctxd_protocol::event::{Action, Event, Reader};
//!
//! let mut reader = Reader::<200>::new();
//! let mut presses = 0;
//! for &byte in b"\x1b[0npp 30 40 1\n" {
//!     if let Some(Event::Pointer { action: Action::Press, x: 30, y: 40, .. }) = reader.push(byte) {
//!         presses += 1;
//!     }
//! }
//! assert_eq!(presses, 1);
//! ```

use core::fmt::{self, Write};

use crate::escape::ACKNOWLEDGEMENT;

/// Upstream clients read lines of under 200 bytes.
const MAX_MESSAGE_BYTES: usize = 190;

/// What the pointer did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A button went down, or a finger touched.
    Press,
    /// It moved, with or without a button.
    Move,
    /// The button or finger went up.
    Release,
}

/// Which way a wheel turned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the start of a page.
    Up,
    /// Towards its end.
    Down,
    /// To the left.
    Left,
    /// To the right.
    Right,
}

/// The most bytes of an [`Event::Text`] that fit in a line.
pub const MAX_TEXT_BYTES: usize = MAX_MESSAGE_BYTES;

/// It displays as its bytes, the line feed included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// `pp`, `pm` or `pr`.
    Pointer {
        /// What happened.
        action: Action,
        /// Canvas pixels from the left.
        x: i32,
        /// Canvas pixels from the top.
        y: i32,
        /// 1 is the main button or a touch, 2 the middle and 3 the right.
        button: u8,
    },
    /// The pointer as the 2020 dialect has it: `mouse-press`, `-motion`, `-drag` or `-release`.
    Mouse {
        /// What happened.
        action: Action,
        /// Canvas pixels from the left.
        x: i32,
        /// Canvas pixels from the top.
        y: i32,
        /// Whether a move is made with a button down.
        dragging: bool,
    },
    /// A key press: the character, or a name such as `space`, `return` or `control-c`.
    Key(&'a str),
    /// `message TEXT`, or in 2026 `msg TEXT`: a diagnostic or a refusal.
    /// A long one is cut short when it is written.
    Message(&'a str),
    /// `event NAME ["ARG",…]`, from a GGUIML interface.
    Interface {
        /// As the document gave it.
        name: &'a str,
        /// A JSON array of strings.
        arguments: &'a str,
    },
    /// All that was sent before the question is in the framebuffer. This one is not a line.
    Acknowledgement,
    /// A space and then typed or pasted text, for a client of 2026. Split what is longer than
    /// [`MAX_TEXT_BYTES`] over several events.
    Text(&'a str),
    /// `kd` or `ku`: a key went down or up, for a client of 2026.
    KeyState {
        /// Whether it went down.
        is_down: bool,
        /// A browser's `keyCode`: 65 is A, 16 shift, 17 control and 18 alt.
        code: u16,
        /// 1 for shift, plus 2 for control, plus 4 for alt.
        modifiers: u8,
    },
    /// `sc`: one step of the wheel, for a client of 2026.
    Scroll {
        /// Canvas pixels from the left.
        x: i32,
        /// Canvas pixels from the top.
        y: i32,
        /// Which way.
        direction: Direction,
    },
    /// `resize-event`: the canvas's size. A client of 2026 then sends its next frame uncompressed.
    Resize {
        /// In pixels.
        width: u32,
        /// In pixels.
        height: u32,
        /// The height in cells.
        rows: u32,
        /// The width in cells.
        columns: u32,
    },
}

/// An [`Event::Message`] as a client of 2026 reads it: `msg TEXT` and a line feed.
pub fn message_2026(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| writeln!(f, "msg {}", shortened(text)))
}

const DIRECTIONS: [Direction; 4] =
    [Direction::Up, Direction::Down, Direction::Left, Direction::Right];

const POINTER: [(&str, Action); 3] =
    [("pp", Action::Press), ("pm", Action::Move), ("pr", Action::Release)];
const MOUSE: [(&str, (Action, bool)); 4] = [
    ("mouse-press", (Action::Press, false)),
    ("mouse-motion", (Action::Move, false)),
    ("mouse-drag", (Action::Move, true)),
    ("mouse-release", (Action::Release, false)),
];

fn meaning<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(own, _)| *own == word).map(|(_, meaning)| *meaning)
}

fn word<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|(_, own)| *own == meaning).map_or("", |(word, _)| word)
}

impl<'a> Event<'a> {
    /// Reads one line, without its line feed. `None` if it is no event that this version knows.
    pub fn parse(line: &'a str) -> Option<Self> {
        let Some((first, rest)) = line.split_once(' ') else {
            return (!line.is_empty()).then_some(Self::Key(line));
        };
        let mut fields = rest.split(' ');
        match first {
            "" => return (!rest.is_empty()).then_some(Self::Text(rest)),
            "message" | "msg" => return Some(Self::Message(rest)),
            "kd" | "ku" => {
                let code = fields.next()?.parse().ok()?;
                let modifiers = fields.next()?.parse().ok()?;
                return Some(Self::KeyState { is_down: first == "kd", code, modifiers });
            }
            "resize-event" => {
                let mut next = || fields.next()?.parse().ok();
                return Some(Self::Resize {
                    width: next()?,
                    height: next()?,
                    rows: next()?,
                    columns: next()?,
                });
            }
            "event" => {
                return rest
                    .split_once(' ')
                    .map(|(name, arguments)| Self::Interface { name, arguments });
            }
            _ => {}
        }
        let (x, y) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        if first == "sc" {
            let direction = *DIRECTIONS.get(fields.next()?.parse::<usize>().ok()?)?;
            return Some(Self::Scroll { x, y, direction });
        }
        match meaning(&POINTER, first) {
            Some(action) => {
                Some(Self::Pointer { action, x, y, button: fields.next()?.parse().ok()? })
            }
            None => meaning(&MOUSE, first).map(|(action, dragging)| Self::Mouse {
                action,
                x,
                y,
                dragging,
            }),
        }
    }
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Pointer { action, x, y, button } => {
                write!(f, "{} {x} {y} {button}", word(&POINTER, action))
            }
            Self::Mouse { action, x, y, dragging } => {
                write!(f, "{} {x} {y}", word(&MOUSE, (action, dragging && action == Action::Move)))
            }
            Self::Key(name) => write!(f, "{}", one_line(name)),
            Self::Message(text) => write!(f, "message {}", shortened(text)),
            Self::Interface { name, arguments } => {
                write!(f, "event {} {}", one_line(name), one_line(arguments))
            }
            Self::Text(text) => write!(f, " {}", shortened(text)),
            Self::KeyState { is_down, code, modifiers } => {
                write!(f, "{} {code} {modifiers}", if is_down { "kd" } else { "ku" })
            }
            Self::Scroll { x, y, direction } => write!(f, "sc {x} {y} {}", direction as u8),
            Self::Resize { width, height, rows, columns } => {
                write!(f, "resize-event {width} {height} {rows} {columns}")
            }
            Self::Acknowledgement => return f.write_str(ACKNOWLEDGEMENT),
        }?;
        f.write_char('\n')
    }
}

fn shortened(text: &str) -> impl fmt::Display {
    one_line(&text[..text.floor_char_boundary(MAX_MESSAGE_BYTES)])
}

/// Text that cannot end its line or begin a sequence, and so cannot forge another event.
fn one_line(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| f.write_char(if c.is_control() { ' ' } else { c }))
    })
}

/// Finds the events in what a client receives. A line of more than `N` bytes is dropped, and so is
/// the answer to any question but the status.
#[derive(Clone, Debug)]
pub struct Reader<const N: usize> {
    line: [u8; N],
    /// More than `N` once the line has overflowed.
    length: usize,
}

impl<const N: usize> Reader<N> {
    /// A reader at the start of a line.
    pub const fn new() -> Self {
        Self { line: [0; N], length: 0 }
    }

    /// The event that `byte` completes.
    pub fn push(&mut self, byte: u8) -> Option<Event<'_>> {
        if byte == b'\n' {
            let line = self.line.get(..core::mem::take(&mut self.length))?;
            return Event::parse(str::from_utf8(line).ok()?.trim_end_matches('\r'));
        }
        if byte == 0x1b {
            self.length = 0;
        }
        if let Some(place) = self.line.get_mut(self.length) {
            *place = byte;
        }
        self.length = self.length.saturating_add(1);
        let sequence @ [0x1b, b'[', .., 0x40..=0x7e] = self.line.get(..self.length)? else {
            return None;
        };
        self.length = 0;
        (sequence == ACKNOWLEDGEMENT.as_bytes()).then_some(Event::Acknowledgement)
    }
}

impl<const N: usize> Default for Reader<N> {
    fn default() -> Self {
        Self::new()
    }
}
