//! The current path. Points advance in user space and are kept in device space.

use ctxd_scene::{FillRule, Path, PathBuilder, Point, Rect, RoundedRect, Shape, Stroke};

use super::turn::Turn;
use crate::error::{CommandError, CommandResult, check_limit};
use crate::limits::MAX_PATH_POINTS;
use crate::matrix::Matrix;

/// A builder that has held more points than this is not kept for the next path.
const MAX_IDLE_POINTS: usize = 16 << 10;

/// A point and its verb.
const POINT_BYTES: usize = size_of::<Point>() + 1;
/// The allocator's headers and padding for a path's two lists.
const PATH_BYTES: usize = 48;

/// The estimated memory that a node with `shape` holds besides its own.
pub fn bytes(shape: &Shape) -> usize {
    let of_path = |path: &Path| PATH_BYTES + size_of_val(path.points()) + path.len();
    match shape {
        Shape::Rect(_) | Shape::RoundedRect(_) => 0,
        Shape::Fill(path, _) | Shape::Stroke(path, Stroke { dash: None, .. }) => of_path(path),
        Shape::Stroke(path, Stroke { dash: Some(dash), .. }) => {
            of_path(path) + PATH_BYTES + size_of_val(&**dash) + size_of_val(&dash.lengths[..])
        }
        Shape::Glyphs(run) => size_of_val(&run.glyphs[..]),
    }
}

#[derive(Default)]
pub struct CurrentPath {
    builder: PathBuilder,
    /// The current point and the start of its subpath.
    pen: Option<(Point, Point)>,
    /// Set after a closed subpath or text. An arc then starts without a line from the current point.
    is_detached: bool,
    /// The last control point, for a smooth curve of the same kind to mirror.
    control: Control,
    /// The whole path, if it is one axis-aligned rectangle.
    only_rectangle: Option<RoundedRect>,
    points: usize,
    /// The most points that `builder` has held. Its memory has been counted up to there.
    counted_points: usize,
    /// The pen in device space, from when the transform changes until it is next needed.
    device_pen: Option<(Point, Point)>,
    last_turn: Turn,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Control {
    #[default]
    None,
    Quadratic(Point),
    Cubic(Point),
}

/// Adds segments to a path, under the current transform.
pub struct Pen<'a> {
    path: &'a mut CurrentPath,
    matrix: &'a Matrix,
}

impl CurrentPath {
    #[inline]
    pub fn pen<'a>(&'a mut self, matrix: &'a Matrix) -> Pen<'a> {
        if self.device_pen.is_some() {
            self.restore_pen(matrix);
        }
        Pen { path: self, matrix }
    }

    #[cold]
    fn restore_pen(&mut self, matrix: &Matrix) {
        let unmap = |point| matrix.unmap(point).unwrap_or_default();
        self.pen = self.device_pen.take().map(|(current, start)| (unmap(current), unmap(start)));
    }

    /// The transform is about to change from `old`, and the current point must stay where it is.
    pub fn before_transform_change(&mut self, old: &Matrix) {
        if let Some((current, start)) = self.pen.take() {
            self.device_pen = Some((old.map(current), old.map(start)));
            self.control = Control::None;
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.points > MAX_IDLE_POINTS {
            (self.builder, self.counted_points) = Default::default();
        }
        self.builder.clear();
        self.pen = None;
        self.is_detached = false;
        self.control = Control::None;
        self.only_rectangle = None;
        self.points = 0;
        self.device_pen = None;
    }

    /// Whether [`Self::take_growth`] has anything to give.
    #[inline]
    pub fn has_grown(&self) -> bool {
        self.points > self.counted_points
    }

    /// How many bytes its memory has grown by since the last call.
    pub fn take_growth(&mut self) -> CommandResult<usize> {
        check_limit(self.points, MAX_PATH_POINTS, "points in one path")?;
        let points = self.points.saturating_sub(self.counted_points);
        self.counted_points += points;
        Ok(points * POINT_BYTES)
    }

    /// `None` if it has no segment.
    pub fn outline(&self) -> CommandResult<Option<Path>> {
        if self.builder.len() < 2 {
            Ok(None)
        } else {
            self.builder.clone().finish().map(Some).ok_or_else(CommandError::overflow)
        }
    }

    /// The shape that a fill or clip covers; `None` if the path has no segment.
    pub fn fill_shape(&self, rule: FillRule) -> CommandResult<Option<Shape>> {
        match self.only_rectangle {
            Some(rectangle) => Ok(Some(rectangle.into())),
            None => Ok(self.outline()?.map(|path| Shape::Fill(path, rule))),
        }
    }
}

impl Pen<'_> {
    pub fn current(&self) -> Option<Point> {
        self.path.pen.map(|(current, _)| current)
    }

