//! An open serial port. `serialport` opens and configures it; each thing done by hand says why.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rustix::fs::{FlockOperation, Mode, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, OptionalActions};
use serialport::{ClearBuffer, SerialPort, TTYPort};

use super::{Transport, Waker, wait_for_descriptor, zero_if_blocked};
use crate::panel::kind::DEFAULT_BAUD;
use crate::panel::open_error::OpenError;

/// Raw, 8N1, without flow control, and never blocking.
pub struct Port(TTYPort);

impl Port {
    pub fn open(path: &Path, baud: u32) -> Result<Self, OpenError> {
        // serialport's exclusive mode sets TIOCEXCL. On a pty that outlives a killed ctxd, and
        // locks the next one out.
        let builder = serialport::new(path.to_string_lossy(), baud).exclusive(false);
        let port = Self(builder.open_native().map_err(|error| explain(&error, path))?);
        port.finish_setup().map_err(|errno| OpenError::from_errno(errno, path))?;
        // Replies to an earlier program would be taken for replies to this one.
        port.0.clear(ClearBuffer::Input).map_err(|error| explain(&error, path))?;
        Ok(port)
    }

    /// The settings that serialport does not offer.
    fn finish_setup(&self) -> Result<(), Errno> {
        // It takes an exclusive lock only together with TIOCEXCL.
        rustix::fs::flock(self, FlockOperation::NonBlockingLockExclusive)?;
        // It makes the port blocking, but the thread must wait for the port and the screen at once.
        rustix::io::ioctl_fionbio(self, true)?;
        // It leaves HUPCL on. Lowering DTR on close would reboot an Arduino whenever ctxd restarts.
        self.set_hang_up_on_close(false)
    }

    fn set_hang_up_on_close(&self, on: bool) -> Result<(), Errno> {
        let mut settings = termios::tcgetattr(self)?;
        settings.control_modes.set(ControlModes::HUPCL, on);
        termios::tcsetattr(self, OptionalActions::Now, &settings)
    }

    /// Raises DTR and RTS and lowers them again, by opening and closing the port. Sends nothing.
    pub fn pulse(path: &Path) -> Result<(), OpenError> {
        let port = Self::open(path, DEFAULT_BAUD)?;
        port.set_hang_up_on_close(true).map_err(|errno| OpenError::from_errno(errno, path))
    }

    /// Whether `path` names this very device.
    pub fn is_at(&self, path: &Path) -> bool {
        let own = rustix::fs::fstat(self);
        rustix::fs::stat(path).is_ok_and(|named| own.is_ok_and(|own| own.st_rdev == named.st_rdev))
    }
}

/// serialport's `read` and `write` poll the port alone, and so could not be woken by the screen.
impl Transport for Port {
    fn wait(
        &mut self,
        waker: &Arc<Waker>,
        until_writable: bool,
        timeout: Duration,
    ) -> io::Result<Vec<u8>> {
        wait_for_descriptor(self.as_fd(), waker, until_writable, timeout, "it was unplugged")
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        zero_if_blocked(rustix::io::write(self, bytes))
    }

    fn unsent(&self) -> io::Result<usize> {
        Ok(self.0.bytes_to_write()? as usize)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        Ok(self.0.set_baud_rate(baud)?)
    }
}

fn explain(error: &serialport::Error, path: &Path) -> OpenError {
    let errno = match error.kind() {
        // This is how serialport reports a port that is locked.
        serialport::ErrorKind::NoDevice => Some(Errno::BUSY),
        serialport::ErrorKind::Io(ErrorKind::NotFound) => Some(Errno::NOENT),
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => Some(Errno::ACCESS),
        // It drops the other error numbers, ENOTTY among them, so ask the kernel again.
        _ => {
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            rustix::fs::open(path, flags, Mode::empty()).and_then(termios::tcgetattr).err()
        }
    };
    errno.map_or_else(|| OpenError::Other(error.to_string()), |it| OpenError::from_errno(it, path))
}

impl AsFd for Port {
    #[expect(unsafe_code, reason = "serialport offers only a raw descriptor")]
    fn as_fd(&self) -> BorrowedFd<'_> {
        // SAFETY: the `TTYPort` keeps its descriptor open until it is dropped.
        unsafe { BorrowedFd::borrow_raw(self.0.as_raw_fd()) }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // Closing would wait for unsent output, for up to half a minute.
        if self.unsent().is_ok_and(|count| count > 0) {
            let _ = self.0.clear(ClearBuffer::Output);
        }
    }
}
