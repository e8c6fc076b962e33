//! The screen: a backdrop, a stack of surfaces over it, and the framebuffer that shows them.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod entry;
mod occlusion;
mod routing;
mod stack;
mod status;
mod surface;

#[cfg(test)]
mod tests;

use std::sync::{Arc, Weak};
use std::time::Instant;

use ctxd_display::Hub;
use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, CELL, Damage, Pixel, Size};
use ctxd_raster::RenderOptions;
pub use entry::Layer;
pub use occlusion::{Hidden, Moment};
use parking_lot::Mutex;
use routing::Router;
use stack::Stack;
pub use status::SurfaceStatus;
pub use surface::{ConfigureError, DrawError, Surface};
use tokio::sync::Notify;

/// Compositing uses one more thread for each this many damaged pixels. Fewer do not repay waking it.
const PIXELS_PER_THREAD: usize = 200_000;

/// Composites the clients' surfaces into the framebuffer, and routes touches and keys back to them.
pub struct Screen {
    size: Size,
    hub: Arc<Hub>,
    options: RenderOptions,
    stack: Mutex<Stack>,
    router: Mutex<Router>,
    deadline_changed: Notify,
}

impl Screen {
    /// A screen that shows `background`, which must be opaque.
    pub fn new(size: Size, background: Pixel, options: impl Into<RenderOptions>) -> Arc<Self> {
        Arc::new_cyclic(|screen: &Weak<Self>| {
            let screen = screen.clone();
            let route = move |input| {
                if let Some(screen) = screen.upgrade() {
                    screen.route(input);
                }
            };
            Self {
                size,
                hub: Hub::new(Bitmap::filled(size, background), route),
                options: options.into(),
                stack: Mutex::new(Stack::new(size, background)),
                router: Mutex::default(),
                deadline_changed: Notify::new(),
            }
        })
    }

    /// Its width and height in pixels.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The framebuffer, as the displays see it.
    pub fn hub(&self) -> &Arc<Hub> {
        &self.hub
    }

    /// A surface that covers `region`, and stays unseen until it shows something. `on_input` gets
    /// what is meant for it, in its own coordinates, and must not block.
    pub fn surface(
        self: &Arc<Self>,
        region: Area,
        on_input: impl Fn(Input) + Send + Sync + 'static,
    ) -> Surface {
        let id = self.stack.lock().add(region, Box::new(on_input));
        Surface::new(Arc::clone(self), id, region)
    }

    /// Marks the backdrop as a placeholder, which is wiped when a permanent surface next shows something.
    pub fn keep_backdrop_until_next_picture(&self) {
        self.stack.lock().backdrop_is_placeholder = true;
    }

    /// Wipes the backdrop and every surface. A client's next frame shows as usual.
    pub fn clear(&self) {
        self.change(Stack::clear);
    }

    /// Takes away the surfaces whose time is up at `now`.
    pub fn expire(&self, now: Instant) {
        self.change(|stack, damage| {
            stack.dismiss(damage, |entry| entry.deadline.is_some_and(|deadline| deadline <= now))
        });
    }

    /// Calls [`Self::expire`] whenever that is due. It never returns.
    pub async fn run_timers(self: Arc<Self>) {
        loop {
            let deadline = self.stack.lock().deadline();
            let changed = self.deadline_changed.notified();
            match deadline {
                Some(deadline) => drop(tokio::time::timeout_at(deadline.into(), changed).await),
                None => changed.await,
            }
            self.expire(Instant::now());
        }
    }

    /// Tells the displays that the picture is final. Some keep it, so what is to leave no trace goes first.
    pub fn stop(&self) {
        self.change(|stack, damage| stack.dismiss(damage, |entry| !entry.is_permanent()));
        self.hub.stop();
    }

    /// The overlays and timed surfaces that have a picture, from the oldest client to the newest.
    pub fn temporary_surfaces(&self) -> Vec<SurfaceStatus> {
        let now = Instant::now();
        let mut surfaces: Vec<_> = self
            .stack
            .lock()
            .top_down()
            .filter_map(|entry| SurfaceStatus::of(entry, now))
            .collect();
        surfaces.sort_by_key(|surface| surface.id);
        surfaces
    }

    fn route(&self, input: Input) {
        let tapped = self.router.lock().route(input, &self.stack.lock());
        if let Some(id) = tapped {
            self.change(|stack, damage| {
                stack.dismiss(damage, |entry| entry.id == id && entry.is_dismissed_by_tap)
            });
        }
    }

    /// Applies `change`, and composites the damage that it adds.
    fn change<T>(&self, change: impl FnOnce(&mut Stack, &mut Damage) -> T) -> T {
        let mut damage = Damage::none(self.size);
        let mut stack = self.stack.lock();
        let deadline = stack.deadline();
        let result = change(&mut stack, &mut damage);
        stack.settle(Instant::now(), &mut damage);
        if stack.deadline() != deadline {
            self.deadline_changed.notify_one();
        }
        self.hub.update(&damage, |framebuffer| self.compose(&stack, &damage, framebuffer));
        result
    }

    fn compose(&self, stack: &Stack, damage: &Damage, framebuffer: &mut Bitmap) {
        let width = self.size.width as usize;
        let bands =
            Mutex::new(framebuffer.pixels_mut().chunks_mut(width * CELL as usize).enumerate());
        let next_band = || bands.lock().next();
        self.options.workers.run_parallel(damage.pixel_count() / PIXELS_PER_THREAD, || {
            while let Some((row, band)) = next_band() {
                for area in damage.areas_in_row(row) {
                    let lines = band
                        .chunks_mut(width)
                        .map(|line| &mut line[area.left as usize..area.right as usize]);
                    stack.compose(area, lines);
                }
            }
        });
    }
}
