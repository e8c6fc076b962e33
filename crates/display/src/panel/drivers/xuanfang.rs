//! XuanFang 3.5" (rev B and "flagship").

use std::time::Duration;

use ctxd_pixels::{Area, Size};

use super::bitmaps::{PORTRAIT, Protocol, corners, glass, is_landscape};
use crate::level;
use crate::panel::driver::{Glass, Heard, Outbox};

const HELLO: u8 = 0xca;
const ORIENTATION: u8 = 0xcb;
const BITMAP: u8 = 0xcc;
const BRIGHTNESS: u8 = 0xce;

/// A command within 20 ms of a bitmap corrupts the picture.
const PAUSE: Duration = Duration::from_millis(25);

pub struct Xuanfang;

impl Protocol for Xuanfang {
    /// The pause, at 163 kB/s.
    const OVERHEAD: usize = 2048;
    const LARGEST: usize = 30_720;

    fn greet(&self, attempts: u32, out: &mut Outbox) {
        if attempts > 0 {
            send_pixels(vec![0; 2 * Self::LARGEST], out);
        }
        out.write(command(HELLO, b"HELLO"));
    }

    fn recognise(&mut self, heard: &Heard) -> Option<Glass> {
        // Early firmware has only on and off, and the sources disagree on which is which.
        let &[version, _, _] = heard.after(b"\xcaHELLO\x0a")?.first_chunk()?;
        Some(glass(PORTRAIT, version >= 0x10))
    }

    fn set_up(&mut self, size: Size, out: &mut Outbox) {
        out.write(command(ORIENTATION, &[is_landscape(size).into()]));
    }

    fn set_brightness(&self, percent: u8, out: &mut Outbox) {
        out.write(command(BRIGHTNESS, &[level(percent)]));
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut Outbox) {
        out.write(command(BITMAP, corners(area).map(u16::to_be_bytes).as_flattened()));
        send_pixels(pixels.flat_map(u16::to_be_bytes).collect(), out);
    }
}

fn send_pixels(bytes: Vec<u8>, out: &mut Outbox) {
    out.write(bytes);
    out.drain();
    out.pause(PAUSE);
}

fn command(opcode: u8, arguments: &[u8]) -> [u8; 10] {
    let mut bytes = [opcode, 0, 0, 0, 0, 0, 0, 0, 0, opcode];
    bytes[1..][..arguments.len()].copy_from_slice(arguments);
    bytes
}
