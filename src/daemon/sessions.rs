//! The registry of connected clients, and the limits on their number.

use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ctxd_client::SetError;
use ctxd_display::ClientStatus;
use ctxd_gguiml::ElementNames;
use ctxd_input::Input;
use ctxd_limits::memory;
use ctxd_limits::memory::Claim;
use ctxd_limits::rate::RateCounter;
use ctxd_raster::STACK_BYTES;
use ctxd_screen::Screen;
use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::transport::{ConnectError, Inbound, Outbox};

const MAX_CLIENTS: usize = 256;
/// This many unauthenticated connections are kept even when memory is short, since clients that
/// start together have all connected before any has sent its token.
const MIN_UNAUTHENTICATED: usize = 8;
const EVICTION_TIMEOUT: Duration = Duration::from_millis(100);
/// Diagnostics of all clients together. Each client has a limit too, but reconnecting resets that.
const MAX_LOGGED_PER_SECOND: u32 = 100;

/// `Ok(false)` if the client shows no interface.
pub type SetOutcome = Result<bool, SetError>;

/// What a session's thread is given to do.
pub enum Message {
    /// From its transport.
    Inbound(Inbound),
    /// A touch or key on its surface.
    Input(Input),
    /// `ctxd ctl set`.
    Set { name: String, value: String, outcome: oneshot::Sender<SetOutcome> },
    /// Close, to make room for another client. The sender is dropped when the thread ends.
    Evict(oneshot::Sender<()>),
}

struct Mailbox {
    sender: mpsc::Sender<Message>,
    /// Whether it is a connection that has yet to send its token.
    unauthenticated: bool,
    /// Whether it has drawn in the last few seconds.
    is_drawing: bool,
    /// Those of its interface, as of the last message that it finished with.
    names: Option<ElementNames>,
}

/// A value on its way to one client.
pub struct Offer {
    pub outcome: oneshot::Receiver<SetOutcome>,
    /// Whether the client is known to show the element, or for a style binding any interface.
    pub is_addressed: bool,
}

pub struct Sessions {
    screen: Arc<Screen>,
    /// From the oldest client to the newest.
    mailboxes: Mutex<BTreeMap<u64, Mailbox>>,
    logged: Mutex<RateCounter>,
}

impl Sessions {
    pub fn new(screen: Arc<Screen>) -> Arc<Self> {
        Arc::new(Self {
            screen,
            mailboxes: Mutex::default(),
            logged: Mutex::new(RateCounter::new(Instant::now())),
        })
    }

    pub fn screen(&self) -> &Arc<Screen> {
        &self.screen
    }

    pub fn is_empty(&self) -> bool {
        self.mailboxes.lock().is_empty()
    }

    pub fn is_any_drawing(&self) -> bool {
        self.mailboxes.lock().values().any(|mailbox| mailbox.is_drawing)
    }

    /// Offers a value to every client's interface.
    pub fn set(&self, name: &str, value: &str) -> Vec<Offer> {
        let element = name.split_once('.').map(|(element, _)| element);
        let has_element = |names: &ElementNames| element.is_none_or(|it| names.may_contain(it));
        let offer = |Mailbox { sender, names, .. }: &Mailbox| {
            let (outcome, receiver) = oneshot::channel();
            let _ = sender.send(Message::Set { name: name.into(), value: value.into(), outcome });
            Offer { outcome: receiver, is_addressed: names.as_ref().is_some_and(has_element) }
        };
        self.mailboxes.lock().values().map(offer).collect()
    }

    /// Counts one diagnostic, and says whether the rate limit lets it be logged.
    pub fn log_has_room(&self) -> bool {
        self.logged.lock().count(Instant::now()) <= MAX_LOGGED_PER_SECOND
    }

    /// If need be, evicts the oldest unauthenticated connection, so that those cannot keep a client out.
    pub async fn make_room(&self) {
        let mut has_evicted = false;
        // Another input may take the room while this one waits.
        while let Some(evicted) = self.take_one_to_evict(has_evicted) {
            has_evicted = true;
            // Wait, or a flood of connections would start threads faster than evicted ones end.
            let (eviction_done, evicted_thread) = oneshot::channel();
            let _ = evicted.sender.send(Message::Evict(eviction_done));
            let _ = tokio::time::timeout(EVICTION_TIMEOUT, evicted_thread).await;
        }
    }

