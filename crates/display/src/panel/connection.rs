//! Carries out a session's steps on an open transport.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant, SystemTime};

use super::driver::Step;
use super::session::PanelSession;
use super::transport::{Transport, Waker};
use crate::Feed;

/// How long a device may accept no bytes before its transport is closed.
const STALL_LIMIT: Duration = Duration::from_secs(10);
/// The same while ctxd is stopping. With [`STOP_LIMIT`] this keeps a stop under 5 s.
const STALL_LIMIT_WHEN_STOPPING: Duration = Duration::from_secs(3);
const STALL_LIMIT_WHEN_OVERDUE: Duration = Duration::from_millis(750);
/// This long after a stop, ctxd waits only for a device that is still taking bytes.
const STOP_LIMIT: Duration = Duration::from_millis(3500);
/// How often those limits are checked.
const STALL_CHECK: Duration = Duration::from_millis(100);
/// The kernel does not signal that a port's queue is empty, so it is checked this often at first.
const DRAIN_CHECK: Duration = Duration::from_micros(50);
/// The longest sleep, and so how soon a suspend is noticed.
const LONGEST_SLEEP: Duration = Duration::from_secs(2);

/// A panel thread's link to the screen, which does not exist yet when the thread starts.
pub struct ScreenLink {
    pub waker: Arc<Waker>,
    pub feed: Option<Feed>,
    /// Brings the feed once there is a screen.
    feed_receiver: Receiver<Feed>,
    stopping_since: Option<Instant>,
}

impl ScreenLink {
    pub fn new(waker: Arc<Waker>, feed_receiver: Receiver<Feed>) -> Self {
        Self { waker, feed: None, feed_receiver, stopping_since: None }
    }

    /// For how long ctxd has been stopping, or has given up starting. Also takes the feed, if it has
    /// arrived.
    pub fn stopping_for(&mut self) -> Option<Duration> {
        let is_stopping = match (&self.feed, self.feed_receiver.try_recv()) {
            (_, Ok(feed)) => self.feed.insert(feed).is_stopping(),
            (Some(feed), Err(_)) => feed.is_stopping(),
            (None, Err(error)) => error == TryRecvError::Disconnected,
        };
        is_stopping.then(|| self.stopping_since.get_or_insert_with(Instant::now).elapsed())
    }
}

/// An open transport and its session. Its errors of the kind `TimedOut` mean a hung device.
pub struct Connection<'a> {
    pub session: PanelSession,
    transport: &'a mut dyn Transport,
    screen: &'a mut ScreenLink,
    opened: Instant,
}

impl<'a> Connection<'a> {
    pub fn new(
        session: PanelSession,
        transport: &'a mut dyn Transport,
        screen: &'a mut ScreenLink,
    ) -> Self {
        Self { session, transport, screen, opened: Instant::now() }
    }

    pub fn next_step(&mut self) -> Step {
        // If the daemon fails to start, no feed ever comes.
        if self.screen.stopping_for().is_some() && self.screen.feed.is_none() {
            return Step::Done;
        }
        self.session.next_step(self.opened.elapsed(), self.screen.feed.as_mut())
    }

    pub fn perform(&mut self, step: &Step) -> io::Result<()> {
        match *step {
            Step::Write(ref bytes) => self.write(bytes),
            Step::Drain | Step::Done => self.drain(),
            Step::Read { length, transfers, timeout } => self.read(length, transfers, timeout),
            Step::Baud(baud) => self.transport.set_baud(baud),
            Step::Pause(time) => {
                let end = Instant::now() + time;
                while let Some(left) = end.checked_duration_since(Instant::now()) {
                    self.wait(false, left)?;
                }
                Ok(())
            }
            Step::Idle(until) => {
                let left = until.map(|until| until.saturating_sub(self.opened.elapsed()));
                self.wait(false, left.unwrap_or(LONGEST_SLEEP))
            }
            Step::ResetDevice | Step::Abandon => Ok(()),
        }
    }

    fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let mut last_progress = Instant::now();
        loop {
            self.wait(true, STALL_CHECK)?;
            match self.transport.write(bytes)? {
                count if count == bytes.len() => return Ok(()),
                0 => self.check_stall(last_progress)?,
                count => {
                    bytes = &bytes[count..];
                    last_progress = Instant::now();
                }
            }
        }
    }

    fn drain(&mut self) -> io::Result<()> {
        let mut last_progress = Instant::now();
        let mut least = usize::MAX;
        while let unsent @ 1.. = self.transport.unsent()? {
            if unsent < least {
                last_progress = Instant::now();
                least = unsent;
            }
            self.check_stall(last_progress)?;
            let interval = match self.transport.signals_progress() {
                true => STALL_CHECK,
                false => (last_progress.elapsed() / 16).clamp(DRAIN_CHECK, STALL_CHECK),
            };
            self.wait(false, interval)?;
        }
        Ok(())
    }

    fn read(&mut self, length: usize, transfers: usize, timeout: Duration) -> io::Result<()> {
        self.drain()?;
        for _ in 0..transfers {
            let deadline = Instant::now() + timeout;
            self.transport.start_read(length);
            while self.transport.is_reading() && Instant::now() < deadline && !self.is_overdue() {
                self.wait(false, STALL_CHECK.min(timeout))?;
            }
            if self.transport.is_reading() {
                return self.cancel_read();
            }
        }
        Ok(())
    }

    fn cancel_read(&mut self) -> io::Result<()> {
        let began = Instant::now();
        self.transport.cancel_read();
        while self.transport.is_reading() {
            self.check_stall(began)?;
            self.wait(false, STALL_CHECK)?;
        }
        Ok(())
    }

    fn is_overdue(&mut self) -> bool {
        self.screen.stopping_for().is_some_and(|time| time > STOP_LIMIT)
    }

    fn check_stall(&mut self, last_progress: Instant) -> io::Result<()> {
        let limit = match self.screen.stopping_for() {
            None => STALL_LIMIT,
            Some(time) if time > STOP_LIMIT => STALL_LIMIT_WHEN_OVERDUE,
            Some(_) => STALL_LIMIT_WHEN_STOPPING,
        };
        if last_progress.elapsed() > limit {
            return Err(io::Error::new(ErrorKind::TimedOut, "it takes no bytes"));
        }
        Ok(())
    }

    /// Sleeps until anything happens, and passes the bytes that have arrived to the session.
    fn wait(&mut self, until_writable: bool, timeout: Duration) -> io::Result<()> {
        let wall = SystemTime::now();
        let began = Instant::now();
        let bytes =
            self.transport.wait(&self.screen.waker, until_writable, timeout.min(LONGEST_SLEEP))?;
        // A suspend can cut a device's power and yet keep its port. Only the wall clock shows one.
        if wall.elapsed().is_ok_and(|passed| passed > began.elapsed() + LONGEST_SLEEP) {
            return Err(io::Error::other("the machine was suspended, or its clock was set"));
        }
        if !bytes.is_empty() {
            self.session.receive(&bytes, self.opened.elapsed(), self.screen.feed.as_ref());
        }
        Ok(())
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        self.session.release_touch(self.screen.feed.as_ref());
    }
}
