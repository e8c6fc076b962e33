//! Thermalright's screens on raw USB: three protocols, told apart by the USB ID.
//!
//! Assumed: a screen shows its logo, here black, after 3 s without a frame; a cut frame goes on
//! counting bytes; and the RGB565 of model 32 is little-endian, as every other number is.

use std::time::Duration;

use super::Config;
use super::board::{Board, Firmware};
use super::images::baseline_jpeg;
use crate::line::Arrival;

/// Trofeo Vision 6.86", over HID.
pub const HID: (u16, u16) = (0x0416, 0x5302);
/// The Trofeo Vision bars, in packets of 512 bytes.
pub const BAR: (u16, u16) = (0x0416, 0x5408);
/// GrandVision and other coolers.
pub const COOLER: (u16, u16) = (0x87ad, 0x70db);

pub const HID_SIZES: [(u16, u16); 1] = [(1280, 480)];
pub const BAR_SIZES: [(u16, u16); 3] = [(1920, 462), (1280, 480), (1920, 440)];
const BAR_MODELS: [u8; 3] = [3, 4, 5];
pub const COOLER_SIZES: [(u16, u16); 9] = [
    (480, 480),
    (240, 320),
    (640, 480),
    (854, 480),
    (960, 540),
    (800, 480),
    (320, 320),
    (1600, 720),
    (1920, 462),
];
const COOLER_MODELS: [u8; 9] = [4, 5, 7, 9, 10, 12, 32, 64, 65];

const HID_MARK: [u8; 4] = [0xda, 0xdb, 0xdc, 0xdd];
const COOLER_MARK: [u8; 4] = [0x12, 0x34, 0x56, 0x78];
const MAX_JPEG: usize = 230_000;
const BAR_SHARE: usize = 496;
const LOGO_AFTER: Duration = Duration::from_secs(3);

pub struct Thermalright {
    usb_id: (u16, u16),
    model: u8,
    variant: u8,
    /// The message that is arriving.
    pending: Vec<u8>,
    logo_at: Option<Duration>,
    /// A cooler's frames since the last reset, each of which a zero-length packet must follow.
    frames: u64,
}

/// How the screen is mounted in its case, which the host must make up for.
#[derive(Clone, Copy, PartialEq)]
enum Mounting {
    Upright,
    Sideways,
    UpsideDown,
}

impl Thermalright {
    pub fn boot(config: &Config, board: &Board) -> Self {
        let usb_id = config.usb_id.unwrap_or(BAR);
        let size = (board.memory.width, board.memory.height);
        let model_of = |sizes: &[(u16, u16)], models: &[u8]| {
            sizes.iter().position(|&sold| sold == size).map_or(0, |index| models[index])
        };
        let model = match usb_id {
            BAR => model_of(&BAR_SIZES, &BAR_MODELS),
            COOLER => model_of(&COOLER_SIZES, &COOLER_MODELS),
            _ => 0x80,
        };
        let mut numbers = config.firmware.iter().flat_map(|text| text.split('.')).map(str::parse);
        let model = numbers.next().and_then(Result::ok).unwrap_or(model);
        let variant = numbers.next().and_then(Result::ok).unwrap_or(0);
        Self { usb_id, model, variant, pending: Vec::new(), logo_at: None, frames: 0 }
    }

    fn u16_at(&self, at: usize) -> usize {
        u16::from_le_bytes([self.pending[at], self.pending[at + 1]]).into()
    }

    /// A length, capped so that a malformed one cannot exhaust memory.
    fn length_at(&self, at: usize) -> usize {
        (self.u16_at(at) | self.u16_at(at + 2) << 16).min(1 << 20)
    }

    /// The length of the whole message, as far as its first bytes tell.
    fn message_length(&self) -> usize {
        let header = if self.usb_id == COOLER { 64 } else { 512 };
        match (self.usb_id, self.pending.as_slice()) {
            (_, bytes) if bytes.len() < header => header,
            (HID, [0xda, 0xdb, 0xdc, 0xdd, 0x02, ..]) => {
                (20 + self.length_at(16)).next_multiple_of(512)
            }
            (BAR, [0x02, 0xff, ..]) => 2048,
            (BAR, [0x01, 0xff, ..]) => 512 * self.u16_at(9).clamp(1, 2048).next_multiple_of(4),
            (COOLER, [0x12, 0x34, 0x56, 0x78, 2 | 3, ..]) => 64 + self.length_at(60),
            _ => header,
        }
    }

    fn hid_message(&mut self, board: &mut Board) -> Option<()> {
        let body = self.pending.strip_prefix(&HID_MARK)?;
        if body[0] == 0 && self.pending[12] == 1 {
            // The answer need not be the first report.
            board.send_transfer(&[0; 512]);
            let fields = [(4, self.variant), (5, self.model), (12, 1)];
            board.send_transfer(&answer(&HID_MARK, &fields, 512));
            return Some(());
        }
        let header = (body[0], self.u16_at(8), self.u16_at(10), self.pending[12]);
        if self.model != 0x80 || header != (2, 1280, 480, 2) {
            return None;
        }
        let mounting = if self.variant == 2 { Mounting::Sideways } else { Mounting::Upright };
        show_jpeg(&self.pending[20..][..self.length_at(16)], mounting, board)
    }

