//! The connections of one port that have not finished their handshakes.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::task::{AbortHandle, JoinSet, spawn_blocking};
use tokio::time::timeout_at;
use tokio_rustls::server::TlsStream;
use tokio_rustls::{LazyConfigAcceptor, TlsAcceptor};
use tracing::{Instrument, debug, warn};

use crate::{HANDSHAKE_TIMEOUT, Identity, Stream, wording};

/// The first byte from every TLS client.
const HANDSHAKE_RECORD: u8 = 0x16;
/// A cause of failure is a warning once in this time, since clients that retry would fill the log.
const REPEAT_INTERVAL: Duration = Duration::from_secs(60);
const MAX_RECENT_CAUSES: usize = 16;

/// Runs handshakes side by side, each with a time limit, so that a stalled one keeps nobody out.
pub struct Handshakes {
    port: Arc<Port>,
    capacity: usize,
    tasks: JoinSet<Option<(Stream, SocketAddr)>>,
    /// From the oldest to the newest.
    running: Vec<(IpAddr, AbortHandle)>,
}

impl Handshakes {
    /// Has room for `capacity` at once. A client that speaks plain text is sent `plain_reply`.
    pub fn new(identity: Identity, capacity: usize, plain_reply: String) -> Self {
        let port = Port {
            acceptor: identity.acceptor,
            signing: Arc::new(Semaphore::new(1)),
            plain_reply,
            warned: Mutex::default(),
        };
        Self { port: Arc::new(port), capacity, tasks: JoinSet::new(), running: Vec::new() }
    }

    /// Starts a handshake. If there is no room, another is dropped for it.
    pub async fn start(&mut self, stream: TcpStream, peer: SocketAddr) {
        self.running.retain(|(_, task)| !task.is_finished());
        if self.running.len() >= self.capacity
            && let Some(index) = oldest_of_busiest(self.running.iter().map(|(host, _)| *host))
        {
            let (host, task) = self.running.remove(index);
            task.abort();
            self.port.report(host, "it was dropped for a newer one, since too many are unfinished");
        }
        let handshake = Arc::clone(&self.port).handshake(stream, peer);
        self.running.push((peer.ip(), self.tasks.spawn(handshake.in_current_span())));
        // Under a flood of connections, the handshakes must still get their turn.
        tokio::task::yield_now().await;
    }

    /// The next connection whose handshake succeeds. It loses nothing if it is cancelled.
    pub async fn next(&mut self) -> (Stream, SocketAddr) {
        while let Some(outcome) = self.tasks.join_next().await {
            if let Ok(Some(connection)) = outcome {
                return connection;
            }
        }
        std::future::pending().await
    }
}

/// The first place of a host that has the most, so that one host's flood displaces only its own.
fn oldest_of_busiest(mut hosts: impl Iterator<Item = IpAddr> + Clone) -> Option<usize> {
    let mut counts = HashMap::<IpAddr, usize>::new();
    hosts.clone().for_each(|host| *counts.entry(host).or_default() += 1);
    let most = counts.values().max()?;
    hosts.position(|host| counts.get(&host) == Some(most))
}

/// What the handshakes share.
struct Port {
    acceptor: TlsAcceptor,
    /// Handshakes sign one at a time, so that a flood of them takes one thread.
    signing: Arc<Semaphore>,
    plain_reply: String,
    /// When each recent cause was logged.
    warned: Mutex<HashMap<String, Instant>>,
}

impl Port {
    async fn handshake(
        self: Arc<Self>,
        stream: TcpStream,
        peer: SocketAddr,
    ) -> Option<(Stream, SocketAddr)> {
        let deadline = tokio::time::Instant::now() + HANDSHAKE_TIMEOUT;
        let mut first = [0];
        // Browsers and health checks open connections that they never use.
        if !matches!(timeout_at(deadline, stream.peek(&mut first)).await, Ok(Ok(1))) {
            return None;
        }
        if first != [HANDSHAKE_RECORD] {
            self.report(peer.ip(), "it sent plain text to a TLS port");
            let _ = timeout_at(deadline, close_with(stream, &self.plain_reply)).await;
            return None;
        }
        let error = match timeout_at(deadline, self.accept(stream)).await {
            Ok(Ok(stream)) => return Some((Stream::new(stream), peer)),
            Ok(Err(error)) => error,
            Err(elapsed) => elapsed.into(),
        };
        self.report(peer.ip(), &wording::explain_to_server(&error));
        None
    }

    /// Signing with an RSA key takes milliseconds, so it is done off the thread that carries all bytes.
    async fn accept(&self, stream: TcpStream) -> io::Result<TlsStream<TcpStream>> {
        let hello = LazyConfigAcceptor::new(Default::default(), stream).await?;
        let turn = Arc::clone(&self.signing).acquire_owned().await;
        let config = Arc::clone(self.acceptor.config());
        let sign = move || {
            let _turn = turn;
            hello.into_stream(config)
        };
        spawn_blocking(sign).await?.await
    }

    fn report(&self, peer: IpAddr, cause: &str) {
        let mut warned = self.warned.lock();
        warned.retain(|_, time| time.elapsed() < REPEAT_INTERVAL);
        if warned.len() < MAX_RECENT_CAUSES && !warned.contains_key(cause) {
            warned.insert(cause.to_owned(), Instant::now());
            warn!(%peer, %cause, "no TLS connection with {{peer}}: {{cause}}");
        } else {
            debug!(%peer, %cause, "no TLS connection with {{peer}}: {{cause}}");
        }
    }
}

/// Closing with input unread would reset the connection, and the client could lose the reply.
async fn close_with(mut stream: TcpStream, reply: &str) -> io::Result<u64> {
    stream.write_all(reply.as_bytes()).await?;
    stream.shutdown().await?;
    tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_host_with_the_most_handshakes_loses_its_oldest() {
        let dropped = |hosts: &[u8]| oldest_of_busiest(hosts.iter().map(|&n| [10, 0, 0, n].into()));
        assert_eq!(dropped(&[1, 2, 3, 2, 2, 3]), Some(1));
        assert_eq!(dropped(&[3, 2, 1]), Some(0));
        assert_eq!(dropped(&[]), None);
    }
}
