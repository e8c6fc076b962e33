//! XuanFang 3.5" (rev B).
//!
//! Assumed: a cut bitmap goes on counting pixels, as on rev A; a command too soon after a bitmap is
//! lost; and bytes that form no command are skipped one at a time.

use std::time::Duration;

use super::Config;
use super::board::{Bitmap, Board, Firmware};
use crate::line::Arrival;

const PAUSE: Duration = Duration::from_millis(20);

pub struct Xuanfang {
    version: u8,
    command: Vec<u8>,
    bitmap: Option<Bitmap>,
    ready_at: Duration,
    too_early: bool,
}

impl Xuanfang {
    pub fn boot(config: &Config) -> Self {
        let version = config.firmware.as_ref().and_then(|text| u8::from_str_radix(text, 16).ok());
        let version = version.unwrap_or(0x11);
        Self {
            version,
            command: Vec::new(),
            bitmap: None,
            ready_at: Duration::ZERO,
            too_early: false,
        }
    }

    fn execute(&mut self, opcode: u8, arguments: [u8; 8], board: &mut Board) {
        if opcode == 0xcc {
            let corner = |at: usize| u16::from_be_bytes([arguments[at], arguments[at + 1]]).into();
            self.bitmap = Bitmap::begin([0, 2, 4, 6].map(corner), u16::from_be_bytes, board);
        }
        if self.too_early {
            self.bitmap.iter_mut().for_each(|bitmap| bitmap.dropped = true);
            return board.violation("a command came within 20 ms of a bitmap");
        }
        match (opcode, arguments[0]) {
            (0xca, _) => board.send(&[b"\xcaHELLO\x0a", &[self.version, 0, 0xca][..]].concat()),
            (0xcb, landscape @ 0..=1) => board.orientation = 2 * landscape,
            (0xcb, _) => board.violation("unknown orientation"),
            (0xce, level) if self.version >= 0x10 => board.brightness = level,
            (0xce, off) => board.lit = off == 0,
            _ => {}
        }
    }
}

impl Firmware for Xuanfang {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if let Some(bitmap) = &mut self.bitmap {
            if bitmap.push(arrival.byte, board) {
                self.bitmap = None;
                self.ready_at = board.now + PAUSE;
            }
            return;
        }
        if self.command.is_empty() {
            // Through a pty, the host's pauses are lost in the kernel's queue.
            self.too_early = board.distinct_writes && board.now < self.ready_at;
        }
        self.command.push(arrival.byte);
        let Some(&[opcode, ref arguments @ .., end]) = self.command.first_chunk::<10>() else {
            return;
        };
        if (0xca..=0xce).contains(&opcode)
            && end == opcode
            && (opcode != 0xca || arguments.starts_with(b"HELLO"))
        {
            self.execute(opcode, *arguments, board);
            self.command.clear();
        } else {
            board.violation("unknown command");
            self.command.remove(0);
        }
    }
}
