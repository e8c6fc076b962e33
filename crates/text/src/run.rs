//! Glyphs of one font, placed.

use tiny_skia::{Path, PathBuilder, Rect, Transform};

use super::{Font, glyph};

#[derive(Clone, Debug)]
pub struct GlyphRun {
    pub font: Font,
    /// The em, in the units of the glyphs' positions.
    pub size: f32,
    pub glyphs: Vec<Glyph>,
    pub hinting: Hinting,
    pub antialias: bool,
}

/// A glyph with its origin, which is on the baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glyph {
    pub id: u32,
    pub x: f32,
    pub y: f32,
}

/// Glyphs are placed to a quarter of a device pixel; with hinting, baselines to a whole one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hinting {
    None,
    /// Vertical only.
    Slight,
    Full,
}

impl GlyphRun {
    /// A box around the outlines, if there are any.
    pub fn ink(&self) -> Option<Rect> {
        let boxes = self.glyphs.iter().filter_map(|glyph| {
            let ink = self.font.ink(glyph.id)?;
            let (x, y) = (|x: f32| glyph.x + x * self.size, |y: f32| glyph.y + y * self.size);
            Some([x(ink.left()), y(ink.top()), x(ink.right()), y(ink.bottom())])
        });
        let [left, top, right, bottom] = boxes
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])?;
        Rect::from_ltrb(left, top, right, bottom)
    }

    /// All the outlines as one unhinted path.
    pub fn to_path(&self) -> Option<Path> {
        let mut all = PathBuilder::new();
        for glyph in &self.glyphs {
            let outline = glyph::outline(&self.font, glyph.id, self.size);
            if let Some(path) =
                outline.and_then(|path| path.transform(Transform::from_translate(glyph.x, glyph.y)))
            {
                all.push_path(&path);
            }
        }
        all.finish()
    }
}
