//! The hardware that every model's firmware runs on.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use ctxd_protocol::link::{Input, PixelFormat};

use super::endpoint::InEndpoint;
use super::{Config, Model, Picture};
use crate::line::Arrival;

pub trait Firmware: Send {
    fn receive(&mut self, arrival: Arrival, board: &mut Board);

    /// Runs its timers, and returns when the next one is due.
    fn poll(&mut self, _board: &mut Board) -> Option<Duration> {
        None
    }

    fn input(&mut self, _input: Input, _board: &mut Board) {}

    /// The host asks the IN endpoint of a raw USB model for data.
    fn host_reads(&mut self, _board: &mut Board) {}

    /// Forgets the message that is arriving.
    fn reset_usb(&mut self) {}
}

/// What has happened to a display, over all its power cycles.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Written by the host.
    pub bytes_received: u64,
    /// Written by the device.
    pub bytes_sent: u64,
    /// Pixels written, changed or not.
    pub pixels_drawn: u64,
    /// The rules that the host broke, and how often.
    pub violations: BTreeMap<&'static str, u64>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "bytes received: {}", self.bytes_received)?;
        writeln!(f, "bytes sent: {}", self.bytes_sent)?;
        writeln!(f, "pixels drawn: {}", self.pixels_drawn)?;
        write!(f, "violations: {}", self.violations.values().sum::<u64>())?;
        self.violations.iter().try_for_each(|(rule, count)| write!(f, "\n  {rule}: {count}"))
    }
}

pub struct Board {
    pub now: Duration,
    pub baud: u32,
    pub host_baud: Option<u32>,
    pub distinct_writes: bool,
    /// 0 portrait, 1 reverse portrait, 2 landscape, 3 reverse landscape; 0 if the panel cannot turn.
    pub orientation: u8,
    pub brightness: u8,
    pub lit: bool,
    pub rebooting: bool,
    pub output: Vec<u8>,
    pub endpoint: InEndpoint,
    /// How many the host has sent to a raw USB model.
    pub zero_length_packets: u64,
    pub report: Report,
    pub memory: Picture,
    /// Whether a wide window shows the memory turned a quarter.
    turns: bool,
}

impl Board {
    pub fn new(config: &Config, (width, height): (u16, u16)) -> Self {
        let pixels = vec![0; usize::from(width) * usize::from(height)];
        Self {
            now: Duration::ZERO,
            baud: config.baud,
            host_baud: None,
            distinct_writes: config.distinct_writes,
            orientation: 0,
            brightness: u8::MAX,
            lit: true,
            rebooting: false,
            output: Vec::new(),
            endpoint: InEndpoint::new(if config.model == Model::Ax206 { 64 } else { 512 }),
            zero_length_packets: 0,
            report: Report::default(),
            memory: Picture { width, height, format: config.pixel_format((width, height)), pixels },
            turns: config.is_seen_turned((width, height)),
        }
    }

    pub fn reset(&mut self, config: &Config) {
        let fresh = Self::new(config, (self.memory.width, self.memory.height));
        let report = std::mem::take(&mut self.report);
        *self = Self { now: self.now, host_baud: self.host_baud, report, ..fresh };
    }

    pub fn violation(&mut self, rule: &'static str) {
        *self.report.violations.entry(rule).or_default() += 1;
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
    }

    /// Queues bytes on the IN endpoint of a raw USB model.
    pub fn send_transfer(&mut self, bytes: &[u8]) {
        self.report.bytes_sent += bytes.len() as u64;
        self.endpoint.send(bytes);
    }

