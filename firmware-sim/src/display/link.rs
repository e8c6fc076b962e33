//! A microcontroller that runs the panel link's real device code.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::time::Duration;

use ctxd_protocol::link::{Abilities, Color, Device, Input, PixelFormat, Screen};
use embedded_graphics_core::Pixel;
use embedded_graphics_core::pixelcolor::{BinaryColor, Gray8, Rgb565, Rgb888};
use embedded_graphics_core::prelude::{DrawTarget, OriginDimensions, Point, Size};

use super::Config;
use super::board::{Board, Firmware};
use crate::line::Arrival;

/// RGB565 over 40 MHz SPI. While it draws, the UART's buffer fills.
const PIXEL_TIME: Duration = Duration::from_nanos(400);
/// Boards print such things before their firmware starts.
const BOOT_NOISE: &[u8] = b"rst:0x1 (POWERON_RESET),boot:0x13\r\n";

pub struct Link {
    device: Box<Device>,
    abilities: Abilities,
    waiting: VecDeque<u8>,
    buffer: usize,
    busy_until: Duration,
}

impl Link {
    pub fn boot(config: &Config, board: &mut Board) -> Self {
        let mut device = Box::new(Device::new(config.buffer));
        board.send(BOOT_NOISE);
        device.announce(|bytes| board.send(bytes));
        let read_back = if config.read_back { Abilities::READ_BACK } else { Abilities::NONE };
        Self {
            device,
            abilities: read_back | Abilities::BRIGHTNESS | Abilities::TOUCH | Abilities::BUTTONS,
            waiting: VecDeque::new(),
            buffer: config.buffer.into(),
            busy_until: Duration::ZERO,
        }
    }

    fn feed<C: Color>(&mut self, byte: u8, board: &mut Board) {
        let mut replies = Vec::new();
        let mut glass = Glass::<C> { board, abilities: self.abilities, color: PhantomData };
        let Ok(()) =
            self.device.receive(&[byte], &mut glass, |bytes| replies.extend_from_slice(bytes));
        board.send(&replies);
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
            let byte = self.waiting.pop_front()?;
            let (drawn, was_connected) = (board.report.pixels_drawn, self.device.is_connected());
            match board.format() {
                PixelFormat::Rgb888 => self.feed::<Rgb888>(byte, board),
                PixelFormat::Gray8 => self.feed::<Gray8>(byte, board),
                PixelFormat::Mono => self.feed::<BinaryColor>(byte, board),
                _ => self.feed::<Rgb565>(byte, board),
            }
            if was_connected && !self.device.is_connected() {
                board.violation("a packet is invalid");
            }
            let pixels = u32::try_from(board.report.pixels_drawn - drawn).unwrap_or(u32::MAX);
            self.busy_until = board.now + board.takes(PIXEL_TIME * pixels);
        }
        Some(self.busy_until)
    }

    fn input(&mut self, input: Input, board: &mut Board) {
        self.device.input(input, |bytes| board.send(bytes));
    }
}

struct Glass<'a, C> {
    board: &'a mut Board,
    abilities: Abilities,
    color: PhantomData<C>,
}

impl<C> OriginDimensions for Glass<'_, C> {
    fn size(&self) -> Size {
        Size::new(self.board.memory.width.into(), self.board.memory.height.into())
    }
}

impl<C: Color> DrawTarget for Glass<'_, C> {
    type Color = C;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<C>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            self.board.set(point.x, point.y, color.to_link());
        }
        Ok(())
    }
}

impl<C: Color> Screen for Glass<'_, C> {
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
