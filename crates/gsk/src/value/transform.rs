//! Transform lists, simplified as they are read, and the matrices they stand for.

use std::fmt;

use cssparser::Token;
use ctxd_lang::wording::quoted;

use super::number::{join, join_numbers};
use super::rect::Rect;
use crate::report::Class;
use crate::tokens::Tokens;

/// Sixteen numbers in the order of `matrix3d`: each row is where one of x, y, z and w goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix(pub [[f32; 4]; 4]);

impl Matrix {
    const IDENTITY: Self = Self::affine([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    const fn affine([a, b, c, d, e, f]: [f32; 6]) -> Self {
        Self([[a, b, 0.0, 0.0], [c, d, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [e, f, 0.0, 1.0]])
    }

    /// The six numbers of `matrix`, if z and w play no part.
    pub fn as_affine(&self) -> Option<[f32; 6]> {
        let [[a, b, ..], [c, d, ..], _, [e, f, ..]] = self.0;
        Some([a, b, c, d, e, f]).filter(|&numbers| Self::affine(numbers) == *self)
    }

    fn apply(&self, vector: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|column| (0..4).map(|row| vector[row] * self.0[row][column]).sum())
    }

    /// This matrix first, then `outer`.
    pub fn then(&self, outer: &Self) -> Self {
        Self(self.0.map(|row| outer.apply(row)))
    }

    /// The box around the mapped corners of `rect`.
    pub fn map_bounds(&self, rect: Rect) -> Rect {
        if let Some([sx, 0.0, 0.0, sy, dx, dy]) = self.as_affine() {
            return Rect::new(
                rect.x * sx + dx,
                rect.y * sy + dy,
                rect.width * sx,
                rect.height * sy,
            );
        }
        let mapped = rect.corners().map(|[x, y]| self.apply([x, y, 0.0, 1.0]));
        Rect::around(mapped.map(|[x, y, _, w]| [x / w, y / w])).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Translate([f32; 3]),
    Scale([f32; 3]),
    Rotate(f32),
    Rotate3d([f32; 3], f32),
    Skew(f32, f32),
    Perspective(f32),
    Affine([f32; 6]),
    Matrix(Matrix),
}

/// The sine and cosine, exact at multiples of 90°.
fn sin_cos(degrees: f32) -> (f32, f32) {
    match degrees.rem_euclid(360.0) {
        90.0 => (1.0, 0.0),
        180.0 => (0.0, -1.0),
        270.0 => (-1.0, 0.0),
        degrees => {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            (sin as f32, cos as f32)
        }
    }
}

impl Step {
    fn from_function(name: &str, arguments: &[f32]) -> Option<Self> {
        Some(match (name, arguments) {
            ("translate" | "translatex", &[x]) => Self::Translate([x, 0.0, 0.0]),
            ("translatey", &[y]) => Self::Translate([0.0, y, 0.0]),
            ("translatez", &[z]) => Self::Translate([0.0, 0.0, z]),
            ("translate", &[x, y]) => Self::Translate([x, y, 0.0]),
            ("translate3d", &[x, y, z]) => Self::Translate([x, y, z]),
            ("scale", &[factor]) => Self::Scale([factor, factor, 1.0]),
            ("scalex", &[x]) => Self::Scale([x, 1.0, 1.0]),
            ("scaley", &[y]) => Self::Scale([1.0, y, 1.0]),
            ("scalez", &[z]) => Self::Scale([1.0, 1.0, z]),
            ("scale", &[x, y]) => Self::Scale([x, y, 1.0]),
            ("scale3d", &[x, y, z]) => Self::Scale([x, y, z]),
            ("rotate" | "rotatez", &[angle]) | ("rotate3d", &[0.0, 0.0, _, angle]) => {
                Self::Rotate(angle)
            }
            ("rotatex", &[angle]) => Self::Rotate3d([1.0, 0.0, 0.0], angle),
            ("rotatey", &[angle]) => Self::Rotate3d([0.0, 1.0, 0.0], angle),
            ("rotate3d", &[x, y, z, angle]) => Self::Rotate3d([x, y, z], angle),
            ("skew", &[x, y]) => Self::Skew(x, y),
            ("skewx", &[x]) => Self::Skew(x, 0.0),
            ("skewy", &[y]) => Self::Skew(0.0, y),
            ("perspective", &[depth]) => Self::Perspective(depth),
            ("matrix", _) => Self::Affine(arguments.try_into().ok()?),
            ("matrix3d", _) => Self::Matrix(Matrix(arguments.as_chunks().0.try_into().ok()?)),
            _ => return None,
        })
    }

    /// The least and greatest number of arguments of a transform function.
    fn arity(name: &str) -> Option<(usize, usize)> {
        Some(match name {
            "translatex" | "translatey" | "translatez" | "scalex" | "scaley" | "scalez"
            | "perspective" => (1, 1),
            "rotate" | "rotatex" | "rotatey" | "rotatez" | "skewx" | "skewy" => (1, 1),
            "translate" | "scale" => (1, 2),
            "skew" => (2, 2),
            "translate3d" | "scale3d" => (3, 3),
            "rotate3d" => (4, 4),
            "matrix" => (6, 6),
            "matrix3d" => (16, 16),
            _ => return None,
        })
    }

    fn merged_with(self, next: Self) -> Option<Self> {
        match (self, next) {
            (Self::Translate(a), Self::Translate(b)) => {
                Some(Self::Translate([0, 1, 2].map(|i| a[i] + b[i])))
            }
            (Self::Scale(a), Self::Scale(b)) => Some(Self::Scale([0, 1, 2].map(|i| a[i] * b[i]))),
            (Self::Rotate(a), Self::Rotate(b)) => Some(Self::Rotate(a + b)),
            (Self::Perspective(a), Self::Perspective(b)) => Some(Self::Perspective(a + b)),
            _ => None,
        }
    }

    /// With its angle reduced, or `None` if it does nothing.
    fn simplified(self) -> Option<Self> {
        let reduced = |angle: f32| {
            Some(angle.rem_euclid(360.0)).filter(|&angle| angle > 0.0 && angle < 360.0)
        };
        match self {
            Self::Translate([0.0, 0.0, 0.0])
            | Self::Scale([1.0, 1.0, 1.0])
            | Self::Skew(0.0, 0.0) => None,
            Self::Rotate(angle) => reduced(angle).map(Self::Rotate),
            Self::Rotate3d(axis, angle) => reduced(angle).map(|angle| Self::Rotate3d(axis, angle)),
            step => Some(step),
        }
    }

    fn is_3d(&self) -> bool {
        match *self {
            Self::Translate([.., z]) => z != 0.0,
            Self::Scale([.., z]) => z != 1.0,
            Self::Rotate(_) | Self::Skew(..) | Self::Affine(_) => false,
            Self::Rotate3d(..) | Self::Perspective(_) | Self::Matrix(_) => true,
        }
    }

    fn matrix(&self) -> Matrix {
        let mut rows = Matrix::IDENTITY.0;
        match *self {
            Self::Translate(offset) => rows[3][..3].copy_from_slice(&offset),
            Self::Scale(factors) => (0..3).for_each(|axis| rows[axis][axis] = factors[axis]),
            Self::Perspective(depth) => rows[2][3] = if depth == 0.0 { 0.0 } else { -1.0 / depth },
            Self::Rotate(angle) => {
                let (sin, cos) = sin_cos(angle);
                return Matrix::affine([cos, sin, -sin, cos, 0.0, 0.0]);
            }
            Self::Rotate3d(axis, angle) => {
                let length = axis[0].hypot(axis[1]).hypot(axis[2]);
                let [x, y, z] = axis.map(|component| component / length);
                let (sin, cos) = sin_cos(angle);
                let rest = 1.0 - cos;
                rows[0] = [cos + x * x * rest, x * y * rest + z * sin, x * z * rest - y * sin, 0.0];
                rows[1] = [x * y * rest - z * sin, cos + y * y * rest, y * z * rest + x * sin, 0.0];
                rows[2] = [x * z * rest + y * sin, y * z * rest - x * sin, cos + z * z * rest, 0.0];
            }
            Self::Skew(x, y) => {
                let [x, y] = [x, y].map(|angle| f64::from(angle).to_radians().tan() as f32);
                return Matrix::affine([1.0, y, x, 1.0, 0.0, 0.0]);
            }
            Self::Affine(numbers) => return Matrix::affine(numbers),
            Self::Matrix(matrix) => return matrix,
        }
        Matrix(rows)
    }

    fn to_text(self, after_3d: bool) -> String {
        let call =
            |name: &str, arguments: &[f32]| format!("{name}({})", join_numbers(arguments, ", "));
        match self {
            Self::Translate([x, y, 0.0]) => call("translate", &[x, y]),
            Self::Translate(offset) => call("translate3d", &offset),
            Self::Scale([x, y, 1.0]) if x == y => call("scale", &[x]),
            Self::Scale([x, y, 1.0]) => call("scale", &[x, y]),
            Self::Scale(factors) => call("scale3d", &factors),
            Self::Rotate(angle) => call("rotate", &[angle]),
            Self::Rotate3d([x, y, z], angle) => call("rotate3d", &[x, y, z, angle]),
            Self::Skew(x, 0.0) => call("skewX", &[x]),
            Self::Skew(0.0, y) => call("skewY", &[y]),
            Self::Skew(x, y) => call("skew", &[x, y]),
            Self::Perspective(depth) => call("perspective", &[depth]),
            Self::Affine(numbers) if !after_3d => call("matrix", &numbers),
            Self::Affine(_) | Self::Matrix(_) => call("matrix3d", self.matrix().0.as_flattened()),
        }
    }
}

/// Steps in the order written: the last acts on the child first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transform(Vec<Step>);

impl Transform {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        let mut transform = Self::default();
        if tokens.eat_word("none") {
            return Some(transform);
        }
        if !matches!(tokens.peek(), Some(Token::Function(_))) {
            return tokens.expected("a transform, such as `translate(10, 20)`");
        }
        while let Some(Token::Function(name)) = tokens.peek() {
            let name = name.to_ascii_lowercase();
            let Some((least, most)) = Step::arity(&name) else {
                return tokens.fail(Class::Syntax, format!("unknown transform {}", quoted(&name)));
            };
            let arguments = tokens.function(|tokens| {
                let mut arguments = vec![tokens.number()?];
                while arguments.len() < least || (arguments.len() < most && !tokens.at_end()) {
                    tokens.comma()?;
                    arguments.push(tokens.number()?);
                }
                Some(arguments)
            })?;
            transform.push(Step::from_function(&name, &arguments)?);
            tokens.spend(1)?;
        }
        Some(transform)
    }

    fn push(&mut self, step: Step) {
        let merged = self.0.last().and_then(|last| last.merged_with(step));
        if merged.is_some() {
            self.0.pop();
        }
        self.0.extend(merged.unwrap_or(step).simplified());
    }

    pub fn step_count(&self) -> usize {
        self.0.len()
    }

    pub fn matrix(&self) -> Matrix {
        self.0.iter().fold(Matrix::IDENTITY, |outer, step| step.matrix().then(&outer))
    }

    /// The same transform as one `matrix3d`, which is how a colour matrix prints.
    pub fn collapsed(&self) -> Self {
        Self(
            Some(self.matrix())
                .filter(|matrix| *matrix != Matrix::IDENTITY)
                .map(Step::Matrix)
                .into_iter()
                .collect(),
        )
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("none");
        }
        let first_3d = self.0.iter().position(Step::is_3d).unwrap_or(usize::MAX);
        f.write_str(&join(
            self.0.iter().enumerate().map(|(index, step)| step.to_text(index > first_3d)),
            " ",
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Transform {
        Transform::parse(&mut Tokens::new(text)).unwrap()
    }

    #[test]
    fn neighbours_merge_and_identity_steps_vanish() {
        for (written, canonical) in [
            ("translate(1, 2) translateX(3) scale(1) translateZ(0)", "translate(4, 2)"),
            ("scale(2) translate(1) translate(-1) scaleY(3)", "scale(2, 6)"),
            ("rotate(-90) rotate3d(0, 0, 5, 100)", "rotate(10)"),
            ("rotate(180) rotateZ(180) skew(0, 0)", "none"),
            (
                "perspective(10) perspective(5) ROTATEX(-10)",
                "perspective(15) rotate3d(1, 0, 0, 350)",
            ),
            ("skew(10, 0) matrix(1, 2, 3, 4, 5, 6)", "skewX(10) matrix(1, 2, 3, 4, 5, 6)"),
            (
                "scaleZ(2) matrix(1, 2, 3, 4, 5, 6)",
                "scale3d(1, 1, 2) matrix3d(1, 2, 0, 0, 3, 4, 0, 0, 0, 0, 1, 0, 5, 6, 0, 1)",
            ),
        ] {
            assert_eq!(parse(written).to_string(), canonical);
        }
    }

    #[test]
    fn the_last_step_acts_first() {
        assert_eq!(
            parse("translate(10, 0) rotate(90)").matrix().apply([1.0, 0.0, 0.0, 1.0]),
            [10.0, 1.0, 0.0, 1.0]
        );
        assert_eq!(
            parse("perspective(4) rotateY(90)").matrix().apply([2.0, 0.0, 0.0, 1.0]),
            [0.0, 0.0, -2.0, 1.5]
        );
    }
}
