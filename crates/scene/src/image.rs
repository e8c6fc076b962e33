//! Pictures used as paint.

use std::sync::{Arc, OnceLock};

use ctxd_pixels::{Bitmap, Pixel, Size};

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
        self.0.half.get_or_init(|| {
            let Size { width, height } = self.size();
            let size = Size::new(width.div_ceil(2), height.div_ceil(2));
            let mut half = Bitmap::new(size);
            for (index, pixel) in half.pixels_mut().iter_mut().enumerate() {
                let (x, y) = (index as u32 % size.width * 2, index as u32 / size.width * 2);
                let four: [Pixel; 4] =
                    [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(|(x, y)| {
                        self.bitmap().pixel(x.min(width - 1) as i32, y.min(height - 1) as i32)
                    });
                *pixel = std::array::from_fn(|channel| {
                    ((four.iter().map(|p| u16::from(p[channel])).sum::<u16>() + 2) / 4) as u8
                });
            }
            Self::new(half)
        })
    }
}

impl ContentHash for Image {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(self.0.hash);
    }
}
