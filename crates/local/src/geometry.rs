//! Where a device keeps each pixel, and in what form.

use anyhow::{Result, ensure};
use ctxd_display::quantize;
use ctxd_pixels::{Pixel, Size};

/// One colour's bits within a pixel, counted from the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channel {
    pub offset: u32,
    pub length: u32,
}

impl Channel {
    pub const fn new(offset: u32, length: u32) -> Self {
        Self { offset, length }
    }

    /// `level` cut down to the channel's length, or repeated to fill it, in its place.
    fn place(self, level: u8, dither: Option<(i32, i32)>) -> u32 {
        match self.length {
            0 => 0,
            length @ 1..=8 => u32::from(quantize(level, length, dither)) << self.offset,
            length => u32::from_ne_bytes([level; 4]) >> (32 - length) << self.offset,
        }
    }
}

/// The visible part of a framebuffer, as its driver describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    pub size: Size,
    pub x_offset: u32,
    pub y_offset: u32,
    pub bits_per_pixel: u32,
    /// Bytes from one row to the next.
    pub stride: u32,
    /// Bytes of memory in all.
    pub memory: u32,
    /// Red, green and blue.
    pub colours: [Channel; 3],
    pub alpha: Channel,
}

impl Geometry {
    /// Refuses what ctxd cannot draw on. The other methods need a geometry that passed.
    pub fn check(&self) -> Result<()> {
        let Self { size: Size { width, height }, bits_per_pixel: depth, stride, memory, .. } =
            *self;
        ensure!(
            matches!(depth, 16 | 24 | 32),
            "it has {depth} bits per pixel, and ctxd needs 16, 24 or 32; try `fbset -depth 32`"
        );
        let fits = |channel: &Channel| channel.offset.saturating_add(channel.length) <= depth;
        ensure!(
            self.colours.iter().all(|colour| colour.length > 0 && fits(colour))
                && fits(&self.alpha),
            "its pixels are not made of red, green and blue"
        );
        ensure!(
            [width, height].iter().all(|side| (1..=Size::MAX_SIDE).contains(side)),
            "it says that it has {width}x{height} pixels"
        );
        let row_end = (u64::from(self.x_offset) + u64::from(width)) * u64::from(depth / 8);
        let last_row = u64::from(self.y_offset) + u64::from(height) - 1;
        let end = last_row.saturating_mul(stride.into()).saturating_add(row_end);
        ensure!(
            row_end <= stride.into() && end <= memory.into(),
            "its {width}x{height} pixels do not fit in its {memory} bytes at {stride} bytes a row"
        );
        Ok(())
    }

    /// Where the visible pixel (`x`, `y`) starts in memory.
    pub fn position(&self, x: i32, y: i32) -> usize {
        let (column, row) =
            (x as usize + self.x_offset as usize, y as usize + self.y_offset as usize);
        row * self.stride as usize + column * (self.bits_per_pixel as usize / 8)
    }

    /// The value of an opaque pixel of this colour.
    pub fn pack(&self, pixel: Pixel, dither: Option<(i32, i32)>) -> u32 {
        let [red, green, blue] = [0, 1, 2].map(|i| self.colours[i].place(pixel[i], dither));
        red | green | blue | self.alpha.place(u8::MAX, None)
    }

    /// A faster [`Self::pack`], if a pixel has 32 bits and each colour 8.
    pub fn byte_packer(&self) -> Option<impl Fn(Pixel) -> u32 + use<>> {
        let offsets = self.colours.map(|colour| colour.offset);
        let opaque = self.alpha.place(u8::MAX, None);
        let pack = move |pixel: Pixel| {
            let [red, green, blue] = [0, 1, 2].map(|i| u32::from(pixel[i]) << offsets[i]);
            red | green | blue | opaque
        };
        (self.bits_per_pixel == 32 && self.colours.iter().all(|it| it.length == 8)).then_some(pack)
    }

    /// Puts `pixel` at the start of `memory`, in the machine's byte order as the kernel has it.
    pub fn store(&self, pixel: u32, memory: &mut [u8]) {
        let bytes = pixel.to_ne_bytes();
        match self.bits_per_pixel {
            16 => memory[..2].copy_from_slice(&(pixel as u16).to_ne_bytes()),
            24 if cfg!(target_endian = "big") => memory[..3].copy_from_slice(&bytes[1..]),
            24 => memory[..3].copy_from_slice(&bytes[..3]),
            _ => memory[..4].copy_from_slice(&bytes),
        }
    }
}
