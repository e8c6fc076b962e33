//! WeAct Studio Display FS, 3.5" and 0.96".
//!
//! Assumed: a cut bitmap goes on counting pixels; a bad FastLZ chunk ends its bitmap; bytes that
//! form no command are skipped one at a time; and the wording of the text replies.

use std::time::Duration;

use super::Config;
use super::board::{Bitmap, Board, Firmware};
use crate::line::Arrival;

const WITHOUT_FASTLZ: &str = "V1.0.0.0";

pub struct Weact {
    version: String,
    /// A command, or a chunk of a compressed bitmap.
    pending: Vec<u8>,
    bitmap: Option<Bitmap>,
    compressed: bool,
    shares_transfer: bool,
    /// The period of sensor reports, and when the next is due.
    sensor: Option<(Duration, Duration)>,
}

impl Firmware for Weact {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        let mid_transfer = board.distinct_writes && !arrival.first;
        let Some(bitmap) = &mut self.bitmap else {
            if self.pending.is_empty() {
                self.shares_transfer = mid_transfer;
            }
            self.pending.push(arrival.byte);
            return self.parse(board);
        };
        if bitmap.is_untouched()
            && self.pending.is_empty()
            && (mid_transfer || self.shares_transfer)
        {
            board.violation("a bitmap's header shared its transfer");
            bitmap.dropped = true;
        }
        if self.compressed {
            self.pending.push(arrival.byte);
            self.take_chunk(board);
        } else if bitmap.push(arrival.byte, board) {
            self.bitmap = None;
        }
    }

    fn poll(&mut self, board: &mut Board) -> Option<Duration> {
        let (period, due) = self.sensor.as_mut()?;
        if board.now >= *due {
            // 25.70 degrees is 0a 0a, which a host must not take for the end.
            board.send(&[0x86, 0x0a, 0x0a, 0x88, 0x13, 0x0a]);
            *due = board.now + *period;
        }
        Some(*due)
    }
}

impl Weact {
    pub fn boot(config: &Config) -> Self {
        Self {
            version: config.firmware.clone().unwrap_or_else(|| "V1.0.0.2".into()),
            pending: Vec::new(),
            bitmap: None,
            compressed: false,
            shares_transfer: false,
            sensor: None,
        }
    }

    fn parse(&mut self, board: &mut Board) {
        while let Some(&opcode) = self.pending.first() {
            let lacks_fastlz =
                [WITHOUT_FASTLZ, ""].contains(&self.version.as_str()) && board.memory.width == 320;
            let arguments = match opcode {
                0x81 | 0x82 | 0x83 | 0xc2 | 0xc3 | 0x07 | 0x40 => Some(0),
                0x02 | 0x10 | 0x11 => Some(1),
                0x06 => Some(2),
                0x03 => Some(3),
                0x05 => Some(8),
                0x15 if !lacks_fastlz => Some(8),
                0x04 => Some(10),
                _ => None,
            };
            match arguments.map(|count| (count, self.pending.get(count + 1))) {
                Some((_, None)) => return,
                Some((count, Some(0x0a))) => {
                    let command: Vec<u8> = self.pending.drain(..count + 2).collect();
                    self.execute(opcode, &command[1..=count], board);
                }
                _ => {
                    board.violation("unknown command");
                    self.pending.remove(0);
                }
            }
        }
    }

    fn execute(&mut self, opcode: u8, arguments: &[u8], board: &mut Board) {
        let number = |at: usize| u16::from_le_bytes([arguments[at], arguments[at + 1]]);
        let corners = || [0, 2, 4, 6].map(|at| i32::from(number(at)));
        let reply =
            |board: &mut Board, data: &[u8]| board.send(&[&[opcode], data, &[0x0a]].concat());
        let large = board.memory.width == 320;
        match opcode {
            0x81 => reply(board, b"WeAct Studio Display FS"),
            0x82 => reply(board, &[board.orientation]),
            0x83 => reply(board, &[board.brightness]),
            0xc2 if self.version.is_empty() => {}
            0xc2 => reply(board, format!("{:8.8}_00000000", self.version).as_bytes()),
            0xc3 => reply(board, if large { b"ab0000000001" } else { b"ad0000000001" }),
            0x02 if arguments[0] < 4 => board.orientation = arguments[0],
            0x02 => board.violation("unknown orientation"),
            0x03 if number(1) <= 5000 => board.brightness = arguments[0],
            0x03 => board.violation("a fade is longer than 5 s"),
            0x04 => {
                let (width, height) = board.size();
                if corners() != [0, 0, width - 1, height - 1] {
                    board.violation("a fill of less than the screen is not known to work");
                }
                board.fill(corners(), number(8).into());
            }
            0x05 | 0x15 => {
                self.bitmap = Bitmap::begin(corners(), u16::from_le_bytes, board);
                self.compressed = opcode == 0x15;
                self.pending.clear();
            }
            0x06 if number(0) == 0 => self.sensor = None,
            0x06 if number(0) >= 500 && large => {
                let period = Duration::from_millis(number(0).into());
                self.sensor = Some((period, board.now + period));
            }
            0x06 => board.violation("no sensor reports at that period"),
            0x10 | 0x11 => board.violation("a setting was written to flash"),
            0x40 => board.rebooting = true,
            _ => {}
        }
    }

    fn take_chunk(&mut self, board: &mut Board) {
        let (Some(bitmap), [r0, r1, c0, c1, block @ ..]) =
            (&mut self.bitmap, self.pending.as_slice())
        else {
            return;
        };
        let [raw, packed] =
            [[*r0, *r1], [*c0, *c1]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let largest = (4 * board.size().0 as usize).min(bitmap.bytes_left() as usize);
        let plausible = (1..=largest).contains(&raw) && packed <= 2 * raw;
        if plausible && block.len() < packed {
            return;
        }
        match inflate(block).filter(|bytes| plausible && bytes.len() == raw) {
            Some(bytes) => {
                if bytes.into_iter().any(|byte| bitmap.push(byte, board)) {
                    self.bitmap = None;
                }
            }
            None => {
                board.violation("a FastLZ chunk is bad or too large");
                self.bitmap = None;
            }
        }
        self.pending.clear();
    }
}

/// Expands a level-1 FastLZ block.
fn inflate(mut block: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = block.split_off_first() {
        let length = match usize::from(control >> 5) {
            0 => {
                bytes.extend_from_slice(block.split_off(..=usize::from(control))?);
                continue;
            }
            7 => 9 + usize::from(*block.split_off_first()?),
            short => short + 2,
        };
        let back = (usize::from(control & 31) << 8) + usize::from(*block.split_off_first()?) + 1;
        let start = bytes.len().checked_sub(back)?;
        (start..start + length).for_each(|at| bytes.push(bytes[at]));
    }
    Some(bytes)
}
