//! The colour states of video: RGB stored as luma and two colour differences, or in a narrow range.

use ctxd_pixels::decode::Cicp;

/// H.273's number for each matrix, and the shares of red and blue in its luma.
const MATRICES: [(u8, [f32; 2]); 4] =
    [(1, [0.2126, 0.0722]), (5, [0.299, 0.114]), (6, [0.299, 0.114]), (9, [0.2627, 0.0593])];

/// Its components are Cr, Y and Cb, in the places of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Video {
    /// The space of the RGB that it encodes.
    pub rgb: Cicp,
    /// 0 if the components are red, green and blue after all.
    pub matrix: u8,
    /// Whether black is 16 and white 235, of 255.
    pub is_narrow: bool,
}

impl Video {
    /// GTK's state for a YUV dmabuf that names none.
    pub const DEFAULT: Self = Self { rgb: Cicp::SRGB, matrix: 6, is_narrow: true };

    /// `None` if the matrix is not supported.
    pub fn new(rgb: Cicp, matrix: i32, is_narrow: bool) -> Option<Self> {
        let video = Self { rgb, matrix: matrix.try_into().ok()?, is_narrow };
        (matrix == 0 || video.shares().is_some()).then_some(video)
    }

    fn shares(self) -> Option<[f32; 2]> {
        MATRICES.iter().find(|(number, _)| *number == self.matrix).map(|&(_, shares)| shares)
    }

    /// Each component's zero and the length of its range, in samples of `bits` bits scaled to 0..1.
    fn ranges(self, bits: u32) -> [(f32, f32); 3] {
        // Deeper samples are the 8-bit levels with zeros appended, so 255 is a little below 1.
        let level = (1u32 << (bits - 8)) as f32 / ((1u32 << bits) - 1) as f32;
        let (black, luma, chroma) = match self.is_narrow {
            true => (16.0 * level, 219.0 * level, 224.0 * level),
            false => (0.0, 1.0, 1.0),
        };
        let neutral = if self.matrix == 0 { black } else { 128.0 * level };
        [(neutral, chroma), (black, luma), (neutral, chroma)]
    }

    /// A function from components of 8 to 16 `bits` to RGB, clamped to 0..1.
    pub fn decoder(self, bits: u32) -> impl Fn([f32; 3]) -> [f32; 3] {
        let (ranges, shares) = (self.ranges(bits), self.shares());
        move |components| {
            let [cr, y, cb] = [0, 1, 2].map(|at| (components[at] - ranges[at].0) / ranges[at].1);
            // As in GTK, what overshoots a narrow range is cut off before the matrix.
            let [cr, y, cb] = match self.is_narrow && shares.is_some() {
                true => [cr.clamp(-0.5, 0.5), y.clamp(0.0, 1.0), cb.clamp(-0.5, 0.5)],
                false => [cr, y, cb],
            };
            let rgb = shares.map_or([cr, y, cb], |[of_red, of_blue]| {
                let (red, blue) = (y + 2.0 * (1.0 - of_red) * cr, y + 2.0 * (1.0 - of_blue) * cb);
                [red, (y - of_red * red - of_blue * blue) / (1.0 - of_red - of_blue), blue]
            });
            rgb.map(|component| component.clamp(0.0, 1.0))
        }
    }

    pub fn encode(self, rgb @ [red, green, blue]: [f32; 3]) -> [f32; 3] {
        let components = self.shares().map_or(rgb, |[of_red, of_blue]| {
            let y = of_red * red + (1.0 - of_red - of_blue) * green + of_blue * blue;
            [(red - y) / (2.0 * (1.0 - of_red)), y, (blue - y) / (2.0 * (1.0 - of_blue))]
        });
        let ranges = self.ranges(8);
        [0, 1, 2].map(|at| ranges[at].0 + components[at] * ranges[at].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn red_has_the_levels_of_the_standards() {
        for (matrix, levels) in [(1, [240, 63, 102]), (6, [240, 81, 90]), (9, [240, 74, 97])] {
            let video = Video::new(Cicp::SRGB, matrix, true).unwrap();
            let encoded = video.encode([1.0, 0.0, 0.0]);
            assert_eq!(encoded.map(|component| (component * 255.0).round() as u8), levels);
            let decoded = video.decoder(8)(encoded);
            assert_eq!(decoded.map(|component| (component * 1000.0).round()), [1000.0, 0.0, 0.0]);
        }
    }
}
