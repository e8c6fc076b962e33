//! Pointer, wheel and key events, on their way from a display to a client.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

/// An input event. Positions are in the pixels of its receiver: first the screen, then a surface.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A mouse or a finger.
    Pointer {
        /// What it did.
        action: Action,
        /// Pixels from the left.
        x: i32,
        /// Pixels from the top.
        y: i32,
        /// The primary button, and a touch, is 1.
        button: u8,
        /// Whether it is a finger, which does not hover.
        touch: bool,
    },
    /// The pointer has left the receiver.
    Leave,
    /// Scrolling.
    Wheel {
        /// The pointer's position, in pixels from the left.
        x: i32,
        /// The pointer's position, in pixels from the top.
        y: i32,
        /// Pixels to scroll; a positive value reveals what is further right.
        dx: f32,
        /// Pixels to scroll; a positive value reveals what is further down.
        dy: f32,
    },
    /// A key press, by its ctx name: `a`, `space`, `return`, `shift-tab`, `control-c`.
    Key(String),
    /// A key of a real keyboard went down or up. A [`Self::Key`] follows the first, if it has a name.
    KeyState {
        /// Whether it went down.
        is_down: bool,
        /// A browser's `keyCode`.
        code: u8,
        /// 1 for shift, plus 2 for control, plus 4 for alt.
        modifiers: u8,
    },
    /// Pasted text, for which no keys were pressed.
    Text(String),
}

/// The name of the key that types `character`, if one does.
pub fn key_for(character: char) -> Option<String> {
    match character {
        ' ' => Some("space".into()),
        '\n' => Some("return".into()),
        '\t' => Some("tab".into()),
        _ => (!character.is_control()).then(|| character.into()),
    }
}

/// What a pointer did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A button went down, or a finger touched.
    Press,
    /// Hovering, or dragging between a press and its release.
    Move,
    /// A button went up, or a finger lifted.
    Release,
}

impl Input {
    /// The position, if this kind of event has one.
    pub fn position(&self) -> Option<(i32, i32)> {
        match *self {
            Self::Pointer { x, y, .. } | Self::Wheel { x, y, .. } => Some((x, y)),
            Self::Leave | Self::Key(_) | Self::KeyState { .. } | Self::Text(_) => None,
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
