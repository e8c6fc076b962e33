//! Strokes as outlines to fill.
//!
//! tiny-skia's stroker offsets whole curves, visible or not, and needs gigabytes for some with far-away
//! points. This one offsets the steps of the centre line, which are fine only where they show.

use std::f64::consts::{PI, TAU};

use ctxd_scene::{LineCap, LineJoin, Path, Stroke, Transform};
use kurbo::{Affine, CubicBez, Point, Vec2};

use super::curve::{self, Flattener, Segment, TOLERANCE, WORK_PER_STEP};
use super::polygon::{MAX_EDGES, Polygon};
use super::{dash, spacing};
use crate::budget::{Budget, Refusal};

/// However wide the pen, a whole turn of it takes no more edges than this.
const MAX_ARC_STEPS: f64 = 1024.0;

/// One thread's buffers.
#[derive(Default)]
pub struct Stroker {
    sides: [Vec<Point>; 2],
}

impl Stroker {
    /// Adds an outline that is to be filled by the winding rule.
    pub fn add(
        &mut self,
        polygon: &mut Polygon,
        path: &Path,
        stroke: &Stroke,
        transform: Transform,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        let to_device = curve::affine(transform);
        if !to_device.inverse().is_finite() {
            return Ok(());
        }
        let visible = to_device.inverse().transform_rect_bbox(polygon.clip_box().inflate(2.0, 2.0));
        let visible = visible.inflate(stroke.reach().into(), stroke.reach().into());
        let scale = largest_scale(to_device);
        let dashed = match stroke.dash.as_deref().and_then(dash::Pattern::new) {
            Some(pattern) => Some(pattern.apply(path, visible, scale, budget)?),
            None => None,
        };
        let Some(path) = dashed.as_ref().map_or(Some(path), Option::as_ref) else { return Ok(()) };
        polygon.unreported.spend(budget, path.len().saturating_mul(3 * WORK_PER_STEP))?;

        // A hairline is stroked after the transform, and any other line before it.
        let (before, after, radius, visible, tolerance) = match stroke.width {
            0.0 => {
                (to_device, Affine::IDENTITY, 0.5, polygon.clip_box().inflate(8.0, 8.0), TOLERANCE)
            }
            width => {
                (Affine::IDENTITY, to_device, f64::from(width) / 2.0, visible, TOLERANCE / scale)
            }
        };
        let mut pen = Pen::new(&mut self.sides, polygon, stroke, radius, tolerance, after);
        let flattener = Flattener { visible, tolerance, budget };
        for segment in curve::segments(path, before) {
            match segment {
                Segment::Move(point) => pen.move_to(point)?,
                Segment::Line(point) => pen.line_to(point, stroke.join),
                Segment::Curve(curve) => {
                    let mut join = stroke.join;
                    flattener.pieces(curve, &mut |piece, steps| {
                        pen.curve(piece, steps, std::mem::replace(&mut join, LineJoin::Round));
                        pen.check_size()
                    })?;
                }
                Segment::Close => pen.close()?,
            }
            pen.check_size()?;
        }
        pen.move_to(Point::ZERO)
    }
}

fn largest_scale(transform: Affine) -> f64 {
    let [a, b, c, d, ..] = transform.as_coeffs();
    (a * a + b * b).max(c * c + d * d).sqrt()
}

/// Follows a contour, and traces its two sides.
struct Pen<'a> {
    /// The outline on the side that the normal points to, and on the opposite side.
    sides: &'a mut [Vec<Point>; 2],
    polygon: &'a mut Polygon,
    stroke: &'a Stroke,
    radius: f64,
    tolerance: f64,
    to_device: Affine,
    /// The cosine of the largest turn that one edge can stand for.
    min_cosine: f64,

    start: Point,
    at: Point,
    /// Unit vectors: the contour's first direction, and its current one. `None` until it has a length.
    headings: Option<(Vec2, Vec2)>,
    /// Even a contour of no length gets its caps.
    has_segment: bool,
    /// Whether it has moved since the last join.
    has_moved: bool,
    /// The inner side of the last join, until the move after it, if there was also one before it.
    inner_corner: Option<InnerCorner>,
}

