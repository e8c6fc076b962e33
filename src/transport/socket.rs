//! What TCP, TLS and Unix sockets have in common.

use std::io;
use std::time::Duration;

use ctxd_client::REFUSED;
use ctxd_protocol::event::Event;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};

use super::stream::{ConnectError, LINGER, SessionHandle, pump_socket};

const ACCEPT_RETRY_DELAY: Duration = Duration::from_secs(1);

/// Serves one accepted connection, or tells it why it is refused, and then closes it.
pub(super) async fn serve_connection(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    session: Result<SessionHandle, ConnectError>,
) {
    let mut last_words = String::new();
    match session {
        Ok(session) => pump_socket(&mut stream, session).await,
        Err(error) => last_words = refusal(error),
    }
    // Closing with input unread would reset the connection, and the client could lose its replies.
    let close = async {
        stream.write_all(last_words.as_bytes()).await?;
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(LINGER, close).await;
}

/// The line that tells a client why it gets no session.
pub(super) fn refusal(reason: impl std::fmt::Display) -> String {
    Event::Message(&format!("{REFUSED}{reason}")).to_string()
}

/// Waits after a failed accept, which would fail again at once if descriptors have run out.
pub async fn back_off_after(error: io::Error) {
    if error.kind() != io::ErrorKind::ConnectionAborted {
        tracing::warn!(%error, "cannot accept a connection: {{error}}");
        tokio::time::sleep(ACCEPT_RETRY_DELAY).await;
    }
}
