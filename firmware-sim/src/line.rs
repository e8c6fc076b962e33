//! One direction of a serial line: its pace and its faults, on a clock that the caller keeps.

use std::collections::VecDeque;
use std::time::Duration;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;

/// The time that `bytes` take at `baud`. At 0 baud, which means unpaced, they take none.
pub fn transfer_time(bytes: usize, baud: u32) -> Duration {
    (Duration::from_secs(BITS_PER_BYTE * bytes as u64)).checked_div(baud).unwrap_or_default()
}

/// The chances, for each byte, of what noise does to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faults {
    /// It is lost.
    pub drop: f64,
    /// One of its bits is flipped.
    pub flip: f64,
    /// The same seed gives the same faults.
    pub seed: u64,
}

/// A byte at the far end of a [`Line`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Arrival {
    /// Its value, after any fault.
    pub byte: u8,
    /// When it arrived.
    pub time: Duration,
    /// Whether it was the first of its write.
    pub first: bool,
    /// Whether its write was made while earlier bytes were still on their way.
    pub queued_behind: bool,
}

/// Bytes on their way.
pub struct Line {
    baud: u32,
    faults: Faults,
    random: fastrand::Rng,
    queue: VecDeque<Arrival>,
    free_at: Duration,
}

impl Line {
    /// An empty line. At 0 baud it is unpaced.
    pub fn new(baud: u32, faults: Faults) -> Self {
        let random = fastrand::Rng::with_seed(faults.seed);
        Self { baud, faults, random, queue: VecDeque::new(), free_at: Duration::ZERO }
    }

    /// Changes the pace of later writes.
    pub fn set_baud(&mut self, baud: u32) {
        self.baud = baud;
    }

    /// Puts bytes on the line at the time `now`, behind those already there.
    pub fn write(&mut self, bytes: &[u8], now: Duration) {
        let queued_behind = self.free_at > now;
        let byte_time = transfer_time(1, self.baud);
        self.free_at = self.free_at.max(now);
        for (index, &byte) in bytes.iter().enumerate() {
            self.free_at += byte_time;
            if !self.happens(self.faults.drop) {
                let flip =
                    if self.happens(self.faults.flip) { 1 << self.random.u8(..8) } else { 0 };
                let (time, first) = (self.free_at, index == 0);
                self.queue.push_back(Arrival { byte: byte ^ flip, time, first, queued_behind });
            }
        }
    }

    /// The next byte, if it has arrived by `now`.
    pub fn pop(&mut self, now: Duration) -> Option<Arrival> {
        self.queue.pop_front_if(|arrival| arrival.time <= now)
    }

    /// All the bytes that have arrived by `now`.
    pub fn read(&mut self, now: Duration) -> Vec<u8> {
        std::iter::from_fn(|| self.pop(now)).map(|arrival| arrival.byte).collect()
    }

    /// How many bytes have not been taken off the line.
    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    /// When the last of those arrives.
    pub fn last_arrival(&self) -> Option<Duration> {
        self.queue.back().map(|arrival| arrival.time)
    }

    /// Loses everything on the line.
    pub fn clear(&mut self) {
        self.queue.clear();
        self.free_at = Duration::ZERO;
    }

    fn happens(&mut self, chance: f64) -> bool {
        chance > 0.0 && self.random.f64() < chance
    }
}
