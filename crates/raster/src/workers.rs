//! A pool of helper threads for drawing.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The stack of every thread that parses or draws: room for the deepest tree that a language allows.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 8 << 20 } else { 4 << 20 };

/// The helper threads, which all clients share. A client draws on its own thread and gets only the helpers that are idle,
/// so it never queues behind another client's frame.
#[derive(Clone)]
pub struct Workers(Option<Arc<Helpers>>);

struct Helpers {
    pool: ThreadPool,
    idle: AtomicUsize,
    bands_painted: AtomicUsize,
}

/// Helpers that count as busy until this is dropped.
struct Reserved<'a> {
    helpers: &'a Helpers,
    count: usize,
}

impl Drop for Reserved<'_> {
    fn drop(&mut self) {
        self.helpers.idle.fetch_add(self.count, Relaxed);
    }
}

impl Workers {
    /// Starts `threads - 1` helpers, since the caller draws too. If they cannot start, there are none.
    pub fn new(threads: usize) -> Self {
        let count = threads.saturating_sub(1);
        let builder = ThreadPoolBuilder::new()
            .num_threads(count)
            .stack_size(STACK_BYTES)
            .thread_name(|index| format!("draw-{index}"));
        let pool = (count > 0).then(|| builder.build().ok()).flatten();
        Self(
            pool.map(|pool| {
                Arc::new(Helpers { pool, idle: count.into(), bands_painted: 0.into() })
            }),
        )
    }

    /// How many bands of pixels the helpers have painted so far, for all clients.
    pub fn bands_painted_by_helpers(&self) -> usize {
        self.0.as_ref().map_or(0, |helpers| helpers.bands_painted.load(Relaxed))
    }

    /// Records that the calling thread has painted a band.
    pub(crate) fn record_band(&self) {
        if let Some(helpers) = self.0.as_ref().filter(|_| is_helper()) {
            helpers.bands_painted.fetch_add(1, Relaxed);
        }
    }

    /// Runs `job` on the calling thread, and at the same time on at most `wanted` helpers.
    pub fn run_parallel(&self, wanted: usize, job: impl Fn() + Sync) {
        // A helper must not wait for others: meanwhile it could steal a job that waits for its own.
        let Some(helpers) = self.0.as_deref().filter(|_| wanted > 0 && !is_helper()) else {
            return job();
        };
        let idle = helpers.idle.update(Relaxed, Relaxed, |idle| idle.saturating_sub(wanted));
        let reserved = Reserved { helpers, count: idle.min(wanted) };
        helpers.pool.in_place_scope(|scope| {
            (0..reserved.count).for_each(|_| scope.spawn(|_| job()));
            job();
        });
    }
}

fn is_helper() -> bool {
    rayon_core::current_thread_index().is_some()
}
