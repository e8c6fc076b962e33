//! Measures and caches a document's glyphs, within limits: a small font file can cause much work.

use ctxd_limits::deadline::Deadline;
use ctxd_limits::memory::Claim;
use ctxd_scene::{Color, ColorGlyphs, Node, Rect};
use ctxd_text::{Font, Glyph};

use crate::limits::{GlyphLimitError, MAX_COLOR_GLYPH_BYTES, MAX_OUTLINE_POINTS};

pub struct GlyphStore {
    color_glyphs: ColorGlyphs,
    outline_points: usize,
    claim: Claim,
    deadline: Deadline,
    /// The limit that has been passed, if one has. Glyphs are blank from then on.
    pub error: Option<GlyphLimitError>,
}

impl GlyphStore {
    pub fn new(deadline: Deadline) -> Self {
        let color_glyphs = ColorGlyphs::new(MAX_COLOR_GLYPH_BYTES);
        Self { color_glyphs, outline_points: 0, claim: Claim::default(), deadline, error: None }
    }

    /// The glyph at an em of `size`, if it has colours of its own.
    pub fn color_glyph(
        &mut self,
        font: &Font,
        glyph: Glyph,
        size: f32,
        color: Color,
    ) -> Option<Node> {
        self.checked(|store| store.color_glyphs.placed(font, glyph, size, color))
    }

    /// The box around a glyph's ink, in ems.
    pub fn extents(&mut self, font: &Font, id: u32) -> Option<Rect> {
        match self.color_glyph(font, Glyph { id, x: 0.0, y: 0.0 }, 1.0, Color::BLACK) {
            Some(picture) => Some(picture.bounds()),
            None => self
                .checked(|store| font.ink_counting_points(id, &mut store.outline_points))
                .map(Rect::from),
        }
    }

    /// Reads a glyph, and checks the limits unless it was cached.
    fn checked<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.error.is_some() {
            return None;
        }
        let bytes = self.color_glyphs.bytes_left();
        let points = self.outline_points;
        let result = read(self);
        let taken = bytes - self.color_glyphs.bytes_left();
        if taken > 0 || self.outline_points > points {
            self.error = match self.claim.add(taken) {
                Ok(()) => self.passed_limit(),
                Err(error) => Some(GlyphLimitError::OutOfMemory(error)),
            };
        }
        result
    }

    fn passed_limit(&self) -> Option<GlyphLimitError> {
        if self.color_glyphs.is_exhausted() {
            Some(GlyphLimitError::ColorBytes)
        } else if self.outline_points > MAX_OUTLINE_POINTS {
            Some(GlyphLimitError::OutlinePoints)
        } else {
            self.deadline.has_passed().then_some(GlyphLimitError::Time)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use ctxd_text::{FontStyle, Fonts};

    use super::*;

    #[test]
    fn glyphs_are_not_read_past_the_deadline() {
        let font = Fonts::isolated(Vec::new()).sans(FontStyle::default());
        let font = Font::from_bytes(font.bytes().to_vec()).unwrap();
        let mut store = GlyphStore::new(Deadline::after(Duration::ZERO));
        assert!(store.extents(&font, 40).is_some());
        assert!(store.extents(&font, 41).is_none());
        assert_eq!(store.error, Some(GlyphLimitError::Time));
    }
}
