//! The current path. Points arrive in user space and are kept in device space.

use ctxd_protocol::ctx::Op;
use ctxd_scene::{FillRule, Path, PathBuilder, Point, Rect, RoundedRect, Shape};

use super::fault::{Fault, Outcome};
use super::matrix::Matrix;
use super::{arc, limits};

/// A builder that has held more points than this is not kept for the next path.
const MAX_IDLE_POINTS: usize = 16 << 10;

#[derive(Default)]
pub struct CurrentPath {
    builder: PathBuilder,
    /// The current point and the start of its subpath.
    pen: Option<(Point, Point)>,
    /// A closed subpath or text left the pen here, and an arc is not joined to it.
    is_lifted: bool,
    /// The last control point, for a smooth curve of the same kind to mirror.
    control: Control,
    /// The whole path, if it is one upright rectangle.
    only_rectangle: Option<RoundedRect>,
    points: usize,
    counted_points: usize,
    /// The pen in device space, from when the transform changes until it is next needed.
    parked: Option<(Point, Point)>,
}

#[derive(Clone, Copy, Default)]
enum Control {
    #[default]
    None,
    Quadratic(Point),
    Cubic(Point),
}

/// A path and the transform under which it grows.
pub struct Pen<'a> {
    path: &'a mut CurrentPath,
    matrix: &'a Matrix,
}

impl CurrentPath {
    #[inline]
    pub fn pen<'a>(&'a mut self, matrix: &'a Matrix) -> Pen<'a> {
        if let Some((current, start)) = self.parked.take() {
            self.pen = Some((
                matrix.unmap(current).unwrap_or_default(),
                matrix.unmap(start).unwrap_or_default(),
            ));
        }
        Pen { path: self, matrix }
    }

    /// The transform is about to change from `old`, and the current point must stay where it is.
    pub fn leave_transform(&mut self, old: &Matrix) {
        if let Some((current, start)) = self.pen.take() {
            (self.parked, self.control) = (Some((old.map(current), old.map(start))), Control::None);
        }
    }

    pub fn clear(&mut self) {
        let mut builder = std::mem::take(&mut self.builder);
        builder.clear();
        *self = if self.points > MAX_IDLE_POINTS {
            Self::default()
        } else {
            Self { builder, ..Self::default() }
        };
    }

    /// The memory that it holds, about.
    pub fn bytes(&self) -> usize {
        self.points * (size_of::<Point>() + 1)
    }

    /// How far [`Self::bytes`] has grown since the last call.
    #[inline]
    pub fn take_growth(&mut self) -> Outcome<usize> {
        super::fault::within(self.points, limits::MAX_PATH_POINTS, "points in one path")?;
        Ok((self.points - std::mem::replace(&mut self.counted_points, self.points))
            * (size_of::<Point>() + 1))
    }

    /// `None` if it has no segment.
    pub fn outline(&self) -> Outcome<Option<Path>> {
        if self.builder.len() < 2 {
            Ok(None)
        } else {
            self.builder.clone().finish().map(Some).ok_or_else(Fault::overflow)
        }
    }

