//! The AX206 3.5" screen, on raw USB.
//!
//! Assumed: a transaction that is not understood ends with a failure in its status.

use super::board::{Board, Firmware};
use crate::line::Arrival;

const WRAPPER_BYTES: usize = 31;
const TAG: [u8; 4] = [0xde, 0xad, 0xbe, 0xef];
const GET_SIZE: &[u8] = &[0xcd, 0, 0, 0, 0, 0x02];
const DRAW: &[u8] = &[0xcd, 0, 0, 0, 0, 0x06, 0x12];
const BACKLIGHT: &[u8] = &[0xcd, 0, 0, 0, 0, 0x06, 0x01, 0x01, 0x00];
const WHOLE_SCREEN: [u8; 8] = [0, 0, 0, 0, 0xdf, 0x01, 0x3f, 0x01];
const FRAME_BYTES: usize = 480 * 320 * 2;

#[derive(Default)]
pub struct Ax206 {
    /// A wrapper, and then its data.
    pending: Vec<u8>,
}

impl Firmware for Ax206 {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if self.pending.is_empty() && !board.endpoint.is_empty() {
            board.violation("a status was left unread");
        }
        if board.distinct_writes && self.pending.len() == WRAPPER_BYTES && !arrival.first {
            board.violation("data shared a transfer with its wrapper");
        }
        self.pending.push(arrival.byte);
        let Some((wrapper, data)) = self.pending.split_first_chunk::<WRAPPER_BYTES>() else {
            return;
        };
        let length =
            u32::from_le_bytes([wrapper[8], wrapper[9], wrapper[10], wrapper[11]]) as usize;
        let is_valid = wrapper.starts_with(b"USBC")
            && wrapper[4..8] == TAG
            && wrapper[12..15] == [0, 0, 0x10]
            && length <= FRAME_BYTES;
        let block = &wrapper[15..];
        if !is_valid {
            board.violation("a wrapper is malformed");
        } else if data.len() < length && !block.starts_with(GET_SIZE) {
            return;
        } else {
            let failed = execute(block, length, data, board).is_none();
            if failed {
                board.violation("unknown command, or less than the whole screen");
            }
            board.send_transfer(&[b"USBS", &TAG[..], &[0; 4], &[failed.into()]].concat());
        }
        self.pending.clear();
    }

    fn host_reads(&mut self, board: &mut Board) {
        if board.endpoint.is_empty() && self.pending.is_empty() && board.distinct_writes {
            board.violation("IN was read outside a transaction");
        }
    }

    fn reset_usb(&mut self) {
        self.pending.clear();
    }
}

fn execute(block: &[u8], length: usize, data: &[u8], board: &mut Board) -> Option<()> {
    if block.starts_with(GET_SIZE) && length == 5 {
        board.send_transfer(&[0xe0, 0x01, 0x40, 0x01, 0xff]);
    } else if let Some(&[level @ 0..=7, 0, 0xdf, 0x01, 0x3f, 0x01, 0]) =
        block.strip_prefix(BACKLIGHT)
    {
        board.brightness = (u32::from(level) * 255 / 7) as u8;
    } else if block.strip_prefix(DRAW)?.starts_with(&WHOLE_SCREEN) && length == FRAME_BYTES {
        let pixels = data.as_chunks().0;
        board.paint(|x, y| u16::from_be_bytes(pixels[y * 480 + x]).into());
    } else {
        return None;
    }
    Some(())
}
