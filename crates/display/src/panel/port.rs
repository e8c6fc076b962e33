//! An open serial port, and why one will not open.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{Access, FlockOperation, Mode, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector};

/// Why a port cannot be used, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("it is not there; `ctxd ports` lists the ports that are")]
    Missing,
    #[error("another kind of USB device has its name now; restart ctxd to drive that one")]
    Replaced,
    #[error(
        "permission denied; run `sudo usermod -aG {0} $USER` and log in again, or install ctxd's udev rules"
    )]
    Denied(String),
    #[error("it is busy: {0} has it open")]
    HeldBy(String),
    #[error(
        "it is busy: another program has it open (ModemManager holds a new port for some 10 s)"
    )]
    Busy,
    #[error("it is not a serial port; `ctxd ports` lists those")]
    NotSerial,
    #[error("it is asleep, and takes up to 20 s to wake")]
    Waking,
    #[error("{0}")]
    Other(String),
}

impl Trouble {
    /// What stands in the way, found without opening the port: that would reset some boards.
    pub fn foresee(path: &Path) -> Option<Self> {
        match rustix::fs::access(path, Access::READ_OK | Access::WRITE_OK) {
            Ok(()) => holder(path).map(Self::HeldBy),
            Err(errno) => Some(Self::explain(errno, path)),
        }
    }

    fn explain(errno: Errno, path: &Path) -> Self {
        match errno {
            Errno::NOENT | Errno::NODEV | Errno::NXIO => Self::Missing,
            Errno::ACCESS | Errno::PERM => {
                Self::Denied(group(path).unwrap_or_else(|| "dialout".into()))
            }
            Errno::BUSY | Errno::WOULDBLOCK => holder(path).map_or(Self::Busy, Self::HeldBy),
            Errno::NOTTY | Errno::ISDIR => Self::NotSerial,
            _ => Self::Other(errno.to_string()),
        }
    }
}

/// The group that owns a port, unless that is root's.
fn group(path: &Path) -> Option<String> {
    let id = Some(path.metadata().ok()?.gid()).filter(|&id| id != 0)?.to_string();
    let groups = std::fs::read_to_string("/etc/group").ok()?;
    let line = groups.lines().find(|line| line.split(':').nth(2) == Some(&id))?;
    line.split(':').next().map(str::to_owned)
}

/// The process that holds a port, if this user may know.
fn holder(path: &Path) -> Option<String> {
    let id = locker(path).or_else(|| other_opener(path))?;
    let name = std::fs::read_to_string(format!("/proc/{id}/comm")).ok()?;
    Some(format!("{} (process {id})", name.trim().escape_debug()))
}

fn locker(path: &Path) -> Option<u32> {
    let file = path.metadata().ok()?;
    let (major, minor) = (rustix::fs::major(file.dev()), rustix::fs::minor(file.dev()));
    let key = format!(" {major:02x}:{minor:02x}:{} ", file.ino());
    let locks = std::fs::read_to_string("/proc/locks").ok()?;
    locks.lines().find_map(|line| line.split_once(&key)?.0.split_whitespace().last()?.parse().ok())
}

/// Not every serial program takes a lock.
fn other_opener(path: &Path) -> Option<u32> {
    let path = path.canonicalize().ok()?;
    let entries = |folder: String| std::fs::read_dir(folder).into_iter().flatten().flatten();
    let ids = entries("/proc".into()).filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter(|&id| id != std::process::id()).find(|id| {
        entries(format!("/proc/{id}/fd")).any(|fd| fd.path().read_link().is_ok_and(|to| to == path))
    })
}

/// Raw, 8N1, without flow control, and never blocking.
pub struct Port(OwnedFd);

impl Port {
    pub fn open(path: &Path, baud: u32) -> Result<Self, Trouble> {
        let open = || {
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            let port = rustix::fs::open(path, flags, Mode::empty())?;
            let mut settings = termios::tcgetattr(&port)?;
            // Not TIOCEXCL: on a pty that outlives a killed ctxd, and locks out the next.
            rustix::fs::flock(&port, FlockOperation::NonBlockingLockExclusive)?;
            settings.make_raw();
            settings.input_modes -= InputModes::IXOFF;
            settings.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
            // Lowering DTR on close would reboot an Arduino each time that ctxd restarts.
            settings.control_modes -=
                ControlModes::HUPCL | ControlModes::CRTSCTS | ControlModes::CSTOPB;
            settings.set_speed(baud)?;
            termios::tcsetattr(&port, OptionalActions::Now, &settings)?;
            // Answers to an earlier program would pass for answers to this one.
            termios::tcflush(&port, QueueSelector::IFlush)?;
            Ok(Self(port))
        };
        open().map_err(|errno| Trouble::explain(errno, path))
    }

    pub fn set_baud(&self, baud: u32) -> io::Result<()> {
        let mut settings = termios::tcgetattr(self)?;
        settings.set_speed(baud)?;
        Ok(termios::tcsetattr(self, OptionalActions::Now, &settings)?)
    }

    /// Reads what has come, which may be nothing. A hangup is an error.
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
    #[allow(unsafe_code)]
    pub fn unsent(&self) -> io::Result<usize> {
        use rustix::ioctl::{Getter, Opcode, ioctl};
        // SAFETY: TIOCOUTQ writes one int. No safe wrapper takes a descriptor that it did not open.
        let count =
            unsafe { ioctl(self, Getter::<{ libc::TIOCOUTQ as Opcode }, libc::c_int>::new()) }?;
        Ok(count.try_into().unwrap_or(0))
    }
}

fn zero_if_blocked(result: Result<usize, Errno>) -> io::Result<usize> {
    match result {
        Err(Errno::AGAIN | Errno::INTR) => Ok(0),
        result => Ok(result?),
    }
}

impl AsFd for Port {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // Closing would wait for unsent output, for up to half a minute.
        if self.unsent().is_ok_and(|count| count > 0) {
            let _ = termios::tcflush(&self.0, QueueSelector::OFlush);
        }
    }
}