    fn take_one_to_evict(&self, has_evicted: bool) -> Option<Mailbox> {
        let mut mailboxes = self.mailboxes.lock();
        let waiting = mailboxes.values().filter(|mailbox| mailbox.unauthenticated).count();
        // Evict sooner than we would refuse, since an evicted thread's stack is not freed at once.
        let is_tight =
            || !has_evicted && waiting > MIN_UNAUTHENTICATED && Claim::of(STACK_BYTES).is_err();
        if mailboxes.len() < MAX_CLIENTS && !is_tight() {
            return None;
        }
        let oldest = mailboxes.extract_if(.., |_, mailbox| mailbox.unauthenticated).next();
        oldest.map(|(_, mailbox)| mailbox)
    }

    /// Checks that there is room for one more client.
    pub fn check_room(&self) -> Result<(), ConnectError> {
        if self.mailboxes.lock().len() >= MAX_CLIENTS {
            return Err(ConnectError::TooManyClients(MAX_CLIENTS));
        }
        Ok(memory::check_client(0, STACK_BYTES)?)
    }

    pub fn register(
        self: &Arc<Self>,
        status: ClientStatus,
        sender: mpsc::Sender<Message>,
        unauthenticated: bool,
        outbox: Arc<Outbox>,
    ) -> Registration {
        let id = status.id;
        self.mailboxes
            .lock()
            .insert(id, Mailbox { sender, unauthenticated, is_drawing: false, names: None });
        self.screen.hub().update_clients(|clients| clients.push(status));
        Registration { sessions: Arc::clone(self), id, outbox, names: None }
    }
}

/// A client's place among the sessions. Dropping it ends the connection.
pub struct Registration {
    sessions: Arc<Sessions>,
    id: u64,
    pub outbox: Arc<Outbox>,
    /// As last published.
    names: Option<ElementNames>,
}

impl Registration {
    pub fn sessions(&self) -> &Arc<Sessions> {
        &self.sessions
    }

    pub fn mark_authenticated(&self) {
        if let Some(mailbox) = self.sessions.mailboxes.lock().get_mut(&self.id) {
            mailbox.unauthenticated = false;
        }
    }

    pub fn set_drawing(&self, is_drawing: bool) {
        if let Some(mailbox) = self.sessions.mailboxes.lock().get_mut(&self.id) {
            mailbox.is_drawing = is_drawing;
        }
    }

    /// Tells `ctl set` which elements the client shows.
    pub fn publish_names(&mut self, names: Option<ElementNames>) {
        if self.names != names
            && let Some(mailbox) = self.sessions.mailboxes.lock().get_mut(&self.id)
        {
            mailbox.names.clone_from(&names);
            self.names = names;
        }
    }

    /// Updates what `ctl status` and the live page show of the client.
    pub fn publish(&self, status: &ClientStatus) {
        self.sessions.screen.hub().update_clients(|clients| {
            if let Some(entry) = clients.iter_mut().find(|client| client.id == self.id) {
                entry.clone_from(status);
            }
        });
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        self.sessions.mailboxes.lock().remove(&self.id);
        self.sessions
            .screen
            .hub()
            .update_clients(|clients| clients.retain(|client| client.id != self.id));
        self.outbox.close();
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::task::{Context, Waker};

    use ctxd_pixels::Size;

    use super::*;

    #[tokio::test]
    async fn waiting_for_an_evicted_thread_leaves_the_runtime_free() {
        let screen = Screen::new(Size::new(9, 9), [0; 4], ctxd_raster::Workers::new(1));
        let sessions = Sessions::new(screen);
        let (sender, messages) = mpsc::channel();
        let register = |id| {
            let (name, region) = Default::default();
            let status =
                ClientStatus { id, name, region, frames: 0, bytes: 0, diagnostics: vec![] };
            sessions.register(status, sender.clone(), true, Arc::default())
        };
        let _clients: Vec<_> = (0..MAX_CLIENTS as u64).map(register).collect();
        assert!(sessions.check_room().is_err());

        let mut making_room = pin!(sessions.make_room());
        assert!(making_room.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        // Another input takes the place, so a second connection must go.
        let _other = register(MAX_CLIENTS as u64);
        assert!(matches!(messages.try_recv(), Ok(Message::Evict(_))));
        making_room.await;
        assert_eq!(messages.try_iter().count(), 1);
        assert!(sessions.check_room().is_ok());
    }
}
