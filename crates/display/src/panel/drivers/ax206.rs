//! The AX206 3.5" screen, on raw USB: whole RGB565 frames in the wrappers of USB mass storage.

use std::time::Duration;

use ctxd_pixels::Size;

use super::bitmaps::corners;
use super::frames::{FrameDriver, FrameProtocol, HelloError, message};
use crate::panel::driver::{DriverOutput, PanelInfo};
use crate::panel::kind::PanelKind;
use crate::panel::mirror::Mirror;
use crate::panel::usb::UsbPattern::Id;
use crate::panel::usb::{UsbInterface, UsbModel};

pub static KIND: PanelKind = PanelKind {
    default_size: Some(USUAL_SIZE),
    usb_models: &[UsbModel::raw(
        Id(0x1908, 0x0102),
        UsbInterface::Class(0xdc),
        NAME,
        Some(USUAL_SIZE),
    )],
    ..PanelKind::new("ax206", NAME, |_| Box::new(FrameDriver::new(Ax206)))
};

const NAME: &str = "AX206 3.5\"";
const USUAL_SIZE: Size = Size::new(480, 320);
/// A device that reports a longer side has not understood the question.
const MAX_SIDE: u16 = 2048;

const GET_SIZE: &[u8] = &[0xcd, 0, 0, 0, 0, 0x02];
const DRAW: &[u8] = &[0xcd, 0, 0, 0, 0, 0x06, 0x12];
const BACKLIGHT: &[u8] = &[0xcd, 0, 0, 0, 0, 0x06, 0x01, 0x01, 0x00];
/// These follow the level in the captured command.
const AFTER_LEVEL: [u8; 5] = [0x00, 0xdf, 0x01, 0x3f, 0x01];
const FULL_BRIGHTNESS: u32 = 7;

const TAG: [u8; 4] = [0xde, 0xad, 0xbe, 0xef];
const WRAPPER_BYTES: usize = 31;
const BLOCK_BYTES: u8 = 16;
const SIZE_BYTES: usize = 5;
const STATUS_BYTES: usize = 13;
const REPLY_TIMEOUT: Duration = Duration::from_secs(1);

struct Ax206;

impl FrameProtocol for Ax206 {
    fn send_hello(&mut self, out: &mut DriverOutput) {
        out.write(wrapper(GET_SIZE, SIZE_BYTES));
        // The size and the status are a transfer each.
        out.read(STATUS_BYTES, 2, REPLY_TIMEOUT);
    }

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError> {
        let (size, status) = replies.split_first().ok_or(HelloError::NoReply)?;
        let (&[w0, w1, h0, h1, _], true) = (size.as_slice(), self.is_accepted(status)) else {
            return Err(HelloError::NoReply);
        };
        let [width, height] = [[w0, w1], [h0, h1]].map(u16::from_le_bytes);
        if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(HelloError::Unsupported(format!("it says that it is {width}x{height}")));
        }
        Ok(PanelInfo::rgb565(Size::new(width.into(), height.into()), true))
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        // Only 0 percent is off.
        let level = (u32::from(percent) * FULL_BRIGHTNESS).div_ceil(100) as u8;
        out.write(wrapper(&[BACKLIGHT, &[level], &AFTER_LEVEL].concat(), 0));
        out.read(STATUS_BYTES, 1, REPLY_TIMEOUT);
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let pixels: Vec<u8> =
            mirror.wanted.iter().flat_map(|&it| (it as u16).to_be_bytes()).collect();
        let corners = corners(mirror.size().area()).map(u16::to_le_bytes);
        out.write(wrapper(&[DRAW, corners.as_flattened()].concat(), pixels.len()));
        out.write(pixels);
        out.read(STATUS_BYTES, 1, REPLY_TIMEOUT);
    }

    fn is_accepted(&mut self, replies: &[Vec<u8>]) -> bool {
        let [status] = replies else { return false };
        let rest = status.strip_prefix(b"USBS").and_then(|rest| rest.strip_prefix(&TAG));
        matches!(rest, Some([_, _, _, _, 0]))
    }
}

fn wrapper(block: &[u8], data_length: usize) -> Vec<u8> {
    let length = (data_length as u32).to_le_bytes();
    message(
        WRAPPER_BYTES,
        &[(0, b"USBC"), (4, &TAG), (8, &length), (14, &[BLOCK_BYTES]), (15, block)],
    )
}
