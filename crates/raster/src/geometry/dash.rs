//! Dashes a path. If there are many dashes, only the visible ones are made.

use ctxd_scene::{Dash, Path, PathBuilder};
use kurbo::{Affine, ParamCurve, Point, Rect};
use tiny_skia::StrokeDash;

use super::curve::{self, Segment};
use crate::budget::{Budget, Refusal};

const MANY_DASHES: f64 = 10_000.0;
/// Below the million past which tiny-skia silently drops a stroke.
const MAX_DASHES: f64 = 500_000.0;
const WORK_PER_SEGMENT: usize = 1000;
/// For each length of the pattern, in each segment.
const WORK_PER_LENGTH: usize = 4;
/// In pixels. tiny-skia measures in f32, which is too coarse for paths that reach further.
const MAX_MEASURED: f64 = 1e6;

/// A dash pattern of an even count and a positive length.
pub struct Pattern {
    lengths: Vec<f32>,
    period: f64,
    offset: f64,
}

impl Pattern {
    pub fn new(dash: &Dash) -> Option<Self> {
        let lengths = dash.lengths.repeat(1 + dash.lengths.len() % 2);
        StrokeDash::new(lengths.clone(), dash.offset)?;
        let period = lengths.iter().copied().map(f64::from).sum();
        Some(Self { lengths, period, offset: dash.offset.into() })
    }

    fn count(&self, length: f64) -> f64 {
        length / self.period * (self.lengths.len() / 2) as f64
    }

    fn dash(&self, path: &Path, travelled: f64, scale: f64) -> Option<Path> {
        let offset = (self.offset + travelled).rem_euclid(self.period) as f32;
        path.dash(&StrokeDash::new(self.lengths.clone(), offset)?, scale as f32)
    }

    pub fn apply(
        &self,
        path: &Path,
        visible: Rect,
        scale: f64,
        budget: &Budget,
    ) -> Result<Option<Path>, Refusal> {
        // Each contour may walk the whole pattern to find its start.
        let per_segment = WORK_PER_SEGMENT + self.lengths.len() * WORK_PER_LENGTH;
        budget.spend(path.len().saturating_mul(per_segment))?;
        // Twice the control polygon's length is at least the path's, closing lines included.
        let at_most = 2.0
            * path.points().array_windows().map(|&[a, b]| f64::from(a.distance(b))).sum::<f64>();
        let extent = curve::to_f64(path.bounds().into()).union_pt(Point::ZERO).size().max_side();
        if self.count(at_most) <= MANY_DASHES && extent * scale <= MAX_MEASURED {
            return Ok(self.dash(path, 0.0, scale));
        }
        let mut all = PathBuilder::new();
        let mut count = 0.0;
        for piece in visible_pieces(path, visible, scale, budget)? {
            count += self.count(piece.length);
            if count > MAX_DASHES {
                return Err(Refusal::Work);
            }
            budget.spend(per_segment)?;
            if let Some(dashes) =
                piece.line.finish().and_then(|line| self.dash(&line, piece.start, scale))
            {
                all.push_path(&dashes);
            }
        }
        Ok(all.finish())
    }
}

/// An unbroken part of a contour.
struct Piece {
    line: PathBuilder,
    /// How far along its contour it starts.
    start: f64,
    length: f64,
}

/// The parts of a path inside `visible`, as straight lines.
fn visible_pieces(
    path: &Path,
    visible: Rect,
    scale: f64,
    budget: &Budget,
) -> Result<Vec<Piece>, Refusal> {
    const MAX_STEPS: f64 = 4096.0;
    let mut walk =
        Walk { visible, pieces: Vec::new(), at: Point::ZERO, travelled: 0.0, joined: false };
    let mut start = walk.at;
    for segment in curve::segments(path, Affine::IDENTITY) {
        match segment {
            Segment::Move(point) => {
                start = point;
                walk.at = point;
                walk.travelled = 0.0;
                walk.joined = false;
            }
            Segment::Line(point) => walk.line_to(point),
            Segment::Close => walk.line_to(start),
            Segment::Curve(curve) => {
                let steps = curve::steps_for(curve, 0.05 / scale).min(MAX_STEPS) as u32;
                budget.spend(steps as usize * WORK_PER_SEGMENT / 2)?;
                (1..=steps).for_each(|n| walk.line_to(curve.eval(f64::from(n) / f64::from(steps))));
            }
        }
    }
    Ok(walk.pieces)
}

/// Follows a path, and collects its visible pieces.
struct Walk {
    visible: Rect,
    pieces: Vec<Piece>,
    at: Point,
    travelled: f64,
    /// Whether the last piece ends at `at`.
    joined: bool,
}

impl Walk {
    fn line_to(&mut self, end: Point) {
        let start = std::mem::replace(&mut self.at, end);
        let length = start.distance(end);
        if length == 0.0 {
            return;
        }
        let Rect { x0, y0, x1, y1 } = self.visible;
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (sides, from, to) in [([x0, x1], start.x, end.x), ([y0, y1], start.y, end.y)] {
            let [a, b] = sides.map(|side| (side - from) / (to - from));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        if enter < leave {
            let [[x0, y0], [x1, y1]] = [enter, leave]
                .map(|share| start.lerp(end, share))
                .map(|point| [point.x as f32, point.y as f32]);
            if !self.joined {
                let mut line = PathBuilder::new();
                line.move_to(x0, y0);
                self.pieces.push(Piece {
                    line,
                    start: self.travelled + enter * length,
                    length: 0.0,
                });
            }
            if let Some(piece) = self.pieces.last_mut() {
                piece.line.line_to(x1, y1);
                piece.length += (leave - enter) * length;
            }
        }
        self.joined = enter < leave && leave == 1.0;
        self.travelled += length;
    }
}
