//! `ctxd send --format text`, which passes text on as it is read, so that a pipe need never end.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use ctxd_client::REFUSED;
use ctxd_client::language::{Language, text_prelude};
use ctxd_lang::Decoder;
use ctxd_protocol::escape::{Control, Scanner, Token};

use super::connection::{Connection, Reply};
use super::surface::{self, Placement};
use super::target::Target;
use crate::cli::source::is_standard;

const CHUNK_BYTES: usize = 64 << 10;
/// How often to look whether the file has ended, while the daemon says nothing.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Sends `settings` and then the file, and returns once all of it shows or its time is up.
pub fn stream(
    path: &Path,
    target: &Target,
    settings: Vec<u8>,
    placement: &Placement,
) -> Result<()> {
    let cannot_read = || format!("cannot read {}", path.display());
    let file: Box<dyn Read + Send> = match is_standard(path) {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).with_context(cannot_read)?),
    };
    let connection = Connection::open(target)?;
    connection.send(settings);
    placement.request(&connection, target, Language::Text)?;
    connection.send(text_prelude());
    let started = Instant::now();
    let queue = connection.queue();
    let (report, copied) = mpsc::channel();
    std::thread::spawn(move || report.send(copy(file, &queue)));

    let mut acknowledgements = 0;
    let mut requests = None;
    while requests.is_none_or(|requests| acknowledgements < requests) {
        match connection.receive(Some(POLL_INTERVAL)) {
            Reply::Acknowledgement => acknowledgements += 1,
            Reply::Message(message) if message.starts_with(REFUSED) => {
                bail!("{}", &message[REFUSED.len()..]);
            }
            Reply::Mode { mode, answer } => surface::report_hidden(mode, answer),
            Reply::End => bail!("{target} hung up before all the text showed"),
            Reply::Message(_) | Reply::Event(_) | Reply::TimedOut => {}
        }
        if placement.duration.is_some_and(|duration| started.elapsed() >= duration) {
            return Ok(());
        }
        if let Ok(outcome) = copied.try_recv() {
            requests = Some(outcome.with_context(cannot_read)?);
        }
    }
    match placement.needs_connection() {
        true => connection.wait_for_end(),
        false => connection.leave(),
    }
    Ok(())
}

/// Queues all of `file` and a status request. Returns the number of requests, the file's included.
fn copy(mut file: impl Read, queue: &SyncSender<Vec<u8>>) -> io::Result<usize> {
    let mut buffer = vec![0; CHUNK_BYTES];
    let mut scanner = Scanner::default();
    let mut decoder = Decoder::default();
    let mut requests = 1;
    let mut has_ended = false;
    while !has_ended {
        let decoded = match file.read(&mut buffer) {
            Ok(0) => {
                has_ended = true;
                decoder.finish().into()
            }
            Ok(count) => decoder.push(&buffer[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        let mut bytes = &decoded[..];
        if queue.send(bytes.to_vec()).is_err() {
            break;
        }
        while let (taken, Some(token)) = scanner.next(bytes) {
            bytes = &bytes[taken..];
            requests += usize::from(token == Token::Control(Control::AskStatus));
        }
    }
    let _ = queue.send(surface::ask_if_hidden(false));
    let _ = queue.send(Control::AskStatus.to_string().into());
    Ok(requests)
}
