//! What keys do to a text and its caret.

use std::ops::Range;

/// Text with a caret at a byte offset.
pub struct Editor<'a> {
    pub text: &'a str,
    pub caret: usize,
    pub max_lines: Option<usize>,
}

#[derive(Debug, PartialEq)]
pub enum Edit {
    Move(usize),
    Replace(Range<usize>, String),
}

/// Marks and selectors that belong to the character before them.
fn is_attached(c: char) -> bool {
    use unicode_script::{Script, UnicodeScript};
    c.script() == Script::Inherited
}

impl Editor<'_> {
    /// `None` for a key that means nothing here.
    pub fn key(&self, name: &str) -> Option<Edit> {
        let caret = self.caret;
        let insert = |text: &str| Edit::Replace(caret..caret, text.into());
        let remove = |range| Edit::Replace(range, String::new());
        let line = self.line_around(caret);
        Some(match name {
            "left" => Edit::Move(self.previous()),
            "right" => Edit::Move(self.next()),
            "control-left" => Edit::Move(self.word_start()),
            "control-right" => Edit::Move(self.word_end()),
            "home" | "control-a" => Edit::Move(line.start),
            "end" | "control-e" => Edit::Move(line.end),
            "up" => Edit::Move(self.same_column(line.start.checked_sub(1)?)),
            "down" if line.end < self.text.len() => Edit::Move(self.same_column(line.end + 1)),
            "backspace" | "shift-backspace" => remove(self.previous()..caret),
            "delete" => remove(caret..self.next()),
            "control-backspace" | "control-w" => remove(self.word_start()..caret),
            "control-u" => remove(line.start..caret),
            "control-k" => remove(caret..line.end),
            "space" | "shift-space" => insert(" "),
            "return" | "shift-return" if self.has_room_for_a_line() => insert("\n"),
            _ if name.chars().count() == 1 && !name.contains(char::is_control) => insert(name),
            _ => return None,
        })
    }

    fn has_room_for_a_line(&self) -> bool {
        self.max_lines.is_none_or(|most| self.text.split('\n').count() < most)
    }

    fn previous(&self) -> usize {
        self.text[..self.caret].rfind(|c| !is_attached(c)).unwrap_or(0)
    }

    fn next(&self) -> usize {
        let mut after = self.text[self.caret..].char_indices().skip(1);
        after.find(|(_, c)| !is_attached(*c)).map_or(self.text.len(), |(i, _)| self.caret + i)
    }

    fn word_start(&self) -> usize {
        self.text[..self.caret].trim_end().trim_end_matches(|c: char| !c.is_whitespace()).len()
    }

    fn word_end(&self) -> usize {
        let rest = self.text[self.caret..].trim_start();
        self.text.len() - rest.trim_start_matches(|c: char| !c.is_whitespace()).len()
    }

    fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        start..self.text[offset..].find('\n').map_or(self.text.len(), |length| offset + length)
    }

    /// The caret's column in the line around `offset`.
    fn same_column(&self, offset: usize) -> usize {
        let column = self.text[self.line_around(self.caret).start..self.caret].chars().count();
        let line = self.line_around(offset);
        self.text[line.clone()].char_indices().nth(column).map_or(line.end, |(i, _)| line.start + i)
    }
}
