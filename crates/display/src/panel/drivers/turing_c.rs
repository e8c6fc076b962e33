//! Turing 2.1", 2.8", 5" and 8.8" (rev C), awake.

use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::PixelFormat;

use crate::panel::cover::bounds;
use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo, RxBuffer, Timeout};
use crate::panel::kind::Kind;
use crate::panel::mirror::Mirror;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::{Id, IdAndSerial, Serial};
use crate::percent_to_byte;

pub static KIND: Kind = Kind {
    default_size: Some(WIDE),
    usb_models: &[
        UsbModel::screen(IdAndSerial(0x1d6b, 0x0121, "20080411"), ROUND_NAME, ROUND),
        UsbModel::screen(IdAndSerial(0x1d6b, 0x0106, "20080411"), WIDE_NAME, WIDE),
        UsbModel::screen(IdAndSerial(0x0525, 0xa4a7, "20080411"), LONG_NAME, LONG),
        UsbModel::wake_port(Serial("CT21INCH"), ROUND_NAME, ROUND),
        UsbModel::wake_port(Serial("USB7INCH"), WIDE_NAME, WIDE),
        UsbModel::wake_port(Serial("CT88INCH"), LONG_NAME, LONG),
        UsbModel::wake_port(Id(0x1a86, 0xca21), ROUND_NAME, ROUND),
        UsbModel::wake_port(Id(0x1a86, 0xca88), LONG_NAME, LONG),
    ],
    ..Kind::new("turing-c", "bought screens; `ctxd ports` finds them", |config| {
        Box::new(TuringC::new(config.usb_size))
    })
};

const ROUND_NAME: &str = "Turing 2.1\" or 2.8\" (rev C)";
const WIDE_NAME: &str = "Turing 5\" (rev C)";
const LONG_NAME: &str = "Turing 8.8\" (rev C)";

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

const ROUND: Size = Size::new(480, 480);
const WIDE: Size = Size::new(800, 480);
const LONG: Size = Size::new(480, 1920);

/// The separator blocks before each hello in turn. One is the vendor's cure for a garbled answer.
/// Together they outlast the longest frame, which is the only way to end one that was cut short.
const SEPARATORS: [usize; 8] = [0, 1, 64, 1024, 4096, 4096, 4096, 4096];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Hello,
    MediaStopped,
    FrameShown,
    Status,
}

pub struct TuringC {
    /// A 2.1" calls itself a 5", so only USB can tell them apart.
    usb_size: Option<Size>,
    size: Size,
    partial_pixel_bytes: usize,
    awaited: Option<Awaited>,
    timeout: Timeout,
    received: RxBuffer,
    attempts: usize,
    /// The partial updates since the last full frame; `None` if one is due.
    counter: Option<u32>,
    plan: Option<Area>,
}

impl TuringC {
    pub fn new(usb_size: Option<Size>) -> Self {
        Self {
            usb_size,
            size: WIDE,
            partial_pixel_bytes: 3,
            awaited: Some(Awaited::Hello),
            timeout: Timeout::default(),
            received: RxBuffer::default(),
            attempts: 0,
            counter: None,
            plan: None,
        }
    }

    fn expect(&mut self, reply: Awaited, out: &mut DriverOutput) {
        let milliseconds = match reply {
            Awaited::Hello if self.attempts <= SEPARATORS.len() => 400,
            Awaited::MediaStopped | Awaited::FrameShown => 1000,
            Awaited::Hello | Awaited::Status => 5000,
        };
        out.drain();
        (self.awaited, self.received) = (Some(reply), RxBuffer::default());
        self.timeout = Timeout::new(Duration::from_millis(milliseconds));
    }

    fn send_hello(&mut self, out: &mut DriverOutput) {
        let blocks = SEPARATORS[self.attempts % SEPARATORS.len()];
        if blocks > 0 {
            out.write(vec![SEPARATOR; blocks * BLOCK]);
        }
        out.write(command(HELLO, 1, &[0xc5, 0xd3]));
        self.attempts += 1;
        self.expect(Awaited::Hello, out);
    }

    /// Acts on the awaited reply, if it is complete.
    fn handle_reply(&mut self, out: &mut DriverOutput) -> Option<()> {
        match self.awaited? {
            Awaited::Hello => {
                let long = self.received.after(b"chs_")?.starts_with(b"88");
                let rom: &[u8; 4] = self.received.after(b"_rom")?.first_chunk()?;
                self.size = self.usb_size.unwrap_or(if long { LONG } else { WIDE });
                self.partial_pixel_bytes = if self.size == LONG && rom >= b"1.89" { 4 } else { 3 };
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
            Awaited::Status => {
                if *self.received.after(b"needReSend:")?.first()? == b'1' {
                    self.counter = None;
                    out.emit(Event::Invalidated(self.size.area()));
                }
            }
        }
        self.awaited = None;
        Some(())
    }

    fn ask_status(&mut self, out: &mut DriverOutput) {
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

    /// The wrong pixels of `area`, as the data of a partial update.
    fn runs(&self, mirror: &Mirror, area: Area) -> Vec<u8> {
        let longest_gap = RUN_HEADER / self.partial_pixel_bytes;
        let mut data = Vec::new();
        for y in area.rows() {
            let wrong: Vec<usize> =
                mirror.span(area, y).filter(|&at| mirror.is_stale(at)).collect();
            for run in wrong.chunk_by(|a, b| b - a <= longest_gap + 1) {
                let colors = &mirror.wanted[run[0]..=run[run.len() - 1]];
                data.extend_from_slice(&(run[0] as u32).to_be_bytes()[1..]);
                data.extend((colors.len() as u16).to_be_bytes());
                for &color in colors {
                    data.extend_from_slice(&bgra(color)[..self.partial_pixel_bytes]);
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
        let (awaited, end) = (self.awaited?, self.timeout.deadline(now));
        match awaited {
            _ if end.is_some() => {}
            Awaited::Hello => self.send_hello(out),
            // Not every unit is known to send these two.
            Awaited::MediaStopped => self.awaited = None,
            Awaited::FrameShown => self.ask_status(out),
            Awaited::Status => {
                *self = Self::new(self.usb_size);
                out.emit(Event::Disconnected);
                self.send_hello(out);
            }
        }
        end
    }

    fn configure(&mut self, picture: Size, out: &mut DriverOutput) -> Size {
        if self.usb_size.is_none() && self.size == WIDE && picture == ROUND {
            self.size = ROUND;
        }
        out.write(command(STOP_VIDEO, 1, &[]));
        out.write(command(STOP_MEDIA, 1, &[]));
        self.expect(Awaited::MediaStopped, out);
        self.size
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
