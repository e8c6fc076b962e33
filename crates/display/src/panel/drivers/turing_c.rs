//! Turing rev C, from 2.1" to 11.3". It is a small Linux computer, which sleeps behind a wake port.

use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::PixelFormat;

use crate::panel::driver::{
    Driver, DriverOutput, Event, PanelInfo, RxBuffer, Timeout, fit_by_turning,
};
use crate::panel::kind::{DriverConfig, DriverOption, PanelKind};
use crate::panel::mirror::Mirror;
use crate::panel::rectangles::bounds;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::{Id, IdAndSerial, Serial};
use crate::{Rotation, percent_to_byte};

pub static KIND: PanelKind = PanelKind {
    options: &[DriverOption { name: "pixel-bytes", values: &["auto", "3", "4"] }],
    default_size: Some(INCH_5),
    usb_models: &[
        UsbModel::screen(IdAndSerial(0x1d6b, 0x0121, SERIAL), NAME_2_1, INCH_2_1),
        UsbModel::screen(IdAndSerial(0x1d6b, 0x0106, SERIAL), NAME_5, INCH_5),
        UsbModel::screen(IdAndSerial(0x0525, 0xa4a7, SERIAL), NAME_8_8, INCH_8_8),
        // These are also the IDs of Linux's own gadgets.
        UsbModel::beside_wake_port(Id(0x1d6b, 0x0121), NAME_2_1, INCH_2_1),
        UsbModel::beside_wake_port(Id(0x1d6b, 0x0106), NAME_5, INCH_5),
        UsbModel::beside_wake_port(Id(0x0525, 0xa4a7), NAME_8_8, INCH_8_8),
        UsbModel::screen(Id(0x1d6b, 0x0124), NAME_2_4, INCH_2_4),
        UsbModel::screen(Id(0x125f, 0x7903), NAME_2_4, INCH_2_4),
        UsbModel::screen(Id(0x1d6b, 0x0127), "Turing 2.8\" square (rev C)", Size::new(320, 320)),
        UsbModel::screen(Id(0x1d6b, 0x0134), "Turing 3.4\" (rev C)", Size::new(480, 480)),
        UsbModel::screen(Id(0x1d6b, 0xa040), "Turing 4\" (rev C)", Size::new(720, 720)),
        UsbModel::screen(Id(0x1d6b, 0xa065), "Turing 6.5\" (rev C)", Size::new(720, 1568)),
        UsbModel::screen(Id(0x1d6b, 0xa068), "Turing 6.8\" (rev C)", INCH_6_8),
        UsbModel::screen(Id(0x1d6b, 0xa080), "Turing 8\" (rev C)", Size::new(800, 1280)),
        // The same wake chip is in screens of several sizes.
        UsbModel::wake_port(Serial("USB7INCH"), NAME),
        UsbModel::wake_port(Serial("CT21INCH"), NAME),
        UsbModel::wake_port(Serial("CT50INCH"), NAME),
        UsbModel::wake_port(Serial("CT88INCH"), NAME),
        UsbModel::wake_port(Id(0x1a86, 0xca21), NAME),
        UsbModel::wake_port(Id(0x1a86, 0xca50), NAME),
        UsbModel::wake_port(Id(0x1a86, 0xca88), NAME),
    ],
    ..PanelKind::new("turing-c", "Turing rev C, from 2.1\" to 11.3\"", |config| {
        Box::new(TuringC::new(config))
    })
};

const SERIAL: &str = "20080411";
const NAME: &str = "Turing rev C";
const NAME_2_1: &str = "Turing 2.1\" or 2.8\" (rev C)";
const NAME_2_4: &str = "Turing 2.4\" (rev C)";
const NAME_5: &str = "Turing 5\" (rev C)";
const NAME_8_8: &str = "Turing 8.8\" or 11.3\" (rev C)";

const INCH_2_1: Size = Size::new(480, 480);
const INCH_2_4: Size = Size::new(240, 320);
const INCH_5: Size = Size::new(800, 480);
const INCH_6_8: Size = Size::new(1080, 2320);
const INCH_8_8: Size = Size::new(480, 1920);
const INCH_11_3: Size = Size::new(440, 1920);
/// From ROM 1.89, the models with at least so many rows take 4-byte pixels in a partial update.
const ROWS_FOR_4_BYTES: u32 = 720;

const HELLO: u8 = 0x01;
const STOP_VIDEO: u8 = 0x79;
const BRIGHTNESS: u8 = 0x7b;
const BEGIN_STREAMING: u8 = 0x86;
const STOP_MEDIA: u8 = 0x96;
const FULL_FRAME: u8 = 0xc8;
const PARTIAL: u8 = 0xcc;
const STATUS: u8 = 0xcf;

const BLOCK: usize = 250;
const MAGIC: [u8; 2] = [0xef, 0x69];
const SEPARATOR: u8 = 0x2c;
/// A run begins with its first pixel's index and its length.
const RUN_HEADER: usize = 5;

