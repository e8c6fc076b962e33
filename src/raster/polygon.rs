//! Paths as straight edges inside the picture.
//!
//! Scan converters misbehave on far-away points, so all geometry is cut here first, in f64.

use tiny_skia::PathSegment;

use super::Refusal;
use super::budget::Budget;
use crate::pixels::Area;
use crate::scene::{Path, Point, Rect, Transform};

/// How far an edge may stray from its curve, in pixels.
const TOLERANCE: f64 = 1.0 / 16.0;
/// A curve that needs more edges than this is halved first, to drop what lies outside.
const MAX_STEPS: f64 = 64.0;
/// Enough halving to bring the largest f32 down to a picture's size.
const MAX_HALVINGS: u32 = 140;
const MAX_POINTS: usize = 8 << 20;
const WORK_PER_SEGMENT: usize = 100;

pub type Position = [f64; 2];

/// Closed contours with the same inside as a path, within a box.
#[derive(Default)]
pub struct Polygon {
    points: Vec<Point>,
    ends: Vec<usize>,
    low: Position,
    high: Position,
    start: Position,
    current: Position,
    length: f64,
    /// Not yet charged to the budget.
    halvings: usize,
}

impl Polygon {
    /// Empties it, for new paths to be cut to `area`.
    pub fn reset(&mut self, area: Area) {
        self.points.clear();
        self.ends.clear();
        self.length = 0.0;
        self.low = [area.left, area.top].map(f64::from);
        self.high = [area.right, area.bottom].map(f64::from);
    }

    pub fn add(
        &mut self,
        path: &Path,
        transform: Transform,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        let Transform { sx, kx, ky, sy, tx, ty } = transform;
        let [sx, kx, ky, sy, tx, ty] = [sx, kx, ky, sy, tx, ty].map(f64::from);
        let map = |point: Point| {
            let (x, y) = (f64::from(point.x), f64::from(point.y));
            [sx * x + kx * y + tx, ky * x + sy * y + ty]
        };
        budget.spend(path.len().saturating_mul(WORK_PER_SEGMENT))?;
        for segment in path.segments() {
            if self.points.len() > MAX_POINTS {
                return Err(Refusal::Memory);
            }
            if self.halvings > 0 {
                budget.spend(std::mem::take(&mut self.halvings) * WORK_PER_SEGMENT)?;
            }
            match segment {
                PathSegment::MoveTo(point) => {
                    self.close();
                    (self.start, self.current) = (map(point), map(point));
                    self.push(self.start);
                }
                PathSegment::LineTo(point) => self.line_to(map(point)),
                PathSegment::QuadTo(control, end) => {
                    self.curve(quad_as_cubic(self.current, map(control), map(end)), 0);
                }
                PathSegment::CubicTo(a, b, end) => {
                    self.curve([self.current, map(a), map(b), map(end)], 0)
                }
                PathSegment::Close => self.line_to(self.start),
            }
        }
        self.close();
        Ok(())
    }

