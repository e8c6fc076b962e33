//! Encodes the fast codec.

use core::ops::Range;

use super::model::*;
use crate::link::codec::Packet;
use crate::link::codec::command::{BRIGHTNESS, COPY, Command, FILL, PIXELS};
use crate::link::message::Info;
use crate::link::picture::{PixelFormat, Rect};
use crate::link::profile::MAX_PIXELS_WIDTH;

/// The longest command is a copy, and the longest opcode a literal of 24 bits.
const COMMAND_BYTES: usize = 13;
const OPCODE_BYTES: usize = 4;
/// The longest run. It bounds the time that a device spends on one opcode.
const MAX_RUN: u16 = 8192;
/// The longest run whose length fits in its opcode.
const MAX_SHORT_RUN: u16 = 14;
/// A skip makes the device set its display's address again, so it must save something: this many
/// pixels of drawing, or the opcodes for this many pixels more than another run would cover.
const SKIP_SAVES_DRAWING: u16 = 32;
const SKIP_SAVES_BYTES: u16 = 3;

/// Appends to a packet.
pub struct Writer<'a>(pub &'a mut Packet);

impl Writer<'_> {
    fn byte(&mut self, byte: u8) {
        self.0.extend(&[byte]);
    }

    fn number(&mut self, number: u16) {
        match number {
            ..0x80 => self.byte(number as u8),
            _ => self.0.extend(&[number as u8 | 0x80, (number >> 7) as u8]),
        }
    }

    fn command(&mut self, kind: u8, rect: Rect) {
        self.byte(kind);
        for number in [rect.x, rect.y, rect.width, rect.height] {
            self.number(number);
        }
    }

    fn color(&mut self, format: PixelFormat, color: u32) {
        self.0.extend(&color.to_le_bytes()[..color_bytes(format)]);
    }

    fn run(&mut self, opcode: u8, length: u16) {
        if length <= MAX_SHORT_RUN {
            self.byte(opcode | length as u8);
        } else {
            self.byte(opcode);
            self.number(length);
        }
    }
}

/// The wanted and the shown picture, by cell.
struct Pictures<'a> {
    wanted: &'a [u32],
    shown: &'a mut [u32],
    width: usize,
    format: PixelFormat,
}

impl Pictures<'_> {
    fn index(&self, x: u16, y: u16) -> usize {
        usize::from(y) * self.width + usize::from(x)
    }

    fn rows(&self, cell: Rect) -> impl Iterator<Item = Range<usize>> + use<> {
        let starts = (self.index(cell.x, cell.y)..).step_by(self.width).take(cell.height.into());
        starts.map(move |start| start..start + usize::from(cell.width))
    }

    /// The wanted colour at the cursor: of a block, the mean.
    fn color(&self, cursor: &Cursor) -> u32 {
        let cell = cursor.cell(cursor.column);
        if cursor.side == 1 {
            return self.wanted[self.index(cell.x, cell.y)] & self.format.mask();
        }
        self.format.mean(self.rows(cell).flat_map(|row| &self.wanted[row]).copied())
    }

    fn is_unchanged(&self, cursor: &Cursor) -> bool {
        let cell = cursor.cell(cursor.column);
        let at = self.index(cell.x, cell.y);
        self.shown[at] == self.wanted[at]
    }

    fn record(&mut self, cursor: &Cursor, color: u32) {
        let cell = cursor.cell(cursor.column);
        if cursor.side == 1 {
            let at = self.index(cell.x, cell.y);
            self.shown[at] = self.wanted[at];
        } else {
            self.rows(cell).for_each(|row| self.shown[row].fill(color));
        }
    }
}

#[derive(Clone)]
pub struct FastEncoder {
    cache: Cache,
    cursor: Cursor,
    may_skip: bool,
    row: [u32; MAX_PIXELS_WIDTH as usize],
}

impl FastEncoder {
    pub const NEW: Self = Self {
        cache: Cache::NEW,
        cursor: Cursor::FINISHED,
        may_skip: false,
        row: [0; MAX_PIXELS_WIDTH as usize],
    };

    pub fn owes_pixels(&self) -> bool {
        !self.cursor.is_finished()
    }

    /// The most bytes that the next command or opcode can take.
    pub fn next_step_bytes(&self) -> usize {
        if self.owes_pixels() { OPCODE_BYTES } else { COMMAND_BYTES }
    }

