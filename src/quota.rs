//! What clients are rationed by: memory that all draw on together, and counts by the second.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[derive(Debug)]
pub struct Pool {
    limit: usize,
    used: AtomicUsize,
}

impl Pool {
    pub const fn new(limit: usize) -> Self {
        Self { limit, used: AtomicUsize::new(0) }
    }

    /// A share of no bytes.
    pub fn share(&'static self) -> Share {
        Share { pool: self, bytes: 0 }
    }
}

/// Goes back to its pool when it is dropped.
#[derive(Debug)]
pub struct Share {
    pool: &'static Pool,
    bytes: usize,
}

impl Share {
    /// Says whether the pool had room; if not, the share is as it was. Shrinking always works.
    #[must_use]
    pub fn resize(&mut self, bytes: usize) -> bool {
        let change = |used: usize| {
            (used - self.bytes).checked_add(bytes).filter(|&total| total <= self.pool.limit)
        };
        let resized = self.pool.used.try_update(Relaxed, Relaxed, change).is_ok();
        if resized {
            self.bytes = bytes;
        }
        resized
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.bytes, Relaxed);
    }
}

pub struct PerSecond {
    second: Instant,
    count: u32,
}

impl PerSecond {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_never_pass_the_limit_together() {
        static POOL: Pool = Pool::new(10);
        let (mut first, mut second) = (POOL.share(), POOL.share());
        assert!(first.resize(7) && !second.resize(4) && second.resize(3));
        assert!(!first.resize(usize::MAX) && first.resize(6) && second.resize(4));
        drop(first);
        assert!(second.resize(10));
    }
}
