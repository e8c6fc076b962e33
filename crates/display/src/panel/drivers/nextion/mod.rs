//! Nextion and TJC: a UART, text instructions, and an input buffer of 1 KiB.

mod fills;
mod replies;

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use fills::Fills;
use replies::{END, Replies, Reply};
use tracing::warn;

use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo, Step, Timeout};
use crate::panel::kind::{PanelKind, UnsupportedBaud};
use crate::panel::mirror::Mirror;

pub static KIND: PanelKind = PanelKind {
    check_baud: |baud| match RATES.contains(&baud) {
        true => Ok(()),
        false => Err(UnsupportedBaud { device: "Nextion", baud, supported: &RATES }),
    },
    ..PanelKind::new("nextion", "Nextion and TJC", |config| {
        Box::new(Nextion::new(config.options.baud, config.is_network))
    })
};

/// In the order in which they are tried.
pub const RATES: [u32; 13] = [
    115_200, 9600, 921_600, 512_000, 256_000, 250_000, 230_400, 57_600, 38_400, 31_250, 19_200,
    4800, 2400,
];
const FACTORY_RATE: u32 = 9600;

/// The first leaves the raw mode that a project may have entered, and ends any half instruction.
const GREETING: [&[u8]; 3] = [b"DRAKJHSUYDGBNCJHGJKSHBDN", b"connect", b"\xff\xffconnect"];
/// The length of the greeting and both of its answers.
const GREETING_BYTES: usize = 210;
/// Acknowledge everything, report touches, and stay awake.
const SETTINGS: [&str; 5] = ["bkcmd=3", "sendxy=1", "thsp=0", "ussp=0", "sleep=0"];
/// Its answer shows that all before it has run, and whether the device has rebooted.
const SYNC: &str = "get bkcmd";

/// With a sync request on top, the most unacknowledged bytes still fit the device's buffer.
const MAX_WINDOW: usize = 1000;
const LONGEST_FILL: usize = "fill 1000,1000,1000,1000,65535".len() + END.len();
const REPLY_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Looking for the device's rate. The number counts the rates tried.
    Searching(usize),
    Answered,
    /// It was told a new rate. A late answer at the old one must not count.
    ChangingRate,
    Syncing,
    Drawing,
}

#[derive(Clone, Copy)]
struct RateChange {
    /// The rate that was asked for first.
    wanted: u32,
    from: u32,
    to: u32,
}

pub struct Nextion {
    asked_rate: Option<u32>,
    rate: u32,
    /// Whether the line's rate is out of ctxd's hands, as behind a TCP bridge.
    is_rate_fixed: bool,
    /// The last change of rate that the device was asked for.
    rate_change: Option<RateChange>,
    phase: Phase,
    timeout: Timeout,
    replies: Replies,
    size: Option<Size>,
    connected: bool,
    /// The length of each unacknowledged instruction, and what it paints.
    unanswered: VecDeque<(usize, Area)>,
    fills: Fills,
}

impl Nextion {
    pub fn new(asked_rate: Option<u32>, is_rate_fixed: bool) -> Self {
        Self {
            asked_rate,
            rate: FACTORY_RATE,
            is_rate_fixed,
            rate_change: None,
            phase: Phase::Searching(0),
            timeout: Timeout::default(),
            replies: Replies::default(),
            size: None,
            connected: false,
            unanswered: VecDeque::new(),
            fills: Fills::default(),
        }
    }

    fn enter(&mut self, phase: Phase, timeout: Duration) {
        self.phase = phase;
        self.timeout = Timeout::new(timeout);
    }

