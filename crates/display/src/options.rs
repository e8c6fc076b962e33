//! The settings that every display takes.

use super::Rotation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `None` is the device's usual rate.
    pub baud: Option<u32>,
    pub rotation: Rotation,
    /// From 0 to 100. `None` is full brightness.
    pub brightness: Option<u8>,
    pub dither: bool,
    pub on_exit: OnExit,
}

/// What a display shows once ctxd has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnExit {
    #[default]
    Keep,
    Off,
}
