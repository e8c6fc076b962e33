//! Turing rev C, from 2.1" to 11.3", awake.
//!
//! Assumed: a data phase takes whatever comes until it is full; bytes that start no command block
//! are skipped; and a partial update that is malformed, or has no full frame under it, makes the
//! status ask for one. Also assumed: the wording of the 11.3"'s status; that the 6.8" gives none;
//! that a 5" takes 4-byte pixels from ROM 1.89 only if its version ends in `+`; and that the alpha
//! bits of 3-byte pixels show as colour.

use super::Config;
use super::board::{Board, Firmware};
use crate::line::Arrival;

const BLOCK: usize = 250;
const MAGIC: [u8; 2] = [0xef, 0x69];
const SEPARATOR: u8 = 0x2c;
const LONE_PIXEL: usize = 1 << 23;

pub struct TuringC {
    hello: String,
    partial_pixel_bytes: usize,
    block: Vec<u8>,
    /// The opcode and length of the data that is arriving.
    expected: Option<(u8, usize)>,
    data: Vec<u8>,
    needs_frame: bool,
    updates: u32,
}

impl TuringC {
    pub fn boot(config: &Config, board: &Board) -> Self {
        let size = (board.memory.width, board.memory.height);
        let large = size.1 >= 720;
        let rom = config.firmware.as_deref().unwrap_or(if large { "1.90" } else { "1.87" });
        let inches = match size {
            (480, 1920) => 88,
            (440, 1920) => 113,
            _ => 5,
        };
        Self {
            hello: format!("chs_{inches}inch.dev1_rom{}", rom.trim_end_matches('+')),
            partial_pixel_bytes: if (large || rom.ends_with('+')) && rom >= "1.89" { 4 } else { 3 },
            block: Vec::new(),
            expected: None,
            data: Vec::new(),
            needs_frame: true,
            updates: 0,
        }
    }

    fn execute(&mut self, block: &[u8], board: &mut Board) {
        let length = big_endian(&block[3..7]);
        let pixels = board.memory.pixels.len();
        match block[0] {
            0x01 if block[10..12] == [0xc5, 0xd3] => board.send(self.hello.as_bytes()),
            0x79 | 0x86 => {}
            0x96 => board.send(b"media_stop"),
            0x7b => board.brightness = block[10],
            0x7d => board.violation("the persistent options were written"),
            // Some drivers put 0e in the length's last byte.
            0xc8 if length & !0xff == (pixels * 4) & !0xff => {
                self.expected = Some((0xc8, pixels * 4))
            }
            0xcc if (2..=pixels * 9 + 2).contains(&length) => self.expected = Some((0xcc, length)),
            0xc8 | 0xcc => board.violation("the length does not suit the screen"),
            0xcf if board.memory.height == 2320 => {}
            0xcf if board.memory.width == 440 => {
                board.send(format!("renderCnt:{}", self.updates).as_bytes());
            }
            0xcf => {
                let status =
                    format!("needReSend:{}|renderCnt:{}", u8::from(self.needs_frame), self.updates);
                board.send(status.as_bytes());
            }
            0x83 => board.lit = false,
            0x84 => board.rebooting = true,
            0x66 | 0x6f => board.violation("a file command was sent"),
            _ => board.violation("unknown command"),
        }
    }

    fn draw(&mut self, opcode: u8, data: &[u8], board: &mut Board) {
        if opcode == 0xc8 {
            put(0, data, 4, board);
            self.needs_frame = false;
            self.updates = 0;
            return board.send(b"full_png_sucess");
        }
        self.updates = self.updates.wrapping_add(1);
        if self.draw_runs(data, board).is_none() {
            board.violation("a partial update is malformed");
            self.needs_frame = true;
        }
    }

    fn draw_runs(&self, data: &[u8], board: &mut Board) -> Option<()> {
        let mut runs = data.strip_suffix(&MAGIC)?;
        while !runs.is_empty() {
            let index = big_endian(runs.split_off(..3)?);
            let count = if index & LONE_PIXEL != 0 { 1 } else { big_endian(runs.split_off(..2)?) };
            let start = index & !LONE_PIXEL;
            board.memory.pixels.get(start..start + count).filter(|_| count <= 65_000)?;
            put(
                start,
                runs.split_off(..count * self.partial_pixel_bytes)?,
                self.partial_pixel_bytes,
                board,
            );
        }
        Some(())
    }
}

impl Firmware for TuringC {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        self.block.push(arrival.byte);
        if self.expected.is_none() && self.block.len() == 3 && self.block[1..] != MAGIC {
            if self.block.remove(0) != SEPARATOR {
                board.violation("a byte is outside any block");
            }
            return;
        }
        if self.block.len() < BLOCK {
            return;
        }
        let block = std::mem::replace(&mut self.block, Vec::with_capacity(BLOCK));
        let Some((opcode, length)) = self.expected else { return self.execute(&block, board) };
        if block[BLOCK - 1] != 0 {
            board.violation("a data block does not end in zero");
        }
        self.data.extend_from_slice(&block[..BLOCK - 1]);
        if self.data.len() >= length {
            let data = std::mem::take(&mut self.data);
            self.expected = None;
            self.draw(opcode, &data[..length], board);
        }
    }
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

/// Draws blue-green-red pixels of `size` bytes each, from the pixel with index `start` on.
fn put(start: usize, pixels: &[u8], size: usize, board: &mut Board) {
    for (target, pixel) in board.memory.pixels[start..].iter_mut().zip(pixels.chunks_exact(size)) {
        *target = u32::from_le_bytes([pixel[0], pixel[1], pixel[2], 0]);
    }
    board.report.pixels_drawn += (pixels.len() / size) as u64;
}
