//! Thermalright's screens on raw USB: three protocols, told apart by the USB ID.
//!
//! All take whole frames, have no known backlight command, and give their size in the handshake.

use std::time::Duration;

use ctxd_pixels::Size;
use ctxd_protocol::link::PixelFormat;
use jpeg_encoder::SamplingFactor;

use super::frames::{FrameDriver, FrameProtocol, HelloError, message};
use super::images::Image;
use crate::Rotation;
use crate::panel::driver::{Driver, DriverOutput, PanelInfo};
use crate::panel::kind::{DriverConfig, DriverOption, PanelKind};
use crate::panel::mirror::Mirror;
use crate::panel::usb::UsbPattern::Id;
use crate::panel::usb::{UsbInterface, UsbModel};

pub static KIND: PanelKind = PanelKind {
    options: &[DriverOption { name: "byte-order", values: &["little", "big"] }],
    usb_models: &[
        UsbModel::raw(
            Id(HID_ID.0, HID_ID.1),
            UsbInterface::HID,
            "Thermalright Trofeo Vision 6.86\", or a cooler with its ID",
            Some(TROFEO),
        ),
        UsbModel::raw(
            Id(0x0416, 0x5408),
            UsbInterface::First,
            "Thermalright Trofeo Vision bar",
            None,
        ),
        UsbModel::raw(
            Id(COOLER_ID.0, COOLER_ID.1),
            UsbInterface::VENDOR,
            "Thermalright GrandVision or another cooler",
            None,
        ),
    ],
    ..PanelKind::new("thermalright", "Thermalright Trofeo Vision, and cooler screens", new_driver)
};

const HID_ID: (u16, u16) = (0x0416, 0x5302);
const COOLER_ID: (u16, u16) = (0x87ad, 0x70db);
const TROFEO: Size = Size::new(1280, 480);

const MAX_JPEG: usize = 230_000;
/// A screen goes back to its logo after a few seconds without a frame.
const REPEAT: Option<Duration> = Some(Duration::from_millis(500));
const REPLY_TIMEOUT: Duration = Duration::from_secs(1);

fn new_driver(config: &DriverConfig) -> Box<dyn Driver> {
    match config.usb_id {
        Some(HID_ID) => Box::new(FrameDriver::new(Hid::default())),
        Some(COOLER_ID) => {
            let is_big_endian = config.option("byte-order") == Some("big");
            Box::new(FrameDriver::new(Cooler { takes_rgb565: false, is_big_endian }))
        }
        _ => Box::new(FrameDriver::new(Bar::default())),
    }
}

fn jpeg(mirror: &Mirror) -> Vec<u8> {
    Image::of(mirror, mirror.size().width as u16).jpeg(SamplingFactor::R_4_2_0, MAX_JPEG)
}

fn jpeg_panel(size: Size) -> PanelInfo {
    PanelInfo { size, format: PixelFormat::Rgb888, can_dim: false }
}

fn unknown_model(model: u8) -> HelloError {
    HelloError::Unsupported(format!(
        "it is model {model}, whose frames ctxd does not know; please report it"
    ))
}

/// `0416:5302`: HID reports.
#[derive(Default)]
struct Hid {
    rotation: Rotation,
}

impl Hid {
    const MAGIC: [u8; 4] = [0xda, 0xdb, 0xdc, 0xdd];
    const REPORT_BYTES: usize = 512;
    /// The answer to hello is among so many reports.
    const HELLO_REPORTS: usize = 8;
    const HEADER_BYTES: usize = 20;
    const TROFEO_MODEL: u8 = 0x80;
    const SIDEWAYS_VARIANT: u8 = 2;
}

impl FrameProtocol for Hid {
    const REPEAT: Option<Duration> = REPEAT;

    fn send_hello(&mut self, out: &mut DriverOutput) {
        out.write(message(Self::REPORT_BYTES, &[(0, &Self::MAGIC), (12, &[1])]));
        out.read(Self::REPORT_BYTES, Self::HELLO_REPORTS, REPLY_TIMEOUT);
    }

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError> {
        let answer =
            replies.iter().find(|it| it.starts_with(&Self::MAGIC) && it.get(12) == Some(&1));
        let answer = answer.ok_or(HelloError::NoReply)?;
        if answer[5] != Self::TROFEO_MODEL {
            return Err(unknown_model(answer[5]));
        }
        self.rotation =
            if answer[4] == Self::SIDEWAYS_VARIANT { Rotation::Quarter } else { Rotation::None };
        Ok(jpeg_panel(TROFEO))
    }

    fn fit(&self, own: Size, _: Size) -> (Size, Rotation) {
        (own, self.rotation)
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let file = jpeg(mirror);
        // The header gives the unturned size.
        let size = [TROFEO.width as u16, TROFEO.height as u16].map(u16::to_le_bytes);
        let length = (file.len() as u32).to_le_bytes();
        let fields: [(usize, &[u8]); 6] = [
            (0, &Self::MAGIC),
            (4, &[2]),
            (8, size.as_flattened()),
            (12, &[2]),
            (16, &length),
            (Self::HEADER_BYTES, &file),
        ];
        // On the bus, whole reports in one transfer are the same as one transfer for each.
        out.write(message(
            (Self::HEADER_BYTES + file.len()).next_multiple_of(Self::REPORT_BYTES),
            &fields,
        ));
        out.drain();
    }

    fn is_accepted(&mut self, _: &[Vec<u8>]) -> bool {
        true
    }
}

/// `0416:5408`: a JPEG in numbered packets.
#[derive(Default)]
struct Bar {
    rotation: Rotation,
}

