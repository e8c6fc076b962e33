//! An open connection to a device: a serial port, a TCP stream, or a pair of USB endpoints.

pub mod serial;
pub mod tcp;
pub mod usb;

use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::Duration;

use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};
use rustix::io::Errno;

/// Only [`Self::wait`] may block.
pub trait Transport: Send {
    /// Sleeps until bytes arrive, `waker` is woken, `timeout` passes or, with `until_writable`, a
    /// write would succeed. Returns what has arrived. A lost connection is an error.
    fn wait(
        &mut self,
        waker: &Arc<Waker>,
        until_writable: bool,
        timeout: Duration,
    ) -> io::Result<Vec<u8>>;

    /// Queues as much as fits, and returns how much that is.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;

    /// About how many bytes have yet to reach the device. Zero is exact.
    fn unsent(&self) -> io::Result<usize>;

    /// Whether [`Self::wait`] returns when `unsent` falls. If not, the caller must keep asking.
    fn signals_progress(&self) -> bool {
        false
    }

    /// Only a serial port has a rate.
    fn set_baud(&mut self, _baud: u32) -> io::Result<()> {
        Ok(())
    }

    /// Asks a USB device for one transfer of up to `length` bytes. The others are read all the time.
    fn start_read(&mut self, _length: usize) {}

    /// Whether that transfer is still under way.
    fn is_reading(&self) -> bool {
        false
    }

    /// Makes that transfer end soon, with whatever it has.
    fn cancel_read(&mut self) {}

    /// Makes closing the transport reset the USB device.
    fn reset_on_close(&mut self) {}
}

/// Wakes a thread from [`Transport::wait`].
pub struct Waker(OwnedFd);

impl Waker {
    pub fn new() -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)))
    }

    pub fn wake(&self) {
        let _ = rustix::io::write(&self.0, &1_u64.to_ne_bytes());
    }

    /// Sleeps until it is woken, or `timeout` passes.
    pub fn sleep(&self, timeout: Duration) -> io::Result<()> {
        self.poll_with(None, timeout).map(drop)
    }

    /// Returns what `other` is ready for.
    fn poll_with(&self, other: Option<PollFd>, timeout: Duration) -> io::Result<PollFlags> {
        let mut watched = vec![PollFd::new(&self.0, PollFlags::IN)];
        watched.extend(other);
        let timeout = Timespec::try_from(timeout).map_err(io::Error::other)?;
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&timeout)))?;
        if !watched[0].revents().is_empty() {
            let _ = rustix::io::read(&self.0, &mut [0; 8]);
        }
        Ok(watched.get(1).map_or(PollFlags::empty(), PollFd::revents))
    }
}

impl std::task::Wake for Waker {
    fn wake(self: Arc<Self>) {
        Waker::wake(&self);
    }
}

/// [`Transport::wait`] for a descriptor that does not block. `end_of_file` says what that means.
fn wait_for_descriptor(
    descriptor: BorrowedFd,
    waker: &Waker,
    until_writable: bool,
    timeout: Duration,
    end_of_file: &'static str,
) -> io::Result<Vec<u8>> {
    let wanted = if until_writable { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN };
    let ready = waker.poll_with(Some(PollFd::new(&descriptor, wanted)), timeout)?;
    if !ready.intersects(!PollFlags::OUT) {
        return Ok(Vec::new());
    }
    let mut buffer = [0; 4096];
    let count = match rustix::io::read(descriptor, &mut buffer) {
        Ok(0) => return Err(io::Error::other(end_of_file)),
        result => zero_if_blocked(result)?,
    };
    if count == 0 && !ready.contains(PollFlags::IN) {
        return Err(io::Error::other("it hung up"));
    }
    Ok(buffer[..count].to_vec())
}

fn zero_if_blocked(result: Result<usize, Errno>) -> io::Result<usize> {
    match result {
        Err(Errno::AGAIN | Errno::INTR) => Ok(0),
        result => Ok(result?),
    }
}
