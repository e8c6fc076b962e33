//! PNG, JPEG and TIFF files to pixels, turned upright as their EXIF orientation says.

mod budget;
mod cicp;
mod ifd;
mod jpeg;
mod orientation;
mod png;
mod tiff;

pub use budget::{DecodeBudget, DecodeError, MAX_PIXELS, MAX_TIME, damaged};
pub use cicp::{Cicp, Primaries, Transfer};
pub use orientation::Orientation;

use super::{Bitmap, Pixel, Size};

/// The kinds of image file that can be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Any depth, with or without a palette.
    Png,
    /// Baseline or progressive.
    Jpeg,
    /// Grey, RGB, CMYK or with a palette, in integers or floats.
    Tiff,
}

impl Format {
    /// The format that the first bytes of `file` announce.
    pub fn of(file: &[u8]) -> Option<Self> {
        match file {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, ..] => Some(Self::Jpeg),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            _ => None,
        }
    }
}

/// Decodes a file of any [`Format`]. A picture of more than `max_pixels`, or [`MAX_PIXELS`], is
/// refused from its header alone.
pub fn decode(file: &[u8], max_pixels: u64) -> Result<Bitmap, DecodeError> {
    decode_within(file, &mut DecodeBudget::new(max_pixels))
}

/// [`decode`] for one of several pictures that share a budget.
pub fn decode_within(file: &[u8], budget: &mut DecodeBudget) -> Result<Bitmap, DecodeError> {
    let decoded = match Format::of(file).ok_or(DecodeError::UnknownFormat)? {
        Format::Png => png::decode(file, budget),
        Format::Jpeg => jpeg::decode(file, budget),
        Format::Tiff => tiff::decode(file, budget),
    };
    // A decoder that the deadline stopped reports a read error.
    let (bitmap, orientation) =
        decoded.map_err(|error| budget.check_time().err().unwrap_or(error))?;
    Ok(orientation.apply(bitmap)?)
}

fn bitmap(size: Size, pixels: Vec<Pixel>) -> Result<Bitmap, DecodeError> {
    Bitmap::from_pixels(size, pixels).ok_or_else(|| damaged("its data does not match its size"))
}

/// Grey, grey and alpha, RGB or RGBA, as RGBA.
fn widen<T: Copy>(samples: &[T], opaque: T) -> [T; 4] {
    match *samples {
        [grey] => [grey, grey, grey, opaque],
        [grey, alpha] => [grey, grey, grey, alpha],
        [r, g, b] => [r, g, b, opaque],
        [r, g, b, a, ..] => [r, g, b, a],
        [] => [opaque; 4],
    }
}

/// From components of 0 to 1, which are multiplied by the alpha unless they already are.
#[inline]
pub fn quantize(components: [f32; 4], is_premultiplied: bool) -> Pixel {
    let [r, g, b, a] = components.map(|component| component.clamp(0.0, 1.0));
    let premultiply =
        |component: f32| if is_premultiplied { component.min(a) } else { component * a };
    [premultiply(r), premultiply(g), premultiply(b), a]
        .map(|component| (component * 255.0 + 0.5) as u8)
}

#[cfg(test)]
mod tests;
