//! A style sheet as it is written, in either language, before any of it is given a meaning.
//!
//! Both languages are read into [`Tuple`]s. [`expand()`] evaluates their references and joins them
//! into rules and declarations, which are what the cascade compiles and what is printed as CSS.

mod attribute;
mod css_reader;
mod css_writer;
mod expand;
mod fragment;
mod json_reader;
mod json_writer;
mod marker;
mod tuple;

pub use attribute::Attribute;
pub use css_reader::read_css;
pub use css_writer::write_css;
pub use expand::{Bindings, Expansion, Item, Rule, expand};
pub use json_reader::{is_istf, read_istf};
pub use json_writer::write_istf;
pub use marker::RuleKind;
pub use tuple::{Location, Payload, Tuple};
