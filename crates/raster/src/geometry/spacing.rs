//! Cuts a cubic into few straight steps: long ones where it is flat, and short ones where it turns.
//!
//! Equal steps by Wang's formula are always fine enough, but in drawn artwork they are twice as many as it needs.

use kurbo::{CubicBez, Point, Vec2};

/// The number of equal parts in which a curve's bend is estimated.
const PARTS: usize = 8;
/// Steps are planned this much shorter than the estimate allows, so that few fail their check.
const MARGIN: f32 = 1.05;
/// A curve of fewer equal steps keeps them. It is a detail of a glyph or an icon, and a plan would cost more than it saves.
const MIN_EQUAL_STEPS: u32 = 6;
/// A curve whose middle turns by this share of Wang's bound is like an arc, and gains nothing from unequal steps.
const ARC_LIKE: f64 = 0.7;

/// Where a step ends, and the curve's derivative there.
type Sample = (Point, Vec2);

/// A cubic as a polynomial.
struct Cubic {
    start: Point,
    linear: Vec2,
    square: Vec2,
    cubic: Vec2,
}

impl Cubic {
    #[inline(always)]
    fn new(CubicBez { p0, p1, p2, p3 }: CubicBez) -> Self {
        let (linear, square) = (3.0 * (p1 - p0), 3.0 * ((p0 - p1) + (p2 - p1)));
        Self { start: p0, linear, square, cubic: p3 - p0 + 3.0 * (p1 - p2) }
    }

    #[inline(always)]
    fn at(&self, t: f64) -> Sample {
        let Self { start, linear, square, cubic } = *self;
        let point = start + ((cubic * t + square) * t + linear) * t;
        (point, (cubic * (3.0 * t) + 2.0 * square) * t + linear)
    }

    #[inline(always)]
    fn is_like_an_arc(&self) -> bool {
        let (first, last) = (self.square, self.square + 3.0 * self.cubic);
        let heading = self.at(0.5).1;
        let most = first.hypot2().max(last.hypot2()) * ARC_LIKE * ARC_LIKE;
        heading.cross((first + last) * 0.5).powi(2) >= most * heading.hypot2()
    }

    /// About how many steps each part needs. A step of length h strays by h²/8 times the acceleration across it.
    #[inline(always)]
    fn steps_in_parts(&self, tolerance: f64) -> [f32; PARTS] {
        let [[ax, ay], [bx, by], [cx, cy]] = [self.linear, 2.0 * self.square, 3.0 * self.cubic]
            .map(|term| [(term.x / tolerance) as f32, (term.y / tolerance) as f32]);
        let mut steps = [0.0; PARTS];
        for (part, steps) in steps.iter_mut().enumerate() {
            let t = (part as f32 + 0.5) / PARTS as f32;
            let (x, y) = ((cx * t + bx) * t + ax, (cy * t + by) * t + ay);
            let across =
                (x * (2.0 * t * cy + by) - y * (2.0 * t * cx + bx)).abs() / (x * x + y * y).sqrt();
            // No part gets none, since the plan divides by this.
            *steps = (across / 8.0 + 0.01).sqrt() * (MARGIN / PARTS as f32);
        }
        steps
    }
}

/// Unequal steps along a curve, by an estimate.
struct Plan {
    steps: u32,
    /// For each part of the curve: the steps before it, and the share of it that one step takes.
    before: [f32; PARTS],
    rates: [f32; PARTS],
}

impl Plan {
    /// `None` if equal steps are as good.
    #[inline(always)]
    fn new(cubic: &Cubic, equal_steps: u32, tolerance: f64) -> Option<Self> {
        if equal_steps < MIN_EQUAL_STEPS || cubic.is_like_an_arc() {
            return None;
        }
        let in_parts = cubic.steps_in_parts(tolerance);
        let mut before = [0.0; PARTS];
        let mut total = 0.0;
        for (before, steps) in before.iter_mut().zip(in_parts) {
            *before = total;
            total += steps;
        }
        // This also rules out NaN.
        let steps = (total < (equal_steps - 1) as f32).then(|| total as u32 + 1)?;
        let scale = steps as f32 / total;
        let rates = in_parts.map(|steps| (steps * scale).recip());
        Some(Self { steps, before: before.map(|steps| steps * scale), rates })
    }

