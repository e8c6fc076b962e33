//! The interface between a session and the protocol of one kind of panel.
//!
//! A driver does no I/O and reads no clock. It is given bytes and the time, and answers through a
//! [`DriverOutput`] with steps for the port and events for the session.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::{Input, PixelFormat};

use super::mirror::Mirror;
use crate::Rotation;

/// Something for the port to do, once the step before it is complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// One `write` call, which on USB begins a new transfer. On raw USB it may be empty.
    Write(Vec<u8>),
    /// Wait until the kernel has sent everything.
    Drain,
    /// Drain, and then read from a raw USB device, which sends only when it is asked.
    Read {
        /// The most bytes in one transfer.
        length: usize,
        /// The most transfers.
        transfers: usize,
        /// For each transfer. The first that takes longer is the last.
        timeout: Duration,
    },
    /// Reset a raw USB device and connect again, unless that has been tried already.
    ResetDevice,
    /// Close a raw USB device, and leave it alone until it is unplugged.
    Abandon,
    /// Send nothing for so long.
    Pause(Duration),
    /// Change the rate of a serial port.
    Baud(u32),
    /// Wait for bytes from the device, for a change of the screen, or until this time.
    Idle(Option<Duration>),
    /// ctxd is stopping, and nothing is left to send.
    Done,
}

/// What the handshake has shown of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PanelInfo {
    pub size: Size,
    pub format: PixelFormat,
    /// Whether its backlight can be set. If not, the session darkens the pixels.
    pub can_dim: bool,
}

impl PanelInfo {
    pub const fn rgb565(size: Size, can_dim: bool) -> Self {
        Self { size, format: PixelFormat::Rgb565, can_dim }
    }
}

/// What a driver reports to its session.
pub enum Event {
    /// The handshake is complete. The device's picture and settings are unknown.
    Connected(PanelInfo),
    /// The device has restarted or stopped answering, and the driver begins a new handshake.
    Disconnected,
    /// The device answers, but cannot be driven. The text is the reason, for the log.
    Unusable(String),
    /// The device may not show what was sent for this area, which must be sent again.
    Invalidated(Area),
    Input(Input),
}

/// Collects what a driver wants done.
#[derive(Default)]
pub struct DriverOutput {
    pub steps: VecDeque<Step>,
    pub events: Vec<Event>,
}

impl DriverOutput {
    pub fn write(&mut self, bytes: impl Into<Vec<u8>>) {
        self.steps.push_back(Step::Write(bytes.into()));
    }

    pub fn drain(&mut self) {
        self.steps.push_back(Step::Drain);
    }

    pub fn read(&mut self, length: usize, transfers: usize, timeout: Duration) {
        self.steps.push_back(Step::Read { length, transfers, timeout });
    }

    pub fn pause(&mut self, time: Duration) {
        self.steps.push_back(Step::Pause(time));
    }

    pub fn emit(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// One protocol. `receive` may be called at any time. The other methods are called only when all
/// earlier steps are complete, and those from `configure` on only after [`Event::Connected`].
pub trait Driver: Send {
    /// Takes bytes from the device. A reply may be split over several calls.
    fn receive(&mut self, bytes: &[u8], now: Duration, out: &mut DriverOutput);

    /// Runs the timers: handshake, retransmission, keep-alive. Returns when to call it again.
    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration>;

    /// Sets the device up for a picture of this size, and returns the size that it then has.
    fn configure(&mut self, picture: Size, out: &mut DriverOutput) -> Size;

    /// How the session must turn that picture to get the device's buffer. The mirror is turned so.
    fn rotation(&self) -> Rotation {
        Rotation::None
    }

    /// How long a device may be silent after its port opens before the user is warned.
    fn handshake_time(&self) -> Duration {
        Duration::from_secs(4)
    }

    /// Whether `set_brightness` or `draw` may be called now.
    fn is_ready(&self) -> bool {
        true
    }

    /// Called only if the device [can dim](PanelInfo::can_dim).
    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput);

    /// Called only if it cannot: switches the backlight, if that much is possible.
    fn set_power(&mut self, _on: bool, _out: &mut DriverOutput) {}

    /// Decides how to send every difference in the mirror. A plan is carried out to its end before
    /// the next is made, so a part of the screen that changes all the time cannot starve the rest.
    fn plan(&mut self, mirror: &mut Mirror);

    /// Whether any of the plan is left to draw.
    fn has_plan(&self) -> bool;

    /// Sends the next piece of the plan with the newest pixels, and records that in the mirror.
    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput);

    /// Whether no acknowledgement is outstanding.
    fn is_idle(&self) -> bool {
        true
    }
}

/// For a device whose buffer is `own` and cannot turn: the size at which it shows a picture, and
/// the rotation that the host must apply. A tall screen shows a wide picture turned clockwise.
pub fn fit_by_turning(own: Size, picture: Size) -> (Size, Rotation) {
    let turns = own.width < own.height && picture.width > picture.height;
    let rotation = if turns { Rotation::Quarter } else { Rotation::None };
    (rotation.size(own), rotation)
}

/// The time allowed for a reply. It starts at the first call of [`Self::deadline`], which comes
/// after the request has been sent. The default one has expired.
#[derive(Default)]
pub struct Timeout {
    length: Duration,
    deadline: Option<Duration>,
}

impl Timeout {
    pub fn new(length: Duration) -> Self {
        Self { length, deadline: None }
    }

    /// When it expires, or `None` if it has.
    pub fn deadline(&mut self, now: Duration) -> Option<Duration> {
        Some(*self.deadline.get_or_insert(now + self.length)).filter(|&deadline| now < deadline)
    }
}

/// The latest bytes from a device whose replies have no framing.
#[derive(Default)]
pub struct RxBuffer(Vec<u8>);

impl RxBuffer {
    /// How many older bytes stay when new ones arrive.
    const KEPT: usize = 256;

    pub fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.0.drain(..self.0.len().saturating_sub(Self::KEPT));
        self.0.extend(bytes);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bytes after the first occurrence of `mark`.
    pub fn after(&self, mark: &[u8]) -> Option<&[u8]> {
        memchr::memmem::find(&self.0, mark).map(|at| &self.0[at + mark.len()..])
    }
}
