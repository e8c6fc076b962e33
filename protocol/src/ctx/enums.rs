//! The named values that commands take.

use super::Value;

/// The words for each value, in the order of their numbers. The first word is the usual one.
pub(super) type Choices = &'static [&'static [&'static str]];

macro_rules! choices {
    ($(#[$doc:meta] $name:ident { $($variant:ident $word:literal $(| $alias:literal)*,)* })*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $variant,)*
        }

        impl $name {
            /// Every value, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            pub(super) const WORDS: Choices = &[$(&[$word $(, $alias)*]),*];

            /// Its usual word.
            pub fn name(self) -> &'static str {
                Self::WORDS[self as usize][0]
            }
        }

        impl From<$name> for Value {
            fn from(choice: $name) -> Self {
                (choice as u8).into()
            }
        }
    )*};
}

choices! {
    /// The ends of a stroke.
    LineCap { None "none" | "butt", Round "round", Square "square", }
    /// The corners of a stroke.
    LineJoin { Bevel "bevel", Round "round", Miter "miter", }
    /// Which parts of a path are inside it.
    FillRule { Winding "winding" | "nonzero", EvenOdd "evenOdd", }
    /// Which part of a line of text lies at the current point.
    TextAlign { Start "start", End "end", Justify "justify", Center "center", Left "left", Right "right", }
    /// Which height of a line of text lies at the current point.
    TextBaseline {
        Alphabetic "alphabetic", Top "top", Hanging "hanging", Middle "middle", Ideographic "ideographic",
        Bottom "bottom",
    }
    /// The direction of text.
    TextDirection { Inherit "inherit", Ltr "ltr", Rtl "rtl", }
    /// The Porter-Duff operators.
    CompositingMode {
        SourceOver "sourceOver", Copy "copy", SourceIn "sourceIn", SourceOut "sourceOut", SourceAtop "sourceAtop",
        Clear "clear", DestinationOver "destinationOver", Destination "destination", DestinationIn "destinationIn",
        DestinationOut "destinationOut", DestinationAtop "destinationAtop", Xor "xor",
    }
    /// How a colour mixes with the one beneath.
    BlendMode {
        Normal "normal", Multiply "multiply", Screen "screen", Overlay "overlay", Darken "darken", Lighten "lighten",
        ColorDodge "colorDodge", ColorBurn "colorBurn", HardLight "hardLight", SoftLight "softLight",
        Difference "difference", Exclusion "exclusion", Hue "hue", Saturation "saturation", Color "color",
        Luminosity "luminosity", Divide "divide", Addition "addition", Subtract "subtract",
    }
    /// What lies beyond the edges of a texture.
    Extend { None "none", Repeat "repeat", Reflect "reflect", Pad "pad", }
    /// The components of a colour.
    ColorModel {
        Gray "gray", GrayA "graya", Rgb "rgb" | "drgb", Rgba "rgba" | "drgba", Cmyk "cmyk" | "dcmyk",
        Cmyka "cmyka" | "dcmyka", Lab "lab", LabA "laba", Lch "lch", LchA "lcha",
    }
}

pub(super) const COLOR_SPACE_SLOTS: Choices =
    &[&["deviceRGB"], &["deviceCMYK"], &["userRGB"], &["userCMYK"]];

impl ColorModel {
    /// How many numbers make a colour.
    pub const fn components(self) -> usize {
        match self {
            Self::Gray => 1,
            Self::GrayA => 2,
            Self::Rgb | Self::Lab | Self::Lch => 3,
            Self::Rgba | Self::Cmyk | Self::LabA | Self::LchA => 4,
            Self::Cmyka => 5,
        }
    }
}

macro_rules! pixel_formats {
    ($(#[$doc:meta] $variant:ident = $number:literal, $bits:literal;)*) => {
        /// The layout of a texture's pixels. Alpha is straight, and floats are little-endian.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum PixelFormat {
            $(#[$doc] $variant = $number,)*
        }

        impl PixelFormat {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The bits that a pixel takes, on average.
            pub const fn bits(self) -> usize {
                match self {
                    $(Self::$variant => $bits,)*
                }
            }
        }
    };
}

pixel_formats! {
    /// A byte of grey.
    Gray8 = 1, 8;
    /// Grey and alpha.
    GrayA8 = 2, 16;
    /// Red, green and blue.
    Rgb8 = 3, 24;
    /// Red, green, blue and alpha.
    Rgba8 = 4, 32;
    /// Blue, green, red and alpha.
    Bgra8 = 5, 32;
    /// Red in the top five bits; the low byte comes first.
    Rgb565 = 6, 16;
    /// Red in the top five bits; the high byte comes first.
    Rgb565Swapped = 7, 16;
    /// Red in the top three bits.
    Rgb332 = 8, 8;
    /// Four floats.
    RgbaFloat = 9, 128;
    /// One float.
    GrayFloat = 10, 32;
    /// Two floats.
    GrayAFloat = 11, 64;
    /// Eight pixels in a byte, the first in the lowest bit.
    Gray1 = 12, 1;
    /// Cyan, magenta, yellow and black.
    Cmyk8 = 13, 32;
    /// Five floats.
    CmykaFloat = 14, 160;
    /// Cyan, magenta, yellow, black and alpha.
    Cmyka8 = 15, 40;
    /// Four pixels in a byte, the first in the lowest bits.
    Gray2 = 16, 2;
    /// A plane of Y, then planes of U and V at half the width and height; BT.601 with video range.
    Yuv420 = 17, 12;
    /// Two pixels in a byte, the first in the lowest bits.
    Gray4 = 32, 4;
    /// Blue, green and red.
    Bgr8 = 18, 24;
    /// The same as [`Self::Rgba8`].
    Rgba8SeparateAlpha = 19, 32;
    /// A PNG or JPEG file, sent as one row with a pixel for each of its bytes.
    File = 33, 8;
}
