//! `--listen` with a certificate: clients on a TLS port.

use anyhow::Result;
use ctxd_tls::{Handshakes, Identity};
use tokio::net::TcpListener;

use super::endpoint::connectable;
use super::socket::{back_off_after, refusal, serve_connection};
use super::{Connect, Endpoint, Opened, Usage, tcp};

/// As many as there may be clients, since they may all connect at once.
const MAX_HANDSHAKES: usize = 256;
const PLAIN_TEXT: &str = "this port speaks TLS, not plain text; connect to tls://HOST:PORT";

/// Serves a socket that is already listening.
pub(super) fn start(
    listener: std::net::TcpListener,
    identity: Identity,
    connect: Connect,
) -> Result<Opened> {
    let address = listener.local_addr()?;
    listener.set_nonblocking(true)?;
    let handshakes = Handshakes::new(identity, MAX_HANDSHAKES, refusal(PLAIN_TEXT));
    tokio::spawn(accept(TcpListener::from_std(listener)?, handshakes, connect));
    tracing::info!(%address, "listening on {{address}} with TLS");
    let target = format!("  --to tls://{}", connectable(address));
    let code = vec!["ctxd send FILE --ca CERT \\".to_owned(), target];
    let usage = Usage { caption: "Draw over TLS", code };
    Ok(Endpoint { name: format!("tls {address}"), usage }.into())
}

async fn accept(listener: TcpListener, mut handshakes: Handshakes, connect: Connect) {
    loop {
        tokio::select! {
            biased;
            (stream, peer) = handshakes.next() => {
                let session = connect.session(format!("tls {peer}")).await;
                tokio::spawn(serve_connection(stream, session));
            }
            accepted = listener.accept() => match accepted {
                Ok((stream, peer)) => {
                    tcp::set_options(&stream);
                    handshakes.start(stream, peer).await;
                }
                Err(error) => back_off_after(error).await,
            }
        }
    }
}
