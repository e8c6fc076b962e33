//! What one frame may cost. Work is counted, not timed, so a busy host refuses nothing more.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use ctxd_limits::deadline::thread_time;
use ctxd_limits::memory::{Claim, OutOfMemory, Pool, Share};
use ctxd_pixels::Size;
use parking_lot::Mutex;

/// A unit of work is about what blending one pixel of solid colour costs.
const MAX_WORK: usize = 4_000_000_000;
/// Coverage, layers and blurs, in bytes.
const MAX_MEMORY: usize = 256 << 20;
/// Both grow for a picture with more pixels than this.
const USUAL_PIXELS: usize = 4 << 20;
/// For all frames that are being drawn, beyond the first step of each, which no other client can deny it.
static DRAWING: Pool = Pool::new(MAX_MEMORY + MAX_MEMORY / 4);
const MEMORY_STEP: usize = 8 << 20;
/// Processor time for fonts to give their outlines, which runs programs whose steps cannot be counted.
const MAX_FONT_TIME: Duration = Duration::from_secs(3);

/// Why a frame was not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "the frame is too much work to draw; use fewer or smaller shapes, blurs, dashes or groups"
    )]
    Work,
    #[error(
        "the frame needs too much memory to draw; use fewer or smaller shapes, blurs or groups"
    )]
    Memory,
    #[error("the frame's fonts take too long to draw; use fewer glyphs or sizes, or another font")]
    FontTime,
    #[error("other large frames are being drawn; try again")]
    Busy,
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

pub struct Budget {
    work: AtomicUsize,
    /// What is left of the memory granted so far.
    memory: AtomicUsize,
    granted: Mutex<(usize, Share, Claim)>,
    scale: usize,
    pub(super) font_time_left: Mutex<Duration>,
}

/// Memory that returns to the budget when this is dropped.
pub struct Loan<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Budget {
    pub fn new(picture: Size) -> Self {
        let scale = picture.pixel_count().div_ceil(USUAL_PIXELS).max(1);
        Self {
            work: MAX_WORK.saturating_mul(scale).into(),
            memory: MEMORY_STEP.into(),
            granted: Mutex::new((MEMORY_STEP, DRAWING.share(), Claim::default())),
            scale,
            font_time_left: MAX_FONT_TIME.into(),
        }
    }

    pub fn spend(&self, work: usize) -> Result<(), Refusal> {
        take(&self.work, work).ok_or(Refusal::Work)
    }

    /// Refuses as [`Self::spend`] would, but takes nothing.
    pub fn afford(&self, work: usize) -> Result<(), Refusal> {
        if work <= self.work_left() { Ok(()) } else { Err(Refusal::Work) }
    }

    /// Refuses memory that no frame on this picture could have.
    pub fn afford_memory(&self, bytes: usize) -> Result<(), Refusal> {
        if bytes <= self.memory_limit() { Ok(()) } else { Err(Refusal::Memory) }
    }

    fn memory_limit(&self) -> usize {
        MAX_MEMORY.saturating_mul(self.scale)
    }

    pub fn work_left(&self) -> usize {
        self.work.load(Relaxed)
    }

    pub fn run_font<T>(&self, programs: impl FnOnce() -> T) -> Result<T, Refusal> {
        let (start, result) = (thread_time(), programs());
        let (taken, left) = (thread_time().saturating_sub(start), &mut *self.font_time_left.lock());
        *left = left.saturating_sub(taken);
        if left.is_zero() { Err(Refusal::FontTime) } else { Ok(result) }
    }

    /// Takes memory for the rest of the frame.
    pub fn reserve(&self, bytes: usize) -> Result<(), Refusal> {
        take(&self.memory, bytes).map_or_else(|| self.grant(bytes), Ok)
    }

    #[cold]
    fn grant(&self, bytes: usize) -> Result<(), Refusal> {
        let ((granted, share, claim), limit) = (&mut *self.granted.lock(), self.memory_limit());
        while take(&self.memory, bytes).is_none() {
            let lacking = bytes.saturating_sub(self.memory.load(Relaxed));
            if lacking > limit - *granted {
                return Err(Refusal::Memory);
            }
            let more = lacking.max(MEMORY_STEP).min(limit - *granted);
            claim.add(more)?;
            // Tests run side by side, and must not refuse each other.
            if !share.resize_claimed((*granted + more - MEMORY_STEP) / self.scale) && !cfg!(test) {
                return Err(Refusal::Busy);
            }
            *granted += more;
            self.memory.fetch_add(more, Relaxed);
        }
        Ok(())
    }

    pub fn borrow(&self, bytes: usize) -> Result<Loan<'_>, Refusal> {
        self.reserve(bytes).map(|()| Loan { budget: self, bytes })
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.budget.memory.fetch_add(self.bytes, Relaxed);
    }
}

fn take(left: &AtomicUsize, amount: usize) -> Option<()> {
    left.try_update(Relaxed, Relaxed, |left| left.checked_sub(amount)).ok().map(drop)
}
