//! One connection to a daemon's input, used from one thread.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use ctxd_protocol::escape::{Control, ENVELOPE_END, Envelope};
use ctxd_protocol::event::{Action, Event, Reader};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

const MAX_LINE_BYTES: usize = 64 << 10;
/// Replies past this many that nobody has taken are dropped.
const MAX_QUEUED: usize = 1024;
const ANSWER_TIMEOUT: Duration = Duration::from_secs(30);
/// Only a write shows that the other machine has restarted, so there is one at least this often.
const HEARTBEAT: Duration = Duration::from_secs(10);
const REFUSED: &str = "refused: ";

/// Opens a stream to a daemon's input. Its error is shown to the user as it is.
pub type Connect = Box<dyn FnMut() -> io::Result<OwnedFd> + Send>;

/// The width and height of a client's canvas, in pixels.
pub type Canvas = (u32, u32);

/// Why there is no connection.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    /// Nothing is listening, or the stream has failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The daemon has closed the stream.
    #[error("the daemon has gone")]
    Closed,
    /// The peer is silent, or says something else.
    #[error("there is no answer that an input of ctxd would give")]
    NoAnswer,
    /// The daemon's reason, such as a wrong token.
    #[error("the daemon refuses: {0}")]
    Refused(String),
}

/// The event for a press on a stream that has turned events on. Its arguments are x and y.
pub const PRESS: &str = "press";

/// `event NAME ARGUMENTS`, from a control of the interface, or a [`PRESS`].
#[derive(Debug, PartialEq, Eq)]
pub struct InterfaceEvent {
    /// As the document gave it.
    pub name: String,
    /// A JSON array of strings.
    pub arguments: String,
}

pub struct Link {
    stream: File,
    reader: Box<Reader<MAX_LINE_BYTES>>,
    pub canvas: Canvas,
    pub messages: Vec<String>,
    pub events: VecDeque<InterfaceEvent>,
    unacknowledged: usize,
    last_write: Instant,
}

impl Link {
    /// Gives the token, and asks for diagnostics and the canvas's size.
    pub fn open(stream: OwnedFd, token: Option<&[u8]>) -> Result<Self, LinkError> {
        let mut link = Self {
            stream: stream.into(),
            reader: Box::default(),
            canvas: (0, 0),
            messages: Vec::new(),
            events: VecDeque::new(),
            unacknowledged: 0,
            last_write: Instant::now(),
        };
        let mut greeting = token.map(|token| envelope(Envelope::Auth, token)).unwrap_or_default();
        greeting.extend(envelope(Envelope::Errors, b"on"));
        greeting.extend(Control::AskCanvasSize.to_string().bytes());
        let answer = link.exchange(greeting);
        if let Some(reason) = link.messages.iter().find_map(|message| refusal(message)) {
            return Err(LinkError::Refused(reason.to_owned()));
        }
        link.canvas = canvas_size(&answer?).ok_or(LinkError::NoAnswer)?;
        Ok(link)
    }

    /// Writes `bytes`, which may be none.
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        if !bytes.is_empty() {
            self.last_write = Instant::now();
            self.stream.write_all(bytes)?;
        } else if self.last_write.elapsed() > HEARTBEAT {
            self.send_with_question(Vec::new())?;
        }
        Ok(())
    }

    /// Writes `bytes`, and waits until the daemon has acted on them. It gives the start of the answer.
    pub fn exchange(&mut self, bytes: Vec<u8>) -> Result<Vec<u8>, LinkError> {
        self.send_with_question(bytes)?;
        let deadline = Instant::now() + ANSWER_TIMEOUT;
        let mut answer = Vec::new();
        while self.unacknowledged > 0 {
            if Instant::now() >= deadline {
                return Err(LinkError::NoAnswer);
            }
            answer.extend(self.receive(deadline)?);
            answer.truncate(MAX_LINE_BYTES);
        }
        Ok(answer)
    }

    /// Waits until `deadline` for bytes, and queues the messages and events that they complete.
    pub fn receive(&mut self, deadline: Instant) -> Result<Vec<u8>, LinkError> {
        if first_readable(&[self.as_fd()], deadline).is_none() {
            return Ok(Vec::new());
        }
        let mut bytes = vec![0; 4096];
        match self.stream.read(&mut bytes)? {
            0 => return Err(LinkError::Closed),
            count => bytes.truncate(count),
        }
        for &byte in &bytes {
            match self.reader.push(byte) {
                Some(Event::Acknowledgement) => {
                    self.unacknowledged = self.unacknowledged.saturating_sub(1);
                }
                Some(Event::Message(text)) if self.messages.len() < MAX_QUEUED => {
                    self.messages.push(text.replace(char::is_control, " "));
                }
                Some(Event::Interface { name, arguments }) if self.events.len() < MAX_QUEUED => {
                    let event = InterfaceEvent { name: name.into(), arguments: arguments.into() };
                    self.events.push_back(event);
                }
                Some(
                    Event::Pointer { action: Action::Press, x, y, .. }
                    | Event::Mouse { action: Action::Press, x, y, .. },
                ) if self.events.len() < MAX_QUEUED => {
                    let arguments = format!(r#"["{x}","{y}"]"#);
                    self.events.push_back(InterfaceEvent { name: PRESS.into(), arguments });
                }
                _ => {}
            }
        }
        Ok(bytes)
    }

    fn send_with_question(&mut self, mut bytes: Vec<u8>) -> Result<(), LinkError> {
        bytes.extend(Control::AskStatus.to_string().bytes());
        self.unacknowledged += 1;
        self.send(&bytes)
    }
}

impl AsFd for Link {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.stream.as_fd()
    }
}

/// Waits until one of `streams` can be read or has ended, and gives its index. A signal ends the wait too.
pub fn first_readable(streams: &[BorrowedFd<'_>], deadline: Instant) -> Option<usize> {
    let timeout = Timespec::try_from(deadline.saturating_duration_since(Instant::now())).ok();
    let mut polled: Vec<_> = streams.iter().map(|it| PollFd::new(it, PollFlags::IN)).collect();
    poll(&mut polled, timeout.as_ref()).ok()?;
    polled.iter().position(|it| !it.revents().is_empty())
}

/// The reason, if a message says that what was sent is not shown.
pub fn refusal(message: &str) -> Option<&str> {
    message.strip_prefix(REFUSED)
}

pub fn envelope(kind: Envelope, payload: &[u8]) -> Vec<u8> {
    let payload = payload.iter().map(|&byte| if byte == 0x1b { b' ' } else { byte });
    kind.to_string().bytes().chain(payload).chain(ENVELOPE_END.bytes()).collect()
}

/// Finds `CSI 4;HEIGHT;WIDTH t`.
fn canvas_size(answer: &[u8]) -> Option<Canvas> {
    let answer = String::from_utf8_lossy(answer);
    let (height, width) = answer.split_once("\x1b[4;")?.1.split_once('t')?.0.split_once(';')?;
    Some((width.parse().ok()?, height.parse().ok()?))
}
