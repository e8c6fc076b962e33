//! The control socket. A request is one line of JSON, and so is the start of its reply.

use std::fs::{DirBuilder, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use ctxd_display::ClientStatus;
use ctxd_screen::SurfaceStatus;
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::task::JoinSet;
use tracing::{info, warn};

use super::display_set::DisplayNames;
use super::sessions::Sessions;
use crate::transport::socket::back_off_after;
use crate::transport::{OwnedPath, unix};

/// Where the system service has its socket.
pub const SERVICE_PATH: &str = "/run/ctxd/control";
const MAX_REQUEST_BYTES: u64 = 1 << 20;
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);
/// How long `set` waits for the clients when none is known to show the element.
const SET_GRACE: Duration = Duration::from_millis(500);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Request {
    Status,
    Screenshot,
    Brightness(u8),
    Clear,
    Set { name: String, value: String },
}

/// The first line of a reply, where an error is its message. After it comes a screenshot's PNG, or a
/// status as JSON.
pub type Reply = Result<(), String>;

/// What `ctl status --json` prints.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub uptime_seconds: u64,
    pub width: u32,
    pub height: u32,
    pub brightness: Option<u8>,
    /// Zero if it cannot be measured.
    #[serde(default)]
    pub memory_used_bytes: usize,
    #[serde(default)]
    pub memory_total_bytes: usize,
    pub inputs: Vec<String>,
    /// Those of `inputs` that ask for a token.
    #[serde(default)]
    pub inputs_with_token: Vec<String>,
    pub displays: Vec<String>,
    pub clients: Vec<ClientStatus>,
    #[serde(default)]
    pub temporary_surfaces: Vec<SurfaceStatus>,
}

/// Where a daemon that this user starts has its socket.
pub fn default_path() -> PathBuf {
    let variable =
        |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = variable("RUNTIME_DIRECTORY")
        .or_else(|| variable("XDG_RUNTIME_DIR").map(|folder| folder.join("ctxd")))
        .unwrap_or_else(|| std::env::temp_dir().join(format!("ctxd-{}", own_user())));
    folder.join("control")
}

fn own_user() -> u32 {
    rustix::process::geteuid().as_raw()
}

/// Binds the socket at `path`, or at the default path. Failing to bind an explicit `path` is an error.
/// Failing at the default is not, since another daemon may have it.
pub fn bind(path: Option<&Path>) -> Result<Option<(UnixListener, OwnedPath)>> {
    if let Some(path) = path {
        return bind_at(path).map(Some);
    }
    let path = default_path();
    let bound = make_private(path.parent().unwrap_or(&path)).and_then(|()| bind_at(&path));
    if let Err(error) = &bound {
        warn!(error = %format_args!("{error:#}"), "`ctxd ctl` will not reach this daemon: {{error}}");
    }
    Ok(bound.ok())
}

/// Creates `folder` for this user alone, or checks that it is this user's.
fn make_private(folder: &Path) -> Result<()> {
    let shown = folder.display();
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)
        .with_context(|| format!("cannot make {shown}"))?;
    ensure!(
        folder.symlink_metadata()?.uid() == own_user(),
        "{shown} is another user's; pass --control PATH"
    );
    Ok(())
}

fn bind_at(path: &Path) -> Result<(UnixListener, OwnedPath)> {
    let bound = unix::bind(path).with_context(|| {
        format!(
            "cannot make the control socket {}; if another ctxd has it, pass --control PATH",
            path.display()
        )
    })?;
    std::fs::set_permissions(path, Permissions::from_mode(0o600))?;
    info!(path = %path.display(), "control socket {{path}}");
    Ok(bound)
}

/// `fixed_status` is the part of the status that does not change.
pub async fn serve(
    listener: UnixListener,
    sessions: Arc<Sessions>,
    displays: DisplayNames,
    fixed_status: Status,
) {
    let control = Arc::new(Control { sessions, displays, fixed_status, started: Instant::now() });
    loop {
        match listener.accept().await {
            Ok((stream, _)) => drop(tokio::spawn(tokio::time::timeout(
                REQUEST_TIMEOUT,
                Arc::clone(&control).serve(stream),
            ))),
            Err(error) => back_off_after(error).await,
        }
    }
}

struct Control {
    sessions: Arc<Sessions>,
    displays: DisplayNames,
    fixed_status: Status,
    started: Instant,
}

