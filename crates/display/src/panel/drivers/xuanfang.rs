//! XuanFang 3.5" (rev B and "flagship").

use std::time::Duration;

use ctxd_pixels::{Area, Size};

use super::bitmaps::{BitmapDriver, BitmapProtocol, PORTRAIT, corners, is_landscape};
use crate::panel::driver::{DriverOutput, PanelInfo, RxBuffer};
use crate::panel::kind::Kind;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::Serial;
use crate::percent_to_byte;

pub static KIND: Kind = Kind {
    default_size: Some(PORTRAIT),
    usb_models: &[UsbModel::screen(Serial("2017-2-25"), "XuanFang 3.5\" (rev B)", PORTRAIT)],
    ..Kind::new("xuanfang", "bought screens; `ctxd ports` finds them", |_| {
        Box::new(BitmapDriver::new(Xuanfang))
    })
};

const HELLO: u8 = 0xca;
const ORIENTATION: u8 = 0xcb;
const BITMAP: u8 = 0xcc;
const BRIGHTNESS: u8 = 0xce;

/// A command within 20 ms of a bitmap corrupts the picture.
const PAUSE: Duration = Duration::from_millis(25);

pub struct Xuanfang;

impl BitmapProtocol for Xuanfang {
    /// As many pixels as could be sent during [`PAUSE`], at 163 kB/s.
    const OVERHEAD_PIXELS: usize = 2048;
    const MAX_PIXELS: usize = 30_720;

    fn send_hello(&self, attempts: u32, out: &mut DriverOutput) {
        if attempts > 0 {
            send_pixels(vec![0; 2 * Self::MAX_PIXELS], out);
        }
        out.write(command(HELLO, b"HELLO"));
    }

    fn parse_hello(&mut self, received: &RxBuffer) -> Option<PanelInfo> {
        // Early firmware has only on and off, and the sources disagree on which is which.
        let &[version, _, _] = received.after(b"\xcaHELLO\x0a")?.first_chunk()?;
        Some(PanelInfo::rgb565(PORTRAIT, version >= 0x10))
    }

    fn set_up(&mut self, size: Size, out: &mut DriverOutput) {
        out.write(command(ORIENTATION, &[is_landscape(size).into()]));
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
