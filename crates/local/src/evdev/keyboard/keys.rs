//! What the kernel's key codes stand for.

use crate::evdev::layout::{Layout, Level, Symbol, UsLayout};

/// The codes of the left and the right key of each modifier.
pub const SHIFT: [u16; 2] = [42, 54];
pub const CONTROL: [u16; 2] = [29, 97];
pub const ALT: [u16; 2] = [56, 100];
pub const META: [u16; 2] = [125, 126];
pub const MODIFIERS: &[u16] = [SHIFT, CONTROL, ALT, META].as_flattened();

pub const CAPS_LOCK: u16 = 58;
pub const BACKSPACE: u16 = 14;
const FUNCTION_KEYS: [u16; 12] = [59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 87, 88];

/// The kernel's code, ctx's name and a browser's `keyCode`.
const NAMED_KEYS: [(u16, &str, u8); 16] = [
    (1, "escape", 27),
    (BACKSPACE, "backspace", 8),
    (15, "tab", 9),
    (28, "return", 13),
    (96, "return", 13),
    (102, "home", 36),
    (103, "up", 38),
    (104, "page-up", 33),
    (105, "left", 37),
    (106, "right", 39),
    (107, "end", 35),
    (108, "down", 40),
    (109, "page-down", 34),
    (110, "insert", 45),
    (111, "delete", 46),
    // The middle button of a remote control.
    (352, "return", 13),
];

pub fn function_number(code: u16) -> Option<u8> {
    FUNCTION_KEYS.iter().position(|&own| own == code).map(|index| index as u8 + 1)
}

/// The name of a key that types no character.
pub fn key_name(code: u16) -> Option<String> {
    let named = NAMED_KEYS.iter().find(|key| key.0 == code).map(|key| key.1.into());
    named.or_else(|| function_number(code).map(|number| format!("F{number}")))
}

/// The space bar and the keypad, which types its digits whatever Num Lock says.
fn fixed_character(code: u16) -> Option<char> {
    match code {
        55 => Some('*'),
        57 => Some(' '),
        71..=83 => "789-456+1230.".chars().nth(usize::from(code - 71)),
        98 => Some('/'),
        _ => None,
    }
}

pub fn symbol(code: u16, level: Level, layout: &dyn Layout) -> Option<Symbol> {
    let symbol =
        fixed_character(code).map(Symbol::Character).or_else(|| layout.symbol(code, level));
    symbol.filter(|symbol| !matches!(symbol, Symbol::Character(it) if it.is_control()))
}

/// A browser's `keyCode`, by which ctx numbers keys. It goes by the letter on the key, or else by the
/// key's place on a US keyboard. The right Alt has none, since it may be AltGr.
pub fn browser_code(code: u16, layout: &dyn Layout) -> Option<u8> {
    let modifier = [&SHIFT[..], &CONTROL, &ALT[..1]].iter().position(|keys| keys.contains(&code));
    let character = |layout: &dyn Layout| match layout.symbol(code, Level::default())? {
        Symbol::Character(character) => u8::try_from(character).ok(),
        Symbol::Dead(_) => None,
    };
    if let Some(index) = modifier {
        Some(16 + index as u8)
    } else if let Some(key) = NAMED_KEYS.iter().find(|key| key.0 == code) {
        Some(key.2)
    } else if let Some(number) = function_number(code) {
        Some(111 + number)
    } else if let Some(fixed) = fixed_character(code) {
        Some("0123456789*+,-./".find(fixed).map_or(b' ', |index| 96 + index as u8))
    } else {
        let own =
            character(layout).filter(u8::is_ascii_alphabetic).or_else(|| character(&UsLayout))?;
        let in_run =
            |first: u8, run: &str| run.find(char::from(own)).map(|index| first + index as u8);
        in_run(186, ";=,-./`").or(in_run(219, "[\\]'")).or(Some(own.to_ascii_uppercase()))
    }
}
