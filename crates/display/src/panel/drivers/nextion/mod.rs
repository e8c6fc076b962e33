//! Nextion and TJC: a UART, text instructions, and an input buffer of 1 KiB.

mod fills;
mod replies;

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use fills::Fills;
use replies::{END, Replies, Reply};

use super::bitmaps::glass;
use crate::panel::driver::{Driver, Event, Outbox, Patience, Step};
use crate::panel::mirror::Mirror;

/// In the order in which they are tried.
pub const RATES: [u32; 13] = [
    115_200, 9600, 921_600, 512_000, 256_000, 250_000, 230_400, 57_600, 38_400, 31_250, 19_200,
    4800, 2400,
];
const FACTORY_RATE: u32 = 9600;

/// The first leaves the raw mode that a project may have entered, and ends any half instruction.
const GREETING: [&[u8]; 3] = [b"DRAKJHSUYDGBNCJHGJKSHBDN", b"connect", b"\xff\xffconnect"];
/// The greeting and both of its answers.
const GREETING_BYTES: usize = 210;
/// Acknowledge everything, report touches, and stay awake.
const SETTINGS: [&str; 5] = ["bkcmd=3", "sendxy=1", "thsp=0", "ussp=0", "sleep=0"];
/// Its answer shows that all before it has run, and whether the device has rebooted.
const ROLL_CALL: &str = "get bkcmd";

/// With a roll call on top, the most unacknowledged bytes still fit the device's buffer.
const LARGEST_WINDOW: usize = 1000;
const LONGEST_FILL: usize = "fill 1000,1000,1000,1000,65535".len() + END.len();
const QUIET: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// So many rates have been tried.
    Searching(usize),
    Answered,
    RollCall,
    Drawing,
}

pub struct Nextion {
    asked_rate: Option<u32>,
    rate: u32,
    /// A device that does not take the new rate is used at its own.
    rate_changes_left: u8,
    phase: Phase,
    patience: Patience,
    replies: Replies,
    size: Option<Size>,
    found: bool,
    /// The length of each unacknowledged instruction, and what it paints.
    unanswered: VecDeque<(usize, Area)>,
    fills: Fills,
}

impl Nextion {
    pub fn new(asked_rate: Option<u32>) -> Self {
        Self {
            asked_rate,
            rate: FACTORY_RATE,
            rate_changes_left: 2,
            phase: Phase::Searching(0),
            patience: Patience::default(),
            replies: Replies::default(),
            size: None,
            found: false,
            unanswered: VecDeque::new(),
            fills: Fills::default(),
        }
    }

    fn enter(&mut self, phase: Phase, patience: Duration) {
        (self.phase, self.patience) = (phase, Patience::new(patience));
    }

