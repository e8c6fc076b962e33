//! What every panel's protocol has in common. A driver does no I/O and reads no clock.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::{Input, PixelFormat};

use super::mirror::Mirror;

/// Something for the port to do, once the step before it is complete.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    /// One `write`, which on USB begins a transfer.
    Write(Vec<u8>),
    /// Wait until the kernel has sent everything.
    Drain,
    Pause(Duration),
    Baud(u32),
    /// Wait for the device, for the screen, or until this time.
    Idle(Option<Duration>),
    /// ctxd is ending, and the device has been left in order.
    Done,
}

/// A device that has answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glass {
    pub size: Size,
    pub format: PixelFormat,
    /// Whether it has a backlight that can be set. If not, the pixels are darkened.
    pub dims: bool,
}

pub enum Event {
    /// Nothing is known of its picture or settings.
    Found(Glass),
    Lost,
    /// It answers, but cannot be driven, for this reason.
    Unusable(String),
    /// It may not show what was sent for this area.
    Doubt(Area),
    Input(Input),
}

#[derive(Default)]
pub struct Outbox {
    pub steps: VecDeque<Step>,
    pub events: Vec<Event>,
}

impl Outbox {
    pub fn write(&mut self, bytes: impl Into<Vec<u8>>) {
        self.steps.push_back(Step::Write(bytes.into()));
    }

    pub fn drain(&mut self) {
        self.steps.push_back(Step::Drain);
    }

    pub fn pause(&mut self, time: Duration) {
        self.steps.push_back(Step::Pause(time));
    }

    pub fn tell(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// All but `receive` are called only when the earlier steps are complete, and those from `prepare`
/// on only while a device is found.
pub trait Driver: Send {
    /// Takes bytes from the device, cut anywhere.
    fn receive(&mut self, bytes: &[u8], now: Duration, out: &mut Outbox);

    /// Looks for the device, repeats what was lost and keeps in touch. Says when it is next due.
    fn tend(&mut self, now: Duration, out: &mut Outbox) -> Option<Duration>;

    /// Sets the device up for a picture of this size, and says what size the device then has.
    fn prepare(&mut self, picture: Size, out: &mut Outbox) -> Size;

    /// Whether `set_brightness` or `draw` could be called now.
    fn has_room(&self) -> bool {
        true
    }

    fn set_brightness(&mut self, percent: u8, out: &mut Outbox);

    /// Decides how to mend every difference in the mirror. Since a plan is carried out to its end,
    /// no part of the screen can starve another.
    fn plan(&mut self, mirror: &mut Mirror);

    fn has_plan(&self) -> bool;

    /// Sends the next piece of the plan, with the pixels that are wanted by now.
    fn draw(&mut self, mirror: &mut Mirror, out: &mut Outbox);

    /// Whether the device has confirmed all that it ever will.
    fn is_settled(&self) -> bool {
        true
    }
}

/// A wait for an answer. It begins when first asked about, which is after the question has left.
#[derive(Default)]
pub struct Patience {
    length: Duration,
    end: Option<Duration>,
}

impl Patience {
    pub fn new(length: Duration) -> Self {
        Self { length, end: None }
    }

    /// When it runs out, unless it has.
    pub fn end(&mut self, now: Duration) -> Option<Duration> {
        Some(*self.end.get_or_insert(now + self.length)).filter(|&end| now < end)
    }
}

/// The latest bytes from a device whose replies have no framing.
#[derive(Default)]
pub struct Heard(Vec<u8>);

impl Heard {
    const KEPT: usize = 256;

    pub fn add(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.0.drain(..self.0.len().saturating_sub(Self::KEPT));
        self.0.extend(bytes);
    }

    /// What came after the first `mark`.
    pub fn after(&self, mark: &[u8]) -> Option<&[u8]> {
        memchr::memmem::find(&self.0, mark).map(|at| &self.0[at + mark.len()..])
    }
}