/// A side that ends with: the end of one edge, the pivot of the join, and the start of the next edge.
#[derive(Clone, Copy)]
struct InnerCorner {
    side: usize,
    /// How far along each edge the pen's positions before and after the turn overlap.
    overlap: f64,
}

impl InnerCorner {
    /// With the next edge added, cuts the detour through the pivot off where the two edges meet.
    /// If both are long enough, what it encloses is covered twice, and only slows scan conversion.
    fn trim(self, side: &mut Vec<Point>) {
        let [.., before, end, _, start, after] = side[..] else { return };
        let (incoming, outgoing) = (end - before, after - start);
        let back = (end - start).cross(outgoing) / incoming.cross(outgoing);
        let forward = (end - start).cross(incoming) / outgoing.cross(incoming);
        let is_long = incoming.hypot2().min(outgoing.hypot2()) >= self.overlap * self.overlap;
        if is_long && (0.0..=1.0).contains(&back) && (0.0..=1.0).contains(&forward) {
            side.truncate(side.len() - 4);
            side.extend([end - incoming * back, after]);
        }
    }
}

impl<'a> Pen<'a> {
    fn new(
        sides: &'a mut [Vec<Point>; 2],
        polygon: &'a mut Polygon,
        stroke: &'a Stroke,
        radius: f64,
        tolerance: f64,
        to_device: Affine,
    ) -> Self {
        sides.iter_mut().for_each(Vec::clear);
        // A chord of angle a strays by r (1 - cos a/2).
        let half = (1.0 - tolerance / radius).max(0.5);
        let min_cosine =
            (2.0 * half * half - 1.0).min(1.0 - (TAU / MAX_ARC_STEPS).powi(2) / 2.0).max(0.0);
        let (start, at) = (Point::ZERO, Point::ZERO);
        Self {
            sides,
            polygon,
            stroke,
            radius,
            tolerance,
            to_device,
            min_cosine,
            start,
            at,
            headings: None,
            has_segment: false,
            has_moved: false,
            inner_corner: None,
        }
    }

    fn check_size(&self) -> Result<(), Refusal> {
        if self.sides[0].len() + self.sides[1].len() > MAX_EDGES {
            Err(Refusal::Memory)
        } else {
            Ok(())
        }
    }

    /// Caps the contour so far, and starts another.
    fn move_to(&mut self, point: Point) -> Result<(), Refusal> {
        self.end(self.stroke.cap, point)
    }

    fn end(&mut self, cap: LineCap, next: Point) -> Result<(), Refusal> {
        if self.has_segment && self.headings.is_none() && cap != LineCap::Butt {
            self.turn(Vec2::new(1.0, 0.0), LineJoin::Round);
        }
        if let Some((first, last)) = self.headings {
            self.cap(cap, 0, self.at, last);
            self.sides[1].reverse();
            self.cap(cap, 1, self.start, -first);
            self.polygon
                .add_contour(self.sides.iter().flatten().map(|&point| self.to_device * point))?;
        }
        self.restart(next);
        Ok(())
    }

    fn close(&mut self) -> Result<(), Refusal> {
        // Out and back along one line is traced once, or its soft edges would count twice.
        if self.sides[0].len() == 2 {
            return self.end(
                if self.stroke.join == LineJoin::Round { LineCap::Round } else { LineCap::Butt },
                self.start,
            );
        }
        self.line_to(self.start, self.stroke.join);
        let Some((first, _)) = self.headings else { return self.move_to(self.start) };
        self.turn(first, self.stroke.join);
        self.sides[1].reverse();
        for side in self.sides.iter() {
            self.polygon.add_contour(side.iter().map(|&point| self.to_device * point))?;
        }
        self.restart(self.start);
        Ok(())
    }

    fn restart(&mut self, point: Point) {
        self.sides.iter_mut().for_each(Vec::clear);
        self.start = point;
        self.at = point;
        self.headings = None;
        self.has_segment = false;
        self.inner_corner = None;
    }

    #[inline]
    fn line_to(&mut self, end: Point, join: LineJoin) {
        self.has_segment = true;
        if let Some(heading) = unit(end - self.at) {
            self.turn(heading, join);
            self.advance(end, heading);
        }
    }

