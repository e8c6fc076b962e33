//! What preparing an item needs from the pass that draws it.

use std::sync::Arc;

use ctxd_pixels::{Area, Bitmap};
use ctxd_scene::{Node, Transform};
use foldhash::HashMap;
use parking_lot::Mutex;

use crate::budget::{Budget, Refusal};
use crate::cache::Cache;
use crate::coverage::Coverage;
use crate::glyph_mask::GlyphMask;
use crate::item::Offscreen;
use crate::paint::ramp::Ramp;
use crate::rasterizer::Rasterizer;

/// The resources of the frame that is being drawn.
#[derive(Clone, Copy)]
pub struct FrameResources<'a> {
    pub rasterizer: Rasterizer,
    pub budget: &'a Budget,
    pub caches: &'a Caches,
    pub offscreen: &'a dyn DrawOffscreen,
}

/// Lets an effect draw its child, which takes the whole rasterizer again.
pub trait DrawOffscreen: Sync {
    /// Draws the part of `node` that lies in `area` on a transparent picture, whose top left corner
    /// is that of `area`. The picture is grown to whole grid cells.
    fn draw(&self, node: &Node, transform: Transform, area: Area) -> Result<Bitmap, Refusal>;
}

/// One renderer's results from earlier frames.
pub struct Caches {
    pub coverage: Cache<Coverage>,
    pub glyphs: Cache<GlyphMask>,
    pub effects: Cache<Offscreen>,
    pub ramps: Cache<Ramp>,
    /// The pictures of shared effects. They count as the frame's memory, and end with it.
    pub shared: Mutex<HashMap<u64, Arc<Bitmap>>>,
}

impl Default for Caches {
    fn default() -> Self {
        Self {
            coverage: Cache::new(2 << 20, Coverage::bytes),
            glyphs: Cache::new(2 << 20, GlyphMask::bytes),
            effects: Cache::new(16 << 20, Offscreen::bytes),
            ramps: Cache::new(1 << 20, Ramp::bytes),
            shared: Mutex::default(),
        }
    }
}
