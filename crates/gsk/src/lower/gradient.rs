//! Linear, radial and conic gradients.

use ctxd_scene::{Color, Gradient, GradientKind, Paint, Point, Spread, Stop, Transform};

use super::{GskColor, GskNode, Kind};
use crate::table::SPREADS;
use crate::tree::Circles;
use crate::value::color::ColorState;
use crate::value::lists;

/// The scene interpolates linearly in sRGB, so a span with a hint or in another space is subdivided:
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
    let spread = match source.kind() {
        Kind::RepeatingLinearGradient | Kind::RepeatingRadialGradient => Spread::Repeat,
        Kind::ConicGradient => Spread::Pad,
        _ => source.choice("repeat", SPREADS),
    };
    let colors = Colors::of(source);
    let has_length = match kind {
        GradientKind::Linear { start, end } => start != end,
        GradientKind::Radial { start, start_radius, end, end_radius } => {
            start != end || start_radius != end_radius || spread == Spread::Pad
        }
        GradientKind::Conic { .. } => true,
    };
    if !has_length {
        return colors.without_length(spread).into();
    }
    let mut stops = colors.stops();
    if spread == Spread::None {
        end_in_nothing(&mut stops);
    }
    Gradient { kind, stops, spread, premultiplied: colors.is_premultiplied, transform }.into()
}

/// Adds a hard edge at each end, so that padding is transparent.
fn end_in_nothing(stops: &mut Vec<Stop>) {
    let Some((&first, &last)) = stops.first().zip(stops.last()) else { return };
    let at = |offset, color| Stop { offset, color };
    stops.splice(..0, [at(0.0, first.color.faded(0.0)), at(0.0, first.color)]);
    stops.extend([at(1.0, last.color), at(1.0, last.color.faded(0.0))]);
}

/// A gradient's stops, and how they are mixed.
struct Colors<'a> {
    /// At least two.
    written: &'a [lists::Stop],
    state: ColorState,
    hue_method: &'a str,
    is_premultiplied: bool,
}

impl<'a> Colors<'a> {
    fn of(source: &'a GskNode) -> Self {
        Self {
            written: source.get::<Vec<_>>("stops"),
            state: *source.get("interpolation"),
            hue_method: source.keyword("hue-interpolation"),
            is_premultiplied: *source.get("premultiplied"),
        }
    }

    /// Stops that give the same colours when they are mixed linearly in sRGB.
    fn stops(&self) -> Vec<Stop> {
        let is_curved =
            |to: &lists::Stop| self.state != ColorState::SRGB || to.hint != lists::Stop::NO_HINT;
        let curved = self.written.iter().filter(|stop| is_curved(stop)).count();
        let pieces = (MAX_PIECES / curved.max(1)).clamp(1, PIECES);
        let plain = |stop: &lists::Stop| Stop { offset: stop.offset, color: stop.color.into() };
        let mut stops = Vec::from_iter(self.written.first().map(plain));
        for [from, to] in self.written.array_windows() {
            if to.hint <= 0.0 {
                stops.push(Stop { offset: from.offset, ..plain(to) });
            } else if to.hint >= 1.0 {
                stops.push(Stop { offset: to.offset, ..plain(from) });
            } else if is_curved(to) && from.offset < to.offset {
                let ends = self.ends(from, to);
                let pieces = if to.hint == lists::Stop::NO_HINT { pieces } else { pieces.max(2) };
                stops.extend((1..pieces).map(|piece| {
                    // The pieces are shorter near the ends, where a channel near 0 is least linear.
                    let even = piece as f32 / pieces as f32;
                    let share = even * even * (3.0 - 2.0 * even);
                    let along = share.powf(-to.hint.log2());
                    Stop {
                        offset: from.offset + (to.offset - from.offset) * along,
                        color: self.mix(ends, share).into(),
                    }
                }));
            }
            stops.push(plain(to));
        }
        stops
    }

    /// The one colour of a gradient whose ends coincide.
    fn without_length(&self, spread: Spread) -> Color {
        let (first, last) = (&self.written[0], &self.written[self.written.len() - 1]);
        match spread {
            Spread::None => return Color::TRANSPARENT,
            Spread::Pad => return self.mix(self.ends(first, last), 0.5).into(),
            Spread::Repeat | Spread::Reflect => {}
        }
        let mut mean = self.ends(first, first)[0];
        let mut hue = None;
        for [from, to] in self.written.array_windows() {
            let mut ends = self.ends(from, to);
            if self.state == ColorState::Oklch {
                // Hues go on from where the last span ended, however many turns that has taken.
                let start = ends[0].components[2];
                let turns = ((hue.unwrap_or(start) - start) / 360.0).round();
                ends.iter_mut().for_each(|end| end.components[2] += 360.0 * turns);
                hue = Some(ends[1].components[2]);
            }
            // The mean of f^(-1 / log₂ hint), for f from 0 to 1.
            let share = 1.0 - 1.0 / (1.0 - to.hint.clamp(0.0, 1.0).log2());
            let weight = if to.offset > 0.0 { 1.0 - from.offset / to.offset } else { 1.0 };
            mean = self.mix([mean, self.mix(ends, share)], weight);
        }
        let mut end = last.color.convert(self.state);
        end.components[2] = hue.unwrap_or(end.components[2]);
        self.mix([mean, end], 1.0 - last.offset).into()
    }

    /// The colours of two stops, ready to be mixed.
    fn ends(&self, from: &lists::Stop, to: &lists::Stop) -> [GskColor; 2] {
        let mut ends = [from, to].map(|stop| stop.color.convert(self.state));
        if self.state == ColorState::Oklch {
            choose_hues(&mut ends, self.hue_method);
        }
        ends
    }

    /// A hue is never premultiplied.
    fn mix(&self, [from, to]: [GskColor; 2], share: f32) -> GskColor {
        let alpha = from.alpha + (to.alpha - from.alpha) * share;
        let components = std::array::from_fn(|index| {
            let is_hue = self.state == ColorState::Oklch && index == 2;
            let is_weighted = self.is_premultiplied && !is_hue && alpha > 0.0;
            let share = if is_weighted { share * to.alpha / alpha } else { share };
            from.components[index] + (to.components[index] - from.components[index]) * share
        });
        GskColor { components, alpha, ..from }
    }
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
