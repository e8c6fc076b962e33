//! The thread that carries a session's bytes, and opens the port again when it is lost.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError};
use std::time::{Duration, Instant, SystemTime};

use ctxd_pixels::Size;
use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};
use tracing::warn;

use super::driver::Step;
use super::finder::Finder;
use super::kind::{DEFAULT_BAUD, DriverConfig, Kind, PanelOptions};
use super::open_error::OpenError;
use super::port::Port;
use super::session::Session;
use crate::Feed;

/// The delay before a port is tried again. It doubles after each failure, up to the second value.
const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_secs(1);
/// How long a device may accept no bytes before its port is closed.
const STALL_LIMIT: Duration = Duration::from_secs(10);
const STALL_LIMIT_WHEN_STOPPING: Duration = Duration::from_secs(3);
/// The kernel does not signal an empty output queue, so it is checked this often at first.
const DRAIN_CHECK: Duration = Duration::from_micros(250);
/// The longest sleep, and so how soon a suspend is noticed.
const LONGEST_SLEEP: Duration = Duration::from_secs(2);

/// Wakes the thread from `poll`.
pub struct Waker(OwnedFd);

impl Waker {
    pub fn new() -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)))
    }

    pub fn wake(&self) {
        let _ = rustix::io::write(&self.0, &1_u64.to_ne_bytes());
    }
}

pub struct PortThread {
    pub kind: &'static Kind,
    pub options: PanelOptions,
    pub finder: Finder,
    pub waker: Arc<Waker>,
    /// Gets the device's size after the first handshake.
    pub size_sender: Option<SyncSender<Size>>,
    /// Brings the feed once there is a screen.
    pub feed_receiver: Receiver<Feed>,
    pub feed: Option<Feed>,
}

/// An open port and its session.
struct Connection {
    port: Port,
    session: Session,
    opened: Instant,
}

/// Why there is no connection.
#[derive(PartialEq)]
enum Failure {
    Open(OpenError),
    Lost(String),
}

impl Failure {
    fn log(&self) {
        match self {
            Self::Open(error) => warn!(%error, "cannot open it: {{error}}; still trying"),
            Self::Lost(error) => warn!(%error, "lost it: {{error}}; waiting for it to come back"),
        }
    }
}

impl PortThread {
    /// `opened` is the outcome of the first try. Returns when ctxd is stopping.
    pub fn run(mut self, mut opened: Result<Port, OpenError>) {
        let mut last_logged = None;
        let mut delay = FIRST_RETRY;
        loop {
            let failure = match opened {
                Ok(port) => {
                    let began = Instant::now();
                    let Err(error) = self.serve(port) else { return };
                    // Keep backing off, and log nothing new, if the port fails right after opening.
                    if began.elapsed() > LONGEST_RETRY {
                        last_logged = None;
                        delay = FIRST_RETRY;
                    }
                    Failure::Lost(error.to_string())
                }
                Err(error) => Failure::Open(error),
            };
            if last_logged.as_ref() != Some(&failure) {
                last_logged.insert(failure).log();
            }
            let retry = Instant::now() + delay;
            while !self.is_stopping() && Instant::now() < retry {
                let _ = self.sleep(None, retry.saturating_duration_since(Instant::now()));
            }
            if self.is_stopping() {
                return;
            }
            delay = LONGEST_RETRY.min(2 * delay);
            opened = self.finder.open(self.options.baud.unwrap_or(DEFAULT_BAUD));
        }
    }

    /// Drives the device until the port fails or ctxd stops.
    fn serve(&mut self, port: Port) -> io::Result<()> {
        let config = DriverConfig {
            options: self.options.clone(),
            usb_size: self.finder.screen().and_then(|screen| screen.model.size),
            seed: RandomState::new().hash_one(()) as u32,
        };
        let session = Session::new((self.kind.new_driver)(&config));
        let mut connection = Connection { port, session, opened: Instant::now() };
        let outcome = self.run_steps(&mut connection);
        connection.session.release_touch(self.feed.as_ref());
        outcome
    }

