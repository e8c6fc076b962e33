//! Positioned glyphs: the form in which text enters a scene.

use tiny_skia::{Path, PathBuilder, Rect, Transform};

use super::{Font, glyph};
use crate::ink;

/// Other clients use the same font, and must not wait for all of a long run.
const GLYPHS_PER_LOCK: usize = 128;

/// Positioned glyphs that share a font and a size.
#[derive(Clone, Debug)]
pub struct GlyphRun {
    /// The font that the glyph ids belong to.
    pub font: Font,
    /// The em, in the units of the glyphs' positions.
    pub size: f32,
    /// In drawing order.
    pub glyphs: Vec<Glyph>,
    /// How outlines are fitted to the pixel grid.
    pub hinting: Hinting,
    /// If false, each pixel is either covered or not.
    pub antialias: bool,
}

/// A glyph with its origin, which is on the baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glyph {
    /// The glyph's index in its font.
    pub id: u32,
    /// The origin's distance to the right.
    pub x: f32,
    /// The origin's distance downwards.
    pub y: f32,
}

/// How outlines are fitted to the pixel grid.
///
/// Glyphs are positioned to a quarter of a device pixel. Hinting rounds baselines to a whole one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hinting {
    /// Outlines are only scaled.
    None,
    /// Outlines are fitted vertically only.
    Slight,
    /// Outlines are fitted in both directions.
    Full,
}

impl GlyphRun {
    /// A box around the outlines, if there are any.
    pub fn ink(&self) -> Option<Rect> {
        let mut least = [f32::INFINITY; 4];
        for glyphs in self.glyphs.chunks(GLYPHS_PER_LOCK) {
            let mut inks = self.font.inks();
            for &Glyph { id, x, y } in glyphs {
                for ((least, origin), ink) in least.iter_mut().zip([x, y, -x, -y]).zip(inks(id)) {
                    let edge = origin + ink * self.size;
                    *least = if edge < *least { edge } else { *least };
                }
            }
        }
        ink::to_rect(least)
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
