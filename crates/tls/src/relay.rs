//! A client's TLS connection, on a thread of its own behind a socket pair.
//!
//! Clients can then poll, split and half-close it as they do any other socket.

use std::io;
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio_rustls::TlsConnector;

use crate::HANDSHAKE_TIMEOUT;

/// How long the server has to finish once the client has.
const LINGER: Duration = Duration::from_secs(60);

/// Returns once the handshake has ended.
pub fn start(
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
    remote: TcpStream,
) -> io::Result<UnixStream> {
    let (clients_end, local) = UnixStream::pair()?;
    local.set_nonblocking(true)?;
    remote.set_nonblocking(true)?;
    let connect = async move {
        let local = tokio::net::UnixStream::from_std(local)?;
        let remote = tokio::net::TcpStream::from_std(remote)?;
        let handshake = TlsConnector::from(config).connect(name, remote);
        io::Result::Ok((local, tokio::time::timeout(HANDSHAKE_TIMEOUT, handshake).await??))
    };
    let (report, outcome) = mpsc::channel();
    let run = move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        match runtime.and_then(|runtime| Ok((runtime.block_on(connect)?, runtime))) {
            Ok(((local, remote), runtime)) => {
                let _ = report.send(Ok(clients_end));
                runtime.block_on(carry(local, remote));
            }
            Err(error) => drop(report.send(Err(error))),
        }
    };
    std::thread::Builder::new().name("tls".into()).spawn(run)?;
    outcome.recv().map_err(io::Error::other)?
}

async fn carry(mut local: tokio::net::UnixStream, remote: impl AsyncRead + AsyncWrite) {
    let (mut from_client, mut to_client) = local.split();
    let (mut from_server, mut to_server) = tokio::io::split(remote);
    // A failed write does not end it: the server's last words may say why.
    let send = async {
        let _ = tokio::io::copy(&mut from_client, &mut to_server).await;
        let _ = to_server.shutdown().await;
        tokio::time::sleep(LINGER).await;
    };
    tokio::select! {
        () = send => {}
        _ = tokio::io::copy(&mut from_server, &mut to_client) => {}
    }
}