    fn run_steps(&mut self, connection: &mut Connection) -> io::Result<()> {
        // If the daemon fails to start, no feed ever comes.
        while !self.is_stopping() || self.feed.is_some() {
            let step =
                connection.session.next_step(connection.opened.elapsed(), self.feed.as_mut());
            if let Some(size) = connection.session.size()
                && let Some(sender) = self.size_sender.take()
            {
                let _ = sender.try_send(size);
            }
            match step {
                Step::Write(bytes) => self.write(connection, &bytes)?,
                Step::Drain => self.drain(connection)?,
                Step::Baud(baud) => connection.port.set_baud(baud)?,
                Step::Pause(time) => {
                    let end = Instant::now() + time;
                    while let Some(left) = end.checked_duration_since(Instant::now()) {
                        self.wait_and_read(connection, PollFlags::empty(), left)?;
                    }
                }
                Step::Idle(until) => {
                    let left = until.map(|until| until.saturating_sub(connection.opened.elapsed()));
                    self.wait_and_read(
                        connection,
                        PollFlags::empty(),
                        left.unwrap_or(LONGEST_SLEEP),
                    )?;
                }
                Step::Done => return self.drain(connection),
            }
        }
        Ok(())
    }

    fn write(&mut self, connection: &mut Connection, mut bytes: &[u8]) -> io::Result<()> {
        let mut last_progress = Instant::now();
        while !bytes.is_empty() {
            self.wait_and_read(connection, PollFlags::OUT, LONGEST_RETRY)?;
            match connection.port.write(bytes)? {
                0 => self.check_stall(last_progress)?,
                count => {
                    bytes = &bytes[count..];
                    last_progress = Instant::now();
                }
            }
        }
        Ok(())
    }

    fn drain(&mut self, connection: &mut Connection) -> io::Result<()> {
        let mut last_progress = Instant::now();
        let mut least = usize::MAX;
        while let unsent @ 1.. = connection.port.unsent()? {
            if unsent < least {
                last_progress = Instant::now();
                least = unsent;
            }
            self.check_stall(last_progress)?;
            self.wait_and_read(
                connection,
                PollFlags::empty(),
                DRAIN_CHECK.max(last_progress.elapsed() / 16),
            )?;
        }
        Ok(())
    }

    fn check_stall(&mut self, last_progress: Instant) -> io::Result<()> {
        let limit = if self.is_stopping() { STALL_LIMIT_WHEN_STOPPING } else { STALL_LIMIT };
        if last_progress.elapsed() > limit {
            return Err(io::Error::other("it takes no bytes"));
        }
        Ok(())
    }

    /// Sleeps until anything happens, and passes the bytes that have arrived to the session.
    fn wait_and_read(
        &self,
        connection: &mut Connection,
        also: PollFlags,
        time: Duration,
    ) -> io::Result<()> {
        let wall = SystemTime::now();
        let began = Instant::now();
        let ready = self.sleep(Some(PollFd::new(&connection.port, PollFlags::IN | also)), time)?;
        // A suspend can cut a device's power and yet keep its port. Only the wall clock shows one.
        if wall.elapsed().is_ok_and(|passed| passed > began.elapsed() + LONGEST_SLEEP) {
            return Err(io::Error::other("the machine was suspended, or its clock was set"));
        }
        if ready.intersects(!PollFlags::OUT) {
            let mut buffer = [0; 4096];
            let bytes = connection.port.read(&mut buffer)?;
            if bytes.is_empty() && !ready.contains(PollFlags::IN) {
                return Err(io::Error::other("it hung up"));
            }
            connection.session.receive(bytes, connection.opened.elapsed(), self.feed.as_ref());
        }
        Ok(())
    }

    /// Returns what the port is ready for.
    fn sleep(&self, port: Option<PollFd>, time: Duration) -> io::Result<PollFlags> {
        let mut watched = vec![PollFd::new(&self.waker.0, PollFlags::IN)];
        watched.extend(port);
        let timeout = Timespec::try_from(time.min(LONGEST_SLEEP)).map_err(io::Error::other)?;
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&timeout)))?;
        if !watched[0].revents().is_empty() {
            let _ = rustix::io::read(&self.waker.0, &mut [0; 8]);
        }
        Ok(watched.get(1).map_or(PollFlags::empty(), PollFd::revents))
    }

    /// Whether ctxd is stopping, or has failed to start. Also takes the feed, if it has arrived.
    fn is_stopping(&mut self) -> bool {
        match self.feed_receiver.try_recv() {
            Ok(feed) => self.feed = Some(feed),
            Err(TryRecvError::Disconnected) if self.feed.is_none() => return true,
            Err(_) => {}
        }
        self.feed.as_ref().is_some_and(Feed::is_stopping)
    }
}