    /// Long enough for so many bytes to pass, and for the device to act on them.
    fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs(10) * bytes as u32 / self.rate + Duration::from_millis(60)
    }

    fn search(&mut self, tried: usize, out: &mut Outbox) {
        let rates = self.asked_rate.into_iter().chain(RATES).cycle();
        self.rate = rates.take(tried + 1).last().unwrap_or(FACTORY_RATE);
        out.steps.push_back(Step::Baud(self.rate));
        GREETING.iter().for_each(|text| out.write([text, &END[..]].concat()));
        out.drain();
        // After the first round there is no hurry.
        let least = if tried > RATES.len() { QUIET } else { Duration::ZERO };
        let round = RATES.len() + usize::from(self.asked_rate.is_some());
        let next = if tried + 1 == 3 * round { 2 * round } else { tried + 1 };
        self.enter(Phase::Searching(next), self.time_for(GREETING_BYTES).max(least));
    }

    /// Moves to the right rate, or else makes the settings.
    fn set_up(&mut self, out: &mut Outbox) {
        let rate = self.asked_rate.unwrap_or(self.rate.max(RATES[0]));
        if rate != self.rate && self.rate_changes_left > 0 {
            self.rate_changes_left -= 1;
            out.write(instruction(&format!("baud={rate}")));
            out.drain();
            out.pause(self.time_for(GREETING_BYTES));
            self.enter(Phase::Searching(0), Duration::ZERO);
        } else {
            out.write(SETTINGS.map(instruction).concat());
            self.call_roll(out);
        }
    }

    fn call_roll(&mut self, out: &mut Outbox) {
        out.write(instruction(ROLL_CALL));
        self.enter(Phase::RollCall, QUIET + self.time_for(GREETING_BYTES));
    }

    fn start_again(&mut self, out: &mut Outbox) {
        if self.found {
            out.tell(Event::Lost);
        }
        *self = Self::new(self.asked_rate);
    }

    fn obey(&mut self, reply: Reply, out: &mut Outbox) {
        match (reply, self.phase) {
            (Reply::Connected(None), Phase::Searching(_)) => {
                out.tell(Event::Unusable("the name of its model gives no size".into()));
            }
            (Reply::Connected(size), Phase::Searching(_)) => {
                self.size = size;
                self.enter(Phase::Answered, Duration::ZERO);
            }
            (_, Phase::Searching(_) | Phase::Answered) => {}
            (Reply::Touch(input), _) => out.tell(Event::Input(input)),
            (reply @ (Reply::Done | Reply::Failed), phase) => {
                let Some((_, area)) = self.unanswered.pop_front() else { return };
                if reply == Reply::Failed {
                    out.tell(Event::Doubt(area));
                }
                self.enter(phase, QUIET);
            }
            (Reply::Number(3), Phase::RollCall) => {
                self.unanswered.drain(..).for_each(|(_, area)| out.tell(Event::Doubt(area)));
                if let (false, Some(size)) = (std::mem::replace(&mut self.found, true), self.size) {
                    out.tell(Event::Found(glass(size, true)));
                }
                self.enter(Phase::Drawing, QUIET);
            }
            (Reply::Number(_), Phase::RollCall) | (Reply::Upset, _) => self.start_again(out),
            (Reply::Number(_) | Reply::Connected(_), _) => {}
        }
    }

    fn send(&mut self, text: &str, area: Area) -> Vec<u8> {
        if self.unanswered.is_empty() {
            self.patience = Patience::new(QUIET);
        }
        self.unanswered.push_back((text.len() + END.len(), area));
        instruction(text)
    }
}

impl Driver for Nextion {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut Outbox) {
        for &byte in bytes {
            if let Some(reply) = self.replies.push(byte) {
                self.obey(reply, out);
            }
        }
    }

    fn tend(&mut self, now: Duration, out: &mut Outbox) -> Option<Duration> {
        let end = self.patience.end(now);
        match self.phase {
            _ if end.is_some() => {}
            Phase::Searching(tried) => self.search(tried, out),
            Phase::Answered => self.set_up(out),
            Phase::Drawing => self.call_roll(out),
            Phase::RollCall => {
                self.start_again(out);
                self.search(0, out);
            }
        }
        end
    }

    fn prepare(&mut self, picture: Size, _: &mut Outbox) -> Size {
        // The loaded project decides which way up it is, and the device does not say.
        let own = self.size.unwrap_or(picture);
        if picture == Size::new(own.height, own.width) { picture } else { own }
    }

    fn has_room(&self) -> bool {
        // A tenth of a second: more would delay the newest frame.
        let window = (self.rate as usize / 100).clamp(2 * LONGEST_FILL, LARGEST_WINDOW);
        let used: usize = self.unanswered.iter().map(|(length, _)| length).sum();
        self.phase == Phase::Drawing && used + LONGEST_FILL <= window
    }

    fn set_brightness(&mut self, percent: u8, out: &mut Outbox) {
        out.write(self.send(&format!("dim={percent}"), Area::EMPTY));
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        self.fills = Fills::plan(mirror);
    }

    fn has_plan(&self) -> bool {
        !self.fills.is_empty()
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut Outbox) {
        let mut bytes = Vec::new();
        while self.has_room()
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

    fn is_settled(&self) -> bool {
        self.unanswered.is_empty()
    }
}

fn instruction(text: &str) -> Vec<u8> {
    [text.as_bytes(), &END].concat()
}