    /// Each ends on the point where it began.
    pub fn contours(&self) -> impl Iterator<Item = &[Point]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.points[start..end])
    }

    pub fn edge_count(&self) -> usize {
        self.points.len()
    }

    /// About how many pixels its edges cross.
    pub fn length(&self) -> usize {
        self.length as usize
    }

    pub fn bounds(&self) -> Rect {
        tiny_skia::Rect::from_points(&self.points).map_or(Rect::EMPTY, Rect::from)
    }

    fn close(&mut self) {
        if self.contour_is_open() {
            self.line_to(self.start);
            self.ends.push(self.points.len());
        }
    }

    fn contour_is_open(&self) -> bool {
        self.points.len() > self.ends.last().copied().unwrap_or(0)
    }

    /// Adds the nearest point of the box, so that what lies outside runs along its sides.
    #[inline]
    fn push(&mut self, position: Position) {
        let [x, y] =
            [0, 1].map(|axis| position[axis].max(self.low[axis]).min(self.high[axis]) as f32);
        let point = Point::from_xy(x, y);
        match self.points.last().filter(|_| self.contour_is_open()) {
            Some(&last) if last == point => return,
            Some(last) => self.length += f64::from((x - last.x).abs() + (y - last.y).abs()),
            None => {}
        }
        self.points.push(point);
    }

    #[inline]
    fn is_inside(&self, position: Position) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&position[axis]))
    }

    #[inline]
    fn line_to(&mut self, end: Position) {
        let start = std::mem::replace(&mut self.current, end);
        if !(self.is_inside(start) && self.is_inside(end)) {
            self.push_crossings(start, end);
        }
        self.push(end);
    }

    /// Adds the points where a line crosses the box's sides or their continuations.
    fn push_crossings(&mut self, start: Position, end: Position) {
        let sides = [(0, self.low[0]), (0, self.high[0]), (1, self.low[1]), (1, self.high[1])];
        let mut crossings = sides.map(|(axis, side)| {
            let share = (side - start[axis]) / (end[axis] - start[axis]);
            let mut position = between(start, end, share);
            position[axis] = side;
            (share, position)
        });
        crossings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (share, position) in crossings {
            if share > 0.0 && share < 1.0 {
                self.push(position);
            }
        }
    }

    fn curve(&mut self, curve: [Position; 4], halvings: u32) {
        let beside_the_box = (0..2).any(|axis| {
            curve.iter().all(|point| point[axis] <= self.low[axis])
                || curve.iter().all(|point| point[axis] >= self.high[axis])
        });
        let steps = if beside_the_box { 1.0 } else { steps_for(curve, TOLERANCE) };
        if steps > MAX_STEPS && halvings < MAX_HALVINGS {
            self.halvings += 1;
            let [a, b, c, d] = curve;
            let [ab, bc, cd] = [between(a, b, 0.5), between(b, c, 0.5), between(c, d, 0.5)];
            let [abc, bcd] = [between(ab, bc, 0.5), between(bc, cd, 0.5)];
            let middle = between(abc, bcd, 0.5);
            self.curve([a, ab, abc, middle], halvings + 1);
            self.curve([middle, bcd, cd, d], halvings + 1);
        } else {
            points_on(curve, steps.min(MAX_STEPS) as u32).for_each(|point| self.line_to(point));
        }
    }
}

pub fn between(a: Position, b: Position, share: f64) -> Position {
    [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share)
}

pub fn quad_as_cubic(start: Position, control: Position, end: Position) -> [Position; 4] {
    [start, between(start, control, 2.0 / 3.0), between(end, control, 2.0 / 3.0), end]
}

/// How many equal steps keep a cubic within `tolerance`, by Wang's formula, once rounded down.
pub fn steps_for([a, b, c, d]: [Position; 4], tolerance: f64) -> f64 {
    let bend = |p: Position, q: Position, r: Position| {
        let [x, y] = [0, 1].map(|axis| p[axis] - 2.0 * q[axis] + r[axis]);
        x * x + y * y
    };
    (0.75 / tolerance * bend(a, b, c).max(bend(b, c, d)).sqrt()).sqrt() + 1.0
}

/// The ends of `steps` equal steps along a cubic.
pub fn points_on([a, b, c, d]: [Position; 4], steps: u32) -> impl Iterator<Item = Position> {
    let terms = [0, 1].map(|i| {
        [
            d[i] - a[i] + 3.0 * (b[i] - c[i]),
            3.0 * (a[i] - 2.0 * b[i] + c[i]),
            3.0 * (b[i] - a[i]),
            a[i],
        ]
    });
    let stride = 1.0 / f64::from(steps);
    let inner = (1..steps).map(move |step| {
        let t = f64::from(step) * stride;
        terms.map(|[cubic, square, linear, constant]| {
            ((cubic * t + square) * t + linear) * t + constant
        })
    });
    inner.chain([d])
}
