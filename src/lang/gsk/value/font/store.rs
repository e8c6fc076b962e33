//! What a document's glyphs cost to measure and to keep. A small font file can ask for a great deal.

use crate::lang::gsk::limits::{MAX_COLOR_GLYPH_BYTES, MAX_OUTLINE_POINTS};
use crate::scene::{Color, ColorGlyphs, Rect};
use crate::text::{Font, Glyph};

pub struct GlyphStore {
    pub colored: ColorGlyphs,
    outline_points: usize,
}

impl GlyphStore {
    pub fn new() -> Self {
        Self { colored: ColorGlyphs::new(MAX_COLOR_GLYPH_BYTES), outline_points: 0 }
    }

    /// The box around a glyph's ink, in ems.
    pub fn extents(&mut self, font: &Font, id: u32) -> Option<Rect> {
        if self.outline_points > MAX_OUTLINE_POINTS {
            return None;
        }
        match self.colored.placed(font, Glyph { id, x: 0.0, y: 0.0 }, 1.0, Color::BLACK) {
            Some(picture) => Some(picture.bounds()),
            None => font.measure(id, &mut self.outline_points).map(Rect::from),
        }
    }

    /// The limit that has been passed, if one has.
    pub fn refusal(&self) -> Option<String> {
        let limit = if self.colored.is_exhausted() {
            format!("{} MiB of colour pictures", MAX_COLOR_GLYPH_BYTES >> 20)
        } else if self.outline_points > MAX_OUTLINE_POINTS {
            format!("{MAX_OUTLINE_POINTS} outline points")
        } else {
            return None;
        };
        Some(format!("the document's glyphs pass the limit of {limit}"))
    }
}
