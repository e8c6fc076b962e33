//! The user's terminal, lent to a pty child.

use std::io::{self, Read};
use std::os::fd::OwnedFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

/// While this lives, ctxd's standard input goes to the pty key by key.
pub struct UserInput {
    original: Option<Termios>,
}

impl UserInput {
    pub fn forward_to(master: OwnedFd) -> io::Result<Self> {
        let stdin = io::stdin();
        let original = termios::tcgetattr(&stdin).ok();
        // A job in the background is stopped if it touches its terminal.
        if termios::tcgetpgrp(&stdin).is_ok_and(|group| group != rustix::process::getpgrp()) {
            return Ok(Self { original: None });
        }
        if let Some(original) = &original {
            let mut raw = original.clone();
            raw.make_raw();
            // Logs and the child's text still end their lines with a bare line feed.
            raw.output_modes = original.output_modes;
            termios::tcsetattr(&stdin, OptionalActions::Now, &raw)?;
        }
        let lent = Self { original };
        std::thread::Builder::new().name("stdin".into()).spawn(move || copy(stdin, &master))?;
        Ok(lent)
    }
}

impl Drop for UserInput {
    fn drop(&mut self) {
        if let Some(original) = &self.original {
            let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, original);
        }
    }
}

fn copy(mut stdin: io::Stdin, master: &OwnedFd) -> io::Result<()> {
    let (mut buffer, mut last) = ([0; 4096], None);
    while let count @ 1.. = stdin.read(&mut buffer)? {
        write_all(master, &buffer[..count])?;
        last = Some(buffer[count - 1]);
    }
    // The end of piped input is passed on. No input at all, as under a service manager, is not.
    let settings = termios::tcgetattr(master)?;
    match last.filter(|_| settings.local_modes.contains(LocalModes::ICANON)) {
        Some(b'\n') => write_all(master, &[settings.special_codes[SpecialCodeIndex::VEOF]]),
        Some(_) => write_all(master, &[settings.special_codes[SpecialCodeIndex::VEOF]; 2]),
        None => Ok(()),
    }
}

fn write_all(master: &OwnedFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let mut wait = [PollFd::new(master, PollFlags::OUT)];
        match poll(&mut wait, None).and_then(|_| rustix::io::write(master, bytes)) {
            Ok(count) => bytes = &bytes[count..],
            Err(Errno::AGAIN | Errno::INTR) if !wait[0].revents().contains(PollFlags::HUP) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
