//! Paths as straight edges inside the picture.
//!
//! Scan converters misbehave on far-away points, so all geometry is cut here first.

use ctxd_pixels::Area;
use ctxd_scene::{Path, Point as Corner, Transform};
use kurbo::{self, Point};

use super::curve::{self, Flattener, Segment, TOLERANCE, WORK_PER_STEP};
use super::spacing;
use crate::budget::{Budget, Refusal, Unreported};

pub const MAX_EDGES: usize = 4 << 20;

/// Closed contours with the same inside as a path, within a box.
#[derive(Default)]
pub struct Polygon {
    /// The corners of all contours. Each contour ends with its first corner again.
    corners: Vec<Corner>,
    /// The index of each contour's first corner.
    contour_starts: Vec<u32>,
    clip_box: kurbo::Rect,
    start: Point,
    current: Point,
    /// The point of the box that is nearest to `current`.
    pen: Corner,
    is_outside: bool,
    /// The thread's, which all who fill or scan this polygon add to.
    pub unreported: Unreported,
}

/// How large a polygon is.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The pixels that hold its corners.
    pub bounds: Area,
    /// About how many pixels its edges cross.
    pub length: usize,
}

impl Polygon {
    /// Empties it, for new paths to be cut to `area`.
    pub fn reset(&mut self, area: Area) {
        self.corners.clear();
        self.contour_starts.clear();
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
        self.unreported.spend(budget, path.len().saturating_mul(WORK_PER_STEP))?;
        let flattener = Flattener { visible: self.clip_box, tolerance, budget };
        for segment in curve::segments(path, curve::affine(transform)) {
            match segment {
                Segment::Move(point) => {
                    self.close();
                    self.start_at(point);
                }
                Segment::Line(point) => self.line_to(point),
                Segment::Curve(curve) => flattener.pieces(curve, &mut |piece, steps| {
                    spacing::walk(piece, steps, tolerance, |point, _| self.line_to(point));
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

    /// The corners of each contour, of which the last equals the first.
    pub fn contours(&self) -> impl Iterator<Item = &[Corner]> {
        let starts = self.contour_starts.iter().map(|&start| start as usize);
        let ends = starts.clone().skip(1).chain([self.corners.len()]);
        starts
            .zip(ends)
            .map(|(start, end)| &self.corners[start..end])
            .filter(|corners| corners.len() > 1)
    }

    pub fn edge_count(&self) -> usize {
        self.corners.len() - self.contour_starts.len()
    }

    pub fn extent(&self) -> Extent {
        // The far edges are negated, so that one vector instruction finds all four.
        let mut least = [f32::MAX; 4];
        let mut lengths = [0.0; 2];
        for contour in self.contours() {
            for [from, to] in contour.array_windows() {
                lengths = [lengths[0] + (to.x - from.x).abs(), lengths[1] + (to.y - from.y).abs()];
                for (least, edge) in least.iter_mut().zip([to.x, to.y, -to.x, -to.y]) {
                    *least = if edge < *least { edge } else { *least };
                }
            }
        }
        let length = lengths[0] + lengths[1];
        let bounds = match least.map(|edge| edge as i32) {
            _ if length == 0.0 => Area::EMPTY,
            [left, top, right, bottom] => Area::new(left, top, 1 - right, 1 - bottom),
        };
        Extent { bounds, length: length as usize }
    }

    fn check_size(&self) -> Result<(), Refusal> {
        if self.corners.len() > MAX_EDGES { Err(Refusal::Memory) } else { Ok(()) }
    }

    fn start_at(&mut self, point: Point) {
        self.start = point;
        self.current = point;
        self.pen = self.nearest(point);
        // A contour without an edge is replaced.
        if self.contour_starts.pop_if(|start| *start as usize + 1 == self.corners.len()).is_some() {
            self.corners.pop();
        }
        self.contour_starts.push(self.corners.len() as u32);
        self.corners.push(self.pen);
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
            self.draw_to(Corner::from_xy(end.x as f32, end.y as f32));
        }
    }

    /// Adds a line that is not wholly inside the box. The parts outside are projected onto the box's
    /// sides, which keeps every winding number inside it.
    #[inline(never)]
    fn clip_line(&mut self, start: Point, end: Point) {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        let direction = end - start;
        // Measured from a far-away end, a crossing would lose all its digits.
        let extent = |point: Point| point.x.abs().max(point.y.abs());
        let near = if extent(start) <= extent(end) { start } else { end };
        let is_between =
            |side: f64, a: f64, b: f64| (a < side && side < b) || (b < side && side < a);
        let mut crossings = [Corner::zero(); 4];
        let mut count = 0;
        for x in [x0, x1].into_iter().filter(|&x| is_between(x, start.x, end.x)) {
            let y = near.y + direction.y * ((x - near.x) / direction.x);
            crossings[count] = self.nearest(Point::new(x, y));
            count += 1;
        }
        for y in [y0, y1].into_iter().filter(|&y| is_between(y, start.y, end.y)) {
            let x = near.x + direction.x * ((y - near.y) / direction.y);
            crossings[count] = self.nearest(Point::new(x, y));
            count += 1;
        }
        // The clipped line still runs one way along each axis.
        let progress = |corner: &Corner| {
            f64::from(corner.x).copysign(direction.x) + f64::from(corner.y).copysign(direction.y)
        };
        crossings[..count].sort_unstable_by(|a, b| progress(a).total_cmp(&progress(b)));
        crossings[..count].iter().for_each(|&corner| self.draw_to(corner));
        self.draw_to(self.nearest(end));
        self.is_outside = !self.contains(end);
    }

    #[inline(always)]
    fn draw_to(&mut self, end: Corner) {
        if std::mem::replace(&mut self.pen, end) != end {
            self.corners.push(end);
        }
    }

    #[inline(always)]
    fn contains(&self, Point { x, y }: Point) -> bool {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)
    }

    /// The nearest point of the box. NaN is mapped to a side.
    fn nearest(&self, Point { x, y }: Point) -> Corner {
        let kurbo::Rect { x0, y0, x1, y1 } = self.clip_box;
        Corner::from_xy(x.max(x0).min(x1) as f32, y.max(y0).min(y1) as f32)
    }
}
