//! Each texture format, as premultiplied RGBA.

use ctxd_pixels::{Pixel, Size, scale, scale_pixel};
use ctxd_protocol::ctx::{ColorModel, PixelFormat};

use super::color;

/// The two data lengths that are accepted. They differ where rows of less than a byte per pixel may
/// be padded to whole bytes, and where the chroma planes of an odd size may be rounded up.
pub fn lengths(format: PixelFormat, size: Size) -> [u64; 2] {
    let (width, height) = (u64::from(size.width), u64::from(size.height));
    let bits = format.bits() as u64;
    match format {
        PixelFormat::Yuv420 => [(width / 2) * (height / 2), width.div_ceil(2) * height.div_ceil(2)]
            .map(|plane| width * height + 2 * plane),
        _ => [(width * height * bits).div_ceil(8), (width * bits).div_ceil(8) * height],
    }
}

/// `data` has one of the [`lengths`].
pub fn decode(format: PixelFormat, size: Size, data: &[u8]) -> Vec<Pixel> {
    let floats = |model| {
        let texel = |bytes: &[u8]| {
            let mut components = [0.0; 5];
            components
                .iter_mut()
                .zip(bytes.as_chunks().0)
                .for_each(|(number, &four)| *number = f32::from_le_bytes(four));
            color::convert(model, &components).to_pixel()
        };
        data.chunks_exact(format.bits() / 8).map(texel).collect()
    };
    match format {
        PixelFormat::GrayA8 => each(data, |[gray, alpha]| premultiplied([gray; 3], alpha)),
        PixelFormat::Rgb8 => each(data, |[r, g, b]| [r, g, b, 255]),
        PixelFormat::Bgr8 => each(data, |[b, g, r]| [r, g, b, 255]),
        PixelFormat::Rgba8 | PixelFormat::Rgba8SeparateAlpha => {
            each(data, |[r, g, b, a]| premultiplied([r, g, b], a))
        }
        PixelFormat::Bgra8 => each(data, |[b, g, r, a]| premultiplied([r, g, b], a)),
        PixelFormat::Rgb565 => each(data, |two| packed(u16::from_le_bytes(two), [5, 6, 5])),
        PixelFormat::Rgb565Swapped => each(data, |two| packed(u16::from_be_bytes(two), [5, 6, 5])),
        PixelFormat::Rgb332 => each(data, |[byte]| packed(byte.into(), [3, 3, 2])),
        PixelFormat::Cmyk8 => each(data, |[c, m, y, k]| from_cmyk([c, m, y], k, 255)),
        PixelFormat::Cmyka8 => each(data, |[c, m, y, k, a]| from_cmyk([c, m, y], k, a)),
        PixelFormat::RgbaFloat => floats(ColorModel::Rgba),
        PixelFormat::GrayFloat => floats(ColorModel::Gray),
        PixelFormat::GrayAFloat => floats(ColorModel::GrayA),
        PixelFormat::CmykaFloat => floats(ColorModel::Cmyka),
        PixelFormat::Yuv420 => planar(size, data),
        _ => gray(format.bits(), size, data),
    }
}

fn each<const N: usize>(data: &[u8], texel: impl Fn([u8; N]) -> Pixel) -> Vec<Pixel> {
    data.as_chunks().0.iter().copied().map(texel).collect()
}

fn premultiplied([r, g, b]: [u8; 3], alpha: u8) -> Pixel {
    scale_pixel([r, g, b, 255], alpha)
}

fn from_cmyk(inks: [u8; 3], black: u8, alpha: u8) -> Pixel {
    premultiplied(inks.map(|ink| scale(!ink, !black)), alpha)
}

/// The lowest `bits` of `value`, stretched to a byte.
fn widen(value: u16, bits: usize) -> u8 {
    let top = (1 << bits) - 1;
    (((value & top) * 255 + top / 2) / top) as u8
}

fn packed(value: u16, [red, green, blue]: [usize; 3]) -> Pixel {
    [widen(value >> (green + blue), red), widen(value >> blue, green), widen(value, blue), 255]
}

fn coordinates(size: Size) -> impl Iterator<Item = (usize, usize)> {
    (0..size.height as usize).flat_map(move |y| (0..size.width as usize).map(move |x| (x, y)))
}

fn gray(bits: usize, size: Size, data: &[u8]) -> Vec<Pixel> {
    let row_bits = size.width as usize * bits;
    let is_padded = data.len() == row_bits.div_ceil(8) * size.height as usize;
    let stride = if is_padded { row_bits.next_multiple_of(8) } else { row_bits };
    let mut pixels = Vec::with_capacity(size.pixel_count());
    pixels.extend(coordinates(size).map(|(x, y)| {
        let bit = y * stride + x * bits;
        let level = widen((data[bit / 8] >> (bit % 8)).into(), bits);
        [level, level, level, 255]
    }));
    pixels
}

/// BT.601 with video range. An odd side's colour planes may be rounded either way.
fn planar(size: Size, data: &[u8]) -> Vec<Pixel> {
    let (luma, chroma) = data.split_at(size.pixel_count());
    let planes = chroma.split_at(chroma.len() / 2);
    let (width, height) = (size.width as usize, size.height as usize);
    let rounds_up = usize::from(planes.0.len() > (width / 2) * (height / 2));
    let [columns, rows] = [width, height].map(|side| ((side + rounds_up) / 2).max(1));
    let mut pixels = Vec::with_capacity(size.pixel_count());
    pixels.extend(coordinates(size).map(|(x, y)| {
        let index = (y / 2).min(rows - 1) * columns + (x / 2).min(columns - 1);
        let [u, v] = [planes.0, planes.1]
            .map(|plane| plane.get(index).map_or(0.0, |&level| f32::from(level) - 128.0));
        let light = (f32::from(luma[y * width + x]) - 16.0) * (255.0 / 219.0);
        [light + 1.596 * v, light - 0.392 * u - 0.813 * v, light + 2.017 * u, 255.0]
            .map(|level| (level + 0.5) as u8)
    }));
    pixels
}
