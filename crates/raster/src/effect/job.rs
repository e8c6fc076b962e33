//! What every effect is given.

use ctxd_pixels::{Area, Bitmap, Size};
use ctxd_scene::{Node, Rect, Transform};

use crate::budget::Refusal;
use crate::resources::FrameResources;

/// A request for the pixels of `area`, from an effect on `child`.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub resources: FrameResources<'a>,
    pub child: &'a Node,
    pub transform: Transform,
    pub area: Area,
}

impl Job<'_> {
    /// Draws `node` in place of the child, as the result of the effect.
    pub fn draw(self, node: &Node) -> Result<Bitmap, Refusal> {
        self.resources.offscreen.draw(node, self.transform, self.area)
    }

    /// A box around the area, in the child's coordinates.
    pub fn view(self) -> Rect {
        self.transform.invert().map_or(Rect::EMPTY, |back| Rect::from(self.area).transformed(back))
    }

    /// How many pixels long a unit of the child is, across and down.
    pub fn scale(self) -> [f32; 2] {
        let Transform { sx, kx, ky, sy, .. } = self.transform;
        [sx.hypot(ky), kx.hypot(sy)]
    }
}

/// A result with no pixels, which is transparent all over.
pub fn empty_bitmap() -> Bitmap {
    Bitmap::new(Size::new(0, 0))
}
