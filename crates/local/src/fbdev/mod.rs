//! A Linux framebuffer device.

mod kernel;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use ctxd_pixels::{Damage, Size};

use crate::device::{Device, Output, open_file};
use crate::geometry::Geometry;
use crate::mapping::Mapping;

/// Reads a device's geometry. Tests supply one that works on an ordinary file.
type ReadGeometry = Arc<dyn Fn(&File) -> io::Result<Geometry> + Send + Sync>;

/// A device such as `/dev/fb0`.
pub struct Framebuffer {
    path: PathBuf,
    read_geometry: ReadGeometry,
}

impl Framebuffer {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), read_geometry: Arc::new(kernel::geometry) }
    }

    fn file(&self) -> io::Result<File> {
        open_file(&self.path, || "/proc/fb lists the framebuffers".into())
    }
}

impl Device for Framebuffer {
    fn probe(&self) -> Result<Size> {
        Ok(self.open()?.1.geometry().size)
    }

    fn open(&self) -> Result<(Box<dyn Output>, Mapping)> {
        let file = self.file()?;
        let geometry = (self.read_geometry)(&file)
            .context("it is not a framebuffer device such as /dev/fb0")?;
        let mapping = Mapping::new(&file, 0, geometry)?;
        let read_geometry = Arc::clone(&self.read_geometry);
        Ok((Box::new(OpenFramebuffer { file, geometry, read_geometry }), mapping))
    }

    fn has_console(&self) -> bool {
        let is_shown = |file: File| {
            let number = rustix::fs::minor(file.metadata()?.rdev());
            // A console that has not yet been shown will come up on the first framebuffer.
            Ok(kernel::console_framebuffer(&file)?.unwrap_or(0) == number)
        };
        self.file().and_then(is_shown).unwrap_or(false)
    }

    fn power_down(&self) {
        let _ = self.file().and_then(|file| kernel::set_power(&file, false));
    }
}

struct OpenFramebuffer {
    file: File,
    geometry: Geometry,
    read_geometry: ReadGeometry,
}

impl Output for OpenFramebuffer {
    fn is_current(&mut self) -> bool {
        (self.read_geometry)(&self.file).is_ok_and(|now| now == self.geometry)
    }

    fn restore(&self) {
        let _ = kernel::reapply_mode(&self.file);
    }

    fn flush(&self, _: &Damage) -> io::Result<()> {
        Ok(())
    }

    fn set_power(&self, on: bool) {
        let _ = kernel::set_power(&self.file, on);
    }
}
