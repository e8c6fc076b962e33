//! Opens the inputs, and connects each to the sessions.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ctxd_client::{Medium, Mode, Settings};
use tracing::warn;

use super::config::{Config, DEFAULT_LISTEN};
use super::session::{SessionConfig, connector};
use super::sessions::Sessions;
use crate::transport::activated::ActivatedSockets;
use crate::transport::child::Child;
use crate::transport::tcp::TcpInput;
use crate::transport::{Endpoint, OpenContext, OwnedPath, Transport};

/// The open inputs. Their clients are served once the caller next awaits.
pub struct Inputs {
    pub endpoints: Vec<Endpoint>,
    /// The names of the endpoints that ask for a token.
    pub with_token: Vec<String>,
    /// The command on the pty, if there is one.
    pub child: Option<Child>,
    paths: Vec<OwnedPath>,
    sessions: Arc<Sessions>,
    /// A client's settings, before its input's options are applied.
    defaults: Settings,
    activated: ActivatedSockets,
}

impl Inputs {
    /// Opens every configured input and activated socket, or the default input if there are none.
    /// The pty is left out unless `with_pty` is set.
    pub fn open(
        config: &Config,
        with_pty: bool,
        activated: ActivatedSockets,
        sessions: Arc<Sessions>,
        defaults: Settings,
    ) -> Result<Self> {
        let mut transports = config.transports();
        if transports.is_empty() && activated.is_empty() {
            transports.push(Box::new(DEFAULT_LISTEN.parse::<TcpInput>()?));
        }
        transports.retain(|input| with_pty || input.client_kind().medium != Medium::Pty);
        let mut inputs = Self {
            endpoints: Vec::new(),
            with_token: Vec::new(),
            child: None,
            paths: Vec::new(),
            sessions,
            defaults,
            activated,
        };
        // Sockets go first, since each may take an activated socket.
        let (sockets, others): (Vec<_>, Vec<_>) =
            transports.into_iter().partition(|input| input.client_kind().medium == Medium::Socket);
        for transport in sockets {
            inputs.add(transport)?;
        }
        for transport in inputs.activated.take_rest().into_iter().chain(others) {
            inputs.add(transport)?;
        }
        Ok(inputs)
    }

    fn add(&mut self, transport: Box<dyn Transport>) -> Result<()> {
        let config = self.session_config(&*transport)?;
        let has_token = config.settings.token.is_some();
        let opened = transport.open(OpenContext {
            canvas_size: config.settings.canvas,
            cell_size: config.settings.cell,
            connect: connector(&self.sessions, config),
            activated: &mut self.activated,
        })?;
        let guarded = opened.endpoint.as_ref().filter(|_| has_token);
        self.with_token.extend(guarded.map(|endpoint| endpoint.name.clone()));
        self.endpoints.extend(opened.endpoint);
        self.paths.extend(opened.path);
        self.child = self.child.take().or(opened.child);
        Ok(())
    }

    fn session_config(&self, transport: &dyn Transport) -> Result<SessionConfig> {
        let options = transport.options();
        let kind = transport.client_kind();
        let screen = self.sessions.screen().size();
        let region = options.region.unwrap_or(screen.area());
        ensure!(
            !region.intersect(screen.area()).is_empty(),
            "the region {region} lies outside the {screen} screen; move it, or pass a larger --size"
        );
        if !screen.area().contains(region) {
            warn!(
                %region,
                %screen,
                "the region {{region}} reaches past the {{screen}} screen, so part of it is not seen"
            );
        }
        let mut settings = Settings {
            canvas: region.size(),
            mode: options.mode.unwrap_or(kind.default_mode),
            medium: kind.medium,
            has_cooked_pty: kind.has_cooked_pty,
            dialect: options.dialect,
            token: options.access.token()?,
            ..self.defaults.clone()
        };
        if settings.mode == Mode::Console {
            settings.use_console_cell();
        }
        Ok(SessionConfig { settings, region, kind })
    }
}
