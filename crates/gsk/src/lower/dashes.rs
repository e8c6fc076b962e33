//! Dashes of no length, which GTK caps and a scene's stroke leaves out: one on a contour of no
//! length, and one that starts just where its contour ends. Each gets a length too small to see.

use ctxd_scene::{Dash, LineCap, Stroke};

use crate::value::path::{Contour, Path, Point, Segment};

/// The length that is added, as a share of the line's width.
const SHARE_OF_WIDTH: f32 = 1.0 / 1024.0;
/// It is at least this share of the coordinates, or `f32` would lose its direction.
const SHARE_OF_PLACE: f32 = 1e-5;
/// Distances along a contour are equal if they differ by less than this share of its length.
const ROUNDING: f64 = 1e-6;

/// `None` if the stroke has no dashes or no caps.
pub fn with_room_for_caps(path: &Path, stroke: &Stroke) -> Option<Path> {
    let dash = stroke.dash.as_deref().filter(|_| stroke.cap != LineCap::Butt)?;
    let pattern = Pattern::new(dash)?;
    let lengthened = |contour: &Contour| {
        let mut contour = contour.clone();
        lengthen(&mut contour, &pattern, stroke.width);
        contour
    };
    Some(Path { contours: path.contours.iter().map(lengthened).collect(), ..*path })
}

fn lengthen(contour: &mut Contour, pattern: &Pattern, width: f32) {
    let ([x, y], [dx, dy], length) = match contour.has_length() {
        false if contour.is_bare_move() => return,
        false => (contour.start, [1.0, 0.0], 0.0),
        // A dash at the start of a closed contour covers its end too.
        true if contour.is_closed && pattern.has_dash_at_start() => return,
        true => match end_of_lines(contour) {
            Some(end @ (.., length)) if pattern.starts_at(length, length * ROUNDING) => end,
            _ => return,
        },
    };
    let step =
        (width * SHARE_OF_WIDTH).max(x.abs().max(y.abs()).max(length as f32) * SHARE_OF_PLACE);
    if std::mem::take(&mut contour.is_closed) {
        contour.segments.push(Segment::Line(contour.start));
    }
    contour.segments.push(Segment::Line([x + dx * step, y + dy * step]));
}

/// The end, the direction there, and the length. `None` with a curve, whose length is not exact.
fn end_of_lines(contour: &Contour) -> Option<(Point, Point, f64)> {
    let closing = contour.is_closed.then_some(Segment::Line(contour.start));
    let (mut at, mut direction, mut length) = (contour.start, [0.0; 2], 0.0);
    for segment in contour.segments.iter().copied().chain(closing) {
        let Segment::Line(end) = segment else { return None };
        let [dx, dy] = [0, 1].map(|axis| f64::from(end[axis]) - f64::from(at[axis]));
        let distance = dx.hypot(dy);
        if distance > 0.0 {
            direction = [(dx / distance) as f32, (dy / distance) as f32];
        }
        (at, length) = (end, length + distance);
    }
    Some((at, direction, length))
}

struct Pattern {
    /// Where each dash starts and ends in one period.
    dashes: Vec<[f64; 2]>,
    period: f64,
    offset: f64,
}

impl Pattern {
    /// `None` if the line is solid.
    fn new(Dash { lengths, offset }: &Dash) -> Option<Self> {
        let (mut dashes, mut period) = (Vec::new(), 0.0);
        for &[dash, gap] in lengths.repeat(1 + lengths.len() % 2).as_chunks().0 {
            dashes.push([period, period + f64::from(dash)]);
            period += f64::from(dash) + f64::from(gap);
        }
        (period > 0.0).then_some(Self { dashes, period, offset: (*offset).into() })
    }

    /// The last dash that has started by `distance`, and how far into the period that distance is.
    fn dash_before(&self, distance: f64) -> ([f64; 2], f64) {
        let phase = (distance + self.offset).rem_euclid(self.period);
        let started = self.dashes.partition_point(|&[start, _]| start <= phase);
        (self.dashes[started.saturating_sub(1)], phase)
    }

    fn has_dash_at_start(&self) -> bool {
        let ([start, end], phase) = self.dash_before(0.0);
        phase < end || phase == start
    }

    fn starts_at(&self, distance: f64, tolerance: f64) -> bool {
        let ([start, _], phase) = self.dash_before(distance + tolerance);
        phase - start <= 2.0 * tolerance
    }
}
