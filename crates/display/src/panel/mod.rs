//! Panels: displays that speak a wire protocol, on a serial port, over TCP or on raw USB.
//!
//! A `Driver` knows one protocol, and a `PanelSession` decides what it should send; neither does I/O.
//! A `PortThread` for each panel carries their bytes over a `Transport`, which its `Connector` opens
//! again when it is lost. To add a kind of panel, write its file in `drivers` and name it in [`KINDS`].

mod address;
mod connection;
mod connector;
mod driver;
mod drivers;
mod identify;
mod inventory;
mod kind;
mod mirror;
mod open_error;
mod port_thread;
mod rectangles;
mod session;
mod system;
#[cfg(test)]
mod tests;
mod transport;
mod usb;

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::task::Poll;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

pub use address::{Address, AddressError};
use connection::ScreenLink;
use connector::connector;
use ctxd_pixels::Size;
pub use driver::Step;
pub use drivers::KINDS;
use inventory::Inventory;
pub use kind::{DriverConfig, DriverOption, PanelKind, PanelOptions, UnsupportedBaud};
use open_error::OpenError;
use port_thread::PortThread;
pub use session::PanelSession;
use system::{Linux, System};
use tracing::info;
use transport::Waker;

use crate::{Feed, log_span};

/// How long start-up waits for a device to give its size. A board may reboot when its port opens.
const SIZE_WAIT: Duration = Duration::from_secs(3);
/// The same, if the port would not open at the first try.
const SIZE_WAIT_WITHOUT_PORT: Duration = Duration::from_secs(1);
/// The same for a screen that is asleep, and does not even show its model until it has woken.
const SIZE_WAIT_WHEN_WAKING: Duration = Duration::from_secs(25);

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
    kind: &'static PanelKind,
    reported_size: Receiver<Size>,
    size_deadline: Instant,
    likely_size: Option<Size>,
    feed_sender: SyncSender<Feed>,
    waker: Arc<Waker>,
    thread: JoinHandle<()>,
}

/// Every serial port and USB screen, with the display that it seems to be and what stands in the way of using it.
pub fn describe_ports() -> String {
    Inventory::scan(&Linux).describe(&Linux)
}

/// Whether a raw USB screen of this kind is plugged in, at `location` if that is given.
pub fn is_plugged_in(kind: &PanelKind, location: Option<&str>) -> bool {
    Linux.usb_devices().iter().any(|device| {
        location.is_none_or(|location| location == device.location)
            && kind.usb_model(&device.identity).is_some()
    })
}

impl Panel {
    /// Starts the panel's thread. A device that is missing, busy or forbidden is no error: that is
    /// explained in the log, and it is tried again.
    pub fn open(
        kind: &'static PanelKind,
        address: Address,
        options: PanelOptions,
    ) -> Result<Self, PanelError> {
        Self::open_on(Arc::new(Linux), kind, address, options)
    }

    /// Opens the first screen that USB identifies for certain, preferring one that is not in use.
    pub fn auto(options: PanelOptions) -> Result<Self, PanelError> {
        Self::auto_on(Arc::new(Linux), options)
    }

    fn auto_on(system: Arc<dyn System>, options: PanelOptions) -> Result<Self, PanelError> {
        let inventory = Inventory::scan(&*system);
        match inventory.choose(&*system) {
            Some((kind, address)) => Self::open_on(system, kind, address, options),
            None => Err(PanelError::NoScreen(inventory.describe(&*system).trim_end().to_owned())),
        }
    }

    fn open_on(
        system: Arc<dyn System>,
        kind: &'static PanelKind,
        address: Address,
        options: PanelOptions,
    ) -> Result<Self, PanelError> {
        let name = format!("{}{address}", kind.name);
        let span = log_span(&name);
        if let Some(Err(error)) = options.baud.map(kind.check_baud) {
            return Err(PanelError::Baud(name, error));
        }
        let is_network = matches!(address, Address::Tcp(_));
        let mut connector = connector(system, kind, address, &options);
        let opened = span.in_scope(|| connector.open());
        let size_wait = match opened {
            Ok(_) | Err(OpenError::Connecting) => SIZE_WAIT,
            Err(OpenError::NotSerial) => return Err(PanelError::NotSerial(name)),
            Err(OpenError::Waking) => SIZE_WAIT_WHEN_WAKING,
            Err(_) => SIZE_WAIT_WITHOUT_PORT,
        };
        let likely_size = connector.model().and_then(|model| model.size).or(kind.default_size);
        let (size_sender, reported_size) = mpsc::sync_channel(1);
        let (feed_sender, feed_receiver) = mpsc::sync_channel(1);
        let waker = Waker::new()?;
        let port_thread = PortThread {
            kind,
            options,
            is_network,
            connector,
            screen: ScreenLink::new(Arc::clone(&waker), feed_receiver),
            size_sender: Some(size_sender),
            may_reset: true,
        };
        let run = move || span.in_scope(|| port_thread.run(opened));
        let thread = thread::Builder::new().name(kind.name.into()).spawn(run)?;
        let size_deadline = Instant::now() + size_wait;
        Ok(Self {
            name,
            kind,
            reported_size,
            size_deadline,
            likely_size,
            feed_sender,
            waker,
            thread,
        })
    }

    /// The kind and the address, as in `turing-a:/dev/ttyACM0`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The brightness to use if the user gives none, where that is not 100. It logs the reason.
    pub fn default_brightness(&self) -> Option<u8> {
        let (percent, reason) = self.kind.default_brightness?;
        let _entered = log_span(&self.name).entered();
        info!(
            percent,
            reason, "brightness is {{percent}}, because {{reason}}; brightness= overrides that"
        );
        Some(percent)
    }

    /// The device's own size, before any rotation. It is pending while the device may still answer,
    /// and after that its model's usual size, if there is one.
    pub fn size(&mut self) -> Poll<Option<Size>> {
        match self.reported_size.try_recv() {
            Ok(size) => self.likely_size = Some(size),
            Err(TryRecvError::Empty) if Instant::now() < self.size_deadline => {
                return Poll::Pending;
            }
            Err(_) => {}
        }
        Poll::Ready(self.likely_size)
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
