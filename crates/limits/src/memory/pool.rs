//! Memory for one kind of use, which all clients draw on together.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The process is asked for room each time that a share grows past a multiple of this.
const STEP: usize = 256 << 10;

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
    /// Says whether the pool and the process had room; if not, the share is as it was. Shrinking always works.
    #[must_use]
    pub fn resize(&mut self, bytes: usize) -> bool {
        (bytes / STEP <= self.bytes / STEP || super::check_large(bytes - self.bytes).is_ok())
            && self.resize_claimed(bytes)
    }

    /// [`Self::resize`], for memory that a [`super::Claim`] has found room for.
    #[must_use]
    pub fn resize_claimed(&mut self, bytes: usize) -> bool {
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
