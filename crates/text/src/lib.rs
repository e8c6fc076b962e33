//! Fonts, shaping and glyph outlines.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod glyph;

mod font;
mod library;
mod run;
mod shaper;

pub use font::Font;
pub use library::{FontStyle, Fonts};
pub use run::{Glyph, GlyphRun, Hinting};
pub use shaper::{ShapedLine, Shaper};
