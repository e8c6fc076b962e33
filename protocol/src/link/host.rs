//! The host's end of the link.

use core::time::Duration;

use super::codec::Packet;
use super::frame::Deframer;
use super::message::{Info, Input, NEWEST_VERSION, Reply, Request, SLOTS, Status, VERSION};
use super::window::Window;

/// The first timeout for an answer, on top of the transmission time. It doubles up to `HEARTBEAT`.
const FIRST_TIMEOUT: Duration = Duration::from_millis(50);
/// How often an idle or absent device is polled.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// After this many unanswered polls, six to nine seconds, the device is taken to be gone.
const MAX_POLLS: u32 = 9;
/// After this many, over 1.5 s, a small buffer is taken to be empty, and the polls to be lost.
const POLLS_UNTIL_DRAINED: u32 = 5;
/// The most packets that [`Host::newest`] can have in flight: 19 kB, or 1 MB/s at 19 ms a round trip.
pub const LARGE_WINDOW: usize = 96;

/// What the host learns from the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A session began. Nothing is known of the picture, and a new [`Encoder`](super::Encoder) is due.
    Connected(Info),
    /// The device answered with a version, format or size that this host cannot use.
    Unsupported,
    /// The user did something.
    Input(Input),
}

/// The host's end of the link: it finds the device, and delivers packets to it in order.
///
/// Times are measured from any fixed moment. Call [`transmit`](Self::transmit) after any other
/// call, and at the [`deadline`](Self::deadline).
///
/// It keeps up to `WINDOW` packets, of 250 bytes each.
pub struct Host<const WINDOW: usize = SLOTS> {
    deframer: Deframer,
    /// The newest version that it offers.
    version: u8,
    baud: u32,
    session: u32,
    /// Present during a session.
    window: Option<Window<WINDOW>>,
    next_input: u8,
    needs_poll: bool,
    /// Hellos or polls since the last answer.
    attempts: u32,
    /// When the current timeout started.
    timer_start: Duration,
}

impl Host {
    /// A host of version 1. `seed` should be random: it tells this host's sessions from those of
    /// an earlier one.
    pub fn new(seed: u32, baud: u32) -> Self {
        Self::offering(VERSION, seed, baud)
    }
}

impl Host<LARGE_WINDOW> {
    /// A host that speaks the newest version that the device has. Its user must keep to the
    /// [`Profile`](super::Profile) of each session.
    pub fn newest(seed: u32, baud: u32) -> Self {
        Self::offering(NEWEST_VERSION, seed, baud)
    }
}

impl<const WINDOW: usize> Host<WINDOW> {
    fn offering(version: u8, seed: u32, baud: u32) -> Self {
        Self {
            deframer: Deframer::new(),
            version,
            baud: baud.max(1),
            session: seed,
            window: None,
            next_input: 0,
            needs_poll: false,
            attempts: 0,
            timer_start: Duration::ZERO,
        }
    }

    /// Whether there is a session.
    pub fn is_connected(&self) -> bool {
        self.window.is_some()
    }

    /// Whether there is a session, and the device has drawn every packet.
    pub fn is_idle(&self) -> bool {
        self.window.as_ref().is_some_and(Window::is_empty)
    }

    /// The size for a new packet, if one could leave now.
    pub fn room(&self) -> Option<usize> {
        self.window.as_ref()?.room()
    }

    /// Takes a packet to deliver. Returns false if there was no [`room`](Self::room) for it.
    #[must_use]
    pub fn queue(&mut self, packet: &Packet) -> bool {
        self.window.as_mut().is_some_and(|window| window.push(packet))
    }

    /// Takes bytes from the device, cut anywhere.
    pub fn receive(&mut self, bytes: &[u8], now: Duration, mut notice: impl FnMut(Notice)) {
        // Moved out for the loop, because a reply borrows from it.
        let mut deframer = core::mem::replace(&mut self.deframer, Deframer::new());
        for &byte in bytes {
            match deframer.push(byte).and_then(Reply::parse) {
                Some(Reply::Welcome { session, info }) if session == self.session => {
                    self.welcome(info, now, &mut notice);
                }
                Some(Reply::Status(status)) => self.status(&status, now, &mut notice),
                Some(Reply::Restarted) if self.is_connected() => self.restart(),
                // It has just booted, so there is no reason to wait long.
                Some(Reply::Restarted) => self.attempts = self.attempts.min(1),
                Some(Reply::Welcome { .. }) | None => {}
            }
        }
        self.deframer = deframer;
    }

    /// Gives `send` whatever should go on the line now.
    pub fn transmit(&mut self, now: Duration, mut send: impl FnMut(&[u8])) {
        let due = now >= self.deadline();
        if due && self.is_connected() && self.attempts >= MAX_POLLS {
            self.restart();
        }
        if let Some(window) = &mut self.window {
            let was_idle = window.in_flight() == 0;
            if due || self.needs_poll {
                let drained = self.attempts >= POLLS_UNTIL_DRAINED;
                self.needs_poll &= !window.send_poll(self.next_input, drained, &mut send);
            }
            window.send_packets(&mut send);
            if was_idle && window.in_flight() > 0 {
                self.timer_start = now;
            }
        } else if due {
            Request::Hello { version: self.version, session: self.session }.write(&mut send);
        }
        if due {
            self.attempts = self.attempts.saturating_add(1);
            self.timer_start = now;
        }
    }

    /// When [`transmit`](Self::transmit) is next needed. Once all is drawn, that is once a second.
    pub fn deadline(&self) -> Duration {
        let timeout = |attempts: u32| (FIRST_TIMEOUT * (1 << attempts.min(5))).min(HEARTBEAT);
        match &self.window {
            None if self.attempts == 0 => Duration::ZERO,
            None => self.timer_start + timeout(self.attempts),
            Some(window) if window.is_empty() => self.timer_start + HEARTBEAT,
            Some(window) => self.timer_start + window.line_time() + timeout(self.attempts),
        }
    }

    /// Ends the session and looks for the device afresh.
    pub fn restart(&mut self) {
        self.window = None;
        self.session = self.session.wrapping_add(1);
        self.attempts = 0;
    }

    fn welcome(&mut self, info: Option<Info>, now: Duration, notice: &mut dyn FnMut(Notice)) {
        match info.filter(|info| info.profile.version <= self.version) {
            _ if self.is_connected() => {}
            Some(info) => {
                self.window = Some(Window::new(&info, self.baud));
                self.next_input = 0;
                self.needs_poll = false;
                self.attempts = 0;
                self.timer_start = now;
                notice(Notice::Connected(info));
            }
            None => notice(Notice::Unsupported),
        }
    }

    fn status(&mut self, status: &Status, now: Duration, notice: &mut dyn FnMut(Notice)) {
        let Some(window) = &mut self.window else { return };
        let before = window.in_flight();
        if !window.acknowledge(status) {
            return self.restart();
        }
        if window.in_flight() < before {
            self.attempts = 0;
            self.timer_start = now;
        }
        let seen = usize::from(self.next_input.wrapping_sub(status.first_input));
        for &input in status.inputs.iter().skip(seen) {
            self.next_input = self.next_input.wrapping_add(1);
            if let Some(input) = Input::from_bytes(input) {
                notice(Notice::Input(input));
            }
        }
        // Repeated inputs need no new poll while one is still in flight.
        self.needs_poll |= status.inputs.len() > seen || seen > 0 && window.in_flight() == 0;
    }
}
