//! Replies and events on their way to a client.

use parking_lot::Mutex;
use tokio::sync::Notify;

/// A client that lets more than this pile up unread loses further lines, each one whole.
const MAX_UNSENT_BYTES: usize = 256 << 10;

/// A bounded queue from a session's thread to its transport's task.
#[derive(Default)]
pub struct Outbox {
    state: Mutex<State>,
    changed: Notify,
}

#[derive(Default)]
struct State {
    unsent: Vec<u8>,
    closed: bool,
}

impl Outbox {
    /// Queues a message without waiting, and says whether there was room.
    pub fn push(&self, message: &[u8]) -> bool {
        let mut state = self.state.lock();
        let fits = state.unsent.len() < MAX_UNSENT_BYTES;
        if fits {
            state.unsent.extend_from_slice(message);
            self.changed.notify_waiters();
        }
        fits
    }

    /// Marks the end of the session. What is queued is still sent.
    pub fn close(&self) {
        self.state.lock().closed = true;
        self.changed.notify_waiters();
    }

    /// All that is queued, or `None` once it is closed and empty.
    pub(super) async fn next(&self) -> Option<Vec<u8>> {
        self.wait_until(|state| state.closed || !state.unsent.is_empty()).await;
        Some(std::mem::take(&mut self.state.lock().unsent)).filter(|bytes| !bytes.is_empty())
    }

    pub(super) async fn closed(&self) {
        self.wait_until(|state| state.closed).await;
    }

    async fn wait_until(&self, condition: impl Fn(&State) -> bool) {
        loop {
            let changed = self.changed.notified();
            if condition(&self.state.lock()) {
                return;
            }
            changed.await;
        }
    }
}
