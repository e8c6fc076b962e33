//! Bytes to terminal actions, in bounded memory.

use std::time::Duration;

use alacritty_terminal::vte::ansi::{Handler, Processor, Timeout};

use crate::limits::MAX_OSC_BYTES;

const CANCEL: u8 = 0x18;
const SUBSTITUTE: u8 = 0x1a;
const BEL: u8 = 0x07;
const ESC: u8 = 0x1b;
/// vte searches all that it was given again after each byte that is not UTF-8.
const MAX_RUN_BYTES: usize = 1024;

/// Wraps vte's parser, which would collect an operating system command of any length.
pub struct Parser {
    processor: Processor<NoBuffering>,
    state: State,
    implicit_carriage_return: bool,
}

/// As much of vte's state as tells whether it is in an operating system command.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Other,
    Escape,
    Osc { length: usize },
}

/// Stops vte from holding back the bytes of a synchronized update. The picture is held back instead,
/// so that queries and ctx keep their place in the stream.
#[derive(Default)]
struct NoBuffering;

impl Timeout for NoBuffering {
    fn set_timeout(&mut self, _: Duration) {}

    fn clear_timeout(&mut self) {}

    fn pending_timeout(&self) -> bool {
        false
    }
}

impl Parser {
    pub fn new(implicit_carriage_return: bool) -> Self {
        Self { processor: Processor::new(), state: State::Other, implicit_carriage_return }
    }

    pub fn feed(&mut self, mut bytes: &[u8], handler: &mut impl Handler) {
        while !bytes.is_empty() {
            // vte loses what follows the end of a cut character, unless that end comes alone.
            let is_continuation = matches!(bytes[0], 0x80..0xc0);
            let length = if is_continuation { 1 } else { bytes.len().min(MAX_RUN_BYTES) };
            let (taken, kept) = self.next_run(&bytes[..length]);
            self.advance(&bytes[..kept], handler);
            bytes = &bytes[taken..];
        }
    }

    /// Takes some bytes, and returns their number and how many of them vte is to get.
    fn next_run(&mut self, bytes: &[u8]) -> (usize, usize) {
        let ends_osc = |byte: &u8| matches!(*byte, BEL | CANCEL | SUBSTITUTE | ESC);
        match self.state {
            State::Other => {
                let escape = memchr::memchr(ESC, bytes);
                if escape.is_some() {
                    self.state = State::Escape;
                }
                let taken = escape.map_or(bytes.len(), |index| index + 1);
                return (taken, taken);
            }
            State::Osc { length } if !ends_osc(&bytes[0]) => {
                let taken = bytes.iter().position(ends_osc).unwrap_or(bytes.len());
                let kept = taken.min(MAX_OSC_BYTES - length);
                self.state = State::Osc { length: length + kept };
                return (taken, kept);
            }
            State::Osc { .. } if bytes[0] == ESC => self.state = State::Escape,
            State::Osc { .. } => self.state = State::Other,
            State::Escape => match bytes[0] {
                b']' => self.state = State::Osc { length: 0 },
                CANCEL | SUBSTITUTE | 0x20..=0x7e => self.state = State::Other,
                _ => {}
            },
        }
        (1, 1)
    }

    fn advance(&mut self, mut bytes: &[u8], handler: &mut impl Handler) {
        while self.implicit_carriage_return
            && let Some(end) = memchr::memchr(b'\n', bytes)
        {
            self.processor.advance(handler, &bytes[..end]);
            self.processor.advance(handler, b"\r\n");
            bytes = &bytes[end + 1..];
        }
        self.processor.advance(handler, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_command_is_cut_however_it_began() {
        struct TitleLength(usize);

        impl Handler for TitleLength {
            fn set_title(&mut self, title: Option<String>) {
                self.0 = title.unwrap().len();
            }
        }

        for start in [&b"\x1b]"[..], b"\x1b\r\x7f\xff]", b"\x1b]9\x1b\x1b]", b"\x1bP\x1b]"] {
            let mut parser = Parser::new(false);
            let mut title = TitleLength(0);
            for bytes in [start, b"2;", &[b'x'; 3000], &[b'x'; 100_000], b"\x07"] {
                parser.feed(bytes, &mut title);
            }
            assert_eq!(title.0, MAX_OSC_BYTES - 2, "{start:?}");
        }
    }
}
