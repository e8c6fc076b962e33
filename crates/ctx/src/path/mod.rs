//! Path commands. `current` holds the path, and `arc` turns arcs into curves.

mod arc;
mod current;
mod turn;

use ctxd_protocol::ctx::Op;
use ctxd_scene::{Point, Rect};
use current::{Control, Pen};
pub use current::{CurrentPath, bytes};

use crate::error::{CommandError, CommandResult};

/// Runs a path command.
#[inline(always)]
pub fn run(pen: &mut Pen<'_>, op: Op, numbers: &[f32; 9]) -> CommandResult {
    use Op::*;
    let current = pen.current().unwrap_or_default();
    let is_relative = matches!(
        op,
        RelMoveTo
            | RelLineTo
            | RelCurveTo
            | RelSmoothTo
            | RelQuadTo
            | RelSmoothQuadTo
            | RelArcTo
            | RelSvgArcTo
    );
    let origin = if is_relative { current } else { Point::zero() };
    let point =
        |index: usize| Point::from_xy(origin.x + numbers[index], origin.y + numbers[index + 1]);
    let mirrored = match (pen.take_control(), op) {
        (Control::Cubic(control), SmoothTo | RelSmoothTo)
        | (Control::Quadratic(control), SmoothQuadTo | RelSmoothQuadTo) => {
            current + (current - control)
        }
        _ => current,
    };
    let [a, b, c, d, e, f, ..] = *numbers;
    match op {
        MoveTo | RelMoveTo => pen.move_to(point(0)),
        LineTo | RelLineTo => pen.line_to(point(0)),
        HorLineTo => pen.line_to(Point::from_xy(a, current.y)),
        VerLineTo => pen.line_to(Point::from_xy(current.x, a)),
        RelHorLineTo => pen.line_to(Point::from_xy(current.x + a, current.y)),
        RelVerLineTo => pen.line_to(Point::from_xy(current.x, current.y + a)),
        CurveTo | RelCurveTo => pen.smooth_cubic_to(point(0), point(2), point(4)),
        SmoothTo | RelSmoothTo => pen.smooth_cubic_to(mirrored, point(0), point(2)),
        QuadTo | RelQuadTo => pen.quad_to(point(0), point(2)),
        SmoothQuadTo | RelSmoothQuadTo => pen.quad_to(mirrored, point(0)),
        Arc => arc::circular(pen, point(0), radius(c)?, d, e, f != 0.0),
        ArcTo | RelArcTo => arc::tangent(pen, point(0), point(2), radius(e)?),
        SvgArcTo | RelSvgArcTo => arc::elliptical(pen, [a, b], c, d != 0.0, e != 0.0, point(5)),
        RoundRectangle => rectangle(pen, Rect::from_xywh(a, b, c, d), radius(e)?),
        Rectangle => rectangle(pen, Rect::from_xywh(a, b, c, d), 0.0),
        _ => pen.close(),
    }
    Ok(())
}

/// A negative width or height reverses the direction of the outline.
fn rectangle(pen: &mut Pen<'_>, rect: Rect, radius: f32) {
    let is_alone = pen.is_empty();
    let radius = radius.min(rect.width().abs() / 2.0).min(rect.height().abs() / 2.0);
    if radius > 0.0 {
        arc::rounded_outline(pen, rect, radius);
    } else {
        let corners = rect.corners();
        pen.move_to(corners[0]);
        corners[1..].iter().for_each(|&corner| pen.line_to(corner));
    }
    pen.close();
    if is_alone {
        pen.mark_as_rectangle(rect, radius);
    }
}

fn radius(number: f32) -> CommandResult<f32> {
    if number >= 0.0 {
        Ok(number)
    } else {
        Err(CommandError::Error("a radius cannot be negative".into()))
    }
}
