//! Kipye Qiye 3.5" (rev D). It has no handshake, and its acknowledgements are of no known form.

use ctxd_pixels::{Area, Size};

use super::bitmaps::{BitmapDriver, BitmapProtocol, PORTRAIT, corners};
use crate::panel::driver::{DriverOutput, PanelInfo, RxBuffer};
use crate::panel::kind::PanelKind;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::Id;

pub static KIND: PanelKind = PanelKind {
    default_size: Some(PORTRAIT),
    usb_models: &[UsbModel::screen(Id(0x454d, 0x4e41), NAME, PORTRAIT)],
    ..PanelKind::new("kipye", NAME, |_| Box::new(BitmapDriver::new(Kipye)))
};

const NAME: &str = "Kipye Qiye 3.5\" (rev D)";

const WINDOW: [u8; 2] = [0x43, 0x41];
const BRIGHTNESS: [u8; 2] = [0x43, 0x43];
const UPRIGHT: [u8; 4] = [0x43, 0x48, 0, 0];
const BEGIN_PIXELS: [u8; 4] = [0x44, 0, 0, 0];
const END_PIXELS: [u8; 4] = [0x41, 0, 0, 0];
const PIXELS: u8 = 0x50;
/// With its opcode, a write fills one USB packet.
const BYTES_PER_WRITE: usize = 63;
const FULL_BRIGHTNESS: u16 = 500;

struct Kipye;

impl BitmapProtocol for Kipye {
    /// Three packets, and about as long again for the kernel's queue to empty.
    const OVERHEAD_PIXELS: usize = 192;
    const MAX_PIXELS: usize = 15_360;

    fn end_cut_bitmap(&self, out: &mut DriverOutput) {
        out.write(END_PIXELS);
    }

    fn assume(&mut self, _: u32, _: &RxBuffer) -> Option<PanelInfo> {
        Some(PanelInfo::rgb565(PORTRAIT, true))
    }

    fn set_up(&mut self, _: Size, out: &mut DriverOutput) {
        out.write(UPRIGHT);
    }

    fn set_brightness(&self, percent: u8, out: &mut DriverOutput) {
        let command = [BRIGHTNESS, (u16::from(percent) * FULL_BRIGHTNESS / 100).to_be_bytes()];
        // The device can miss one.
        out.write(command.as_flattened());
        out.write(command.as_flattened());
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut DriverOutput) {
        let [left, top, right, bottom] = corners(area).map(u16::to_be_bytes);
        out.write([WINDOW, left, right, top, bottom].as_flattened());
        out.write(BEGIN_PIXELS);
        let bytes: Vec<u8> = pixels.flat_map(u16::to_be_bytes).collect();
        bytes.chunks(BYTES_PER_WRITE).for_each(|piece| out.write([&[PIXELS], piece].concat()));
        out.write(END_PIXELS);
        out.drain();
    }
}
