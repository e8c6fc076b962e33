//! Arcs, as cubic curves.

use std::f32::consts::TAU;

use ctxd_scene::{Point, Rect};

use super::current::Pen;
use super::turn::Turn;

/// Angles this close, in radians, count as equal: clients write a full turn as 6.28.
const ANGLE_TOLERANCE: f32 = 0.01;
/// Above this radius a quarter circle in one curve is visibly off.
const LARGE_RADIUS: f32 = 400.0;

/// The points `center + u cos t + v sin t`.
struct Ellipse {
    center: Point,
    u: Point,
    v: Point,
}

impl Ellipse {
    fn circle(center: Point, radius: f32) -> Self {
        Self { center, u: Point::from_xy(radius, 0.0), v: Point::from_xy(0.0, radius) }
    }

    /// The point at an angle, and the velocity there.
    #[inline]
    fn at(&self, (sin, cos): (f32, f32)) -> (Point, Point) {
        (
            self.center + times(self.u, cos) + times(self.v, sin),
            times(self.v, cos) - times(self.u, sin),
        )
    }

    fn turn(&self, pen: &mut Pen<'_>, start: f32, sweep: f32) -> Turn {
        let is_large =
            [self.u.x, self.u.y, self.v.x, self.v.y].iter().any(|reach| reach.abs() > LARGE_RADIUS);
        pen.turn(start, sweep, is_large)
    }

    /// Adds the curves from the angle `start`, where the pen already is, through `sweep` to `end`.
    fn append_arc(&self, pen: &mut Pen<'_>, start: f32, sweep: f32, end: Point) {
        let turn = self.turn(pen, start, sweep);
        self.append_turn(pen, &turn, end);
    }

    fn append_turn(&self, pen: &mut Pen<'_>, turn: &Turn, end: Point) {
        let directions = turn.directions();
        let (mut from, mut leaving) = self.at(directions[0]);
        for (index, &direction) in directions.iter().enumerate().skip(1) {
            let (to, arriving) = self.at(direction);
            pen.cubic_to(
                from + times(leaving, turn.handle),
                to - times(arriving, turn.handle),
                if index == directions.len() - 1 { end } else { to },
            );
            (from, leaving) = (to, arriving);
        }
    }
}

fn times(point: Point, factor: f32) -> Point {
    Point::from_xy(point.x * factor, point.y * factor)
}

pub fn circular(
    pen: &mut Pen<'_>,
    center: Point,
    radius: f32,
    from: f32,
    to: f32,
    backwards: bool,
) {
    let direction = if backwards { -1.0 } else { 1.0 };
    let turn = match (to - from) * direction {
        turn if turn.abs() >= TAU - ANGLE_TOLERANCE => TAU,
        turn if turn <= -ANGLE_TOLERANCE => turn + TAU,
        turn => turn.max(0.0),
    };
    let circle = Ellipse::circle(center, radius);
    let from = if from.abs() < TAU { from } else { from % TAU };
    let sweep = turn * direction;
    let steps = circle.turn(pen, from, sweep);
    let start = circle.at(steps.directions()[0]).0;
    pen.join(start);
    if turn > 0.0 {
        let end = if turn == TAU { start } else { circle.at((from + sweep).sin_cos()).0 };
        circle.append_turn(pen, &steps, end);
    }
}

/// Rounds the corner at `corner`, on the way to `next`, as HTML canvas does.
pub fn tangent(pen: &mut Pen<'_>, corner: Point, next: Point, radius: f32) {
    let Some(current) = pen.current() else { return pen.move_to(corner) };
    let (mut back, mut ahead) = (current - corner, next - corner);
    if radius == 0.0 || !back.normalize() || !ahead.normalize() || back.cross(ahead).abs() < 1e-6 {
        return pen.line_to(corner);
    }
    let opening = back.cross(ahead).atan2(back.dot(ahead));
    let distance = radius / (opening.abs() / 2.0).tan();
    let side = opening.signum();
    let start = corner + times(back, distance);
    let outward = times(Point::from_xy(back.y, -back.x), radius * side);
    pen.line_to(start);
    let circle = Ellipse { center: start - outward, u: outward, v: times(back, -radius) };
    circle.append_arc(pen, 0.0, TAU / 2.0 - opening.abs(), corner + times(ahead, distance));
}

/// SVG's arc, whose rotation is in degrees.
pub fn elliptical(
    pen: &mut Pen<'_>,
    radii: [f32; 2],
    rotation: f32,
    large_arc: bool,
    sweep: bool,
    end: Point,
) {
    let Some(current) = pen.current() else { return pen.move_to(end) };
    let [from, to] = [current, end].map(|point| kurbo::Point::new(point.x.into(), point.y.into()));
    let radii = kurbo::Vec2::new(radii[0].into(), radii[1].into());
    let x_rotation = f64::from(rotation).to_radians();
    let Some(arc) =
        kurbo::Arc::from_svg_arc(&kurbo::SvgArc { from, to, radii, x_rotation, large_arc, sweep })
    else {
        return pen.line_to(end);
    };
    let (sin, cos) = x_rotation.sin_cos();
    let [center, u, v] = [
        (arc.center.x, arc.center.y),
        (cos * arc.radii.x, sin * arc.radii.x),
        (-sin * arc.radii.y, cos * arc.radii.y),
    ]
    .map(|(x, y)| Point::from_xy(x as f32, y as f32));
    Ellipse { center, u, v }.append_arc(pen, arc.start_angle as f32, arc.sweep_angle as f32, end);
}

/// The outline of a rounded rectangle, starting on its top edge. The caller closes it.
pub fn rounded_outline(pen: &mut Pen<'_>, rect: Rect, radius: f32) {
    /// How far from a corner the control points of a quarter circle lie.
    const HANDLE: f32 = 1.0 - 0.552_284_8;
    let across = Point::from_xy(radius.copysign(rect.width()), 0.0);
    let down = Point::from_xy(0.0, radius.copysign(rect.height()));
    let corners = rect.corners();
    let edges = [across, down, -across, -down];
    pen.move_to(corners[0] + across);
    for index in 0..4 {
        let (corner, before, after) =
            (corners[(index + 1) % 4], edges[index], edges[(index + 1) % 4]);
        pen.line_to(corner - before);
        pen.cubic_to(corner - times(before, HANDLE), corner + times(after, HANDLE), corner + after);
    }
}
