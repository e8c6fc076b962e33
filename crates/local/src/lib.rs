//! Displays that the kernel drives: `fbdev:` and `drm:`, with their input devices and text console.
//!
//! One thread serves each display. It draws on a `Screen` while its `Console` is in front, and passes
//! on what its `InputDevices` report.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod backlight;
mod console;
mod cursor;
mod device;
mod drm;
mod evdev;
mod event_loop;
mod fbdev;
mod geometry;
mod mapping;
mod screen;

use std::fmt;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
pub use console::restrict_tty_capability;
use ctxd_display::{Feed, log_span};
use ctxd_pixels::Size;
use device::Device;
pub use evdev::Touch;
use event_loop::EventLoop;
use screen::Screen;

/// The device that a local display draws on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A framebuffer device, such as `/dev/fb0`.
    Fbdev(PathBuf),
    /// A DRM card.
    Drm {
        /// Such as `/dev/dri/card0`.
        path: PathBuf,
        /// Such as `HDMI-A-1`. `None` is the first that has a screen.
        connector: Option<String>,
    },
}

impl Target {
    fn path(&self) -> &Path {
        match self {
            Self::Fbdev(path) | Self::Drm { path, .. } => path,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let kind = match self {
            Self::Fbdev(_) => "fbdev",
            Self::Drm { .. } => "drm",
        };
        write!(formatter, "{kind}:{}", self.path().display())
    }
}

/// A local display that ctxd can draw on.
pub struct LocalDisplay {
    target: Target,
    device: Box<dyn Device>,
    size: Size,
    touch: Touch,
}

impl LocalDisplay {
    /// Checks that ctxd can draw on the device, and draws nothing yet.
    pub fn open(target: &Target, touch: &Touch) -> Result<Self> {
        let device: Box<dyn Device> = match target {
            Target::Fbdev(path) => Box::new(fbdev::Framebuffer::new(path)),
            Target::Drm { path, connector } => Box::new(drm::Card::new(path, connector.clone())),
        };
        let size = device.probe().with_context(|| format!("cannot use {target}"))?;
        touch.check()?;
        Ok(Self { target: target.clone(), device, size, touch: touch.clone() })
    }

    /// The device's own size, before any rotation.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Follows the feed on a thread that ends after the feed stops.
    pub fn start(self, feed: Feed) -> Result<JoinHandle<()>> {
        let span = log_span(&self.target.to_string());
        let screen = Screen::new(self.target.path(), self.device);
        let event_loop = EventLoop::new(feed, screen, self.touch)?;
        let run = move || span.in_scope(|| event_loop.run());
        Ok(thread::Builder::new().name("local".into()).spawn(run)?)
    }
}
