//! The connection to the broker. A thread connects, reads and pings; the bridge's own thread writes the rest.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use ctxd_bind::Connect;
use parking_lot::Mutex;
use rustix::event::{EventfdFlags, eventfd};
use rustix::net::sockopt::{Timeout, set_socket_timeout};
use rustix::net::{Shutdown, shutdown};
use tracing::{info, warn};

use crate::inbox::Inbox;
use crate::packet::{self, Decoder, KEEP_ALIVE, Message, Packet, PacketError};
use crate::topics::Topics;

const PING_INTERVAL: Duration = Duration::from_secs(KEEP_ALIVE.as_secs() / 3);
const MIN_PAUSE: Duration = Duration::from_millis(500);
const MAX_PAUSE: Duration = Duration::from_secs(4);
/// A connection that ends sooner than this counts as a failed attempt.
const STEADY: Duration = Duration::from_secs(10);

/// Why there is no connection to the broker.
#[derive(Debug, thiserror::Error)]
pub enum BrokerError {
    #[error(transparent)]
    Connect(io::Error),
    #[error("the connection to the broker has failed: {0}")]
    Io(#[from] io::Error),
    #[error("the broker has hung up; it has stopped, or another bridge has the same --name")]
    Closed,
    #[error(
        "the broker hangs up without an answer; if its port has TLS, pass --broker tls://HOST:PORT"
    )]
    NoAnswer,
    #[error("the broker has been silent for {} s", KEEP_ALIVE.as_secs())]
    Silent,
    #[error("the broker does not speak MQTT 3.1.1; check its port, and whether it needs tls://")]
    NotMqtt,
    #[error("the broker refuses the login; check --user and --password-file")]
    Login,
    #[error("the broker refuses the connection, with code {0}")]
    Refused(u8),
}

impl From<PacketError> for BrokerError {
    fn from(_: PacketError) -> Self {
        Self::NotMqtt
    }
}

/// What the two threads share.
struct Shared {
    inbox: Mutex<Inbox>,
    /// The number of the present connection, counted from 1, and its socket.
    session: Mutex<Option<(u64, Arc<File>)>>,
    /// Held while a packet is written, so that no ping lands inside it.
    writing: Mutex<()>,
    fatal: Mutex<Option<BrokerError>>,
    /// Readable when any of the above has changed.
    waker: OwnedFd,
}

impl Shared {
    fn wake(&self) {
        let _ = rustix::io::write(&self.waker, &1u64.to_ne_bytes());
    }
}

/// The bridge's end.
pub struct Broker {
    shared: Arc<Shared>,
    /// The connection that the bridge knows of. Nothing is written to a newer one until it has been told.
    session: Option<(u64, Arc<File>)>,
    packet_id: u16,
}

/// What has happened since the last [`Broker::take`].
pub struct News {
    pub messages: Vec<Message>,
    pub warning: Option<String>,
    /// Whether there is a new connection, on which nothing is subscribed or published yet.
    pub has_connected: bool,
}

impl Broker {
    /// `hello` is the CONNECT packet.
    pub fn start(connect: Connect, hello: Bytes, topics: Topics) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            inbox: Mutex::new(Inbox::new(topics)),
            session: Mutex::default(),
            writing: Mutex::default(),
            fatal: Mutex::default(),
            waker: eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?,
        });
        let reader = Reader { shared: Arc::clone(&shared), connect, hello, sessions: 0 };
        std::thread::Builder::new().name("broker".into()).spawn(|| reader.run())?;
        Ok(Self { shared, session: None, packet_id: 0 })
    }

    /// Readable when [`Self::take`] has something.
    pub fn waker(&self) -> BorrowedFd<'_> {
        self.shared.waker.as_fd()
    }

    /// The only error is a refusal of the first login.
    pub fn take(&mut self) -> Result<News, BrokerError> {
        let _ = rustix::io::read(&self.shared.waker, &mut [0; 8]);
        if let Some(error) = self.shared.fatal.lock().take() {
            return Err(error);
        }
        let old = std::mem::replace(&mut self.session, self.shared.session.lock().clone());
        let number = |session: &Option<(u64, _)>| session.as_ref().map(|it| it.0);
        let has_connected = number(&self.session) > number(&old);
        let (messages, warning) = self.shared.inbox.lock().take();
        Ok(News { messages, warning, has_connected })
    }

    pub fn is_connected(&self) -> bool {
        self.session.is_some()
    }

    pub fn publish(&self, message: &Message) {
        self.send(packet::publish(message));
    }

    pub fn subscribe(&mut self, filter: &str) {
        let id = self.next_packet_id();
        self.send(packet::subscribe(id, filter));
    }

    pub fn unsubscribe(&mut self, filter: &str) {
        let id = self.next_packet_id();
        self.send(packet::unsubscribe(id, filter));
    }

    fn next_packet_id(&mut self) -> u16 {
        self.packet_id = self.packet_id.checked_add(1).unwrap_or(1);
        self.packet_id
    }

    /// Without a connection the packet is dropped. A failure ends the connection, which the reader then makes anew.
    fn send(&self, packet: Result<Bytes, PacketError>) {
        let (Some((_, socket)), Ok(packet)) = (&self.session, packet) else { return };
        let _writing = self.shared.writing.lock();
        if (&**socket).write_all(&packet).is_err() {
            let _ = shutdown(socket, Shutdown::Both);
        }
    }
}

