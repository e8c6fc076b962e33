//! TIFF: grey or RGB, in integers or floats, which is what GTK writes for deep textures.

use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::{DecodeError, bitmap, checked_size, damaged, quantize, widen};
use crate::pixels::{Bitmap, Pixel};

/// Values of the `ExtraSamples` tag.
const PADDING: u16 = 0;
const PREMULTIPLIED_ALPHA: u16 = 1;

pub fn decode(file: &[u8], max_pixels: u64) -> Result<Bitmap, DecodeError> {
    let mut decoder = Decoder::new(Cursor::new(file)).map_err(damaged)?;
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = checked_size(width, height, max_pixels)?;
    let extra = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).map_err(damaged)?;
    let extra = extra.and_then(|kinds| kinds.first().copied());
    let layout = match decoder.colortype().map_err(damaged)? {
        ColorType::Gray(8..) => Layout { stored: 1, used: 1, extra },
        ColorType::GrayA(8..) | ColorType::Multiband { bit_depth: 8.., num_samples: 2 } => {
            Layout { stored: 2, used: if extra == Some(PADDING) { 1 } else { 2 }, extra }
        }
        ColorType::RGB(8..) => Layout { stored: 3, used: 3, extra },
        ColorType::RGBA(8..) => Layout { stored: 4, used: 4, extra },
        other => return Err(damaged(format!("TIFF files of type {other:?} are not supported"))),
    };
    let pixels = match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(data) => layout.pixels(&data, |sample| f32::from(sample) / 255.0),
        DecodingResult::U16(data) => layout.pixels(&data, |sample| f32::from(sample) / 65535.0),
        DecodingResult::F16(data) => layout.pixels(&data, f32::from),
        DecodingResult::F32(data) => layout.pixels(&data, |sample| sample),
        _ => {
            return Err(damaged(
                "only TIFF samples of 8 or 16 bits, or floats of 16 or 32, are supported",
            ));
        }
    };
    bitmap(size, pixels)
}

struct Layout {
    /// Samples in each pixel, and how many of them are not padding.
    stored: usize,
    used: usize,
    extra: Option<u16>,
}

impl Layout {
    fn pixels<T: Copy>(&self, data: &[T], to_unit: impl Fn(T) -> f32) -> Vec<Pixel> {
        let pixel = |samples: &[T]| {
            let units: [f32; 4] =
                std::array::from_fn(|index| samples.get(index).map_or(0.0, |&s| to_unit(s)));
            quantize(widen(&units[..self.used], 1.0), self.extra == Some(PREMULTIPLIED_ALPHA))
        };
        data.chunks_exact(self.stored).map(pixel).collect()
    }
}
