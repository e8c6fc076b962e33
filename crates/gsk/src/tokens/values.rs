//! Reads words, strings, numbers and lists from the cursor.

use cssparser::{CowRcStr, Token};

use super::{Tokens, all_tokens};
use crate::report::Class;

impl<'i> Tokens<'i> {
    pub fn eat(&mut self, token: &Token<'i>) -> bool {
        let found = self.peek() == Some(token);
        if found {
            self.advance();
        }
        found
    }

    pub fn has_block(&self) -> bool {
        matches!(self.peek(), Some(Token::CurlyBracketBlock))
    }

    pub fn has_word(&self, word: &str) -> bool {
        matches!(self.peek(), Some(Token::Ident(name)) if name.eq_ignore_ascii_case(word))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.has_word(word);
        if found {
            self.advance();
        }
        found
    }

    /// The meaning of the word under the cursor, which must be one of `words`.
    pub fn one_of<T: Copy>(&mut self, words: &[(&str, T)]) -> Option<T> {
        let found = words.iter().find(|(word, _)| self.eat_word(word));
        found.map(|&(_, meaning)| meaning).or_else(|| {
            let words: Vec<&str> = words.iter().map(|&(word, _)| word).collect();
            self.expected(&format!("one of {}", words.join(", ")))
        })
    }

    pub fn boolean(&mut self) -> Option<bool> {
        self.one_of(&[("true", true), ("false", false)])
    }

    pub fn eat_string(&mut self) -> Option<CowRcStr<'i>> {
        let Some(Token::QuotedString(string)) = self.peek() else { return None };
        let string = string.clone();
        self.advance();
        Some(string)
    }

    pub fn string(&mut self) -> Option<CowRcStr<'i>> {
        self.eat_string().or_else(|| self.expected("a string"))
    }

    pub fn comma(&mut self) -> Option<()> {
        self.eat(&Token::Comma).then_some(()).or_else(|| self.expected("`,`"))
    }

    pub fn has_number(&self) -> bool {
        matches!(self.peek(), Some(Token::Number { .. }))
    }

    pub fn has_two_numbers(&self) -> bool {
        self.has_number() && matches!(self.ahead().next(), Some(Token::Number { .. }))
    }

    /// The tokens after the one under the cursor, whatever statement or block they are in.
    pub fn ahead(&self) -> impl Iterator<Item = Token<'i>> + use<'i> {
        all_tokens(&self.text[self.current_span.end..]).map(|(token, _)| token)
    }

    pub fn number(&mut self) -> Option<f32> {
        match self.peek() {
            Some(&Token::Number { value, .. }) if value.is_finite() => {
                self.advance();
                Some(value)
            }
            Some(Token::Number { .. }) => {
                self.fail(Class::UnknownValue, "this number is too large")
            }
            Some(Token::Dimension { .. }) => self.expected("a number without a unit"),
            _ => self.expected("a number"),
        }
    }

    pub fn unsigned_number(&mut self) -> Option<f32> {
        match self.peek() {
            Some(Token::Number { has_sign: true, .. }) => self.expected("a number without a sign"),
            _ => self.number(),
        }
    }

    pub fn integer(&mut self) -> Option<i32> {
        let Some(&Token::Number { int_value: Some(value), .. }) = self.peek() else {
            return self.expected("an integer");
        };
        self.advance();
        Some(value)
    }

    /// An integer that is not negative.
    pub fn count(&mut self) -> Option<i32> {
        match self.peek() {
            Some(Token::Number { int_value: Some(0..), .. }) => self.integer(),
            _ => self.expected("an integer of 0 or more"),
        }
    }

    /// A percentage, with 100% as 1.
    pub fn percentage(&mut self) -> Option<f32> {
        match self.peek() {
            Some(&Token::Percentage { unit_value, .. }) if unit_value.is_finite() => {
                self.advance();
                Some(unit_value)
            }
            _ => self.expected("a percentage"),
        }
    }

    pub fn numbers<const N: usize>(&mut self) -> Option<[f32; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Some(numbers)
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while items.is_empty() || self.eat(&Token::Comma) {
            items.push(item(self)?);
            self.spend(1)?;
        }
        Some(items)
    }
}
