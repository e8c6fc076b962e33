//! Rectangles, plain and rounded.

use ctxd_pixels::Area;

use super::{ContentHash, Hasher, PathBuilder, Point, Transform};

/// An axis-aligned rectangle. It may be empty; one with a NaN edge is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    /// The least x.
    pub left: f32,
    /// The least y.
    pub top: f32,
    /// The greatest x.
    pub right: f32,
    /// The greatest y.
    pub bottom: f32,
}

impl Rect {
    /// No area, at the origin.
    pub const EMPTY: Self = Self::new(0.0, 0.0, 0.0, 0.0);
    /// Larger than any picture, yet finite under any sane transform.
    pub const EVERYTHING: Self = Self::new(-1e18, -1e18, 1e18, 1e18);

    /// From its edges. If they are in the wrong order, it is empty.
    pub const fn new(left: f32, top: f32, right: f32, bottom: f32) -> Self {
        Self { left, top, right, bottom }
    }

    /// From its top left corner and its size.
    #[inline]
    pub fn from_xywh(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self::new(x, y, x + width, y + height)
    }

    /// Negative if the edges are in the wrong order.
    #[inline]
    pub fn width(self) -> f32 {
        self.right - self.left
    }

    /// Negative if the edges are in the wrong order.
    #[inline]
    pub fn height(self) -> f32 {
        self.bottom - self.top
    }

    /// Whether it has no area.
    #[inline]
    pub fn is_empty(self) -> bool {
        !(self.left < self.right && self.top < self.bottom)
    }

    /// Whether the point is inside. The right and bottom edges are outside.
    #[inline]
    pub fn has_point(self, x: f32, y: f32) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// Whether all of `other` is inside.
    pub fn contains(self, other: Self) -> bool {
        self.intersect(other) == other
    }

    /// What both cover; [`Self::EMPTY`] if that is nothing.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        let common = Self::new(
            self.left.max(other.left),
            self.top.max(other.top),
            self.right.min(other.right),
            self.bottom.min(other.bottom),
        );
        if self.is_empty() || other.is_empty() || common.is_empty() { Self::EMPTY } else { common }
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

    /// Moved right by `dx` and down by `dy`.
    #[inline]
    pub fn translate(self, dx: f32, dy: f32) -> Self {
        Self::new(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)
    }

    /// Grown by `dx` on the left and right, and by `dy` above and below.
    #[inline]
    pub fn outset(self, dx: f32, dy: f32) -> Self {
        Self::new(self.left - dx, self.top - dy, self.right + dx, self.bottom + dy)
    }

    /// Clockwise from the top left.
    pub fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [(left, top), (right, top), (right, bottom), (left, bottom)].map(Point::from)
    }

    /// The box around the transformed rectangle.
    #[inline]
    pub fn transformed(self, transform: Transform) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        if transform.is_identity() {
            let edge = |edge: f32| edge.clamp(-1e30, 1e30);
            return Self::new(edge(self.left), edge(self.top), edge(self.right), edge(self.bottom));
        }
        // In f64, where nothing that an f32 holds can overflow.
        let range = |x_factor: f32, y_factor: f32, offset: f32| {
            let xs = [self.left, self.right].map(|x| f64::from(x) * f64::from(x_factor));
            let ys = [self.top, self.bottom].map(|y| f64::from(y) * f64::from(y_factor));
            [xs[0].min(xs[1]) + ys[0].min(ys[1]), xs[0].max(xs[1]) + ys[0].max(ys[1])]
                .map(|edge| (edge + f64::from(offset)).clamp(-1e30, 1e30) as f32)
        };
        let [left, right] = range(transform.sx, transform.kx, transform.tx);
        let [top, bottom] = range(transform.ky, transform.sy, transform.ty);
        Self::new(left, top, right, bottom)
    }

    /// The pixels that something inside it can change under `transform`.
    #[inline]
    pub fn device_bounds(self, transform: Transform) -> Area {
        // Hairlines, and glyphs snapped to the pixel grid, reach a little past their geometry.
        const MARGIN: f32 = 2.0;
        if self.is_empty() {
            return Area::EMPTY;
        }
        self.transformed(transform).outset(MARGIN, MARGIN).round_out()
    }

    /// Every pixel that it touches.
    #[inline]
    pub fn round_out(self) -> Area {
        if self.is_empty() {
            return Area::EMPTY;
        }
        Area::new(floor(self.left), floor(self.top), -floor(-self.right), -floor(-self.bottom))
    }

    /// Every pixel that it covers whole.
    #[inline]
    pub fn round_in(self) -> Area {
        if self.is_empty() {
            return Area::EMPTY;
        }
        Area::new(-floor(-self.left), -floor(-self.top), floor(self.right), floor(self.bottom))
    }
}

