//! One client's place on the screen.

mod configure;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub use configure::ConfigureError;
use ctxd_limits::memory;
use ctxd_limits::memory::PictureMemory;
use ctxd_pixels::{Area, Bitmap, Damage};
use ctxd_raster::{LoadOp, Refusal, Renderer};
use ctxd_scene::{Node, Transform, Update, add_difference};

use super::Screen;
use super::entry::SurfaceId;

/// Why a frame was not drawn. The last picture stays.
#[derive(Debug, thiserror::Error)]
pub enum DrawError {
    /// It is past a limit.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The rasterizer has a bug.
    #[error("drawing the frame failed inside ctxd; please report it with the frame")]
    Panicked,
}

/// Draws into a back buffer, with no lock held, and then swaps that with the picture on show.
/// When it is dropped, its last picture joins the backdrop, unless it is an overlay or has a duration.
pub struct Surface {
    screen: Arc<Screen>,
    id: SurfaceId,
    /// Its input's region, which `region` cannot leave.
    bounds: Area,
    region: Area,
    renderer: Renderer,
    back_buffer: Option<Bitmap>,
    picture_memory: Option<PictureMemory>,
    /// Where `back_buffer` differs from the picture on show.
    back_buffer_damage: Damage,
    /// The last whole scene, which the next one is compared with.
    scene: Node,
    /// Where [`Update::Over`] has drawn on top of `scene`.
    overdrawn: Damage,
    hides_lower_surfaces: bool,
}

impl Surface {
    pub(super) fn new(screen: Arc<Screen>, id: SurfaceId, region: Area) -> Self {
        let size = region.size();
        Self {
            renderer: Renderer::new(screen.options.clone()),
            screen,
            id,
            bounds: region,
            region,
            back_buffer: None,
            picture_memory: None,
            back_buffer_damage: Damage::none(size),
            scene: Node::empty(),
            overdrawn: Damage::none(size),
            hides_lower_surfaces: false,
        }
    }

    /// Unique within one screen.
    pub fn id(&self) -> SurfaceId {
        self.id
    }

    /// Returns once the framebuffer shows the update.
    pub fn show(&mut self, update: Update) -> Result<(), DrawError> {
        self.reset_if_hidden();
        match update {
            _ if self.is_gone() => Ok(()),
            Update::Replace(scene) => self.replace(scene, true),
            Update::ReplaceKeepingOpacity(scene) => self.replace(scene, self.hides_lower_surfaces),
            Update::Over(scene) => self.draw_over(&scene),
            Update::Hide => {
                self.screen.change(|stack, damage| stack.hide(self.id, damage));
                Ok(())
            }
        }
    }

    /// Repaints only what differs.
    fn replace(&mut self, scene: Node, hides_lower_surfaces: bool) -> Result<(), DrawError> {
        let mut damage = self.overdrawn.clone();
        add_difference(&self.scene, &scene, &mut damage);
        // Cells that will be repainted need not be copied from the picture on show first.
        self.back_buffer_damage.subtract(&damage);
        self.draw(&scene, LoadOp::Clear, damage, hides_lower_surfaces)?;
        self.overdrawn.clear();
        self.scene = scene;
        Ok(())
    }

    /// Draws on top of the picture. The scene is not kept, so memory does not grow with each call.
    fn draw_over(&mut self, scene: &Node) -> Result<(), DrawError> {
        let mut damage = Damage::none(self.back_buffer_damage.size());
        damage.add(scene.device_bounds(Transform::identity()));
        self.overdrawn.merge(&damage);
        self.draw(scene, LoadOp::Keep, damage, self.hides_lower_surfaces)
    }

    /// Starts afresh if the picture has been hidden or the screen cleared.
    fn reset_if_hidden(&mut self) {
        if self.screen.stack.lock().entry(self.id).is_none_or(|entry| entry.picture.is_none()) {
            self.back_buffer = None;
            self.scene = Node::empty();
            self.hides_lower_surfaces = false;
            self.back_buffer_damage.clear();
            self.overdrawn.clear();
        }
    }

