//! A DRM card, driven with one dumb buffer and told which rectangles of it change.

mod connector;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use connector::Connector;
use ctxd_pixels::{Area, Damage, Size};
use drm_ffi::{DRM_CAP_DUMB_PREFERRED_DEPTH, DRM_MODE_FB_DIRTY_MAX_CLIPS, drm_clip_rect, mode};
use rustix::io::Errno;

use crate::device::{Device, Output, open_file};
use crate::fbdev::Framebuffer;
use crate::geometry::{Channel, Geometry};
use crate::mapping::Mapping;

const SYSFS: &str = "/sys/class/drm";

/// A layout of pixels, as DRM's legacy interface names it.
struct Format {
    bits_per_pixel: u32,
    depth: u32,
    colours: [Channel; 3],
}

const XRGB8888: Format = Format {
    bits_per_pixel: 32,
    depth: 24,
    colours: [Channel::new(16, 8), Channel::new(8, 8), Channel::new(0, 8)],
};
const RGB565: Format = Format {
    bits_per_pixel: 16,
    depth: 16,
    colours: [Channel::new(11, 5), Channel::new(5, 6), Channel::new(0, 5)],
};

/// A device such as `/dev/dri/card0`.
pub struct Card {
    path: PathBuf,
    connector: Option<String>,
}

impl Card {
    pub fn new(path: &Path, connector: Option<String>) -> Self {
        Self { path: path.into(), connector }
    }

    /// Opens the card as its master, who alone may set a mode, and finds its screen.
    fn acquire(&self) -> Result<(File, Connector)> {
        let file = open_file(&self.path, cards_with_screens)?;
        let connectors = connector::list(&file).with_context(|| {
            format!("it is not a DRM card with outputs; {}", cards_with_screens())
        })?;
        if drm_ffi::auth::acquire_master(file.as_fd()).is_err() {
            let advice = "another program is using it, such as a desktop; \
                          start ctxd from a text console, which Ctrl+Alt+F3 gives";
            return Err(io::Error::new(ErrorKind::ResourceBusy, advice).into());
        }
        let connector = connector::choose(connectors, self.connector.as_deref())?;
        Ok((file, connector))
    }

    /// The framebuffer device through which the kernel shows consoles on this card.
    fn framebuffer(&self) -> Option<Framebuffer> {
        let name = self.path.canonicalize().ok()?.file_name()?.to_owned();
        let folder = Path::new(SYSFS).join(name).join("device/graphics");
        let entry = fs::read_dir(folder).ok()?.next()?.ok()?;
        Some(Framebuffer::new(&Path::new("/dev").join(entry.file_name())))
    }
}

impl Device for Card {
    fn probe(&self) -> Result<Size> {
        Ok(self.acquire()?.1.size())
    }

    fn open(&self) -> Result<(Box<dyn Output>, Mapping)> {
        let (file, connector) = self.acquire()?;
        let preferred = drm_ffi::get_capability(file.as_fd(), DRM_CAP_DUMB_PREFERRED_DEPTH.into());
        let prefers_16 = preferred.is_ok_and(|depth| depth.value == 16);
        let (first, second) = if prefers_16 { (RGB565, XRGB8888) } else { (XRGB8888, RGB565) };
        let (buffer, mapping) = create_buffer(&file, connector.size(), &first)
            .or_else(|_| create_buffer(&file, connector.size(), &second))
            .context("it has no buffer that ctxd can draw in")?;
        let crtc = connector
            .show(&file, buffer)
            .with_context(|| format!("it refused {} on {}", connector.size(), connector.name))?;
        let connections = connector::connections(&file)?;
        let wanted = self.connector.clone();
        Ok((Box::new(OpenCard { file, wanted, connector, connections, crtc, buffer }), mapping))
    }

    fn has_console(&self) -> bool {
        match self.framebuffer() {
            Some(framebuffer) => framebuffer.has_console(),
            // The console is shown nowhere, but would still take the keys.
            None => !Path::new("/sys/class/graphics/fb0").exists(),
        }
    }

    fn power_down(&self) {
        if let Some(framebuffer) = self.framebuffer() {
            framebuffer.power_down();
        }
    }
}

/// The kernel frees the buffer when the file and the mapping are closed.
struct OpenCard {
    file: File,
    /// The connector that the user named.
    wanted: Option<String>,
    connector: Connector,
    /// As last seen.
    connections: Vec<u32>,
    crtc: u32,
    buffer: u32,
}

impl OpenCard {
    /// Whether a screen has been plugged in that needs another connector or mode.
    fn must_move(&mut self) -> io::Result<bool> {
        let connections = connector::connections(&self.file)?;
        if std::mem::replace(&mut self.connections, connections) == self.connections {
            return Ok(false);
        }
        let connectors = connector::list(&self.file)?;
        let best = connector::choose(connectors.clone(), Some(&self.connector.name))
            .or_else(|_| connector::choose(connectors, self.wanted.as_deref()));
        // With no screen at all, nothing changes: some monitors seem unplugged while they sleep.
        Ok(best.is_ok_and(|best| !best.has_same_mode(&self.connector)))
    }
}

