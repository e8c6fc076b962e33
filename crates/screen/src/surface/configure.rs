//! What a client can change about its own surface: its layer, place and lifetime.

use std::sync::Arc;
use std::time::Duration;

use ctxd_limits::memory::{Claim, OutOfMemory};
use ctxd_pixels::{Area, Damage, Size};
use ctxd_raster::Renderer;

use super::Surface;
use crate::entry::{Layer, Phase, StackEntry};
use crate::occlusion::{Hidden, Moment, Occlusion};
use crate::stack::Stack;

/// The most surfaces that have a duration, and so may outlive their clients.
const MAX_TIMED_SURFACES: usize = 64;
/// No surface is given a duration while those that have outlived their clients hold this much.
const MAX_DEPARTED_BYTES: usize = 32 << 20;

/// Why a surface was left as it was.
#[derive(Debug, thiserror::Error)]
pub enum ConfigureError {
    /// The region has no pixel inside the input's.
    #[error("the region {region} lies outside this input's {bounds}")]
    Outside {
        /// As it was asked for.
        region: Area,
        /// The size of the input's region.
        bounds: Size,
    },
    /// Too many surfaces have a duration.
    #[error(
        "{MAX_TIMED_SURFACES} surfaces are showing or queued for a time already; wait, or run `ctxd ctl clear`"
    )]
    TooMany,
    /// Surfaces that have outlived their clients hold too much memory.
    #[error(
        "the pictures that are showing or queued for a time take too much memory; wait, or run `ctxd ctl clear`"
    )]
    TooLarge,
    /// There is no room for a picture of the new size.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

impl Surface {
    /// Its part of the screen.
    pub fn region(&self) -> Area {
        self.region
    }

    /// Whether its time is up, or it was dismissed. A new layer or duration brings it back, empty.
    pub fn is_gone(&self) -> bool {
        self.screen.stack.lock().entry(self.id).is_none_or(|entry| entry.phase == Phase::Gone)
    }

    /// Whether it is on [`Layer::Overlay`].
    pub fn is_overlay(&self) -> bool {
        self.screen.stack.lock().entry(self.id).is_some_and(|entry| entry.layer == Layer::Overlay)
    }

    /// How much of its picture other clients' surfaces cover.
    pub fn hidden(&self, moment: Moment) -> Hidden {
        let occlusion = Occlusion::of(&self.screen.stack.lock(), self.id, moment);
        occlusion.map_or(Hidden::Nothing, |it| it.hidden(self.screen.size.area()))
    }

    /// Moves it to the top of `layer`, unless it is on that layer.
    pub fn set_layer(&mut self, layer: Layer) {
        self.edit(|entry| {
            entry.layer = layer;
            revive(entry);
        });
    }

    /// The time counts from now if it is visible, and otherwise from when it is next shown.
    pub fn set_duration(&mut self, duration: Duration) -> Result<(), ConfigureError> {
        self.screen.change(|stack, damage| {
            self.check_room_to_outlive(stack)?;
            stack.edit(self.id, damage, |entry| {
                entry.duration = Some(duration);
                entry.deadline = None;
                revive(entry);
            });
            Ok(())
        })
    }

    /// Sets whether it takes turns with the other queued surfaces that it overlaps.
    pub fn set_queued(&mut self, queues: bool) {
        self.edit(|entry| entry.queues = queues);
    }

    /// Sets whether a tap on it takes it away.
    pub fn set_dismissed_by_tap(&mut self, is_dismissed: bool) {
        self.edit(|entry| entry.is_dismissed_by_tap = is_dismissed);
    }

    /// Moves it to `region`, which is relative to its input's region and is clipped to that. The
    /// picture moves along, and keeps its top left if the size changes.
    pub fn set_region(&mut self, region: Area) -> Result<(), ConfigureError> {
        let clipped = region.translate(self.bounds.left, self.bounds.top).intersect(self.bounds);
        if clipped.is_empty() {
            return Err(ConfigureError::Outside { region, bounds: self.bounds.size() });
        }
        let size = clipped.size();
        let kept = size.area().intersect(self.region.size().area());
        let mut resized = None;
        if size != self.region.size() {
            self.back_buffers.resize(size)?;
            self.renderer = Renderer::new(self.screen.options.clone());
            self.overdrawn = Damage::all(size);
            resized = self.shown().map(|old| {
                let mut picture = Renderer::new_target(size);
                picture.copy_from(&old, kept);
                Arc::new(picture)
            });
        }
        self.region = clipped;
        self.edit(|entry| {
            entry.region = clipped;
            entry.extent = clipped;
            // The screen may have been cleared meanwhile.
            if let (Some(picture), Some(resized)) = (&mut entry.picture, &mut resized) {
                std::mem::swap(picture, resized);
            }
        });
        Ok(())
    }

    fn check_room_to_outlive(&self, stack: &Stack) -> Result<(), ConfigureError> {
        let others =
            || stack.top_down().filter(|entry| entry.duration.is_some() && entry.id != self.id);
        if others().count() >= MAX_TIMED_SURFACES {
            return Err(ConfigureError::TooMany);
        }
        let departed = others().filter(|entry| !entry.is_connected());
        let pictures = departed.filter_map(|entry| entry.picture.as_ref());
        let bytes: usize = pictures.map(|picture| picture.size().bytes()).sum();
        // They count against the daemon's total, and must leave room for new clients.
        let is_short = || bytes > 0 && Claim::of(self.region.size().bytes()).is_err();
        if bytes >= MAX_DEPARTED_BYTES || is_short() {
            return Err(ConfigureError::TooLarge);
        }
        Ok(())
    }

    fn edit(&self, change: impl FnOnce(&mut StackEntry)) {
        self.screen.change(|stack, damage| stack.edit(self.id, damage, change));
    }
}

fn revive(entry: &mut StackEntry) {
    if entry.phase == Phase::Gone {
        entry.phase = Phase::New;
    }
}
