//! WeAct Studio Display FS, 3.5" and 0.96".

mod fastlz;

use ctxd_pixels::{Area, Size};

use super::bitmaps::{BitmapDriver, BitmapProtocol, PORTRAIT, corners, is_landscape};
use crate::panel::driver::{DriverOutput, PanelInfo, RxBuffer};
use crate::panel::kind::PanelKind;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::{Id, IdAndSerialPrefix};
use crate::percent_to_byte;

pub static KIND: PanelKind = PanelKind {
    default_size: Some(PORTRAIT),
    usb_models: &[
        UsbModel::screen(
            IdAndSerialPrefix(0x1a86, 0xfe0c, "AB"),
            "WeAct Display FS 3.5\"",
            PORTRAIT,
        ),
        UsbModel::screen(IdAndSerialPrefix(0x1a86, 0xfe0c, "AD"), "WeAct Display FS 0.96\"", SMALL),
        UsbModel::ambiguous(
            Id(0x1a86, 0xfe0c),
            "has a WeAct screen's ID, but other devices share it; if it is one, use weact",
        ),
    ],
    ..PanelKind::new("weact", "WeAct Studio Display FS, 3.5\" and 0.96\"", |config| {
        Box::new(BitmapDriver::new(Weact::new(config.usb_size)))
    })
};

const ORIENTATION: u8 = 0x02;
const BRIGHTNESS: u8 = 0x03;
const BITMAP: u8 = 0x05;
const SENSOR_PERIOD: u8 = 0x06;
const PACKED_BITMAP: u8 = 0x15;
const ASK_VERSION: u8 = 0xc2;
const ASK_SERIAL: u8 = 0xc3;

const SMALL: Size = Size::new(80, 160);

pub struct Weact {
    /// In portrait.
    size: Option<Size>,
    has_fastlz: bool,
    /// The vendor's size for a piece of a bitmap; larger ones may not fit the device.
    piece_bytes: usize,
}

impl Weact {
    pub fn new(size: Option<Size>) -> Self {
        Self { size, has_fastlz: false, piece_bytes: 4 * PORTRAIT.width as usize }
    }

    /// The size that USB gave, or else the one that the serial number stands for.
    fn settle_size(&mut self, received: &RxBuffer) -> Size {
        let prefix = received.after(&[ASK_SERIAL]).and_then(|serial| serial.get(..2));
        let is_small = prefix.is_some_and(|prefix| prefix.eq_ignore_ascii_case(b"ad"));
        *self.size.get_or_insert(if is_small { SMALL } else { PORTRAIT })
    }
}

impl BitmapProtocol for Weact {
    const OVERHEAD_PIXELS: usize = 128;
    const MAX_PIXELS: usize = 15_360;
    const TURNS_ITSELF: bool = true;
    const ANSWERS_HELLO: bool = true;

    fn end_cut_bitmap(&self, out: &mut DriverOutput) {
        out.write(vec![0; 2 * Self::MAX_PIXELS]);
    }

    fn send_hello(&self, out: &mut DriverOutput) {
        out.write(command(ASK_SERIAL, &[]));
        out.write(command(ASK_VERSION, &[]));
    }

    fn parse_hello(&mut self, received: &RxBuffer) -> Option<PanelInfo> {
        let version: &[u8; 17] = received.after(&[ASK_VERSION, b'V'])?.first_chunk()?;
        let size = self.settle_size(received);
        self.has_fastlz = size == SMALL || !version.starts_with(b"1.0.0.0");
        Some(PanelInfo::rgb565(size, true))
    }

    /// Not every unit answers the version query. Such a one is sent no FastLZ.
    fn assume(&mut self, hellos: u32, received: &RxBuffer) -> Option<PanelInfo> {
        let needed = if received.after(&[ASK_SERIAL]).is_some() { 1 } else { 2 };
        (hellos >= needed).then(|| PanelInfo::rgb565(self.settle_size(received), true))
    }

    fn set_up(&mut self, size: Size, out: &mut DriverOutput) {
        self.piece_bytes = 4 * size.width as usize;
        if self.size == Some(PORTRAIT) {
            out.write(command(SENSOR_PERIOD, &[0, 0]));
        }
        out.write(command(ORIENTATION, &[if is_landscape(size) { 2 } else { 0 }]));
    }

    fn set_brightness(&self, percent: u8, out: &mut DriverOutput) {
        out.write(command(BRIGHTNESS, &[percent_to_byte(percent), 0, 0]));
    }

    fn bitmap(&self, area: Area, pixels: impl Iterator<Item = u16>, out: &mut DriverOutput) {
        let raw: Vec<u8> = pixels.flat_map(u16::to_le_bytes).collect();
        let pieces = || raw.chunks(self.piece_bytes);
        let packed = self.has_fastlz.then(|| pieces().map(pack).collect::<Vec<_>>());
        let (opcode, pieces) = match packed {
            Some(packed) if packed.iter().map(Vec::len).sum::<usize>() < raw.len() => {
                (PACKED_BITMAP, packed)
            }
            _ => (BITMAP, pieces().map(Vec::from).collect()),
        };
        out.write(command(opcode, corners(area).map(u16::to_le_bytes).as_flattened()));
        pieces.into_iter().for_each(|piece| out.write(piece));
        out.drain();
    }
}

fn pack(piece: &[u8]) -> Vec<u8> {
    let block = fastlz::compress(piece);
    let lengths = [piece.len(), block.len()].map(|length| (length as u16).to_le_bytes());
    [lengths.as_flattened(), &block].concat()
}

fn command(opcode: u8, arguments: &[u8]) -> Vec<u8> {
    [&[opcode], arguments, b"\n"].concat()
}
