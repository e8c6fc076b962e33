//! Linear, radial and conic gradients.

use ctxd_scene::{Gradient, GradientKind, Paint, Point, Spread, Stop, Transform};

use super::{GskColor, GskNode, Kind};
use crate::tree::Circles;
use crate::value::color::ColorState;
use crate::value::lists;

/// The scene interpolates in sRGB, so in another space the span between two stops is subdivided:
/// into this many pieces, or fewer where that would make more than [`MAX_PIECES`] in all.
const PIECES: usize = 32;
const MAX_PIECES: usize = 256;
/// A colour with less chroma is grey, and has no hue of its own.
const LEAST_CHROMA: f32 = 1e-4;

pub fn lower(source: &GskNode) -> Paint {
    let point = |name: &str| Point::from(<(f32, f32)>::from(*source.get::<[f32; 2]>(name)));
    let centered = || Transform::from_translate(point("center").x, point("center").y);
    let (kind, transform) = match source.kind() {
        Kind::ConicGradient => (
            GradientKind::Conic { cycles: 1.0 },
            centered().pre_rotate(source.number("rotation") - 90.0),
        ),
        Kind::RadialGradient | Kind::RepeatingRadialGradient => {
            let Circles {
                start: [x, y, start_radius],
                end: [end_x, end_y, end_radius],
                aspect_ratio,
            } = source.circles();
            let end = Point::from_xy(end_x - x, (end_y - y) * aspect_ratio);
            let kind = GradientKind::Radial { start: Point::zero(), start_radius, end, end_radius };
            (kind, Transform::from_translate(x, y).pre_scale(1.0, aspect_ratio.recip()))
        }
        _ => (
            GradientKind::Linear { start: point("start"), end: point("end") },
            Transform::identity(),
        ),
    };
    let repeats =
        matches!(source.kind(), Kind::RepeatingLinearGradient | Kind::RepeatingRadialGradient);
    let spread = if repeats { Spread::Repeat } else { Spread::Pad };
    Gradient { kind, stops: stops(source), spread, premultiplied: true, transform }.into()
}

fn stops(source: &GskNode) -> Vec<Stop> {
    let written: &Vec<lists::Stop> = source.get("stops");
    let state: ColorState = *source.get("interpolation");
    let pieces =
        if state == ColorState::SRGB { 1 } else { (MAX_PIECES / written.len()).clamp(1, PIECES) };
    let plain = |stop: &lists::Stop| Stop { offset: stop.offset, color: stop.color.into() };
    let mut stops = Vec::from_iter(written.first().map(plain));
    for [from, to] in written.array_windows() {
        let mut ends = [from, to].map(|stop| stop.color.convert(state));
        if state == ColorState::Oklch {
            choose_hues(&mut ends, source.keyword("hue-interpolation"));
        }
        stops.extend((1..pieces).filter(|_| from.offset < to.offset).map(|piece| {
            // The pieces are shorter near the ends, where a channel near 0 is least linear.
            let even = piece as f32 / pieces as f32;
            let share = even * even * (3.0 - 2.0 * even);
            Stop {
                offset: from.offset + (to.offset - from.offset) * share,
                color: mix(ends, share).into(),
            }
        }));
        stops.push(plain(to));
    }
    stops
}

/// Adds or subtracts 360° so that linear interpolation between the hues follows `method`.
fn choose_hues(ends: &mut [GskColor; 2], method: &str) {
    let hue = |own: usize| {
        let is_grey = ends[own].components[1] < LEAST_CHROMA;
        ends[if is_grey { 1 - own } else { own }].components[2].rem_euclid(360.0)
    };
    let from = hue(0);
    let rise = hue(1) - from;
    let turn = match method {
        "shorter" if rise.abs() > 180.0 => -rise.signum(),
        "longer" if rise.abs() < 180.0 => {
            if rise > 0.0 {
                -1.0
            } else {
                1.0
            }
        }
        "increasing" if rise < 0.0 => 1.0,
        "decreasing" if rise > 0.0 => -1.0,
        _ => 0.0,
    };
    (ends[0].components[2], ends[1].components[2]) = (from, from + rise + 360.0 * turn);
}

/// Interpolates with premultiplied alpha. A hue is not premultiplied.
fn mix([from, to]: [GskColor; 2], share: f32) -> GskColor {
    let alpha = from.alpha + (to.alpha - from.alpha) * share;
    let components = std::array::from_fn(|index| {
        let is_hue = from.state == ColorState::Oklch && index == 2;
        let share = if is_hue || alpha <= 0.0 { share } else { share * to.alpha / alpha };
        from.components[index] + (to.components[index] - from.components[index]) * share
    });
    GskColor { components, alpha, ..from }
}
