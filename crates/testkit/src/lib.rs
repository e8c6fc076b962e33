//! Support for the tests of the other crates: the outside corpus, random scenes and font files.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod fonts;
pub mod random;

mod corpus;

pub use corpus::{corpus, skip};
