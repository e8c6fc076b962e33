//! The tree of a definition. As JSON it has the shape that css-tree documents.

use std::fmt;

use serde::Serialize;

/// One term of a definition.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all_fields = "camelCase")]
pub enum Node {
    AtKeyword {
        name: String,
    },
    /// `<boolean-expr[ term ]>`
    Boolean {
        term: Box<Node>,
    },
    Comma,
    /// The opening `name(` alone. The arguments and a `)` token follow it.
    Function {
        name: String,
    },
    Group {
        terms: Vec<Node>,
        combinator: Combinator,
        disallow_empty: bool,
        explicit: bool,
    },
    Keyword {
        name: String,
    },
    /// A `max` of 0 means no upper limit.
    Multiplier {
        comma: bool,
        min: u32,
        max: u32,
        term: Box<Node>,
    },
    Property {
        name: String,
    },
    /// Occurs only as a type's `opts`. `None` is infinity.
    Range {
        min: Option<Bound>,
        max: Option<Bound>,
    },
    /// `value` keeps its quotes.
    String {
        value: String,
    },
    Token {
        value: char,
    },
    Type {
        name: String,
        opts: Option<Box<Node>>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Combinator {
    /// Every term, in order.
    #[serde(rename = " ")]
    Sequence,
    /// Every term, in any order.
    #[serde(rename = "&&")]
    All,
    /// One or more terms, in any order.
    #[serde(rename = "||")]
    Any,
    /// Exactly one term.
    #[serde(rename = "|")]
    One,
}

impl Combinator {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Sequence => " ",
            Self::All => "&&",
            Self::Any => "||",
            Self::One => "|",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Bound {
    Number(serde_json::Number),
    WithUnit(String),
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::WithUnit(text) => text.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Visit<'a> {
    Enter(&'a Node),
    Leave(&'a Node),
}

/// Visits `node` and its terms, depth first. A range belongs to its type and is not visited.
pub(super) fn walk<'a>(node: &'a Node, visit: &mut impl FnMut(Visit<'a>)) {
    visit(Visit::Enter(node));
    match node {
        Node::Group { terms, .. } => terms.iter().for_each(|term| walk(term, visit)),
        Node::Multiplier { term, .. } | Node::Boolean { term } => walk(term, visit),
        _ => {}
    }
    visit(Visit::Leave(node));
}
