//! `--listen`: clients on a TCP port.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Result, anyhow};
use ctxd_client::Medium;
use rustix::net::sockopt;
use tokio::net::{TcpListener, TcpStream};

use super::endpoint::connectable;
use super::socket::{back_off_after, serve_connection};
use super::{ClientKind, Connect, Endpoint, OpenContext, Opened, Transport, Usage, tls};
use crate::spec::{self, INPUT_OPTIONS, InputOptions, Options, SpecError};

/// Keepalive probes start after this long a silence, so that a vanished peer's surface is freed.
const KEEPALIVE_IDLE: Duration = Duration::from_secs(60);

#[derive(Clone, Debug)]
pub struct TcpInput {
    /// `HOST:PORT`.
    pub address: String,
    options: InputOptions,
}

impl FromStr for TcpInput {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (target, options) = Options::after_target(
            text,
            "127.0.0.1:7020",
            &[&INPUT_OPTIONS, &["insecure", "cert", "key"]],
        )?;
        Ok(Self { address: spec::address(target)?, options: InputOptions::read(&options)? })
    }
}

impl Transport for TcpInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        ClientKind::on(Medium::Socket)
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> Result<Opened> {
        let Self { address, options } = *self;
        let resolved = options.access.resolve(&address)?;
        let identity = options.access.identity()?;
        let listener = match context.activated.take_tcp(&resolved) {
            Some(listener) => listener,
            None => std::net::TcpListener::bind(&*resolved).map_err(|error| match error.kind() {
                ErrorKind::AddrInUse => anyhow!(
                    "cannot listen on {address}: the port is in use; stop what has it, or pick another with --listen"
                ),
                _ => anyhow!("cannot listen on {address}: {error}"),
            })?,
        };
        match identity {
            Some(identity) => tls::start(listener, identity, context.connect),
            None => start(listener, context.connect),
        }
    }
}

/// Serves a socket that is already listening.
pub(super) fn start(listener: std::net::TcpListener, connect: Connect) -> Result<Opened> {
    let address = listener.local_addr()?;
    listener.set_nonblocking(true)?;
    tokio::spawn(accept(TcpListener::from_std(listener)?, connect));
    tracing::info!(%address, "listening on {{address}}");
    Ok(endpoint(address).into())
}

/// Describes an input that is bound to `address`.
pub fn endpoint(address: SocketAddr) -> Endpoint {
    let target = connectable(address);
    let command = format!("nc -N {} {}", target.ip(), target.port());
    Endpoint { name: format!("tcp {address}"), usage: Usage::piped("Draw over TCP", &command) }
}

pub(super) fn set_options(stream: &TcpStream) {
    let _ = stream.set_nodelay(true);
    let _ = sockopt::set_socket_keepalive(stream, true);
    let _ = sockopt::set_tcp_keepidle(stream, KEEPALIVE_IDLE);
}

async fn accept(listener: TcpListener, connect: Connect) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => {
                set_options(&stream);
                let session = connect.session(format!("tcp {peer}")).await;
                tokio::spawn(serve_connection(stream, session));
            }
            Err(error) => back_off_after(error).await,
        }
    }
}
