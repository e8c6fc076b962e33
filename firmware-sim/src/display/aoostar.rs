//! The screen of the AOOSTAR WTR MAX and GEM12.
//!
//! Assumed: every message is answered with `A`; the frame buffer keeps its bytes between frames;
//! and bytes that begin no message are skipped one at a time.

use super::board::{Board, Firmware};
use crate::line::Arrival;

const MARK: [u8; 4] = [0xaa, 0x55, 0xaa, 0x55];
const CHUNK: usize = 47;
const FRAME_BYTES: usize = 960 * 376 * 2;
const FRAME_HEADER: [u8; 8] = [0x04, 0x00, 0x0f, 0x2f, 0x00, 0x04, 0x0b, 0x00];

pub struct Aoostar {
    message: Vec<u8>,
    /// Chunks go here, and appear when the frame ends.
    buffer: Vec<u8>,
    /// Which chunks have been written since the power came on.
    written: Vec<bool>,
    /// The chunks of the open frame.
    frame: Option<Vec<usize>>,
}

impl Aoostar {
    pub fn boot() -> Self {
        Self {
            message: Vec::new(),
            buffer: vec![0; FRAME_BYTES],
            written: vec![false; FRAME_BYTES / CHUNK],
            frame: None,
        }
    }

    fn execute(&mut self, command: u32, body: &[u8], board: &mut Board) {
        match (command, &mut self.frame) {
            (0x0b, _) => board.lit = true,
            (0x0a, _) => board.lit = false,
            (0x05, _) if body == FRAME_HEADER => self.frame = Some(Vec::new()),
            (0x08, Some(chunks)) => {
                let offset = u32::from_le_bytes([body[0], body[1], body[2], body[3]]) as usize;
                if !offset.is_multiple_of(CHUNK) || offset >= FRAME_BYTES {
                    return board.violation("a chunk has a bad offset");
                }
                self.buffer[offset..][..CHUNK].copy_from_slice(&body[4..]);
                self.written[offset / CHUNK] = true;
                chunks.push(offset);
            }
            (0x06, Some(_)) => self.show(board),
            (0x06 | 0x08, None) => return board.violation("no frame is open"),
            _ => return board.violation("unknown command"),
        }
        board.send(b"A");
    }

    fn show(&mut self, board: &mut Board) {
        if self.written.contains(&false) {
            board.violation("the first frame was not whole");
        }
        for offset in self.frame.take().unwrap_or_default() {
            for pixel in offset / 2..=(offset + CHUNK - 1) / 2 {
                let color =
                    u16::from_le_bytes([self.buffer[2 * pixel], self.buffer[2 * pixel + 1]]);
                board.set(pixel as i32 % 960, pixel as i32 / 960, color.into());
            }
        }
    }
}

impl Firmware for Aoostar {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if board.distinct_writes && arrival.first != self.message.is_empty() {
            board.violation("a message was not one write");
            self.message.clear();
        }
        if board.distinct_writes && arrival.first && arrival.queued_behind {
            board.violation("a message was not drained before the next");
        }
        self.message.push(arrival.byte);
        if self.message.len() == MARK.len() && self.message != MARK {
            board.violation("a byte is outside any message");
            self.message.remove(0);
        }
        let Some(&[.., a, b, c, d]) = self.message.first_chunk::<8>() else { return };
        let command = u32::from_le_bytes([a, b, c, d]);
        let body_length = match command {
            0x05 => FRAME_HEADER.len(),
            0x08 => 4 + CHUNK,
            _ => 0,
        };
        if self.message.len() == 8 + body_length {
            let message = std::mem::take(&mut self.message);
            self.execute(command, &message[8..], board);
        }
    }
}
