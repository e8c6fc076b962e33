//! A thread that follows a feed, for a display whose writes may fail for a while.

use std::thread;
use std::time::Duration;

use super::Feed;

pub const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub struct Retry {
    name: String,
    pub is_failing: bool,
}

impl Retry {
    /// For the calling thread, which changes of the feed will wake.
    pub fn new(name: String, feed: &Feed) -> Self {
        let this = thread::current();
        feed.on_change(move || this.unpark());
        Self { name, is_failing: false }
    }

    /// Logs the first failure of a row, and the end of that row.
    pub fn note(&mut self, outcome: anyhow::Result<()>) {
        match &outcome {
            Err(error) if !self.is_failing => {
                tracing::warn!("{error:#}; trying again every second")
            }
            Ok(()) if self.is_failing => tracing::info!("{} is back", self.name),
            _ => {}
        }
        self.is_failing = outcome.is_err();
    }

    /// Sleeps until the feed changes, or it is time to try again.
    pub fn wait(&self) {
        if self.is_failing { thread::park_timeout(RETRY_INTERVAL) } else { thread::park() }
    }
}
