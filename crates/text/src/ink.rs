//! The boxes around a font's glyphs, which every line of text looks up.

use tiny_skia::Rect;

/// Left, top, and right and bottom negated, so that one vector instruction finds the box around several.
pub type Edges = [f32; 4];

/// The edges of a glyph with no outline. No comparison holds for them.
pub const NO_INK: Edges = [f32::NAN; 4];
const UNKNOWN: Edges = [f32::INFINITY; 4];

/// By glyph ID. It takes at most 1 MiB, since no face has more than 65,536 glyphs.
#[derive(Default)]
pub struct InkTable(Vec<Edges>);

impl InkTable {
    #[inline]
    pub fn get(&self, id: u32) -> Option<Edges> {
        self.0.get(id as usize).copied().filter(|edges| edges[0] != UNKNOWN[0])
    }

    pub fn insert(&mut self, id: u16, ink: Option<Rect>) -> Edges {
        let index = usize::from(id);
        if self.0.len() <= index {
            self.0.resize(index + 1, UNKNOWN);
        }
        self.0[index] =
            ink.map_or(NO_INK, |ink| [ink.left(), ink.top(), -ink.right(), -ink.bottom()]);
        self.0[index]
    }
}

pub fn to_rect([left, top, right, bottom]: Edges) -> Option<Rect> {
    Rect::from_ltrb(left, top, -right, -bottom)
}
