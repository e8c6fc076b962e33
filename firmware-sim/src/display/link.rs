//! A microcontroller that runs the panel link's real device code.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::time::Duration;

use ctxd_protocol::link::{
    Abilities, Color, Device, Input, MIN_BUFFER, MIN_SMALL_BUFFER, PixelFormat, Profile, Screen,
};
use embedded_graphics_core::Pixel;
use embedded_graphics_core::pixelcolor::{BinaryColor, Gray8, Rgb565, Rgb888};
use embedded_graphics_core::prelude::{DrawTarget, OriginDimensions, Point, PointsIter, Size};
use embedded_graphics_core::primitives::Rectangle;

use super::Config;
use super::board::{Board, Firmware};
use crate::line::Arrival;

/// RGB565 over 40 MHz SPI. While it draws, the UART's buffer fills.
const PIXEL_NS: u16 = 400;
/// Boards print such things before their firmware starts.
const BOOT_NOISE: &[u8] = b"rst:0x1 (POWERON_RESET),boot:0x13\r\n";

/// What a link device can decode, and how fast. The default has both codecs, and decodes at once.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct LinkOptions {
    /// link: speak only version 1
    #[arg(long, conflicts_with_all = ["small", "line_rate"])]
    pub version_1: bool,
    /// link: have the small profile, with only the fast codec
    #[arg(long)]
    pub small: bool,
    /// link: decode as slowly as a processor of this many MHz
    #[arg(long, value_name = "N")]
    pub mhz: Option<u16>,
    /// link: tell the host that it is on USB or Wi-Fi, at this many kB/s; see --baud
    #[arg(long, value_name = "KB")]
    pub line_rate: Option<u16>,
}

impl LinkOptions {
    pub(super) fn min_buffer(&self) -> u16 {
        if self.small { MIN_SMALL_BUFFER } else { MIN_BUFFER }
    }

    fn profile(&self) -> Profile {
        let mut profile = match self {
            Self { small: true, .. } => Profile::SMALL,
            Self { version_1: true, .. } => Profile::VERSION_1,
            _ => Profile::FULL,
        };
        profile.line_rate = self.line_rate.unwrap_or(0);
        profile.draw_ns = PIXEL_NS;
        profile.at_mhz(self.mhz.unwrap_or(0))
    }
}

pub struct Link {
    device: Box<Device>,
    profile: Profile,
    abilities: Abilities,
    waiting: VecDeque<u8>,
    buffer: usize,
    busy_until: Duration,
    /// The bytes of the frame that is arriving.
    frame_bytes: u64,
    /// A slow or small device answers once it has drawn. Any other answers at once, as if its
    /// display were fed by DMA.
    answers_late: bool,
    replies: Vec<u8>,
}

impl Link {
    pub fn boot(config: &Config, board: &mut Board) -> Self {
        let profile = config.link.profile();
        let mut device = Box::new(Device::with_profile(config.buffer, profile));
        board.send(BOOT_NOISE);
        device.announce(|bytes| board.send(bytes));
        let read_back = if config.read_back { Abilities::READ_BACK } else { Abilities::NONE };
        Self {
            device,
            profile,
            abilities: read_back | Abilities::BRIGHTNESS | Abilities::TOUCH | Abilities::BUTTONS,
            waiting: VecDeque::new(),
            buffer: config.buffer.into(),
            busy_until: Duration::ZERO,
            frame_bytes: 0,
            answers_late: config.link.small || config.link.mhz.is_some(),
            replies: Vec::new(),
        }
    }

    /// Returns how many pixels the byte made it decode.
    fn feed<C: Color>(&mut self, byte: u8, board: &mut Board) -> u64 {
        let Self { device, abilities, replies, .. } = self;
        let mut screen =
            BoardScreen::<C> { board, abilities: *abilities, decoded: 0, color: PhantomData };
        let Ok(()) = device.receive(&[byte], &mut screen, |bytes| replies.extend_from_slice(bytes));
        screen.decoded
    }

    fn send_replies(&mut self, board: &mut Board) {
        board.send(&std::mem::take(&mut self.replies));
    }
}

impl Firmware for Link {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if self.waiting.len() < self.buffer {
            self.waiting.push_back(arrival.byte);
        } else {
            board.violation("the receive buffer overflowed");
        }
    }

    fn poll(&mut self, board: &mut Board) -> Option<Duration> {
        while board.now >= self.busy_until {
            self.send_replies(board);
            let byte = self.waiting.pop_front()?;
            let drawn_before = board.report.pixels_drawn;
            let was_connected = self.device.is_connected();
            let decoded = match board.format() {
                PixelFormat::Rgb888 => self.feed::<Rgb888>(byte, board),
                PixelFormat::Gray8 => self.feed::<Gray8>(byte, board),
                PixelFormat::Mono => self.feed::<BinaryColor>(byte, board),
                _ => self.feed::<Rgb565>(byte, board),
            };
            if !self.answers_late {
                self.send_replies(board);
            }
            if was_connected && !self.device.is_connected() {
                board.violation("a packet is invalid");
            }
            self.frame_bytes += 1;
            let bytes = if byte == 0 { std::mem::take(&mut self.frame_bytes) } else { 0 };
            let decoding = self.profile.cost(self.device.codec()).of(decoded, bytes);
            let drawing = u64::from(PIXEL_NS) * (board.report.pixels_drawn - drawn_before);
            self.busy_until = board.now + board.takes(Duration::from_nanos(decoding + drawing));
        }
        Some(self.busy_until)
    }

    fn input(&mut self, input: Input, board: &mut Board) {
        // Behind any reply that waits, since the host counts on their order.
        self.device.input(input, |bytes| self.replies.extend_from_slice(bytes));
        if !self.answers_late || board.now >= self.busy_until {
            self.send_replies(board);
        }
    }
}

struct BoardScreen<'a, C> {
    board: &'a mut Board,
    abilities: Abilities,
    /// The pixels that came from a codec, and not from a fill or a copy.
    decoded: u64,
    color: PhantomData<C>,
}

impl<C> OriginDimensions for BoardScreen<'_, C> {
    fn size(&self) -> Size {
        Size::new(self.board.memory.width.into(), self.board.memory.height.into())
    }
}

impl<C: Color> DrawTarget for BoardScreen<'_, C> {
    type Color = C;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<C>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            self.board.set(point.x, point.y, color.to_link());
        }
        Ok(())
    }

    fn fill_contiguous<I: IntoIterator<Item = C>>(
        &mut self,
        area: &Rectangle,
        colors: I,
    ) -> Result<(), Infallible> {
        self.decoded += u64::from(area.size.width * area.size.height);
        self.draw_iter(area.points().zip(colors).map(|(point, color)| Pixel(point, color)))
    }

    fn fill_solid(&mut self, area: &Rectangle, color: C) -> Result<(), Infallible> {
        self.draw_iter(area.points().map(|point| Pixel(point, color)))
    }
}

impl<C: Color> Screen for BoardScreen<'_, C> {
    type Target = Self;

    fn target(&mut self) -> &mut Self {
        self
    }

    fn abilities(&self) -> Abilities {
        self.abilities
    }

    fn read(&mut self, point: Point) -> Option<C> {
        let readable = self.abilities.contains(Abilities::READ_BACK);
        self.board.get(point.x, point.y).filter(|_| readable).map(C::from_link)
    }

    fn set_brightness(&mut self, level: u8) {
        self.board.brightness = level;
    }
}
