//! Reaches the daemon for the bridge, as `send`, `notify` and `ctl` do.

use std::io;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ctxd_bind::Connect;
use ctxd_client::language::{File, Language};
use ctxd_mqtt::{Content, Notice, Tools};
use ctxd_picture::{Fit, Format};
use rustix::net::sockopt::{Timeout, set_socket_timeout, socket_peercred};

use crate::cli::send::target::Target;
use crate::cli::{ctl, notify, source};
use crate::daemon::config::DEFAULT_LISTEN;
use crate::daemon::control::{Request, Status};

/// A daemon that has hung must not hang the bridge for good.
const TIMEOUT: Duration = Duration::from_secs(30);

/// The flags that say where the daemon is.
#[derive(Clone)]
pub struct Daemon {
    pub to: Option<String>,
    pub control: Option<PathBuf>,
    pub ca: Option<PathBuf>,
    pub token: Option<Vec<u8>>,
}

impl Daemon {
    /// Finds the mistakes that no waiting would mend.
    pub fn check(&self) -> Result<()> {
        let Some(to) = &self.to else { return Ok(()) };
        let is_terminal = Path::new(to).metadata().is_ok_and(|it| it.file_type().is_char_device());
        ensure!(
            !is_terminal,
            "{to} takes one client, and notices need a second; pass a socket with --to"
        );
        self.target().map(drop)
    }

    pub fn into_connect(self) -> Connect {
        Box::new(move || {
            let stream = self.target().and_then(|target| target.connect()).map_err(to_io)?;
            set_socket_timeout(&stream, Timeout::Send, Some(TIMEOUT))?;
            Ok(stream)
        })
    }

    fn target(&self) -> Result<Target> {
        let target = Target::new(&self.to.clone().map_or_else(|| self.listed_input(), Ok)?);
        let ca = self.ca.as_deref().filter(|_| target.is_tls());
        target.with_ca(ca)
    }

    /// The default input if the daemon has it, and else its first port or socket. Without a token,
    /// those that need none come first.
    fn listed_input(&self) -> Result<String> {
        let control = match self.connect_control() {
            Err(_) if self.control.is_none() => return Ok(DEFAULT_LISTEN.into()),
            control => control?,
        };
        let daemon = socket_peercred(&control)?.pid;
        let Status { inputs, inputs_with_token, .. } = status(control)?;
        let usable = inputs.iter().filter_map(|input| {
            let is_barred = self.token.is_none() && inputs_with_token.contains(input);
            let (rank, address) = match input.split_once(' ')? {
                ("tcp", DEFAULT_LISTEN) => (0, DEFAULT_LISTEN.into()),
                ("tcp", address) => (1, address.into()),
                ("socket", path) if path.starts_with('/') => (2, path.into()),
                // A relative path counts from the daemon's folder.
                ("socket", path) => (2, format!("/proc/{daemon}/cwd/{path}")),
                _ => return None,
            };
            Some(((is_barred, rank), address))
        });
        let best = usable.min_by_key(|(order, _)| *order).map(|(_, address)| address);
        best.context("the daemon has no plain port or socket; give it --listen, or pass --to")
    }

    fn connect_control(&self) -> Result<UnixStream> {
        let stream = ctl::connect(self.control.as_deref())?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        Ok(stream)
    }

    fn ask(&self, request: &Request) -> Result<Vec<u8>> {
        ctl::ask(self.connect_control()?, request)
    }
}

fn status(control: UnixStream) -> Result<Status> {
    Ok(serde_json::from_slice(&ctl::ask(control, &Request::Status)?)?)
}

impl Tools for Daemon {
    fn encode(&self, payload: &[u8], is_text: bool) -> io::Result<Content> {
        let is_picture = Format::of(payload).is_some();
        let bytes = if is_picture { payload.into() } else { ctxd_lang::decode(payload) };
        let language = match source::foreign(payload) {
            _ if is_text => Language::Text,
            Some(foreign) => return Err(io::Error::other(foreign.refusal("FILE"))),
            None => Language::sniff(&bytes).unwrap_or(Language::Ctx),
        };
        // The other languages travel in an envelope, which nothing in them can end.
        let has_side_effects = match language {
            Language::Gguiml => return Ok(Content::Interface(bytes.into())),
            Language::Text => true,
            Language::Ctx => bytes.contains(&0x1b),
            Language::Gsk | Language::Image => false,
        };
        let bytes = language.frontend().encode_for_send(&Payload(&bytes)).bytes;
        Ok(Content::Stream { bytes, has_side_effects })
    }

    fn notify(&self, Notice { title, text, duration }: &Notice) -> io::Result<()> {
        let target = self.target().map_err(to_io)?;
        notify::show(&target, self.token.as_deref(), title, text, *duration).map_err(to_io)
    }

    fn brightness(&self) -> io::Result<Option<u8>> {
        self.connect_control().and_then(status).map(|status| status.brightness).map_err(to_io)
    }

    fn set_brightness(&self, percent: u8) -> io::Result<()> {
        self.ask(&Request::Brightness(percent)).map(drop).map_err(to_io)
    }

    fn screenshot(&self) -> io::Result<Vec<u8>> {
        self.ask(&Request::Screenshot).map_err(to_io)
    }
}

/// A file that has no folder.
struct Payload<'a>(&'a [u8]);

impl File for Payload<'_> {
    fn bytes(&self) -> &[u8] {
        self.0
    }

    fn fit(&self) -> Fit {
        Fit::default()
    }

    fn read_beside(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::other("a message cannot name a file"))
    }
}

fn to_io(error: anyhow::Error) -> io::Error {
    io::Error::other(format!("{error:#}"))
}
