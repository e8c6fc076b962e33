//! Glyph outlines, with and without hinting.

mod embolden;
mod hinter;

pub(super) use hinter::HinterCache;
use skrifa::instance::Size;
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::raw::TableProvider;
use skrifa::{GlyphId, MetadataProvider};
use tiny_skia::{Path, PathBuilder, Transform};

use super::{Font, Hinting};

/// A glyph's outline at an em of `size`, with y down. `None` if it has none.
pub fn outline(font: &Font, id: u32, size: f32) -> Option<Path> {
    let scale = size / f32::from(font.face()?.head().ok()?.units_per_em());
    draw(font, id, DrawSettings::unhinted(Size::unscaled(), font.location()), size, scale)
}

/// A glyph's outline for an em of `size` device pixels. It is unhinted if hinting fails.
pub fn hinted_outline(font: &Font, id: u32, size: f32, hinting: Hinting) -> Option<Path> {
    let hinter = font.hinters().get(font, size, hinting);
    let hinted =
        hinter.and_then(|hinter| draw(font, id, DrawSettings::hinted(&hinter, false), size, 1.0));
    hinted.or_else(|| outline(font, id, size))
}

/// `scale` takes the outline that `settings` give to an em of `size`.
fn draw(font: &Font, id: u32, settings: DrawSettings<'_>, size: f32, scale: f32) -> Option<Path> {
    let mut pen = Pen(PathBuilder::new());
    font.face()?.outline_glyphs().get(GlyphId::new(id))?.draw(settings, &mut pen).ok()?;
    let mut path = pen.0.finish()?;
    if font.boldness() > 0.0 {
        path = embolden::embolden(&path, font.boldness() * size / scale)?;
    }
    path.transform(Transform::from_row(scale, 0.0, font.slant() * scale, -scale, 0.0, 0.0))
}

struct Pen(PathBuilder);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.0.quad_to(cx, cy, x, y);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.0.cubic_to(cx0, cy0, cx1, cy1, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