    /// The parameter at which a step ends.
    #[inline(always)]
    fn end_of(&self, step: u32) -> f64 {
        let share =
            |part: usize| ((step as f32 - self.before[part]) * self.rates[part]).clamp(0.0, 1.0);
        let [a, b, c, d]: [f32; 4] = std::array::from_fn(|lane| share(lane) + share(lane + 4));
        f64::from((a + c) + (b + d)) / PARTS as f64
    }
}

/// Gives `visit` the end of each step and the tangent there. The steps stray at most `tolerance` from the
/// curve, if `equal_steps` equal ones would.
#[inline(always)]
pub fn walk(curve: CubicBez, equal_steps: u32, tolerance: f64, mut visit: impl FnMut(Point, Vec2)) {
    let CubicBez { p0, p1, p2, p3 } = curve;
    let cubic = Cubic::new(curve);
    let plan = Plan::new(&cubic, equal_steps, tolerance);
    let steps = plan.as_ref().map_or(1, |plan| plan.steps);
    let (mut from, mut start) = (0.0, (p0, cubic.linear));
    for step in 1..steps + 1 {
        let to = plan.as_ref().filter(|_| step < steps).map_or(1.0, |plan| plan.end_of(step));
        let mut end = cubic.at(to);
        // The estimate can miss a sharp turn. There the step is split into ones that are known to be short enough.
        let pieces = match plan {
            None => equal_steps,
            Some(_) if is_flat(start, end, to - from, tolerance) => 1,
            Some(_) => ((to - from) * f64::from(equal_steps)) as u32 + 1,
        };
        if step == steps {
            end = (p3, p3 - [p2, p1].into_iter().find(|&control| control != p3).unwrap_or(p0));
        }
        let stride = (to - from) / f64::from(pieces);
        for piece in 1..pieces + 1 {
            let (point, tangent) =
                if piece == pieces { end } else { cubic.at(from + f64::from(piece) * stride) };
            visit(point, tangent);
        }
        (from, start) = (to, end);
    }
}

/// Whether the part of a cubic between two samples, `length` apart in its parameter, stays near their chord.
#[inline(always)]
fn is_flat((from, leaving): Sample, (to, arriving): Sample, length: f64, tolerance: f64) -> bool {
    let chord = to - from;
    let (leaving, arriving) = (leaving * length, arriving * length);
    // At s the distance is s(1-s)(a(1-s) - bs), for the derivatives a and b across the chord.
    let (a, b) = (chord.cross(leaving), chord.cross(arriving));
    let distance = (a - b).abs() / 8.0 + (a + b).abs() * (3.0_f64.sqrt() / 36.0);
    // If its control points lie beside the chord, it cannot run past an end.
    let is_beside = |tangent: Vec2| (0.0..=3.0 * chord.hypot2()).contains(&chord.dot(tangent));
    (distance * distance < tolerance * tolerance * chord.hypot2())
        & is_beside(leaving)
        & is_beside(arriving)
}

#[cfg(test)]
mod tests {
    use kurbo::{Line, ParamCurve, ParamCurveNearest};

    use super::super::curve::{TOLERANCE, steps_for};
    use super::*;

    #[test]
    fn steps_stay_within_the_tolerance_and_are_fewer_than_equal_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut taken, mut equal) = (0, 0);
        for _ in 0..3000 {
            // Flat boxes give cusps, and curves that run back along themselves.
            let (width, height) =
                ([2.0, 20.0, 200.0][rng.usize(..3)], [0.0, 0.5, 30.0][rng.usize(..3)]);
            let mut points = [(); 4].map(|()| Point::new(rng.f64() * width, rng.f64() * height));
            points[1] = points[rng.usize(..3)];
            let curve = CubicBez::new(points[0], points[1], points[2], points[3]);
            let equal_steps = steps_for(curve, TOLERANCE) as u32;
            let mut corners = vec![curve.p0];
            walk(curve, equal_steps, TOLERANCE, |point, _| corners.push(point));
            assert_eq!(corners.last(), Some(&curve.p3));
            for point in (0..=200).map(|n| curve.eval(f64::from(n) / 200.0)) {
                let distance =
                    |&[a, b]: &[Point; 2]| Line::new(a, b).nearest(point, 1e-9).distance_sq.sqrt();
                let nearest = corners.array_windows().map(distance).fold(f64::MAX, f64::min);
                assert!(nearest <= TOLERANCE, "{nearest} from {curve:?}");
            }
            taken += corners.len() - 1;
            equal += equal_steps as usize;
        }
        assert!(taken * 3 < equal * 2, "{taken} steps for {equal} equal ones");
    }
}
