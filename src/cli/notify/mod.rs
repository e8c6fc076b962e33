//! `ctxd notify`.

mod notice;

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use ctxd_client::REFUSED;
use ctxd_client::language::envelope;
use ctxd_protocol::escape::{Control, Envelope};

use super::eprint;
use super::send::connection::{Connection, Reply};
use super::send::surface::{self, without_position};
use super::send::target::Target;
use crate::access::read_token;
use crate::daemon::config::DEFAULT_LISTEN;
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

    /// The daemon's input: HOST:PORT, a host or a port alone, tls://HOST:PORT, a Unix socket or a pty
    #[arg(long, value_name = "ADDR|PATH", default_value = DEFAULT_LISTEN)]
    to: String,

    /// The file that holds the input's token
    #[arg(long, value_name = "PATH")]
    token_file: Option<PathBuf>,

    /// For tls://, the daemon's certificate or its authority's, as PEM [default: the system's authorities]
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let title = arguments.title.unwrap_or_default();
    let mut text = arguments.text.into_vec();
    if text == b"-" {
        text.clear();
        let read = std::io::stdin().take(MAX_INPUT_BYTES).read_to_end(&mut text);
        read.context("cannot read standard input")?;
    }
    let token = arguments.token_file.as_deref().map(read_token).transpose()?;
    let target = Target::new(&arguments.to).with_ca(arguments.ca.as_deref())?;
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
    if connection.finish() {
        while !matches!(connection.receive(None), Reply::End) {}
    }
    Ok(())
}
