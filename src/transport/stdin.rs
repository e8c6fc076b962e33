//! Forwards ctxd's standard input to the command on the pty.

use std::io::{self, IsTerminal, Read};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use ctxd_client::typed_as_events;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, getpid, kill_process};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

const CONTROL_C: &[u8] = b"\x03";

/// What a session has seen of its client that decides how keys are sent to it.
#[derive(Default)]
pub struct KeyboardState {
    /// It has entered ctx mode, so keys must not be echoed.
    pub draws: AtomicBool,
    /// It takes keys as event lines, not as terminal bytes.
    pub wants_events: AtomicBool,
    /// Its console is in application cursor mode, which the user's own terminal is not.
    pub has_application_cursor: AtomicBool,
    /// It types only what comes in text lines, as a client of 2026 does.
    pub wants_text: AtomicBool,
}

/// The pty that standard input goes to.
pub struct KeyTarget {
    pub master: OwnedFd,
    pub group: Option<Pid>,
    pub keyboard: Arc<KeyboardState>,
}

/// While this lives, ctxd's standard input goes to the pty key by key.
pub struct StdinForwarder {
    /// The settings to restore, if standard input is a terminal that was set to raw mode.
    original: Option<Termios>,
}

impl StdinForwarder {
    pub fn forward_to(target: KeyTarget) -> io::Result<Self> {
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
        let forwarder = Self { original };
        std::thread::Builder::new().name("stdin".into()).spawn(move || forward(stdin, &target))?;
        Ok(forwarder)
    }
}

impl Drop for StdinForwarder {
    fn drop(&mut self) {
        if let Some(original) = &self.original {
            let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, original);
        }
    }
}

impl KeyTarget {
    /// `keys`, with the cursor keys in the form that the client has asked for.
    fn in_cursor_mode(&self, keys: &[u8]) -> Vec<u8> {
        let mut changed = keys.to_vec();
        if self.keyboard.has_application_cursor.load(Relaxed) {
            for (start, bytes) in keys.windows(3).enumerate() {
                if let Some(key) = ctxd_console::application_cursor_key(bytes) {
                    changed[start..start + key.len()].copy_from_slice(&key);
                }
            }
        }
        changed
    }

    /// Passes on what the user has typed. `is_repeat` says that its first key equals the key before.
    fn send_keys(&self, keys: &[u8], is_repeat: bool) -> io::Result<()> {
        let mut settings = termios::tcgetattr(&self.master)?;
        // An echo would land in the drawing. A job of an interactive shell is left alone, since the
        // shell would keep the change.
        let is_foreground = termios::tcgetpgrp(&self.master).ok() == self.group;
        if self.keyboard.draws.load(Relaxed)
            && is_foreground
            && settings.local_modes.contains(LocalModes::ECHO)
        {
            settings.local_modes.remove(LocalModes::ECHO);
            termios::tcsetattr(&self.master, OptionalActions::Now, &settings)?;
        }
        let interrupts = keys == CONTROL_C && settings.local_modes.contains(LocalModes::ISIG);
        if !self.keyboard.wants_events.load(Relaxed) || interrupts {
            return write_all(&self.master, &self.in_cursor_mode(keys));
        }
        // The client got the first Ctrl-C as an event and ignored it, so the second stops ctxd.
        if keys == CONTROL_C && is_repeat {
            kill_process(getpid(), Signal::INT)?;
        }
        let wants_text = self.keyboard.wants_text.load(Relaxed);
        write_all(&self.master, typed_as_events(keys, wants_text).as_bytes())
    }
}

fn forward(mut stdin: io::Stdin, target: &KeyTarget) -> io::Result<()> {
    let master = &target.master;
    let mut buffer = [0; 4096];
    let mut last = None;
    while let count @ 1.. = stdin.read(&mut buffer)? {
        match stdin.is_terminal() {
            true => target.send_keys(&buffer[..count], last == Some(buffer[0]))?,
            false => write_all(master, &buffer[..count])?,
        }
        last = Some(buffer[count - 1]);
    }
    // Pass on the end of piped input, unless there was no input at all, as under a service manager.
    // The first EOF character only flushes an unfinished line.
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
