//! The plane in perspective.

use super::{ContentHash, Hasher, Rect, Transform};

/// `a x + b y + c`, as `[a, b, c]`.
pub type Linear = [f64; 3];

/// A projective transform. Its rows give X, Y and W of a point, which goes to (X / W, Y / W).
/// Points where W is not positive are behind the viewer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection(pub [Linear; 3]);

/// A smaller W would enlarge things more than a million times.
const MIN_W: f64 = 1e-6;

#[inline]
fn value([a, b, c]: Linear, [x, y]: [f64; 2]) -> f64 {
    a * x + b * y + c
}

impl Projection {
    /// The same as a plain transform, if it has no perspective.
    pub fn as_affine(&self) -> Option<Transform> {
        let [x, y, [0.0, 0.0, w]] = self.0 else { return None };
        let [[sx, kx, tx], [ky, sy, ty]] = [x, y].map(|row| row.map(|n| (n / w) as f32));
        (w >= MIN_W).then(|| Transform::from_row(sx, ky, kx, sy, tx, ty))
    }

    /// This, and then `transform`.
    pub fn then(&self, transform: Transform) -> Self {
        let Transform { sx, kx, tx, ky, sy, ty } = transform;
        Self([self.sum([sx, kx, tx]), self.sum([ky, sy, ty]), self.0[2]])
    }

    /// `None` if it collapses the plane.
    pub fn inverse(&self) -> Option<Self> {
        let at = |row: usize, column: usize| self.0[row % 3][column % 3];
        let cofactor = |r: usize, c: usize| {
            at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1)
        };
        let determinant: f64 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
        let rows = [0, 1, 2].map(|row| [0, 1, 2].map(|column| cofactor(column, row) / determinant));
        rows.as_flattened().iter().all(|number| number.is_finite()).then_some(Self(rows))
    }

    /// Where a point goes, and the derivatives of that by x and by y. `None` behind the viewer.
    #[inline]
    pub fn map(&self, point: [f64; 2]) -> Option<([f64; 2], [[f64; 2]; 2])> {
        let [x, y, w] = self.0;
        let inverse_w = 1.0 / value(w, point);
        let place = [value(x, point) * inverse_w, value(y, point) * inverse_w];
        let step =
            |i: usize| [(x[i] - place[0] * w[i]) * inverse_w, (y[i] - place[1] * w[i]) * inverse_w];
        (inverse_w > 0.0 && inverse_w.is_finite()).then(|| (place, [step(0), step(1)]))
    }

    /// A box around what can be seen of `rect`, once projected.
    pub fn bounds(&self, rect: Rect) -> Rect {
        let corners = self.in_front(rect).0.into_iter().filter_map(|corner| self.map(corner));
        ConvexPolygon(corners.map(|(place, _)| place).collect()).bounds()
    }

    /// The part of `rect` that lands inside `view`.
    pub fn visible_part(&self, rect: Rect, view: Rect) -> ConvexPolygon {
        let sides = [
            [1.0, 0.0, -view.left],
            [-1.0, 0.0, view.right],
            [0.0, 1.0, -view.top],
            [0.0, -1.0, view.bottom],
        ];
        sides.into_iter().fold(self.in_front(rect), |part, side| part.cut(self.sum(side)))
    }

    fn in_front(&self, rect: Rect) -> ConvexPolygon {
        let [a, b, c] = self.0[2];
        ConvexPolygon::from(rect).cut([a, b, c - MIN_W])
    }

    /// A linear combination of the rows X, Y and W.
    fn sum(&self, shares: [f32; 3]) -> Linear {
        [0, 1, 2].map(|term| (0..3).map(|row| f64::from(shares[row]) * self.0[row][term]).sum())
    }
}

impl From<Transform> for Projection {
    fn from(Transform { sx, kx, tx, ky, sy, ty }: Transform) -> Self {
        Self([[sx, kx, tx], [ky, sy, ty], [0.0, 0.0, 1.0]].map(|row| row.map(f64::from)))
    }
}

impl ContentHash for Projection {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(self.0.map(|row| row.map(f64::to_bits)));
    }
}

/// The corners of a convex polygon.
#[derive(Clone, Debug, PartialEq)]
pub struct ConvexPolygon(pub Vec<[f64; 2]>);

impl ConvexPolygon {
    /// The part where `side` is not negative.
    pub fn cut(&self, side: Linear) -> Self {
        let mut corners = Vec::new();
        for (&from, &to) in self.0.iter().zip(self.0.iter().cycle().skip(1)) {
            let (here, there) = (value(side, from), value(side, to));
            if here >= 0.0 {
                corners.push(from);
            }
            if here * there < 0.0 {
                corners.push(
                    [0, 1].map(|axis| (from[axis] * there - to[axis] * here) / (there - here)),
                );
            }
        }
        Self(corners)
    }

    /// The bounding box, cut to [`Rect::EVERYTHING`].
    pub fn bounds(&self) -> Rect {
        let boxes = self.0.iter().map(|&[x, y]| Rect::new(x as f32, y as f32, x as f32, y as f32));
        let around = |a: Rect, b: Rect| {
            Rect::new(
                a.left.min(b.left),
                a.top.min(b.top),
                a.right.max(b.right),
                a.bottom.max(b.bottom),
            )
        };
        boxes.reduce(around).unwrap_or_default().intersect(Rect::EVERYTHING)
    }
}

impl From<Rect> for ConvexPolygon {
    fn from(rect: Rect) -> Self {
        Self(rect.corners().map(|corner| [corner.x.into(), corner.y.into()]).into())
    }
}
