//! What the fast codec's encoder and decoder share: the opcodes, the colour cache and the cursor.

use crate::link::picture::{PixelFormat, Rect};

/// The kind of command that begins a rectangle of blocks.
pub const BLOCKS: u8 = 1;

// The first opcode of each range. Those below `CACHED` are near colours.
pub const CACHED: u8 = 0x80;
pub const FAR: u8 = 0xc0;
pub const NORTH: u8 = 0xd0;
pub const WEST: u8 = 0xe0;
pub const SKIP: u8 = 0xf0;
pub const LITERAL: u8 = 0xff;

/// In the one-bit format, an opcode below `CACHED` holds this many pixels.
pub const MONO_PIXELS: usize = 7;
/// In grey, an opcode below `CACHED` is a difference plus this.
pub const GRAY_BIAS: u32 = 64;

const CACHE_SIZE: usize = 64;

/// The colours that were last sent as far or literal. A new one replaces the oldest.
#[derive(Clone)]
pub struct Cache {
    colors: [u32; CACHE_SIZE],
    oldest: u8,
}

impl Cache {
    pub const NEW: Self = Self { colors: [0; CACHE_SIZE], oldest: 0 };

    pub fn get(&self, index: u8) -> u32 {
        self.colors[usize::from(index) % CACHE_SIZE]
    }

    pub fn find(&self, color: u32) -> Option<u8> {
        self.colors.iter().position(|&cached| cached == color).map(|index| index as u8)
    }

    pub fn insert(&mut self, color: u32) {
        self.colors[usize::from(self.oldest)] = color;
        self.oldest = (self.oldest + 1) % CACHE_SIZE as u8;
    }
}

/// A position in a rectangle that is cut into square cells. A cell of side 1 is a pixel.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The rows of the rectangle that remain.
    pub remaining: Rect,
    pub side: u16,
    pub columns: u16,
    pub column: u16,
}

impl Cursor {
    pub const FINISHED: Self =
        Self { remaining: Rect::new(0, 0, 0, 0), side: 1, columns: 0, column: 0 };

    pub fn new(rect: Rect, side: u8) -> Self {
        let side = u16::from(side);
        Self { remaining: rect, side, columns: rect.width.div_ceil(side), column: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.remaining.height == 0
    }

    /// The pixels of a cell in the current row.
    pub fn cell(&self, column: u16) -> Rect {
        let (Rect { x, y, width, height }, left) = (self.remaining, column * self.side);
        Rect::new(x + left, y, self.side.min(width - left), self.side.min(height))
    }

    /// Moves on by `count` cells, which must not pass the end of the row.
    pub fn advance(&mut self, count: u16) {
        self.column += count;
        if self.column == self.columns {
            let rows = self.side.min(self.remaining.height);
            self.column = 0;
            self.remaining.y += rows;
            self.remaining.height -= rows;
        }
    }

    /// The colour left of the cursor; in the first column, the one above it.
    pub fn west(&self, row: &[u32]) -> u32 {
        row[usize::from(self.column.saturating_sub(1))]
    }

    /// The mean of west and north in each channel, rounded down.
    pub fn predict(&self, row: &[u32], format: PixelFormat) -> u32 {
        let (west, north) = (self.west(row), row[usize::from(self.column)]);
        let all_but_low_bits = if format == PixelFormat::Rgb565 { 0xf7de } else { 0xfe_fefe };
        (west & north) + (((west ^ north) & all_but_low_bits) >> 1)
    }
}

/// How an opcode's bits give a colour's difference from the prediction: green, then red and blue
/// beyond what follows from green. Each is stored plus half its range.
#[derive(Clone, Copy)]
pub struct Difference {
    green_bits: u32,
    side_bits: u32,
}

impl Difference {
    pub const NEAR: Self = Self { green_bits: 3, side_bits: 2 };
    pub const FAR: Self = Self { green_bits: 6, side_bits: 3 };

    /// The colour that `bits` stand for, in an RGB format.
    pub fn apply(self, format: PixelFormat, predicted: u32, bits: u32) -> u32 {
        let field =
            |at: u32, width: u32| (bits >> at & ((1 << width) - 1)) as i32 - (1 << (width - 1));
        let green = field(2 * self.side_bits, self.green_bits);
        let red = field(self.side_bits, self.side_bits) + drift(format, green);
        let blue = field(0, self.side_bits) + drift(format, green);
        let [(red_shift, _), (green_shift, _), _] = format.channels();
        let sum = (red << red_shift) + (green << green_shift) + blue;
        predicted.wrapping_add_signed(sum) & format.mask()
    }

    /// The bits that stand for `color`, if it is close enough.
    pub fn find(self, format: PixelFormat, predicted: u32, color: u32) -> Option<u32> {
        let [red, green, blue] = format.channels().map(|(shift, mask)| {
            (color >> shift & mask) as i32 - (predicted >> shift & mask) as i32
        });
        let field = |value: i32, width: u32| {
            u32::try_from(value + (1 << (width - 1))).ok().filter(|biased| biased >> width == 0)
        };
        let red = field(red - drift(format, green), self.side_bits)?;
        let blue = field(blue - drift(format, green), self.side_bits)?;
        Some((field(green, self.green_bits)? << self.side_bits | red) << self.side_bits | blue)
    }
}

/// How far red and blue move when the brightness moves green by this much.
fn drift(format: PixelFormat, green: i32) -> i32 {
    if format == PixelFormat::Rgb565 { green >> 1 } else { green }
}

/// The bytes of a colour that is written out.
pub fn color_bytes(format: PixelFormat) -> usize {
    format.bits().div_ceil(8) as usize
}
