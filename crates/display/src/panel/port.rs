//! An open serial port. `serialport` opens and configures it; each thing done by hand says why.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::Path;

use rustix::fs::{FlockOperation, Mode, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, OptionalActions};
use serialport::{ClearBuffer, SerialPort, TTYPort};

use super::open_error::OpenError;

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
        let mut settings = termios::tcgetattr(self)?;
        settings.control_modes -= ControlModes::HUPCL;
        termios::tcsetattr(self, OptionalActions::Now, &settings)
    }

    pub fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        Ok(self.0.set_baud_rate(baud)?)
    }

    /// Reads what has arrived, which may be nothing. A hangup is an error.
    ///
    /// serialport's `read` and `write` each poll first, which the caller has done already.
    pub fn read<'a>(&self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match rustix::io::read(self, &mut *buffer) {
            Ok(0) => Err(io::Error::other("it was unplugged")),
            result => Ok(&buffer[..zero_if_blocked(result)?]),
        }
    }

    /// Writes as much as fits.
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        zero_if_blocked(rustix::io::write(self, bytes))
    }

    /// About how many bytes the kernel has yet to send. Zero is exact.
    pub fn unsent(&self) -> io::Result<usize> {
        Ok(self.0.bytes_to_write()? as usize)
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

fn zero_if_blocked(result: Result<usize, Errno>) -> io::Result<usize> {
    match result {
        Err(Errno::AGAIN | Errno::INTR) => Ok(0),
        result => Ok(result?),
    }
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
