//! A Linux framebuffer device.

mod geometry;
mod kernel;
mod mapping;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use ctxd_pixels::{Damage, Size};

use self::geometry::Geometry;
use self::mapping::Mapping;
use super::backlight::Backlight;
use super::retry::Retry;
use super::{Feed, OnExit, log_span};

/// Reads a device's geometry. Tests supply one that works on an ordinary file.
type Probe = Box<dyn Fn(&File) -> io::Result<Geometry> + Send>;

/// A framebuffer device that ctxd can draw on, such as `/dev/fb0`.
pub struct Framebuffer {
    path: PathBuf,
    probe: Probe,
    size: Size,
    /// `None` until the first frame, and while the device is gone.
    open: Option<(File, Mapping)>,
    backlight: Option<Backlight>,
    /// Whether `off-after=` has switched the screen off.
    is_off: bool,
}

impl Framebuffer {
    /// Checks that ctxd can draw on the device, and draws nothing yet.
    pub fn open(path: &Path) -> Result<Self> {
        Self::with_probe(path, Box::new(kernel::geometry))
    }

    fn with_probe(path: &Path, probe: Probe) -> Result<Self> {
        let (_, mapping) =
            attach(path, &probe).with_context(|| format!("cannot use fbdev:{}", path.display()))?;
        Ok(Self {
            path: path.into(),
            probe,
            size: mapping.geometry().size,
            open: None,
            backlight: None,
            is_off: false,
        })
    }

    /// The device's own size, before any rotation.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Follows the feed on a thread that ends after the feed stops.
    pub fn start(self, feed: Feed) -> Result<JoinHandle<()>> {
        let span = log_span(&format!("fbdev:{}", self.path.display()));
        let run = move || span.in_scope(|| self.follow(feed));
        Ok(thread::Builder::new().name("fbdev".into()).spawn(run)?)
    }

    fn follow(mut self, mut feed: Feed) {
        let mut retry = Retry::new(&feed);
        while !feed.is_stopping() {
            retry.record(self.update(&mut feed));
            retry.wait();
        }
        if let Err(error) = self.update(&mut feed) {
            tracing::warn!(error = %format_args!("{error:#}"), "{{error}}");
        }
        if let (OnExit::Off, Some((file, mapping))) = (feed.options().on_exit, &mut self.open) {
            mapping.clear();
            if let Some(backlight) = &mut self.backlight {
                backlight.set(0);
            }
            let _ = kernel::set_power(file, false);
        }
    }

    fn update(&mut self, feed: &mut Feed) -> Result<()> {
        let mut damage = feed.refresh();
        // The mode may have changed, or the real driver taken over from the firmware's at boot.
        let unchanged = |(file, mapping): &(File, Mapping)| {
            (self.probe)(file).is_ok_and(|now| now == mapping.geometry())
        };
        let (file, mapping) = match self.open.take().filter(unchanged) {
            Some(open) => self.open.insert(open),
            None => {
                let (file, mut mapping) =
                    attach(&self.path, &self.probe).context("cannot use it")?;
                let _ = kernel::set_power(&file, true);
                self.is_off = false;
                self.backlight = self.backlight.take().or_else(|| Backlight::of(&self.path));
                mapping.clear();
                damage = Damage::all(damage.size());
                self.open.insert((file, mapping))
            }
        };
        let percent = match &mut self.backlight {
            Some(backlight) => backlight.set(feed.brightness_or(backlight.initial_percent())),
            None => feed.brightness(),
        };
        mapping.draw(feed.picture(), damage, percent, feed.options().dither);
        let is_off = feed.idle_percent() == 0;
        if std::mem::replace(&mut self.is_off, is_off) != is_off {
            let _ = kernel::set_power(file, !is_off);
        }
        Ok(())
    }
}

fn attach(path: &Path, probe: &Probe) -> Result<(File, Mapping)> {
    let file = File::options().read(true).write(true).open(path).map_err(explain)?;
    let geometry = probe(&file).context("it is not a framebuffer device such as /dev/fb0")?;
    let mapping = Mapping::new(&file, geometry)?;
    Ok((file, mapping))
}

/// Keeps the error's kind, by which the daemon tells that the device may yet come.
fn explain(error: io::Error) -> io::Error {
    let advice = match error.kind() {
        ErrorKind::NotFound => "there is no such device; /proc/fb lists the framebuffers",
        ErrorKind::PermissionDenied => {
            "permission denied; run `sudo usermod -aG video $USER` and log in again"
        }
        _ => return error,
    };
    io::Error::new(error.kind(), advice)
}
