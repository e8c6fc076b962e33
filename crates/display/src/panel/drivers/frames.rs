//! Raw USB screens that take only whole frames, and send only when they are asked.
//!
//! A protocol queues writes and reads. Once all of those are complete, it is shown what was read.

use std::time::Duration;

use ctxd_pixels::Size;

use crate::Rotation;
use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo, Step, Timeout};
use crate::panel::mirror::Mirror;

/// The pause between two hellos.
const HELLO_INTERVAL: Duration = Duration::from_secs(1);
/// After so many hellos the device is reset. It may be waiting for the rest of a cut frame.
const HELLOS_BEFORE_RESET: u32 = 3;

/// Why a handshake gave no picture size.
pub enum HelloError {
    /// The reply is missing or garbled, and hello is sent again.
    NoReply,
    /// The device is a model that must be left alone. The text says which, for the log.
    Unsupported(String),
}

/// What differs between the models. `replies` holds each transfer that was read, in order.
pub trait FrameProtocol: Send {
    /// How often to send the last frame again, for a screen that otherwise drops it.
    const REPEAT: Option<Duration> = None;

    /// Tells the time, before any of the other methods.
    fn set_time(&mut self, _now: Duration) {}

    fn send_hello(&mut self, out: &mut DriverOutput);

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError>;

    /// The size at which a device of the size `own` shows a picture, and how the host must turn it.
    fn fit(&self, own: Size, _picture: Size) -> (Size, Rotation) {
        (own, Rotation::None)
    }

    fn set_brightness(&mut self, _percent: u8, _out: &mut DriverOutput) {}

    /// Sends all of `mirror.wanted`.
    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput);

    /// Whether the device has accepted the last frame or brightness.
    fn is_accepted(&mut self, replies: &[Vec<u8>]) -> bool;
}

pub struct FrameDriver<P> {
    protocol: P,
    info: Option<PanelInfo>,
    rotation: Rotation,
    /// `Some` from when a request is queued until its outcome has been looked at.
    replies: Option<Vec<Vec<u8>>>,
    hellos: u32,
    /// Runs until the next hello, or until the last frame is repeated.
    timer: Timeout,
    has_plan: bool,
    /// The steps that sent the last frame, if it is to be repeated.
    last_frame: Vec<Step>,
}

impl<P: FrameProtocol> FrameDriver<P> {
    pub fn new(protocol: P) -> Self {
        Self {
            protocol,
            info: None,
            rotation: Rotation::None,
            replies: None,
            hellos: 0,
            timer: Timeout::default(),
            has_plan: false,
            last_frame: Vec::new(),
        }
    }

    fn finish_hello(&mut self, replies: &[Vec<u8>], out: &mut DriverOutput) {
        self.timer = Timeout::new(HELLO_INTERVAL);
        match self.protocol.parse_hello(replies) {
            Ok(info) => {
                self.info = Some(info);
                self.hellos = 0;
                out.emit(Event::Connected(info));
            }
            Err(HelloError::Unsupported(reason)) => {
                out.emit(Event::Unusable(reason));
                out.steps.push_back(Step::Abandon);
            }
            Err(HelloError::NoReply) if self.hellos == HELLOS_BEFORE_RESET => {
                out.steps.push_back(Step::ResetDevice);
            }
            Err(HelloError::NoReply) => {}
        }
    }

    fn disconnect(&mut self, out: &mut DriverOutput) {
        self.info = None;
        self.has_plan = false;
        self.last_frame.clear();
        self.timer = Timeout::default();
        out.emit(Event::Disconnected);
    }

    /// Call this after queueing a frame.
    fn await_frame(&mut self) {
        self.replies = Some(Vec::new());
        self.timer = Timeout::new(P::REPEAT.unwrap_or_default());
    }
}

impl<P: FrameProtocol> Driver for FrameDriver<P> {
    fn receive(&mut self, bytes: &[u8], _: Duration, _: &mut DriverOutput) {
        // A request reads only so many transfers, so this list is bounded.
        if let Some(replies) = &mut self.replies {
            replies.push(bytes.to_vec());
        }
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        self.protocol.set_time(now);
        match self.replies.take() {
            Some(replies) if self.info.is_none() => self.finish_hello(&replies, out),
            Some(replies) if !self.protocol.is_accepted(&replies) => self.disconnect(out),
            _ => {}
        }
        if self.info.is_some() && self.last_frame.is_empty() {
            return None;
        }
        let deadline = self.timer.deadline(now);
        if deadline.is_none() && self.info.is_some() {
            out.steps.extend(self.last_frame.iter().cloned());
            self.await_frame();
        } else if deadline.is_none() {
            self.protocol.send_hello(out);
            self.hellos = self.hellos.saturating_add(1);
            self.replies = Some(Vec::new());
        }
        deadline
    }

    fn configure(&mut self, picture: Size, _: &mut DriverOutput) -> Size {
        let (size, rotation) =
            self.protocol.fit(self.info.map_or(picture, |info| info.size), picture);
        self.rotation = rotation;
        size
    }

    fn rotation(&self) -> Rotation {
        self.rotation
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        self.protocol.set_brightness(percent, out);
        self.replies = Some(Vec::new());
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        self.has_plan = !mirror.changes().is_empty();
    }

    fn has_plan(&self) -> bool {
        self.has_plan
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput) {
        let start = out.steps.len();
        self.protocol.send_frame(mirror, out);
        if P::REPEAT.is_some() {
            self.last_frame = out.steps.range(start..).cloned().collect();
        }
        mirror.mark_sent(mirror.size().area());
        self.has_plan = false;
        self.await_frame();
    }
}

/// A message of `length` bytes that is zero but for these fields, each at its offset.
pub fn message(length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; length];
    for &(offset, field) in fields {
        bytes[offset..][..field.len()].copy_from_slice(field);
    }
    bytes
}
