//! A limit on work that a library does and that cannot be counted, such as inflating or running a font's programs.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

/// A point in the processor time of the thread that made it. Time spent waiting for a busy host
/// does not count.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Duration);

impl Deadline {
    /// The point at which this thread will have run for `time` more.
    pub fn after(time: Duration) -> Self {
        Self(thread_time() + time)
    }

    /// Whether the time is used up. Call it on the thread that made the deadline; it costs a system
    /// call.
    pub fn has_passed(self) -> bool {
        thread_time() >= self.0
    }
}

/// The processor time that this thread has had.
pub fn thread_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
