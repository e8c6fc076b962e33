//! Paths as straight edges inside the picture.
//!
//! Scan converters misbehave on far-away points, so all geometry is cut here first.

use ctxd_pixels::Area;
use ctxd_scene::{Path, Rect, Transform};
use kurbo::{self, Point};
use vello_common::flatten::{self, Line};

use super::curve::{self, Flattener, Segment, TOLERANCE, WORK_PER_STEP};
use crate::budget::{Budget, Refusal};

pub const MAX_EDGES: usize = 4 << 20;

/// Closed contours with the same inside as a path, within a box.
#[derive(Default)]
pub struct Polygon {
    edges: Vec<Line>,
    clip_box: kurbo::Rect,
    start: Point,
    current: Point,
    /// The point of the box that is nearest to `current`.
    pen: [f32; 2],
    is_outside: bool,
}

impl Polygon {
    /// Empties it, for new paths to be cut to `area`.
    pub fn reset(&mut self, area: Area) {
        self.edges.clear();
        self.clip_box = curve::to_f64(area.into());
        self.start_at(Point::ZERO);
    }

    pub fn add(
        &mut self,
        path: &Path,
        transform: Transform,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        self.add_within(TOLERANCE, path, transform, budget)
    }

    /// With edges that stray at most `tolerance` pixels from the curves.
    pub fn add_within(
        &mut self,
        tolerance: f64,
        path: &Path,
        transform: Transform,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        budget.spend(path.len().saturating_mul(WORK_PER_STEP))?;
        let flattener = Flattener { visible: self.clip_box, tolerance, budget };
        for segment in curve::segments(path, curve::affine(transform)) {
            match segment {
                Segment::Move(point) => {
                    self.close();
                    self.start_at(point);
                }
                Segment::Line(point) => self.line_to(point),
                Segment::Curve(curve) => flattener.pieces(curve, &mut |piece, steps| {
                    for (point, _) in curve::walk(piece, steps) {
                        self.line_to(point);
                    }
                    self.check_size()
                })?,
                Segment::Close => self.close(),
            }
        }
        self.close();
        self.check_size()
    }

    #[inline]
    pub fn add_contour(&mut self, mut points: impl Iterator<Item = Point>) -> Result<(), Refusal> {
        if let Some(first) = points.next() {
            self.start_at(first);
            points.for_each(|point| self.line_to(point));
            self.close();
        }
        self.check_size()
    }

    /// The box that it is cut to.
    pub fn clip_box(&self) -> kurbo::Rect {
        self.clip_box
    }

    /// Each starts where the last ended, unless that closed a contour.
    pub fn edges(&self) -> &[Line] {
        &self.edges
    }

    /// About how many pixels its edges cross.
    pub fn length(&self) -> usize {
        self.edges
            .iter()
            .map(|Line { p0, p1 }| f64::from((p1.x - p0.x).abs() + (p1.y - p0.y).abs()))
            .sum::<f64>() as usize
    }

    pub fn bounds(&self) -> Rect {
        let grow = |Rect { left, top, right, bottom },
                    &Line { p0: flatten::Point { x, y }, .. }| {
            Rect::new(left.min(x), top.min(y), right.max(x), bottom.max(y))
        };
        self.edges.iter().fold(Rect::new(f32::MAX, f32::MAX, f32::MIN, f32::MIN), grow)
    }

    fn check_size(&self) -> Result<(), Refusal> {
        if self.edges.len() > MAX_EDGES { Err(Refusal::Memory) } else { Ok(()) }
    }

    fn start_at(&mut self, point: Point) {
        self.start = point;
        self.current = point;
        self.pen = self.nearest(point);
        self.is_outside = !self.contains(point);
    }

    fn close(&mut self) {
        self.line_to(self.start);
    }

    #[inline(always)]
    fn line_to(&mut self, end: Point) {
        let start = std::mem::replace(&mut self.current, end);
        if self.is_outside | !self.contains(end) {
            self.clip_line(start, end);
        } else {
            self.draw_to([end.x as f32, end.y as f32]);
        }
    }

    /// Adds a line that is not wholly inside the box. The parts outside are projected onto the box's
    /// sides, which keeps every winding number inside it.
    #[inline(never)]
    fn clip_line(&mut self, start: Point, end: Point) {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        let direction = end - start;
        let at_x = |x: f64| {
            (
                (x - start.x) / direction.x,
                Point::new(x, start.y + direction.y * ((x - start.x) / direction.x)),
            )
        };
        let at_y = |y: f64| {
            (
                (y - start.y) / direction.y,
                Point::new(start.x + direction.x * ((y - start.y) / direction.y), y),
            )
        };
        let mut crossings = [at_x(x0), at_x(x1), at_y(y0), at_y(y1)];
        crossings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (share, point) in crossings {
            if share > 0.0 && share < 1.0 {
                self.draw_to(self.nearest(point));
            }
        }
        self.draw_to(self.nearest(end));
        self.is_outside = !self.contains(end);
    }

    #[inline(always)]
    fn draw_to(&mut self, end: [f32; 2]) {
        let start = std::mem::replace(&mut self.pen, end);
        if start != end {
            self.edges.push(Line::new(
                flatten::Point::new(start[0], start[1]),
                flatten::Point::new(end[0], end[1]),
            ));
        }
    }

    #[inline(always)]
    fn contains(&self, Point { x, y }: Point) -> bool {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)
    }

    /// The nearest point of the box. NaN is mapped to a side.
    fn nearest(&self, Point { x, y }: Point) -> [f32; 2] {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        [x.max(x0).min(x1) as f32, y.max(y0).min(y1) as f32]
    }
}