/// In a 3-byte pixel, the low two bits of blue and of green are its opacity.
const OPAQUE_BITS: u32 = 0x0303;

const REPLY_TIMEOUT: Duration = Duration::from_secs(1);
const STATUS_TIMEOUT: Duration = Duration::from_secs(5);
/// A unit that has just woken may be slow to answer.
const HANDSHAKE_TIME: Duration = Duration::from_secs(20);
/// A screen that has ignored so many hellos, one a second, is taken to be within a frame that was
/// cut short. Only filler can end that.
const HELLOS_BEFORE_FILLER: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Hello,
    MediaStopped,
    FrameShown,
    Status,
}

pub struct TuringC {
    /// A 2.1" calls itself a 5", so its hello does not give the size.
    usb_size: Option<Size>,
    /// The user's choice, for the 5" with a later ROM, on which the sources disagree.
    chosen_pixel_bytes: Option<usize>,
    /// The buffer's size, if USB or the hello has given it.
    known_size: Option<Size>,
    size: Size,
    rotation: Rotation,
    has_later_rom: bool,
    awaited: Option<Awaited>,
    timeout: Timeout,
    received: RxBuffer,
    attempts: usize,
    /// The partial updates since the last full frame; `None` if one is due.
    counter: Option<u32>,
    plan: Option<Area>,
}

impl TuringC {
    fn new(config: &DriverConfig) -> Self {
        Self {
            usb_size: config.usb_size,
            chosen_pixel_bytes: config.option("pixel-bytes").and_then(|value| value.parse().ok()),
            known_size: None,
            size: INCH_5,
            rotation: Rotation::None,
            has_later_rom: false,
            awaited: Some(Awaited::Hello),
            timeout: Timeout::default(),
            received: RxBuffer::default(),
            attempts: 0,
            counter: None,
            plan: None,
        }
    }

    fn expect(&mut self, reply: Awaited, out: &mut DriverOutput) {
        out.drain();
        self.awaited = Some(reply);
        self.received = RxBuffer::default();
        self.timeout =
            Timeout::new(if reply == Awaited::Status { STATUS_TIMEOUT } else { REPLY_TIMEOUT });
    }

    /// Retries as the vendor's program does, after one separator block.
    fn send_hello(&mut self, out: &mut DriverOutput) {
        let blocks = match (self.attempts, self.usb_size) {
            (0, _) => 0,
            (HELLOS_BEFORE_FILLER, Some(size)) => (4 * size.pixel_count()).div_ceil(BLOCK - 1) + 1,
            _ => 1,
        };
        if blocks > 0 {
            out.write(vec![SEPARATOR; blocks * BLOCK]);
        }
        out.write(command(HELLO, 1, &[0xc5, 0xd3]));
        self.attempts = self.attempts.saturating_add(1);
        self.expect(Awaited::Hello, out);
    }

    fn partial_pixel_bytes(&self) -> usize {
        let usual = if self.has_later_rom && self.size.height >= ROWS_FOR_4_BYTES { 4 } else { 3 };
        self.chosen_pixel_bytes.unwrap_or(usual)
    }

    /// Acts on the awaited reply, if it is complete.
    fn handle_reply(&mut self, out: &mut DriverOutput) -> Option<()> {
        match self.awaited? {
            Awaited::Hello => {
                self.known_size = match self.received.after(b"chs_")? {
                    [b'1', b'1', b'3', ..] => Some(INCH_11_3),
                    [b'8', b'8', ..] => self.usb_size.or(Some(INCH_8_8)),
                    _ => self.usb_size,
                };
                self.has_later_rom = self.received.after(b"_rom")?.first_chunk()? >= b"1.89";
                self.size = self.known_size.unwrap_or(INCH_5);
                out.emit(Event::Connected(PanelInfo {
                    size: self.size,
                    format: PixelFormat::Rgb888,
                    can_dim: true,
                }));
            }
            Awaited::MediaStopped => _ = self.received.after(b"media_stop")?,
            Awaited::FrameShown => {
                return self
                    .received
                    .after(b"full_png_sucess")
                    .is_some()
                    .then(|| self.ask_status(out));
            }
            Awaited::Status => match self.received.after(b"needReSend:") {
                Some([b'1', ..]) => {
                    self.counter = None;
                    out.emit(Event::Invalidated(self.size.area()));
                }
                Some([_, ..]) => {}
                // The 11.3" words its status differently, so any answer will do.
                None if self.size == INCH_11_3 && !self.received.is_empty() => {}
                _ => return None,
            },
        }
        self.awaited = None;
        Some(())
    }

    fn ask_status(&mut self, out: &mut DriverOutput) {
        // The vendor's program never asks this model.
        if self.size == INCH_6_8 {
            self.awaited = None;
            return out.drain();
        }
        out.write(command(STATUS, 1, &[]));
        self.expect(Awaited::Status, out);
    }