impl Output for OpenCard {
    fn is_current(&mut self) -> bool {
        mode::get_crtc(self.file.as_fd(), self.crtc).is_ok_and(|crtc| crtc.fb_id == self.buffer)
            && matches!(self.must_move(), Ok(false))
    }

    /// Nothing else can use the screen while ctxd is the card's master.
    fn restore(&self) {}

    fn flush(&self, damage: &Damage) -> io::Result<()> {
        if damage.is_empty() {
            return Ok(());
        }
        let clip = |area: Area| drm_clip_rect {
            x1: area.left as u16,
            y1: area.top as u16,
            x2: area.right as u16,
            y2: area.bottom as u16,
        };
        let clips: Vec<_> = dirty_rectangles(damage).into_iter().map(clip).collect();
        match mode::dirty_fb(self.file.as_fd(), self.buffer, &clips) {
            // A card that scans the buffer out by itself does not need to be told.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::NOSYS) => Ok(()),
            outcome => outcome.map(drop),
        }
    }

    fn set_power(&self, on: bool) {
        let _ = self.connector.set_power(&self.file, on);
    }
}

/// Gives the ID and the memory of a new, black buffer.
fn create_buffer(file: &File, size: Size, format: &Format) -> Result<(u32, Mapping)> {
    let (fd, Size { width, height }) = (file.as_fd(), size);
    let &Format { bits_per_pixel, depth, colours } = format;
    let dumb = mode::dumbbuffer::create(fd, width, height, bits_per_pixel, 0)?;
    let buffer = mode::add_fb(fd, width, height, dumb.pitch, bits_per_pixel, depth, dumb.handle)?;
    let offset = mode::dumbbuffer::map(fd, dumb.handle, 0, 0)?.offset;
    let geometry = Geometry {
        size,
        x_offset: 0,
        y_offset: 0,
        bits_per_pixel,
        stride: dumb.pitch,
        memory: dumb.size.try_into()?,
        colours,
        alpha: Channel::default(),
    };
    Ok((buffer.fb_id, Mapping::new(file, offset, geometry)?))
}

/// Covers `damage` with no more rectangles than the kernel takes.
fn dirty_rectangles(damage: &Damage) -> Vec<Area> {
    let mut rectangles: Vec<Area> = Vec::new();
    for run in damage.areas() {
        let is_above = |it: &&mut Area| it.bottom == run.top && it.columns() == run.columns();
        match rectangles.iter_mut().find(is_above) {
            Some(above) => above.bottom = run.bottom,
            None => rectangles.push(run),
        }
        if rectangles.len() > DRM_MODE_FB_DIRTY_MAX_CLIPS as usize {
            return vec![damage.bounds()];
        }
    }
    rectangles
}

/// Advice for a user who named the wrong card. A Raspberry Pi's first card often only renders.
fn cards_with_screens() -> String {
    let entries = fs::read_dir(SYSFS).into_iter().flatten().flatten();
    let card_if_connected = |entry: fs::DirEntry| {
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let name = entry.file_name().into_string().ok()?;
        let (card, _connector) = name.split_once('-')?;
        (status.trim() == "connected").then(|| format!("drm:/dev/dri/{card}"))
    };
    let mut cards: Vec<_> = entries.filter_map(card_if_connected).collect();
    cards.sort();
    cards.dedup();
    match cards.is_empty() {
        true => "no card in /dev/dri has a screen".into(),
        false => format!("try {}", cards.join(" or ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_becomes_few_rectangles_within_the_screen() {
        let mut damage = Damage::none(Size::new(100, 70));
        damage.add(Area::new(1, 1, 20, 40));
        damage.add(Area::new(90, 20, 100, 70));
        assert_eq!(
            dirty_rectangles(&damage),
            [Area::new(0, 0, 32, 48), Area::new(80, 16, 100, 70)]
        );
    }

    #[test]
    fn more_rectangles_than_the_kernel_takes_become_one() {
        let mut damage = Damage::none(Size::new(1024, 1024));
        for (x, y) in (0..16).flat_map(|y| (0..16).map(move |x| (x * 32, y * 32))) {
            damage.add(Area::new(x, y, x + 1, y + 1));
        }
        assert_eq!(dirty_rectangles(&damage).len(), 256);
        damage.add(Area::new(600, 600, 601, 601));
        assert_eq!(dirty_rectangles(&damage), [Area::new(0, 0, 608, 608)]);
    }

    #[test]
    fn what_is_no_card_is_refused_with_the_reason() {
        let refusal = |path| format!("{:#}", Card::new(Path::new(path), None).probe().unwrap_err());
        assert!(refusal("/dev/null").contains("not a DRM card"));
        assert!(refusal("/dev/dri/absent").contains("no such device"));
    }
}