    /// Long enough for so many bytes to pass, and for the device to act on them.
    fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs(10) * bytes as u32 / self.rate + Duration::from_millis(60)
    }

    fn search(&mut self, tried: usize, out: &mut DriverOutput) {
        let likely = match self.rate_change {
            Some(change) => vec![change.to, change.from],
            None => self.asked_rate.into_iter().collect(),
        };
        let round = likely.len() + RATES.len();
        let index = if self.is_rate_fixed { 0 } else { tried % round };
        self.rate = likely.into_iter().chain(RATES).nth(index).unwrap_or(FACTORY_RATE);
        out.steps.push_back(Step::Baud(self.rate));
        GREETING.iter().for_each(|text| out.write([text, &END[..]].concat()));
        out.drain();
        // After the first round of rates, or with only one to try, search slowly.
        let least =
            if tried >= round || self.is_rate_fixed { REPLY_TIMEOUT } else { Duration::ZERO };
        let next = if tried + 1 == 2 * round { round } else { tried + 1 };
        self.enter(Phase::Searching(next), self.time_for(GREETING_BYTES).max(least));
    }

    /// The rate to ask for now. Not every model takes every rate, so after a refusal it is the next
    /// lower one that is still a gain.
    fn next_rate(&self) -> Option<u32> {
        let rate = match self.rate_change {
            _ if self.is_rate_fixed => return None,
            None => self.asked_rate.unwrap_or(self.rate.max(RATES[0])),
            Some(change) => {
                RATES.into_iter().filter(|&it| self.rate < it && it < change.to).max()?
            }
        };
        Some(rate).filter(|&rate| rate != self.rate)
    }

    /// Moves to the right rate, or else makes the settings.
    fn set_up(&mut self, out: &mut DriverOutput) {
        if let Some(to) = self.next_rate() {
            let wanted = self.rate_change.map_or(to, |change| change.wanted);
            self.rate_change = Some(RateChange { wanted, from: self.rate, to });
            out.write(instruction(&format!("baud={to}")));
            out.drain();
            out.pause(self.time_for(GREETING_BYTES));
            return self.enter(Phase::ChangingRate, Duration::ZERO);
        }
        if let Some(RateChange { wanted, .. }) =
            self.rate_change.filter(|it| it.wanted != self.rate)
        {
            warn!(
                wanted,
                rate = self.rate,
                "it refuses {{wanted}} baud, and runs at {{rate}}; give baud={{rate}} to start sooner"
            );
        }
        out.write(SETTINGS.map(instruction).concat());
        self.send_sync(out);
    }

    fn send_sync(&mut self, out: &mut DriverOutput) {
        out.write(instruction(SYNC));
        self.enter(Phase::Syncing, REPLY_TIMEOUT + self.time_for(GREETING_BYTES));
    }

    fn start_again(&mut self, out: &mut DriverOutput) {
        if self.connected {
            out.emit(Event::Disconnected);
        }
        *self = Self::new(self.asked_rate, self.is_rate_fixed);
    }

    fn handle_reply(&mut self, reply: Reply, out: &mut DriverOutput) {
        match (reply, self.phase) {
            (Reply::Connected(None), Phase::Searching(_)) => {
                out.emit(Event::Unusable("the name of its model gives no size".into()));
            }
            (Reply::Connected(size), Phase::Searching(_)) => {
                self.size = size;
                self.enter(Phase::Answered, Duration::ZERO);
            }
            (_, Phase::Searching(_) | Phase::Answered | Phase::ChangingRate) => {}
            (Reply::Touch(input), _) => out.emit(Event::Input(input)),
            (reply @ (Reply::Done | Reply::Failed), phase) => {
                let Some((_, area)) = self.unanswered.pop_front() else { return };
                if reply == Reply::Failed {
                    out.emit(Event::Invalidated(area));
                }
                self.enter(phase, REPLY_TIMEOUT);
            }
            (Reply::Number(3), Phase::Syncing) => {
                self.unanswered.drain(..).for_each(|(_, area)| out.emit(Event::Invalidated(area)));
                if let (false, Some(size)) =
                    (std::mem::replace(&mut self.connected, true), self.size)
                {
                    out.emit(Event::Connected(PanelInfo::rgb565(size, true)));
                }
                self.enter(Phase::Drawing, REPLY_TIMEOUT);
            }
            (Reply::Number(_), Phase::Syncing) | (Reply::Reset, _) => self.start_again(out),
            (Reply::Number(_) | Reply::Connected(_), _) => {}
        }
    }

    fn send(&mut self, text: &str, area: Area) -> Vec<u8> {
        if self.unanswered.is_empty() {
            self.timeout = Timeout::new(REPLY_TIMEOUT);
        }
        self.unanswered.push_back((text.len() + END.len(), area));
        instruction(text)
    }
}

impl Driver for Nextion {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut DriverOutput) {
        for &byte in bytes {
            if let Some(reply) = self.replies.push(byte) {
                self.handle_reply(reply, out);
            }
        }
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        let end = self.timeout.deadline(now);
        match self.phase {
            _ if end.is_some() => {}
            Phase::Searching(tried) => self.search(tried, out),
            Phase::ChangingRate => self.search(0, out),
            Phase::Answered => self.set_up(out),
            Phase::Drawing => self.send_sync(out),
            Phase::Syncing => {
                self.start_again(out);
                self.search(0, out);
            }
        }
        end
    }

    fn configure(&mut self, picture: Size, _: &mut DriverOutput) -> Size {
        // The loaded project decides which way up it is, and the device does not say.
        let own = self.size.unwrap_or(picture);
        if picture == Size::new(own.height, own.width) { picture } else { own }
    }

    fn is_ready(&self) -> bool {
        // The window is a tenth of a second of the line. More would delay the newest frame.
        let window = (self.rate as usize / 100).clamp(2 * LONGEST_FILL, MAX_WINDOW);
        let used: usize = self.unanswered.iter().map(|(length, _)| length).sum();
        self.phase == Phase::Drawing && used + LONGEST_FILL <= window
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        out.write(self.send(&format!("dim={percent}"), Area::EMPTY));
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        self.fills = Fills::plan(mirror);
    }

    fn has_plan(&self) -> bool {
        !self.fills.is_empty()
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput) {
        let mut bytes = Vec::new();
        while self.is_ready()
            && let Some((area, color)) = self.fills.next(mirror)
        {
            let text = if area == mirror.size().area() {
                format!("cls {color}")
            } else {
                format!(
                    "fill {},{},{},{},{color}",
                    area.left,
                    area.top,
                    area.width(),
                    area.height()
                )
            };
            bytes.extend(self.send(&text, area));
            mirror.mark_filled(area, color);
        }
        if !bytes.is_empty() {
            out.write(bytes);
        }
    }

    fn is_idle(&self) -> bool {
        self.unanswered.is_empty()
    }
}

fn instruction(text: &str) -> Vec<u8> {
    [text.as_bytes(), &END].concat()
}
