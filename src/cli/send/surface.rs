//! Asks the daemon for an overlay or a duration, and whether a picture is hidden.

use std::io::IsTerminal;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use ctxd_client::language::{Language, envelope};
use ctxd_client::{REFUSED, SurfaceQuestion};
use ctxd_protocol::escape::{Control, Envelope};

use super::connection::{Connection, Reply};
use super::target::Target;
use crate::cli::eprint;
use crate::spec::lifetime;

/// The answer about a mode that the daemon does not know.
const UNKNOWN_MODE: u8 = 0;

/// Where a picture goes, and for how long.
#[derive(clap::Args)]
pub struct Placement {
    /// Show it above all clients and leave no trace; without --for it stays until send is stopped
    #[arg(long)]
    pub overlay: bool,

    /// Take it away after this long, such as 500ms, 5s or 2m
    #[arg(long = "for", value_name = "DURATION", value_parser = lifetime)]
    pub duration: Option<Duration>,
}

impl Placement {
    /// The payload of its `surface` envelope, if it needs one.
    pub fn options(&self) -> Option<String> {
        let layer = self.overlay.then(|| "layer=overlay".to_owned());
        let duration = self.duration.map(duration_option);
        layer.into_iter().chain(duration).reduce(|first, second| format!("{first},{second}"))
    }

    /// Whether the picture goes when its client does.
    pub fn needs_connection(&self) -> bool {
        self.overlay && self.duration.is_none()
    }

    /// As [`configure`], if there is anything to ask for. It also fails if the daemon is from before
    /// `language`, and so would drop the file or read it as ctx.
    pub fn request(
        &self,
        connection: &Connection,
        target: &Target,
        language: Language,
    ) -> Result<()> {
        let Some(options) = self.options() else {
            return require_support(connection, target, language);
        };
        configure(connection, target, &options)?;
        if self.needs_connection() && std::io::stderr().is_terminal() {
            eprint("ctxd: the overlay stays until Ctrl-C; --for DURATION gives it a time instead");
        }
        Ok(())
    }
}

pub fn duration_option(duration: Duration) -> String {
    format!("for={}ms", duration.as_millis())
}

/// Sends a `surface` envelope, and returns once the daemon has accepted it. Drawing sooner could
/// leave a picture on the screen for good.
pub fn configure(connection: &Connection, target: &Target, options: &str) -> Result<()> {
    match ask_if_configurable(connection, target)? {
        SurfaceQuestion::YES => {}
        SurfaceQuestion::NO => bail!(
            "{target} has mode=console, where there are no overlays or durations; pass another input with --to"
        ),
        SurfaceQuestion::SHARED => bail!(
            "{target} is a serial line, whose one surface would stay hidden afterwards; pass a socket or a pty with --to"
        ),
        _ => bail!("the daemon at {target} is too old for overlays and durations; upgrade it"),
    }
    let request = [
        envelope(Envelope::Errors, b"on"),
        envelope(Envelope::Surface, options.as_bytes()),
        Control::AskStatus.to_string().into(),
    ];
    connection.send(request.concat());
    while !matches!(next_reply(connection, target)?, Reply::Acknowledgement) {}
    Ok(())
}

/// Pictures and text came with the `surface` envelope, so a daemon that knows it knows them.
pub fn require_support(connection: &Connection, target: &Target, language: Language) -> Result<()> {
    let feature = match language {
        Language::Image => "pictures",
        Language::Text => "text",
        Language::Ctx | Language::Gsk | Language::Gguiml => return Ok(()),
    };
    let is_known = ask_if_configurable(connection, target)? != UNKNOWN_MODE;
    ensure!(is_known, "the daemon at {target} is too old for {feature}; upgrade it");
    Ok(())
}

fn ask_if_configurable(connection: &Connection, target: &Target) -> Result<u8> {
    connection.send(ask(SurfaceQuestion::IsConfigurable));
    loop {
        if let Reply::Mode { answer, .. } = next_reply(connection, target)? {
            return Ok(answer);
        }
    }
}

/// A refusal, or the end of the connection, is an error.
fn next_reply(connection: &Connection, target: &Target) -> Result<Reply> {
    let reply = connection.receive(None);
    match &reply {
        Reply::Message(message) if let Some(reason) = message.strip_prefix(REFUSED) => {
            bail!("{}", without_position(reason))
        }
        Reply::End => bail!("{target} hung up without an answer; is it an input of ctxd?"),
        _ => Ok(reply),
    }
}

/// For a message about bytes that the user did not write.
pub fn without_position(message: &str) -> &str {
    let message = message.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
    message.trim_start().trim_start_matches("error: ")
}

/// Asks whether what was sent is hidden: now if the sender `stays`, and otherwise once it has left.
pub fn ask_if_hidden(stays: bool) -> Vec<u8> {
    ask(if stays { SurfaceQuestion::IsHidden } else { SurfaceQuestion::WillBeHidden })
}

/// Tells the user, if this is the answer to [`ask_if_hidden`] and is not no.
pub fn report_hidden(mode: u16, answer: u8) {
    use SurfaceQuestion::{IsHidden, WillBeHidden};
    let what = match (SurfaceQuestion::for_mode(mode), answer) {
        (Some(IsHidden | WillBeHidden), SurfaceQuestion::YES) => "the picture",
        (Some(IsHidden | WillBeHidden), SurfaceQuestion::PARTLY) => "part of the picture",
        _ => return,
    };
    eprint(format_args!(
        "ctxd: {what} is hidden beneath a connected client; pass --overlay to show it on top"
    ));
}

fn ask(question: SurfaceQuestion) -> Vec<u8> {
    Control::AskMode(question as u16).to_string().into()
}