    pub fn inside(&self, rule: FillRule) -> Outcome<Option<Shape>> {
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

    /// Runs a path command.
    #[inline]
    pub fn run(&mut self, op: Op, numbers: &[f32; 9]) -> Outcome {
        use Op::*;
        let current = self.current().unwrap_or_default();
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
        let mirrored = match (std::mem::take(&mut self.path.control), op) {
            (Control::Cubic(control), SmoothTo | RelSmoothTo)
            | (Control::Quadratic(control), SmoothQuadTo | RelSmoothQuadTo) => {
                current + (current - control)
            }
            _ => current,
        };
        let [a, b, c, d, e, f, ..] = *numbers;
        match op {
            MoveTo | RelMoveTo => self.move_to(point(0)),
            LineTo | RelLineTo => self.line_to(point(0)),
            HorLineTo => self.line_to(Point::from_xy(a, current.y)),
            VerLineTo => self.line_to(Point::from_xy(current.x, a)),
            RelHorLineTo => self.line_to(Point::from_xy(current.x + a, current.y)),
            RelVerLineTo => self.line_to(Point::from_xy(current.x, current.y + a)),
            CurveTo | RelCurveTo => self.smooth_cubic_to(point(0), point(2), point(4)),
            SmoothTo | RelSmoothTo => self.smooth_cubic_to(mirrored, point(0), point(2)),
            QuadTo | RelQuadTo => self.quad_to(point(0), point(2)),
            SmoothQuadTo | RelSmoothQuadTo => self.quad_to(mirrored, point(0)),
            Arc => arc::circular(self, point(0), radius(c)?, d, e, f != 0.0),
            ArcTo | RelArcTo => arc::tangent(self, point(0), point(2), radius(e)?),
            SvgArcTo | RelSvgArcTo => {
                arc::elliptical(self, [a, b], c, d != 0.0, e != 0.0, point(5))
            }
            RoundRectangle => self.rectangle(Rect::from_xywh(a, b, c, d), radius(e)?),
            Rectangle => self.rectangle(Rect::from_xywh(a, b, c, d), 0.0),
            _ => self.close(),
        }
        Ok(())
    }

    #[inline]
    pub fn move_to(&mut self, to: Point) {
        let Point { x, y } = self.matrix.map(to);
        self.path.builder.move_to(x, y);
        (self.path.pen, self.path.is_lifted) = (Some((to, to)), false);
        self.path.points += 1;
    }

    #[inline]
    pub fn line_to(&mut self, to: Point) {
        if self.path.pen.is_none() {
            return self.move_to(to);
        }
        let Point { x, y } = self.matrix.map(to);
        self.path.builder.line_to(x, y);
        self.arrive(to, 1);
    }

    /// Moves, but only so that text and lines go on from there.
    pub fn hover_at(&mut self, point: Point) {
        self.move_to(point);
        self.path.is_lifted = true;
    }

    /// Goes to the start of an arc, by a line unless the pen is lifted.
    pub fn join(&mut self, start: Point) {
        if self.path.is_lifted { self.move_to(start) } else { self.line_to(start) }
    }

    fn quad_to(&mut self, control: Point, to: Point) {
        self.start_at(control);
        let [a, b] = [control, to].map(|point| self.matrix.map(point));
        self.path.builder.quad_to(a.x, a.y, b.x, b.y);
        self.arrive(to, 2);
        self.path.control = Control::Quadratic(control);
    }

    #[inline]
    fn smooth_cubic_to(&mut self, first: Point, second: Point, to: Point) {
        self.cubic_to(first, second, to);
        self.path.control = Control::Cubic(second);
    }

    #[inline]
    pub fn cubic_to(&mut self, first: Point, second: Point, to: Point) {
        self.start_at(first);
        let [a, b, c] = [first, second, to].map(|point| self.matrix.map(point));
        self.path.builder.cubic_to(a.x, a.y, b.x, b.y, c.x, c.y);
        self.arrive(to, 3);
    }

    fn close(&mut self) {
        if let Some((current, start)) = &mut self.path.pen {
            *current = *start;
            self.path.builder.close();
            self.path.is_lifted = true;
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
    fn arrive(&mut self, at: Point, points: usize) {
        if let Some((current, _)) = &mut self.path.pen {
            *current = at;
        }
        self.path.points += points;
        (self.path.only_rectangle, self.path.is_lifted) = (None, false);
    }

    /// Its width and height may be negative, which turns it the other way.
    fn rectangle(&mut self, rect: Rect, radius: f32) {
        let is_alone = self.path.builder.len() < 2;
        let corners = rect.corners();
        let radius = radius.min(rect.width().abs() / 2.0).min(rect.height().abs() / 2.0);
        if radius > 0.0 {
            arc::rounded_outline(self, rect, radius);
        } else {
            self.move_to(corners[0]);
            corners[1..].iter().for_each(|&corner| self.line_to(corner));
        }
        self.close();
        let [from, to] = [corners[0], corners[2]].map(|corner| self.matrix.map(corner));
        if is_alone && self.matrix.is_upright() && from.is_finite() && to.is_finite() {
            let rect =
                Rect::new(from.x.min(to.x), from.y.min(to.y), from.x.max(to.x), from.y.max(to.y));
            let transform = self.matrix.affine();
            let radii = [[radius * transform.sx.abs(), radius * transform.sy.abs()]; 4];
            self.path.only_rectangle = Some(RoundedRect::new(rect, radii));
        }
    }
}

fn radius(number: f32) -> Outcome<f32> {
    if number >= 0.0 { Ok(number) } else { Err(Fault::Error("a radius cannot be negative".into())) }
}
