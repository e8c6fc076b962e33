//! How something drawn combines with what is beneath it.

use super::{ContentHash, Hasher};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix {
    pub opacity: f32,
    pub blend: Blend,
    pub composite: Composite,
}

impl Mix {
    pub const NORMAL: Self = Self::opacity(1.0);

    pub const fn opacity(opacity: f32) -> Self {
        Self { opacity, blend: Blend::Normal, composite: Composite::SourceOver }
    }

    /// Whether it is plain source-over, at whatever opacity.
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
    SourceOver,
    /// Changes only what the shape covers.
    Copy,
    SourceIn,
    SourceOut,
    SourceAtop,
    /// Changes only what the shape covers.
    Clear,
    DestinationOver,
    Destination,
    DestinationIn,
    DestinationOut,
    DestinationAtop,
    Xor,
    Plus,
}

impl Composite {
    /// Whether it also erases everything outside the shape, as far as the clip allows.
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
    Normal,
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
    /// Backdrop divided by source.
    Divide,
    Addition,
    /// Backdrop minus source.
    Subtract,
}
