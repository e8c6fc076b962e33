//! All connected clients: who there is, how to reach each, and whether there is room for more.

use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ctxd_display::ClientStatus;
use ctxd_input::Input;
use ctxd_limits::memory;
use ctxd_limits::memory::Claim;
use ctxd_limits::rate::RateCounter;
use ctxd_raster::STACK_BYTES;
use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::screen::Screen;
use crate::transport::{Inbound, Outbox};

const MAX_CLIENTS: usize = 256;
/// So many may wait for their token even when memory is tight, as clients that start together do.
const MIN_STRANGERS: usize = 8;
const TIME_TO_GIVE_WAY: Duration = Duration::from_millis(100);
/// Each client has its own ration, but gets a new one by connecting again.
const MAX_LOGGED_PER_SECOND: u32 = 100;

/// `Ok(false)` if the client shows no interface.
pub type SetOutcome = Result<bool, crate::client::SetError>;

pub enum Message {
    Inbound(Inbound),
    Input(Input),
    Set {
        name: String,
        value: String,
        outcome: oneshot::Sender<SetOutcome>,
    },
    /// What it holds is dropped as the client's thread ends.
    GiveWay(mpsc::Sender<()>),
}

struct Mailbox {
    sender: mpsc::Sender<Message>,
    /// Whether it is a connection that has yet to send its token.
    is_stranger: bool,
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

    /// Offers a value to every client's interface.
    pub fn set(&self, name: &str, value: &str) -> Vec<oneshot::Receiver<SetOutcome>> {
        let offer = |Mailbox { sender, .. }: &Mailbox| {
            let (outcome, receiver) = oneshot::channel();
            let _ = sender.send(Message::Set { name: name.into(), value: value.into(), outcome });
            receiver
        };
        self.mailboxes.lock().values().map(offer).collect()
    }

    pub fn log_has_room(&self) -> bool {
        self.logged.lock().count(Instant::now()) <= MAX_LOGGED_PER_SECOND
    }

    /// Connections without their token cannot keep a client out: the oldest gives way.
    pub fn make_room(&self) -> Result<(), String> {
        let mut mailboxes = self.mailboxes.lock();
        let strangers = mailboxes.values().filter(|mailbox| mailbox.is_stranger).count();
        // A stack that gives way is freed a moment later, so this starts before clients are refused.
        let is_tight = || strangers > MIN_STRANGERS && Claim::of(STACK_BYTES).is_err();
        if mailboxes.len() >= MAX_CLIENTS || is_tight() {
            let oldest = mailboxes.extract_if(.., |_, mailbox| mailbox.is_stranger).next();
            let (_, stranger) = oldest.ok_or(format!("ctxd already has {MAX_CLIENTS} clients"))?;
            drop(mailboxes);
            // Or a flood of connections would start threads faster than these end.
            let (leaving, left) = mpsc::channel();
            let _ = stranger.sender.send(Message::GiveWay(leaving));
            let _ = left.recv_timeout(TIME_TO_GIVE_WAY);
        }
        memory::check_client(0, STACK_BYTES).map_err(|short| short.to_string())
    }

    pub fn register(
        self: &Arc<Self>,
        status: ClientStatus,
        sender: mpsc::Sender<Message>,
        is_stranger: bool,
        outbox: Arc<Outbox>,
    ) -> Registration {
        let id = status.id;
        self.mailboxes.lock().insert(id, Mailbox { sender, is_stranger });
        self.screen.hub().update_clients(|clients| clients.push(status));
        Registration { sessions: Arc::clone(self), id, outbox }
    }
}

/// A client's place among the sessions. Dropping it ends the connection.
pub struct Registration {
    sessions: Arc<Sessions>,
    id: u64,
    pub outbox: Arc<Outbox>,
}

impl Registration {
    pub fn sessions(&self) -> &Arc<Sessions> {
        &self.sessions
    }

    pub fn admit(&self) {
        if let Some(mailbox) = self.sessions.mailboxes.lock().get_mut(&self.id) {
            mailbox.is_stranger = false;
        }
    }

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
