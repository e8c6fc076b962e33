//! What a shape is filled with.

use std::sync::Arc;

use super::{Color, ContentHash, Hasher, Image, Point, Transform};

#[derive(Clone, Debug)]
pub enum Paint {
    Solid(Color),
    Gradient(Arc<Gradient>),
    Pattern(Arc<Pattern>),
}

/// What lies beyond the ends of a gradient or the edges of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spread {
    Pad,
    Repeat,
    Reflect,
    /// Nothing. For a gradient this is the same as `Pad`.
    None,
}

#[derive(Clone, Debug)]
pub struct Gradient {
    pub kind: GradientKind,
    /// In order of offset, from 0 to 1. With none, nothing is painted.
    pub stops: Vec<Stop>,
    pub spread: Spread,
    /// Whether colours are multiplied by their alpha before they are interpolated.
    pub premultiplied: bool,
    /// From the gradient's coordinates to the shape's.
    pub transform: Transform,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub offset: f32,
    pub color: Color,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GradientKind {
    Linear {
        start: Point,
        end: Point,
    },
    /// Between two circles, as in HTML canvas.
    Radial {
        start: Point,
        start_radius: f32,
        end: Point,
        end_radius: f32,
    },
    /// Clockwise around the origin from the positive x axis, `cycles` times (above 0) in a turn.
    /// The gradient's transform places, turns and mirrors it.
    Conic {
        cycles: f32,
    },
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub image: Image,
    pub spread: Spread,
    pub filter: Filter,
    /// From the image's pixels to the shape's coordinates.
    pub transform: Transform,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Bilinear,
    /// Bilinear, from a smaller copy once the image is shrunk by more than two.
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
