//! Pseudo-terminals.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use ctxd_pixels::Size;
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{self, OptionalActions, QueueSelector, Winsize};
use tokio::io::unix::AsyncFd;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::oneshot;

use super::socket::OwnedPath;
use super::{Connect, Ending, carry};

pub struct Pty {
    pub(super) master: OwnedFd,
    path: PathBuf,
}

impl Pty {
    /// A new pty that tells its clients the size of their canvas and its cells.
    pub fn open(canvas: Size, cell: Size) -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        rustix::io::ioctl_fionbio(&master, true)?;
        let grid = canvas.in_cells(cell);
        let window = Winsize {
            ws_row: grid.height as u16,
            ws_col: grid.width as u16,
            ws_xpixel: canvas.width as u16,
            ws_ypixel: canvas.height as u16,
        };
        termios::tcsetwinsize(&master, window)?;
        let path = ptsname(&master, Vec::new())?.to_string_lossy().into_owned().into();
        Ok(Self { master, path })
    }

    /// The path that clients open.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes `link` point to the pty. An older link is replaced, and anything else is left alone.
    pub fn link(&self, link: &Path) -> io::Result<OwnedPath> {
        if link.is_symlink() {
            std::fs::remove_file(link)?;
        }
        std::os::unix::fs::symlink(&self.path, link)?;
        Ok(OwnedPath(link.to_owned()))
    }

    pub(super) fn open_slave(&self) -> io::Result<OwnedFd> {
        Ok(rustix::fs::open(
            &self.path,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )?)
    }

    /// Passes every byte unchanged, and echoes none.
    pub fn make_raw(&self) -> io::Result<()> {
        let mut settings = termios::tcgetattr(&self.master)?;
        settings.make_raw();
        Ok(termios::tcsetattr(&self.master, OptionalActions::Now, &settings)?)
    }

    /// Serves one opener after another.
    pub async fn serve(self, connect: Connect) {
        loop {
            if let Err(error) = self.serve_one(&connect).await {
                tracing::warn!("{}: {error}", self.path.display());
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        }
    }

    async fn serve_one(&self, connect: &Connect) -> io::Result<()> {
        // A master with no slave is always ready, so hold one while idle, and let go of it once a
        // client has spoken so as to see that client leave.
        let idle = self.open_slave()?;
        // The unread replies and the settings that the last client left are not for the next.
        termios::tcflush(&idle, QueueSelector::IFlush)?;
        self.make_raw()?;
        let master = Master::new(self)?;
        drop(master.fd.readable().await?);
        drop(idle);
        let link = connect(format!("pty {}", self.path.display())).map_err(io::Error::other)?;
        carry(master, link, async { Ending::Finished }).await;
        Ok(())
    }
}

/// The daemon's end of a pty, for as long as one client has the other.
pub(super) struct Master {
    fd: AsyncFd<OwnedFd>,
    /// Once this fires, input ends with what has been written so far.
    pub last_call: Option<oneshot::Receiver<()>>,
    draining: bool,
    /// Runs before each write.
    pub before_write: Box<dyn Fn(&OwnedFd) + Send + Sync>,
}

impl Master {
    pub fn new(pty: &Pty) -> io::Result<Self> {
        let master = pty.master.try_clone()?;
        #[expect(
            unsafe_code,
            reason = "tokio has no safe way to wait on a descriptor of this kind"
        )]
        // SAFETY: the `AsyncFd` owns the descriptor, which is never replaced.
        let fd = unsafe { AsyncFd::register(master) }?;
        Ok(Self { fd, last_call: None, draining: false, before_write: Box::new(|_| {}) })
    }
}

impl AsyncRead for Master {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.last_call.take_if(|call| Pin::new(call).poll(context).is_ready()).is_some() {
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

impl AsyncWrite for Master {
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
