//! Counting events in each second, for rate limits.

use std::time::{Duration, Instant};

/// Counts events in windows of one second. The caller compares the count with its limit.
pub struct RateCounter {
    window_start: Instant,
    count: u32,
}

impl RateCounter {
    /// A counter whose first window starts at `now`.
    pub fn new(now: Instant) -> Self {
        Self { window_start: now, count: 0 }
    }

    /// Counts one event, and returns the count of the current window.
    pub fn count(&mut self, now: Instant) -> u32 {
        if now.duration_since(self.window_start) >= Duration::from_secs(1) {
            *self = Self::new(now);
        }
        self.count = self.count.saturating_add(1);
        self.count
    }
}
