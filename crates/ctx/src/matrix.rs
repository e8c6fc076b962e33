//! The current transform, which nine numbers can give a perspective.

use ctxd_scene::{Point, Projection, Transform};

/// The last row of a matrix without perspective.
const AFFINE_ROW: [f32; 3] = [0.0, 0.0, 1.0];

/// A 3x3 matrix, row by row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix([[f32; 3]; 3]);

impl Matrix {
    pub const IDENTITY: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], AFFINE_ROW]);

    pub fn from_rows([a, b, c, d, e, f, g, h, i]: [f32; 9]) -> Self {
        Self([[a, b, c], [d, e, f], [g, h, i]])
    }

    /// The matrix that applies `inner` first, and then this one. `None` if that overflows.
    pub fn multiply(&self, inner: &Self) -> Option<Self> {
        let [x, y, w] = inner.0;
        let product = self.0.map(|[a, b, c]| {
            std::array::from_fn(|column| a * x[column] + b * y[column] + c * w[column])
        });
        product.as_flattened().iter().all(|number| number.is_finite()).then_some(Self(product))
    }

    #[inline(always)]
    pub fn map(&self, point: Point) -> Point {
        self.map_all([point])[0]
    }

    #[inline(always)]
    pub fn map_all<const COUNT: usize>(&self, mut points: [Point; COUNT]) -> [Point; COUNT] {
        let is_affine = self.0[2] == AFFINE_ROW;
        for point in &mut points {
            let row = |[a, b, c]: [f32; 3]| a * point.x + b * point.y + c;
            let (x, y) = (row(self.0[0]), row(self.0[1]));
            *point = match is_affine {
                true => Point::from_xy(x, y),
                false => Point::from_xy(x / row(self.0[2]), y / row(self.0[2])),
            };
        }
        points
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

    /// The affine approximation at `point`. It is exact if the matrix has no perspective.
    pub fn affine_at(&self, point: Point) -> Transform {
        let [[a, b, c], [d, e, f], [g, h, i]] = self.0;
        if self.0[2] == AFFINE_ROW {
            return Transform::from_row(a, d, b, e, c, f);
        }
        let Point { x, y } = self.map(point);
        let w = g * point.x + h * point.y + i;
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

    /// The affine approximation at the origin, which line widths and gradients use.
    pub fn affine(&self) -> Transform {
        self.affine_at(Point::zero())
    }

    /// `None` if it has no perspective. All nine numbers can be negated without moving any point, so
    /// the side of the horizon that counts as in front is that of `point`.
    pub fn projection(&self, point: Point) -> Option<Projection> {
        let [g, h, i] = self.0[2];
        let sign = if g * point.x + h * point.y + i < 0.0 { -1.0 } else { 1.0 };
        let rows = self.0.map(|row| row.map(|number| f64::from(number) * sign));
        ([g, h] != [0.0; 2]).then_some(Projection(rows))
    }

    /// Whether axis-aligned rectangles stay axis-aligned.
    pub fn is_axis_aligned(&self) -> bool {
        self.0[0][1] == 0.0 && self.0[1][0] == 0.0 && self.0[2] == AFFINE_ROW
    }
}

impl From<Transform> for Matrix {
    fn from(Transform { sx, kx, ky, sy, tx, ty }: Transform) -> Self {
        Self([[sx, kx, tx], [ky, sy, ty], AFFINE_ROW])
    }
}

/// The factor by which `transform` scales, if that is the same in every direction.
pub fn uniform_scale(Transform { sx, kx, ky, sy, .. }: Transform) -> Option<f32> {
    let scale = if ky == 0.0 { sx.abs() } else { sx.hypot(ky) };
    let near_zero = |a: f32, b: f32| a.abs() + b.abs() <= scale * 1e-5;
    (near_zero(sx - sy, kx + ky) || near_zero(sx + sy, kx - ky)).then_some(scale)
}

/// Works in `f64`, because tiny-skia's inverse fails for very small or large scales.
pub fn invert(transform: Transform) -> Option<Transform> {
    let Transform { sx, kx, ky, sy, tx, ty } = transform;
    let inverse = kurbo::Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from)).inverse();
    let [sx, ky, kx, sy, tx, ty] = inverse.as_coeffs().map(|number| number as f32);
    Some(Transform::from_row(sx, ky, kx, sy, tx, ty)).filter(Transform::is_finite)
}
