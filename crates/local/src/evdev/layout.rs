//! Which character a key types.

/// The modifiers that choose among a key's characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    pub shift: bool,
    pub alt_graph: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Character(char),
    /// An accent that waits for the next character.
    Dead(char),
}

impl Symbol {
    /// Reads an entry of the kernel's keymap, whose high byte is a type from `linux/keyboard.h`.
    pub fn from_keysym(keysym: u16) -> Option<Self> {
        const KT_LATIN: u8 = 0;
        const KT_DEAD: u8 = 4;
        const KT_LETTER: u8 = 11;
        const KT_DEAD2: u8 = 13;
        const FIRST_UNICODE_TYPE: u8 = 0x10;
        /// How the kernel's table of compositions writes each `KT_DEAD` accent.
        const ACCENTS: &[u8] = b"`'^~\",_U.*=cki#o!?+-)(:n;$@";

        match keysym.to_be_bytes() {
            [KT_LATIN | KT_LETTER, latin1] => Some(Self::Character(latin1.into())),
            [KT_DEAD, index] => Some(Self::Dead(char::from(*ACCENTS.get(usize::from(index))?))),
            [KT_DEAD2, latin1] => Some(Self::Dead(latin1.into())),
            [FIRST_UNICODE_TYPE..=u8::MAX, _] => {
                char::from_u32((keysym ^ 0xf000).into()).map(Self::Character)
            }
            _ => None,
        }
    }
}

/// A keyboard layout.
pub trait Layout {
    fn symbol(&self, code: u16, level: Level) -> Option<Symbol>;

    /// The character that a dead key and `base` make.
    fn compose(&self, accent: char, base: char) -> Option<char>;
}

/// The layout where there is no console to ask.
pub struct UsLayout;

impl Layout for UsLayout {
    fn symbol(&self, code: u16, level: Level) -> Option<Symbol> {
        /// Each row's first code, and its characters without and with Shift.
        const ROWS: [(u16, [&str; 2]); 4] = [
            (2, ["1234567890-=", "!@#$%^&*()_+"]),
            (16, ["qwertyuiop[]", "QWERTYUIOP{}"]),
            (30, ["asdfghjkl;'`", "ASDFGHJKL:\"~"]),
            (43, ["\\zxcvbnm,./", "|ZXCVBNM<>?"]),
        ];
        let (first, levels) = ROWS.iter().rfind(|(first, _)| *first <= code)?;
        let character = levels[usize::from(level.shift)].chars().nth(usize::from(code - first));
        character.filter(|_| !level.alt_graph).map(Symbol::Character)
    }

    fn compose(&self, _: char, _: char) -> Option<char> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The keysyms are as `dumpkeys --numeric` prints them.
    #[test]
    fn keysyms_become_characters_and_accents() {
        for (keysym, symbol) in [
            (0x0031, Some(Symbol::Character('1'))),
            (0x0bf6, Some(Symbol::Character('ö'))),
            (0x20ac ^ 0xf000, Some(Symbol::Character('€'))),
            (0x0444 ^ 0xf000, Some(Symbol::Character('ф'))),
            (0x0402, Some(Symbol::Dead('^'))),
            (0x04ff, None),
            (0x0200, None),
            (0x0861, None),
        ] {
            assert_eq!(Symbol::from_keysym(keysym), symbol, "{keysym:#x}");
        }
    }
}
