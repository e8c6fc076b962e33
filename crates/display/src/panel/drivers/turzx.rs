//! TURZX V1.x, on raw USB: encrypted commands, and whole frames as PNG or JPEG.
//!
//! The screen has two layers. A PNG goes to the upper one, and covers a JPEG in the lower.

use std::time::Duration;

use ctxd_pixels::Size;
use ctxd_protocol::link::PixelFormat;
use des::Des;
use des::cipher::{BlockEncrypt, KeyInit};
use jpeg_encoder::SamplingFactor;

use super::frames::{FrameDriver, FrameProtocol, HelloError, message};
use super::images::Image;
use crate::Rotation;
use crate::panel::driver::{DriverOutput, PanelInfo, fit_by_turning};
use crate::panel::kind::{DriverConfig, DriverOption, PanelKind};
use crate::panel::mirror::Mirror;
use crate::panel::usb::UsbPattern::{Id, Vendor};
use crate::panel::usb::{UsbInterface, UsbModel};

pub static KIND: PanelKind = PanelKind {
    options: &[DriverOption { name: "format", values: &["auto", "jpeg"] }],
    default_size: Some(COMMONEST),
    usb_models: &[
        unit(0x0028, "TURZX 2.8\"", Size::new(480, 480)),
        unit(0x0046, "TURZX 4.6\"", Size::new(320, 960)),
        unit(0x0050, "TURZX 5.2\"", WITHOUT_PNG),
        unit(0x0080, "TURZX 8\"", Size::new(800, 1280)),
        unit(0x0088, "TURZX 8.8\"", COMMONEST),
        unit(0x0092, "TURZX 9.2\"", WITH_HIDDEN_COLUMNS),
        unit(0x0123, "TURZX 12.3\"", Size::new(720, 1920)),
        UsbModel::ambiguous(
            Vendor(VENDOR),
            "has the vendor ID of TURZX screens, but is no known model; if it is a screen, please report its ID and size",
        ),
    ],
    ..PanelKind::new("turzx", "TURZX V1.x, from 2.8\" to 12.3\"", |config| {
        Box::new(FrameDriver::new(Turzx::new(config)))
    })
};

const fn unit(product: u16, name: &'static str, size: Size) -> UsbModel {
    UsbModel::raw(Id(VENDOR, product), UsbInterface::VENDOR, name, Some(size))
}

const VENDOR: u16 = 0x1cbe;
const COMMONEST: Size = Size::new(480, 1920);
/// The 5.2" accepts a PNG, and shows nothing.
const WITHOUT_PNG: Size = Size::new(720, 1280);
/// What can be seen of the 9.2", whose buffer is that of [`COMMONEST`].
const WITH_HIDDEN_COLUMNS: Size = Size::new(462, 1920);

const HELLO: u8 = 10;
const BRIGHTNESS: u8 = 14;
const JPEG: u8 = 101;
const PNG: u8 = 102;
const ACCEPTED: u8 = 0xc8;
const FULL_BRIGHTNESS: u32 = 102;

/// Both the key and the initialisation vector.
const KEY: [u8; 8] = *b"slv3tuzx";
const ENCRYPTED_BYTES: usize = 504;
const TRAILER: [u8; 8] = [0, 0, 0, 0, 0, 0, 0xa1, 0x1a];
const MAX_PAYLOAD: usize = (1 << 20) - 1;
const JPEG_WIDTH_STEP: u16 = 16;
/// More than a reply's 512 bytes, so that the zero-length packet after it is read too.
const READ_BYTES: usize = 1024;
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);
/// Replies that an earlier program left unread would shift every later one.
const MAX_STALE_REPLIES: usize = 64;
const STALE_TIMEOUT: Duration = Duration::from_millis(100);
const MILLISECONDS_PER_DAY: u128 = 86_400_000;