impl Bar {
    const HELLO_BYTES: usize = 2048;
    const ANSWER: [u8; 2] = [0x03, 0xff];
    const PACKET_BYTES: usize = 512;
    const HEADER_BYTES: usize = 16;
    /// A frame is padded to a multiple of so many packets.
    const PACKET_GROUP: usize = 4;
    const WRITE_BYTES: usize = 4096;
}

impl FrameProtocol for Bar {
    const REPEAT: Option<Duration> = REPEAT;

    fn send_hello(&mut self, out: &mut DriverOutput) {
        out.write(message(Self::HELLO_BYTES, &[(0, &[0x02, 0xff]), (8, &[1])]));
        // A killed ctxd may have left the answer to its last frame unread.
        out.read(Self::PACKET_BYTES, 2, REPLY_TIMEOUT);
    }

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError> {
        let answer =
            replies.iter().rfind(|it| it.starts_with(&Self::ANSWER) && it.len() > 22 && it[8] == 1);
        let answer = answer.ok_or(HelloError::NoReply)?;
        let size = match answer[20] {
            0..=3 => Size::new(1920, 462),
            4 => TROFEO,
            5 => Size::new(1920, 440),
            model => return Err(unknown_model(model)),
        };
        let is_upright = size == TROFEO || matches!(answer[22], 1 | 3);
        self.rotation = if is_upright { Rotation::None } else { Rotation::Half };
        Ok(jpeg_panel(size))
    }

    fn fit(&self, own: Size, _: Size) -> (Size, Rotation) {
        (own, self.rotation)
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let file = jpeg(mirror);
        let shares = file.chunks(Self::PACKET_BYTES - Self::HEADER_BYTES);
        let count = shares.len();
        let mut packets = Vec::new();
        for (index, share) in shares.enumerate() {
            packets.extend(message(
                Self::PACKET_BYTES,
                &[
                    (0, &[0x01, 0xff]),
                    (2, &(file.len() as u32).to_le_bytes()),
                    (6, &(share.len() as u16).to_le_bytes()),
                    (8, &[1]),
                    (9, &(count as u16).to_le_bytes()),
                    (11, &(index as u16).to_le_bytes()),
                    (Self::HEADER_BYTES, share),
                ],
            ));
        }
        packets.resize(count.next_multiple_of(Self::PACKET_GROUP) * Self::PACKET_BYTES, 0);
        packets.chunks(Self::WRITE_BYTES).for_each(|piece| out.write(piece));
        out.read(Self::PACKET_BYTES, 1, REPLY_TIMEOUT);
    }

    fn is_accepted(&mut self, replies: &[Vec<u8>]) -> bool {
        replies.first().is_some_and(|answer| answer.starts_with(&Self::ANSWER))
    }
}

/// `87ad:70db`: a header and a payload.
struct Cooler {
    takes_rgb565: bool,
    /// The order of an RGB565 pixel's bytes is not confirmed, so the user may choose.
    is_big_endian: bool,
}

impl Cooler {
    const MAGIC: [u8; 4] = [0x12, 0x34, 0x56, 0x78];
    const HEADER_BYTES: usize = 64;
    const MAX_ANSWER: usize = 1024;
    const RGB565_MODEL: u8 = 32;
    /// The vendor's program rests so long after a frame.
    const PAUSE: Duration = Duration::from_millis(15);
}

impl FrameProtocol for Cooler {
    const REPEAT: Option<Duration> = REPEAT;

    fn send_hello(&mut self, out: &mut DriverOutput) {
        out.write(message(Self::HEADER_BYTES, &[(0, &Self::MAGIC), (56, &[1])]));
        out.read(Self::MAX_ANSWER, 1, REPLY_TIMEOUT);
    }

    fn parse_hello(&mut self, replies: &[Vec<u8>]) -> Result<PanelInfo, HelloError> {
        let answer =
            replies.first().filter(|it| it.len() > 36 && it[24] != 0).ok_or(HelloError::NoReply)?;
        let (width, height) = match (answer[24], answer[36]) {
            (5, _) => (240, 320),
            (7, _) => (640, 480),
            (9 | 11, _) => (854, 480),
            (10, _) => (960, 540),
            (12, _) => (800, 480),
            (Self::RGB565_MODEL, _) => (320, 320),
            (64, _) | (1, 48) => (1600, 720),
            (65, _) | (1, 49) => (1920, 462),
            _ => (480, 480),
        };
        let size = Size::new(width, height);
        self.takes_rgb565 = answer[24] == Self::RGB565_MODEL;
        Ok(if self.takes_rgb565 { PanelInfo::rgb565(size, false) } else { jpeg_panel(size) })
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let order = if self.is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
        let (format, payload) = match self.takes_rgb565 {
            true => (3, mirror.wanted.iter().flat_map(|&color| order(color as u16)).collect()),
            false => (2, jpeg(mirror)),
        };
        let description = [format, mirror.size().width, mirror.size().height].map(u32::to_le_bytes);
        let length = (payload.len() as u32).to_le_bytes();
        let fields: [(usize, &[u8]); 5] = [
            (0, &Self::MAGIC),
            (4, description.as_flattened()),
            (56, &[2]),
            (60, &length),
            (Self::HEADER_BYTES, &payload),
        ];
        out.write(message(Self::HEADER_BYTES + payload.len(), &fields));
        // A zero-length packet.
        out.write([]);
        out.drain();
        out.pause(Self::PAUSE);
    }

    fn is_accepted(&mut self, _: &[Vec<u8>]) -> bool {
        true
    }
}
