//! Rectangles as GTK keeps them: an origin and a size in `f32`, whose rounding decides a picture's size.

use std::fmt;

use cssparser::Token;

use super::number::{SixDigits, join_numbers};
use crate::tokens::Tokens;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

impl Rect {
    /// A negative size extends the other way.
    pub fn new(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self {
            x: x + width.min(0.0),
            y: y + height.min(0.0),
            width: width.abs(),
            height: height.abs(),
        }
    }

    fn from_edges(left: f32, top: f32, right: f32, bottom: f32) -> Self {
        Self { x: left, y: top, width: right - left, height: bottom - top }
    }

    /// The box around `points`, if there are any.
    pub fn around(points: impl IntoIterator<Item = [f32; 2]>) -> Option<Self> {
        let edges = points.into_iter().map(|[x, y]| [x, y, x, y]);
        let widest =
            edges.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
        widest.map(|[left, top, right, bottom]| Self::from_edges(left, top, right, bottom))
    }

    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        tokens.numbers().map(|[x, y, width, height]| Self::new(x, y, width, height))
    }

    pub fn right(self) -> f32 {
        self.x + self.width
    }

    pub fn bottom(self) -> f32 {
        self.y + self.height
    }

    pub fn is_empty(self) -> bool {
        !(self.width > 0.0 && self.height > 0.0)
    }

    /// Clockwise from the top left.
    pub fn corners(self) -> [[f32; 2]; 4] {
        [
            [self.x, self.y],
            [self.right(), self.y],
            [self.right(), self.bottom()],
            [self.x, self.bottom()],
        ]
    }

    /// As in GTK, an empty rectangle counts like any other.
    pub fn union(self, other: Self) -> Self {
        let (right, bottom) = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Self::from_edges(self.x.min(other.x), self.y.min(other.y), right, bottom)
    }

    pub fn intersect(self, other: Self) -> Self {
        let (right, bottom) = (self.right().min(other.right()), self.bottom().min(other.bottom()));
        let common = Self::from_edges(self.x.max(other.x), self.y.max(other.y), right, bottom);
        if common.is_empty() { Self::default() } else { common }
    }

    pub fn contains(self, other: Self) -> bool {
        self.x <= other.x
            && self.y <= other.y
            && self.right() >= other.right()
            && self.bottom() >= other.bottom()
    }

    pub fn offset(self, dx: f32, dy: f32) -> Self {
        Self { x: self.x + dx, y: self.y + dy, ..self }
    }

    pub fn grow(self, [top, right, bottom, left]: [f32; 4]) -> Self {
        let (width, height) = (self.width + (left + right), self.height + (top + bottom));
        Self { x: self.x - left, y: self.y - top, width, height }
    }
}

impl From<Rect> for ctxd_scene::Rect {
    fn from(Rect { x, y, width, height }: Rect) -> Self {
        Self::from_xywh(x, y, width, height)
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&join_numbers(&[self.x, self.y, self.width, self.height], " "))
    }
}

/// Top, right, bottom and left.
pub struct Widths(pub [f32; 4]);

/// One to four values, filled in to four as CSS does for sides and corners.
pub fn parse_sides<'i, T: Copy>(
    tokens: &mut Tokens<'i>,
    has_more: impl Fn(&Tokens<'i>) -> bool,
    mut item: impl FnMut(&mut Tokens<'i>) -> Option<T>,
) -> Option<[T; 4]> {
    let mut sides = [item(tokens)?; 4];
    for index in 1..4 {
        sides[index] =
            if has_more(tokens) { item(tokens)? } else { sides[index.saturating_sub(2)] };
    }
    Some(sides)
}

/// The fewest values that [`parse_sides`] fills in to `sides`.
pub fn shortest_sides<T: PartialEq>(sides: &[T; 4]) -> &[T] {
    let last_needed =
        (1..4usize).rev().find(|&index| sides[index] != sides[index.saturating_sub(2)]);
    &sides[..=last_needed.unwrap_or(0)]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoundedRect {
    pub rect: Rect,
    /// Horizontal and vertical, clockwise from the top left.
    pub radii: [[f32; 2]; 4],
}

impl RoundedRect {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        let rect = Rect::parse(tokens)?;
        let mut radii_after_slash = |otherwise: [f32; 4]| match tokens.eat(&Token::Delim('/')) {
            true => parse_sides(tokens, Tokens::has_number, Tokens::number),
            false => Some(otherwise),
        };
        let horizontal = radii_after_slash([0.0; 4])?;
        let vertical = radii_after_slash(horizontal)?;
        let radii =
            std::array::from_fn(|corner| [horizontal[corner].max(0.0), vertical[corner].max(0.0)]);
        Some(Self { rect, radii }.without_overlap())
    }

    /// Shrinks all radii by one factor until no two neighbours overlap.
    fn without_overlap(self) -> Self {
        let [top_left, top_right, bottom_right, bottom_left] = self.radii;
        let sides = [
            (self.rect.width, top_left[0] + top_right[0]),
            (self.rect.width, bottom_left[0] + bottom_right[0]),
            (self.rect.height, top_left[1] + bottom_left[1]),
            (self.rect.height, top_right[1] + bottom_right[1]),
        ];
        let overlapping = sides.iter().filter(|(side, radii)| radii > side);
        let factor = overlapping.map(|(side, radii)| side / radii).fold(1.0, f32::min);
        Self { radii: self.radii.map(|corner| corner.map(|radius| radius * factor)), ..self }
    }

    pub fn is_rounded(&self) -> bool {
        self.radii.iter().flatten().any(|&radius| radius > 0.0)
    }
}

impl From<RoundedRect> for ctxd_scene::RoundedRect {
    fn from(RoundedRect { rect, radii }: RoundedRect) -> Self {
        Self::new(rect.into(), radii)
    }
}

impl fmt::Display for RoundedRect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [horizontal, vertical] = [0, 1].map(|axis| self.radii.map(|corner| corner[axis]));
        write!(f, "{}", self.rect)?;
        if !self.is_rounded() {
            Ok(())
        } else if self.radii == [[horizontal[0]; 2]; 4] {
            // GTK prints four equal elliptical corners this way too, and so loses a radius.
            write!(f, " / {}", SixDigits(horizontal[0]))
        } else if horizontal == vertical {
            write!(f, " / {}", join_numbers(&horizontal, " "))
        } else {
            write!(f, " / {} / {}", join_numbers(&horizontal, " "), join_numbers(&vertical, " "))
        }
    }
}
