//! Where the time of drawing goes, for the benchmark.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// The time that one thread has spent in each phase of drawing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    /// Listing and sorting shapes, flattening, stroking, and setting up shaders and text.
    pub preparing: Duration,
    /// Turning polygons into coverage.
    pub scanning: Duration,
    /// Shading and blending pixels.
    pub painting: Duration,
}

#[derive(Clone, Copy)]
pub enum Phase {
    Preparing,
    Scanning,
    Painting,
}

#[derive(Clone, Copy)]
struct Stopwatch {
    timings: Timings,
    phase: Option<Phase>,
    since: Instant,
}

thread_local! {
    static STOPWATCH: Cell<Option<Stopwatch>> = const { Cell::new(None) };
}

impl Timings {
    /// Runs `work`, and times the drawing that it does on this thread. Reading the clock slows it a little.
    pub fn measure(work: impl FnOnce()) -> Self {
        let stopwatch = Stopwatch { timings: Self::default(), phase: None, since: Instant::now() };
        STOPWATCH.set(Some(stopwatch));
        work();
        STOPWATCH.take().unwrap_or(stopwatch).timings
    }
}

/// Returns to the outer phase when it is dropped.
pub struct PhaseGuard(Option<Phase>);

impl Phase {
    pub fn enter(self) -> PhaseGuard {
        PhaseGuard(switch_to(Some(self)))
    }
}

impl Drop for PhaseGuard {
    fn drop(&mut self) {
        switch_to(self.0);
    }
}

/// Returns the phase before.
#[inline]
fn switch_to(next: Option<Phase>) -> Option<Phase> {
    let Stopwatch { mut timings, phase, since } = STOPWATCH.get()?;
    let now = Instant::now();
    match phase {
        Some(Phase::Preparing) => timings.preparing += now - since,
        Some(Phase::Scanning) => timings.scanning += now - since,
        Some(Phase::Painting) => timings.painting += now - since,
        None => {}
    }
    STOPWATCH.set(Some(Stopwatch { timings, phase: next, since: now }));
    phase
}
