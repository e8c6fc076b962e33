//! All of the daemon's displays, including those that it waits for (`wait=`).

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Error, Result};
use ctxd_display::panel::{Address, PanelError, is_plugged_in};
use ctxd_display::{Hub, log_span};
use ctxd_pixels::Size;
use parking_lot::Mutex;
use rustix::io::Errno;
use tracing::{info, warn};

use super::displays::{Display, Running};
use super::systemd;
use crate::spec::{self, DisplayKind};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// Each display's line in `ctxd ctl status`.
pub type DisplayNames = Arc<Mutex<Vec<String>>>;

/// An open display, and its place among the `--display` flags.
pub struct Found {
    index: usize,
    pub display: Display,
}

struct Awaited {
    index: usize,
    spec: spec::Display,
    /// Why it did not open, as last logged.
    reason: String,
}

#[derive(Default)]
pub struct DisplaySet {
    /// Open, and not yet started.
    found: Vec<Found>,
    awaited: Vec<Awaited>,
    running: Vec<Running>,
    pub names: DisplayNames,
}

impl DisplaySet {
    /// Opens each display, other than one that is `already` open, or notes that it must be waited for.
    pub async fn open(specs: &[spec::Display], mut already: Option<Found>) -> Result<Self> {
        let mut set = Self::default();
        for (index, spec) in specs.iter().enumerate() {
            set.names.lock().push(format!("{} (waiting)", spec.name));
            if let Some(found) = already.take_if(|found| found.index == index) {
                set.found.push(found);
                continue;
            }
            match open(spec).await {
                Ok(display) => set.found.push(Found { index, display }),
                Err(error) if waits(spec) && is_absence(&error) => {
                    let mut awaited = Awaited { index, spec: spec.clone(), reason: String::new() };
                    awaited.log(&error);
                    set.awaited.push(awaited);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(set)
    }

    /// The size of the first open display that has one.
    pub async fn size(&mut self) -> Option<Size> {
        for found in &mut self.found {
            if let Some(size) = found.display.size().await {
                return Some(size);
            }
        }
        None
    }

    /// Whether a display that has a size of its own is being waited for.
    pub fn awaits_device(&self) -> bool {
        self.awaited.iter().any(|awaited| is_device(&awaited.spec))
    }

    pub fn pages(&self) -> Vec<crate::transport::Usage> {
        self.found.iter().filter_map(|found| found.display.page()).collect()
    }

    /// Starts those that are open.
    pub async fn start(&mut self, hub: &Arc<Hub>) -> Result<()> {
        for found in std::mem::take(&mut self.found) {
            self.start_one(found, hub).await?;
        }
        Ok(())
    }

    pub async fn start_one(&mut self, found: Found, hub: &Arc<Hub>) -> Result<()> {
        self.names.lock()[found.index].clone_from(&found.display.name);
        self.running.push(found.display.start(hub).await?);
        Ok(())
    }

    /// The next awaited display to open. If none is awaited, this never returns.
    pub async fn next_found(&mut self) -> Found {
        while !self.awaited.is_empty() {
            tokio::time::sleep(RETRY_INTERVAL).await;
            for (position, awaited) in self.awaited.iter_mut().enumerate() {
                match open_in_background(awaited.spec.clone()).await {
                    Ok(display) => {
                        log_span(&display.name).in_scope(|| info!("it is there now"));
                        return Found { index: self.awaited.remove(position).index, display };
                    }
                    Err(error) => awaited.log(&error),
                }
            }
        }
        std::future::pending().await
    }

    /// Waits until each display has its last picture. The hub must have been stopped.
    pub async fn finished(self) {
        for display in self.running {
            display.finished().await;
        }
    }
}

impl Awaited {
    fn log(&mut self, error: &Error) {
        let reason = format!("{error:#}");
        if reason != self.reason {
            let _span = log_span(&self.spec.name).entered();
            warn!(reason, "waiting for it: {{reason}}");
            self.reason = reason;
        }
    }
}

/// [`open`] on another thread, since probing devices and looking up names would hold up every client.
async fn open_in_background(spec: spec::Display) -> Result<Display> {
    let runtime = tokio::runtime::Handle::current();
    tokio::task::spawn_blocking(move || runtime.block_on(open(&spec))).await?
}

/// [`Display::open`], which also fails for the absences that it would not notice.
async fn open(spec: &spec::Display) -> Result<Display> {
    // A PNG is first written when it starts. A panel's thread waits for its port unless told otherwise.
    let needed = match &spec.kind {
        DisplayKind::Png(path) if waits(spec) => path.parent().filter(|it| *it != Path::new("")),
        DisplayKind::Panel(_, Address::Port(port)) if spec.wait.is_some() => Some(port.as_path()),
        DisplayKind::Png(_)
        | DisplayKind::Panel(..)
        | DisplayKind::Web(_)
        | DisplayKind::Local(..)
        | DisplayKind::Auto => None,
    };
    if let Some(path) = needed {
        path.metadata().with_context(|| format!("cannot find {}", path.display()))?;
    }
    if let (DisplayKind::Panel(kind, Address::Usb(path)), Some(_)) = (&spec.kind, spec.wait)
        && !is_plugged_in(kind, path.as_deref())
    {
        let reason = "no such screen is plugged in; `ctxd ports` lists those that are";
        return Err(io::Error::new(ErrorKind::NotFound, reason)).context(spec.name.clone());
    }
    Display::open(spec).await
}

fn is_device(spec: &spec::Display) -> bool {
    !matches!(spec.kind, DisplayKind::Web(_) | DisplayKind::Png(_))
}

/// A service that failed would only be restarted, again and again.
fn waits(spec: &spec::Display) -> bool {
    spec.wait.unwrap_or_else(|| is_device(spec) && systemd::is_service())
}

/// Whether time may mend `error`, as when a device is plugged in or udev sets its permissions.
fn is_absence(error: &Error) -> bool {
    use ErrorKind::{AddrInUse, AddrNotAvailable, NotFound, PermissionDenied, ResourceBusy};

    let is_absent = |error: &io::Error| {
        matches!(
            error.kind(),
            NotFound | PermissionDenied | ResourceBusy | AddrInUse | AddrNotAvailable
        ) || matches!(Errno::from_io_error(error), Some(Errno::NODEV | Errno::NXIO))
    };
    error.chain().any(|cause| {
        matches!(cause.downcast_ref(), Some(PanelError::NoScreen(_)))
            || cause.downcast_ref().is_some_and(is_absent)
    })
}
