//! Lines and columns.

use core::fmt;

/// A place in a stream. Both count from 1, and columns count UTF-8 characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl Position {
    /// Where a stream begins.
    pub const START: Self = Self { line: 1, column: 1 };
}

/// As `LINE:COLUMN`.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Turns indices into the slice being read into positions, at no cost for an ordinary byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    line: u32,
    /// The index that column 1 would have if every character on the line took one byte.
    origin: i64,
}

impl Cursor {
    pub const START: Self = Self { line: 1, origin: 0 };

    #[inline]
    pub fn at(self, index: usize) -> Position {
        Position {
            line: self.line,
            column: (index as i64 - self.origin + 1).clamp(1, u32::MAX.into()) as u32,
        }
    }

    /// Must see every line feed and every byte that is not ASCII.
    #[inline]
    pub fn pass(&mut self, byte: u8, index: usize) {
        if byte == b'\n' {
            *self = Self { line: self.line.saturating_add(1), origin: index as i64 + 1 };
        }
        self.origin += i64::from(byte & 0xC0 == 0x80);
    }

    /// The next slice starts after `length` bytes of this one.
    pub fn end_slice(&mut self, length: usize) {
        self.origin -= length as i64;
    }
}
