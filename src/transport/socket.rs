//! TCP and Unix sockets.

use std::io;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::net::sockopt;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, UnixListener};

use super::{Connect, Ending, FAREWELL, carry};

/// After this long a silence, a peer that has vanished is noticed and its surface freed.
const KEEPALIVE: Duration = Duration::from_secs(60);

pub async fn serve_tcp(listener: TcpListener, connect: Connect) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => {
                let _ = stream.set_nodelay(true);
                let _ = sockopt::set_socket_keepalive(&stream, true);
                let _ = sockopt::set_tcp_keepidle(&stream, KEEPALIVE);
                tokio::spawn(serve(stream, format!("tcp {peer}"), connect.clone()));
            }
            Err(error) => rest_after(error).await,
        }
    }
}

pub async fn serve_unix(listener: UnixListener, connect: Connect) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                let name = match stream.peer_cred().ok().and_then(|peer| peer.pid()) {
                    Some(pid) => format!("socket pid {pid}"),
                    None => "socket".to_owned(),
                };
                tokio::spawn(serve(stream, name, connect.clone()));
            }
            Err(error) => rest_after(error).await,
        }
    }
}

async fn serve(mut stream: impl AsyncRead + AsyncWrite + Unpin, name: String, connect: Connect) {
    let mut last_words = String::new();
    match connect(name) {
        Ok(link) => carry(&mut stream, link, async { Ending::Finished }).await,
        Err(refusal) => last_words = refusal,
    }
    // Closing with input unread would reset the connection, and could cost the client its replies.
    let part = async {
        stream.write_all(last_words.as_bytes()).await?;
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(FAREWELL, part).await;
}

/// Waits after a failed accept, which would fail again at once if descriptors have run out.
pub async fn rest_after(error: io::Error) {
    if error.kind() != io::ErrorKind::ConnectionAborted {
        tracing::warn!("cannot accept a connection: {error}");
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

/// A socket or link that ctxd made, and removes when this is dropped.
pub struct OwnedPath(pub(super) PathBuf);

impl Drop for OwnedPath {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

/// Listens at `path`, in place of a socket that a dead process left there.
pub fn bind_unix(path: &Path) -> io::Result<(UnixListener, OwnedPath)> {
    let is_socket = path.symlink_metadata().is_ok_and(|file| file.file_type().is_socket());
    let refused = |error: io::Error| error.kind() == io::ErrorKind::ConnectionRefused;
    if is_socket && std::os::unix::net::UnixStream::connect(path).is_err_and(refused) {
        std::fs::remove_file(path)?;
    }
    Ok((UnixListener::bind(path)?, OwnedPath(path.to_owned())))
}
