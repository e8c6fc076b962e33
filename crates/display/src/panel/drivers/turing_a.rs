//! Turing Smart Screen 3.5" (rev A), and UsbPCMonitor.

use ctxd_pixels::{Area, Size};

use super::bitmaps::{PORTRAIT, Protocol, corners, glass, is_landscape};
use crate::level;
use crate::panel::driver::{Glass, Heard, Outbox};

const HELLO: u8 = 0x45;
const BACKLIGHT_OFF: u8 = 0x6c;
const BACKLIGHT_ON: u8 = 0x6d;
const DARKNESS: u8 = 0x6e;
const ORIENTATION: u8 = 0x79;
const BITMAP: u8 = 0xc5;

pub struct TuringA;

impl Protocol for TuringA {
    /// 32 for the device, and as much again for seeing the kernel's queue empty.
    const OVERHEAD: usize = 64;
    const LARGEST: usize = 3840;
    const SILENT: Option<Glass> = Some(glass(PORTRAIT, true));

    fn greet(&self, _: u32, out: &mut Outbox) {
        // Silence does not show whether a bitmap is open, so filler always goes first. Hello's
        // bytes are all alike: wherever the bitmap ends, what is left over is a harmless command.
        out.write(vec![HELLO; (2 * Self::LARGEST).next_multiple_of(6)]);
        out.drain();
        out.write([HELLO; 6]);
    }

    fn recognise(&mut self, heard: &Heard) -> Option<Glass> {
        let models = [(1, PORTRAIT), (2, Size::new(480, 800)), (3, Size::new(600, 1024))];
        models
            .into_iter()
            .find_map(|(code, size)| heard.after(&[code; 6]).map(|_| glass(size, true)))
    }

    fn set_up(&mut self, size: Size, out: &mut Outbox) {
        // Only its last byte is an opcode, so it also realigns a device that has half a hello.
        out.write(command([0; 4], BACKLIGHT_ON));
        let mut bytes = command([0; 4], ORIENTATION);
        bytes.push(if is_landscape(size) { 0x66 } else { 0x64 });
        bytes.extend([size.width, size.height].map(|side| (side as u16).to_be_bytes()).concat());
        bytes.resize(16, 0);
        out.write(bytes);
    }

    fn set_brightness(&self, percent: u8, out: &mut Outbox) {
        out.write(command([(u8::MAX - level(percent)).into(), 0, 0, 0], DARKNESS));
        out.write(command([0; 4], if percent == 0 { BACKLIGHT_OFF } else { BACKLIGHT_ON }));
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut Outbox) {
        out.write(command(corners(area), BITMAP));
        out.write(pixels.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        // A command that comes before the bitmap has landed is dropped.
        out.drain();
    }
}

fn command(fields: [u16; 4], opcode: u8) -> Vec<u8> {
    let packed = fields.into_iter().fold(0, |packed, field| packed << 10 | u64::from(field));
    (packed << 8 | u64::from(opcode)).to_be_bytes()[2..].to_vec()
}
