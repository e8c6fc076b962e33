//! A client's end of a socket, pty or UART.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::path::Path;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use super::TIMEOUT;

pub struct Peer {
    stream: File,
    unread: Vec<u8>,
}

impl Peer {
    pub fn new(stream: impl Into<OwnedFd>) -> Self {
        Self { stream: stream.into().into(), unread: Vec::new() }
    }

    /// Opens a pty or serial port.
    pub fn open(path: impl AsRef<Path>) -> Self {
        Self::new(
            rustix::fs::open(
                path.as_ref(),
                OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
                Mode::empty(),
            )
            .unwrap(),
        )
    }

    #[track_caller]
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.stream.write_all(bytes.as_ref()).unwrap();
    }

    /// Sends the bytes and `CSI 5n`, and gives what came before the last acknowledgement.
    #[track_caller]
    pub fn show(&mut self, bytes: impl AsRef<[u8]>) -> String {
        let bytes = [bytes.as_ref(), b"\x1b[5n"].concat();
        self.send(&bytes);
        let requests = bytes.windows(4).filter(|four| four == b"\x1b[5n").count();
        (0..requests).map(|_| self.read_until("\x1b[0n")).collect()
    }

    /// The next line, without its line feed.
    #[track_caller]
    pub fn line(&mut self) -> String {
        self.read_until("\n")
    }

    /// What comes before the next `end`.
    #[track_caller]
    pub fn read_until(&mut self, end: &str) -> String {
        loop {
            if let Some(at) =
                self.unread.windows(end.len()).position(|bytes| bytes == end.as_bytes())
            {
                let taken: Vec<u8> = self.unread.drain(..at + end.len()).collect();
                return String::from_utf8_lossy(&taken[..at]).into_owned();
            }
            assert!(
                self.read_more(),
                "the stream ended before {end:?}, after \"{}\"",
                self.unread.escape_ascii()
            );
        }
    }

    /// Ends its half of a socket, as `nc -N` does, and gives all that comes until the daemon hangs up.
    #[track_caller]
    pub fn finish(mut self) -> String {
        let _ = rustix::net::shutdown(&self.stream, rustix::net::Shutdown::Write);
        while self.read_more() {}
        String::from_utf8_lossy(&self.unread).into_owned()
    }

    #[track_caller]
    fn read_more(&mut self) -> bool {
        let timeout = Timespec::try_from(TIMEOUT).unwrap();
        let ready = poll(&mut [PollFd::new(&self.stream, PollFlags::IN)], Some(&timeout)).unwrap();
        assert!(ready > 0, "nothing more came after \"{}\"", self.unread.escape_ascii());
        let mut buffer = [0; 4096];
        let count = self.stream.read(&mut buffer).unwrap_or(0);
        self.unread.extend(&buffer[..count]);
        count > 0
    }
}

/// A pty pair that stands in for a serial cable. Dropping it unplugs the device.
pub struct Uart {
    pub device: Peer,
    /// Keeps the device's end usable until ctxd has opened its own.
    _port: Peer,
}

impl Uart {
    /// Makes `path` the port for ctxd to open.
    pub fn plug_in(path: &str) -> Self {
        let master =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let mut settings = tcgetattr(&master).unwrap();
        settings.make_raw();
        tcsetattr(&master, OptionalActions::Now, &settings).unwrap();
        let port = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let held = Peer::open(&port);
        let _ = std::fs::remove_file(path);
        std::os::unix::fs::symlink(port, path).unwrap();
        Self { device: Peer::new(master), _port: held }
    }
}
