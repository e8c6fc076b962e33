//! Fonts, shaping and glyph outlines.
//!
//! [`Fonts`] finds a [`Font`] by family and style. A [`Shaper`] turns a string into a
//! [`ShapedLine`], which is placed as [`GlyphRun`]s for the scene. [`glyph`] gives the rasterizer
//! each glyph's outline.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod glyph;

mod font;
mod library;
mod run;
mod shaper;

pub use font::{Font, Metrics};
pub use library::{FontStyle, Fonts};
pub use run::{Glyph, GlyphRun, Hinting};
pub use shaper::{ShapedLine, Shaper};
