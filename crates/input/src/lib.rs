//! What a person does to a display.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

/// Positions are in pixels of whatever receives the event: the screen, then a surface.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A touch is button 1, and does not hover.
    Pointer { action: Action, x: i32, y: i32, button: u8, touch: bool },
    /// The pointer has gone elsewhere.
    Leave,
    /// `dx` and `dy` are in pixels; a positive `dy` reveals what is further down.
    Wheel { x: i32, y: i32, dx: f32, dy: f32 },
    /// A key press, by its ctx name: `a`, `space`, `return`, `shift-tab`, `control-c`.
    Key(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Press,
    /// Hovering, or dragging between a press and its release.
    Move,
    Release,
}

impl Input {
    pub fn position(&self) -> Option<(i32, i32)> {
        match *self {
            Self::Pointer { x, y, .. } | Self::Wheel { x, y, .. } => Some((x, y)),
            Self::Leave | Self::Key(_) => None,
        }
    }

    /// The same event in other coordinates.
    pub fn map_position(mut self, map: impl FnOnce(i32, i32) -> (i32, i32)) -> Self {
        if let Self::Pointer { x, y, .. } | Self::Wheel { x, y, .. } = &mut self {
            (*x, *y) = map(*x, *y);
        }
        self
    }
}
