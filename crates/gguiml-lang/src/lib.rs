//! The GGUIML language: from text to elements whose arguments are resolved and checked.
//!
//! Text is parsed ([`syntax`]), and then its imports are expanded and its references resolved
//! ([`document`]). [`kinds`] lists the element types and their arguments. Nothing here knows of
//! styles, layout or pixels: those are in `ctxd-gguiml`, whose tests cover both crates.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![warn(unused_crate_dependencies)]

pub mod choices;
pub mod document;
pub mod files;
mod hints;
pub mod kinds;
pub mod limits;
pub mod report;
pub mod schema;
pub mod syntax;
pub mod value;

pub use hints::for_style as hint_for_style;
