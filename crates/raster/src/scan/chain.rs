//! Splits contours into chains, which are runs of edges that all go down or all go up.

use ctxd_scene::Point;

use crate::geometry::Polygon;

/// A chain's points from top to bottom, as indices into [`Chains::points`].
#[derive(Clone, Copy)]
pub struct Cursor {
    next: u32,
    end: u32,
    /// 1 if the contour runs down here, and -1 if it runs up. Crossing the chain from left to right
    /// adds this to the winding number.
    pub direction: i32,
}

impl Cursor {
    #[inline(always)]
    pub fn peek(self, points: &[Point]) -> Option<Point> {
        (self.next != self.end).then(|| points[self.next as usize])
    }

    #[inline(always)]
    pub fn step(&mut self) {
        self.next = self.next.wrapping_add_signed(self.direction);
    }

    /// The point that the last [`Self::step`] passed.
    #[inline(always)]
    fn previous(self, points: &[Point]) -> Point {
        points[self.next.wrapping_add_signed(-self.direction) as usize]
    }
}

/// The chains of one polygon. A horizontal edge belongs to the chain before it.
#[derive(Default)]
pub struct Chains {
    pub points: Vec<Point>,
    /// Each chain, with the y of its top, in the order of that.
    pub starts: Vec<(f32, Cursor)>,
}

impl Chains {
    pub fn split(&mut self, polygon: &Polygon) {
        self.points.clear();
        self.starts.clear();
        polygon.contours().for_each(|contour| self.add_contour(contour));
        // The bits of a float that is not negative sort as its value does. `abs` is for -0.
        self.starts.sort_unstable_by_key(|(y, _)| y.abs().to_bits());
    }

    fn add_contour(&mut self, contour: &[Point]) {
        // It is copied from its top on, so that no chain is split where the contour happens to start.
        let mut top = 0;
        for (index, point) in contour.iter().enumerate() {
            if point.y < contour[top].y {
                top = index;
            }
        }
        let offset = self.points.len();
        self.points.extend_from_slice(&contour[top..]);
        self.points.extend_from_slice(&contour[1..=top]);

        let points = &self.points[offset..];
        let mut first = 0;
        while first + 1 < points.len() {
            let turn = run_end(points, first, |above, below| above <= below);
            let last = run_end(points, turn, |below, above| below >= above);
            if points[first].y < points[turn].y {
                let [start, turn, end] = [first, turn, last].map(|index| (offset + index) as u32);
                let down = Cursor { next: start, end: turn + 1, direction: 1 };
                let up = Cursor { next: end, end: turn - 1, direction: -1 };
                self.starts.extend([(points[first].y, down), (points[last].y, up)]);
            }
            first = last;
        }
    }
}

/// The index of the last point that is reached from `first` while `continues` holds for each step's y.
#[inline(always)]
fn run_end(points: &[Point], first: usize, continues: impl Fn(f32, f32) -> bool) -> usize {
    first + points[first..].array_windows().take_while(|[a, b]| continues(a.y, b.y)).count()
}

/// The part of a chain that lies in the current row of blocks.
#[derive(Clone, Copy)]
pub struct Piece {
    pub top: Point,
    pub bottom: Point,
    /// The least and greatest x of all its points.
    pub left: f32,
    pub right: f32,
    /// The chain's points in this row, after `top`.
    pub inner: Cursor,
    /// The index after the chain's last point.
    end: u32,
}

impl Piece {
    /// A piece of no length at the top of a chain.
    #[inline(always)]
    pub fn at_start(mut chain: Cursor, points: &[Point]) -> Self {
        chain.step();
        let top = chain.previous(points);
        let inner = Cursor { end: chain.next, ..chain };
        Self { top, bottom: top, left: top.x, right: top.x, inner, end: chain.end }
    }

    /// Whether the chain ends in this row.
    #[inline(always)]
    pub fn is_last(&self) -> bool {
        self.inner.end == self.end
    }

    /// Whether it spans the same range of y as `other`, and is nowhere to its right.
    #[inline(always)]
    pub fn is_left_of(&self, other: &Self, points: &[Point]) -> bool {
        if self.top.y != other.top.y || self.bottom.y != other.bottom.y || self.top.x > other.top.x
        {
            return false;
        }
        // Each corner is compared with the other piece's edge at its height, from the top down.
        let (mut left, mut right) = (Walk::new(self, points), Walk::new(other, points));
        loop {
            let (is_ordered, has_more) = match left.to.y <= right.to.y {
                true => (right.side_of(left.to) <= 0.0, left.step(points)),
                false => (left.side_of(right.to) >= 0.0, right.step(points)),
            };
            if !(is_ordered && has_more) {
                return is_ordered;
            }
        }
    }

    /// Becomes the next piece of its chain, which goes down to `row_bottom` at most.
    #[inline(always)]
    pub fn advance(&mut self, points: &[Point], row_bottom: f32) {
        let first = self.inner.end;
        let mut rest = Cursor { next: first, end: self.end, ..self.inner };
        let mut at = self.bottom;
        let (mut left, mut right) = (at.x, at.x);
        while let Some(point) = rest.peek(points) {
            let leaves_row = point.y > row_bottom;
            at = if leaves_row { cut(rest.previous(points), point, row_bottom) } else { point };
            left = if at.x < left { at.x } else { left };
            right = if at.x > right { at.x } else { right };
            if leaves_row {
                break;
            }
            rest.step();
        }
        let inner = Cursor { next: first, end: rest.next, ..rest };
        *self = Self { top: self.bottom, bottom: at, left, right, inner, end: self.end };
    }
}

/// Goes down a piece, edge by edge.
#[derive(Clone, Copy)]
pub struct Walk {
    pub from: Point,
    pub to: Point,
    rest: Cursor,
    last: Point,
}

impl Walk {
    /// On the piece's first edge, which may be horizontal or have no length.
    #[inline(always)]
    pub fn new(piece: &Piece, points: &[Point]) -> Self {
        let mut walk =
            Self { from: piece.top, to: piece.top, rest: piece.inner, last: piece.bottom };
        walk.step(points);
        walk
    }

    /// Moves to the next edge, and returns whether there is one.
    #[inline(always)]
    pub fn step(&mut self, points: &[Point]) -> bool {
        self.from = self.to;
        if let Some(point) = self.rest.peek(points) {
            self.rest.step();
            self.to = point;
            return true;
        }
        self.to = self.last;
        self.from.y < self.to.y
    }

    /// See [`Cursor::direction`].
    #[inline(always)]
    pub fn direction(&self) -> i32 {
        self.rest.direction
    }

    /// Negative if `point` is left of the edge, and positive if it is right of it.
    #[inline(always)]
    fn side_of(&self, point: Point) -> f32 {
        let Self { from, to, .. } = *self;
        (point.x - from.x) * (to.y - from.y) - (to.x - from.x) * (point.y - from.y)
    }
}

/// The point at `y` of an edge that is not horizontal.
#[inline(always)]
fn cut(top: Point, bottom: Point, y: f32) -> Point {
    Point::from_xy(top.x + (bottom.x - top.x) * ((y - top.y) / (bottom.y - top.y)), y)
}
