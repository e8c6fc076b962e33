//! Screens that take rectangles of RGB565 and confirm nothing.
//!
//! A bitmap ends only when the screen has counted all its bytes. If ctxd is killed within one, the
//! next run must complete it with filler. Bitmaps are kept small so that little filler is needed.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};

use crate::Rotation;
use crate::panel::driver::{
    Driver, DriverOutput, Event, PanelInfo, RxBuffer, Timeout, fit_by_turning,
};
use crate::panel::mirror::Mirror;
use crate::panel::rectangles::{merge_into_rectangles, split_rows};

/// The commonest size of all these screens.
pub const PORTRAIT: Size = Size::new(320, 480);

const HELLO_TIMEOUT: Duration = Duration::from_secs(1);

/// What differs between the models. A screen that answers nothing needs only [`Self::assume`],
/// [`Self::end_cut_bitmap`] and [`Self::bitmap`].
pub trait BitmapProtocol: Send {
    /// What starting a bitmap costs, as the number of pixels that could be sent in that time.
    const OVERHEAD_PIXELS: usize;
    /// The most pixels in one bitmap.
    const MAX_PIXELS: usize;
    /// Whether a portrait device has a landscape mode. If not, the host turns a wide picture.
    const TURNS_ITSELF: bool = false;
    /// Whether an unanswered hello shows that a bitmap is open. If not, one is ended at every start.
    const ANSWERS_HELLO: bool = false;

    /// Ends a bitmap that may have been left open, with bytes that do no harm if none was.
    fn end_cut_bitmap(&self, out: &mut DriverOutput);

    /// Asks what the device is.
    fn send_hello(&self, _out: &mut DriverOutput) {}

    /// What the device is, before any turning, if its answer is complete.
    fn parse_hello(&mut self, _received: &RxBuffer) -> Option<PanelInfo> {
        None
    }

    /// What to take the device for, after so many hellos without a complete answer. This is first
    /// asked before any is sent.
    fn assume(&mut self, _hellos: u32, _received: &RxBuffer) -> Option<PanelInfo> {
        None
    }

    /// Sets the device up to show a picture of this size: its own, or that turned.
    fn set_up(&mut self, _size: Size, _out: &mut DriverOutput) {}

    /// Called only if the device [can dim](PanelInfo::can_dim).
    fn set_brightness(&self, _percent: u8, _out: &mut DriverOutput) {}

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
    hello_reply: Option<RxBuffer>,
    rotation: Rotation,
    hellos: u32,
    timeout: Timeout,
    plan: VecDeque<Area>,
}

impl<P: BitmapProtocol> BitmapDriver<P> {
    pub fn new(protocol: P) -> Self {
        Self {
            protocol,
            info: None,
            hello_reply: Some(RxBuffer::default()),
            rotation: Rotation::None,
            hellos: 0,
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
        let Some(received) = &mut self.hello_reply else { return };
        received.extend(bytes.iter().copied());
        if let Some(info) = self.protocol.parse_hello(received) {
            self.hello_reply = None;
            self.connect(info, out);
        }
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        if self.info.is_some() {
            return None;
        }
        if let Some(deadline) = self.timeout.deadline(now) {
            return Some(deadline);
        }
        let assumed =
            self.hello_reply.as_ref().and_then(|it| self.protocol.assume(self.hellos, it));
        let may_be_cut =
            if P::ANSWERS_HELLO { self.hellos == 1 && assumed.is_none() } else { self.hellos == 0 };
        if may_be_cut {
            self.protocol.end_cut_bitmap(out);
            out.drain();
        }
        if let Some(info) = assumed {
            self.connect(info, out);
        } else {
            self.protocol.send_hello(out);
            out.drain();
            self.timeout = Timeout::new(HELLO_TIMEOUT);
            self.hellos = self.hellos.saturating_add(1);
        }
        None
    }

    fn configure(&mut self, picture: Size, out: &mut DriverOutput) -> Size {
        let (size, rotation) =
            fit_by_turning(self.info.map_or(PORTRAIT, |info| info.size), picture);
        self.rotation = if P::TURNS_ITSELF { Rotation::None } else { rotation };
        self.protocol.set_up(size, out);
        size
    }

    fn rotation(&self) -> Rotation {
        self.rotation
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        self.protocol.set_brightness(percent, out);
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        let areas = merge_into_rectangles(mirror.changes(), P::OVERHEAD_PIXELS).into_iter();
        self.plan = areas.flat_map(|area| split_rows(area, P::MAX_PIXELS / area.width())).collect();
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