    /// Gives every pixel of the memory the colour for its column and row.
    pub fn paint(&mut self, color: impl Fn(usize, usize) -> u32) {
        for (y, row) in self.memory.pixels.chunks_mut(self.memory.width.into()).enumerate() {
            row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = color(x, y));
        }
        self.report.pixels_drawn += self.memory.pixels.len() as u64;
    }

    /// How long the firmware takes over something; no time, on an unpaced line.
    pub fn takes(&self, time: Duration) -> Duration {
        if self.baud == 0 { Duration::ZERO } else { time }
    }

    pub fn format(&self) -> PixelFormat {
        self.memory.format
    }

    /// The width and height as the host addresses them.
    pub fn size(&self) -> (i32, i32) {
        self.size_in(self.orientation)
    }

    pub fn get(&self, x: i32, y: i32) -> Option<u32> {
        self.index(self.orientation, x, y).map(|at| self.memory.pixels[at])
    }

    /// Draws a pixel, if it is on the screen.
    pub fn set(&mut self, x: i32, y: i32, color: u32) {
        if let Some(at) = self.index(self.orientation, x, y) {
            self.memory.pixels[at] = color;
            self.report.pixels_drawn += 1;
        }
    }

    /// Fills the part on the screen of the rectangle with these corners, both included.
    pub fn fill(&mut self, [x0, y0, x1, y1]: [i32; 4], color: u32) {
        let (width, height) = self.size();
        for y in y0.max(0)..=y1.min(height - 1) {
            (x0.max(0)..=x1.min(width - 1)).for_each(|x| self.set(x, y, color));
        }
    }

    pub fn clear(&mut self, color: u32) {
        self.fill([0, 0, i32::MAX, i32::MAX], color);
    }

    /// What a viewer sees through a window of this size, or of all the screen.
    pub fn picture(&self, window: Option<(u16, u16)>) -> Picture {
        let orientation = match window {
            Some((width, height)) => 2 * u8::from(self.turns && width > height),
            None => self.orientation,
        };
        let (full_width, full_height) = self.size_in(orientation);
        let (width, height) = window.unwrap_or((full_width as u16, full_height as u16));
        let pixel = |x: u16, y: u16| self.index(orientation, x.into(), y.into());
        let pixels = (0..height).flat_map(|y| {
            (0..width).map(move |x| pixel(x, y).map_or(0, |at| self.memory.pixels[at]))
        });
        Picture { width, height, format: self.format(), pixels: pixels.collect() }
    }

    fn size_in(&self, orientation: u8) -> (i32, i32) {
        let (width, height) = (self.memory.width.into(), self.memory.height.into());
        if orientation < 2 { (width, height) } else { (height, width) }
    }

    fn index(&self, orientation: u8, x: i32, y: i32) -> Option<usize> {
        let (width, height) = self.size_in(0);
        let (column, row) = match orientation {
            0 => (x, y),
            1 => (width - 1 - x, height - 1 - y),
            2 => (width - 1 - y, x),
            _ => (y, height - 1 - x),
        };
        ((0..width).contains(&column) && (0..height).contains(&row))
            .then(|| (row * width + column) as usize)
    }
}

/// A rectangle that is being filled with 16-bit pixels. It counts them, and nothing else ends it.
pub struct Bitmap {
    corners: [i32; 4],
    bytes_done: u64,
    first_byte: u8,
    decode: fn([u8; 2]) -> u16,
    /// Whether its pixels are thrown away.
    pub dropped: bool,
}

impl Bitmap {
    /// `None`, and a violation, unless the corners are in order and on the screen.
    pub fn begin(corners: [i32; 4], decode: fn([u8; 2]) -> u16, board: &mut Board) -> Option<Self> {
        let ([x0, y0, x1, y1], (width, height)) = (corners, board.size());
        if x0 > x1 || y0 > y1 || x1 >= width || y1 >= height {
            board.violation("a bitmap is not on the screen");
            return None;
        }
        Some(Self { corners, bytes_done: 0, first_byte: 0, decode, dropped: false })
    }

    pub fn bytes_left(&self) -> u64 {
        let [x0, y0, x1, y1] = self.corners;
        (2 * (x1 - x0 + 1) * (y1 - y0 + 1)) as u64 - self.bytes_done
    }

    pub fn is_untouched(&self) -> bool {
        self.bytes_done == 0
    }

    /// Takes a byte, and says whether it was the last.
    pub fn push(&mut self, byte: u8, board: &mut Board) -> bool {
        let [x0, y0, x1, _] = self.corners;
        let (pixel, width) = ((self.bytes_done / 2) as i32, x1 - x0 + 1);
        if self.bytes_done.is_multiple_of(2) {
            self.first_byte = byte;
        } else if !self.dropped {
            let color = (self.decode)([self.first_byte, byte]);
            board.set(x0 + pixel % width, y0 + pixel / width, color.into());
        }
        self.bytes_done += 1;
        self.bytes_left() == 0
    }
}