struct Reader {
    shared: Arc<Shared>,
    connect: Connect,
    hello: Bytes,
    sessions: u64,
}

impl Reader {
    fn run(mut self) {
        let mut pause = MIN_PAUSE;
        let mut logged = String::new();
        loop {
            let (start, sessions) = (Instant::now(), self.sessions);
            let error = match (self.connect)() {
                Ok(socket) => {
                    let socket = Arc::new(File::from(socket));
                    let Err(error) = self.serve(&socket);
                    let _ = shutdown(&socket, Shutdown::Both);
                    error
                }
                Err(error) => BrokerError::Connect(error),
            };
            *self.shared.session.lock() = None;
            if matches!(error, BrokerError::Login) && self.sessions == 0 {
                *self.shared.fatal.lock() = Some(error);
                return self.shared.wake();
            }
            self.shared.wake();
            let reason = error.to_string();
            if reason != logged || self.sessions > sessions {
                warn!(reason, "{{reason}}; trying again");
            }
            logged = reason;
            if start.elapsed() > STEADY {
                pause = MIN_PAUSE;
            }
            std::thread::sleep(pause);
            pause = (pause * 2).min(MAX_PAUSE);
        }
    }

    /// Logs in, and reads until the connection ends.
    fn serve(&mut self, socket: &Arc<File>) -> Result<std::convert::Infallible, BrokerError> {
        set_socket_timeout(socket, Timeout::Recv, Some(PING_INTERVAL)).map_err(io::Error::from)?;
        set_socket_timeout(socket, Timeout::Send, Some(KEEP_ALIVE)).map_err(io::Error::from)?;
        let mut stream = &**socket;
        stream.write_all(&self.hello)?;
        let mut decoder = Decoder::default();
        let mut buffer = vec![0; 64 << 10];
        let mut last_ping = Instant::now();
        let mut last_heard = Instant::now();
        loop {
            let is_logged_in = self.shared.session.lock().is_some();
            let closed = if is_logged_in { BrokerError::Closed } else { BrokerError::NoAnswer };
            match stream.read(&mut buffer).map_err(|error| (error.kind(), error)) {
                Ok(0) | Err((ErrorKind::ConnectionReset, _)) => return Err(closed),
                Ok(count) => {
                    decoder.feed(&buffer[..count]);
                    last_heard = Instant::now();
                }
                Err((ErrorKind::WouldBlock | ErrorKind::Interrupted, _)) => {}
                Err((_, error)) => return Err(error.into()),
            }
            while let Some(packet) = decoder.next_packet()? {
                self.handle(packet, socket)?;
            }
            if last_heard.elapsed() >= KEEP_ALIVE {
                return Err(BrokerError::Silent);
            }
            if last_ping.elapsed() >= PING_INTERVAL {
                match self.shared.writing.try_lock() {
                    Some(_writing) => stream.write_all(&packet::PING)?,
                    // A long upload has its own timeout.
                    None => last_heard = Instant::now(),
                }
                last_ping = Instant::now();
            }
        }
    }

    fn handle(&mut self, packet: Packet, socket: &Arc<File>) -> Result<(), BrokerError> {
        const BAD_PASSWORD: u8 = 4;
        const NOT_AUTHORIZED: u8 = 5;
        match packet {
            Packet::Connected(0) => {
                info!("connected to the broker");
                self.sessions += 1;
                *self.shared.session.lock() = Some((self.sessions, Arc::clone(socket)));
            }
            Packet::Connected(BAD_PASSWORD | NOT_AUTHORIZED) => return Err(BrokerError::Login),
            Packet::Connected(code) => return Err(BrokerError::Refused(code)),
            Packet::Message(message) => self.shared.inbox.lock().push(message),
            Packet::Oversized { topic, bytes } => {
                self.shared.inbox.lock().note_oversized(&topic, bytes)
            }
            Packet::Subscribed(false) => {
                warn!("the broker refuses a subscription; check its access rules")
            }
            Packet::Subscribed(true) | Packet::Other => return Ok(()),
        }
        self.shared.wake();
        Ok(())
    }
}