    fn curve(&mut self, curve: CubicBez, steps: u32, join: LineJoin) {
        self.has_segment = true;
        let Some(mut heading) =
            [curve.p1, curve.p2, curve.p3].into_iter().find_map(|point| unit(point - curve.p0))
        else {
            return;
        };
        self.turn(heading, join);
        spacing::walk(curve, steps, self.tolerance, |end, tangent| {
            let chord = end - self.at;
            let next = unit(tangent).unwrap_or(heading);
            // Where the curve bends more tightly than the pen, the inner side would run backwards.
            let swing = (self.normal(next) - self.normal(heading)).dot(chord);
            if heading.dot(next) >= self.min_cosine
                && heading.dot(chord) > 0.0
                && swing.abs() < chord.hypot2()
            {
                self.advance(end, next);
            } else {
                self.line_to(end, LineJoin::Round);
                self.turn(next, LineJoin::Round);
            }
            heading = next;
        });
    }

    #[inline(always)]
    fn normal(&self, heading: Vec2) -> Vec2 {
        Vec2::new(heading.y, -heading.x) * self.radius
    }

    #[inline(always)]
    fn advance(&mut self, end: Point, heading: Vec2) {
        self.place(end, heading);
        self.has_moved = true;
        if let Some(corner) = self.inner_corner.take() {
            corner.trim(&mut self.sides[corner.side]);
        }
    }

    /// Adds the pen's two ends to the sides.
    #[inline(always)]
    fn place(&mut self, end: Point, heading: Vec2) {
        let normal = self.normal(heading);
        self.sides[0].push(end + normal);
        self.sides[1].push(end - normal);
        self.at = end;
        self.headings = Some((self.headings.map_or(heading, |(first, _)| first), heading));
    }

    /// Adds the join from the current heading to `to`.
    #[inline]
    fn turn(&mut self, to: Vec2, join: LineJoin) {
        if let Some((_, from)) = self.headings {
            let (cosine, sine) = (from.dot(to), from.cross(to));
            if cosine > 0.0 && sine.abs() < 1e-3 {
                return;
            }
            let (outer, outwards) = if sine >= 0.0 { (0, 1.0) } else { (1, -1.0) };
            let (before, after) = (self.normal(from) * outwards, self.normal(to) * outwards);
            // Through the middle, so that the overlap on the inner side winds the same tangent as the rest.
            self.sides[1 - outer].push(self.at);
            let overlap = self.radius * sine.abs();
            self.inner_corner = self.has_moved.then_some(InnerCorner { side: 1 - outer, overlap });
            let limit = f64::from(self.stroke.miter_limit);
            match join {
                LineJoin::Round if cosine < self.min_cosine => {
                    self.arc(outer, self.at, before, sine.abs().atan2(cosine) * outwards);
                }
                LineJoin::Miter | LineJoin::MiterClip if (1.0 + cosine) * limit * limit >= 2.0 => {
                    self.sides[outer].push(self.at + (before + after) / (1.0 + cosine));
                }
                _ => {}
            }
        }
        self.place(self.at, to);
        self.has_moved = false;
    }

    /// Adds the cap of an end that faces `heading`, up to the first point of the other side.
    fn cap(&mut self, cap: LineCap, side: usize, end: Point, heading: Vec2) {
        let (normal, beyond) = (self.normal(heading), end + heading * self.radius);
        match cap {
            LineCap::Butt => {}
            LineCap::Square => self.sides[side].extend([beyond + normal, beyond - normal]),
            LineCap::Round => self.arc(side, end, normal, PI),
        }
    }

    /// The points between the ends of an arc.
    fn arc(&mut self, side: usize, centre: Point, mut spoke: Vec2, angle: f64) {
        let steps = (angle.abs() / self.min_cosine.acos()).ceil().min(MAX_ARC_STEPS);
        let (sine, cosine) = (angle / steps).sin_cos();
        for _ in 1..steps as u32 {
            spoke = spoke * cosine + spoke.turn_90() * sine;
            self.sides[side].push(centre + spoke);
        }
    }
}

#[inline(always)]
fn unit(vector: Vec2) -> Option<Vec2> {
    let length = vector.hypot2().sqrt();
    (length > 0.0).then(|| vector * (1.0 / length))
}
