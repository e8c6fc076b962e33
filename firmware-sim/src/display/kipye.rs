//! Kipye Qiye 3.5" (rev D).
//!
//! Assumed: each write is one packet; where writes merge, a pixel packet is full unless it is the
//! last; the end of the pixels is acknowledged with one byte; and of two brightness commands in a
//! row the first is the one that is missed.

use super::board::{Bitmap, Board, Firmware};
use crate::line::Arrival;

const PIXELS: u8 = 0x50;
const PACKET_PIXEL_BYTES: usize = 63;

#[derive(Default)]
pub struct Kipye {
    command: Vec<u8>,
    window: [i32; 4],
    bitmap: Option<Bitmap>,
    /// How many more bytes the current pixel packet may hold.
    packet_left: usize,
    after_brightness: bool,
}

impl Kipye {
    fn execute(&mut self, command: &[u8], board: &mut Board) {
        let number = |at: usize| i32::from(u16::from_be_bytes([command[at], command[at + 1]]));
        let is_repeat = std::mem::replace(&mut self.after_brightness, command[1] == 0x43);
        match command {
            [0x43, 0x48, 0, 0] => board.orientation = 0,
            [0x43, 0x47, 0, 0] => board.orientation = 1,
            [0x43, 0x43, ..] if number(2) > 500 => board.violation("the brightness is over 500"),
            [0x43, 0x43, ..] if is_repeat => board.brightness = (number(2) * 255 / 500) as u8,
            [0x43, 0x43, ..] => {}
            [0x43, 0x42, ..] => board.clear(number(2) as u32),
            [0x43, 0x41, ..] => self.window = [2, 6, 4, 8].map(number),
            [0x44, 0, 0, 0] => self.bitmap = Bitmap::begin(self.window, u16::from_be_bytes, board),
            [0x41, 0, 0, 0] => {
                self.bitmap = None;
                board.send(&[0]);
            }
            _ => board.violation("unknown command"),
        }
    }
}

impl Firmware for Kipye {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if board.distinct_writes && arrival.first {
            self.command.clear();
            self.packet_left = 0;
        }
        if let (1.., Some(bitmap)) = (self.packet_left, &mut self.bitmap) {
            self.packet_left -= 1;
            if bitmap.push(arrival.byte, board) {
                self.bitmap = None;
                self.packet_left = 0;
            }
            return;
        }
        if self.command.is_empty() && board.distinct_writes && !arrival.first {
            return board.violation("a packet did not begin its write");
        }
        self.command.push(arrival.byte);
        match *self.command.as_slice() {
            [PIXELS] if self.bitmap.is_some() => self.packet_left = PACKET_PIXEL_BYTES,
            [0x43, 0x41, ref numbers @ ..] if numbers.len() < 8 => return,
            [0x41 | 0x43 | 0x44, ref rest @ ..] if rest.len() < 3 => return,
            [0x41 | 0x43 | 0x44, ..] => self.execute(&self.command.clone(), board),
            _ => board.violation("unknown command"),
        }
        self.command.clear();
    }
}
