//! A pseudo-terminal that stands in for a serial port.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

/// The device's end of a raw pty. Dropping it is an unplug: the host reads 0, and the link goes.
pub struct Pty {
    master: File,
    /// Held so that the master outlasts each host.
    _slave: OwnedFd,
    path: PathBuf,
    link: Option<PathBuf>,
}

impl Pty {
    /// Makes a pty, and a symbolic link to it that replaces any older link.
    ///
    /// # Errors
    /// If the system has no pty to give, or `link` cannot be made or is something else.
    pub fn open(link: Option<&Path>) -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        rustix::io::ioctl_fionbio(&master, true)?;
        let path = PathBuf::from(OsStr::from_bytes(ptsname(&master, Vec::new())?.as_bytes()));
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = rustix::fs::open(&path, flags, Mode::empty())?;
        let mut settings = tcgetattr(&slave)?;
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings)?;
        if let Some(link) = link {
            let explain = |error: io::Error| {
                io::Error::new(error.kind(), format!("{}: {error}", link.display()))
            };
            if link.is_symlink() {
                std::fs::remove_file(link).map_err(explain)?;
            }
            std::os::unix::fs::symlink(&path, link).map_err(explain)?;
        }
        Ok(Self { master: master.into(), _slave: slave, path, link: link.map(Path::to_owned) })
    }

    /// The path for the host to open.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The baud rate that the host has set; 38400 if it has set none.
    ///
    /// # Errors
    /// Those of `tcgetattr`.
    pub fn host_baud(&self) -> io::Result<u32> {
        Ok(tcgetattr(&self.master)?.output_speed())
    }

    /// Reads what the host has written, without waiting.
    ///
    /// # Errors
    /// Those of `read`.
    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        none_if_blocked((&self.master).read(buffer))
    }

    /// Writes as much as fits, without waiting.
    ///
    /// # Errors
    /// Those of `write`.
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        none_if_blocked((&self.master).write(bytes))
    }
}

fn none_if_blocked(result: io::Result<usize>) -> io::Result<usize> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Ok(0)
        }
        other => other,
    }
}

impl AsFd for Pty {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.master.as_fd()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        // A successor may have taken the link over.
        if let Some(link) = &self.link
            && link.read_link().is_ok_and(|target| target == self.path)
        {
            let _ = std::fs::remove_file(link);
        }
    }
}