struct Turzx {
    size: Size,
    uses_png: bool,
    upper_layer_is_clear: bool,
    now: Duration,
    /// The commands whose replies have not been checked.
    unanswered: Vec<u8>,
}

impl Turzx {
    fn new(config: &DriverConfig) -> Self {
        let size = config.usb_size.unwrap_or(COMMONEST);
        let uses_png = size != WITHOUT_PNG && config.option("format") != Some("jpeg");
        Self {
            size,
            uses_png,
            upper_layer_is_clear: false,
            now: Duration::ZERO,
            unanswered: Vec::new(),
        }
    }

    fn send(&mut self, command: u8, arguments: &[u8], payload: &[u8], out: &mut DriverOutput) {
        let time = ((self.now.as_millis() % MILLISECONDS_PER_DAY) as u32).to_le_bytes();
        let mut bytes =
            message(ENCRYPTED_BYTES, &[(0, &[command, 0, 0x1a, 0x6d]), (4, &time), (8, arguments)]);
        encrypt(&mut bytes);
        out.write([&bytes, &TRAILER[..], payload].concat());
        out.read(READ_BYTES, 1, REPLY_TIMEOUT);
        self.unanswered.push(command);
    }

    fn send_file(&mut self, command: u8, file: &[u8], out: &mut DriverOutput) {
        self.send(command, &(file.len() as u32).to_be_bytes(), file, out);
    }
}

impl FrameProtocol for Turzx {
    fn set_time(&mut self, now: Duration) {
        self.now = now;
    }

    fn send_hello(&mut self, out: &mut DriverOutput) {
        out.read(READ_BYTES, MAX_STALE_REPLIES, STALE_TIMEOUT);
        self.send(HELLO, &[], &[], out);
    }

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError> {
        self.upper_layer_is_clear = false;
        if !self.is_accepted(&replies[replies.len().saturating_sub(1)..]) {
            return Err(HelloError::NoReply);
        }
        Ok(PanelInfo { size: self.size, format: PixelFormat::Rgb888, can_dim: true })
    }

    fn fit(&self, own: Size, picture: Size) -> (Size, Rotation) {
        fit_by_turning(own, picture)
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        self.send(BRIGHTNESS, &[(u32::from(percent) * FULL_BRIGHTNESS / 100) as u8], &[], out);
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let buffer = if self.size == WITH_HIDDEN_COLUMNS { COMMONEST } else { self.size };
        let png = self.uses_png.then(|| Image::of(mirror, buffer.width as u16).png());
        if let Some(png) = png.filter(|png| png.len() <= MAX_PAYLOAD) {
            self.upper_layer_is_clear = false;
            return self.send_file(PNG, &png, out);
        }
        if !std::mem::replace(&mut self.upper_layer_is_clear, true) {
            self.send_file(
                PNG,
                &Image::transparent(buffer.width as u16, buffer.height as u16).png(),
                out,
            );
        }
        let image = Image::of(mirror, (self.size.width as u16).next_multiple_of(JPEG_WIDTH_STEP));
        self.send_file(JPEG, &image.jpeg(SamplingFactor::R_4_4_4, MAX_PAYLOAD), out);
    }

    fn is_accepted(&mut self, replies: &[Vec<u8>]) -> bool {
        let commands = std::mem::take(&mut self.unanswered);
        let accepts = |(command, reply): (&u8, &Vec<u8>)| {
            reply.first() == Some(command)
                && [1, 8].iter().any(|&at| reply.get(at) == Some(&ACCEPTED))
        };
        commands.len() == replies.len() && commands.iter().zip(replies).all(accepts)
    }
}

/// DES in CBC mode.
fn encrypt(bytes: &mut [u8]) {
    let cipher = Des::new(&KEY.into());
    let mut previous = KEY;
    for block in bytes.as_chunks_mut::<8>().0 {
        block.iter_mut().zip(previous).for_each(|(byte, mask)| *byte ^= mask);
        cipher.encrypt_block(block.into());
        previous = *block;
    }
}
