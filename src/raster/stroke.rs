//! Strokes and dashes as outlines to fill.

use tiny_skia::{PathSegment, PathStroker, StrokeDash};

use super::Refusal;
use super::budget::Budget;
use super::polygon::{Position, between, points_on, quad_as_cubic, steps_for};
use crate::pixels::Area;
use crate::scene::{Dash, Path, PathBuilder, Point, Rect, Stroke, Transform};

/// With more dashes than this, only those that can be seen are made.
const MANY_DASHES: f64 = 10_000.0;
/// Below the million past which tiny-skia drops a stroke without a word.
const MAX_DASHES: f64 = 500_000.0;
const WORK_PER_SEGMENT: usize = 1000;
/// tiny-skia lets an outline stray a quarter of a pixel; this asks for half of that.
const PRECISION: f32 = 2.0;

/// The outline of a stroke, and the transform to fill it under. Only `visible` has to be right.
pub fn outline(
    path: &Path,
    stroke: &Stroke,
    transform: Transform,
    visible: Area,
    budget: &Budget,
) -> Result<Option<(Path, Transform)>, Refusal> {
    let scale = PathStroker::compute_resolution_scale(&transform);
    let dashed = match stroke.dash.as_ref().and_then(Pattern::new) {
        Some(pattern) => {
            let Some(inverse) = transform.invert() else { return Ok(None) };
            let reach = stroke.reach();
            let visible =
                Rect::from(visible.outset(2, 2)).transformed(inverse).outset(reach, reach);
            let Some(dashed) = pattern.apply(path, visible, scale, budget)? else {
                return Ok(None);
            };
            Some(dashed)
        }
        None => None,
    };
    let path = dashed.as_ref().unwrap_or(path);
    budget.spend(path.len().saturating_mul(WORK_PER_SEGMENT))?;

    let style = |width| tiny_skia::Stroke {
        width,
        miter_limit: stroke.miter_limit,
        line_cap: stroke.cap,
        line_join: stroke.join,
        dash: None,
    };
    Ok(if stroke.width == 0.0 {
        let hairline =
            path.clone().transform(transform).and_then(|path| path.stroke(&style(1.0), PRECISION));
        hairline.map(|outline| (outline, Transform::identity()))
    } else {
        path.stroke(&style(stroke.width), scale * PRECISION).map(|outline| (outline, transform))
    })
}

/// A dash pattern of an even count and a positive length.
struct Pattern {
    lengths: Vec<f32>,
    period: f64,
    offset: f64,
}

impl Pattern {
    fn new(dash: &Dash) -> Option<Self> {
        let lengths = dash.lengths.repeat(1 + dash.lengths.len() % 2);
        StrokeDash::new(lengths.clone(), dash.offset)?;
        let period = lengths.iter().copied().map(f64::from).sum();
        Some(Self { lengths, period, offset: dash.offset.into() })
    }

    fn count(&self, length: f64) -> f64 {
        length / self.period * (self.lengths.len() / 2) as f64
    }

    fn dash(&self, path: &Path, travelled: f64, scale: f32) -> Option<Path> {
        let offset = (self.offset + travelled).rem_euclid(self.period) as f32;
        path.dash(&StrokeDash::new(self.lengths.clone(), offset)?, scale)
    }

    fn apply(
        &self,
        path: &Path,
        visible: Rect,
        scale: f32,
        budget: &Budget,
    ) -> Result<Option<Path>, Refusal> {
        // Each contour may walk the whole pattern to find its start.
        let per_segment = WORK_PER_SEGMENT + self.lengths.len() * 4;
        budget.spend(path.len().saturating_mul(per_segment))?;
        // Twice the way through all points is at least the length, closing lines included.
        let at_most = 2.0
            * path.points().array_windows().map(|&[a, b]| distance(wide(a), wide(b))).sum::<f64>();
        if self.count(at_most) <= MANY_DASHES {
            return Ok(self.dash(path, 0.0, scale));
        }
        let (mut all, mut count) = (PathBuilder::new(), 0.0);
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

/// An unbroken stretch of a contour.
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
    scale: f32,
    budget: &Budget,
) -> Result<Vec<Piece>, Refusal> {
    const MAX_STEPS: f64 = 4096.0;
    let mut walk =
        Walk { visible, pieces: Vec::new(), at: [0.0; 2], travelled: 0.0, joined: false };
    let mut start = walk.at;
    for segment in path.segments() {
        let curve = match segment {
            PathSegment::MoveTo(point) => {
                start = wide(point);
                (walk.at, walk.travelled, walk.joined) = (start, 0.0, false);
                continue;
            }
            PathSegment::LineTo(point) => {
                walk.line_to(wide(point));
                continue;
            }
            PathSegment::Close => {
                walk.line_to(start);
                continue;
            }
            PathSegment::QuadTo(control, end) => quad_as_cubic(walk.at, wide(control), wide(end)),
            PathSegment::CubicTo(a, b, end) => [walk.at, wide(a), wide(b), wide(end)],
        };
        let steps = steps_for(curve, 0.05 / f64::from(scale)).min(MAX_STEPS) as u32;
        budget.spend(steps as usize * WORK_PER_SEGMENT / 2)?;
        points_on(curve, steps).for_each(|point| walk.line_to(point));
    }
    Ok(walk.pieces)
}

struct Walk {
    visible: Rect,
    pieces: Vec<Piece>,
    at: Position,
    travelled: f64,
    /// Whether the last piece ends at `at`.
    joined: bool,
}

impl Walk {
    fn line_to(&mut self, end: Position) {
        let start = std::mem::replace(&mut self.at, end);
        let length = distance(start, end);
        if length == 0.0 {
            return;
        }
        let Rect { left, top, right, bottom } = self.visible;
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (axis, sides) in [[left, right], [top, bottom]].into_iter().enumerate() {
            let [a, b] =
                sides.map(|side| (f64::from(side) - start[axis]) / (end[axis] - start[axis]));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        if enter < leave {
            let [[x0, y0], [x1, y1]] =
                [enter, leave].map(|share| between(start, end, share).map(|c| c as f32));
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

fn wide(point: Point) -> Position {
    [point.x, point.y].map(f64::from)
}

fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
