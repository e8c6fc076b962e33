//! XuanFang 3.5" (rev B and "flagship").

use std::time::Duration;

use ctxd_pixels::{Area, Size};

use super::bitmaps::{BitmapDriver, BitmapProtocol, PORTRAIT, corners, is_landscape};
use super::turing_a::SHARED_ID;
use crate::panel::driver::{DriverOutput, PanelInfo, RxBuffer};
use crate::panel::kind::PanelKind;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::{Id, Serial};
use crate::percent_to_byte;

pub static KIND: PanelKind = PanelKind {
    default_size: Some(PORTRAIT),
    usb_models: &[
        UsbModel::screen(Serial("2017-2-25"), NAME, PORTRAIT),
        UsbModel::ambiguous(Id(0x1a86, 0x5722), SHARED_ID),
    ],
    ..PanelKind::new("xuanfang", NAME, |_| Box::new(BitmapDriver::new(Xuanfang::default())))
};

const NAME: &str = "XuanFang 3.5\" (rev B)";

const HELLO: u8 = 0xca;
const ORIENTATION: u8 = 0xcb;
const BITMAP: u8 = 0xcc;
const BRIGHTNESS: u8 = 0xce;

/// A command within 20 ms of a bitmap corrupts the picture.
const PAUSE: Duration = Duration::from_millis(25);

/// Firmware below this version has only on and off.
const FIRST_DIMMING_VERSION: u8 = 0x10;
/// "On" for such firmware. The sources disagree, but a unit that another program has switched off
/// stays dark until it gets this value.
const SWITCH_ON: u8 = 0;

#[derive(Default)]
pub struct Xuanfang {
    can_dim: bool,
}

impl BitmapProtocol for Xuanfang {
    /// As many pixels as could be sent during [`PAUSE`], at 163 kB/s.
    const OVERHEAD_PIXELS: usize = 2048;
    const MAX_PIXELS: usize = 30_720;
    const TURNS_ITSELF: bool = true;
    const ANSWERS_HELLO: bool = true;

    fn end_cut_bitmap(&self, out: &mut DriverOutput) {
        send_pixels(vec![0; 2 * Self::MAX_PIXELS], out);
    }

    fn send_hello(&self, out: &mut DriverOutput) {
        out.write(command(HELLO, b"HELLO"));
    }

    fn parse_hello(&mut self, received: &RxBuffer) -> Option<PanelInfo> {
        let &[version, _, _] = received.after(b"\xcaHELLO\x0a")?.first_chunk()?;
        self.can_dim = version >= FIRST_DIMMING_VERSION;
        Some(PanelInfo::rgb565(PORTRAIT, self.can_dim))
    }

    fn set_up(&mut self, size: Size, out: &mut DriverOutput) {
        out.write(command(ORIENTATION, &[is_landscape(size).into()]));
        if !self.can_dim {
            out.write(command(BRIGHTNESS, &[SWITCH_ON]));
        }
    }

    fn set_brightness(&self, percent: u8, out: &mut DriverOutput) {
        out.write(command(BRIGHTNESS, &[percent_to_byte(percent)]));
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut DriverOutput) {
        out.write(command(BITMAP, corners(area).map(u16::to_be_bytes).as_flattened()));
        send_pixels(pixels.flat_map(u16::to_be_bytes).collect(), out);
    }
}

fn send_pixels(bytes: Vec<u8>, out: &mut DriverOutput) {
    out.write(bytes);
    out.drain();
    out.pause(PAUSE);
}

fn command(opcode: u8, arguments: &[u8]) -> [u8; 10] {
    let mut bytes = [opcode, 0, 0, 0, 0, 0, 0, 0, 0, opcode];
    bytes[1..][..arguments.len()].copy_from_slice(arguments);
    bytes
}
