//! Backslash escapes in strings: those of ctx, and those that JSON, Python, C and Rust write.

/// The letter after a backslash, and the byte that the two stand for.
pub(super) const ESCAPES: [(u8, u8); 7] =
    [(b'n', b'\n'), (b'r', b'\r'), (b't', b'\t'), (b'b', 8), (b'f', 12), (b'v', 11), (b'0', 0)];

/// Decodes escapes byte by byte. In one that proves malformed, only the backslash is dropped, as
/// upstream does with all but [`ESCAPES`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unescaper {
    is_open: bool,
    /// What has followed the backslash. The longest escapes are `U0010FFFF` and `u{10FFFF}`.
    held: [u8; 9],
    length: u8,
    /// The first half of a UTF-16 pair, which waits for the second.
    high_surrogate: Option<u16>,
}

enum Escape {
    Incomplete,
    Malformed,
    Byte(u8),
    CodePoint(u32),
}

impl Unescaper {
    /// Whether any byte but a backslash would stand for itself.
    #[inline]
    pub fn is_idle(&self) -> bool {
        !self.is_open && self.high_surrogate.is_none()
    }

    /// Returns whether `byte` was part of an escape. If not, the caller handles it.
    #[inline]
    pub fn push(&mut self, byte: u8, out: &mut impl FnMut(u8)) -> bool {
        if self.is_open && self.continue_escape(byte, out) {
            return true;
        }
        self.is_open = byte == b'\\';
        if !self.is_open {
            self.drop_surrogate(out);
        }
        self.is_open
    }

    #[cold]
    fn continue_escape(&mut self, byte: u8, out: &mut impl FnMut(u8)) -> bool {
        let length = usize::from(self.length);
        self.held[length] = byte;
        let escape = read(&self.held[..=length]);
        self.is_open = matches!(escape, Escape::Incomplete);
        self.length = if self.is_open { self.length + 1 } else { 0 };
        match escape {
            Escape::Incomplete => {}
            Escape::Malformed => {
                self.drop_surrogate(out);
                self.held[..length].iter().copied().for_each(out);
                return false;
            }
            Escape::Byte(byte) => {
                self.drop_surrogate(out);
                out(byte);
            }
            Escape::CodePoint(code) => self.write_code_point(code, out),
        }
        true
    }

    fn write_code_point(&mut self, mut code: u32, out: &mut impl FnMut(u8)) {
        if let Some(high) = self.high_surrogate.take_if(|_| (0xDC00..0xE000).contains(&code)) {
            code = 0x10000 + ((u32::from(high) - 0xD800) << 10) + (code - 0xDC00);
        }
        self.drop_surrogate(out);
        match code {
            0xD800..0xDC00 => self.high_surrogate = Some(code as u16),
            _ => write_char(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), out),
        }
    }

    #[inline]
    fn drop_surrogate(&mut self, out: &mut impl FnMut(u8)) {
        if self.high_surrogate.take().is_some() {
            write_char(char::REPLACEMENT_CHARACTER, out);
        }
    }
}

fn write_char(character: char, out: &mut impl FnMut(u8)) {
    character.encode_utf8(&mut [0; 4]).bytes().for_each(out);
}

/// `text` follows a backslash, and all but its last byte was incomplete.
fn read(text: &[u8]) -> Escape {
    let byte = |value| Escape::Byte(value as u8);
    match text {
        [b'x', digits @ ..] => read_digits(digits, 16, 2, byte),
        [b'u', b'{', digits @ .., b'}'] if !digits.is_empty() => {
            read_digits(digits, 16, digits.len(), Escape::CodePoint)
        }
        [b'u', b'{', digits @ ..] => read_digits(digits, 16, 7, |_| Escape::Malformed),
        [b'u', digits @ ..] => read_digits(digits, 16, 4, Escape::CodePoint),
        [b'U', digits @ ..] => read_digits(digits, 16, 8, Escape::CodePoint),
        // Programs write octal for bytes beyond ASCII. Lower values would clash with `\0`.
        [b'2' | b'3', ..] => read_digits(text, 8, 3, byte),
        [letter] => {
            let known = ESCAPES.iter().find(|escape| escape.0 == *letter);
            Escape::Byte(known.map_or(*letter, |escape| escape.1))
        }
        _ => Escape::Malformed,
    }
}

fn read_digits(digits: &[u8], radix: u32, count: usize, complete: fn(u32) -> Escape) -> Escape {
    let value = digits
        .iter()
        .try_fold(0, |value: u32, &digit| Some(value * radix + char::from(digit).to_digit(radix)?));
    match value {
        None => Escape::Malformed,
        Some(_) if digits.len() < count => Escape::Incomplete,
        Some(value) => complete(value),
    }
}