    fn send_frame(&mut self, mirror: &Mirror, out: &mut DriverOutput) {
        let pixels: Vec<[u8; 4]> = mirror.wanted.iter().map(|&color| bgra(color)).collect();
        out.write(command(BEGIN_STREAMING, 1, &[]));
        out.write([SEPARATOR; BLOCK]);
        out.write(command(FULL_FRAME, 4 * pixels.len(), &[]));
        out.write(blocks(pixels.as_flattened()));
        self.counter = Some(0);
        self.expect(Awaited::FrameShown, out);
    }

    /// The stale pixels of `area`, as the data of a partial update.
    fn runs(&self, mirror: &Mirror, area: Area) -> Vec<u8> {
        let pixel_bytes = self.partial_pixel_bytes();
        let opaque = if pixel_bytes == 3 { OPAQUE_BITS } else { 0 };
        let longest_gap = RUN_HEADER / pixel_bytes;
        let mut data = Vec::new();
        for y in area.rows() {
            let stale: Vec<usize> =
                mirror.span(area, y).filter(|&at| mirror.is_stale(at)).collect();
            for run in stale.chunk_by(|a, b| b - a <= longest_gap + 1) {
                let colors = &mirror.wanted[run[0]..=run[run.len() - 1]];
                data.extend_from_slice(&(run[0] as u32).to_be_bytes()[1..]);
                data.extend((colors.len() as u16).to_be_bytes());
                for &color in colors {
                    data.extend_from_slice(&bgra(color | opaque)[..pixel_bytes]);
                }
            }
        }
        data.extend(MAGIC);
        data
    }
}

impl Driver for TuringC {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut DriverOutput) {
        self.received.extend(bytes.iter().copied().filter(|&byte| byte != 0));
        self.handle_reply(out);
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        let awaited = self.awaited?;
        let end = self.timeout.deadline(now);
        match awaited {
            _ if end.is_some() => {}
            Awaited::Hello => self.send_hello(out),
            // Not every unit is known to send these two.
            Awaited::MediaStopped => self.awaited = None,
            Awaited::FrameShown => self.ask_status(out),
            Awaited::Status => {
                self.attempts = 0;
                self.counter = None;
                self.plan = None;
                out.emit(Event::Disconnected);
                self.send_hello(out);
            }
        }
        end
    }

    fn configure(&mut self, picture: Size, out: &mut DriverOutput) -> Size {
        // Without a size from the device, a picture of the size of any model is taken to fit it.
        let mut sizes = KIND.usb_models.iter().filter_map(|model| model.size);
        let matching = sizes.find(|&size| fit_by_turning(size, picture).0 == picture);
        self.size = self.known_size.or(matching).unwrap_or(INCH_5);
        let (size, rotation) = fit_by_turning(self.size, picture);
        self.rotation = if size == picture { rotation } else { Rotation::None };
        out.write(command(STOP_VIDEO, 1, &[]));
        out.write(command(STOP_MEDIA, 1, &[]));
        self.expect(Awaited::MediaStopped, out);
        self.rotation.size(self.size)
    }

    fn rotation(&self) -> Rotation {
        self.rotation
    }

    fn handshake_time(&self) -> Duration {
        HANDSHAKE_TIME
    }

    fn is_ready(&self) -> bool {
        self.is_idle()
    }

    fn set_brightness(&mut self, percent: u8, out: &mut DriverOutput) {
        out.write(command(BRIGHTNESS, 1, &[percent_to_byte(percent)]));
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        self.plan = Some(bounds(&mirror.changes())).filter(|area| !area.is_empty());
    }

    fn has_plan(&self) -> bool {
        self.plan.is_some()
    }

    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput) {
        let area = self.plan.take().unwrap_or_default();
        match self.counter.map(|counter| (counter, self.runs(mirror, area))) {
            Some((counter, data)) if data.len() < 4 * self.size.pixel_count() => {
                out.write(command(PARTIAL, data.len(), &counter.to_be_bytes()));
                out.write(blocks(&data));
                mirror.mark_sent(area);
                self.counter = Some(counter.wrapping_add(1));
                self.ask_status(out);
            }
            _ => {
                self.send_frame(mirror, out);
                mirror.mark_sent(self.size.area());
            }
        }
    }

    fn is_idle(&self) -> bool {
        self.awaited.is_none()
    }
}

fn bgra(color: u32) -> [u8; 4] {
    (color | 0xff00_0000).to_le_bytes()
}

fn command(opcode: u8, length: usize, arguments: &[u8]) -> Vec<u8> {
    let mut block =
        [&[opcode], &MAGIC[..], &(length as u32).to_be_bytes(), &[0; 3], arguments].concat();
    block.resize(BLOCK, 0);
    block
}

fn blocks(data: &[u8]) -> Vec<u8> {
    let mut blocks = vec![0; data.len().div_ceil(BLOCK - 1) * BLOCK];
    for (block, piece) in blocks.chunks_mut(BLOCK).zip(data.chunks(BLOCK - 1)) {
        block[..piece.len()].copy_from_slice(piece);
    }
    blocks
}