    pub fn command(&mut self, mut out: Writer, format: PixelFormat, command: Command) {
        match command {
            Command::Pixels { rect, over } => {
                out.command(PIXELS, rect);
                self.begin(Cursor::new(rect, 1), over);
            }
            Command::Fill { rect, color } => {
                out.command(FILL, rect);
                out.color(format, color);
            }
            Command::Copy { rect, x, y } => {
                out.command(COPY, rect);
                out.number(x);
                out.number(y);
            }
            Command::Brightness(level) => out.0.extend(&[BRIGHTNESS, level]),
        }
    }

    pub fn begin_blocks(&mut self, mut out: Writer, rect: Rect, side: u8) {
        out.command(BLOCKS, rect);
        out.byte(side);
        self.begin(Cursor::new(rect, side), false);
    }

    fn begin(&mut self, cursor: Cursor, may_skip: bool) {
        self.cursor = cursor;
        self.may_skip = may_skip;
        self.row.fill(0);
    }

    /// Writes one opcode, and returns how many pixels it makes the device draw.
    pub fn opcode(
        &mut self,
        mut out: Writer,
        info: &Info,
        wanted: &[u32],
        shown: &mut [u32],
    ) -> u32 {
        let format = info.format;
        let mut pictures = Pictures { wanted, shown, width: info.width.into(), format };
        let west_color = self.cursor.west(&self.row);
        let north = self.run_length(|at| pictures.color(at) == self.row[usize::from(at.column)]);
        let west = self.run_length(|at| pictures.color(at) == west_color);
        let skip = self.run_length(|at| self.may_skip && pictures.is_unchanged(at));
        let run = north.max(west);
        let min_run = if format == PixelFormat::Mono { MONO_PIXELS as u16 } else { 1 };

        // Without a run the colour is new to the row. Sent, it lets the rows below use runs.
        let saves_bytes = run > 0 && skip >= min_run.max(run + SKIP_SAVES_BYTES);
        if saves_bytes || skip >= run.max(SKIP_SAVES_DRAWING) {
            out.run(SKIP, skip);
            (0..skip).for_each(|_| self.cursor.advance(1));
            return 0;
        }
        let cells = if run >= min_run {
            out.run(if north >= west { NORTH } else { WEST }, run);
            run
        } else if format == PixelFormat::Mono {
            let cells = self.ahead().take(MONO_PIXELS).enumerate();
            out.byte(cells.map(|(bit, at)| (pictures.color(&at) as u8) << bit).sum());
            MONO_PIXELS as u16
        } else {
            self.single(&mut out, format, pictures.color(&self.cursor));
            1
        };
        for _ in 0..cells {
            if self.owes_pixels() {
                let color = pictures.color(&self.cursor);
                pictures.record(&self.cursor, color);
                self.row[usize::from(self.cursor.column)] = color;
                self.cursor.advance(1);
            }
        }
        u32::from(cells) * u32::from(self.cursor.side).pow(2)
    }

    /// Writes one colour in as few bytes as it allows.
    fn single(&mut self, out: &mut Writer, format: PixelFormat, color: u32) {
        let predicted = self.cursor.predict(&self.row, format);
        let rgb = format != PixelFormat::Gray8;
        let near = if rgb {
            Difference::NEAR.find(format, predicted, color)
        } else {
            Some((color + GRAY_BIAS).wrapping_sub(predicted) & 0xff).filter(|&bits| bits < 0x80)
        };
        if let Some(bits) = near {
            out.byte(bits as u8);
        } else if let Some(index) = self.cache.find(color) {
            out.byte(CACHED | index);
        } else {
            match Difference::FAR.find(format, predicted, color).filter(|_| rgb) {
                Some(bits) => out.0.extend(&[FAR | (bits >> 8) as u8, bits as u8]),
                None => {
                    out.byte(LITERAL);
                    out.color(format, color);
                }
            }
            self.cache.insert(color);
        }
    }

    /// The cursor at each cell that remains.
    fn ahead(&self) -> impl Iterator<Item = Cursor> + use<> {
        let mut next = self.cursor;
        core::iter::from_fn(move || {
            let at = Some(next).filter(|at| !at.is_finished())?;
            next.advance(1);
            Some(at)
        })
    }

    fn run_length(&self, continues: impl Fn(&Cursor) -> bool) -> u16 {
        let max_cells = (u32::from(MAX_RUN) / u32::from(self.cursor.side).pow(2)).max(1);
        self.ahead().take(max_cells as usize).take_while(continues).count() as u16
    }
}
