//! Waiting and logging for a display thread whose writes may fail for a while.

use std::thread;
use std::time::Duration;

use super::Feed;

pub const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// Tracks whether a display is failing.
#[derive(Default)]
pub struct Retry {
    /// Whether the last outcome was a failure.
    pub is_failing: bool,
}

impl Retry {
    /// For the calling thread, which changes of the feed will wake.
    pub fn new(feed: &Feed) -> Self {
        let this = thread::current();
        feed.on_change(move || this.unpark());
        Self { is_failing: false }
    }

    /// Logs the first of a series of failures, and the success that ends it.
    pub fn record(&mut self, outcome: anyhow::Result<()>) {
        match &outcome {
            Err(error) if !self.is_failing => {
                tracing::warn!(error = %format_args!("{error:#}"), "{{error}}; trying again every second")
            }
            Ok(()) if self.is_failing => tracing::info!("it is back"),
            _ => {}
        }
        self.is_failing = outcome.is_err();
    }

    /// Sleeps until the feed changes, or it is time to try again.
    pub fn wait(&self) {
        if self.is_failing { thread::park_timeout(RETRY_INTERVAL) } else { thread::park() }
    }
}
