//! A limit on the memory that all clients together use for one purpose.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The process's total is checked each time that a share grows past a multiple of this.
const STEP: usize = 256 << 10;

/// A number of bytes that [`Share`]s are taken from. It only counts, and allocates nothing.
#[derive(Debug)]
pub struct Pool {
    limit: usize,
    used: AtomicUsize,
}

impl Pool {
    /// A pool of `limit` bytes, all free.
    pub const fn new(limit: usize) -> Self {
        Self { limit, used: AtomicUsize::new(0) }
    }

    /// A share of no bytes.
    pub fn share(&'static self) -> Share {
        Share { pool: self, bytes: 0 }
    }
}

/// A part of a [`Pool`], which is given back when this is dropped.
#[derive(Debug)]
pub struct Share {
    pool: &'static Pool,
    bytes: usize,
}

impl Share {
    /// Sets the size to `bytes`, and returns whether the pool and the process had room. If not, the
    /// share is unchanged. Shrinking always succeeds.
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
