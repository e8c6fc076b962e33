//! Fonts, shaping and glyph outlines.
//!
//! [`Fonts`] finds a [`Font`] by family and style. A [`Shaper`] turns a string into a
//! [`ShapedLine`], which is placed as [`GlyphRun`]s for the scene. [`glyph`] gives the rasterizer
//! each glyph's outline. [`words()`] finds where a line may wrap.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod glyph;

mod embedded;
mod font;
mod ink;
mod itemize;
mod library;
mod run;
mod shaper;
mod words;

pub use embedded::EmbeddedFamily;
pub use font::{Font, Metrics};
pub use library::{FontStyle, Fonts};
pub use run::{Glyph, GlyphRun, Hinting};
pub use shaper::{MissingCharacter, ShapeOptions, ShapedLine, Shaper, Spacing};
pub use words::{Breaks, Word, words};
