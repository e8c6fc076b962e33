//! Overlays and timed surfaces, as `ctxd ctl status` lists them.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::entry::{Layer, Phase, StackEntry};

/// A surface that will leave no trace. It may have outlived its client.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SurfaceStatus {
    /// Its client's id.
    pub id: u64,
    /// Its part of the screen, as `WxH+X+Y`.
    pub region: String,
    /// Whether it is on the overlay layer.
    pub overlay: bool,
    /// Whether it is queued behind another.
    pub waiting: bool,
    /// Whether its client is still there.
    pub connected: bool,
    /// `None` if it stays for as long as its client.
    pub seconds_left: Option<f64>,
}

impl SurfaceStatus {
    /// `None` for a permanent surface, and for one without a picture.
    pub(super) fn of(entry: &StackEntry, now: Instant) -> Option<Self> {
        let left = entry.deadline.map(|deadline| deadline.saturating_duration_since(now));
        (!entry.is_permanent() && entry.picture.is_some()).then(|| Self {
            id: entry.id,
            region: entry.region.to_string(),
            overlay: entry.layer == Layer::Overlay,
            waiting: entry.phase == Phase::Waiting,
            connected: entry.is_connected(),
            seconds_left: left.or(entry.duration).map(|left| left.as_secs_f64()),
        })
    }
}
