//! Bilinear samples of a picture that is transparent beyond its edges.

use ctxd_pixels::{Bitmap, Pixel, TRANSPARENT};

/// A position in 256ths of a pixel, from the centre of the top left one.
pub type Position = [i32; 2];

/// Positions stay within this many pixels of the origin, so that their sums cannot overflow.
const MAX_PIXELS: f64 = 1e6;
const LOW_BYTES: u64 = 0x00FF_00FF_00FF_00FF;
const HALVES: u64 = 0x0080_0080_0080_0080;
/// 65,536 over each count of samples.
const INVERSES: [u64; 17] = {
    let mut inverses = [0; 17];
    let mut count = 1;
    while count < inverses.len() {
        inverses[count] = 65_536_u64.div_ceil(count as u64);
        count += 1;
    }
    inverses
};

/// A length in pixels, in the units of a [`Position`].
#[inline]
pub fn fixed(pixels: f64) -> i32 {
    // Moved to where rounding towards zero rounds down.
    ((pixels.clamp(-MAX_PIXELS, MAX_PIXELS) + MAX_PIXELS) * 256.0 + 0.5) as i32
        - MAX_PIXELS as i32 * 256
}

/// The position of a point, given in pixels from the picture's corner.
#[inline]
pub fn position([x, y]: [f64; 2]) -> Position {
    [fixed(x - 0.5), fixed(y - 0.5)]
}

/// The mean of one to 16 samples, which lie at `offsets` from `middle`.
#[inline(always)]
pub fn mean(bitmap: &Bitmap, [x, y]: Position, offsets: &[Position]) -> Pixel {
    let mut sum = 0;
    for [dx, dy] in offsets {
        sum += sample(bitmap, [x + dx, y + dy]);
    }
    // Two channels at a time, with 32 bits each for the product.
    let inverse = INVERSES[offsets.len()];
    let divide =
        |pair: u64| ((pair & 0xFFFF_0000_FFFF) * inverse + 0x8000_0000_8000) & 0xFF_0000_00FF_0000;
    let channels = divide(sum) >> 16 | divide(sum >> 16);
    ((channels | channels >> 24) as u32).to_le_bytes()
}

/// The four channels in 16 bits each, so that one multiplication weights them all.
#[inline(always)]
fn sample(bitmap: &Bitmap, [x, y]: Position) -> u64 {
    let (left, top) = (x >> 8, y >> 8);
    let size = bitmap.size();
    let is_inside = |at: i32, length: u32| (at as u32) < length.saturating_sub(1);
    let [a, b, c, d] = if is_inside(left, size.width) && is_inside(top, size.height) {
        let width = size.width as usize;
        let pixels = &bitmap.pixels()[top as usize * width + left as usize..][..width + 2];
        [pixels[0], pixels[1], pixels[width], pixels[width + 1]]
    } else {
        at_edge(bitmap, left, top)
    };
    if a == b && a == c && a == d {
        return widen(a);
    }
    let (across, down) = ((x & 255) as u64, (y & 255) as u64);
    mix(mix(widen(a), widen(b), across), mix(widen(c), widen(d), across), down)
}

#[cold]
fn at_edge(bitmap: &Bitmap, left: i32, top: i32) -> [Pixel; 4] {
    let area = bitmap.size().area();
    [(left, top), (left + 1, top), (left, top + 1), (left + 1, top + 1)]
        .map(|(x, y)| if area.has_point(x, y) { bitmap.pixel(x, y) } else { TRANSPARENT })
}

/// From the lowest bits: red, blue, green and alpha.
#[inline(always)]
fn widen(pixel: Pixel) -> u64 {
    let packed = u64::from(u32::from_le_bytes(pixel));
    (packed | packed << 24) & LOW_BYTES
}

#[inline(always)]
fn mix(a: u64, b: u64, share: u64) -> u64 {
    (a * (256 - share) + b * share + HALVES) >> 8 & LOW_BYTES
}