impl Control {
    async fn serve(self: Arc<Self>, mut stream: UnixStream) -> io::Result<()> {
        // The file's mode is set a moment after it appears, so the peer is checked as well.
        if ![0, own_user()].contains(&stream.peer_cred()?.uid()) {
            return Ok(());
        }
        let mut line = String::new();
        BufReader::new((&mut stream).take(MAX_REQUEST_BYTES)).read_line(&mut line).await?;
        let answer = match serde_json::from_str(&line) {
            Ok(request) => self.answer(request).await,
            Err(error) => Err(anyhow!("the daemon does not know this request: {error}")),
        };
        let reply: Reply = answer.as_ref().map(drop).map_err(ToString::to_string);
        stream.write_all((serde_json::to_string(&reply)? + "\n").as_bytes()).await?;
        stream.write_all(&answer.unwrap_or_default()).await
    }

    async fn answer(&self, request: Request) -> Result<Vec<u8>> {
        let screen = Arc::clone(self.sessions.screen());
        match request {
            Request::Status => {
                let memory = ctxd_limits::memory::report();
                let status = Status {
                    memory_used_bytes: memory.map_or(0, |memory| memory.used),
                    memory_total_bytes: memory.map_or(0, |memory| memory.total),
                    uptime_seconds: self.started.elapsed().as_secs(),
                    brightness: screen.hub().brightness(),
                    displays: self.displays.lock().clone(),
                    clients: screen.hub().clients(),
                    temporary_surfaces: screen.temporary_surfaces(),
                    ..self.fixed_status.clone()
                };
                return Ok(serde_json::to_vec(&status)?);
            }
            Request::Screenshot => {
                let encode = move || screen.hub().screenshot().encode_png();
                return Ok(tokio::task::spawn_blocking(encode).await??);
            }
            Request::Brightness(percent) => screen.hub().set_brightness(percent.min(100)),
            // Freeing every picture takes a while.
            Request::Clear => tokio::task::spawn_blocking(move || screen.clear()).await?,
            Request::Set { name, value } => set(&self.sessions, &name, &value).await?,
        }
        Ok(Vec::new())
    }
}

/// Succeeds if any interface takes the value. It waits only for the clients that show the element.
async fn set(sessions: &Sessions, name: &str, value: &str) -> Result<()> {
    let (addressed, others): (Vec<_>, _) =
        sessions.set(name, value).into_iter().partition(|offer| offer.is_addressed);
    let mut result =
        Err(anyhow!("no connected client shows a GGUIML interface; `ctxd send` one first"));
    let is_known = !addressed.is_empty();
    let mut outcomes = JoinSet::new();
    for offer in if is_known { addressed } else { others } {
        outcomes.spawn(async move {
            // A client may be loading the document just now, or be busy with something else.
            let timeout = if is_known { REQUEST_TIMEOUT } else { SET_GRACE };
            tokio::time::timeout(timeout, offer.outcome).await.ok()?.ok()
        });
    }
    while let Some(outcome) = outcomes.join_next().await {
        match outcome.ok().flatten() {
            Some(Ok(true)) if !is_known => return Ok(()),
            Some(Ok(true)) => result = Ok(()),
            Some(Err(reason)) if result.is_err() => result = Err(anyhow!(reason)),
            _ => {}
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use ctxd_gguiml::{Interface, default_cascade};
    use ctxd_pixels::Size;
    use ctxd_screen::Screen;
    use ctxd_text::Fonts;

    use super::super::sessions::{Message, Registration};
    use super::*;

    const SIZE: Size = Size::new(9, 9);

    /// A client that shows a label of this name, and its unread mail.
    fn client(
        sessions: &Arc<Sessions>,
        id: u64,
        name: &str,
    ) -> (Registration, mpsc::Receiver<Message>) {
        let (sender, messages) = mpsc::channel();
        let status = ClientStatus {
            id,
            name: name.into(),
            region: String::new(),
            frames: 0,
            bytes: 0,
            diagnostics: Vec::new(),
        };
        let mut registration = sessions.register(status, sender, false, Arc::default());
        let document = format!("!GGUIML\nlabel '{name}'\n");
        let fonts = Fonts::isolated(Vec::new());
        let (interface, _) = Interface::new(document.as_bytes(), SIZE, &fonts, default_cascade());
        registration.publish_names(interface.as_ref().map(Interface::element_names));
        (registration, messages)
    }

    #[tokio::test]
    async fn set_does_not_wait_for_a_busy_client_that_lacks_the_element() {
        let sessions = Sessions::new(Screen::new(SIZE, [0; 4], ctxd_raster::Workers::new(1)));
        let _busy = client(&sessions, 1, "other");
        let (_registration, messages) = client(&sessions, 2, "status");
        std::thread::spawn(move || {
            while let Ok(Message::Set { name, outcome, .. }) = messages.recv() {
                let _ = outcome.send(Ok(name == "status.text"));
            }
        });
        let set = |name| tokio::time::timeout(REQUEST_TIMEOUT / 2, set(&sessions, name, "x"));
        assert!(set("status.text").await.unwrap().is_ok());
        assert!(set("nobody.text").await.unwrap().is_err());
    }
}
