//! Opens the inputs and ties each to the sessions.

use std::io::{ErrorKind, Write};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use tokio::net::{TcpListener, UnixListener};
use tracing::{info, warn};

use super::config::{Config, DEFAULT_LISTEN};
use super::session::{Profile, connector};
use super::sessions::Sessions;
use super::systemd::Activated;
use super::welcome::Endpoint;
use crate::client::{Medium, Mode, Settings, typed_as_events};
use crate::spec::{self, InputOptions};
use crate::transport::child::Child;
use crate::transport::pty::Pty;
use crate::transport::socket::OwnedPath;
use crate::transport::{serial, socket};

/// The open inputs. Their clients are served once the caller next yields.
pub struct Inputs {
    sessions: Arc<Sessions>,
    /// What the options of each input are laid over.
    defaults: Settings,
    pub endpoints: Vec<Endpoint>,
    paths: Vec<OwnedPath>,
}

impl Inputs {
    pub fn new(sessions: Arc<Sessions>, defaults: Settings) -> Self {
        Self { sessions, defaults, endpoints: Vec::new(), paths: Vec::new() }
    }

    /// Opens all but the pty.
    pub async fn open(&mut self, config: &Config, mut activated: Activated) -> Result<()> {
        let none = config.listen.is_empty() && config.socket.is_empty() && config.serial.is_empty();
        if none && config.pty.is_none() && activated.is_empty() {
            self.listen(&DEFAULT_LISTEN.parse().map_err(anyhow::Error::msg)?, &mut activated)
                .await?;
        }
        for listen in &config.listen {
            self.listen(listen, &mut activated).await?;
        }
        for socket in &config.socket {
            self.socket(socket, &mut activated)?;
        }
        for listener in activated.tcp {
            let (options, address) = (InputOptions::default(), listener.local_addr()?);
            let hint = || {
                format!("give the activated socket its options with `--listen {address},OPTIONS`")
            };
            options.access.allow(address).with_context(hint)?;
            self.serve_tcp(adopt_tcp(listener)?, &options)?;
        }
        for listener in activated.unix {
            self.serve_unix(adopt_unix(listener)?, &InputOptions::default())?;
        }
        config.serial.iter().try_for_each(|port| self.serial(port))
    }

    /// Opens the pty, if there is one, and starts its command, if there is one.
    pub fn open_pty(&mut self, config: &Config) -> Result<Option<Child>> {
        let Some(options) = &config.pty else { return Ok(None) };
        let mut profile = self.profile(options, Medium::Pty)?;
        let pty = Pty::open(profile.settings.canvas, profile.settings.cell)
            .context("cannot open a pty")?;
        let command = config.command.split_first();
        if command.is_none() {
            pty.make_raw()?;
        }
        if let Some(link) = &config.pty_link {
            self.paths.push(
                pty.link(link)
                    .with_context(|| format!("cannot make the link {}", link.display()))?,
            );
        }
        self.endpoints
            .push(Endpoint::Pty(config.pty_link.clone().unwrap_or_else(|| pty.path().to_owned())));
        let Some((program, arguments)) = command else {
            info!("serving the pty {}", pty.path().display());
            let _ = writeln!(std::io::stdout(), "{}", pty.path().display());
            tokio::spawn(pty.serve(connector(&self.sessions, profile)));
            return Ok(None);
        };
        profile.settings.mode = options.mode.unwrap_or(Mode::Terminal);
        profile.prints = true;
        let name = program.to_string_lossy();
        let link = connector(&self.sessions, profile)(format!("pty {name}"))
            .map_err(anyhow::Error::msg)?;
        let child = Child::spawn(&pty, program, arguments, link, typed_as_events);
        child.map(Some).with_context(|| format!("cannot run `{name}`"))
    }

