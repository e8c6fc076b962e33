//! The drawing commands that both codecs have.

use crate::link::picture::Rect;

#[derive(Clone, Copy)]
pub enum Command {
    /// The rectangle's pixels follow. With `over`, each may be coded as "what is there already".
    Pixels {
        rect: Rect,
        over: bool,
    },
    Fill {
        rect: Rect,
        color: u32,
    },
    Copy {
        rect: Rect,
        x: u16,
        y: u16,
    },
    Brightness(u8),
}

// Their kinds on the wire. Kind 1 differs between the codecs.
pub const PIXELS: u8 = 0;
pub const FILL: u8 = 2;
pub const COPY: u8 = 3;
pub const BRIGHTNESS: u8 = 4;
