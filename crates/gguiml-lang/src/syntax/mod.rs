//! From text to a tree of declarations, with nothing yet resolved.

mod expr;
mod format;
mod lex;
mod near_miss;
mod parse;
mod source;
mod string;
mod tree;

pub(crate) use expr::{Argument, Expr, ExprKind, parse_datum, parse_value};
pub use format::format;
pub(crate) use near_miss::NearMiss;
pub(crate) use parse::{parse, parse_entries};
pub use source::{decode, sniff};
pub(crate) use string::{Reference, StringError, StringPart};
pub(crate) use tree::{Declaration, Import, Item, Module};
