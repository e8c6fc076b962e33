//! Text as nodes.

mod bitmap;
mod colr;

use std::cell::RefCell;

use ctxd_text::{Font, Glyph, GlyphRun};
use foldhash::HashMap;

use super::{Color, Hasher, Mix, Node, Paint, Shape, Transform};

/// The size of each thread's cache of the colour glyphs that [`Node::text`] has drawn.
const CACHE_BYTES: usize = 16 << 20;

impl Node {
    /// Glyphs filled with `paint`. Those that have colours of their own keep them.
    pub fn text(mut run: GlyphRun, paint: impl Into<Paint>) -> Self {
        thread_local!(static CACHE: RefCell<ColorGlyphs> = ColorGlyphs::new(CACHE_BYTES).into());
        let paint = paint.into();
        if !run.font.has_color() {
            return Self::fill(Shape::Glyphs(run), paint);
        }
        let color = if let Paint::Solid(color) = paint { color } else { Color::BLACK };
        let mut nodes = Vec::new();
        CACHE.with_borrow_mut(|cache| {
            if cache.bytes_left < CACHE_BYTES / 2 {
                *cache = ColorGlyphs::new(CACHE_BYTES);
            }
            run.glyphs.retain(|glyph| {
                let picture = cache.placed(&run.font, *glyph, run.size, Color { a: 1.0, ..color });
                picture.map(|picture| nodes.push(picture)).is_none()
            });
        });
        if color.a < 1.0 {
            nodes = vec![Self::container(nodes).layered(Mix::opacity(color.a))];
        }
        nodes.push(Self::fill(Shape::Glyphs(run), paint));
        Self::container(nodes)
    }
}

/// Builds and caches the scenes of colour glyphs, within a limit on memory.
pub struct ColorGlyphs {
    pictures: HashMap<u64, Option<Picture>>,
    bytes_left: usize,
}

/// A glyph with an em of one unit.
#[derive(Clone)]
struct Picture {
    node: Node,
    uses_text_color: bool,
}

impl ColorGlyphs {
    /// An empty cache that may take `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { pictures: HashMap::default(), bytes_left: bytes }
    }

    /// How much of the limit is unused.
    pub fn bytes_left(&self) -> usize {
        self.bytes_left
    }

    /// Whether the limit was reached, after which glyphs are missing.
    pub fn is_exhausted(&self) -> bool {
        self.bytes_left == 0
    }

    /// The glyph at an em of `size`, if it has colours of its own.
    pub fn placed(
        &mut self,
        font: &Font,
        glyph: Glyph,
        size: f32,
        text_color: Color,
    ) -> Option<Node> {
        let picture = match self.picture(font, glyph.id, Color::BLACK)? {
            Picture { uses_text_color: true, .. } => self.picture(font, glyph.id, text_color)?,
            picture => picture,
        };
        Some(picture.node.transformed(Transform::from_row(size, 0.0, 0.0, size, glyph.x, glyph.y)))
    }

    fn picture(&mut self, font: &Font, id: u32, text_color: Color) -> Option<Picture> {
        if !font.has_color() {
            return None;
        }
        let key = Hasher::new().plain((font, id)).content(&text_color).finish();
        if let Some(picture) = self.pictures.get(&key) {
            return picture.clone();
        }
        let left = &mut self.bytes_left;
        charge(left, Node::BYTES)?;
        let picture =
            colr::picture(font, id, text_color, left).or_else(|| bitmap::picture(font, id, left));
        self.pictures.entry(key).or_insert(picture).clone()
    }
}

/// Takes `bytes` from what is left. `None` once nothing is.
fn charge(bytes_left: &mut usize, bytes: usize) -> Option<()> {
    *bytes_left = bytes_left.saturating_sub(bytes);
    (*bytes_left > 0).then_some(())
}
