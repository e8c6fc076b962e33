//! What a document's glyphs cost to measure and to keep. A small font file can ask for a great deal.

use ctxd_limits::deadline::Deadline;
use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::MAX_TIME;
use ctxd_scene::{Color, ColorGlyphs, Node, Rect};
use ctxd_text::{Font, Glyph};

use crate::limits::{MAX_COLOR_GLYPH_BYTES, MAX_OUTLINE_POINTS};

pub struct GlyphStore {
    colored: ColorGlyphs,
    outline_points: usize,
    claim: Claim,
    deadline: Deadline,
    /// The limit that has been passed, if one has. Glyphs are blank from then on.
    pub refusal: Option<String>,
}

impl GlyphStore {
    pub fn new(deadline: Deadline) -> Self {
        let colored = ColorGlyphs::new(MAX_COLOR_GLYPH_BYTES);
        Self { colored, outline_points: 0, claim: Claim::default(), deadline, refusal: None }
    }

    /// The glyph at an em of `size`, if it has colours of its own.
    pub fn picture(&mut self, font: &Font, glyph: Glyph, size: f32, color: Color) -> Option<Node> {
        self.checked(|store| store.colored.placed(font, glyph, size, color))
    }

    /// The box around a glyph's ink, in ems.
    pub fn extents(&mut self, font: &Font, id: u32) -> Option<Rect> {
        match self.picture(font, Glyph { id, x: 0.0, y: 0.0 }, 1.0, Color::BLACK) {
            Some(picture) => Some(picture.bounds()),
            None => {
                self.checked(|store| font.measure(id, &mut store.outline_points)).map(Rect::from)
            }
        }
    }

    /// Reads a glyph, and checks the limits unless it was known already.
    fn checked<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.refusal.is_some() {
            return None;
        }
        let (bytes, points) = (self.colored.bytes_left(), self.outline_points);
        let result = read(self);
        let taken = bytes - self.colored.bytes_left();
        if taken > 0 || self.outline_points > points {
            self.refusal = match self.claim.add(taken) {
                Ok(()) => self.excess(),
                Err(short) => Some(short.to_string()),
            };
        }
        result
    }

    fn excess(&self) -> Option<String> {
        let limit = if self.colored.is_exhausted() {
            format!("{} MiB of colour pictures", MAX_COLOR_GLYPH_BYTES >> 20)
        } else if self.outline_points > MAX_OUTLINE_POINTS {
            format!("{MAX_OUTLINE_POINTS} outline points")
        } else if self.deadline.has_passed() {
            format!("{MAX_TIME:?} of processor time")
        } else {
            return None;
        };
        Some(format!("the document's glyphs pass the limit of {limit}"))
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
        assert!(store.refusal.unwrap().contains("processor time"));
    }
}
