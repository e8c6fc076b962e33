//! The `Orientation` tag of TIFF and EXIF, which says how a camera was held.

use ctxd_limits::memory::{Claim, OutOfMemory};

use super::ifd::Directory;
use crate::{Bitmap, Size};

const ORIENTATION_TAG: usize = 274;

/// What to do to the stored pixels to show them upright: first the flips, then the transposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    flip_x: bool,
    flip_y: bool,
    transpose: bool,
}

impl Orientation {
    /// From a TIFF file, or from EXIF data, which has the same layout. If the tag is missing or
    /// malformed the pixels stay as they are stored.
    pub fn read(data: &[u8]) -> Self {
        // Some writers copy this from the JPEG segment into a PNG chunk.
        let data = data.strip_prefix(b"Exif\0\0").unwrap_or(data);
        let number = Directory::first(data).and_then(|tags| tags.number(ORIENTATION_TAG));
        number.map_or_else(Self::default, |number| Self {
            flip_x: matches!(number, 2 | 3 | 7 | 8),
            flip_y: matches!(number, 3 | 4 | 6 | 7),
            transpose: matches!(number, 5..=8),
        })
    }

    /// The picture, upright.
    pub fn apply(self, mut bitmap: Bitmap) -> Result<Bitmap, OutOfMemory> {
        let Size { width, height } = bitmap.size();
        // Reversing all pixels flips both ways.
        if self.flip_y {
            bitmap.pixels_mut().reverse();
        }
        if self.flip_x != self.flip_y {
            bitmap.pixels_mut().chunks_exact_mut(width as usize).for_each(<[_]>::reverse);
        }
        if !self.transpose {
            return Ok(bitmap);
        }
        let _claim = Claim::of(bitmap.size().bytes())?;
        let mut transposed = Bitmap::new(Size::new(height, width));
        let (width, height) = (width as usize, height as usize);
        // A few rows at a time, so that both pictures are walked in pieces that stay in the cache.
        const ROWS: usize = 16;
        for (strip, rows) in bitmap.pixels().chunks(width * ROWS).enumerate() {
            for (x, column) in transposed.pixels_mut().chunks_exact_mut(height).enumerate() {
                let stored = rows[x..].iter().step_by(width);
                column[strip * ROWS..].iter_mut().zip(stored).for_each(|(to, from)| *to = *from);
            }
        }
        Ok(transposed)
    }
}
