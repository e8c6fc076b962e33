//! Turns packets into drawing.

use super::command::{Command, CommandModel};
use super::pixels::{MAX_PIXELS_WIDTH, PixelModel};
use super::range::RangeDecoder;
use crate::link::message::{Abilities, Info};
use crate::link::picture::{PixelFormat, Rect};

/// A screen, with colours as numbers. `None` is a failure.
pub trait Canvas {
    fn info(&mut self, buffer: u16) -> Info;
    fn fill(&mut self, rect: Rect, color: u32) -> Option<()>;
    fn row(&mut self, x: u16, y: u16, colors: &[u32]) -> Option<()>;
    fn copy(&mut self, rect: Rect, x: u16, y: u16) -> Option<()>;
    fn read(&mut self, x: u16, y: u16) -> Option<u32>;
    fn set_brightness(&mut self, level: u8);
}

pub struct Decoder {
    commands: CommandModel,
    pixels: PixelModel,
}

impl Decoder {
    pub const fn new() -> Self {
        Self { commands: CommandModel::NEW, pixels: PixelModel::new(PixelFormat::Rgb565) }
    }

    pub fn reset(&mut self, format: PixelFormat) {
        self.commands = CommandModel::NEW;
        self.pixels.reset(format);
    }

    /// Draws a packet. `None` means that it was invalid or the screen failed.
    pub fn draw(&mut self, packet: &[u8], info: &Info, canvas: &mut dyn Canvas) -> Option<()> {
        let (steps, coded) = packet.split_first_chunk()?;
        let mut coder = RangeDecoder::new(coded);
        for _ in 0..u16::from_le_bytes(*steps) {
            if let Some((x, y)) = self.pixels.position() {
                let shown = if self.pixels.is_over() { Some(canvas.read(x, y)?) } else { None };
                self.pixels.code(&mut coder, 0, shown);
                if let Some((x, y, colors)) = self.pixels.finished_row() {
                    canvas.row(x, y, colors)?;
                }
            } else {
                let command =
                    self.commands.code(&mut coder, info.format, Command::Brightness(0))?;
                self.execute(command, info, canvas)?;
            }
        }
        Some(())
    }

    fn execute(&mut self, command: Command, info: &Info, canvas: &mut dyn Canvas) -> Option<()> {
        let on_screen = |rect: Rect| rect.is_on(info.width, info.height);
        let readable = info.abilities.contains(Abilities::READ_BACK);
        match command {
            Command::Pixels { rect, over } => {
                let valid =
                    on_screen(rect) && rect.width <= MAX_PIXELS_WIDTH && (readable || !over);
                valid.then(|| self.pixels.begin(rect, over))
            }
            Command::Fill { rect, color } if on_screen(rect) => {
                self.pixels.set_background(color);
                canvas.fill(rect, color)
            }
            Command::Copy { rect, x, y }
                if readable && on_screen(rect) && on_screen(Rect { x, y, ..rect }) =>
            {
                canvas.copy(rect, x, y)
            }
            Command::Brightness(level) => {
                canvas.set_brightness(level);
                Some(())
            }
            Command::Fill { .. } | Command::Copy { .. } => None,
        }
    }
}
