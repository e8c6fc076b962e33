//! Operations whose result at one pixel depends on other pixels of their child.

use super::{Color, ContentHash, Hasher, Projection, Rect};

/// The operation of a [`NodeKind::Effect`](crate::NodeKind::Effect) node.
#[derive(Clone, Debug)]
pub enum Effect {
    /// A Gaussian blur.
    Blur {
        /// The standard deviation, in the node's units.
        sigma: f32,
    },
    /// The child's alpha, blurred and tinted. The child itself is not drawn.
    Shadow {
        /// The standard deviation of the blur, in the node's units.
        sigma: f32,
        /// The colour where the child is opaque.
        color: Color,
    },
    /// A part of the child, repeated in all directions from where it stands.
    Repeat {
        /// The part that is repeated.
        tile: Rect,
        /// What the copies fill.
        area: Rect,
    },
    /// The child drawn at one pixel per unit, and that picture then transformed bilinearly.
    Resample,
    /// The child as a flat picture, seen in perspective.
    Project(Box<Projection>),
}

impl Effect {
    /// A box around the result, given one around the child.
    pub fn bounds(&self, child: Rect) -> Rect {
        match self {
            _ if child.is_empty() => Rect::EMPTY,
            Self::Blur { sigma } | Self::Shadow { sigma, .. } => {
                let reach = 3.0 * sigma.max(0.0);
                child.outset(reach, reach)
            }
            Self::Repeat { tile, .. } if tile.intersect(child).is_empty() => Rect::EMPTY,
            Self::Repeat { area, .. } => *area,
            Self::Resample => child,
            Self::Project(projection) => projection.bounds(child),
        }
    }
}

impl ContentHash for Effect {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Blur { sigma } => hasher.floats(&[*sigma]),
            Self::Shadow { sigma, color } => hasher.floats(&[*sigma]).content(color),
            Self::Repeat { tile, area } => hasher.content(tile).content(area),
            Self::Resample => hasher,
            Self::Project(projection) => hasher.content(&**projection),
        };
    }
}
