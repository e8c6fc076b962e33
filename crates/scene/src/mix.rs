//! How something drawn combines with what is beneath it.

use super::{ContentHash, Hasher};

/// How a source combines with the backdrop, which is what lies beneath it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix {
    /// A factor of 0 to 1 on the source's alpha.
    pub opacity: f32,
    /// How the colours combine where both are present.
    pub blend: Blend,
    /// How much of each is kept.
    pub composite: Composite,
}

impl Mix {
    /// Source-over, at full opacity.
    pub const NORMAL: Self = Self::opacity(1.0);

    /// Source-over, at the given opacity.
    pub const fn opacity(opacity: f32) -> Self {
        Self { opacity, blend: Blend::Normal, composite: Composite::SourceOver }
    }

    /// Whether it is plain source-over, at whatever opacity.
    #[inline]
    pub fn is_over(self) -> bool {
        self.blend == Blend::Normal && self.composite == Composite::SourceOver
    }
}

impl ContentHash for Mix {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.opacity]).plain((self.blend as u8, self.composite as u8));
    }
}

/// The Porter-Duff operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Composite {
    /// The source on top of the backdrop.
    SourceOver,
    /// The source alone. It changes only what the shape covers.
    Copy,
    /// The source where the backdrop is, and nothing else.
    SourceIn,
    /// The source where the backdrop is not, and nothing else.
    SourceOut,
    /// The source on top, but only where the backdrop is.
    SourceAtop,
    /// Neither. It changes only what the shape covers.
    Clear,
    /// The source beneath the backdrop.
    DestinationOver,
    /// The backdrop alone.
    Destination,
    /// The backdrop where the source is, and nothing else.
    DestinationIn,
    /// The backdrop where the source is not.
    DestinationOut,
    /// The backdrop on top, but only where the source is.
    DestinationAtop,
    /// Each where the other is not.
    Xor,
    /// The sum of both, clamped.
    Plus,
}

impl Composite {
    /// Whether it also erases everything outside the shape, as far as the clip allows.
    #[inline]
    pub fn is_unbounded(self) -> bool {
        matches!(
            self,
            Self::SourceIn | Self::SourceOut | Self::DestinationIn | Self::DestinationAtop
        )
    }
}

/// The blend modes of W3C compositing, and three more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    /// The source.
    Normal,
    /// The product, which darkens.
    Multiply,
    /// The inverse of the product of the inverses, which lightens.
    Screen,
    /// Multiply or screen, depending on the backdrop.
    Overlay,
    /// The lesser of each channel.
    Darken,
    /// The greater of each channel.
    Lighten,
    /// Backdrop divided by the inverse of the source.
    ColorDodge,
    /// The inverse of: the inverse of the backdrop divided by the source.
    ColorBurn,
    /// Multiply or screen, depending on the source.
    HardLight,
    /// A weaker hard light.
    SoftLight,
    /// The absolute difference.
    Difference,
    /// Like difference, with less contrast.
    Exclusion,
    /// The backdrop with the source's hue.
    Hue,
    /// The backdrop with the source's saturation.
    Saturation,
    /// The backdrop with the source's hue and saturation.
    Color,
    /// The backdrop with the source's luminosity.
    Luminosity,
    /// Backdrop divided by source.
    Divide,
    /// Backdrop plus source.
    Addition,
    /// Backdrop minus source.
    Subtract,
}
