//! Turns any bytes into geometry of the kinds that break rasterizers. The fuzz target uses it too.

use std::f32::consts::FRAC_PI_2;

use ctxd_pixels::Size;
use ctxd_scene::{
    Color, FillRule, Gradient, GradientKind, LineCap, LineJoin, Node, PathBuilder, Point, Rect,
    Shape, Spread, Stop, Stroke, Transform,
};

/// One white shape on a transparent picture.
#[derive(Debug)]
pub struct Case {
    pub size: Size,
    pub figure: Figure,
    pub transform: Transform,
    pub usage: Usage,
}

#[derive(Debug)]
pub enum Figure {
    /// Left, top, right and bottom.
    Rect([f32; 4]),
    Fill(Vec<Vec<[f32; 2]>>, FillRule),
    /// A line through the points, and whether it is closed.
    Stroke(Vec<[f32; 2]>, bool, Stroke),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    Solid,
    Clip,
    Gradient,
}

impl Case {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut choices =
            Choices { bytes: bytes.iter(), size: Size::new(0, 0), points: Vec::new() };
        // Large coordinates have coarser floats, so some pictures are long.
        let (width, height) = choices.pick(&[(48, 48), (48, 48), (61, 35), (528, 16), (16, 528)]);
        let size = Size::new(width, height);
        choices.size = size;
        let usage = choices.pick(&[Usage::Solid, Usage::Solid, Usage::Clip, Usage::Gradient]);
        Self { size, usage, transform: choices.transform(), figure: choices.figure() }
    }

    pub fn scene(&self) -> Node {
        let path = |contours: &[Vec<[f32; 2]>], is_closed: bool| {
            let mut path = PathBuilder::new();
            for contour in contours {
                path.move_to(contour[0][0], contour[0][1]);
                contour[1..].iter().for_each(|&[x, y]| path.line_to(x, y));
                if is_closed {
                    path.close();
                }
            }
            path.finish().unwrap()
        };
        let shape = match &self.figure {
            &Figure::Rect([left, top, right, bottom]) => Rect::new(left, top, right, bottom).into(),
            Figure::Fill(contours, rule) => Shape::Fill(path(contours, false), *rule),
            Figure::Stroke(points, is_closed, stroke) => {
                Shape::Stroke(path(std::slice::from_ref(points), *is_closed), stroke.clone())
            }
        };
        let node = match self.usage {
            Usage::Solid => Node::fill(shape, Color::WHITE),
            Usage::Clip => {
                Node::fill(Rect::new(-2000.0, -2000.0, 2000.0, 2000.0), Color::WHITE).clipped(shape)
            }
            Usage::Gradient => Node::fill(shape, white_gradient()),
        };
        node.transformed(self.transform)
    }
}

fn white_gradient() -> Gradient {
    Gradient {
        kind: GradientKind::Linear { start: Point::zero(), end: Point::from_xy(50.0, 20.0) },
        stops: [0.0, 1.0].map(|offset| Stop { offset, color: Color::WHITE }).into(),
        spread: Spread::Pad,
        premultiplied: false,
        transform: Transform::identity(),
    }
}

/// Makes each choice from the next byte, or from 0 once there are none.
struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    size: Size,
    /// All points so far.
    points: Vec<[f32; 2]>,
}

impl Choices<'_> {
    fn below(&mut self, end: usize) -> usize {
        usize::from(*self.bytes.next().unwrap_or(&0)) % end
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// From 0 to 1.
    fn fraction(&mut self) -> f32 {
        (self.below(256) * 256 + self.below(256)) as f32 / 65_535.0
    }

    /// From 1e-7 to 1e-2, of either sign.
    fn tiny(&mut self) -> f32 {
        10_f32.powf(-7.0 + 5.0 * self.fraction()) * self.pick(&[1.0, -1.0])
    }

    /// None, or nearly a whole number of right angles about a point in the picture.
    fn transform(&mut self) -> Transform {
        if self.below(4) > 0 {
            return Transform::identity();
        }
        let angle =
            self.pick(&[0.0, 1.0, 2.0, 3.0]) * FRAC_PI_2 + self.tiny() * self.pick(&[0.0, 1.0]);
        let (sine, cosine) = angle.sin_cos();
        let centre = self.pick(&[8.0, 12.0, 24.0]);
        Transform::from_row(cosine, sine, -sine, cosine, centre, centre)
            .pre_translate(-centre, -centre)
    }

    fn figure(&mut self) -> Figure {
        match self.below(8) {
            0 => {
                let [[x0, y0], [x1, y1]] = [self.point(), self.point()];
                Figure::Rect([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)])
            }
            1..=3 => {
                let stroke = Stroke {
                    cap: self.pick(&[LineCap::Butt, LineCap::Square, LineCap::Round]),
                    join: self.pick(&[LineJoin::Miter, LineJoin::Bevel, LineJoin::Round]),
                    ..Stroke::new(self.pick(&[0.01, 0.3, 1.0, 2.0, 3.7, 8.0]))
                };
                let is_closed = self.below(3) == 0;
                Figure::Stroke(self.contour(2), is_closed, stroke)
            }
            _ => {
                let rule = self.pick(&[FillRule::Winding, FillRule::EvenOdd]);
                let count = self.pick(&[1, 1, 2, 3]);
                Figure::Fill((0..count).map(|_| self.contour(3)).collect(), rule)
            }
        }
    }

    fn contour(&mut self, least_points: usize) -> Vec<[f32; 2]> {
        (0..least_points + self.below(5)).map(|_| self.point()).collect()
    }

    fn point(&mut self) -> [f32; 2] {
        let mut point =
            [self.size.width, self.size.height].map(|side| self.coordinate(side as f32));
        if let Some(&last) = self.points.last() {
            let axis = self.below(2);
            let earlier = self.below(self.points.len());
            let earlier = self.points[earlier];
            match self.below(12) {
                // Vertical or horizontal, and nearly so by an offset or by an angle.
                0 => point[axis] = last[axis],
                1..=3 => point[axis] = last[axis] + self.tiny(),
                4 => point[axis] = last[axis] + self.tiny() * (point[1 - axis] - last[1 - axis]),
                // Repeated points, and slivers.
                5 => point = earlier,
                6 => point = earlier.map(|coordinate| coordinate + self.tiny()),
                _ => {}
            }
        }
        self.points.push(point);
        point
    }

    fn coordinate(&mut self, side: f32) -> f32 {
        let anywhere = self.fraction() * (side + 16.0) - 8.0;
        let grid = self.pick(&[0.5, 1.0, 4.0, 4.0, 16.0]);
        let on_grid = (anywhere / grid).round() * grid;
        match self.below(24) {
            0 => self.pick(&[1e3, -1e3, 1e5, -1e5, 1e7, -1e7, 1e9, -1e9]) * (0.5 + self.fraction()),
            1..=7 => on_grid,
            8..=13 => on_grid + self.tiny(),
            14 => on_grid.next_up(),
            15 => on_grid.next_down(),
            _ => anywhere,
        }
    }
}
