//! Operations whose result at one pixel depends on other pixels of their child.

use super::{Color, ContentHash, Hasher, Rect};

#[derive(Clone, Debug)]
pub enum Effect {
    /// A Gaussian blur; `sigma` is in the node's units.
    Blur { sigma: f32 },
    /// The child's alpha, blurred and tinted. The child itself is not drawn.
    Shadow { sigma: f32, color: Color },
}

impl Effect {
    /// A box around the result, given one around the child.
    pub fn bounds(&self, child: Rect) -> Rect {
        match *self {
            _ if child.is_empty() => Rect::EMPTY,
            Self::Blur { sigma } | Self::Shadow { sigma, .. } => {
                let reach = 3.0 * sigma.max(0.0);
                child.outset(reach, reach)
            }
        }
    }
}

impl ContentHash for Effect {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Blur { sigma } => hasher.floats(&[*sigma]),
            Self::Shadow { sigma, color } => hasher.floats(&[*sigma]).content(color),
        };
    }
}
