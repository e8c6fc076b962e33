//! A display that runs in real time, on a thread that connects it to the host.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{Config, Display, Input};

/// What the threads share.
pub struct Shared {
    display: Mutex<Display>,
    started: Instant,
    stop: AtomicBool,
}

impl Shared {
    pub fn new(mut config: Config) -> io::Result<Arc<Self>> {
        config.distinct_writes = false;
        let display = Mutex::new(Display::new(config).map_err(io::Error::other)?);
        Ok(Arc::new(Self { display, started: Instant::now(), stop: AtomicBool::new(false) }))
    }

    pub fn display(&self) -> MutexGuard<'_, Display> {
        self.display.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn input(&self, input: Input) {
        self.display().input(input, self.now());
    }

    pub fn power_cycle(&self) {
        self.display().power_cycle(self.now());
    }
}

/// Dropping it stops the thread.
pub struct LiveDisplay {
    pub shared: Arc<Shared>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl LiveDisplay {
    /// `serve` must return soon after [`Shared::should_stop`].
    pub fn spawn(
        shared: Arc<Shared>,
        serve: impl FnOnce(&Shared) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let for_thread = Arc::clone(&shared);
        Self { shared, thread: Some(std::thread::spawn(move || serve(&for_thread))) }
    }

    pub fn has_stopped(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Returns whatever stopped the thread earlier.
    pub fn stop(&mut self) -> io::Result<()> {
        self.shared.stop.store(true, Ordering::Relaxed);
        let result = self.thread.take().map_or(Ok(Ok(())), JoinHandle::join);
        result.unwrap_or_else(|_| Err(io::Error::other("the display's thread panicked")))
    }
}

impl Drop for LiveDisplay {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
