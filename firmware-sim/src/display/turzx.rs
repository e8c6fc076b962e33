//! TURZX V1.x, on raw USB.
//!
//! Assumed: the upper layer starts out opaque, as an earlier program may leave it; its pixels hide
//! the lower layer unless they are wholly transparent; and a cut payload goes on counting bytes.

use des::Des;
use des::cipher::{BlockDecrypt, KeyInit};

use super::board::{Board, Firmware};
use super::images::{Image, baseline_jpeg, rgba_png};
use crate::line::Arrival;

/// Each product ID, and the part of its buffer that can be seen.
pub const UNITS: [(u16, (u16, u16)); 7] = [
    (0x0088, (480, 1920)),
    (0x0028, (480, 480)),
    (0x0046, (320, 960)),
    (0x0050, (720, 1280)),
    (0x0080, (800, 1280)),
    (0x0092, (462, 1920)),
    (0x0123, (720, 1920)),
];

const COMMAND_BYTES: usize = 512;
const KEY: [u8; 8] = *b"slv3tuzx";
const TRAILER: [u8; 8] = [0, 0, 0, 0, 0, 0, 0xa1, 0x1a];
const ACCEPTED: u8 = 0xc8;
const MAX_PAYLOAD: usize = 1 << 20;
const LEFTOVER_COLOR: u32 = 0xff20_4060;

pub struct Turzx {
    /// A command, and then its payload.
    pending: Vec<u8>,
    /// The command whose payload is arriving, and the payload's length.
    expected: Option<(u8, usize)>,
    lower: Image,
    upper: Image,
}

impl Turzx {
    pub fn boot(board: &Board) -> Self {
        let (width, height) = buffer_size(board);
        let layer = |color| Image { width, height, pixels: vec![color; width * height] };
        Self { pending: Vec::new(), expected: None, lower: layer(0), upper: layer(LEFTOVER_COLOR) }
    }

    fn execute(&mut self, command: &[u8], board: &mut Board) {
        let length =
            u32::from_be_bytes([command[8], command[9], command[10], command[11]]) as usize;
        if !board.endpoint.is_empty() {
            board.violation("a reply was left unread");
        }
        match command[0] {
            10 => reply(b"\x0a\xc8turzx_0088", board),
            11 => board.rebooting = true,
            14 if command[8] <= 102 => {
                board.brightness = (u32::from(command[8]) * 255 / 102) as u8;
                reply(&[14, ACCEPTED], board);
            }
            101 | 102 if (1..MAX_PAYLOAD).contains(&length) => {
                self.expected = Some((command[0], length))
            }
            14 | 101 | 102 => board.violation("an argument is out of range"),
            12 | 13 | 125 | 38..=42 | 98..=100 => {
                board.violation("a command halts or writes to flash")
            }
            _ => board.violation("unknown command"),
        }
    }

    fn take_picture(&mut self, command: u8, file: &[u8], board: &mut Board) {
        let (width, height) = buffer_size(board);
        let visible_width = usize::from(board.memory.width);
        let (image, layer, right_width) = match command {
            101 => (
                baseline_jpeg(file).map(|it| it.0),
                &mut self.lower,
                visible_width.next_multiple_of(16),
            ),
            _ => (rgba_png(file), &mut self.upper, width),
        };
        match image {
            Some(image) if (image.width, image.height) == (right_width, height) => *layer = image,
            Some(_) => board.violation("a picture has the wrong size"),
            None => board.violation("a picture is not a baseline JPEG or an RGBA PNG"),
        }
        // The 5.2" accepts a PNG and shows nothing of it.
        let shows_png = (width, height) != (720, 1280);
        board.paint(|x, y| {
            let is_covered = shows_png && self.upper.pixels[y * width + x] >> 24 != 0;
            if is_covered { self.upper.rgb(x, y) } else { self.lower.rgb(x, y) }
        });
        reply(&[command, 0, 0, 0, 0, 0, 0, 0, ACCEPTED], board);
    }
}

impl Firmware for Turzx {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        self.pending.push(arrival.byte);
        match self.expected {
            None if self.pending.len() == COMMAND_BYTES => {
                match decrypt(&std::mem::take(&mut self.pending)) {
                    Some(command) => self.execute(&command, board),
                    None => board.violation("a command is malformed"),
                }
            }
            Some((command, length)) if self.pending.len() == length => {
                self.expected = None;
                let file = std::mem::take(&mut self.pending);
                self.take_picture(command, &file, board);
            }
            Some(_) if self.pending.len() == 1 && arrival.first && board.distinct_writes => {
                board.violation("a payload was not in its command's transfer");
            }
            _ => {}
        }
    }

    fn reset_usb(&mut self) {
        self.pending.clear();
        self.expected = None;
    }
}

/// The 9.2" hides the last 18 of its 480 columns.
fn buffer_size(board: &Board) -> (usize, usize) {
    let width = if board.memory.width == 462 { 480 } else { board.memory.width };
    (width.into(), board.memory.height.into())
}

/// Undoes DES in CBC mode, and checks the fixed bytes.
fn decrypt(packet: &[u8]) -> Option<Vec<u8>> {
    let cipher = Des::new(&KEY.into());
    let mut previous = KEY;
    let mut plain = Vec::new();
    for &encrypted in packet.strip_suffix(&TRAILER)?.as_chunks::<8>().0 {
        let mut block = encrypted.into();
        cipher.decrypt_block(&mut block);
        plain.extend(block.iter().zip(previous).map(|(byte, mask)| byte ^ mask));
        previous = encrypted;
    }
    (plain[2..4] == [0x1a, 0x6d]).then_some(plain)
}

fn reply(start: &[u8], board: &mut Board) {
    let mut bytes = start.to_vec();
    bytes.resize(COMMAND_BYTES, 0);
    board.send_transfer(&bytes);
    board.send_transfer(&[]);
}
