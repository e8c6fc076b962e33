//! Screens that take rectangles of RGB565, confirm nothing, and can turn the picture themselves.
//!
//! Such a screen counts a bitmap's bytes, and nothing else ends one. So bitmaps are kept small: that
//! bounds the filler which ends one that a killed ctxd left open.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::PixelFormat;

use crate::panel::cover::{bands, cover};
use crate::panel::driver::{Driver, Event, Glass, Heard, Outbox, Patience};
use crate::panel::mirror::Mirror;

/// The usual unit of every such model.
pub const PORTRAIT: Size = Size::new(320, 480);

/// How long the first two greetings are given, and later ones.
const FIRST_WAITS: Duration = Duration::from_millis(300);
const LATER_WAITS: Duration = Duration::from_secs(2);

/// What differs between the models.
pub trait Protocol: Send {
    /// The time that beginning a bitmap takes, in pixels.
    const OVERHEAD: usize;
    /// The most pixels in one bitmap.
    const LARGEST: usize;
    /// What a device is that does not answer its greeting, if some never do.
    const SILENT: Option<Glass> = None;

    /// Asks what the device is. It has ignored `attempts` greetings.
    fn greet(&self, attempts: u32, out: &mut Outbox);

    /// What the device is, in portrait, if its answer is complete.
    fn recognise(&mut self, heard: &Heard) -> Option<Glass>;

    /// Sets the device up to have this size, which may be its own turned.
    fn set_up(&mut self, size: Size, out: &mut Outbox);

    fn set_brightness(&self, percent: u8, out: &mut Outbox);

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut Outbox);
}

pub const fn glass(size: Size, dims: bool) -> Glass {
    Glass { size, format: PixelFormat::Rgb565, dims }
}

/// Left, top, right and bottom, all inside the area.
pub fn corners(area: Area) -> [u16; 4] {
    [area.left, area.top, area.right - 1, area.bottom - 1].map(|edge| edge as u16)
}

pub fn is_landscape(size: Size) -> bool {
    size.width > size.height
}

pub struct Bitmaps<P> {
    protocol: P,
    glass: Option<Glass>,
    /// Present until the device has answered.
    heard: Option<Heard>,
    attempts: u32,
    patience: Patience,
    plan: VecDeque<Area>,
}

impl<P: Protocol> Bitmaps<P> {
    pub fn new(protocol: P) -> Self {
        let (heard, patience) = (Some(Heard::default()), Patience::default());
        Self { protocol, glass: None, heard, attempts: 0, patience, plan: VecDeque::new() }
    }

    fn found(&mut self, glass: Glass, out: &mut Outbox) {
        if self.glass.replace(glass) != Some(glass) {
            self.plan.clear();
            out.tell(Event::Found(glass));
        }
    }
}

impl<P: Protocol> Driver for Bitmaps<P> {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut Outbox) {
        let Some(heard) = &mut self.heard else { return };
        heard.add(bytes.iter().copied());
        if let Some(glass) = self.protocol.recognise(heard) {
            self.heard = None;
            self.found(glass, out);
        }
    }

    fn tend(&mut self, now: Duration, out: &mut Outbox) -> Option<Duration> {
        if self.glass.is_some() {
            return None;
        }
        let end = self.patience.end(now);
        match P::SILENT {
            _ if end.is_some() => {}
            Some(glass) if self.attempts > 0 => self.found(glass, out),
            _ => {
                self.protocol.greet(self.attempts, out);
                out.drain();
                self.patience =
                    Patience::new(if self.attempts < 2 { FIRST_WAITS } else { LATER_WAITS });
                self.attempts = self.attempts.saturating_add(1);
            }
        }
        end
    }

    fn prepare(&mut self, picture: Size, out: &mut Outbox) -> Size {
        let own = self.glass.map_or(PORTRAIT, |glass| glass.size);
        let size = if is_landscape(picture) { Size::new(own.height, own.width) } else { own };
        self.protocol.set_up(size, out);
        size
    }

    fn set_brightness(&mut self, percent: u8, out: &mut Outbox) {
        self.protocol.set_brightness(percent, out);
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        let areas = cover(mirror.changes(), P::OVERHEAD).into_iter();
        self.plan = areas.flat_map(|area| bands(area, P::LARGEST / area.width())).collect();
    }

    fn has_plan(&self) -> bool {
        !self.plan.is_empty()
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut Outbox) {
        let area = mirror.wrong_within(self.plan.pop_front().unwrap_or_default());
        if !area.is_empty() {
            let pixels = mirror.indices(area).map(|at| mirror.wanted[at] as u16);
            self.protocol.bitmap(area, pixels, out);
            mirror.mark_sent(area);
        }
    }
}
