//! Text encodings: byte-order marks, UTF-16 and Latin-1.

use std::borrow::Cow;

use super::{Diagnostic, position_after};

/// Removes a byte-order mark, and converts UTF-16 to UTF-8.
///
/// Other input is left as it is, so binary data stays intact and each language can report a Latin-1
/// byte at its position.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut decoder = Decoder::default();
    let decoded = decoder.push(bytes);
    match decoder.finish() {
        rest if rest.is_empty() => decoded,
        rest => [&decoded, &rest[..]].concat().into(),
    }
}

/// Checks that `bytes` are UTF-8, for a language that allows no other encoding.
pub fn utf8(bytes: &[u8]) -> Result<&str, Diagnostic> {
    str::from_utf8(bytes).map_err(|error| {
        let position = position_after(&bytes[..error.valid_up_to()]);
        Diagnostic::error(position, "this is not UTF-8 (Latin-1, perhaps); save the file as UTF-8")
    })
}

/// Like [`with_legacy_bytes`], with a warning at the first byte that is not UTF-8.
pub fn utf8_or_legacy(bytes: &[u8]) -> (Cow<'_, str>, Option<Diagnostic>) {
    let warning = str::from_utf8(bytes).err().map(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        let message = format!(
            "byte 0x{:02X} is not UTF-8; it is read as Latin-1, so save the file as UTF-8",
            rest[0]
        );
        Diagnostic::warning(position_after(valid), message)
    });
    (with_legacy_bytes(bytes), warning)
}

/// Reads UTF-8, and reads each invalid byte as Windows-1252, a superset of Latin-1.
///
/// The result is borrowed if and only if there was no invalid byte.
pub fn with_legacy_bytes(bytes: &[u8]) -> Cow<'_, str> {
    const FROM_0X80: &str = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
    let legacy = |&byte: &u8| match byte {
        0x80..0xA0 => FROM_0X80.chars().nth(usize::from(byte - 0x80)),
        _ => Some(byte.into()),
    };
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().filter_map(legacy));
    }
    text.into()
}

/// [`decode`] for a stream that arrives in pieces.
#[derive(Debug, Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// The start of the stream while its encoding is unknown; later, part of a character.
    pending: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Bytes,
    Utf16 { big_endian: bool },
}

impl Decoder {
    /// Decodes the next piece. Bytes that cannot be decoded yet are kept for the next call.
    pub fn push<'a>(&mut self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        if self.encoding == Some(Encoding::Bytes) {
            return bytes.into();
        }
        if self.encoding.is_none()
            && self.pending.is_empty()
            && let Some((Encoding::Bytes, mark)) = detect(bytes)
        {
            self.encoding = Some(Encoding::Bytes);
            return bytes[mark..].into();
        }
        self.pending.extend_from_slice(bytes);
        if self.encoding.is_none() {
            let Some((encoding, mark)) = detect(&self.pending) else { return Cow::default() };
            self.encoding = Some(encoding);
            self.pending.drain(..mark);
        }
        match self.encoding {
            Some(Encoding::Utf16 { big_endian }) => self.take_utf16(big_endian).into_bytes().into(),
            _ => std::mem::take(&mut self.pending).into(),
        }
    }

    /// Ends the stream. Returns its bytes if it was too short for its encoding to be detected.
    pub fn finish(&mut self) -> Vec<u8> {
        let pending = std::mem::take(&mut self.pending);
        if self.encoding.is_none() { pending } else { Vec::new() }
    }

    fn take_utf16(&mut self, big_endian: bool) -> String {
        let read = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units: Vec<u16> =
            self.pending.as_chunks().0.iter().map(|&pair| read(pair)).collect();
        units.pop_if(|unit| (0xD800..0xDC00).contains(unit));
        self.pending.drain(..units.len() * 2);
        String::from_utf16_lossy(&units)
    }
}

/// The encoding and the length of its mark, or `None` if more bytes are needed to tell.
fn detect(start: &[u8]) -> Option<(Encoding, usize)> {
    let ascii = |byte: &u8| (1..0x80).contains(byte);
    match start {
        [0xEF, 0xBB, 0xBF, ..] => Some((Encoding::Bytes, 3)),
        [0xFF, 0xFE, ..] => Some((Encoding::Utf16 { big_endian: false }, 2)),
        [0xFE, 0xFF, ..] => Some((Encoding::Utf16 { big_endian: true }, 2)),
        [a, 0, b, 0, ..] if ascii(a) && ascii(b) => {
            Some((Encoding::Utf16 { big_endian: false }, 0))
        }
        [0, a, 0, b, ..] if ascii(a) && ascii(b) => Some((Encoding::Utf16 { big_endian: true }, 0)),
        [] | [_] | [0xEF, 0xBB] | [_, 0] | [_, 0, _] | [0, _] | [0, _, 0] => None,
        _ => Some((Encoding::Bytes, 0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text_in_any_pieces() {
        let text = "text \"é😀\"\r\n";
        let utf16 =
            |text: &str, write: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(write).collect();
        let marked = format!("\u{FEFF}{text}");
        let files: [Vec<u8>; 6] = [
            text.into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode(&file), text.as_bytes());
            for size in 1..6 {
                let mut decoder = Decoder::default();
                let pieces: Vec<u8> =
                    file.chunks(size).flat_map(|piece| decoder.push(piece).into_owned()).collect();
                assert_eq!(pieces, text.as_bytes());
            }
        }
    }

    #[test]
    fn stray_bytes_are_windows_1252() {
        assert_eq!(with_legacy_bytes(b"\x80 \x93\xC3\xA9\xE9\x94 \x9F\xA0"), "€ “éé” Ÿ\u{A0}");
    }

    #[test]
    fn other_bytes_pass_untouched() {
        for bytes in [&b""[..], b"F", b"\xEF\xBB", b"=\xFF\xFE\0\x80"] {
            assert_eq!(decode(bytes), bytes);
        }
    }
}
