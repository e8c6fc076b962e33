//! What a screen shows.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use ctxd_protocol::link::PixelFormat;

/// What a screen shows.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    /// The meaning of the numbers in `pixels`.
    pub format: PixelFormat,
    /// Row by row.
    pub pixels: Vec<u32>,
}

impl Picture {
    /// Red, green and blue for each pixel. A narrow channel is widened by repeating its bits.
    pub fn to_rgb(&self) -> Vec<u8> {
        let widen = |value: u32, bits: u32| (value << (8 - bits) | value >> (2 * bits - 8)) as u8;
        let rgb = |&pixel: &u32| match self.format {
            PixelFormat::Rgb565 => {
                [widen(pixel >> 11, 5), widen(pixel >> 5 & 63, 6), widen(pixel & 31, 5)]
            }
            PixelFormat::Gray8 => [pixel as u8; 3],
            PixelFormat::Mono => [if pixel == 0 { 0 } else { 255 }; 3],
            PixelFormat::Rgb888 => [(pixel >> 16) as u8, (pixel >> 8) as u8, pixel as u8],
            // A format that this simulator lacks shows as magenta.
            _ => [255, 0, 255],
        };
        self.pixels.iter().flat_map(rgb).collect()
    }

    /// Replaces the PNG at `path` in one step, so that a reader never sees half of it.
    ///
    /// # Errors
    /// Those of writing the file.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let partial = path.with_added_extension("partial");
        let mut file = BufWriter::new(File::create(&partial)?);
        let mut encoder = png::Encoder::new(&mut file, self.width.into(), self.height.into());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.to_rgb())?;
        writer.finish()?;
        file.flush()?;
        std::fs::rename(partial, path)
    }
}
