//! Moves bytes both ways between a client's stream and its session.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use ctxd_limits::memory::OutOfMemory;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::outbox::Outbox;
use super::stdin::KeyboardState;

/// The size of a read buffer, and so of the largest chunk.
const BUFFER_BYTES: usize = 64 << 10;
/// A buffer with less room than this is not read into again.
const MIN_READ_BYTES: usize = 16 << 10;
/// Reading pauses while a session has this many chunks, so a fast client waits instead of being
/// buffered. A chunk keeps one buffer alive, so this is also the most buffers that a client has.
const CHUNKS_IN_FLIGHT: usize = 4;
/// How long a client has to read its last replies once its session has ended.
pub(super) const LINGER: Duration = Duration::from_secs(2);

/// What a transport passes to a session.
pub enum Inbound {
    Bytes(Chunk),
    End(Ending),
}

/// The bytes of one read, still in the buffer that they were read into.
pub struct Chunk {
    /// Private, since a clone would keep the buffer alive without being counted as in flight.
    bytes: Bytes,
    _in_flight: OwnedSemaphorePermit,
}

impl Chunk {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// How a client's stream ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client closed it on purpose.
    Finished,
    /// The connection failed, or the client was killed.
    Broken,
}

/// A transport's end of one session.
pub struct SessionHandle {
    /// Queues for the session's thread, without blocking.
    pub deliver: Box<dyn Fn(Inbound) + Send + Sync>,
    /// The session closes this when it ends.
    pub outbox: Arc<Outbox>,
    pub keyboard: Arc<KeyboardState>,
}

/// Starts the sessions of one input.
pub trait Connector: Send + Sync {
    /// Evicts a connection if that would let one more in, and waits for it to go.
    fn make_room(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>>;

    /// Starts a session if there is room, given the client's name for the log and the status.
    fn start(&self, name: String) -> Result<SessionHandle, ConnectError>;
}

pub type Connect = Arc<dyn Connector>;

impl dyn Connector {
    /// Makes room and starts a session. An input awaits this before it accepts the next client, so
    /// that a flood of connections waits in the kernel.
    pub async fn session(&self, name: String) -> Result<SessionHandle, ConnectError> {
        self.make_room().await;
        self.start(name)
    }
}

/// Why a client gets no session.
#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error("ctxd already has {0} clients")]
    TooManyClients(usize),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
}

/// Serves `stream` until its session ends. `at_eof` tells what the end of its input means.
pub(super) async fn pump(
    stream: impl AsyncRead + AsyncWrite,
    session: SessionHandle,
    at_eof: impl Future<Output = Ending>,
) {
    // Flushing a UART would block until its bytes have gone out.
    carry(stream, session, at_eof, false).await;
}

/// [`pump`] for a socket. Each reply is flushed, since TLS keeps back what did not fit at once.
pub(super) async fn pump_socket(stream: impl AsyncRead + AsyncWrite, session: SessionHandle) {
    carry(stream, session, async { Ending::Finished }, true).await;
}

async fn carry(
    stream: impl AsyncRead + AsyncWrite,
    session: SessionHandle,
    at_eof: impl Future<Output = Ending>,
    flushes: bool,
) {
    let (reader, mut writer) = tokio::io::split(stream);
    let receive = async {
        let mut reader = ChunkReader::new(reader);
        let ending = loop {
            match reader.next().await {
                Ok(Some(chunk)) => (session.deliver)(Inbound::Bytes(chunk)),
                Ok(None) => break at_eof.await,
                Err(_) => break Ending::Broken,
            }
        };
        drop(reader);
        (session.deliver)(Inbound::End(ending));
        std::future::pending().await
    };
    let send = async {
        while let Some(bytes) = session.outbox.next().await {
            // A failed write does not end the session: what the client still sends must be drawn.
            let _ = writer.write_all(&bytes).await;
            if flushes {
                let _ = writer.flush().await;
            }
        }
    };
    let linger = async {
        session.outbox.closed().await;
        tokio::time::sleep(LINGER).await;
    };
    tokio::select! {
        () = receive => {}
        () = send => {}
        () = linger => {}
    }
}

/// Reads a stream as chunks, without copying them.
struct ChunkReader<R> {
    reader: R,
    /// The part of the current buffer that no chunk has taken.
    buffer: BytesMut,
    in_flight: Arc<Semaphore>,
}

impl<R: AsyncRead + Unpin> ChunkReader<R> {
    fn new(reader: R) -> Self {
        let in_flight = Arc::new(Semaphore::new(CHUNKS_IN_FLIGHT));
        Self { reader, buffer: BytesMut::new(), in_flight }
    }

    /// The next chunk, or `None` at the end of the stream.
    async fn next(&mut self) -> io::Result<Option<Chunk>> {
        let permit = Arc::clone(&self.in_flight).acquire_owned().await.map_err(io::Error::other)?;
        // Start the buffer again if its chunks are gone. Until then, small chunks share it.
        if !self.buffer.try_reclaim(BUFFER_BYTES) && self.buffer.capacity() < MIN_READ_BYTES {
            self.buffer = BytesMut::with_capacity(BUFFER_BYTES);
        }
        let count = self.reader.read_buf(&mut self.buffer).await?;
        Ok((count > 0).then(|| Chunk { bytes: self.buffer.split().freeze(), _in_flight: permit }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_reply_does_not_wait_in_a_sockets_buffer() {
        let (mut client, daemon) = tokio::io::duplex(BUFFER_BYTES);
        let outbox = Arc::new(Outbox::default());
        outbox.push(b"reply");
        outbox.close();
        let session = SessionHandle { deliver: Box::new(drop), outbox, keyboard: Arc::default() };
        pump_socket(tokio::io::BufStream::new(daemon), session).await;
        let mut received = String::new();
        client.read_to_string(&mut received).await.unwrap();
        assert_eq!(received, "reply");
    }

    #[tokio::test]
    async fn small_chunks_share_one_buffer_which_is_used_again_once_they_are_dropped() {
        let (mut client, daemon) = tokio::io::duplex(BUFFER_BYTES);
        let mut reader = ChunkReader::new(daemon);
        let mut read = async |text: &str| {
            client.write_all(text.as_bytes()).await.unwrap();
            let chunk = reader.next().await.unwrap().unwrap();
            assert_eq!(chunk.bytes(), text.as_bytes());
            chunk
        };
        let first = read("rgb 1 0 0 ").await;
        let second = read("paint ").await;
        let start = first.bytes().as_ptr();
        assert_eq!(second.bytes().as_ptr(), first.bytes().as_ptr_range().end);
        drop((first, second));
        assert_eq!(read("done").await.bytes().as_ptr(), start);
    }

    #[tokio::test]
    async fn reading_pauses_while_the_session_holds_its_share_of_chunks() {
        let mut reader = ChunkReader::new(tokio::io::repeat(b' '));
        let mut held = std::collections::VecDeque::new();
        for _ in 0..CHUNKS_IN_FLIGHT {
            held.push_back(reader.next().await.unwrap().unwrap());
        }
        for _ in 0..20 {
            tokio::select! {
                biased;
                _ = reader.next() => panic!("it read past the limit"),
                () = std::future::ready(()) => {}
            }
            assert_eq!(held.pop_front().unwrap().bytes().len(), BUFFER_BYTES);
            held.push_back(reader.next().await.unwrap().unwrap());
            tokio::task::yield_now().await;
        }
    }
}
