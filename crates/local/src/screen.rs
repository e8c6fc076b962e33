//! Keeps a device's picture, backlight and power up to date.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ctxd_display::Feed;
use ctxd_pixels::{Bitmap, Damage, Size};

use crate::backlight::Backlight;
use crate::cursor::Cursor;
use crate::device::{Device, Output};
use crate::mapping::{Appearance, Mapping};

pub struct Screen {
    path: PathBuf,
    device: Box<dyn Device>,
    /// `None` while the device is gone or another console is in front.
    open: Option<Open>,
    pub backlight: Option<Backlight>,
}

struct Open {
    output: Box<dyn Output>,
    mapping: Mapping,
    /// Whether `off-after=` has switched the screen off. `None` is unknown.
    is_off: Option<bool>,
}

impl Screen {
    pub fn new(path: &Path, device: Box<dyn Device>) -> Self {
        Self { path: path.into(), device, open: None, backlight: None }
    }

    /// The device's size, while it is open.
    pub fn size(&self) -> Option<Size> {
        self.open.as_ref().map(|open| open.mapping.geometry().size)
    }

    pub fn has_console(&self) -> bool {
        self.device.has_console()
    }

    /// Opens the device, unless it is open and unchanged.
    pub fn open(&mut self) -> Result<()> {
        // The mode may have changed, or the real driver taken over from the firmware's at boot.
        self.open.take_if(|open| !open.output.is_current());
        if self.open.is_none() {
            let (output, mapping) = self.device.open().context("cannot use it")?;
            output.restore();
            self.open = Some(Open { output, mapping, is_off: None });
            self.backlight = self.backlight.take().or_else(|| Backlight::of(&self.path));
        }
        Ok(())
    }

    /// Has the next [`Self::draw`] start afresh, since the console has drawn on the screen.
    pub fn invalidate(&mut self) {
        if let Some(open) = &mut self.open {
            open.output.restore();
            open.mapping.invalidate();
            open.is_off = None;
        }
    }

    /// Shows the newest picture, if the device is open.
    pub fn draw(&mut self, feed: &mut Feed, cursor: Option<Cursor>) -> Result<()> {
        let Some(open) = &mut self.open else { return Ok(()) };
        let is_off = feed.idle_percent() == 0;
        let was_off = open.is_off.replace(is_off);
        let must_switch = was_off != Some(is_off);
        if must_switch && !is_off {
            open.output.set_power(true);
        }
        let brightness = match &mut self.backlight {
            Some(backlight) => backlight.set(feed.brightness_or(backlight.initial_percent())),
            None => feed.brightness(),
        };
        let appearance = Appearance { brightness, dither: feed.options().dither, cursor };
        let changed = feed.refresh();
        let damage = open.mapping.draw(feed.picture(), &changed, appearance);
        if let Err(error) = open.output.flush(&damage) {
            self.open = None;
            return Err(error).context("cannot update it");
        }
        if must_switch && is_off {
            open.output.set_power(false);
        } else if must_switch && was_off == Some(true) {
            feed.note_lit();
        }
        Ok(())
    }

    /// Leaves the screen lit, for another console.
    pub fn yield_to_console(&mut self) {
        if let Some(Open { output, is_off: Some(true), .. }) = self.open.take() {
            output.set_power(true);
        }
        if let Some(backlight) = &mut self.backlight {
            backlight.set(backlight.initial_percent());
        }
    }

    /// Closes the device, and gives whether it was open.
    pub fn close(&mut self) -> bool {
        self.open.take().is_some()
    }

    /// Leaves the screen black, and off if the driver can.
    pub fn switch_off(&mut self) {
        if let Ok((output, mut mapping)) = self.device.open() {
            let nothing = Bitmap::new(Size::new(1, 1));
            let all = mapping.draw(&nothing, &Damage::none(nothing.size()), Appearance::default());
            let _ = output.flush(&all);
        }
        self.device.power_down();
        if let Some(backlight) = &mut self.backlight {
            backlight.set(0);
        }
    }
}
