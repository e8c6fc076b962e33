//! Paths in f64, where nothing that an f32 holds can overflow, and the flattening of curves.

use ctxd_scene::{Path, Transform};
use kurbo::{Affine, CubicBez, ParamCurve, Point, QuadBez, Rect};
use tiny_skia::PathSegment;

use crate::budget::{Budget, Refusal};

/// How far an edge may stray from its curve, in pixels.
pub const TOLERANCE: f64 = 1.0 / 10.0;
/// A curve that needs more steps than this is halved first, to drop what lies outside.
const MAX_STEPS: f64 = 64.0;
/// Enough halving to bring the largest f32 down to a picture's size.
const MAX_HALVINGS: u32 = 140;
pub const WORK_PER_STEP: usize = 100;

pub enum Segment {
    Move(Point),
    Line(Point),
    Curve(CubicBez),
    Close,
}

pub fn affine(Transform { sx, ky, kx, sy, tx, ty }: Transform) -> Affine {
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

pub fn to_f64(ctxd_scene::Rect { left, top, right, bottom }: ctxd_scene::Rect) -> Rect {
    Rect::new(left.into(), top.into(), right.into(), bottom.into())
}

/// The segments of a transformed path.
#[inline(always)]
pub fn segments(path: &Path, transform: Affine) -> impl Iterator<Item = Segment> {
    let map =
        move |point: ctxd_scene::Point| transform * Point::new(point.x.into(), point.y.into());
    let (mut start, mut at) = (Point::ZERO, Point::ZERO);
    path.segments().map(move |segment| {
        let from = at;
        let mut reach = |end| {
            at = map(end);
            at
        };
        match segment {
            PathSegment::MoveTo(end) => {
                start = reach(end);
                Segment::Move(start)
            }
            PathSegment::LineTo(end) => Segment::Line(reach(end)),
            PathSegment::QuadTo(control, end) => {
                Segment::Curve(QuadBez::new(from, map(control), reach(end)).raise())
            }
            PathSegment::CubicTo(a, b, end) => {
                Segment::Curve(CubicBez::new(from, map(a), map(b), reach(end)))
            }
            PathSegment::Close => {
                at = start;
                Segment::Close
            }
        }
    })
}

/// Flattens curves into straight steps. Parts outside `visible` get a single step.
#[derive(Clone, Copy)]
pub struct Flattener<'a> {
    pub visible: Rect,
    pub tolerance: f64,
    pub budget: &'a Budget,
}

impl Flattener<'_> {
    /// Gives `take` the pieces of `curve` in order, each with the number of equal steps that it needs.
    #[inline(always)]
    pub fn pieces(
        self,
        curve: CubicBez,
        take: &mut impl FnMut(CubicBez, u32) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        match self.steps(curve) {
            steps if steps > MAX_STEPS => self.halves(curve, 1, take),
            steps => take(curve, steps.max(1.0) as u32),
        }
    }

    fn halves(
        self,
        curve: CubicBez,
        halvings: u32,
        take: &mut impl FnMut(CubicBez, u32) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        self.budget.spend(MAX_STEPS as usize * WORK_PER_STEP)?;
        <[CubicBez; 2]>::from(curve.subdivide()).into_iter().try_for_each(|half| {
            match self.steps(half) {
                steps if steps > MAX_STEPS && halvings < MAX_HALVINGS => {
                    self.halves(half, halvings + 1, take)
                }
                steps => take(half, (steps as u32).clamp(1, MAX_STEPS as u32)),
            }
        })
    }

    #[inline(always)]
    fn steps(self, curve: CubicBez) -> f64 {
        let points = [curve.p0, curve.p1, curve.p2, curve.p3];
        let Rect { x0, y0, x1, y1 } = self.visible;
        let all = |test: &dyn Fn(&Point) -> bool| points.iter().all(test);
        let is_outside = all(&|p| p.x <= x0)
            || all(&|p| p.x >= x1)
            || all(&|p| p.y <= y0)
            || all(&|p| p.y >= y1);
        if is_outside { 1.0 } else { steps_for(curve, self.tolerance) }
    }
}

/// How many equal steps keep a cubic within `tolerance`, by Wang's formula. The caller rounds down.
#[inline(always)]
pub fn steps_for(CubicBez { p0, p1, p2, p3 }: CubicBez, tolerance: f64) -> f64 {
    let bend = |a: Point, b: Point, c: Point| ((a - b) + (c - b)).hypot2();
    (0.75 / tolerance * bend(p0, p1, p2).max(bend(p1, p2, p3)).sqrt()).sqrt() + 1.0
}
