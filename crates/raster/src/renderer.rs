//! The crate's entry points.

use ctxd_limits::memory::Pool;
use ctxd_pixels::{Bitmap, Damage, Size};
use ctxd_scene::{Node, Transform};

use crate::band;
use crate::budget::{Budget, DRAWING_MEMORY, Refusal};
use crate::pass::{LoadOp, Pass};
use crate::rasterizer::Rasterizer;
use crate::resources::Caches;
use crate::workers::Workers;

/// How a [`Renderer`] draws. [`Workers`] alone convert to this, with the default rasterizer.
#[derive(Clone)]
pub struct RenderOptions {
    /// The threads that help. The picture does not depend on them.
    pub workers: Workers,
    /// The code that scan-converts and shades.
    pub rasterizer: Rasterizer,
}

impl From<Workers> for RenderOptions {
    fn from(workers: Workers) -> Self {
        Self { workers, rasterizer: Rasterizer::default() }
    }
}

/// Draws one client's scenes, and caches costly results from frame to frame.
pub struct Renderer {
    options: RenderOptions,
    caches: Caches,
    /// The memory that its frames share with those of other renderers.
    pool: &'static Pool,
}

impl Renderer {
    /// A renderer with empty caches. All renderers share one limit on the memory of their frames.
    pub fn new(options: impl Into<RenderOptions>) -> Self {
        Self::with_pool(options, &DRAWING_MEMORY)
    }

    pub(crate) fn with_pool(options: impl Into<RenderOptions>, pool: &'static Pool) -> Self {
        Self { options: options.into(), caches: Caches::default(), pool }
    }

    /// A transparent picture that [`Self::draw`] can use: `size`, grown to whole grid cells.
    pub fn new_target(size: Size) -> Bitmap {
        band::new_target(size)
    }

    /// Paints the damaged cells of `target`. After a refusal their content is undefined.
    pub fn draw(
        &mut self,
        scene: &Node,
        load: LoadOp,
        damage: &Damage,
        target: &mut Bitmap,
    ) -> Result<(), Refusal> {
        let budget = Budget::new(target.size(), self.pool);
        let RenderOptions { ref workers, rasterizer } = self.options;
        let pass = Pass { workers, rasterizer, caches: &self.caches, budget: &budget, depth: 0 };
        let result = pass.draw_scene(scene, Transform::identity(), load, damage, target);
        self.caches.shared.get_mut().clear();
        result
    }
}

/// Draws a whole scene on a transparent picture, on the calling thread.
///
/// The limits of one frame apply, but not the limit that renderers share: the result never depends
/// on what other threads are drawing.
pub fn render(scene: &Node, size: Size) -> Result<Bitmap, Refusal> {
    render_with(Rasterizer::default(), scene, size)
}

/// [`render`] with a chosen rasterizer.
pub fn render_with(rasterizer: Rasterizer, scene: &Node, size: Size) -> Result<Bitmap, Refusal> {
    static UNLIMITED: Pool = Pool::new(usize::MAX);
    let mut target = Renderer::new_target(size);
    let mut renderer =
        Renderer::with_pool(RenderOptions { workers: Workers::new(1), rasterizer }, &UNLIMITED);
    renderer.draw(scene, LoadOp::Clear, &Damage::all(size), &mut target)?;
    target.truncate(size);
    Ok(target)
}
