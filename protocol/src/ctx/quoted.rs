//! The three ways to write a string of bytes: quotes, Ascii85 and yEnc.

use super::backslash::{ESCAPES, Unescaper};

pub(super) const ESC: u8 = 0x1B;
/// In the 2026 dialect it starts a reference to the previous frame.
pub(super) const SUB: u8 = 0x1A;
const YENC_SHIFT: u8 = 42;
const YENC_ESCAPE_SHIFT: u8 = 64;

/// Decodes what follows an opening `"`, `'`, `~` or `=`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Quoted {
    String { quote: u8, unescaper: Unescaper },
    Ascii85 { group: u64, length: usize, is_bad: bool },
    YEnc { escaped: bool },
}

impl Quoted {
    /// The most bytes that one call of [`Self::push`] gives.
    pub const MAX_OUTPUT: usize = 16;

    pub fn opened_by(byte: u8) -> Self {
        match byte {
            b'~' => Self::Ascii85 { group: 0, length: 0, is_bad: false },
            b'=' => Self::YEnc { escaped: false },
            quote => Self::String { quote, unescaper: Unescaper::default() },
        }
    }

    pub fn is_bad(self) -> bool {
        matches!(self, Self::Ascii85 { is_bad: true, .. })
    }

    /// How many of the next bytes are printable ASCII that stands for itself, and so need no decoding.
    #[inline]
    pub fn plain_length(&self, bytes: &[u8]) -> usize {
        match self {
            Self::String { quote, unescaper } if unescaper.is_idle() => {
                let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && byte != b'\\';
                bytes.iter().take_while(|&&byte| is_plain(byte) && byte != *quote).count()
            }
            _ => 0,
        }
    }

    /// Gives `out` the decoded bytes, and returns whether `byte` was the last.
    #[inline]
    pub fn push(&mut self, byte: u8, mut out: impl FnMut(u8)) -> bool {
        match self {
            Self::String { quote, unescaper } => {
                if !unescaper.push(byte, &mut out) {
                    if byte == *quote {
                        return true;
                    }
                    out(byte);
                }
            }
            Self::YEnc { escaped } => match (core::mem::take(escaped), byte) {
                (true, b'y') => return true,
                (true, _) => out(byte.wrapping_sub(YENC_SHIFT + YENC_ESCAPE_SHIFT)),
                (false, b'=') => *escaped = true,
                (false, 0 | b'\n' | b'\r' | ESC) => {}
                (false, _) => out(byte.wrapping_sub(YENC_SHIFT)),
            },
            Self::Ascii85 { group, length, is_bad } => {
                match byte {
                    b'!'..=b'u' => {
                        (*group, *length) = (*group * 85 + u64::from(byte - b'!'), *length + 1)
                    }
                    b'z' if *length == 0 => [0; 4].into_iter().for_each(&mut out),
                    b'y' if *length == 0 => [b' '; 4].into_iter().for_each(&mut out),
                    b'~' | ..=b' ' => {}
                    _ => *is_bad = true,
                }
                if *length == 5 || (byte == b'~' && *length > 0) {
                    let padded = (*length..5).fold(*group, |group, _| group * 85 + 84);
                    *is_bad |= *length == 1 || padded > u32::MAX.into();
                    (padded as u32).to_be_bytes().into_iter().take(*length - 1).for_each(out);
                    (*group, *length) = (0, 0);
                }
                return byte == b'~';
            }
        }
        false
    }
}

/// Writes what goes between double quotes. No escape stands for ESC, so it is left out.
pub(super) fn write_escaped(text: &[u8], out: &mut impl FnMut(&[u8])) {
    let is_special = |byte: &u8| matches!(*byte, b'"' | b'\\' | ..b' ');
    for piece in text.split_inclusive(is_special) {
        let Some((&last, plain)) = piece.split_last().filter(|(last, _)| is_special(last)) else {
            return out(piece);
        };
        out(plain);
        match ESCAPES.iter().find(|escape| escape.1 == last) {
            Some(&(letter, _)) => out(&[b'\\', letter]),
            None if last == ESC => {}
            None => out(&[b'\\', last]),
        }
    }
}

pub(super) fn write_ascii85(data: &[u8], out: &mut impl FnMut(&[u8])) {
    const GROUPS_PER_LINE: usize = 20;
    out(b"~");
    for (index, bytes) in data.chunks(4).enumerate() {
        if index > 0 && index % GROUPS_PER_LINE == 0 {
            out(b"\n");
        }
        let group =
            u32::from_be_bytes(core::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        out(&[4, 3, 2, 1, 0].map(|place| (group / 85_u32.pow(place) % 85) as u8 + b'!')
            [..=bytes.len()]);
    }
    out(b"~");
}

pub(super) fn write_yenc(data: &[u8], out: &mut impl FnMut(&[u8])) {
    out(b"=");
    for byte in data {
        match byte.wrapping_add(YENC_SHIFT) {
            // Besides white space: DLE, XON and XOFF.
            shifted
            @ (0 | b'\t' | b'\n' | b'\r' | 0x10 | 0x11 | 0x13 | SUB | ESC | b' ' | b'=') => {
                out(&[b'=', shifted + YENC_ESCAPE_SHIFT]);
            }
            shifted => out(&[shifted]),
        }
    }
    out(b"=y");
}
