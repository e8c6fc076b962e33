//! The colours that a terminal's numbers stand for.

use alacritty_terminal::term::color::Colors;
use alacritty_terminal::vte::ansi::{self, NamedColor, Rgb};
use ctxd_scene::Color;

pub const FOREGROUND: usize = NamedColor::Foreground as usize;
pub const BACKGROUND: usize = NamedColor::Background as usize;
pub const CURSOR: usize = NamedColor::Cursor as usize;
/// The 256 numbered colours and the three above.
pub const COUNT: usize = CURSOR + 1;

/// Black, red, green, yellow, blue, magenta, cyan and white, and then their bright forms.
const BASIC: [u32; 16] = [
    0x000000, 0xe0524d, 0x4fbf5a, 0xd9b23d, 0x4a82e8, 0xc065d6, 0x36b9c7, 0xd8d8d8, 0x767c85,
    0xff7a73, 0x7ae585, 0xffdc66, 0x7fadff, 0xe394f5, 0x6ee3ee, 0xffffff,
];
const DEFAULT_FOREGROUND: u32 = 0xe4e4e4;

/// Colour `index`, as the client has set it in `changed` or else by default.
pub fn indexed(changed: &Colors, index: usize) -> Rgb {
    if index < COUNT
        && let Some(color) = changed[index]
    {
        return color;
    }
    let from_hex = |hex: u32| Rgb { r: (hex >> 16) as u8, g: (hex >> 8) as u8, b: hex as u8 };
    match index {
        0..16 => from_hex(BASIC[index]),
        // xterm's cube of 6x6x6 colours, and its 24 greys.
        16..232 => {
            let level = |step: usize| [0, 95, 135, 175, 215, 255][(index - 16) / step % 6];
            Rgb { r: level(36), g: level(6), b: level(1) }
        }
        232..=255 => from_hex((8 + 10 * (index as u32 - 232)) * 0x010101),
        BACKGROUND => from_hex(0),
        CURSOR => indexed(changed, FOREGROUND),
        _ => from_hex(DEFAULT_FOREGROUND),
    }
}

pub fn resolve(changed: &Colors, color: ansi::Color) -> Rgb {
    match color {
        ansi::Color::Spec(rgb) => rgb,
        ansi::Color::Named(name) => indexed(changed, name as usize),
        ansi::Color::Indexed(index) => indexed(changed, index.into()),
    }
}

/// As in xterm, bold text has the bright form of the first eight colours. Programs use bold black as grey.
pub fn brighten(color: ansi::Color) -> ansi::Color {
    match color {
        ansi::Color::Named(name) if name <= NamedColor::White => {
            ansi::Color::Named(name.to_bright())
        }
        _ => color,
    }
}

pub fn to_scene(Rgb { r, g, b }: Rgb) -> Color {
    let [r, g, b] = [r, g, b].map(|channel| f32::from(channel) / 255.0);
    Color::new(r, g, b, 1.0)
}
