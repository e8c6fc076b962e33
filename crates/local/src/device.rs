//! What framebuffer devices and DRM cards have in common.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::Result;
use ctxd_pixels::{Damage, Size};

use crate::mapping::Mapping;

/// A device that may or may not be there.
pub trait Device: Send {
    /// Checks that ctxd can draw on it, and gives its size. It changes nothing on the screen.
    fn probe(&self) -> Result<Size>;

    /// Opens it, and gives the memory that it shows.
    fn open(&self) -> Result<(Box<dyn Output>, Mapping)>;

    /// Whether the kernel shows its text consoles on this device.
    fn has_console(&self) -> bool;

    /// Turns the screen off after its [`Output`] has been closed, if the driver can.
    fn power_down(&self);
}

/// An open device. Dropping it and its mapping leaves the screen to others.
pub trait Output: Send {
    /// Whether the device is still there, in the mode that it was opened in.
    fn is_current(&mut self) -> bool;

    /// Has the device show ctxd's memory, after another program may have used the screen.
    fn restore(&self);

    /// Tells the driver which part of the memory has changed.
    fn flush(&self, damage: &Damage) -> io::Result<()>;

    /// Turns the screen on or off, if the driver can.
    fn set_power(&self, on: bool);
}

/// Opens a device file. `hint` tells the user where to find the right one.
///
/// An error keeps its kind, by which the daemon tells that the device may yet come.
pub fn open_file(path: &Path, hint: impl FnOnce() -> String) -> io::Result<File> {
    File::options().read(true).write(true).open(path).map_err(|error| {
        let advice = match error.kind() {
            ErrorKind::NotFound => format!("there is no such device; {}", hint()),
            ErrorKind::PermissionDenied => {
                "permission denied; run `sudo usermod -aG video $USER` and log in again".into()
            }
            _ => return error,
        };
        io::Error::new(error.kind(), advice)
    })
}
