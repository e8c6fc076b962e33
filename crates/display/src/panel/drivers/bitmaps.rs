//! Screens that take rectangles of RGB565, confirm nothing, and can turn the picture themselves.
//!
//! A bitmap ends only when the screen has counted all its bytes. If ctxd is killed within one, the
//! next run must complete it with filler. Bitmaps are kept small so that little filler is needed.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};

use crate::panel::cover::{bands, cover};
use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo, RxBuffer, Timeout};
use crate::panel::mirror::Mirror;

/// The commonest size of all these screens.
pub const PORTRAIT: Size = Size::new(320, 480);

/// How long to wait for the reply to each of the first two hellos, and to later ones.
const FIRST_HELLO_TIMEOUT: Duration = Duration::from_millis(300);
const LATER_HELLO_TIMEOUT: Duration = Duration::from_secs(2);

/// What differs between the models.
pub trait BitmapProtocol: Send {
    /// What starting a bitmap costs, as the number of pixels that could be sent in that time.
    const OVERHEAD_PIXELS: usize;
    /// The most pixels in one bitmap.
    const MAX_PIXELS: usize;
    /// What to assume of a device that does not answer hello. `None` if all units answer.
    const SILENT: Option<PanelInfo> = None;

    /// Asks what the device is. `attempts` hellos have gone unanswered.
    fn send_hello(&self, attempts: u32, out: &mut DriverOutput);

    /// What the device is, in portrait, if its answer is complete.
    fn parse_hello(&mut self, received: &RxBuffer) -> Option<PanelInfo>;

    /// Sets the device up to have this size, which is its own, in portrait or landscape.
    fn set_up(&mut self, size: Size, out: &mut DriverOutput);

    fn set_brightness(&self, percent: u8, out: &mut DriverOutput);

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut DriverOutput);
}

/// Left, top, right and bottom, all inside the area.
pub fn corners(area: Area) -> [u16; 4] {
    [area.left, area.top, area.right - 1, area.bottom - 1].map(|edge| edge as u16)
}

pub fn is_landscape(size: Size) -> bool {
    size.width > size.height
}

pub struct BitmapDriver<P> {
    protocol: P,
    info: Option<PanelInfo>,
    /// `None` once the device has answered.
    received: Option<RxBuffer>,
    attempts: u32,
    timeout: Timeout,
    plan: VecDeque<Area>,
}

impl<P: BitmapProtocol> BitmapDriver<P> {
    pub fn new(protocol: P) -> Self {
        Self {
            protocol,
            info: None,
            received: Some(RxBuffer::default()),
            attempts: 0,
            timeout: Timeout::default(),
            plan: VecDeque::new(),
        }
    }

    fn connect(&mut self, info: PanelInfo, out: &mut DriverOutput) {
        if self.info.replace(info) != Some(info) {
            self.plan.clear();
            out.emit(Event::Connected(info));
        }
    }
}

impl<P: BitmapProtocol> Driver for BitmapDriver<P> {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut DriverOutput) {
        let Some(received) = &mut self.received else { return };
        received.extend(bytes.iter().copied());
        if let Some(info) = self.protocol.parse_hello(received) {
            self.received = None;
            self.connect(info, out);
        }
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        if self.info.is_some() {
            return None;
        }
        let end = self.timeout.deadline(now);
        match P::SILENT {
            _ if end.is_some() => {}
            Some(info) if self.attempts > 0 => self.connect(info, out),
            _ => {
                self.protocol.send_hello(self.attempts, out);
                out.drain();
                self.timeout = Timeout::new(if self.attempts < 2 {
                    FIRST_HELLO_TIMEOUT
                } else {
                    LATER_HELLO_TIMEOUT
                });
                self.attempts = self.attempts.saturating_add(1);
            }
        }
        end
    }

    fn configure(&mut self, picture: Size, out: &mut DriverOutput) -> Size {
        let own = self.info.map_or(PORTRAIT, |info| info.size);
        let size = if is_landscape(picture) { Size::new(own.height, own.width) } else { own };
        self.protocol.set_up(size, out);
        size
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        self.protocol.set_brightness(percent, out);
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        let areas = cover(mirror.changes(), P::OVERHEAD_PIXELS).into_iter();
        self.plan = areas.flat_map(|area| bands(area, P::MAX_PIXELS / area.width())).collect();
    }

    fn has_plan(&self) -> bool {
        !self.plan.is_empty()
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput) {
        let area = mirror.stale_bounds(self.plan.pop_front().unwrap_or_default());
        if !area.is_empty() {
            let pixels = mirror.indices(area).map(|at| mirror.wanted[at] as u16);
            self.protocol.bitmap(area, pixels, out);
            mirror.mark_sent(area);
        }
    }
}
