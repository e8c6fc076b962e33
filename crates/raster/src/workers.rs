//! Threads that help whoever is drawing.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The stack of every thread that parses or draws: room for the deepest tree that a language allows.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 8 << 20 } else { 4 << 20 };

/// Shared by all clients. A client draws on its own thread and gets only the helpers that are idle,
/// so it never queues behind another client's frame.
#[derive(Clone)]
pub struct Workers(Option<Arc<Helpers>>);

struct Helpers {
    pool: ThreadPool,
    idle: AtomicUsize,
}

struct Hired<'a> {
    helpers: &'a Helpers,
    count: usize,
}

impl Drop for Hired<'_> {
    fn drop(&mut self) {
        self.helpers.idle.fetch_add(self.count, Relaxed);
    }
}

impl Workers {
    /// `threads` counts the caller's own.
    pub fn new(threads: usize) -> Self {
        let count = threads.saturating_sub(1);
        let builder = ThreadPoolBuilder::new()
            .num_threads(count)
            .stack_size(STACK_BYTES)
            .thread_name(|index| format!("draw-{index}"));
        let pool = (count > 0).then(|| builder.build().ok()).flatten();
        Self(pool.map(|pool| Arc::new(Helpers { pool, idle: count.into() })))
    }

    /// Runs `job` here, and at the same time on at most `wanted` helpers.
    pub fn share(&self, wanted: usize, job: impl Fn() + Sync) {
        // A helper that waited for others could pick up work that waits for it.
        let on_helper = rayon_core::current_thread_index().is_some();
        let Some(helpers) = self.0.as_deref().filter(|_| wanted > 0 && !on_helper) else {
            return job();
        };
        let idle = helpers.idle.update(Relaxed, Relaxed, |idle| idle.saturating_sub(wanted));
        let hired = Hired { helpers, count: idle.min(wanted) };
        helpers.pool.in_place_scope(|scope| {
            (0..hired.count).for_each(|_| scope.spawn(|_| job()));
            job();
        });
    }
}
