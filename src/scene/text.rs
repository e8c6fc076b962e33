//! Text as nodes.

use super::{Node, Paint, Shape};
use crate::text::GlyphRun;

impl Node {
    /// Glyphs filled with `paint`.
    pub fn text(run: GlyphRun, paint: impl Into<Paint>) -> Self {
        Self::fill(Shape::Glyphs(run), paint)
    }
}