    fn draw(
        &mut self,
        scene: &Node,
        load: LoadOp,
        damage: Damage,
        hides_lower_surfaces: bool,
    ) -> Result<(), DrawError> {
        if self.back_buffer.is_none() {
            let size = damage.size();
            self.back_buffer_damage.add(size.area());
            self.picture_memory.get_or_insert_with(|| PictureMemory::new(2 * size.bytes()));
            memory::check_client(size.bytes(), 0).map_err(Refusal::from)?;
        }
        let back_buffer =
            self.back_buffer.get_or_insert_with(|| Renderer::new_target(damage.size()));
        if let Some(shown) =
            self.screen.stack.lock().entry(self.id).and_then(|entry| entry.picture.as_ref())
        {
            self.back_buffer_damage.areas().for_each(|area| back_buffer.copy_from(shown, area));
        }
        let drawn = catch_unwind(AssertUnwindSafe(|| {
            self.renderer.draw(scene, load, &damage, back_buffer)
        }));
        // Drawn or not, and swapped or not, the two pictures now differ in just these cells.
        self.back_buffer_damage = damage;
        let Ok(drawn) = drawn else {
            self.back_buffer = None;
            return Err(DrawError::Panicked);
        };
        drawn?;

        self.hides_lower_surfaces = hides_lower_surfaces;
        self.screen.change(|stack, damage| {
            stack.present(
                self.id,
                &mut self.back_buffer,
                &self.back_buffer_damage,
                hides_lower_surfaces,
                damage,
            )
        });
        Ok(())
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.screen.change(|stack, damage| stack.disconnect(self.id, damage));
    }
}

#[cfg(test)]
mod tests {
    use ctxd_pixels::Size;
    use ctxd_raster::Workers;
    use ctxd_scene::{Color, Rect};

    use super::*;

    fn dot(x: f32) -> Node {
        Node::fill(Rect::from_xywh(x, 0.0, 4.0, 4.0), Color::WHITE)
    }

    #[test]
    fn a_new_back_buffer_starts_as_a_full_copy_of_the_shown_picture() {
        let size = Size::new(64, 16);
        let screen = Screen::new(size, [0, 0, 0, 255], Workers::new(1));
        let mut surface = screen.surface(size.area(), drop);
        surface.show(Update::Replace(Node::container(vec![dot(0.0)]))).unwrap();
        // As after a frame that there was no memory for.
        surface.back_buffer_damage.clear();
        surface.show(Update::Replace(Node::container(vec![dot(0.0), dot(48.0)]))).unwrap();
        surface.show(Update::Over(dot(32.0))).unwrap();
        drop(surface);
        assert_eq!([1, 33, 49].map(|x| screen.hub().screenshot().pixel(x, 1)), [[255; 4]; 3]);
    }

    #[test]
    fn a_panic_in_drawing_costs_that_frame_only() {
        let size = Size::new(64, 16);
        let [black, white] = [[0, 0, 0, 255], [255; 4]];
        let screen = Screen::new(size, black, Workers::new(1));
        let dots = || [1, 33, 49].map(|x| screen.hub().screenshot().pixel(x, 1));
        let mut surface = screen.surface(size.area(), drop);
        surface.show(Update::Replace(dot(0.0))).unwrap();

        // The rasterizer panics on a picture that is not whole cells.
        surface.back_buffer = Some(Bitmap::new(Size::new(64, 9)));
        surface.back_buffer_damage.clear();
        assert!(matches!(surface.show(Update::Over(dot(32.0))), Err(DrawError::Panicked)));
        assert_eq!(dots(), [white, black, black]);

        surface.show(Update::Over(dot(48.0))).unwrap();
        assert_eq!(dots(), [white, black, white]);
    }
}
