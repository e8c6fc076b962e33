//! The user's terminal, lent to a pty child.

use std::io::{self, IsTerminal, Read};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, getpid, kill_process};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

const CONTROL_C: &[u8] = b"\x03";

/// What a session has learnt about how its client should be typed to.
#[derive(Default)]
pub struct Typing {
    pub draws: AtomicBool,
    pub wants_events: AtomicBool,
}

/// The pty that standard input goes to.
pub struct Recipient {
    pub master: OwnedFd,
    pub group: Option<Pid>,
    pub typing: Arc<Typing>,
    /// Turns a terminal's bytes into event lines.
    pub as_events: fn(&[u8]) -> String,
}

/// While this lives, ctxd's standard input goes to the pty key by key.
pub struct UserInput {
    original: Option<Termios>,
}

impl UserInput {
    pub fn forward_to(recipient: Recipient) -> io::Result<Self> {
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
        std::thread::Builder::new().name("stdin".into()).spawn(move || copy(stdin, &recipient))?;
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

impl Recipient {
    /// Passes on what the user has typed; `repeats` if it began as the last keys ended.
    fn type_in(&self, keys: &[u8], repeats: bool) -> io::Result<()> {
        let mut settings = termios::tcgetattr(&self.master)?;
        // An echo would land in the drawing. A job of an interactive shell is left alone, since the
        // shell would keep the change.
        let is_in_front = termios::tcgetpgrp(&self.master).ok() == self.group;
        if self.typing.draws.load(Relaxed)
            && is_in_front
            && settings.local_modes.contains(LocalModes::ECHO)
        {
            settings.local_modes.remove(LocalModes::ECHO);
            termios::tcsetattr(&self.master, OptionalActions::Now, &settings)?;
        }
        let interrupts = keys == CONTROL_C && settings.local_modes.contains(LocalModes::ISIG);
        if !self.typing.wants_events.load(Relaxed) || interrupts {
            return write_all(&self.master, keys);
        }
        // The client has had its chance, and the user has no other way out.
        if keys == CONTROL_C && repeats {
            kill_process(getpid(), Signal::INT)?;
        }
        write_all(&self.master, (self.as_events)(keys).as_bytes())
    }
}

fn copy(mut stdin: io::Stdin, recipient: &Recipient) -> io::Result<()> {
    let (mut buffer, mut last, master) = ([0; 4096], None, &recipient.master);
    while let count @ 1.. = stdin.read(&mut buffer)? {
        match stdin.is_terminal() {
            true => recipient.type_in(&buffer[..count], last == Some(buffer[0]))?,
            false => write_all(master, &buffer[..count])?,
        }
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
