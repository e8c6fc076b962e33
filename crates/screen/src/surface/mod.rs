//! One client's place on the screen.

mod buffers;
mod configure;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use buffers::BackBuffers;
pub use configure::ConfigureError;
use ctxd_pixels::{Area, Bitmap, Damage, Pixel, TRANSPARENT};
use ctxd_raster::{LoadOp, Refusal, Renderer};
use ctxd_scene::{Node, Transform, Update, add_difference};

use super::Screen;
use super::entry::{Layer, StackEntry, SurfaceId};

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
    back_buffers: BackBuffers,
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
            back_buffers: BackBuffers::default(),
            scene: Node::empty(),
            overdrawn: Damage::none(size),
            hides_lower_surfaces: false,
        }
    }

    /// Unique within one screen.
    pub fn id(&self) -> SurfaceId {
        self.id
    }

    /// Returns once the update is on the screen: every later capture, and each display's next
    /// picture, has it.
    pub fn show(&mut self, update: Update) -> Result<(), DrawError> {
        let shown = self.shown();
        if shown.is_none() {
            self.reset();
        }
        match update {
            _ if self.is_gone() => Ok(()),
            Update::Replace(scene) => self.replace(shown, scene, true),
            Update::ReplaceKeepingOpacity(scene) => {
                self.replace(shown, scene, self.hides_lower_surfaces)
            }
            Update::Over(scene) => self.draw_over(shown, &scene),
            Update::Hide => {
                self.screen.change(|stack, damage| stack.hide(self.id, damage));
                Ok(())
            }
        }
    }

    /// Frees what only makes the next frame quicker.
    pub fn rest(&mut self) {
        self.back_buffers.rest();
    }

    /// Repaints only what differs.
    fn replace(
        &mut self,
        shown: Option<Arc<Bitmap>>,
        scene: Node,
        hides_lower_surfaces: bool,
    ) -> Result<(), DrawError> {
        let mut damage = self.overdrawn.clone();
        add_difference(&self.scene, &scene, &mut damage);
        self.draw(shown, &scene, LoadOp::Clear, damage, hides_lower_surfaces)?;
        self.overdrawn.clear();
        self.scene = scene;
        Ok(())
    }

    /// Draws on top of the picture. The scene is not kept, so memory does not grow with each call.
    fn draw_over(&mut self, shown: Option<Arc<Bitmap>>, scene: &Node) -> Result<(), DrawError> {
        let mut damage = Damage::none(self.region.size());
        damage.add(scene.device_bounds(Transform::identity()));
        self.overdrawn.merge(&damage);
        self.draw(shown, scene, LoadOp::Keep, damage, self.hides_lower_surfaces)
    }

    /// Its picture, whether or not that is waiting for its turn.
    fn shown(&self) -> Option<Arc<Bitmap>> {
        self.screen.stack.lock().entry(self.id)?.picture.clone()
    }

    /// Starts afresh, for a picture that has been hidden or a screen that has been cleared.
    fn reset(&mut self) {
        self.back_buffers.clear();
        self.scene = Node::empty();
        self.hides_lower_surfaces = false;
        self.overdrawn.clear();
    }

    fn draw(
        &mut self,
        shown: Option<Arc<Bitmap>>,
        scene: &Node,
        load: LoadOp,
        damage: Damage,
        hides_lower_surfaces: bool,
    ) -> Result<(), DrawError> {
        let (mut picture, mut stale) =
            self.back_buffers.take(damage.size(), &self.screen.hub).map_err(Refusal::from)?;
        // Cells that will be repainted need not be copied from the picture on show first.
        if load == LoadOp::Clear {
            stale.subtract(&damage);
        }
        if let Some(shown) = shown {
            stale.areas().for_each(|area| picture.copy_from(&shown, area));
        }
        let draw = || self.renderer.draw(scene, load, &damage, &mut picture);
        let drawn = catch_unwind(AssertUnwindSafe(draw)).map_err(|_| DrawError::Panicked)?;
        let mut spare = Some(Arc::new(picture));
        if drawn.is_ok() {
            self.hides_lower_surfaces = hides_lower_surfaces;
            self.screen.change(|stack, screen_damage| {
                stack.present(self.id, &mut spare, &damage, hides_lower_surfaces, screen_damage)
            });
            self.back_buffers.add_stale(&damage);
        }
        // Drawn or not, and swapped or not, the two pictures now differ in just these cells.
        if let Some(spare) = spare {
            self.back_buffers.put(spare, damage);
        }
        Ok(drawn?)
    }

    /// If it is an overlay that will outlive its client: its picture without the transparent
    /// margins, and the part of the screen that this covers.
    fn trimmed(&self) -> Option<(Arc<Bitmap>, Area)> {
        let stays = |entry: &&StackEntry| entry.layer == Layer::Overlay && entry.duration.is_some();
        let picture = self.screen.stack.lock().entry(self.id).filter(stays)?.picture.clone()?;
        let whole = self.region.size().area();
        let is_drawn = |pixel: &Pixel| *pixel != TRANSPARENT;
        let drawn_in_row = |y| {
            let row = picture.span(whole, y);
            let left = row.iter().position(is_drawn)?;
            let right = row.iter().rposition(is_drawn)? + 1;
            Some(Area::new(left as i32, y, right as i32, y + 1))
        };
        let drawn = whole.rows().filter_map(drawn_in_row).reduce(Area::union);
        let drawn = drawn.unwrap_or(Area::new(0, 0, 1, 1));
        let extent = drawn.translate(self.region.left, self.region.top);
        (drawn != whole).then(|| (Arc::new(picture.crop(drawn)), extent))
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.back_buffers.clear();
        let mut trimmed = self.trimmed();
        self.screen.change(|stack, damage| {
            if let Some((trimmed, extent)) = &mut trimmed {
                stack.edit(self.id, damage, |entry| {
                    if let Some(picture) = &mut entry.picture {
                        std::mem::swap(picture, trimmed);
                        entry.extent = *extent;
                    }
                });
            }
            stack.disconnect(self.id, damage);
        });
        self.screen.flatten_backdrop();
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
        surface.back_buffers.put(Arc::new(Bitmap::new(Size::new(64, 9))), Damage::none(size));
        assert!(matches!(surface.show(Update::Over(dot(32.0))), Err(DrawError::Panicked)));
        assert_eq!(dots(), [white, black, black]);

        surface.show(Update::Over(dot(48.0))).unwrap();
        assert_eq!(dots(), [white, black, white]);
    }
}
