//! Panels: displays on a serial port.
//!
//! A `Driver` knows one protocol, and a `Session` decides what it should send; neither does I/O.
//! A `PortThread` for each panel carries their bytes, and its `Finder` opens the port again when
//! it is lost. To add a kind of panel, write its file in `drivers` and name it in [`KINDS`].

mod cover;
mod driver;
mod drivers;
mod finder;
mod identify;
mod inventory;
mod kind;
mod mirror;
mod open_error;
mod port;
mod port_thread;
mod session;
mod system;
#[cfg(test)]
mod tests;
mod usb;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ctxd_pixels::Size;
pub use drivers::KINDS;
use finder::Finder;
use inventory::Inventory;
use kind::DEFAULT_BAUD;
pub use kind::{DriverOption, Kind, PanelOptions, UnsupportedBaud};
use open_error::OpenError;
use port_thread::{PortThread, Waker};
use system::{Linux, PortInfo, System};
use tracing::warn;

use crate::{Feed, log_span};

/// How long start-up waits for a device to give its size. A board may reboot when its port opens.
const SIZE_WAIT: Duration = Duration::from_secs(3);
/// The same, if the port would not open at the first try.
const SIZE_WAIT_WITHOUT_PORT: Duration = Duration::from_secs(1);

/// A reason not to start that waiting would not remove.
#[derive(Debug, thiserror::Error)]
pub enum PanelError {
    /// `auto` has nothing to take. The text is that of `ctxd ports`.
    #[error("--display auto found no screen that it is sure of\n{0}")]
    NoScreen(String),
    /// The display of this name cannot run at the rate given.
    #[error("cannot use {0}: {1}")]
    Baud(String, UnsupportedBaud),
    /// The path in this display's name is some other kind of file.
    #[error("cannot use {0}: {reason}", reason = OpenError::NotSerial)]
    NotSerial(String),
    /// The panel's thread could not be started.
    #[error(transparent)]
    Thread(#[from] io::Error),
}

/// A panel whose thread is looking for the device, and has nothing to show yet.
pub struct Panel {
    name: String,
    reported_size: Receiver<Size>,
    size_deadline: Instant,
    likely_size: Option<Size>,
    feed_sender: SyncSender<Feed>,
    waker: Arc<Waker>,
    thread: JoinHandle<()>,
}

/// Every serial port, with the display that it seems to be and what stands in the way of using it.
pub fn describe_ports() -> String {
    Inventory::scan(&Linux).to_string()
}

impl Panel {
    /// Starts the panel's thread. A port that is missing, busy or forbidden is no error: that is
    /// explained in the log, and the port is tried again.
    pub fn open(
        kind: &'static Kind,
        path: &Path,
        options: PanelOptions,
    ) -> Result<Self, PanelError> {
        Self::open_on(Arc::new(Linux), kind, path.into(), options)
    }

    /// Opens the first screen that USB identifies for certain, preferring one that is not in use.
    pub fn auto(options: PanelOptions) -> Result<Self, PanelError> {
        Self::auto_on(Arc::new(Linux), options)
    }

    fn auto_on(system: Arc<dyn System>, options: PanelOptions) -> Result<Self, PanelError> {
        let inventory = Inventory::scan(&*system);
        match inventory.screens().min_by_key(|(port, _)| OpenError::probe(&port.path).is_some()) {
            Some((port, screen)) => Self::open_on(system, screen.kind, port.path.clone(), options),
            None => Err(PanelError::NoScreen(inventory.to_string().trim_end().to_owned())),
        }
    }

    fn open_on(
        system: Arc<dyn System>,
        kind: &'static Kind,
        path: PathBuf,
        options: PanelOptions,
    ) -> Result<Self, PanelError> {
        let name = format!("{}:{}", kind.name, path.display());
        let span = log_span(&name);
        if let Some(Err(error)) = options.baud.map(kind.check_baud) {
            return Err(PanelError::Baud(name, error));
        }
        let screen = Inventory::scan(&*system).at(&path).and_then(PortInfo::screen);
        if let Some(screen) = screen.filter(|screen| screen.kind != kind) {
            let _entered = span.enter();
            let model = screen.model.description;
            warn!(
                model,
                kind = screen.kind.name,
                "USB says that it is a {{model}}, which takes {{kind}}:"
            );
        }
        let mut finder = Finder::new(system, kind, path);
        let opened = finder.open(options.baud.unwrap_or(DEFAULT_BAUD));
        let size_wait = match opened {
            Ok(_) => SIZE_WAIT,
            Err(OpenError::NotSerial) => return Err(PanelError::NotSerial(name)),
            Err(_) => SIZE_WAIT_WITHOUT_PORT,
        };
        let likely_size =
            finder.screen().and_then(|screen| screen.model.size).or(kind.default_size);
        let (size_sender, reported_size) = mpsc::sync_channel(1);
        let (feed_sender, feed_receiver) = mpsc::sync_channel(1);
        let waker = Waker::new()?;
        let port_thread = PortThread {
            kind,
            options,
            finder,
            waker: Arc::clone(&waker),
            size_sender: Some(size_sender),
            feed_receiver,
            feed: None,
        };
        let run = move || span.in_scope(|| port_thread.run(opened));
        let thread = thread::Builder::new().name(kind.name.into()).spawn(run)?;
        let size_deadline = Instant::now() + size_wait;
        Ok(Self { name, reported_size, size_deadline, likely_size, feed_sender, waker, thread })
    }

    /// The kind and the port, as in `turing-a:/dev/ttyACM0`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The device's own size, before any rotation. If it does not answer soon, its model's usual one.
    pub fn size(&mut self) -> Option<Size> {
        let wait = self.size_deadline.saturating_duration_since(Instant::now());
        self.likely_size = self.reported_size.recv_timeout(wait).ok().or(self.likely_size);
        self.likely_size
    }

    /// Follows the feed on a thread that ends after the feed stops.
    pub fn start(self, feed: Feed) -> JoinHandle<()> {
        let waker = Arc::clone(&self.waker);
        feed.on_change(move || waker.wake());
        let _ = self.feed_sender.send(feed);
        self.waker.wake();
        self.thread
    }
}
