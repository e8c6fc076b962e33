//! Limits on what one frame may cost. Work is counted, not timed, so that the same frames are
//! refused on a busy host as on an idle one.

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
/// The two limits above are multiplied for a picture with more pixels than this.
const USUAL_PIXELS: usize = 4 << 20;
/// For perspective and noise, the limit on work is multiplied by no more than this.
const MAX_SLOW_SCALE: usize = 2;
/// Shared by all frames that are being drawn. The first [`MEMORY_STEP`] of a frame is not counted
/// here, so that other clients cannot keep a small frame from being drawn.
pub static DRAWING_MEMORY: Pool = Pool::new(MAX_MEMORY + MAX_MEMORY / 4);
/// A frame is granted memory in steps of at least this many bytes.
const MEMORY_STEP: usize = 8 << 20;
/// Processor time for loading glyph outlines. That runs font programs, whose steps cannot be counted.
const MAX_FONT_TIME: Duration = Duration::from_secs(3);

/// Why a frame was not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It needs more work than one frame may take.
    #[error(
        "the frame is too much work to draw; use fewer or smaller shapes, blurs, dashes or groups"
    )]
    Work,
    /// It needs more memory than one frame may take.
    #[error(
        "the frame needs too much memory to draw; use fewer or smaller shapes, blurs or groups"
    )]
    Memory,
    /// Loading its glyph outlines takes too much processor time.
    #[error("the frame's fonts take too long to draw; use fewer glyphs or sizes, or another font")]
    FontTime,
    /// Other frames hold the memory that all share, or no thread could be started.
    #[error("other large frames are being drawn; try again")]
    Busy,
    /// The process as a whole is short of memory.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// What is left of one frame's limits. All threads that draw the frame share it.
pub struct Budget {
    work: AtomicUsize,
    /// What is left of the memory granted so far.
    memory: AtomicUsize,
    granted: Mutex<Granted>,
    /// The factor by which a large picture raises the limits.
    scale: usize,
    pub font_time_left: Mutex<Duration>,
}

/// The memory that a frame has been granted so far.
struct Granted {
    bytes: usize,
    share: Share,
    claim: Claim,
}

/// Memory that returns to the budget when this is dropped.
pub struct TemporaryMemory<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Budget {
    /// `pool` is the memory that this frame shares with others.
    pub fn new(picture: Size, pool: &'static Pool) -> Self {
        let scale = picture.pixel_count().div_ceil(USUAL_PIXELS).max(1);
        Self {
            work: MAX_WORK.saturating_mul(scale).into(),
            memory: MEMORY_STEP.into(),
            granted: Mutex::new(Granted {
                bytes: MEMORY_STEP,
                share: pool.share(),
                claim: Claim::default(),
            }),
            scale,
            font_time_left: MAX_FONT_TIME.into(),
        }
    }

    pub fn spend(&self, work: usize) -> Result<(), Refusal> {
        take(&self.work, work).ok_or(Refusal::Work)
    }

    /// Refuses as [`Self::spend`] would, but takes nothing.
    pub fn check_work(&self, work: usize) -> Result<(), Refusal> {
        if work <= self.work_left() { Ok(()) } else { Err(Refusal::Work) }
    }

    /// Refuses memory that no frame on this picture could have.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Refusal> {
        if bytes <= self.memory_limit() { Ok(()) } else { Err(Refusal::Memory) }
    }

    fn memory_limit(&self) -> usize {
        MAX_MEMORY.saturating_mul(self.scale)
    }

    /// The factor by which the picture's size has raised the limits.
    pub fn scale(&self) -> usize {
        self.scale
    }

    /// What `work` counts as if it is perspective or noise, which a large picture allows little more of.
    pub fn slow(&self, work: usize) -> usize {
        (work / MAX_SLOW_SCALE).saturating_mul(self.scale.max(MAX_SLOW_SCALE))
    }

    pub fn work_left(&self) -> usize {
        self.work.load(Relaxed)
    }

    /// Runs `load`, and counts its processor time against the limit for fonts.
    pub fn time_font<T>(&self, load: impl FnOnce() -> T) -> Result<T, Refusal> {
        let start = thread_time();
        let result = load();
        let taken = thread_time().saturating_sub(start);
        let mut left = self.font_time_left.lock();
        *left = left.saturating_sub(taken);
        if left.is_zero() { Err(Refusal::FontTime) } else { Ok(result) }
    }

    /// Takes memory for the rest of the frame.
    pub fn reserve(&self, bytes: usize) -> Result<(), Refusal> {
        take(&self.memory, bytes).map_or_else(|| self.grant(bytes), Ok)
    }

    #[cold]
    fn grant(&self, bytes: usize) -> Result<(), Refusal> {
        let Granted { bytes: granted, share, claim } = &mut *self.granted.lock();
        let limit = self.memory_limit();
        while take(&self.memory, bytes).is_none() {
            let lacking = bytes.saturating_sub(self.memory.load(Relaxed));
            if lacking > limit - *granted {
                return Err(Refusal::Memory);
            }
            let more = lacking.max(MEMORY_STEP).min(limit - *granted);
            claim.add(more)?;
            if !share.resize_claimed((*granted + more - MEMORY_STEP) / self.scale) {
                return Err(Refusal::Busy);
            }
            *granted += more;
            self.memory.fetch_add(more, Relaxed);
        }
        Ok(())
    }

    /// Takes memory until the result is dropped.
    pub fn reserve_temporary(&self, bytes: usize) -> Result<TemporaryMemory<'_>, Refusal> {
        self.reserve(bytes).map(|()| TemporaryMemory { budget: self, bytes })
    }
}

impl Drop for TemporaryMemory<'_> {
    fn drop(&mut self) {
        self.budget.memory.fetch_add(self.bytes, Relaxed);
    }
}

/// Work and memory that one thread has used, and reports to the budget in batches, since the threads
/// share its counters.
#[derive(Default)]
pub struct Unreported {
    work: usize,
    memory: usize,
}

impl Unreported {
    const WORK_BATCH: usize = 1 << 17;
    const MEMORY_BATCH: usize = 32 << 10;

    #[inline]
    pub fn spend(&mut self, budget: &Budget, work: usize) -> Result<(), Refusal> {
        self.work = self.work.saturating_add(work);
        if self.work < Self::WORK_BATCH {
            Ok(())
        } else {
            budget.spend(std::mem::take(&mut self.work))
        }
    }

    #[inline]
    pub fn reserve(&mut self, budget: &Budget, bytes: usize) -> Result<(), Refusal> {
        self.memory = self.memory.saturating_add(bytes);
        if self.memory < Self::MEMORY_BATCH {
            Ok(())
        } else {
            budget.reserve(std::mem::take(&mut self.memory))
        }
    }

    /// Reports the rest. It is too little to refuse a frame for.
    pub fn flush(&mut self, budget: &Budget) {
        let Self { work, memory } = std::mem::take(self);
        let _ = (budget.spend(work), budget.reserve(memory));
    }
}

fn take(left: &AtomicUsize, amount: usize) -> Option<()> {
    left.try_update(Relaxed, Relaxed, |left| left.checked_sub(amount)).ok().map(drop)
}