/// Rounds down, into a range that leaves room for arithmetic on pixel positions.
#[inline]
fn floor(value: f32) -> i32 {
    let value = value.clamp(-5e8, 5e8);
    let truncated = value as i32;
    truncated - i32::from(truncated as f32 > value)
}

impl From<Area> for Rect {
    #[inline]
    fn from(area: Area) -> Self {
        Self::new(area.left as f32, area.top as f32, area.right as f32, area.bottom as f32)
    }
}

impl From<tiny_skia::Rect> for Rect {
    #[inline]
    fn from(rect: tiny_skia::Rect) -> Self {
        Self::new(rect.left(), rect.top(), rect.right(), rect.bottom())
    }
}

impl ContentHash for Rect {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.left, self.top, self.right, self.bottom]);
    }
}

/// A rectangle whose corners are quarter ellipses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RoundedRect {
    /// Its bounding box.
    pub rect: Rect,
    /// Horizontal and vertical radii, clockwise from the top left.
    pub radii: [[f32; 2]; 4],
}

impl RoundedRect {
    /// Shrinks all radii by one factor if neighbours would overlap, as CSS does.
    pub fn new(rect: Rect, radii: [[f32; 2]; 4]) -> Self {
        let radii = radii.map(|[x, y]| if x > 0.0 && y > 0.0 { [x, y] } else { [0.0; 2] });
        let [top_left, top_right, bottom_right, bottom_left] = radii;
        let factor = [
            rect.width() / (top_left[0] + top_right[0]),
            rect.width() / (bottom_left[0] + bottom_right[0]),
            rect.height() / (top_left[1] + bottom_left[1]),
            rect.height() / (top_right[1] + bottom_right[1]),
        ]
        .into_iter()
        .fold(1.0, f32::min)
        .max(0.0);
        Self { rect, radii: radii.map(|corner| corner.map(|radius| radius * factor)) }
    }

    /// With one radius for all corners.
    pub fn uniform(rect: Rect, radius: f32) -> Self {
        Self::new(rect, [[radius; 2]; 4])
    }

    /// Whether no corner is rounded.
    pub fn is_square(&self) -> bool {
        self.radii == [[0.0; 2]; 4]
    }

    /// Moved inwards by `[top, right, bottom, left]`, or outwards where they are negative. Square
    /// corners stay square.
    pub fn inset(&self, [top, right, bottom, left]: [f32; 4]) -> Self {
        let (x, y) = (self.rect.left + left, self.rect.top + top);
        let rect =
            Rect::new(x, y, (self.rect.right - right).max(x), (self.rect.bottom - bottom).max(y));
        let losses = [[left, top], [right, top], [right, bottom], [left, bottom]];
        let radii = std::array::from_fn(|corner| match (self.radii[corner], losses[corner]) {
            ([x, y], [dx, dy]) if x > 0.0 && y > 0.0 => {
                [(x - dx).min(rect.width()), (y - dy).min(rect.height())]
            }
            _ => [0.0; 2],
        });
        Self::new(rect, radii)
    }

    /// Adds the outline as one closed, clockwise contour.
    pub fn push_to(&self, path: &mut PathBuilder) {
        // How far from a corner the control points of a quarter ellipse lie.
        const CONTROL_DISTANCE: f32 = 1.0 - 0.552_284_8;
        const ARRIVES_FROM: [[f32; 2]; 4] = [[0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];
        for (index, corner) in self.rect.corners().into_iter().enumerate() {
            let [rx, ry] = self.radii[index];
            let along = |[x, y]: [f32; 2], share: f32| {
                Point::from_xy(corner.x + x * rx * share, corner.y + y * ry * share)
            };
            let (before, after) = (ARRIVES_FROM[index], ARRIVES_FROM[(index + 3) % 4]);
            let start = along(before, 1.0);
            if index == 0 {
                path.move_to(start.x, start.y);
            } else {
                path.line_to(start.x, start.y);
            }
            if rx > 0.0 && ry > 0.0 {
                let [a, b, end] = [
                    along(before, CONTROL_DISTANCE),
                    along(after, CONTROL_DISTANCE),
                    along(after, 1.0),
                ];
                path.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y);
            }
        }
        path.close();
    }
}
