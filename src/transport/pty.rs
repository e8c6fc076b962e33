//! `--pty`: a pseudo-terminal, either for one command or for whoever opens its path.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use ctxd_client::{Medium, Mode};
use ctxd_pixels::Size;
use rustix::fs::{self, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{self, OptionalActions, QueueSelector, Winsize};
use tracing::{info, warn};

use super::child::Child;
use super::pty_master::PtyMaster;
use super::stream::pump;
use super::{
    ClientKind, Connect, Ending, Endpoint, OpenContext, Opened, OwnedPath, Transport, Usage, group,
};
use crate::spec::InputOptions;

const RETRY_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct PtyInput {
    pub options: InputOptions,
    /// Where to keep a symbolic link to the pty.
    pub link: Option<PathBuf>,
    /// A program and its arguments. If this is empty, the pty serves whoever opens it.
    pub command: Vec<OsString>,
    /// `--keep`.
    pub keep: bool,
}

impl Transport for PtyInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        match self.command.is_empty() {
            true => ClientKind::on(Medium::Pty),
            false => ClientKind {
                medium: Medium::Pty,
                default_mode: Mode::Terminal,
                prints_text: true,
                keeps_picture: self.keep,
                has_cooked_pty: self.options.mode == Some(Mode::Console),
            },
        }
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> Result<Opened> {
        let grid = match self.options.mode {
            Some(Mode::Console) => ctxd_console::grid_size(context.canvas_size, context.cell_size),
            _ => context.canvas_size.in_cells(context.cell_size),
        };
        let pty = Pty::open(context.canvas_size, grid).context("cannot open a pty")?;
        if self.command.is_empty() {
            pty.make_raw()?;
        }
        if let Some(group) = &self.options.group {
            group::grant(&pty.path, group)?;
        }
        let mut opened = Opened::from(endpoint(self.link.as_deref().unwrap_or(&pty.path)));
        if let Some(link) = &self.link {
            let failure = || format!("cannot make the link {}", link.display());
            opened.path = Some(pty.link(link).with_context(failure)?);
        }
        if let Some((program, arguments)) = self.command.split_first() {
            let name = program.to_string_lossy();
            let session = context.connect.start(format!("pty {name}"))?;
            let is_console = self.client_kind().has_cooked_pty;
            let slave = pty.open_slave()?;
            let child = Child::spawn(&pty.master, slave, program, arguments, session, is_console);
            let mut child = child.with_context(|| format!("cannot run `{name}`"))?;
            if is_console && io::stdin().is_terminal() {
                info!(program = %name, "keys typed here, Ctrl-C too, go to {{program}} on the screen");
            }
            child.link = opened.path.take();
            opened.child = Some(child);
        } else {
            let path = pty.path.display();
            info!(%path, "serving the pty {{path}}");
            let _ = writeln!(io::stdout(), "{path}");
            tokio::spawn(pty.serve(context.connect));
        }
        Ok(opened)
    }
}

/// Describes a pty that clients open at `path`.
pub fn endpoint(path: &Path) -> Endpoint {
    let usage = Usage::redirected("Draw on the pty", path);
    Endpoint { name: format!("pty {}", path.display()), usage }
}

struct Pty {
    master: OwnedFd,
    /// The path of the slave, which clients open.
    path: PathBuf,
}

impl Pty {
    /// A new pty that tells its clients the size of their canvas, in pixels and in cells.
    fn open(canvas_size: Size, grid: Size) -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        rustix::io::ioctl_fionbio(&master, true)?;
        let window = Winsize {
            ws_row: grid.height as u16,
            ws_col: grid.width as u16,
            ws_xpixel: canvas_size.width as u16,
            ws_ypixel: canvas_size.height as u16,
        };
        termios::tcsetwinsize(&master, window)?;
        let path = ptsname(&master, Vec::new())?.to_string_lossy().into_owned().into();
        Ok(Self { master, path })
    }

    /// Makes `link` point to the pty. An older link is replaced, and anything else is left alone.
    fn link(&self, link: &Path) -> io::Result<OwnedPath> {
        if link.is_symlink() {
            std::fs::remove_file(link)?;
        }
        std::os::unix::fs::symlink(&self.path, link)?;
        Ok(OwnedPath(link.to_owned()))
    }

    fn open_slave(&self) -> io::Result<OwnedFd> {
        Ok(fs::open(
            &self.path,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            fs::Mode::empty(),
        )?)
    }

    /// Passes every byte unchanged, and echoes none.
    fn make_raw(&self) -> io::Result<()> {
        let mut settings = termios::tcgetattr(&self.master)?;
        settings.make_raw();
        Ok(termios::tcsetattr(&self.master, OptionalActions::Now, &settings)?)
    }

    /// Serves the programs that open the pty, one after another.
    async fn serve(self, connect: Connect) {
        loop {
            if let Err(error) = self.serve_one(&connect).await {
                warn!(path = %self.path.display(), %error, "{{path}}: {{error}}");
                tokio::time::sleep(RETRY_DELAY).await;
            }
        }
    }

    async fn serve_one(&self, connect: &Connect) -> io::Result<()> {
        // A master with no open slave always polls as ready, so keep a slave open while idle. Close it
        // once a client has written, or that client's leaving would not be seen.
        let idle = self.open_slave()?;
        // Discard the last client's unread replies and terminal settings.
        termios::tcflush(&idle, QueueSelector::IFlush)?;
        self.make_raw()?;
        let master = PtyMaster::new(&self.master)?;
        master.readable().await?;
        // Serial libraries mark a terminal exclusive. If such a client were killed, the mark would
        // stay, and nobody could open the pty again.
        termios::ioctl_tiocnxcl(&idle)?;
        drop(idle);
        let name = format!("pty {}", self.path.display());
        let session = connect.session(name).await.map_err(io::Error::other)?;
        pump(master, session, async { Ending::Finished }).await;
        Ok(())
    }
}
