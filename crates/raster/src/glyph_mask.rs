//! The pixels of one glyph, and adding them to those of a line.

use ctxd_pixels::Area;

/// This many pixels of a row are added at once. Both sides need as many bytes to spare at their end.
pub const LANES: usize = 16;

/// One glyph at one size and subpixel offset.
#[derive(Default)]
pub struct GlyphMask {
    /// Around the pixel that holds the origin.
    area: Area,
    /// Row by row, and then [`LANES`] more.
    alphas: Box<[u8]>,
}

impl GlyphMask {
    /// Each pixel is a place, from the corner of `area`, and its alpha. Those outside are left out.
    pub fn new(area: Area, pixels: impl Iterator<Item = (i32, i32, u8)>) -> Self {
        let mut alphas = vec![0; area.size().pixel_count() + LANES].into_boxed_slice();
        for (x, y, alpha) in pixels.filter(|&(x, y, _)| area.size().area().has_point(x, y)) {
            alphas[y as usize * area.width() + x as usize] = alpha;
        }
        Self { area, alphas }
    }

    pub fn bytes(&self) -> usize {
        self.alphas.len()
    }

    /// Adds the glyph, with its origin at (`x`, `y`), to `sums`, which are the rows of `area`.
    /// Returns how many pixels that touched.
    #[inline]
    pub fn add_to(&self, sums: &mut [u8], area: Area, x: i32, y: i32) -> usize {
        /// Any [`LANES`] in a row keep the first few lanes, and clear the rest.
        const KEPT: [[u8; LANES]; 2] = [[0xFF; LANES], [0; LANES]];
        let placed = self.area.translate(x, y);
        let shown = placed.intersect(area);
        let (width, height) = (shown.width(), shown.height());
        let start =
            |of: Area| (shown.top - of.top) as usize * of.width() + (shown.left - of.left) as usize;
        for column in (0..width).step_by(LANES) {
            let kept = lanes(KEPT.as_flattened(), LANES.saturating_sub(width - column));
            let (mut from, mut to) = (start(placed) + column, start(area) + column);
            for _ in 0..height {
                let (alphas, mut row) = (lanes(&self.alphas, from), lanes(sums, to));
                for lane in 0..LANES {
                    row[lane] = row[lane].saturating_add(alphas[lane] & kept[lane]);
                }
                sums[to..to + LANES].copy_from_slice(&row);
                from += placed.width();
                to += area.width();
            }
        }
        width * height
    }
}

#[inline(always)]
fn lanes(bytes: &[u8], start: usize) -> [u8; LANES] {
    bytemuck::pod_read_unaligned(&bytes[start..start + LANES])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_pixels_under_a_glyph_are_added_to() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let own = Area::new(-3, -9, rng.i32(-3..40), rng.i32(-9..4));
            let area = Area::new(0, 0, rng.i32(1..50), rng.i32(1..12));
            let places = |of: Area| of.rows().flat_map(move |y| of.columns().map(move |x| (x, y)));
            let alpha = |x: i32, y: i32| (x * 7 + y * 31 + 1) as u8;
            let mask =
                GlyphMask::new(own, places(own.size().area()).map(|(x, y)| (x, y, alpha(x, y))));
            let (x, y) = (rng.i32(-40..60), rng.i32(-8..24));
            let mut sums = vec![100; area.size().pixel_count() + LANES];
            mask.add_to(&mut sums, area, x, y);

            let placed = own.translate(x, y);
            let expected = places(area).map(|(x, y)| match placed.has_point(x, y) {
                true => alpha(x - placed.left, y - placed.top).saturating_add(100),
                false => 100,
            });
            assert_eq!(sums, expected.chain([100; LANES]).collect::<Vec<_>>());
        }
    }
}
