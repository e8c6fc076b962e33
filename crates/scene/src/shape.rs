//! Regions of the plane, to paint or to clip by.

use std::f32::consts::SQRT_2;

use ctxd_text::GlyphRun;

use super::{
    ContentHash, FillRule, Hasher, LineCap, LineJoin, Path, PathBuilder, Point, Rect, RoundedRect,
};

/// A region of the plane.
#[derive(Clone, Debug)]
pub enum Shape {
    /// A rectangle, which is quicker to draw than its path.
    Rect(Rect),
    /// A rectangle with rounded corners.
    RoundedRect(RoundedRect),
    /// The inside of a path. Open contours are closed.
    Fill(Path, FillRule),
    /// What a pen covers along a path.
    Stroke(Path, Stroke),
    /// The outlines of glyphs. [`super::Node::text`] also draws colour glyphs.
    Glyphs(GlyphRun),
}

/// How a path is stroked.
#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    /// 0 is a hairline: one device pixel under any transform.
    pub width: f32,
    /// The shape of open ends, and of the ends of dashes.
    pub cap: LineCap,
    /// The shape of corners.
    pub join: LineJoin,
    /// A miter longer than this many widths becomes a bevel.
    pub miter_limit: f32,
    /// `None` is a solid line. It is boxed because a stroke sets the size of every node.
    pub dash: Option<Box<Dash>>,
}

/// A dash pattern. As in SVG, an odd count of lengths is repeated, and lengths that add up to 0
/// mean solid.
#[derive(Clone, Debug, PartialEq)]
pub struct Dash {
    /// Dashes and gaps in turn.
    pub lengths: Vec<f32>,
    /// How far into the pattern each contour starts.
    pub offset: f32,
}

impl Stroke {
    /// A solid line with butt caps and miter joins.
    pub fn new(width: f32) -> Self {
        Self { width, cap: LineCap::Butt, join: LineJoin::Miter, miter_limit: 4.0, dash: None }
    }

    /// The furthest that ink can lie from the path.
    pub fn reach(&self) -> f32 {
        let corner = match self.join {
            LineJoin::Miter | LineJoin::MiterClip => self.miter_limit.max(SQRT_2),
            LineJoin::Round | LineJoin::Bevel => SQRT_2,
        };
        self.width / 2.0 * corner
    }
}

impl Shape {
    /// What lies between `outer` and the hole inside it.
    pub fn ring(outer: &RoundedRect, hole: &RoundedRect) -> Self {
        let mut path = PathBuilder::new();
        [outer, hole]
            .into_iter()
            .filter(|part| !part.rect.is_empty())
            .for_each(|part| part.push_to(&mut path));
        path.finish().map_or(Self::Rect(Rect::EMPTY), |path| Self::Fill(path, FillRule::EvenOdd))
    }

    /// The inside of a polygon, by the winding rule.
    pub fn polygon(corners: impl IntoIterator<Item = Point>) -> Self {
        let mut path = PathBuilder::new();
        for Point { x, y } in corners {
            if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        path.finish().map_or(Self::Rect(Rect::EMPTY), |path| Self::Fill(path, FillRule::Winding))
    }

    /// A box around it, not always the smallest.
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Rect(rect) => *rect,
            Self::RoundedRect(rounded) => rounded.rect,
            Self::Fill(path, _) => path.bounds().into(),
            Self::Stroke(path, stroke) => {
                // A straight hairline has a box of no area, which would count as empty.
                let path = Rect::from(path.bounds());
                let least = path.left.abs().max(path.top.abs()).max(1000.0) * 1e-6;
                let reach = stroke.reach().max(least).min(Rect::EVERYTHING.right);
                path.outset(reach, reach)
            }
            Self::Glyphs(run) => run.ink().map_or(Rect::EMPTY, Rect::from),
        }
    }
}

impl From<Rect> for Shape {
    fn from(rect: Rect) -> Self {
        Self::Rect(rect)
    }
}

impl From<RoundedRect> for Shape {
    fn from(rounded: RoundedRect) -> Self {
        if rounded.is_square() { Self::Rect(rounded.rect) } else { Self::RoundedRect(rounded) }
    }
}

impl ContentHash for Shape {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Rect(rect) => hasher.content(rect),
            Self::RoundedRect(rounded) => {
                hasher.content(&rounded.rect).floats(rounded.radii.as_flattened())
            }
            Self::Fill(path, rule) => hasher.content(path).plain(*rule as u8),
            Self::Stroke(path, stroke) => hasher.content(path).content(stroke),
            Self::Glyphs(run) => hasher.content(run),
        };
    }
}

impl ContentHash for Stroke {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.width, self.miter_limit]).plain((self.cap as u8, self.join as u8));
        if let Some(dash) = &self.dash {
            hasher.plain(dash.lengths.len()).floats(&dash.lengths).floats(&[dash.offset]);
        }
    }
}

impl ContentHash for GlyphRun {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain((&self.font, self.hinting, self.antialias, self.glyphs.len()));
        hasher.floats(&[self.size]);
        for glyph in &self.glyphs {
            let [x, y] = [glyph.x.to_bits(), glyph.y.to_bits()].map(u128::from);
            hasher.plain(u128::from(glyph.id) | x << 32 | y << 64);
        }
    }
}
