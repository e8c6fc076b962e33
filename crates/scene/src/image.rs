//! Pictures used as paint.

use std::sync::{Arc, OnceLock};

use ctxd_pixels::{Bitmap, Size};

use super::{ContentHash, Hasher};

/// Shared pixels, hashed once.
#[derive(Clone, Debug)]
pub struct Image(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    bitmap: Bitmap,
    hash: u64,
    half: OnceLock<Image>,
}

impl Image {
    /// Takes the pixels, and reads them all to hash them.
    pub fn new(bitmap: Bitmap) -> Self {
        let hash = Hasher::new().plain(bitmap.size()).plain(bitmap.bytes()).finish();
        Self(Arc::new(Inner { bitmap, hash, half: OnceLock::new() }))
    }

    /// The pixels at full size.
    #[inline]
    pub fn bitmap(&self) -> &Bitmap {
        &self.0.bitmap
    }

    /// The full size.
    #[inline]
    pub fn size(&self) -> Size {
        self.0.bitmap.size()
    }

    /// The next mipmap level, made on first use.
    pub fn half(&self) -> &Self {
        self.0.half.get_or_init(|| Self::new(halve(self.bitmap())))
    }
}

/// Halves both sides, rounding up, with the weights 1, 3, 3, 1 along each. The mean of 2x2 pixels
/// would turn fine stripes into coarse ones, which no later filter could remove.
fn halve(bitmap: &Bitmap) -> Bitmap {
    let Size { width, height } = bitmap.size();
    let mut half = Bitmap::new(Size::new(width.div_ceil(2), height.div_ceil(2)));
    let tent = |[a, b, c, d]: [u16; 4]| a + 3 * (b + c) + d;
    let taps = |index: i32, length: u32| {
        [-1, 0, 1, 2].map(|tap| (2 * index + tap).clamp(0, length as i32 - 1))
    };
    let mut columns = vec![[0; 4]; width as usize];
    let area = half.size().area();
    for y in area.rows() {
        let [a, b, c, d] =
            taps(y, height).map(|y| bitmap.span(bitmap.size().area(), y).as_flattened());
        for (index, sum) in columns.as_flattened_mut().iter_mut().enumerate() {
            *sum = tent([a[index].into(), b[index].into(), c[index].into(), d[index].into()]);
        }
        for (x, pixel) in (0..).zip(half.span_mut(area, y)) {
            let [a, b, c, d] = taps(x, width).map(|x| columns[x as usize]);
            *pixel = std::array::from_fn(|i| ((tent([a[i], b[i], c[i], d[i]]) + 32) / 64) as u8);
        }
    }
    half
}

impl ContentHash for Image {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(self.0.hash);
    }
}
