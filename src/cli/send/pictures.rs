//! `ctxd send` for picture files. Each is sent once the last has shown, so a film skips late frames.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use ctxd_client::REFUSED;
use ctxd_client::language::{Language, envelope};
use ctxd_picture::Timing;
use ctxd_protocol::escape::{Control, Envelope};

use super::connection::{Connection, Reply};
use super::frames::{Frames, Next};
use super::target::Target;
use super::{Arguments, print_message, surface};
use crate::cli::source::{FileKind, OpenFile, Source, cannot_read};

/// How often to look whether the daemon is still there, while a pipe is silent.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Sends `settings` and then every picture of `file`. Returns whether none was refused.
pub fn play(
    file: OpenFile,
    target: &Target,
    settings: Vec<u8>,
    arguments: &Arguments,
) -> Result<bool> {
    let connection = Connection::open(target)?;
    connection.send([settings, envelope(Envelope::Errors, b"on")].concat());
    arguments.placement.request(&connection, target, Language::Image)?;
    let source =
        Source::new(arguments.file.clone(), FileKind::Picture(Language::Image), Vec::new());
    let mut player = Player {
        connection,
        target,
        source: source.with_fit(arguments.fit),
        messages: Vec::new(),
        was_refused: false,
    };
    let frames = Frames::read(file);
    // When the last picture stops moving, or `None` if it never does.
    let mut still_from = Some(Instant::now());
    let mut time_up = None;
    loop {
        match frames.next(POLL_INTERVAL) {
            Next::Picture(picture) => {
                let timing = Timing::of(&picture).ok().flatten();
                let duration = timing.map_or(Some(Duration::ZERO), |timing| timing.duration());
                let is_connected = player.show(picture)?;
                if !is_connected {
                    return Ok(false);
                }
                let now = Instant::now();
                still_from = duration.and_then(|duration| now.checked_add(duration));
                time_up = time_up.or(arguments.placement.duration.map(|duration| now + duration));
            }
            Next::Refusal(error) => {
                player.take_message(&format!("{REFUSED}{}", error.diagnostic()))
            }
            Next::TimedOut if !player.listen_until(Some(Instant::now())) => {
                bail!("{target} hung up before the last picture showed")
            }
            Next::TimedOut => {}
            Next::End(outcome) => break outcome.with_context(|| cannot_read(&arguments.file))?,
        }
        if time_up.is_some_and(|end| end <= Instant::now()) {
            return Ok(!player.was_refused);
        }
    }
    let leave_at = match arguments.placement.needs_connection() {
        _ if player.was_refused => Some(Instant::now()),
        true => None,
        false => still_from.into_iter().chain(time_up).min(),
    };
    player.leave(leave_at)
}

struct Player<'a> {
    connection: Connection,
    target: &'a Target,
    source: Source,
    /// The first messages, which are not printed again for each frame.
    messages: Vec<String>,
    was_refused: bool,
}

impl Player<'_> {
    fn show(&mut self, picture: Vec<u8>) -> Result<bool> {
        self.source.bytes = picture;
        self.connection.send(Language::Image.frontend().encode_for_send(&self.source).bytes);
        self.source.bytes = Vec::new();
        self.source.used.take();
        self.synchronize()
    }

    /// Waits until the daemon has dealt with all that was sent. False if it refused and hung up.
    fn synchronize(&mut self) -> Result<bool> {
        self.connection.send(Control::AskStatus.to_string().into());
        loop {
            match self.connection.receive(None) {
                Reply::Acknowledgement => return Ok(true),
                Reply::End if self.was_refused => return Ok(false),
                Reply::End => {
                    bail!("{} hung up before the file showed; is it an input of ctxd?", self.target)
                }
                other => self.take_reply(other),
            }
        }
    }

    /// Stays until `time`, or for as long as the daemon does, and returns whether all was shown.
    fn leave(mut self, time: Option<Instant>) -> Result<bool> {
        let stays = time.is_none_or(|time| time > Instant::now());
        self.connection.send(surface::ask_if_hidden(stays));
        // The picture has joined the backdrop once the daemon hangs up.
        if self.synchronize()?
            && self.listen_until(time)
            && self.synchronize()?
            && self.connection.finish()
        {
            self.listen_until(None);
        }
        Ok(!self.was_refused)
    }

    /// Returns whether the daemon is still there.
    fn listen_until(&mut self, time: Option<Instant>) -> bool {
        loop {
            let left = time.map(|time| time.saturating_duration_since(Instant::now()));
            match self.connection.receive(left) {
                Reply::TimedOut => return true,
                Reply::End => return false,
                other => self.take_reply(other),
            }
        }
    }

    fn take_reply(&mut self, reply: Reply) {
        match reply {
            Reply::Message(message) => self.take_message(&message),
            Reply::Mode { mode, answer } if !self.was_refused => {
                surface::report_hidden(mode, answer)
            }
            _ => {}
        }
    }

    fn take_message(&mut self, message: &str) {
        const MAX_MESSAGES_KEPT: usize = 64;
        self.was_refused |= message.starts_with(REFUSED);
        if !self.messages.iter().any(|known| known == message) {
            print_message(&self.source, message.strip_prefix(REFUSED).unwrap_or(message));
            self.messages.push(message.into());
            self.messages.truncate(MAX_MESSAGES_KEPT);
        }
    }
}
