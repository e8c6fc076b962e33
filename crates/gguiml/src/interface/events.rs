//! The event lines that wait for the client, with those of a drag limited in rate.

use std::time::Duration;

use ctxd_gguiml_lang::document::ElementId;

/// The least time between two events of a drag.
const DRAG_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct EventQueue {
    ready: Vec<String>,
    /// The latest event of a drag, while it is too soon to send it.
    delayed: Option<(ElementId, String)>,
    next_allowed: Duration,
}

impl EventQueue {
    /// Queues a line, after any that was delayed, so that the client sees them in order.
    pub fn push(&mut self, line: String) {
        self.flush();
        self.ready.push(line);
    }

    /// Queues a line of a drag. It replaces an earlier one of the same element that is still delayed.
    pub fn push_limited(&mut self, id: ElementId, line: String, now: Duration) {
        self.delayed.take_if(|(earlier, _)| *earlier == id);
        self.flush();
        self.delayed = Some((id, line));
        self.advance(now);
    }

    pub fn advance(&mut self, now: Duration) {
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.flush();
            self.next_allowed = now + DRAG_INTERVAL;
        }
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.delayed.is_some().then_some(self.next_allowed)
    }

    /// Stops delaying a line.
    pub fn flush(&mut self) {
        self.ready.extend(self.delayed.take().map(|(_, line)| line));
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.ready)
    }
}
