//! `--monitor`: the system monitor, as a client on a thread of its own.
//!
//! It reaches the daemon through a socket pair, and speaks the same protocol as any other client.

use std::io;
use std::os::unix::net::UnixStream;
use std::str::FromStr;

use anyhow::{Context, Result};
use ctxd_bind::Presenter;
use ctxd_client::Medium;
use ctxd_monitor::{DEFAULT_INTERVAL, Layout, Monitor};
use ctxd_raster::STACK_BYTES;
use tokio::sync::mpsc;

use super::socket::serve_connection;
use super::{ClientKind, OpenContext, Opened, Transport};
use crate::spec::{InputOptions, Options, SpecError, update_interval};

#[derive(Clone, Debug)]
pub struct MonitorInput {
    pub monitor: Monitor,
    options: InputOptions,
}

/// `LAYOUT,OPTIONS`, of which either may be left out.
impl FromStr for MonitorInput {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (layout, options) = match text.split_once(',').unwrap_or((text, "")) {
            (first, _) if first.contains('=') => ("", text),
            parts => parts,
        };
        let options = Options::parse(options, &[&["region", "interval"]])?;
        let monitor = Monitor {
            layout: if layout.is_empty() {
                Layout::default()
            } else {
                Layout::from_str(layout).map_err(SpecError::target)?
            },
            interval: options.get("interval", update_interval)?.unwrap_or(DEFAULT_INTERVAL),
            own: Vec::new(),
            root: "/".into(),
        };
        Ok(Self { monitor, options: InputOptions::read(&options)? })
    }
}

impl Transport for MonitorInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        ClientKind::on(Medium::Socket)
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> Result<Opened> {
        self.monitor.check()?;
        // The receiver goes with the daemon's runtime, which tells the monitor to end.
        let (streams, mut accepted) = mpsc::unbounded_channel();
        let daemon = streams.clone();
        let connect = move || {
            let (own, daemons) = UnixStream::pair()?;
            daemons.set_nonblocking(true)?;
            streams.send(daemons).map_err(|_| io::Error::other("the daemon has stopped"))?;
            Ok(own.into())
        };
        tokio::spawn(async move {
            let connect = context.connect;
            while let Some(Ok(stream)) = accepted.recv().await.map(tokio::net::UnixStream::from_std)
            {
                serve_connection(stream, connect.session("monitor".into()).await).await;
            }
        });
        let run = move || {
            let _span = tracing::error_span!("monitor", name = "monitor").entered();
            let presenter = Presenter::new(Box::new(connect), None);
            if let Err(error) = self.monitor.run(presenter, || !daemon.is_closed()) {
                tracing::error!(%error, "{{error}}");
            }
        };
        let thread = std::thread::Builder::new().name("monitor".into()).stack_size(STACK_BYTES);
        thread.spawn(run).context("cannot start the monitor")?;
        Ok(Opened::default())
    }
}
