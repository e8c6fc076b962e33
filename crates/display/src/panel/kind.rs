//! The protocols that ctxd can drive.

use ctxd_pixels::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Link,
    TuringA,
    TuringC,
    Xuanfang,
    Weact,
    Nextion,
}

impl Kind {
    pub const ALL: [Self; 6] =
        [Self::Link, Self::TuringA, Self::TuringC, Self::Xuanfang, Self::Weact, Self::Nextion];

    /// As written after `--display`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::TuringA => "turing-a",
            Self::TuringC => "turing-c",
            Self::Xuanfang => "xuanfang",
            Self::Weact => "weact",
            Self::Nextion => "nextion",
        }
    }

    /// The size of most such devices, if most have one.
    pub(super) fn usual_size(self) -> Option<Size> {
        match self {
            Self::TuringA | Self::Xuanfang | Self::Weact => Some(Size::new(320, 480)),
            Self::TuringC => Some(Size::new(800, 480)),
            Self::Link | Self::Nextion => None,
        }
    }
}
