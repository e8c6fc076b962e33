//! Opens the displays and starts each at its own pace.

use std::path::PathBuf;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use anyhow::Result;
use ctxd_display::panel::Panel;
use ctxd_display::{Hub, Options, log_span, png};
use ctxd_local::LocalDisplay;
use ctxd_pixels::Size;
use tokio::task::{JoinHandle, spawn_blocking};
use tracing::{Instrument, info};

use crate::spec::{self, DisplayKind};
use crate::transport::Usage;

/// A display that is ready to start.
pub struct Display {
    pub name: String,
    options: Options,
    device: Device,
}

enum Device {
    Web(ctxd_web::Server),
    Png(PathBuf),
    Local(LocalDisplay),
    Panel(Panel),
}

/// A started display. It ends by itself once the hub has stopped.
pub enum Running {
    Task(JoinHandle<()>),
    Thread(std::thread::JoinHandle<()>),
}

impl Display {
    pub async fn open(spec: &spec::Display) -> Result<Self> {
        let named = |panel: Panel| (panel.name().to_owned(), Device::Panel(panel));
        let (name, device) = match &spec.kind {
            DisplayKind::Web(address) => {
                spec.access.resolve(address)?;
                let (token, identity) = (spec.access.token()?, spec.access.identity()?);
                let server = ctxd_web::Server::bind(address, token, identity).await?;
                spec.access.allow(server.address())?;
                (format!("web:{}", server.address()), Device::Web(server))
            }
            DisplayKind::Png(path) => {
                (format!("png:{}", path.display()), Device::Png(path.clone()))
            }
            DisplayKind::Local(target, touch) => {
                (target.to_string(), Device::Local(LocalDisplay::open(target, touch)?))
            }
            DisplayKind::Panel(kind, address) => {
                named(Panel::open(kind, address.clone(), spec.panel.clone())?)
            }
            DisplayKind::Auto => named(Panel::auto(spec.panel.clone())?),
        };
        let mut options = spec.options;
        if let Device::Panel(panel) = &device {
            options.brightness = options.brightness.or_else(|| panel.default_brightness());
        }
        Ok(Self { name, options, device })
    }

    /// The screen size that would fill it, if it has a size of its own.
    pub async fn size(&mut self) -> Option<Size> {
        let size = match &mut self.device {
            Device::Web(_) | Device::Png(_) => return None,
            Device::Local(device) => device.size(),
            Device::Panel(panel) => panel_size(panel).await?,
        };
        Some(self.options.rotation.size(size))
    }

    /// Where to open it, if it is a web display.
    pub fn page(&self) -> Option<Usage> {
        match &self.device {
            Device::Web(server) => Some(Usage::browser(server.scheme(), server.address())),
            Device::Png(_) | Device::Local(_) | Device::Panel(_) => None,
        }
    }

    pub async fn start(self, hub: &Arc<Hub>) -> Result<Running> {
        let feed = hub.subscribe(self.options);
        tokio::spawn(run_idle_timer(Arc::clone(hub), self.options));
        Ok(match self.device {
            Device::Web(server) => {
                let (scheme, address) = (server.scheme(), server.address());
                info!(%scheme, %address, "watch the screen at {{scheme}}://{{address}}");
                Running::Task(tokio::spawn(server.run(feed).instrument(log_span(&self.name))))
            }
            // This writes the first picture.
            Device::Png(path) => {
                Running::Thread(spawn_blocking(move || png::start(&path, feed)).await??)
            }
            Device::Local(device) => Running::Thread(device.start(feed)?),
            Device::Panel(panel) => Running::Thread(panel.start(feed)),
        })
    }
}

/// Waits without blocking, since a sleeping screen may take many seconds to give its size.
async fn panel_size(panel: &mut Panel) -> Option<Size> {
    const CHECK_INTERVAL: Duration = Duration::from_millis(5);
    loop {
        match panel.size() {
            Poll::Ready(size) => return size,
            Poll::Pending => tokio::time::sleep(CHECK_INTERVAL).await,
        }
    }
}

/// Tells a display when its `dim-after=` or `off-after=` has passed.
async fn run_idle_timer(hub: Arc<Hub>, options: Options) {
    // A display that comes late starts lit.
    hub.restart_idle_time();
    while let Some(delay) = hub.check_idle(&options) {
        tokio::time::sleep(delay).await;
    }
}

impl Running {
    pub async fn finished(self) {
        match self {
            Self::Task(task) => drop(task.await),
            Self::Thread(thread) => drop(spawn_blocking(|| thread.join()).await),
        }
    }
}
