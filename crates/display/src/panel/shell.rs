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

use super::Kind;
use super::driver::Step;
use super::drivers::{USUAL_BAUD, driver};
use super::finder::Finder;
use super::port::{Port, Trouble};
use super::session::Session;
use crate::Feed;

/// The wait before a port is tried again doubles from the first to the second.
const RETRY: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(1));
/// How long a device may take no bytes: while ctxd runs, and while it ends.
const STALL: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(3));
/// The kernel does not signal an empty queue. It is looked at this often, then ever less.
const DRAIN_CHECK: Duration = Duration::from_micros(250);
/// The longest sleep, and so how soon a suspend is noticed.
const LONGEST_SLEEP: Duration = Duration::from_secs(2);

/// Wakes the thread.
pub struct Bell(OwnedFd);

impl Bell {
    pub fn new() -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)))
    }

    pub fn ring(&self) {
        let _ = rustix::io::write(&self.0, &1_u64.to_ne_bytes());
    }
}

pub struct Shell {
    pub name: String,
    pub kind: Kind,
    pub baud: Option<u32>,
    pub finder: Finder,
    pub bell: Arc<Bell>,
    /// Told the device's size when it first answers.
    pub size: Option<SyncSender<Size>>,
    /// Brings the feed once there is a screen.
    pub coming: Receiver<Feed>,
    pub feed: Option<Feed>,
}

/// An open port and its session.
struct Line {
    port: Port,
    session: Session,
    opened: Instant,
}

impl Shell {
    /// `opened` is the outcome of the first try. Returns when ctxd is ending.
    pub fn run(mut self, mut opened: Result<Port, Trouble>) {
        let (mut told, mut delay) = (None, RETRY.0);
        loop {
            let trouble = match opened {
                Ok(port) => {
                    let began = Instant::now();
                    let Err(error) = self.serve(port) else { return };
                    // A port that fails as soon as it opens earns no haste, and no new message.
                    if began.elapsed() > RETRY.1 {
                        (told, delay) = (None, RETRY.0);
                    }
                    format!("lost {}: {error}; waiting for it to come back", self.name)
                }
                Err(trouble) => format!("cannot open {}: {trouble}; still trying", self.name),
            };
            if told.as_ref() != Some(&trouble) {
                warn!("{}", told.insert(trouble));
            }
            let retry = Instant::now() + delay;
            while !self.is_ending() && Instant::now() < retry {
                let _ = self.sleep(None, retry.saturating_duration_since(Instant::now()));
            }
            if self.is_ending() {
                return;
            }
            delay = RETRY.1.min(2 * delay);
            opened = self.finder.open(self.baud.unwrap_or(USUAL_BAUD));
        }
    }

    fn serve(&mut self, port: Port) -> io::Result<()> {
        let (size, seed) =
            (self.finder.model().map(|model| model.size), RandomState::new().hash_one(()));
        let session =
            Session::new(self.name.clone(), driver(self.kind, self.baud, size, seed as u32));
        let mut line = Line { port, session, opened: Instant::now() };
        let outcome = self.follow(&mut line);
        line.session.release_touch(self.feed.as_ref());
        outcome
    }

    fn follow(&mut self, line: &mut Line) -> io::Result<()> {
        // If the daemon fails to start, no feed ever comes.
        while !self.is_ending() || self.feed.is_some() {
            let step = line.session.next_step(line.opened.elapsed(), self.feed.as_mut());
            if let Some(size) = line.session.size()
                && let Some(asker) = self.size.take()
            {
                let _ = asker.try_send(size);
            }
            match step {
                Step::Write(bytes) => self.write(line, &bytes)?,
                Step::Drain => self.drain(line)?,
                Step::Baud(baud) => line.port.set_baud(baud)?,
                Step::Pause(time) => {
                    let end = Instant::now() + time;
                    while let Some(left) = end.checked_duration_since(Instant::now()) {
                        self.listen(line, PollFlags::empty(), left)?;
                    }
                }
                Step::Idle(until) => {
                    let left = until.map(|until| until.saturating_sub(line.opened.elapsed()));
                    self.listen(line, PollFlags::empty(), left.unwrap_or(LONGEST_SLEEP))?;
                }
                Step::Done => return self.drain(line),
            }
        }
        Ok(())
    }

    fn write(&mut self, line: &mut Line, mut bytes: &[u8]) -> io::Result<()> {
        let mut moved = Instant::now();
        while !bytes.is_empty() {
            self.listen(line, PollFlags::OUT, RETRY.1)?;
            match line.port.write(bytes)? {
                0 => self.check_stall(moved)?,
                count => (bytes, moved) = (&bytes[count..], Instant::now()),
            }
        }
        Ok(())
    }

    fn drain(&mut self, line: &mut Line) -> io::Result<()> {
        let (mut moved, mut least) = (Instant::now(), usize::MAX);
        while let unsent @ 1.. = line.port.unsent()? {
            if unsent < least {
                (moved, least) = (Instant::now(), unsent);
            }
            self.check_stall(moved)?;
            self.listen(line, PollFlags::empty(), DRAIN_CHECK.max(moved.elapsed() / 16))?;
        }
        Ok(())
    }

    fn check_stall(&mut self, moved: Instant) -> io::Result<()> {
        if moved.elapsed() > if self.is_ending() { STALL.1 } else { STALL.0 } {
            return Err(io::Error::other("it takes no bytes"));
        }
        Ok(())
    }

    /// Sleeps until anything happens, and gives the session what the device has said.
    fn listen(&self, line: &mut Line, also: PollFlags, time: Duration) -> io::Result<()> {
        let (wall, began) = (SystemTime::now(), Instant::now());
        let ready = self.sleep(Some(PollFd::new(&line.port, PollFlags::IN | also)), time)?;
        // Only the wall clock runs in a suspend, which can cut a device's power and yet keep its port.
        if wall.elapsed().is_ok_and(|passed| passed > began.elapsed() + LONGEST_SLEEP) {
            return Err(io::Error::other("the machine was suspended, or its clock was set"));
        }
        if ready.intersects(!PollFlags::OUT) {
            let mut buffer = [0; 4096];
            let bytes = line.port.read(&mut buffer)?;
            if bytes.is_empty() && !ready.contains(PollFlags::IN) {
                return Err(io::Error::other("it hung up"));
            }
            line.session.receive(bytes, line.opened.elapsed(), self.feed.as_ref());
        }
        Ok(())
    }

    /// Returns what the port is ready for.
    fn sleep(&self, port: Option<PollFd>, time: Duration) -> io::Result<PollFlags> {
        let mut watched = vec![PollFd::new(&self.bell.0, PollFlags::IN)];
        watched.extend(port);
        let timeout = Timespec::try_from(time.min(LONGEST_SLEEP)).map_err(io::Error::other)?;
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&timeout)))?;
        if !watched[0].revents().is_empty() {
            let _ = rustix::io::read(&self.bell.0, &mut [0; 8]);
        }
        Ok(watched.get(1).map_or(PollFlags::empty(), PollFd::revents))
    }

    /// Also takes the feed, if it has come.
    fn is_ending(&mut self) -> bool {
        match self.coming.try_recv() {
            Ok(feed) => self.feed = Some(feed),
            Err(TryRecvError::Disconnected) if self.feed.is_none() => return true,
            Err(_) => {}
        }
        self.feed.as_ref().is_some_and(Feed::is_stopping)
    }
}
