//! The screen: a backdrop, and a stack of surfaces over it.
//!
//! One lock guards the stack, and no pixels are drawn, copied or composited under it. Pictures are
//! shared with the displays, which composite them on their own threads.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod backdrop;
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
use ctxd_pixels::{Area, Damage, Pixel, Size};
use ctxd_raster::RenderOptions;
pub use entry::Layer;
pub use occlusion::{Hidden, Moment};
use parking_lot::Mutex;
use routing::Router;
use stack::Stack;
pub use status::SurfaceStatus;
pub use surface::{ConfigureError, DrawError, Surface};
use tokio::sync::Notify;

/// Stacks the clients' surfaces for the displays, and routes touches and keys back to them.
pub struct Screen {
    size: Size,
    hub: Arc<Hub>,
    options: RenderOptions,
    stack: Mutex<Stack>,
    router: Mutex<Router>,
    deadline_changed: Notify,
}

impl Screen {
    /// A screen that shows `background`.
    pub fn new(size: Size, background: Pixel, options: impl Into<RenderOptions>) -> Arc<Self> {
        Arc::new_cyclic(|screen: &Weak<Self>| {
            let screen = screen.clone();
            let route = move |input| {
                if let Some(screen) = screen.upgrade() {
                    screen.route(input);
                }
            };
            let stack = Stack::new(size, background);
            Self {
                size,
                hub: Hub::new(stack.composition(), route),
                options: options.into(),
                stack: Mutex::new(stack),
                router: Mutex::default(),
                deadline_changed: Notify::new(),
            }
        })
    }

    /// Its width and height in pixels.
    pub fn size(&self) -> Size {
        self.size
    }

    /// What the displays follow.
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
            let Some(deadline) = deadline else {
                changed.await;
                continue;
            };
            if tokio::time::timeout_at(deadline.into(), changed).await.is_err() {
                // Freeing large pictures takes a while.
                let screen = Arc::clone(&self);
                let _ = tokio::task::spawn_blocking(move || screen.expire(Instant::now())).await;
            }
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

    /// Applies `change`, and tells the displays of the damage that it adds.
    fn change<T>(&self, change: impl FnOnce(&mut Stack, &mut Damage) -> T) -> T {
        let mut damage = Damage::none(self.size);
        let mut stack = self.stack.lock();
        let deadline = stack.deadline();
        let result = change(&mut stack, &mut damage);
        stack.settle(Instant::now(), &mut damage);
        let is_deadline_changed = stack.deadline() != deadline;
        let previous = self.hub.replace(stack.composition(), &damage);
        drop(stack);
        // This frees the pictures that have left the screen.
        drop(previous);
        if is_deadline_changed {
            self.deadline_changed.notify_one();
        }
        if !damage.is_empty() {
            self.hub.wake();
        }
        result
    }

    /// Flattens the backdrop for as long as it has too many planes.
    fn flatten_backdrop(&self) {
        let next = || self.stack.lock().backdrop.start_flattening();
        while let Some(planes) = next() {
            let picture = planes.flatten();
            self.change(|stack, _| stack.backdrop.finish_flattening(picture));
        }
    }
}
