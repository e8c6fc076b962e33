//! Counts by the second, for what may happen only so often.

use std::time::{Duration, Instant};

pub struct RateCounter {
    second: Instant,
    count: u32,
}

impl RateCounter {
    pub fn new(now: Instant) -> Self {
        Self { second: now, count: 0 }
    }

    /// Counts one more, and gives how many this second has had.
    pub fn count(&mut self, now: Instant) -> u32 {
        if now.duration_since(self.second) >= Duration::from_secs(1) {
            *self = Self::new(now);
        }
        self.count = self.count.saturating_add(1);
        self.count
    }
}
