//! The picture that the frames of a GIF or an animated PNG are drawn on.

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::DecodeError;
use ctxd_pixels::{Area, Bitmap, Size, TRANSPARENT, over};

use super::premultiplied;

/// What becomes of a frame's area before the next is drawn.
#[derive(Clone, Copy)]
pub enum Disposal {
    Keep,
    Clear,
    Restore,
}

/// One frame, which may cover only a part of the canvas.
pub struct Patch<'a> {
    /// Its left and top are not negative. It may reach beyond the canvas.
    pub area: Area,
    /// Rows of straight samples, `channels` for each pixel.
    pub samples: &'a [u8],
    pub channels: usize,
    /// Whether it goes over what is there, or replaces it.
    pub blends: bool,
    pub disposal: Disposal,
}

pub struct Canvas {
    bitmap: Bitmap,
    /// An area, and the pixels that it gets before the next frame.
    disposal: Option<(Area, Bitmap)>,
}

impl Canvas {
    pub fn new(size: Size) -> Result<Self, DecodeError> {
        let _claim = Claim::of(size.bytes())?;
        Ok(Self { bitmap: Bitmap::filled(size, TRANSPARENT), disposal: None })
    }

    pub fn draw(&mut self, patch: Patch<'_>) -> Result<(), DecodeError> {
        if let Some((area, pixels)) = self.disposal.take() {
            for (y, row) in area.rows().zip(pixels.pixels().chunks(area.width())) {
                self.bitmap.span_mut(area, y).copy_from_slice(row);
            }
        }
        let area = patch.area.intersect(self.bitmap.size().area());
        if area.is_empty() {
            return Ok(());
        }
        let _claim = Claim::of(area.size().bytes())?;
        self.disposal = match patch.disposal {
            Disposal::Keep => None,
            Disposal::Clear => Some((area, Bitmap::new(area.size()))),
            Disposal::Restore => Some((area, self.bitmap.crop(area))),
        };
        for (y, row) in area.rows().zip(patch.samples.chunks(patch.area.width() * patch.channels)) {
            let pixels = row.chunks_exact(patch.channels).map(premultiplied);
            for (below, pixel) in self.bitmap.span_mut(area, y).iter_mut().zip(pixels) {
                *below = if patch.blends { over(pixel, *below) } else { pixel };
            }
        }
        Ok(())
    }

    pub fn picture(&self) -> Result<Bitmap, DecodeError> {
        let _claim = Claim::of(self.bitmap.size().bytes())?;
        Ok(self.bitmap.clone())
    }

    pub fn into_picture(self) -> Bitmap {
        self.bitmap
    }
}
