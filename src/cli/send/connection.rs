//! The line to a daemon's input.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use anyhow::{Context, Result};
use ctxd_protocol::event::{Event, Reader};
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, OptionalActions, Termios};

const MAX_LINE_BYTES: usize = 256 << 10;

pub enum Heard {
    Acknowledgement,
    Message(String),
    /// Any other line, with its line feed.
    Event(String),
    End,
    Nothing,
}

/// Writes and reads on threads of their own, since a daemon may answer while a file is still going out.
pub struct Connection {
    line: OwnedFd,
    outgoing: Sender<Vec<u8>>,
    incoming: Receiver<Heard>,
    /// A terminal's settings, to be put back.
    terminal: Option<Termios>,
}

impl Connection {
    pub fn open(target: &str) -> Result<Self> {
        let line = connect(target).with_context(|| {
            format!("cannot reach a daemon at {target} (start ctxd, or pass its input with --to)")
        })?;
        let terminal = termios::tcgetattr(&line).ok();
        if let Some(mut raw) = terminal.clone() {
            raw.make_raw();
            termios::tcsetattr(&line, OptionalActions::Now, &raw)?;
        }
        let (mut writer, reader) = (File::from(line.try_clone()?), File::from(line.try_clone()?));
        let ((outgoing, to_write), (heard, incoming)) =
            (mpsc::channel::<Vec<u8>>(), mpsc::channel());
        std::thread::spawn(move || to_write.iter().try_for_each(|bytes| writer.write_all(&bytes)));
        std::thread::spawn(move || listen(reader, &heard));
        Ok(Self { line, outgoing, incoming, terminal })
    }

    /// A line that has failed shows as [`Heard::End`].
    pub fn send(&self, bytes: Vec<u8>) {
        let _ = self.outgoing.send(bytes);
    }

    pub fn hear(&self, patience: Option<Duration>) -> Heard {
        match self.incoming.recv_timeout(patience.unwrap_or(Duration::MAX)) {
            Ok(heard) => heard,
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => Heard::End,
        }
    }

    /// Says that nothing more will be sent, and whether [`Heard::End`] will answer that.
    pub fn finish(&self) -> bool {
        rustix::net::shutdown(&self.line, rustix::net::Shutdown::Write).is_ok()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(settings) = &self.terminal {
            let _ = termios::tcsetattr(&self.line, OptionalActions::Now, settings);
        }
    }
}

fn connect(target: &str) -> io::Result<OwnedFd> {
    match Path::new(target).metadata().map(|file| file.file_type()) {
        Ok(kind) if kind.is_socket() => Ok(UnixStream::connect(target)?.into()),
        Ok(kind) if kind.is_char_device() => Ok(rustix::fs::open(
            target,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )?),
        Ok(_) => Err(io::Error::other("it is neither a socket nor a terminal")),
        Err(error) => {
            let address = crate::spec::address(target).ok().filter(|_| !target.contains('/'));
            let stream = TcpStream::connect(address.ok_or(error)?)?;
            stream.set_nodelay(true)?;
            Ok(stream.into())
        }
    }
}

fn listen(line: File, heard: &Sender<Heard>) -> Option<()> {
    let mut reader = Box::new(Reader::<MAX_LINE_BYTES>::new());
    for byte in BufReader::new(line).bytes() {
        let news = match reader.push(byte.ok()?) {
            Some(Event::Acknowledgement) => Heard::Acknowledgement,
            Some(Event::Message(text)) => Heard::Message(text.replace(char::is_control, " ")),
            Some(event) => Heard::Event(event.to_string()),
            None => continue,
        };
        heard.send(news).ok()?;
    }
    None
}
