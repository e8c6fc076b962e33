//! Moves the edges of rectangles to the device's pixels.

use ctxd_scene::{Rect, RoundedRect, Transform};

use super::GskNode;
use crate::value::rect;
use crate::value::snap::{Rounding, Snap};

/// In pixels. An edge this near to a line of the grid counts as lying on it.
const TOLERANCE: f32 = 0.001;

/// From a node's coordinates to the device's pixels. In perspective there is no such transform.
#[derive(Clone, Copy)]
pub struct Grid(pub Option<Transform>);

impl Grid {
    /// The grid of a child under `transform`.
    pub fn under(self, transform: Transform) -> Self {
        Self(self.0.map(|outer| outer.pre_concat(transform)))
    }

    /// The node's bounds, snapped as it asks.
    pub fn bounds(self, source: &GskNode) -> Rect {
        self.snap(source.bounds.into(), source.find("snap").copied().unwrap_or_default())
    }

    /// The node's clip or outline, snapped as it asks.
    pub fn rounded_rect(self, source: &GskNode, property: &str) -> RoundedRect {
        let written: rect::RoundedRect = *source.get(property);
        RoundedRect::new(self.snap(written.rect.into(), *source.get("snap")), written.radii)
    }

    /// A rectangle that lies askew on the device is left as it is.
    pub fn snap(self, rect: Rect, snap: Snap) -> Rect {
        let is_upright = |to: &Transform| !to.has_skew() || (to.sx, to.sy) == (0.0, 0.0);
        let to_device = self.0.filter(|to| snap != Snap::default() && is_upright(to));
        let Some((to_device, back)) = to_device.zip(to_device.and_then(|to| to.invert())) else {
            return rect;
        };
        let Snap([top, right, bottom, left]) = snap;
        let pixels = rect.transformed(to_device);
        Rect::new(
            rounded(pixels.left, left),
            rounded(pixels.top, top),
            rounded(pixels.right, right),
            rounded(pixels.bottom, bottom),
        )
        .transformed(back)
    }
}

/// Whether any of the node's own rectangles is snapped.
pub fn is_snapped(source: &GskNode) -> bool {
    let mut snaps = source.values.iter().filter_map(crate::tree::FromValue::from_value);
    snaps.any(|snap: &Snap| *snap != Snap::default())
}

fn rounded(edge: f32, rounding: Rounding) -> f32 {
    match rounding {
        Rounding::None => edge,
        Rounding::Floor => (edge + TOLERANCE).floor(),
        Rounding::Ceil => (edge - TOLERANCE).ceil(),
        // Halves go up on both sides of the origin, so that moving a rectangle keeps its size.
        Rounding::Round => (edge + TOLERANCE + 0.5).floor(),
    }
}
