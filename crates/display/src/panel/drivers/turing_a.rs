//! Turing Smart Screen 3.5" (rev A), and UsbPCMonitor.

use ctxd_pixels::{Area, Size};

use super::bitmaps::{BitmapDriver, BitmapProtocol, PORTRAIT, corners, is_landscape};
use crate::panel::driver::{DriverOutput, PanelInfo, RxBuffer};
use crate::panel::kind::PanelKind;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::{Id, IdAndSerial};
use crate::percent_to_byte;

pub static KIND: PanelKind = PanelKind {
    default_size: Some(PORTRAIT),
    default_brightness: Some((50, "this screen gets hot at full brightness")),
    usb_models: &[
        UsbModel::screen(IdAndSerial(0x1a86, 0x5722, "USB35INCHIPS"), NAME, PORTRAIT),
        UsbModel::screen(IdAndSerial(0x1a86, 0x5722, "USB35INCHIPSV2"), NAME, PORTRAIT),
        UsbModel::ambiguous(Id(0x1a86, 0x5722), SHARED_ID),
    ],
    ..PanelKind::new("turing-a", NAME, |_| Box::new(BitmapDriver::new(TuringA)))
};

pub const SHARED_ID: &str =
    "may be turing-a or xuanfang, which share this ID; name one with --display";
const NAME: &str = "Turing 3.5\" (rev A) or UsbPCMonitor";

const HELLO: u8 = 0x45;
const BACKLIGHT_OFF: u8 = 0x6c;
const BACKLIGHT_ON: u8 = 0x6d;
const DARKNESS: u8 = 0x6e;
const ORIENTATION: u8 = 0x79;
const BITMAP: u8 = 0xc5;

pub struct TuringA;

impl BitmapProtocol for TuringA {
    /// A command costs the time of 32 pixels, and the drain after it another 32.
    const OVERHEAD_PIXELS: usize = 64;
    const MAX_PIXELS: usize = 3840;
    const TURNS_ITSELF: bool = true;

    /// Hello's bytes are all alike: wherever the bitmap ends, what is left is a harmless command.
    fn end_cut_bitmap(&self, out: &mut DriverOutput) {
        out.write(vec![HELLO; (2 * Self::MAX_PIXELS).next_multiple_of(6)]);
    }

    fn send_hello(&self, out: &mut DriverOutput) {
        out.write([HELLO; 6]);
    }

    fn parse_hello(&mut self, received: &RxBuffer) -> Option<PanelInfo> {
        let models = [(1, PORTRAIT), (2, Size::new(480, 800)), (3, Size::new(600, 1024))];
        models.into_iter().find_map(|(code, size)| {
            received.after(&[code; 6]).map(|_| PanelInfo::rgb565(size, true))
        })
    }

    /// The Turing itself never answers.
    fn assume(&mut self, hellos: u32, _: &RxBuffer) -> Option<PanelInfo> {
        (hellos > 0).then_some(PanelInfo::rgb565(PORTRAIT, true))
    }

    fn set_up(&mut self, size: Size, out: &mut DriverOutput) {
        // Only its last byte is an opcode, so it also realigns a device that has half a hello.
        out.write(command([0; 4], BACKLIGHT_ON));
        let mut bytes = command([0; 4], ORIENTATION);
        bytes.push(if is_landscape(size) { 0x66 } else { 0x64 });
        bytes.extend([size.width, size.height].map(|side| (side as u16).to_be_bytes()).concat());
        bytes.resize(16, 0);
        out.write(bytes);
    }

    fn set_brightness(&self, percent: u8, out: &mut DriverOutput) {
        out.write(command([(u8::MAX - percent_to_byte(percent)).into(), 0, 0, 0], DARKNESS));
        out.write(command([0; 4], if percent == 0 { BACKLIGHT_OFF } else { BACKLIGHT_ON }));
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut DriverOutput) {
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
