//! Rectangles of whole pixels.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// Why a size was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SizeError {
    /// The text is not `WxH`, or a side is out of range.
    #[error("`{0}` is not a size; write WxH, each from 1 to {max}, as in 800x480", max = Size::MAX_SIDE)]
    Syntax(String),
    /// No picture may be this large.
    #[error(
        "{0} is too large: at most {side} a side and {pixels} Mi pixels in all",
        side = Size::MAX_SIDE,
        pixels = Size::MAX_PIXELS >> 20
    )]
    TooLarge(Size),
}

/// The text is not a region of the form `WxH+X+Y`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a region; write WxH+X+Y, as in 400x240+0+240")]
pub struct ParseAreaError(String);

/// The size of a picture. It is written and parsed as `WxH`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
}

impl Size {
    /// The longest side of a screen or a rendered picture.
    pub const MAX_SIDE: u32 = 16_384;
    const MAX_PIXELS: usize = 64 << 20;

    /// Checks nothing; see [`Self::within_limit`].
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// A rectangle of this size at the origin.
    #[inline]
    pub fn area(self) -> Area {
        Area::new(0, 0, self.width as i32, self.height as i32)
    }

    /// The size, if a picture may have it.
    pub fn within_limit(self) -> Result<Self, SizeError> {
        let fits =
            self.width.max(self.height) <= Self::MAX_SIDE && self.pixel_count() <= Self::MAX_PIXELS;
        if fits { Ok(self) } else { Err(SizeError::TooLarge(self)) }
    }

    /// How many columns and rows of `cell` fit, but at least one of each.
    pub fn in_cells(self, cell: Self) -> Self {
        Self::new((self.width / cell.width).max(1), (self.height / cell.height).max(1))
    }

    /// Width times height, or `usize::MAX` on a 32-bit machine that cannot count them.
    #[inline]
    pub fn pixel_count(self) -> usize {
        (self.width as usize).saturating_mul(self.height as usize)
    }

    /// The memory that a picture of this size takes.
    pub fn bytes(self) -> usize {
        self.pixel_count().saturating_mul(size_of::<super::Pixel>())
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = SizeError;

    fn from_str(text: &str) -> Result<Self, SizeError> {
        let side = |side: &str| side.parse().ok().filter(|n| (1..=Self::MAX_SIDE).contains(n));
        text.split_once(['x', 'X'])
            .and_then(|(width, height)| Some(Self::new(side(width)?, side(height)?)))
            .ok_or_else(|| SizeError::Syntax(text.to_owned()))?
            .within_limit()
    }
}

/// A rectangle of whole pixels. It is written and parsed as `WxH+X+Y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Area {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// The column after the last.
    pub right: i32,
    /// The row after the last.
    pub bottom: i32,
}

impl Area {
    /// No pixels, at the origin.
    pub const EMPTY: Self = Self::new(0, 0, 0, 0);

    /// From its edges. If they are in the wrong order, it is empty.
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// Whether it has no pixels.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    /// The number of columns; never negative.
    #[inline]
    pub fn width(self) -> usize {
        self.columns().len()
    }

    /// The number of rows; never negative.
    #[inline]
    pub fn height(self) -> usize {
        self.rows().len()
    }

    /// Its width and height.
    #[inline]
    pub fn size(self) -> Size {
        Size::new(self.width() as u32, self.height() as u32)
    }

    /// The x coordinates of its pixels.
    #[inline]
    pub fn columns(self) -> Range<i32> {
        self.left..self.right
    }

    /// The y coordinates of its pixels.
    #[inline]
    pub fn rows(self) -> Range<i32> {
        self.top..self.bottom
    }

    /// Whether the pixel at (`x`, `y`) is inside.
    #[inline]
    pub fn has_point(self, x: i32, y: i32) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    /// Whether no edge of `other` lies outside.
    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.left <= other.left
            && self.top <= other.top
            && self.right >= other.right
            && self.bottom >= other.bottom
    }

    /// The pixels that both have; [`Self::EMPTY`] if there are none.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        let common = Self::new(
            self.left.max(other.left),
            self.top.max(other.top),
            self.right.min(other.right),
            self.bottom.min(other.bottom),
        );
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The smallest rectangle around both. An empty one does not count.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(
                self.left.min(other.left),
                self.top.min(other.top),
                self.right.max(other.right),
                self.bottom.max(other.bottom),
            ),
        }
    }

    /// What is left without `other`, as four parts of which any may be empty.
    #[inline]
    pub fn without(self, other: Self) -> [Self; 4] {
        let hole = self.intersect(other);
        if hole.is_empty() {
            return [self, Self::EMPTY, Self::EMPTY, Self::EMPTY];
        }
        [
            Self { bottom: hole.top, ..self },
            Self { left: self.left, right: hole.left, ..hole },
            Self { left: hole.right, right: self.right, ..hole },
            Self { top: hole.bottom, ..self },
        ]
    }

    /// Moved right by `dx` and down by `dy`. The edges saturate.
    #[inline]
    pub fn translate(self, dx: i32, dy: i32) -> Self {
        Self::new(
            self.left.saturating_add(dx),
            self.top.saturating_add(dy),
            self.right.saturating_add(dx),
            self.bottom.saturating_add(dy),
        )
    }

    /// Grown by `dx` on the left and right, and by `dy` above and below. The edges saturate.
    #[inline]
    pub fn outset(self, dx: i32, dy: i32) -> Self {
        Self::new(
            self.left.saturating_sub(dx),
            self.top.saturating_sub(dy),
            self.right.saturating_add(dx),
            self.bottom.saturating_add(dy),
        )
    }

    /// Grown until every edge is a multiple of `step`, a power of two.
    #[inline]
    pub fn align_out(self, step: i32) -> Self {
        let up = |edge: i32| edge.saturating_add(step - 1) & -step;
        Self::new(self.left & -step, self.top & -step, up(self.right), up(self.bottom))
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}+{}+{}", self.size(), self.left, self.top)
    }
}

impl FromStr for Area {
    type Err = ParseAreaError;

    fn from_str(text: &str) -> Result<Self, ParseAreaError> {
        let parse = || {
            let (size, corner) = text.split_once('+').unwrap_or((text, "0+0"));
            let (x, y) = corner.split_once('+')?;
            let (x, y): (u16, u16) = (x.parse().ok()?, y.parse().ok()?);
            Some(size.parse::<Size>().ok()?.area().translate(x.into(), y.into()))
        };
        parse().ok_or_else(|| ParseAreaError(text.to_owned()))
    }
}
