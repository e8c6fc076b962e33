//! Rations memory. A [`Pool`] is the total for one kind of use. What clients keep on show, and all the
//! kinds together, add up only in the total for the process, which is measured.
//!
//! Until [`enforce_limit`] is called, as it is not in a program that embeds ctxd, there is always room.

pub mod allocator;
mod pool;
mod usage;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub use pool::{Pool, Share};
use usage::Need;
pub use usage::enforce_limit;

/// A claim up to this size is granted unasked, so that other clients cannot keep a small document out.
const SMALL_CLAIM: usize = 1 << 20;
/// A claim grows by at least this much, since each asking costs a system call.
const CLAIM_STEP: usize = 1 << 20;

/// All claims together. The system may not have seen their memory yet.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// All [`PictureMemory`] together.
static PICTURES: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("ctxd is short of memory; send less at once, or try again later")]
pub struct OutOfMemory;

/// Asks for room that a large frame or document is about to fill.
fn check_large(bytes: usize) -> Result<(), OutOfMemory> {
    usage::check(Need::Large, bytes.saturating_add(CLAIMED.load(Relaxed)), 0)
}

/// Asks for what every client needs, which has room after large things have none. Of `reserved`
/// bytes of address space, such as a stack, little will be touched.
pub fn check_client(bytes: usize, reserved: usize) -> Result<(), OutOfMemory> {
    usage::check(Need::Ordinary, bytes, reserved)
}

/// Pictures whose size the user chose and whose number is limited. They come on top of ctxd's own
/// total, though not of the system's.
pub struct PictureMemory(usize);

impl PictureMemory {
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

/// Room for a piece of work that takes a while to fill it, held so that others do not count on the
/// same. Drop it once the memory is in use.
#[derive(Debug, Default)]
pub struct Claim {
    used: usize,
    granted: usize,
}

impl Claim {
    pub fn of(bytes: usize) -> Result<Self, OutOfMemory> {
        let mut claim = Self::default();
        claim.add(bytes).map(|()| claim)
    }

    /// Takes it that what was claimed before is in use by now. Cheap enough to call for each node.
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
            Err(short) => {
                CLAIMED.fetch_sub(more, Relaxed);
                return Err(short);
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
