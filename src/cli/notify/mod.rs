//! `ctxd notify`.

mod notice;

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use ctxd_client::REFUSED;
use ctxd_client::language::envelope;
use ctxd_protocol::escape::{Control, Envelope};

use super::destination::Destination;
use super::eprint;
use super::send::connection::{Connection, Reply};
use super::send::surface::{self, without_position};
use super::send::target::Target;
use crate::spec::lifetime;

/// Far more than a notice has room for.
const MAX_INPUT_BYTES: u64 = 64 << 10;

/// Show a notice over whatever is on a running daemon's screen
///
/// It ends at once. The notice waits for any that came before it, and goes at a tap or when its time is up.
#[derive(clap::Args)]
pub struct Arguments {
    /// Plain text, which is wrapped; - is standard input
    #[arg(allow_hyphen_values = true)]
    text: OsString,

    /// A line in bold above the text
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<OsString>,

    /// How long it shows, such as 500ms, 5s or 2m
    #[arg(long = "for", value_name = "DURATION", value_parser = lifetime, default_value = "5s")]
    duration: Duration,

    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let title = arguments.title.unwrap_or_default();
    let mut text = arguments.text.into_vec();
    if text == b"-" {
        text.clear();
        let read = std::io::stdin().take(MAX_INPUT_BYTES).read_to_end(&mut text);
        read.context("cannot read standard input")?;
    }
    let token = arguments.destination.token()?;
    let target = arguments.destination.target()?;
    let (title, text) = (title.to_string_lossy(), String::from_utf8_lossy(&text));
    show(&target, token.as_deref(), &title, &text, arguments.duration)?;
    Ok(ExitCode::SUCCESS)
}

/// Returns once the daemon has the notice.
pub(super) fn show(
    target: &Target,
    token: Option<&[u8]>,
    title: &str,
    text: &str,
    duration: Duration,
) -> Result<()> {
    let notice = notice::envelopes(title, text)
        .context("the notice is empty; give it a text or a --title")?;
    let connection = Connection::open(target)?;
    if let Some(token) = token {
        connection.send(envelope(Envelope::Auth, token));
    }
    let duration = surface::duration_option(duration);
    surface::configure(&connection, target, &format!("{},{duration}", notice::SURFACE))?;
    connection.send([notice, Control::AskStatus.to_string().into()].concat());
    loop {
        match connection.receive(None) {
            Reply::Acknowledgement => break,
            Reply::Message(message) => match message.strip_prefix(REFUSED) {
                Some(reason) => bail!("{}", without_position(reason)),
                None => eprint(format_args!("ctxd: {}", without_position(&message))),
            },
            Reply::End => bail!("{target} hung up before the notice showed"),
            _ => {}
        }
    }
    connection.leave();
    Ok(())
}
