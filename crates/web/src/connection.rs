//! Limits the number of connections, and the lifetime of those that are not a viewer's WebSocket.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::extract::connect_info::Connected;
use axum::serve::{IncomingStream, Listener};
use ctxd_tls::{Handshakes, Identity};
use rustix::net::sockopt;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Sleep, sleep};

/// Further connections wait in the kernel's queue, and take no descriptor from the clients.
const MAX_CONNECTIONS: usize = 128;
/// These are not among the connections, so that stalled ones take no place.
const MAX_HANDSHAKES: usize = 128;
/// For one request and its answer.
const MAX_REQUEST_TIME: Duration = Duration::from_secs(30);
/// A peer that is silent this long is asked whether it is there, and dropped after as long again.
const KEEPALIVE: Duration = Duration::from_secs(60);

pub struct Connections {
    listener: TcpListener,
    handshakes: Option<Handshakes>,
    permits: Arc<Semaphore>,
}

impl Connections {
    pub fn new(listener: TcpListener, identity: Option<Identity>) -> Self {
        let handshakes =
            identity.map(|identity| Handshakes::new(identity, MAX_HANDSHAKES, https_hint()));
        Self { listener, handshakes, permits: Arc::new(Semaphore::new(MAX_CONNECTIONS)) }
    }

    async fn next_stream(&mut self) -> (Box<dyn Stream>, SocketAddr) {
        let Some(handshakes) = &mut self.handshakes else {
            let (stream, address) = accept_tcp(&mut self.listener).await;
            return (Box::new(stream), address);
        };
        loop {
            tokio::select! {
                biased;
                (stream, address) = handshakes.next() => return (Box::new(stream), address),
                (stream, address) = accept_tcp(&mut self.listener) => {
                    handshakes.start(stream, address).await;
                }
            }
        }
    }
}

/// TCP, or TLS over it.
trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Stream for S {}

/// The response for a browser that speaks plain HTTP to a TLS port.
fn https_hint() -> String {
    let body = "This port speaks TLS. Begin the address with https://\n";
    let headers = "Content-Type: text/plain\r\nConnection: close";
    format!("HTTP/1.1 400 Bad Request\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

async fn accept_tcp(listener: &mut TcpListener) -> (TcpStream, SocketAddr) {
    let (stream, address) = Listener::accept(listener).await;
    if let Err(error) = set_socket_options(&stream) {
        tracing::debug!(%address, %error, "cannot set socket options for {{address}}: {{error}}");
    }
    (stream, address)
}

impl Listener for Connections {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        let permit = Arc::clone(&self.permits).acquire_owned().await.ok();
        let (stream, address) = self.next_stream().await;
        let deadline = Some(Box::pin(sleep(MAX_REQUEST_TIME)));
        (Connection { stream, deadline, peer: Peer::default(), _permit: permit }, address)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

/// With TCP keepalive the kernel notices a peer that has left the network, so ctxd needs no timer.
fn set_socket_options(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    sockopt::set_socket_keepalive(stream, true)?;
    sockopt::set_tcp_keepidle(stream, KEEPALIVE)?;
    sockopt::set_tcp_keepintvl(stream, KEEPALIVE / 4)?;
    Ok(sockopt::set_tcp_user_timeout(stream, 2 * KEEPALIVE.as_millis() as u32)?)
}

/// Lets a request's handler lift the time limit of its connection.
#[derive(Clone, Default)]
pub struct Peer {
    unlimited: Arc<AtomicBool>,
}

impl Peer {
    pub fn lift_time_limit(&self) {
        self.unlimited.store(true, Ordering::Relaxed);
    }
}

impl Connected<IncomingStream<'_, Connections>> for Peer {
    fn connect_info(stream: IncomingStream<'_, Connections>) -> Self {
        stream.io().peer.clone()
    }
}

pub struct Connection {
    stream: Box<dyn Stream>,
    deadline: Option<Pin<Box<Sleep>>>,
    peer: Peer,
    _permit: Option<OwnedSemaphorePermit>,
}

impl Connection {
    /// The stream, unless its time is up.
    fn stream_before_deadline(
        &mut self,
        context: &mut Context<'_>,
    ) -> io::Result<Pin<&mut Box<dyn Stream>>> {
        if self.peer.unlimited.load(Ordering::Relaxed) {
            self.deadline = None;
        }
        match self.deadline.as_mut().map(|deadline| deadline.as_mut().poll(context)) {
            Some(Poll::Ready(())) => Err(io::ErrorKind::TimedOut.into()),
            _ => Ok(Pin::new(&mut self.stream)),
        }
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.stream_before_deadline(context)?.poll_read(context, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.stream_before_deadline(context)?.poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stream_before_deadline(context)?.poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stream_before_deadline(context)?.poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    #[tokio::test]
    async fn only_a_viewer_outlives_its_deadline() {
        let mut connections =
            Connections::new(TcpListener::bind("127.0.0.1:0").await.unwrap(), None);
        for unlimited in [false, true] {
            let mut browser = TcpStream::connect(connections.local_addr().unwrap()).await.unwrap();
            let (mut connection, _) = connections.accept().await;
            connection.deadline = Some(Box::pin(sleep(Duration::from_millis(1))));
            if unlimited {
                connection.peer.lift_time_limit();
                sleep(Duration::from_millis(5)).await;
                browser.write_u8(7).await.unwrap();
            }
            let read = connection.read_u8().await.map_err(|error| error.kind());
            assert_eq!(read, if unlimited { Ok(7) } else { Err(io::ErrorKind::TimedOut) });
            assert_eq!(connections.permits.available_permits(), MAX_CONNECTIONS - 1);
        }
    }
}
