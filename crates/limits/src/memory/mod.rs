//! Limits on memory.
//!
//! A [`Pool`] limits one kind of use, for all clients together. The sum of all kinds, and the scenes
//! that clients keep on the screen, are limited by the process's total, which is read from the
//! kernel. A [`Claim`] checks that total before memory is allocated.
//!
//! The total is not limited until [`enforce_limit`] is called. A program that embeds ctxd does not call it.

pub mod allocator;
mod pool;
mod usage;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub use pool::{Pool, Share};
use usage::Need;
pub use usage::{Limit, Report, enforce_limit, report};

/// A claim up to this size is granted without a check, so that other clients cannot keep a small document out.
const SMALL_CLAIM: usize = 1 << 20;
/// A claim grows by at least this much, since each check costs a system call.
const CLAIM_STEP: usize = 1 << 20;

/// All claims together. Their memory may not be allocated yet.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// All [`PictureMemory`] together.
static PICTURES: AtomicUsize = AtomicUsize::new(0);

/// All [`Reservation`]s together.
static RESERVED: AtomicUsize = AtomicUsize::new(0);

/// The process has reached its memory limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("ctxd is short of memory; send less at once, or try again later")]
pub struct OutOfMemory;

/// Checks that there is room for `bytes` more of a large frame or document.
fn check_large(bytes: usize) -> Result<(), OutOfMemory> {
    usage::check(Need::Large, bytes.saturating_add(CLAIMED.load(Relaxed)), 0)
}

/// Checks that there is room for `bytes` that any client needs. The limit for these is higher than
/// that of a [`Claim`]. `reserved` is address space of which little will be touched, such as a
/// stack.
pub fn check_client(bytes: usize, reserved: usize) -> Result<(), OutOfMemory> {
    usage::check(Need::Ordinary, bytes, reserved)
}

/// The memory of screen-sized pictures, whose size the user chose and whose number is limited.
/// While this lives, ctxd's own limit is raised by that much; the system's limits are not.
pub struct PictureMemory(usize);

impl PictureMemory {
    /// Raises the limit by `bytes`.
    pub fn new(bytes: usize) -> Self {
        PICTURES.fetch_add(bytes, Relaxed);
        Self(bytes)
    }
}

impl Drop for PictureMemory {
    fn drop(&mut self) {
        PICTURES.fetch_sub(self.0, Relaxed);
    }
}

/// Memory that has been freed, but counts as in use, so that its owner can have it back without a check.
pub struct Reservation(usize);

impl Reservation {
    /// Keeps room for `bytes`.
    pub fn new(bytes: usize) -> Self {
        RESERVED.fetch_add(bytes, Relaxed);
        Self(bytes)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        RESERVED.fetch_sub(self.0, Relaxed);
    }
}

/// A reservation of memory that is about to be allocated, so that other threads do not count on the
/// same room. Drop it once the memory is in use.
#[derive(Debug, Default)]
pub struct Claim {
    used: usize,
    granted: usize,
}

impl Claim {
    /// Reserves `bytes`, if the process has room.
    pub fn of(bytes: usize) -> Result<Self, OutOfMemory> {
        let mut claim = Self::default();
        claim.add(bytes).map(|()| claim)
    }

    /// Reserves `bytes` more, on the assumption that what was reserved before is now allocated. It
    /// is cheap enough to call for each node.
    #[inline]
    pub fn add(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        let used = self.used.saturating_add(bytes);
        if used > self.granted.max(SMALL_CLAIM) {
            self.grant((used - self.granted).max(CLAIM_STEP))?;
        }
        self.used = used;
        Ok(())
    }

    #[cold]
    fn grant(&mut self, more: usize) -> Result<(), OutOfMemory> {
        let all = CLAIMED.try_update(Relaxed, Relaxed, |all| all.checked_add(more));
        let others = all.map_err(|_| OutOfMemory)? - self.granted;
        match usage::check(Need::Large, others + more, 0) {
            Ok(()) => self.granted += more,
            Err(error) => {
                CLAIMED.fetch_sub(more, Relaxed);
                return Err(error);
            }
        }
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.granted, Relaxed);
    }
}
