//! The current transform, which nine numbers can give a perspective.

use ctxd_scene::{Point, Transform};

const FLAT: [f32; 3] = [0.0, 0.0, 1.0];

/// Row by row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix([[f32; 3]; 3]);

impl Matrix {
    pub const IDENTITY: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], FLAT]);

    pub fn from_rows([a, b, c, d, e, f, g, h, i]: [f32; 9]) -> Self {
        Self([[a, b, c], [d, e, f], [g, h, i]])
    }

    /// `inner`, and then this. `None` if that overflows.
    pub fn times(&self, inner: &Self) -> Option<Self> {
        let [x, y, w] = inner.0;
        let product = self.0.map(|[a, b, c]| {
            std::array::from_fn(|column| a * x[column] + b * y[column] + c * w[column])
        });
        product.as_flattened().iter().all(|number| number.is_finite()).then_some(Self(product))
    }

    #[inline]
    pub fn map(&self, Point { x, y }: Point) -> Point {
        let row = |index: usize| self.0[index][0] * x + self.0[index][1] * y + self.0[index][2];
        if self.0[2] == FLAT {
            Point::from_xy(row(0), row(1))
        } else {
            Point::from_xy(row(0) / row(2), row(1) / row(2))
        }
    }

    /// The point that maps to `device`, if just one does.
    pub fn unmap(&self, device: Point) -> Option<Point> {
        let [x_row, y_row, w_row] = self.0.map(|row| row.map(f64::from));
        let equation = |row: [f64; 3], target: f32| {
            [0, 1, 2].map(|index| row[index] - f64::from(target) * w_row[index])
        };
        let ([a, b, c], [d, e, f]) = (equation(x_row, device.x), equation(y_row, device.y));
        let determinant = a * e - b * d;
        let point = Point::from_xy(
            ((b * f - c * e) / determinant) as f32,
            ((c * d - a * f) / determinant) as f32,
        );
        point.is_finite().then_some(point)
    }

    /// The affine transform that agrees with it around `point`; without perspective, everywhere.
    pub fn near(&self, point: Point) -> Transform {
        let [[a, b, c], [d, e, f], [g, h, i]] = self.0;
        if self.0[2] == FLAT {
            return Transform::from_row(a, d, b, e, c, f);
        }
        let (Point { x, y }, w) = (self.map(point), g * point.x + h * point.y + i);
        Transform::from_row(
            (a - x * g) / w,
            (d - y * g) / w,
            (b - x * h) / w,
            (e - y * h) / w,
            x,
            y,
        )
        .pre_translate(-point.x, -point.y)
    }

    /// What widths and sources follow.
    pub fn affine(&self) -> Transform {
        self.near(Point::zero())
    }

    /// Whether upright rectangles stay upright.
    pub fn is_upright(&self) -> bool {
        self.0[0][1] == 0.0 && self.0[1][0] == 0.0 && self.0[2] == FLAT
    }
}

impl From<Transform> for Matrix {
    fn from(Transform { sx, kx, ky, sy, tx, ty }: Transform) -> Self {
        Self([[sx, kx, tx], [ky, sy, ty], FLAT])
    }
}

/// The factor by which `transform` scales, if that is the same in every direction.
pub fn uniform_scale(Transform { sx, kx, ky, sy, .. }: Transform) -> Option<f32> {
    let scale = if ky == 0.0 { sx.abs() } else { sx.hypot(ky) };
    let near_zero = |a: f32, b: f32| a.abs() + b.abs() <= scale * 1e-5;
    (near_zero(sx - sy, kx + ky) || near_zero(sx + sy, kx - ky)).then_some(scale)
}

/// Unlike tiny-skia's, this one minds neither a tiny nor a huge scale.
pub fn invert(transform: Transform) -> Option<Transform> {
    let Transform { sx, kx, ky, sy, tx, ty } = transform;
    let inverse = kurbo::Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from)).inverse();
    let [sx, ky, kx, sy, tx, ty] = inverse.as_coeffs().map(|number| number as f32);
    Some(Transform::from_row(sx, ky, kx, sy, tx, ty)).filter(Transform::is_finite)
}