    fn bar_message(&mut self, board: &mut Board) -> Option<()> {
        if self.pending.starts_with(&[0x02, 0xff]) && self.pending[8] == 1 {
            let fields = [(8, 1), (20, self.model), (22, self.variant)];
            board.send_transfer(&answer(&[0x03, 0xff], &fields, 512));
            return Some(());
        }
        let length = self.length_at(2);
        let count = length.div_ceil(BAR_SHARE);
        let (packets, padding) = self.pending.split_at_checked(512 * count)?;
        let mut file = Vec::new();
        for (index, packet) in packets.chunks(512).enumerate() {
            let at = 512 * index;
            let share = BAR_SHARE.min(length - file.len());
            let header = [
                self.length_at(at + 2),
                self.u16_at(at + 6),
                self.u16_at(at + 9),
                self.u16_at(at + 11),
            ];
            if packet[..2] != [0x01, 0xff]
                || packet[8] != 1
                || header != [length, share, count, index]
            {
                return None;
            }
            file.extend_from_slice(&packet[16..][..share]);
        }
        padding.iter().all(|&byte| byte == 0).then_some(())?;
        let is_upright = board.memory.width < 1920 || matches!(self.variant, 1 | 3);
        show_jpeg(&file, if is_upright { Mounting::Upright } else { Mounting::UpsideDown }, board)?;
        board.send_transfer(&answer(&[0x03, 0xff], &[], 512));
        Some(())
    }

    fn cooler_message(&mut self, board: &mut Board) -> Option<()> {
        let format = self.pending.strip_prefix(&COOLER_MARK)?[0];
        if format == 0 && self.pending[56] == 1 {
            self.frames = board.zero_length_packets;
            board.send_transfer(&answer(&COOLER_MARK, &[(24, self.model), (36, self.variant)], 64));
            return Some(());
        }
        if board.distinct_writes && board.zero_length_packets < self.frames {
            board.violation("no zero-length packet followed a frame");
        }
        self.frames += 1;
        let (width, height) = (usize::from(board.memory.width), usize::from(board.memory.height));
        ([8, 12, 56].map(|at| self.length_at(at)) == [width, height, 2]).then_some(())?;
        let payload = &self.pending[64..];
        match (format, self.model) {
            (3, 32) if payload.len() == 2 * width * height => {
                let pixels = payload.as_chunks().0;
                board.paint(|x, y| u16::from_le_bytes(pixels[y * width + x]).into());
                Some(())
            }
            (2, model) if model != 32 => show_jpeg(payload, Mounting::Upright, board),
            _ => None,
        }
    }
}

impl Firmware for Thermalright {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        self.pending.push(arrival.byte);
        if self.pending.len() < self.message_length() {
            return;
        }
        let drawn = board.report.pixels_drawn;
        let understood = match self.usb_id {
            BAR => self.bar_message(board),
            COOLER => self.cooler_message(board),
            _ => self.hid_message(board),
        };
        if understood.is_none() {
            board.violation("a message is malformed, or does not suit the model");
        }
        if board.report.pixels_drawn != drawn {
            self.logo_at = Some(board.now + LOGO_AFTER);
        }
        self.pending.clear();
    }

    fn poll(&mut self, board: &mut Board) -> Option<Duration> {
        if self.logo_at.take_if(|at| board.now >= *at).is_some() {
            board.paint(|_, _| 0);
        }
        self.logo_at
    }

    fn reset_usb(&mut self) {
        self.pending.clear();
    }
}

fn answer(mark: &[u8], fields: &[(usize, u8)], length: usize) -> Vec<u8> {
    let mut bytes = mark.to_vec();
    bytes.resize(length, 0);
    fields.iter().for_each(|&(at, value)| bytes[at] = value);
    bytes
}

fn show_jpeg(file: &[u8], mounting: Mounting, board: &mut Board) -> Option<()> {
    let (image, is_420) = baseline_jpeg(file)?;
    let (width, height) = (usize::from(board.memory.width), usize::from(board.memory.height));
    let size = if mounting == Mounting::Sideways { (height, width) } else { (width, height) };
    (is_420 && file.len() <= MAX_JPEG && (image.width, image.height) == size).then_some(())?;
    board.paint(|x, y| match mounting {
        Mounting::Upright => image.rgb(x, y),
        Mounting::Sideways => image.rgb(height - 1 - y, x),
        Mounting::UpsideDown => image.rgb(width - 1 - x, height - 1 - y),
    });
    Some(())
}
