//! The connection to a daemon's input.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::os::fd::OwnedFd;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::Duration;

use anyhow::Result;
use ctxd_protocol::event::{Event, Reader};
use rustix::termios::{self, OptionalActions, Termios};

use super::target::Target;

const MAX_LINE_BYTES: usize = 256 << 10;
/// Queuing more waits for the daemon, so that a fast pipe does not fill the memory.
const MAX_QUEUED_WRITES: usize = 16;
const MAX_MODE_REPORT_BYTES: usize = 16;

/// What comes back from the daemon.
pub enum Reply {
    Acknowledgement,
    Message(String),
    /// The answer to `CSI ? MODE $p`.
    Mode {
        mode: u16,
        answer: u8,
    },
    /// Any other line, with its line feed.
    Event(String),
    /// The connection has closed or failed.
    End,
    TimedOut,
}

/// Writes and reads on threads of their own, since a daemon may answer while a file is still going out.
pub struct Connection {
    stream: OwnedFd,
    outgoing: SyncSender<Vec<u8>>,
    incoming: Receiver<Reply>,
    /// A terminal's settings, to be put back.
    terminal: Option<Termios>,
}

impl Connection {
    pub fn open(target: &Target) -> Result<Self> {
        let stream = target.connect()?;
        let terminal = termios::tcgetattr(&stream).ok();
        if let Some(mut raw) = terminal.clone() {
            raw.make_raw();
            termios::tcsetattr(&stream, OptionalActions::Now, &raw)?;
        }
        let mut writer = File::from(stream.try_clone()?);
        let reader = File::from(stream.try_clone()?);
        let (outgoing, to_write) = mpsc::sync_channel::<Vec<u8>>(MAX_QUEUED_WRITES);
        let (replies, incoming) = mpsc::channel();
        std::thread::spawn(move || to_write.iter().try_for_each(|bytes| writer.write_all(&bytes)));
        std::thread::spawn(move || read_replies(reader, &replies));
        Ok(Self { stream, outgoing, incoming, terminal })
    }

    /// Queues bytes to be written. A failure shows as [`Reply::End`].
    pub fn send(&self, bytes: Vec<u8>) {
        let _ = self.outgoing.send(bytes);
    }

    /// For another thread to do as [`Self::send`] does.
    pub fn queue(&self) -> SyncSender<Vec<u8>> {
        self.outgoing.clone()
    }

    pub fn receive(&self, timeout: Option<Duration>) -> Reply {
        match self.incoming.recv_timeout(timeout.unwrap_or(Duration::MAX)) {
            Ok(reply) => reply,
            Err(RecvTimeoutError::Timeout) => Reply::TimedOut,
            Err(RecvTimeoutError::Disconnected) => Reply::End,
        }
    }

    /// Closes the sending half of a socket, after which [`Reply::End`] will come. It returns false
    /// for a terminal, which cannot be half closed.
    pub fn finish(&self) -> bool {
        rustix::net::shutdown(&self.stream, rustix::net::Shutdown::Write).is_ok()
    }

    /// Drops every reply until the daemon hangs up.
    pub fn wait_for_end(&self) {
        while !matches!(self.receive(None), Reply::End) {}
    }

    /// Ends a socket and waits until the daemon has too, by when the picture has joined the backdrop.
    pub fn leave(&self) {
        if self.finish() {
            self.wait_for_end();
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(settings) = &self.terminal {
            let _ = termios::tcsetattr(&self.stream, OptionalActions::Now, settings);
        }
    }
}

/// Reads `CSI ? MODE ; ANSWER $y`.
fn mode_report(sequence: &[u8]) -> Option<Reply> {
    let numbers = sequence.strip_prefix(b"\x1b[?")?.strip_suffix(b"$y")?;
    let (mode, answer) = str::from_utf8(numbers).ok()?.split_once(';')?;
    Some(Reply::Mode { mode: mode.parse().ok()?, answer: answer.parse().ok()? })
}

fn read_replies(stream: File, replies: &Sender<Reply>) -> Option<()> {
    let mut reader = Box::new(Reader::<MAX_LINE_BYTES>::new());
    // The bytes from the last ESC on, since `reader` drops the answers to other questions.
    let mut sequence = Vec::new();
    for byte in BufReader::new(stream).bytes() {
        let byte = byte.ok()?;
        if byte == 0x1b || sequence.len() == MAX_MODE_REPORT_BYTES {
            sequence.clear();
        }
        sequence.push(byte);
        if let Some(reply) = mode_report(&sequence) {
            replies.send(reply).ok()?;
        }
        let reply = match reader.push(byte) {
            Some(Event::Acknowledgement) => Reply::Acknowledgement,
            Some(Event::Message(text)) => Reply::Message(text.replace(char::is_control, " ")),
            Some(event) => Reply::Event(event.to_string()),
            None => continue,
        };
        replies.send(reply).ok()?;
    }
    None
}
