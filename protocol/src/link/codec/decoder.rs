//! Turns packets into drawing.

use super::canvas::Canvas;
use super::command::Command;
use super::dense::{CommandModel, PixelModel, RangeDecoder};
use super::fast::{FastDecoder, Reader};
use crate::link::message::{Abilities, Info};
use crate::link::picture::PixelFormat;
use crate::link::profile::{Codec, MAX_PIXELS_WIDTH};

pub struct Decoder {
    commands: CommandModel,
    pixels: PixelModel,
    fast: FastDecoder,
    /// The codec of the last packet.
    pub codec: Codec,
}

impl Decoder {
    pub const fn new() -> Self {
        Self {
            commands: CommandModel::NEW,
            pixels: PixelModel::new(PixelFormat::Rgb565),
            fast: FastDecoder::NEW,
            codec: Codec::Dense,
        }
    }

    pub fn reset(&mut self, format: PixelFormat) {
        self.commands = CommandModel::NEW;
        self.pixels.reset(format);
        self.fast = FastDecoder::NEW;
    }

    /// Draws a packet. `None` means that it was invalid or the screen failed.
    pub fn draw(&mut self, mut packet: &[u8], info: &Info, canvas: &mut dyn Canvas) -> Option<()> {
        let code = match info.profile.version {
            1 => Codec::Dense.code(),
            _ => *packet.split_off_first()?,
        };
        self.codec = [Codec::Dense, Codec::Fast]
            .into_iter()
            .find(|&codec| codec.code() == code && info.profile.has(codec))?;
        // A rectangle ends in the codec that it began in, since the two share a row.
        match self.codec {
            Codec::Dense if !self.fast.owes_pixels() => self.draw_dense(packet, info, canvas),
            Codec::Fast if self.pixels.position().is_none() => {
                let mut reader = Reader(packet);
                while !reader.0.is_empty() {
                    self.fast.step(&mut reader, self.pixels.spare_row(), info, canvas)?;
                }
                Some(())
            }
            Codec::Dense | Codec::Fast => None,
        }
    }

    fn draw_dense(&mut self, packet: &[u8], info: &Info, canvas: &mut dyn Canvas) -> Option<()> {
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
        match command {
            Command::Pixels { rect, over } => {
                let valid = rect.is_on(info.width, info.height)
                    && rect.width <= MAX_PIXELS_WIDTH
                    && (!over || info.abilities.contains(Abilities::READ_BACK));
                return valid.then(|| self.pixels.begin(rect, over));
            }
            Command::Fill { color, .. } => self.pixels.set_background(color),
            Command::Copy { .. } | Command::Brightness(_) => {}
        }
        canvas.execute(command, info)
    }
}
