//! One row of grid cells: the unit of painting.

use ctxd_pixels::{Area, Bitmap, CELL, Pixel, Size, TRANSPARENT};

/// A transparent picture of whole bands and cells that is at least as large as `size`.
pub fn new_target(size: Size) -> Bitmap {
    Bitmap::new(size.area().align_out(CELL).size())
}

/// Sets block `index` of a [row of blocks](Band::block_row_mut) to `pixels`, which are row by row.
#[inline(always)]
pub fn store_block(rows: &mut [&mut [[u8; 16]]; 4], index: usize, pixels: [u32; 16]) {
    let lines: [[u8; 16]; 4] = bytemuck::cast(pixels);
    rows.iter_mut().zip(lines).for_each(|(row, line)| row[index] = line);
}

/// [`CELL`] rows of a picture, or of a layer above it, at its full width.
pub struct Band<'a> {
    pixels: &'a mut [Pixel],
    width: usize,
    top: i32,
}

impl<'a> Band<'a> {
    pub fn new(pixels: &'a mut [Pixel], top: i32) -> Self {
        Self { width: pixels.len() / CELL as usize, pixels, top }
    }

    pub fn top(&self) -> i32 {
        self.top
    }

    pub fn size(&self) -> Size {
        Size::new(self.width as u32, CELL as u32)
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.pixels.as_flattened_mut()
    }

    /// The part of row `y` between the sides of `area`, in the picture's coordinates.
    #[inline(always)]
    pub fn span(&self, area: Area, y: i32) -> &[Pixel] {
        &self.pixels[self.start(area, y)..][..(area.right - area.left) as usize]
    }

    #[inline(always)]
    pub fn span_mut(&mut self, area: Area, y: i32) -> &mut [Pixel] {
        let start = self.start(area, y);
        &mut self.pixels[start..][..(area.right - area.left) as usize]
    }

    /// The four lines of `area`, which is one row of blocks, in pieces as wide as a block.
    #[inline(always)]
    pub fn block_row(&self, area: Area) -> [&[[u8; 16]]; 4] {
        let line = |y| self.span(area, area.top + y).as_flattened().as_chunks().0;
        [line(0), line(1), line(2), line(3)]
    }

    #[inline(always)]
    pub fn block_row_mut(&mut self, area: Area) -> [&mut [[u8; 16]]; 4] {
        let start = self.start(area, area.top);
        let stride = self.width / 4;
        let count = (area.right - area.left) as usize / 4;
        let (a, rest) =
            self.pixels[start..].as_flattened_mut().as_chunks_mut().0.split_at_mut(stride);
        let (b, rest) = rest.split_at_mut(stride);
        let (c, d) = rest.split_at_mut(stride);
        [&mut a[..count], &mut b[..count], &mut c[..count], &mut d[..count]]
    }

    pub fn clear(&mut self, area: Area) {
        if !area.is_empty() {
            area.rows().for_each(|y| self.span_mut(area, y).fill(TRANSPARENT));
        }
    }

    /// Sets `area` from a bitmap whose corner is at (`x`, `y`). Pixels outside the bitmap are cleared.
    pub fn copy(&mut self, area: Area, bitmap: &Bitmap, x: i32, y: i32) {
        let inside = area.intersect(bitmap.size().area().translate(x, y));
        if inside != area {
            self.clear(area);
        }
        for row in inside.rows() {
            self.span_mut(inside, row)
                .copy_from_slice(bitmap.span(inside.translate(-x, -y), row - y));
        }
    }

    #[inline(always)]
    fn start(&self, area: Area, y: i32) -> usize {
        (y - self.top) as usize * self.width + area.left as usize
    }
}
