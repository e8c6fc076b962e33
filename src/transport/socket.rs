//! What TCP and Unix sockets have in common.

use std::io;
use std::time::Duration;

use ctxd_protocol::event::Event;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};

use super::stream::{Connect, Ending, LINGER, pump};
use crate::client::REFUSED;

const ACCEPT_RETRY_DELAY: Duration = Duration::from_secs(1);

/// Serves one accepted connection, or tells it why it is refused, and then closes it.
pub(super) async fn serve_connection(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    name: String,
    connect: Connect,
) {
    let mut refusal = String::new();
    match connect(name) {
        Ok(session) => pump(&mut stream, session, async { Ending::Finished }).await,
        Err(error) => refusal = Event::Message(&format!("{REFUSED}{error}")).to_string(),
    }
    // Closing with input unread would reset the connection, and the client could lose its replies.
    let close = async {
        stream.write_all(refusal.as_bytes()).await?;
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(LINGER, close).await;
}

/// Waits after a failed accept, which would fail again at once if descriptors have run out.
pub async fn back_off_after(error: io::Error) {
    if error.kind() != io::ErrorKind::ConnectionAborted {
        tracing::warn!(%error, "cannot accept a connection: {{error}}");
        tokio::time::sleep(ACCEPT_RETRY_DELAY).await;
    }
}
