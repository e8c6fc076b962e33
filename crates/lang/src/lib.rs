//! What the languages share: diagnostics, decoding of text, and CSS value definitions.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod value_syntax;
pub mod wording;

mod decode;
mod diagnostic;

pub use decode::{Decoder, decode, utf8, utf8_or_legacy, with_legacy_bytes};
pub use diagnostic::{Diagnostic, Position, Severity, advance_position, position_after};
