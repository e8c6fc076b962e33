//! Parses a Nextion's replies.

use ctxd_pixels::Size;
use ctxd_protocol::link::Input;

pub const END: [u8; 3] = [0xff; 3];
/// Several times the longest reply.
const MAX_BUFFERED: usize = 512;

#[derive(Debug, PartialEq, Eq)]
pub enum Reply {
    /// The answer to `connect`, with the size of the model if that is known.
    Connected(Option<Size>),
    Done,
    Failed,
    Number(i32),
    Touch(Input),
    /// It has rebooted, or its input has overflowed.
    Reset,
}

#[derive(Default)]
pub struct Replies(Vec<u8>);

impl Replies {
    /// Takes one byte, and returns the reply that it completes.
    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        if self.0.len() == MAX_BUFFERED {
            self.0.drain(..MAX_BUFFERED / 2);
        }
        // No reply begins with ff, so it is noise or the end of a longer run.
        if byte != 0xff || !self.0.is_empty() {
            self.0.push(byte);
        }
        let reply = match *self.0.strip_suffix(&END)? {
            // Their numbers may hold ff ff ff.
            [0x71, ref number @ ..] if number.len() < 4 => return None,
            [0x67 | 0x68, ref touch @ ..] if touch.len() < 5 => return None,
            ref body => parse(body),
        };
        self.0.clear();
        reply
    }
}

fn parse(body: &[u8]) -> Option<Reply> {
    Some(match *body {
        [0x01] => Reply::Done,
        [0x00..=0x23] => Reply::Failed,
        [0x24 | 0x88] | [0, 0, 0] => Reply::Reset,
        [0x71, a, b, c, d] => Reply::Number(i32::from_le_bytes([a, b, c, d])),
        [0x67 | 0x68, x0, x1, y0, y1, pressed] => {
            let (x, y) = (u16::from_be_bytes([x0, x1]), u16::from_be_bytes([y0, y1]));
            Reply::Touch(if pressed == 0 { Input::Release(x, y) } else { Input::Press(x, y) })
        }
        _ => {
            let text = String::from_utf8_lossy(body);
            Reply::Connected(size_of_model(text.split_once("comok ")?.1.split(',').nth(2)?))
        }
    })
}

/// `NX4832T035` and `TJC4832T135` are 480x320.
fn size_of_model(model: &str) -> Option<Size> {
    let digits = model.trim_start_matches(char::is_alphabetic).get(..4)?;
    let side = |tens: &str| match tens.parse().ok()? {
        10 => Some(1024),
        27 => Some(272),
        tens => Some(10 * tens).filter(|&side| side > 0),
    };
    Some(Size::new(side(digits.get(..2)?)?, side(digits.get(2..)?)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replies_are_read_by_their_length() {
        let bytes = b"\x67\x00\x7a\x00\x1e\x01\xff\xff\xff\x71\xff\xff\xff\xff\xff\xff\xff\x01\xff\xff\xff\
            \x66\x00\xff\xff\xff\x1a\xff\xff\xff\xf8comok 2,30614-0,NX4827T043_011R,163,61488,E4,16777216\xff\xff\xff";
        let mut replies = Replies::default();
        let read: Vec<_> = bytes.iter().filter_map(|&byte| replies.push(byte)).collect();
        let (touch, size) = (Input::Press(122, 30), Some(Size::new(480, 272)));
        assert_eq!(
            read,
            [
                Reply::Touch(touch),
                Reply::Number(-1),
                Reply::Done,
                Reply::Failed,
                Reply::Connected(size)
            ]
        );
        assert_eq!(size_of_model("TJC1060X570"), Some(Size::new(1024, 600)));
    }
}
