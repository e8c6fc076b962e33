//! CSS value definition syntax: the notation in which `<length>{1,4} | auto` is written.
//!
//! [`parse()`] gives a definition's tree, and [`generate()`] prints it.
//! A [`Grammar`] holds named types and properties, and checks CSS values against a [`Definition`].

mod builtin;
mod check;
mod generate;
mod grammar;
mod matcher;
mod parser;
mod tree;

pub mod numeric;
pub mod tokens;

#[cfg(test)]
mod tests;

pub use check::Mismatch;
pub use generate::{Layout, generate};
pub use grammar::{Definition, Grammar, UnknownName};
pub use parser::{SyntaxError, parse};
