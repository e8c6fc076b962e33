//! Decodes the fast codec.

use super::model::*;
use crate::link::codec::canvas::Canvas;
use crate::link::codec::command::{BRIGHTNESS, COPY, Command, FILL, PIXELS};
use crate::link::message::Info;
use crate::link::picture::{PixelFormat, Rect};

/// The unread part of a packet. Reading past its end gives `None`.
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn number(&mut self) -> Option<u16> {
        let low = u16::from(self.byte()?);
        Some(if low < 0x80 { low } else { low & 0x7f | u16::from(self.byte()?) << 7 })
    }

    fn rect(&mut self) -> Option<Rect> {
        Some(Rect::new(self.number()?, self.number()?, self.number()?, self.number()?))
    }

    fn color(&mut self, format: PixelFormat) -> Option<u32> {
        let bytes = self.0.split_off(..color_bytes(format))?;
        Some(bytes.iter().rfold(0, |color, &byte| color << 8 | u32::from(byte)) & format.mask())
    }
}

#[derive(Clone, Copy)]
enum Run {
    Color(u32),
    North,
    Skip,
}

/// Its row is lent by the caller, so that a device needs one row for both codecs.
pub struct FastDecoder {
    cache: Cache,
    cursor: Cursor,
    /// The first column of the current row that has been neither drawn nor skipped.
    undrawn: u16,
}

impl FastDecoder {
    pub const NEW: Self = Self { cache: Cache::NEW, cursor: Cursor::FINISHED, undrawn: 0 };

    pub fn owes_pixels(&self) -> bool {
        !self.cursor.is_finished()
    }

    /// Decodes one command, or one opcode of pixels. `None` means that it was invalid or the
    /// screen failed.
    pub fn step(
        &mut self,
        reader: &mut Reader,
        row: &mut [u32],
        info: &Info,
        canvas: &mut dyn Canvas,
    ) -> Option<()> {
        if self.owes_pixels() {
            return self.opcode(reader, row, info.format, canvas);
        }
        let command = match reader.byte()? {
            PIXELS => return self.begin(reader.rect()?, 1, row, info),
            BLOCKS => return self.begin(reader.rect()?, reader.byte()?, row, info),
            FILL => Command::Fill { rect: reader.rect()?, color: reader.color(info.format)? },
            COPY => {
                Command::Copy { rect: reader.rect()?, x: reader.number()?, y: reader.number()? }
            }
            BRIGHTNESS => Command::Brightness(reader.byte()?),
            _ => return None,
        };
        canvas.execute(command, info)
    }

    fn begin(&mut self, rect: Rect, side: u8, row: &mut [u32], info: &Info) -> Option<()> {
        if side == 0 || !rect.is_on(info.width, info.height) {
            return None;
        }
        self.cursor = Some(Cursor::new(rect, side))
            .filter(|cursor| cursor.columns <= info.profile.max_width)?;
        row.fill(0);
        Some(())
    }

    fn opcode(
        &mut self,
        reader: &mut Reader,
        row: &mut [u32],
        format: PixelFormat,
        canvas: &mut dyn Canvas,
    ) -> Option<()> {
        let opcode = reader.byte()?;
        let (bits, predicted) = (u32::from(opcode), self.cursor.predict(row, format));
        let color = match (opcode, format) {
            (..CACHED, PixelFormat::Mono) => {
                return (0..MONO_PIXELS)
                    .try_for_each(|at| self.run(Run::Color(bits >> at & 1), 1, row, canvas));
            }
            (..CACHED, PixelFormat::Gray8) => (predicted + bits).wrapping_sub(GRAY_BIAS) & 0xff,
            (..CACHED, _) => Difference::NEAR.apply(format, predicted, bits),
            (CACHED..FAR, _) => self.cache.get(opcode - CACHED),
            (FAR..NORTH, PixelFormat::Mono | PixelFormat::Gray8) => return None,
            (FAR..NORTH, _) => {
                Difference::FAR.apply(format, predicted, bits << 8 | u32::from(reader.byte()?))
            }
            (LITERAL, _) => reader.color(format)?,
            (NORTH..LITERAL, _) => {
                let length = if opcode & 15 == 0 { reader.number()? } else { (opcode & 15).into() };
                let run = match opcode & !15 {
                    NORTH => Run::North,
                    WEST => Run::Color(self.cursor.west(row)),
                    _ => Run::Skip,
                };
                return self.run(run, length, row, canvas);
            }
        };
        if opcode >= FAR {
            self.cache.insert(color);
        }
        self.run(Run::Color(color), 1, row, canvas)
    }

    /// A run goes on from row to row, and is cut off at the end of the rectangle.
    fn run(
        &mut self,
        run: Run,
        mut length: u16,
        row: &mut [u32],
        canvas: &mut dyn Canvas,
    ) -> Option<()> {
        while length > 0 && self.owes_pixels() {
            let start = self.cursor.column;
            let count = length.min(self.cursor.columns - start);
            let end = start + count;
            match run {
                Run::Color(color) => row[start.into()..end.into()].fill(color),
                Run::North => {}
                Run::Skip => {
                    self.draw_until(start, row, canvas)?;
                    self.undrawn = end;
                }
            }
            if end == self.cursor.columns {
                self.draw_until(end, row, canvas)?;
                self.undrawn = 0;
            }
            self.cursor.advance(count);
            length -= count;
        }
        Some(())
    }

    fn draw_until(&self, end: u16, row: &[u32], canvas: &mut dyn Canvas) -> Option<()> {
        let Self { cursor, undrawn, .. } = *self;
        if cursor.side == 1 && undrawn < end {
            let Rect { x, y, .. } = cursor.cell(undrawn);
            return canvas.row(x, y, &row[undrawn.into()..end.into()]);
        }
        (undrawn..end).try_for_each(|at| canvas.fill(cursor.cell(at), row[usize::from(at)]))
    }
}
