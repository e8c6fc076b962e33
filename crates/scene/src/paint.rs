//! What a shape is filled with.

use std::sync::Arc;

use super::{Color, ContentHash, Hasher, Image, Point, Projection, Transform};

/// The colour of each point of a shape.
#[derive(Clone, Debug)]
pub enum Paint {
    /// One colour.
    Solid(Color),
    /// Colours that vary along a line or around a point.
    Gradient(Arc<Gradient>),
    /// An image.
    Pattern(Arc<Pattern>),
    /// An image in perspective.
    Perspective(Arc<PerspectivePattern>),
}

/// What lies beyond the ends of a gradient or the edges of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spread {
    /// The colour at the nearest end or edge.
    Pad,
    /// Copies.
    Repeat,
    /// Copies, of which every other is mirrored.
    Reflect,
    /// Nothing. For a gradient this is the same as `Pad`.
    None,
}

/// Colours interpolated between stops.
#[derive(Clone, Debug)]
pub struct Gradient {
    /// How a point is mapped to an offset.
    pub kind: GradientKind,
    /// In order of offset, from 0 to 1. With none, nothing is painted.
    pub stops: Vec<Stop>,
    /// What lies beyond offsets 0 and 1.
    pub spread: Spread,
    /// Whether colours are multiplied by their alpha before they are interpolated.
    pub premultiplied: bool,
    /// From the gradient's coordinates to the shape's.
    pub transform: Transform,
}

/// A gradient's colour at one offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// From 0 to 1.
    pub offset: f32,
    /// The colour there.
    pub color: Color,
}

/// The geometry of a gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GradientKind {
    /// Along a line.
    Linear {
        /// Where the offset is 0.
        start: Point,
        /// Where the offset is 1.
        end: Point,
    },
    /// Between two circles, as in HTML canvas.
    Radial {
        /// The centre of the circle at offset 0.
        start: Point,
        /// Its radius.
        start_radius: f32,
        /// The centre of the circle at offset 1.
        end: Point,
        /// Its radius.
        end_radius: f32,
    },
    /// Clockwise around the origin from the positive x axis. The gradient's transform places, turns
    /// and mirrors it.
    Conic {
        /// How often the stops repeat in one turn; above 0.
        cycles: f32,
    },
}

/// An image as paint.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The pixels.
    pub image: Image,
    /// What lies beyond its edges.
    pub spread: Spread,
    /// How it is sampled.
    pub filter: Filter,
    /// From the image's pixels to the shape's coordinates.
    pub transform: Transform,
}

/// A [`Pattern`] that no affine transform can place. It paints nothing beyond the horizon.
#[derive(Clone, Debug)]
pub struct PerspectivePattern {
    /// The pixels.
    pub image: Image,
    /// What lies beyond its edges.
    pub spread: Spread,
    /// How it is sampled.
    pub filter: Filter,
    /// From the image's pixels to the shape's coordinates.
    pub projection: Projection,
}

/// How an image is sampled when it is scaled or turned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest pixel.
    Nearest,
    /// Interpolated between the four nearest pixels, which aliases if the image is shrunk.
    Bilinear,
    /// Bilinear where the image is enlarged. Where it is shrunk, a weighted mean of all that a pixel covers.
    Mipmapped,
}

impl From<Color> for Paint {
    fn from(color: Color) -> Self {
        Self::Solid(color)
    }
}

impl From<Gradient> for Paint {
    fn from(gradient: Gradient) -> Self {
        Self::Gradient(Arc::new(gradient))
    }
}

impl From<Pattern> for Paint {
    fn from(pattern: Pattern) -> Self {
        Self::Pattern(Arc::new(pattern))
    }
}

impl From<PerspectivePattern> for Paint {
    fn from(pattern: PerspectivePattern) -> Self {
        Self::Perspective(Arc::new(pattern))
    }
}

impl ContentHash for Paint {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Solid(color) => hasher.content(color),
            Self::Gradient(gradient) => hasher.content(&**gradient),
            Self::Pattern(pattern) => hasher
                .content(&pattern.image)
                .plain((pattern.spread, pattern.filter))
                .content(&pattern.transform),
            Self::Perspective(pattern) => hasher
                .content(&pattern.image)
                .plain((pattern.spread, pattern.filter))
                .content(&pattern.projection),
        };
    }
}

impl ContentHash for Gradient {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain((std::mem::discriminant(&self.kind), self.spread, self.premultiplied));
        match &self.kind {
            GradientKind::Linear { start, end } => hasher.content(start).content(end),
            GradientKind::Radial { start, start_radius, end, end_radius } => {
                hasher.content(start).content(end).floats(&[*start_radius, *end_radius])
            }
            GradientKind::Conic { cycles } => hasher.floats(&[*cycles]),
        };
        hasher.content(&self.transform).plain(self.stops.len());
        for stop in &self.stops {
            hasher.floats(&[stop.offset]).content(&stop.color);
        }
    }
}
