//! ISTF tuples as a tree, and their places in the text.

use std::fmt::Display;

use ctxd_lang::{Diagnostic, Position, advance_position};

use super::marker::Marker;

/// Pairs, references or CSS blocks inside one another.
pub const MAX_NESTING: usize = 64;

/// A marker that opens a pair holds what lies between the two, and the closer is implied.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuple {
    pub marker: Marker,
    pub payload: Payload,
    pub children: Vec<Tuple>,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Payload {
    None,
    Text(String),
    Number(serde_json::Number),
    Tuples(Vec<Tuple>),
    Binding { name: String, default: Option<Box<Payload>> },
}

impl Payload {
    /// The text of a string or number.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<u64> {
        if let Self::Number(number) = self { number.as_u64() } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub position: Position,
    /// In ISTF, the index from 0 in the outermost array.
    pub index: Option<usize>,
}

impl Location {
    pub const START: Self = Self { position: Position::START, index: None };

    pub fn error(self, message: impl Display) -> Diagnostic {
        Diagnostic::error(self.position, self.with_tuple_index(message))
    }

    pub fn warning(self, message: impl Display) -> Diagnostic {
        Diagnostic::warning(self.position, self.with_tuple_index(message))
    }

    fn with_tuple_index(self, message: impl Display) -> String {
        match self.index {
            Some(index) => format!("tuple {index}: {message}"),
            None => message.to_string(),
        }
    }
}

/// Turns byte offsets into lines and columns, in linear time if they are asked for in order.
pub struct Locator<'a> {
    text: &'a str,
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, position: Position::START }
    }

    pub fn location(&mut self, offset: usize, index: Option<usize>) -> Location {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        self.position = advance_position(self.position, &self.text[self.offset..offset]);
        self.offset = offset;
        Location { position: self.position, index }
    }
}
