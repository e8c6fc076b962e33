//! Colours.

use ctxd_pixels::Pixel;

use super::{ContentHash, Hasher};

/// sRGB with straight alpha. Components outside 0 to 1 are clamped when drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Alpha: 0 is transparent and 1 opaque.
    pub a: f32,
}

impl Color {
    /// Black with no alpha.
    pub const TRANSPARENT: Self = Self::new(0.0, 0.0, 0.0, 0.0);
    /// Opaque black.
    pub const BLACK: Self = Self::new(0.0, 0.0, 0.0, 1.0);
    /// Opaque white.
    pub const WHITE: Self = Self::new(1.0, 1.0, 1.0, 1.0);

    /// From components of 0 to 1, which are not premultiplied.
    pub const fn new(r: f32, g: f32, b: f32, a: f32) -> Self {
        Self { r, g, b, a }
    }

    /// With its alpha multiplied by `opacity`.
    #[inline]
    pub fn faded(self, opacity: f32) -> Self {
        Self { a: unit(self.a) * unit(opacity), ..self }
    }

    /// Red, green, blue and alpha, clamped to 0 to 1.
    #[inline]
    pub fn components(self) -> [f32; 4] {
        [self.r, self.g, self.b, self.a].map(unit)
    }

    /// [`Self::components`], with the colours multiplied by the alpha.
    #[inline]
    pub fn premultiplied(self) -> [f32; 4] {
        let [r, g, b, a] = self.components();
        [r * a, g * a, b * a, a]
    }

    /// Premultiplied, and rounded to 8 bits.
    #[inline]
    pub fn to_pixel(self) -> Pixel {
        self.premultiplied().map(|c| (c * 255.0 + 0.5) as u8)
    }
}

/// Into 0 to 1, with NaN as 0.
#[inline]
pub(super) fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

impl ContentHash for Color {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.r, self.g, self.b, self.a]);
    }
}
