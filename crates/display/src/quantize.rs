//! Fewer bits per pixel, with optional ordered dithering.

use ctxd_pixels::Pixel;

const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// An 8-bit value in `bits` bits, from 1 to 8.
///
/// Without `dither` the low bits are dropped. With it, the pixel's position decides which way it
/// rounds, so a pixel that did not change between frames gets the same value.
#[inline]
pub fn quantize(value: u8, bits: u32, dither: Option<(i32, i32)>) -> u8 {
    let Some((x, y)) = dither else { return value >> (8 - bits) };
    let threshold = u32::from(BAYER[y as usize & 3][x as usize & 3]) * 16 + 8;
    ((u32::from(value) * ((1 << bits) - 1) + threshold) / 255) as u8
}

/// Red in the top five bits.
#[inline]
pub fn rgb565([r, g, b, _]: Pixel, dither: Option<(i32, i32)>) -> u16 {
    let channel = |value, bits| u16::from(quantize(value, bits, dither));
    channel(r, 5) << 11 | channel(g, 6) << 5 | channel(b, 5)
}

/// The grey of a pixel, by the weights of BT.601.
#[inline]
pub fn luma([r, g, b, _]: Pixel) -> u8 {
    ((77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b) + 128) >> 8) as u8
}

/// A brightness from 0 to 100, scaled to 0 to 255.
pub fn percent_to_byte(percent: u8) -> u8 {
    (u32::from(percent.min(100)) * 255 / 100) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dithering_keeps_the_mean_and_leaves_black_and_white_flat() {
        for bits in [1, 5, 6, 8] {
            let most = f64::from((1 << bits) - 1);
            for value in 0..=255 {
                let levels = (0..16).map(|i| quantize(value, bits, Some((i % 4, i / 4))));
                let mean = levels.map(f64::from).sum::<f64>() / 16.0;
                let error = (mean - f64::from(value) * most / 255.0).abs();
                let allowed = if value == 0 || value == 255 { 0.0 } else { 1.0 / 16.0 };
                assert!(error <= allowed, "{value} in {bits} bits is off by {error}");
            }
        }
    }
}