    /// The control point of the last curve, which only the very next command may mirror.
    #[inline]
    pub(super) fn take_control(&mut self) -> Control {
        std::mem::take(&mut self.path.control)
    }

    pub fn move_to(&mut self, to: Point) {
        let Point { x, y } = self.matrix.map(to);
        self.path.builder.move_to(x, y);
        self.path.pen = Some((to, to));
        self.path.is_detached = false;
        self.path.points += 1;
    }

    #[inline(always)]
    pub fn line_to(&mut self, to: Point) {
        if self.path.pen.is_none() {
            return self.move_to(to);
        }
        let Point { x, y } = self.matrix.map(to);
        self.path.builder.line_to(x, y);
        self.advance(to, 1);
    }

    /// Sets the current point for text and lines. An arc is not joined to it.
    pub fn move_detached(&mut self, point: Point) {
        self.move_to(point);
        self.path.is_detached = true;
    }

    /// Goes to the start of an arc, by a line unless the current point is detached.
    pub fn join(&mut self, start: Point) {
        if self.path.is_detached { self.move_to(start) } else { self.line_to(start) }
    }

    pub(super) fn quad_to(&mut self, control: Point, to: Point) {
        self.start_at(control);
        let [a, b] = self.matrix.map_all([control, to]);
        self.path.builder.quad_to(a.x, a.y, b.x, b.y);
        self.advance(to, 2);
        self.path.control = Control::Quadratic(control);
    }

    #[inline]
    pub(super) fn smooth_cubic_to(&mut self, first: Point, second: Point, to: Point) {
        self.cubic_to(first, second, to);
        self.path.control = Control::Cubic(second);
    }

    #[inline(always)]
    pub fn cubic_to(&mut self, first: Point, second: Point, to: Point) {
        self.start_at(first);
        let [a, b, c] = self.matrix.map_all([first, second, to]);
        self.path.builder.cubic_to(a.x, a.y, b.x, b.y, c.x, c.y);
        self.advance(to, 3);
    }

    pub(super) fn close(&mut self) {
        if let Some((current, start)) = &mut self.path.pen {
            *current = *start;
            self.path.builder.close();
            self.path.is_detached = true;
        }
    }

    /// Starts a subpath if there is none.
    #[inline]
    fn start_at(&mut self, point: Point) {
        if self.path.pen.is_none() {
            self.move_to(point);
        }
    }

    #[inline]
    fn advance(&mut self, at: Point, points: usize) {
        if let Some((current, _)) = &mut self.path.pen {
            *current = at;
        }
        self.path.points += points;
        self.path.only_rectangle = None;
        self.path.is_detached = false;
    }

    /// The angles of an arc. Most arcs have those of the one before, as all circles do.
    pub(super) fn turn(&mut self, start: f32, sweep: f32, is_large: bool) -> Turn {
        if !self.path.last_turn.is(start, sweep, is_large) {
            self.path.last_turn = Turn::new(start, sweep, is_large);
        }
        self.path.last_turn
    }

    /// Whether the path has no segment yet.
    pub(super) fn is_empty(&self) -> bool {
        self.path.builder.len() < 2
    }

    /// Records that the whole path is this rectangle, which is faster to draw than its outline.
    pub(super) fn mark_as_rectangle(&mut self, rect: Rect, radius: f32) {
        let corners = rect.corners();
        let [from, to] = self.matrix.map_all([corners[0], corners[2]]);
        if self.matrix.is_axis_aligned() && from.is_finite() && to.is_finite() {
            let rect =
                Rect::new(from.x.min(to.x), from.y.min(to.y), from.x.max(to.x), from.y.max(to.y));
            let transform = self.matrix.affine();
            let radii = [[radius * transform.sx.abs(), radius * transform.sy.abs()]; 4];
            self.path.only_rectangle = Some(RoundedRect::new(rect, radii));
        }
    }
}
