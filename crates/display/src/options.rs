//! The settings that every display takes.

use std::time::Duration;

use super::Rotation;

/// How one display shows the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Applies to the picture and, in reverse, to touches.
    pub rotation: Rotation,
    /// From 0 to 100. `None` is full brightness.
    pub brightness: Option<u8>,
    /// Whether channels of fewer than 8 bits get ordered dithering.
    pub dither: bool,
    /// What is left on the display when ctxd stops.
    pub on_exit: OnExit,
    /// How long after the last input, on any display, this one dims.
    pub dim_after: Option<Duration>,
    /// How long after the last input, on any display, this one goes dark.
    pub off_after: Option<Duration>,
}

/// What a display shows once ctxd has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnExit {
    /// The last picture.
    #[default]
    Keep,
    /// Black, with the backlight off where there is one.
    Off,
}
