//! `--socket`: clients on a Unix socket.

use std::io::{self, ErrorKind};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, anyhow};
use ctxd_client::Medium;
use tokio::net::UnixListener;

use super::socket::{back_off_after, serve_connection};
use super::{
    ClientKind, Connect, Endpoint, OpenContext, Opened, OwnedPath, Transport, Usage, group,
};
use crate::spec::{INPUT_OPTIONS, InputOptions, Options, SpecError};

#[derive(Clone, Debug)]
pub struct UnixInput {
    path: PathBuf,
    options: InputOptions,
}

impl FromStr for UnixInput {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (path, options) =
            Options::after_target(text, "/run/ctxd/draw.sock", &[&INPUT_OPTIONS, &["group"]])?;
        Ok(Self { path: path.into(), options: InputOptions::read(&options)? })
    }
}

impl Transport for UnixInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        ClientKind::on(Medium::Socket)
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> Result<Opened> {
        if let Some(listener) = context.activated.take_unix(&self.path) {
            if self.options.group.is_some() {
                let path = self.path.display();
                tracing::warn!(%path, "{{path}} is an activated socket, so group= has no effect; set SocketGroup= in its unit");
            }
            return start(adopt(listener)?, context.connect);
        }
        let shown = self.path.display();
        let (listener, path) = bind(&self.path).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => {
                anyhow!("cannot listen on {shown}: a file or a live socket is already there")
            }
            _ => anyhow!("cannot listen on {shown}: {error}"),
        })?;
        if let Some(group) = &self.options.group {
            group::grant(&self.path, group)?;
        }
        Ok(Opened { path: Some(path), ..start(listener, context.connect)? })
    }
}

/// Listens at `path`. A socket that a dead process left there is replaced.
pub fn bind(path: &Path) -> io::Result<(UnixListener, OwnedPath)> {
    let is_socket = path.symlink_metadata().is_ok_and(|file| file.file_type().is_socket());
    let is_refusal = |error: io::Error| error.kind() == ErrorKind::ConnectionRefused;
    if is_socket && net::UnixStream::connect(path).is_err_and(is_refusal) {
        std::fs::remove_file(path)?;
    }
    Ok((UnixListener::bind(path)?, OwnedPath(path.to_owned())))
}

/// Registers an inherited socket with the runtime.
pub(super) fn adopt(listener: net::UnixListener) -> io::Result<UnixListener> {
    listener.set_nonblocking(true)?;
    UnixListener::from_std(listener)
}

/// Serves a socket that is already listening.
pub(super) fn start(listener: UnixListener, connect: Connect) -> Result<Opened> {
    let address = listener.local_addr()?;
    tokio::spawn(accept(listener, connect));
    // An activated socket may be in the abstract namespace, where it has no path.
    let Some(path) = address.as_pathname().map(Path::display) else { return Ok(Opened::default()) };
    tracing::info!(%path, "listening on {{path}}");
    let usage = Usage::piped("Draw over a Unix socket", &format!("nc -NU {path}"));
    Ok(Endpoint { name: format!("socket {path}"), usage }.into())
}

async fn accept(listener: UnixListener, connect: Connect) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                let name = match stream.peer_cred().ok().and_then(|peer| peer.pid()) {
                    Some(pid) => format!("socket pid {pid}"),
                    None => "socket".to_owned(),
                };
                tokio::spawn(serve_connection(stream, connect.session(name).await));
            }
            Err(error) => back_off_after(error).await,
        }
    }
}
