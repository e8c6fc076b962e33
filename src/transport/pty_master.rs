//! Asynchronous reads and writes on the master side of a pty.

use std::io;
use std::os::fd::OwnedFd;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use rustix::io::Errno;
use tokio::io::unix::AsyncFd;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::oneshot;

/// The daemon's end of a pty, for as long as one client has the other.
pub(super) struct PtyMaster {
    fd: AsyncFd<OwnedFd>,
    /// Once this fires, input ends with what has been written so far, even if a slave is still open.
    pub drain_signal: Option<oneshot::Receiver<()>>,
    draining: bool,
    /// Runs before each write.
    pub before_write: Box<dyn Fn(&OwnedFd) + Send + Sync>,
}

impl PtyMaster {
    /// `master` must be in non-blocking mode.
    pub fn new(master: &OwnedFd) -> io::Result<Self> {
        let master = master.try_clone()?;
        #[expect(
            unsafe_code,
            reason = "tokio has no safe way to wait on a descriptor of this kind"
        )]
        // SAFETY: the `AsyncFd` owns the descriptor, which is never replaced.
        let fd = unsafe { AsyncFd::register(master) }?;
        Ok(Self { fd, drain_signal: None, draining: false, before_write: Box::new(|_| {}) })
    }

    /// Waits until a client has written, or the last slave has closed.
    pub async fn readable(&self) -> io::Result<()> {
        self.fd.readable().await.map(drop)
    }
}

impl AsyncRead for PtyMaster {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.drain_signal.take_if(|signal| Pin::new(signal).poll(context).is_ready()).is_some() {
            self.draining = true;
        }
        loop {
            let guard =
                if self.draining { None } else { Some(ready!(self.fd.poll_read_ready(context))?) };
            match (rustix::io::read(&self.fd, buffer.initialize_unfilled()), guard) {
                (Ok(count), _) => buffer.advance(count),
                (Err(Errno::AGAIN), Some(mut guard)) if !guard.ready().is_read_closed() => {
                    guard.clear_ready();
                    continue;
                }
                (Err(Errno::INTR), _) => continue,
                // The last slave has closed, though another may have opened since.
                (Err(Errno::IO | Errno::AGAIN), _) => {}
                (Err(error), _) => return Poll::Ready(Err(error.into())),
            }
            return Poll::Ready(Ok(()));
        }
    }
}

impl AsyncWrite for PtyMaster {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        (self.before_write)(self.fd.get_ref());
        loop {
            let mut guard = ready!(self.fd.poll_write_ready(context))?;
            if guard.ready().is_write_closed() {
                return Poll::Ready(Err(io::ErrorKind::BrokenPipe.into()));
            }
            if let Ok(result) = guard.try_io(|fd| Ok(rustix::io::write(fd, bytes)?)) {
                return Poll::Ready(result);
            }
        }
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
