//! Operations whose result at one pixel depends only on the same pixel of their inputs.

use ctxd_pixels::decode::Cicp;

use super::color::unit;
use super::{Blend, ContentHash, Hasher, Node, Rect};

/// The operation of a [`NodeKind::ColorFilter`](crate::NodeKind::ColorFilter) node.
#[derive(Clone, Debug)]
pub struct ColorFilter {
    /// What happens to each pixel.
    pub operation: ColorOperation,
    /// The inputs are converted to this space, and the result back to sRGB.
    pub space: Cicp,
    /// Where it applies, transparent pixels included. Nothing is drawn outside.
    pub area: Rect,
}

/// What a [`ColorFilter`] does to a pixel of the node's child. The result is clamped.
#[derive(Clone, Debug)]
pub enum ColorOperation {
    /// Straight RGBA becomes `out[j] = Σ in[i] × matrix[4i + j] + offset[j]`.
    Matrix {
        /// The factors, with one row for each input channel.
        matrix: [f32; 16],
        /// What is added to each output channel.
        offset: [f32; 4],
    },
    /// Each of straight red, green, blue and alpha goes through its own function.
    Transfer([TransferFunction; 4]),
    /// A second input is blended over the child.
    Blend {
        /// How the colours combine where both are present.
        mode: Blend,
        /// The second input.
        top: Node,
    },
    /// Each premultiplied channel, A of the child and B of `second`, becomes `k₀AB + k₁A + k₂B + k₃`.
    Arithmetic {
        /// The four constants.
        k: [f32; 4],
        /// The second input.
        second: Node,
    },
}

/// A function of one channel c, as in SVG's `feComponentTransfer`.
#[derive(Clone, Debug, PartialEq)]
pub enum TransferFunction {
    /// c.
    Identity,
    /// The middle of the step that c lies in, of so many.
    Levels(f32),
    /// `slope × c + intercept`.
    Linear {
        /// The factor.
        slope: f32,
        /// What is added.
        intercept: f32,
    },
    /// `amplitude × c^exponent + offset`.
    Gamma {
        /// The factor.
        amplitude: f32,
        /// The power.
        exponent: f32,
        /// What is added.
        offset: f32,
    },
    /// One value for each of as many equal steps.
    Discrete(Vec<f32>),
    /// Linear between evenly spaced values.
    Table(Vec<f32>),
}

impl ColorFilter {
    /// The node that it reads besides the child.
    pub fn second_input(&self) -> Option<&Node> {
        match &self.operation {
            ColorOperation::Matrix { .. } | ColorOperation::Transfer(_) => None,
            ColorOperation::Blend { top: node, .. }
            | ColorOperation::Arithmetic { second: node, .. } => Some(node),
        }
    }
}

impl TransferFunction {
    /// The result for `c`, unclamped. A list without values leaves `c` as it is.
    #[inline]
    pub fn apply(&self, c: f32) -> f32 {
        match self {
            Self::Identity => c,
            Self::Levels(count) => ((c * count).floor() + 0.5) / count,
            Self::Linear { slope, intercept } => slope * c + intercept,
            Self::Gamma { amplitude, exponent, offset } => amplitude * c.powf(*exponent) + offset,
            Self::Discrete(values) | Self::Table(values) if values.is_empty() => c,
            Self::Discrete(values) => {
                values[((c * values.len() as f32) as usize).min(values.len() - 1)]
            }
            Self::Table(values) => {
                let last = values.len() - 1;
                let place = unit(c) * last as f32;
                let index = (place as usize).min(last);
                let (from, to) = (values[index], values[last.min(index + 1)]);
                from + (to - from) * (place - index as f32)
            }
        }
    }
}

/// The second input is left out, since it is hashed as a child of the node.
impl ContentHash for ColorFilter {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.content(&self.area).plain((self.space.primaries as u8, self.space.transfer as u8));
        hasher.plain(std::mem::discriminant(&self.operation));
        match &self.operation {
            ColorOperation::Matrix { matrix, offset } => hasher.floats(matrix).floats(offset),
            ColorOperation::Transfer(functions) => functions.iter().fold(hasher, Hasher::content),
            ColorOperation::Blend { mode, .. } => hasher.plain(*mode as u8),
            ColorOperation::Arithmetic { k, .. } => hasher.floats(k),
        };
    }
}

impl ContentHash for TransferFunction {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match *self {
            Self::Identity => hasher,
            Self::Levels(count) => hasher.floats(&[count]),
            Self::Linear { slope, intercept } => hasher.floats(&[slope, intercept]),
            Self::Gamma { amplitude, exponent, offset } => {
                hasher.floats(&[amplitude, exponent, offset])
            }
            Self::Discrete(ref values) | Self::Table(ref values) => {
                hasher.plain(values.len()).floats(values)
            }
        };
    }
}
