//! Turing Smart Screen 3.5" (rev A), and the larger UsbPCMonitor.
//!
//! The real device finds a command at the start of a USB transfer. Where writes merge, this model
//! instead skips a byte at a time until it sees a command.

use super::board::{Bitmap, Board, Firmware};
use crate::line::Arrival;

const HELLO: [u8; 6] = [0x45; 6];
const OPCODES: [u8; 8] = [0x65, 0x66, 0x67, 0x6c, 0x6d, 0x6e, 0x79, 0xc5];
const ORIENTATION_PADDING: [u8; 5] = [0; 5];

#[derive(Default)]
pub struct TuringA {
    command: Vec<u8>,
    bitmap: Option<Bitmap>,
    /// The command that ended earlier in this transfer.
    transfer_used_by: Option<u8>,
    after_bitmap: bool,
    too_early: bool,
    may_be_padded: bool,
}

impl Firmware for TuringA {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if board.distinct_writes && !self.admit(arrival, board) {
            return;
        }
        if let Some(bitmap) = &mut self.bitmap {
            if bitmap.push(arrival.byte, board) {
                self.bitmap = None;
                self.after_bitmap = true;
            }
            return;
        }
        self.command.push(arrival.byte);
        match *self.command.as_slice() {
            [_, _, _, _, _, 0x79, ref rest @ ..] if rest.len() < 5 => {}
            [a, b, c, d, e, opcode, ..] if self.command == HELLO || OPCODES.contains(&opcode) => {
                self.execute(u64::from_be_bytes([0, 0, 0, a, b, c, d, e]), opcode, board);
                self.command.clear();
                self.transfer_used_by = Some(opcode);
                self.may_be_padded = opcode == 0x79;
                self.after_bitmap = false;
                self.too_early = false;
            }
            [_, _, _, _, _, _] => {
                if std::mem::take(&mut self.may_be_padded)
                    && self.command[..5] == ORIENTATION_PADDING
                {
                    self.command.drain(..5);
                } else {
                    board.violation("unknown command");
                    self.command.remove(0);
                }
            }
            _ => {}
        }
    }
}

impl TuringA {
    /// Applies the rules about transfers, and says whether the byte counts.
    fn admit(&mut self, arrival: Arrival, board: &mut Board) -> bool {
        if arrival.first {
            self.command.clear();
            self.transfer_used_by = None;
            self.too_early = self.after_bitmap && arrival.queued_behind;
        } else if self.after_bitmap && self.command.is_empty() {
            self.too_early = true;
        }
        if self.transfer_used_by.is_some_and(|opcode| !matches!(opcode, 0x45 | 0x79)) {
            board.violation("bytes behind a command in its transfer were discarded");
        }
        self.transfer_used_by.is_none()
    }

    fn execute(&mut self, fields: u64, opcode: u8, board: &mut Board) {
        let corners = [30, 20, 10, 0].map(|shift| (fields >> shift & 0x3ff) as i32);
        if opcode == 0xc5 {
            self.bitmap = Bitmap::begin(corners, u16::from_le_bytes, board);
        }
        if self.too_early {
            self.bitmap.iter_mut().for_each(|bitmap| bitmap.dropped = true);
            return board.violation("a command came before the last bitmap had landed");
        }
        match opcode {
            0x45 if board.memory.width == 480 => board.send(&[2; 6]),
            0x45 if board.memory.width == 600 => board.send(&[3; 6]),
            0x65 => board.rebooting = true,
            0x66 | 0x67 if board.orientation != 0 => {
                board.violation("clear works only in portrait")
            }
            0x66 => board.clear(0xffff),
            0x67 => board.clear(0),
            0x6c | 0x6d => board.lit = opcode == 0x6d,
            0x6e => board.brightness = u8::MAX.saturating_sub(corners[0].min(255) as u8),
            0x79 => turn(&self.command[6..], board),
            _ => {}
        }
    }
}

fn turn(arguments: &[u8], board: &mut Board) {
    let &[code @ 0x64..=0x67, w0, w1, h0, h1] = arguments else {
        return board.violation("unknown orientation");
    };
    board.orientation = code - 0x64;
    if board.size() != (u16::from_be_bytes([w0, w1]).into(), u16::from_be_bytes([h0, h1]).into()) {
        board.violation("the orientation gives the wrong size");
    }
}
