//! Style sheets, written in ISTF or CSS.
//!
//! A [`Sheet`] is text that has been read. A [`Cascade`] holds sheets in order with the host's
//! bindings, and gives each [`Element`] of a tree its [`Style`].
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod animation;
mod budget;
mod cascade;
mod computed;
mod declaration;
mod document;
mod easing;
mod element;
mod gradient;
mod hints;
mod lint;
mod matching;
mod media;
mod properties;
mod rules;
mod selector;
mod sheet;
mod style;
mod units;
mod variables;
mod vocabulary;

#[cfg(test)]
mod tests;

pub use cascade::{Cascade, Origin, Styled};
pub use element::{Element, State};
pub use gradient::{Geometry, Gradient, PlacedGradient};
pub use properties::grammar;
pub use sheet::{Converted, Format, SMALL_SHEET_BYTES, Sheet, convert};
pub use style::{Border, BorderStyle, Font, LineHeight, Shadow, Sides, Style, TextAlign};
pub use units::{Color, Length};
pub use vocabulary::Vocabulary;
