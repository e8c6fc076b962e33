//! Displays on a serial port.
//!
//! A `driver` knows one protocol, and a `session` feeds it the screen; neither does I/O. The `shell`
//! carries their bytes, on a thread for each panel.

mod cover;
mod driver;
mod drivers;
mod finder;
mod kind;
mod mirror;
mod port;
mod session;
mod shell;
mod survey;
#[cfg(test)]
mod tests;
mod usb;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use ctxd_pixels::Size;
use finder::Finder;
pub use kind::Kind;
use port::Trouble;
use shell::{Bell, Shell};
use survey::Survey;
use tracing::warn;

use super::Feed;

/// How long start-up waits to learn a size: from a port that is open, and from one that is not.
/// The first allows for a board that reboots when its port is opened.
const SIZE_WAIT: (Duration, Duration) = (Duration::from_secs(3), Duration::from_secs(1));

/// A panel whose thread is looking for the device, and has nothing to show yet.
pub struct Panel {
    name: String,
    size: Receiver<Size>,
    size_due: Instant,
    likely_size: Option<Size>,
    feed: SyncSender<Feed>,
    bell: Arc<Bell>,
    thread: JoinHandle<()>,
}

/// Every serial port, with the display that it seems to be and what stands in the way of using it.
pub fn describe_ports() -> String {
    Survey::take(Path::new("/")).to_string()
}

impl Panel {
    /// Fails only for what waiting cannot mend. A port that is missing, busy or forbidden is
    /// explained in the log and tried again.
    pub fn open(kind: Kind, path: &Path, baud: Option<u32>) -> Result<Self> {
        Self::open_under(Path::new("/"), kind, path.into(), baud)
    }

    /// The first bought screen that USB identifies beyond doubt, and that is free if any is.
    pub fn auto(baud: Option<u32>) -> Result<Self> {
        Self::auto_under(Path::new("/"), baud)
    }

    fn auto_under(root: &Path, baud: Option<u32>) -> Result<Self> {
        let survey = Survey::take(root);
        match survey.screens().min_by_key(|(port, _)| Trouble::foresee(&port.path).is_some()) {
            Some((port, model)) => Self::open_under(root, model.kind, port.path.clone(), baud),
            None => bail!(
                "--display auto found no screen that it is sure of\n{}",
                survey.to_string().trim_end()
            ),
        }
    }

    fn open_under(root: &Path, kind: Kind, path: PathBuf, baud: Option<u32>) -> Result<Self> {
        let name = format!("{}:{}", kind.name(), path.display());
        drivers::check_baud(kind, baud).map_err(|reason| anyhow!("cannot use {name}: {reason}"))?;
        let listed = Survey::take(root).at(&path).and_then(|port| port.model());
        if let Some(model) = listed.filter(|model| model.kind != kind) {
            warn!("USB says that {name} is a {}, which takes {}:", model.name, model.kind.name());
        }
        let mut finder = Finder::new(root, kind, path);
        let opened = finder.open(baud.unwrap_or(drivers::USUAL_BAUD));
        if let Err(trouble @ Trouble::NotSerial) = &opened {
            bail!("cannot use {name}: {trouble}");
        }
        let size_due = Instant::now() + if opened.is_ok() { SIZE_WAIT.0 } else { SIZE_WAIT.1 };
        let likely_size = finder.model().map(|model| model.size).or(kind.usual_size());
        let ((tell_size, size), (feed, coming)) = (mpsc::sync_channel(1), mpsc::sync_channel(1));
        let bell = Bell::new()?;
        let shell = Shell {
            name: name.clone(),
            kind,
            baud,
            finder,
            bell: Arc::clone(&bell),
            size: Some(tell_size),
            coming,
            feed: None,
        };
        let thread = thread::Builder::new().name(kind.name().into()).spawn(|| shell.run(opened))?;
        Ok(Self { name, size, size_due, likely_size, feed, bell, thread })
    }

    /// As in `turing-a:/dev/ttyACM0`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The device's own size, before any rotation. If it does not answer soon, its model's usual one.
    pub fn size(&mut self) -> Option<Size> {
        let wait = self.size_due.saturating_duration_since(Instant::now());
        self.likely_size = self.size.recv_timeout(wait).ok().or(self.likely_size);
        self.likely_size
    }

    /// Follows the feed on a thread that ends after the feed stops.
    pub fn start(self, feed: Feed) -> JoinHandle<()> {
        let bell = Arc::clone(&self.bell);
        feed.on_change(move || bell.ring());
        let _ = self.feed.send(feed);
        self.bell.ring();
        self.thread
    }
}
