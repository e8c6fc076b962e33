//! The colours and lengths that styles are made of.

/// sRGB with straight alpha; each of `components` is within 0 to 1.
pub type Color = color::AlphaColor<color::Srgb>;

/// Pixels plus a percentage of a length that only layout knows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Length {
    /// The absolute part.
    pub pixels: f32,
    /// 1 is 100%.
    pub fraction: f32,
}

impl Length {
    /// No pixels and no percentage.
    pub const ZERO: Self = Self { pixels: 0.0, fraction: 0.0 };

    /// A length with no percentage.
    pub const fn pixels(pixels: f32) -> Self {
        Self { pixels, fraction: 0.0 }
    }

    /// A pure percentage, where 1 is 100%.
    pub const fn fraction(fraction: f32) -> Self {
        Self { pixels: 0.0, fraction }
    }

    /// In pixels, where 100% is `whole`. A `calc()` with a percentage can come out negative.
    pub fn of(self, whole: f32) -> f32 {
        self.pixels + self.fraction * whole
    }
}

/// Blends premultiplied, as CSS does, so that fading to `transparent` does not darken.
pub(super) fn mix(from: Color, to: Color, progress: f32) -> Color {
    match progress {
        ..=0.0 => from,
        1.0.. => to,
        _ => Color::new(from.lerp_rect(to, progress).components.map(|part| part.clamp(0.0, 1.0))),
    }
}