    async fn listen(&mut self, listen: &spec::Listen, activated: &mut Activated) -> Result<()> {
        let addresses = listen.options.access.resolve(&listen.address)?;
        let is_it = |listener: &std::net::TcpListener| {
            listener.local_addr().is_ok_and(|own| addresses.contains(&own))
        };
        let listener = match activated.tcp.iter().position(is_it) {
            Some(index) => adopt_tcp(activated.tcp.remove(index))?,
            None => TcpListener::bind(&*addresses).await.map_err(|error| match error.kind() {
                ErrorKind::AddrInUse => anyhow!(
                    "cannot listen on {}: the port is in use; stop what has it, or pick another with --listen",
                    listen.address
                ),
                _ => anyhow!("cannot listen on {}: {error}", listen.address),
            })?,
        };
        self.serve_tcp(listener, &listen.options)
    }

    fn serve_tcp(&mut self, listener: TcpListener, options: &InputOptions) -> Result<()> {
        let (address, connect) = (
            listener.local_addr()?,
            connector(&self.sessions, self.profile(options, Medium::Socket)?),
        );
        info!("listening on {address}");
        self.endpoints.push(Endpoint::Tcp(address));
        tokio::spawn(socket::serve_tcp(listener, connect));
        Ok(())
    }

    fn socket(
        &mut self,
        spec::Socket { path, options }: &spec::Socket,
        activated: &mut Activated,
    ) -> Result<()> {
        let is_it = |listener: &std::os::unix::net::UnixListener| {
            listener.local_addr().is_ok_and(|own| own.as_pathname() == Some(path))
        };
        if let Some(index) = activated.unix.iter().position(is_it) {
            return self.serve_unix(adopt_unix(activated.unix.remove(index))?, options);
        }
        let (listener, owned) = socket::bind_unix(path).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => anyhow!(
                "cannot listen on {}: a file or a live socket is already there",
                path.display()
            ),
            _ => anyhow!("cannot listen on {}: {error}", path.display()),
        })?;
        self.paths.push(owned);
        self.serve_unix(listener, options)
    }

    fn serve_unix(&mut self, listener: UnixListener, options: &InputOptions) -> Result<()> {
        let connect = connector(&self.sessions, self.profile(options, Medium::Socket)?);
        if let Some(path) = listener.local_addr()?.as_pathname() {
            info!("listening on {}", path.display());
            self.endpoints.push(Endpoint::Socket(path.to_owned()));
        }
        tokio::spawn(socket::serve_unix(listener, connect));
        Ok(())
    }

    fn serial(&mut self, spec: &spec::Serial) -> Result<()> {
        let profile = self.profile(&spec.options, Medium::Uart)?;
        let port = serial::Port {
            path: spec.path.clone(),
            baud: spec.baud,
            hardware_flow: spec.hardware_flow,
        };
        self.endpoints.push(Endpoint::Serial(spec.path.as_str().into()));
        tokio::spawn(serial::serve(port, connector(&self.sessions, profile)));
        Ok(())
    }

    fn profile(&self, options: &InputOptions, medium: Medium) -> Result<Profile> {
        let screen = self.sessions.screen().size();
        let region = options.region.unwrap_or(screen.area());
        ensure!(
            !region.intersect(screen.area()).is_empty(),
            "the region {region} lies outside the {screen} screen; move it, or pass a larger --size"
        );
        if !screen.area().contains(region) {
            warn!(
                "the region {region} reaches past the {screen} screen, so part of it is not seen"
            );
        }
        let settings = Settings {
            canvas: region.size(),
            mode: options.mode.unwrap_or(Mode::Auto),
            medium,
            dialect: options.dialect,
            token: options.access.token()?,
            ..self.defaults.clone()
        };
        Ok(Profile { settings, region, prints: false })
    }
}

fn adopt_tcp(listener: std::net::TcpListener) -> std::io::Result<TcpListener> {
    listener.set_nonblocking(true)?;
    TcpListener::from_std(listener)
}

fn adopt_unix(listener: std::os::unix::net::UnixListener) -> std::io::Result<UnixListener> {
    listener.set_nonblocking(true)?;
    UnixListener::from_std(listener)
}
