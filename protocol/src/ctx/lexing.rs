//! The classes of bytes, and a word that spans several slices.

use super::words::MAX_WORD;

/// A word so far, or the end of one too long to mean anything.
#[derive(Clone, Copy, Debug)]
pub(super) struct PartialWord {
    bytes: [u8; MAX_WORD],
    pub length: usize,
    /// How many of them were run as a command during a pause.
    pub executed_length: usize,
}

impl PartialWord {
    /// The same word, with all its bytes so far marked as run.
    pub fn marked_as_run(self) -> Self {
        Self { executed_length: self.length, ..self }
    }

    pub fn new(bytes: &[u8]) -> Self {
        let mut partial = Self { bytes: [0; MAX_WORD], length: 0, executed_length: 0 };
        partial.extend(bytes);
        partial
    }

    pub fn extend(&mut self, more: &[u8]) {
        let more = tail(more);
        let dropped = (self.length + more.len()).saturating_sub(MAX_WORD);
        self.bytes.copy_within(dropped..self.length, 0);
        self.length += more.len() - dropped;
        self.bytes[self.length - more.len()..self.length].copy_from_slice(more);
        self.executed_length = self.executed_length.saturating_sub(dropped);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// The last [`MAX_WORD`] bytes.
#[inline]
pub(super) fn tail(word: &[u8]) -> &[u8] {
    &word[word.len().saturating_sub(MAX_WORD)..]
}

/// What a byte can start or continue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Separator,
    LineFeed,
    Equals,
    Number,
    Letter,
    /// Part of a word, but on a lossy line it is skipped as noise.
    NonAscii,
    Brace,
    Quote,
    Comment,
}

static CLASSES: [Class; 256] = {
    let mut classes = [Class::Letter; 256];
    let mut byte = 0;
    while byte < classes.len() {
        classes[byte] = match byte as u8 {
            b'\n' => Class::LineFeed,
            ..=b' ' | b',' | b';' | b'(' | b')' => Class::Separator,
            b'=' => Class::Equals,
            b'0'..=b'9' | b'-' | b'+' | b'.' => Class::Number,
            b'{' | b'}' => Class::Brace,
            b'"' | b'\'' | b'~' => Class::Quote,
            b'#' => Class::Comment,
            0x7F.. => Class::NonAscii,
            _ => Class::Letter,
        };
        byte += 1;
    }
    classes
};

#[inline(always)]
pub(super) fn class(byte: u8) -> Class {
    CLASSES[usize::from(byte)]
}
