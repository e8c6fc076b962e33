//! The keys of the on-screen keyboard, and where they lie.

use ctxd_scene::Rect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyboardPage {
    Lower,
    Upper,
    Digits,
    Symbols,
    Keypad,
    /// The keypad in two rows, for a screen that is too low for four.
    FlatKeypad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Char(char),
    SwitchPage(KeyboardPage),
    Backspace,
    Return,
    Hide,
}

/// A row is this many ordinary keys wide.
const ROW_UNITS: f32 = 10.0;

impl KeyboardPage {
    /// Each key with its width in ordinary keys.
    fn rows(self) -> Vec<Vec<(Key, f32)>> {
        let ([top, middle, bottom], shift, other) = match self {
            Self::Keypad => return keypad(&["123⌫", "456-", "789.", "▼0⏎"]),
            Self::FlatKeypad => return keypad(&["12345-⌫", "67890.⏎"]),
            Self::Lower => (["qwertyuiop", "asdfghjkl", "zxcvbnm"], Self::Upper, Self::Digits),
            Self::Upper => (["QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"], Self::Lower, Self::Digits),
            Self::Digits => (["1234567890", "-/:;()$&@\"", "_+=?!'#"], Self::Symbols, Self::Lower),
            Self::Symbols => (["[]{}<>%^*\\", "|~`€£¥°µ±§", "äöüéèñß"], Self::Digits, Self::Lower),
        };
        let plain = |row: &str| row.chars().map(|c| (Key::Char(c), 1.0)).collect::<Vec<_>>();
        let third =
            [vec![(Key::SwitchPage(shift), 1.5)], plain(bottom), vec![(Key::Backspace, 1.5)]];
        let last = vec![
            (Key::SwitchPage(other), 1.5),
            (Key::Char(','), 1.0),
            (Key::Char(' '), 3.5),
            (Key::Char('.'), 1.0),
            (Key::Hide, 1.5),
            (Key::Return, 1.5),
        ];
        vec![plain(top), plain(middle), third.concat(), last]
    }

    pub fn row_count(self) -> usize {
        self.rows().len()
    }

    pub fn is_keypad(self) -> bool {
        matches!(self, Self::Keypad | Self::FlatKeypad)
    }

    pub fn keys(self) -> impl Iterator<Item = Key> {
        self.rows().into_iter().flatten().map(|(key, _)| key)
    }

    /// The keys in the order of [`Self::keys`], each with its share of `area`.
    pub fn arrange(self, area: Rect) -> Vec<(Key, Rect)> {
        let rows = self.rows();
        let unit = area.width() / ROW_UNITS;
        let height = area.height() / rows.len() as f32;
        let mut keys = Vec::new();
        for (index, row) in rows.into_iter().enumerate() {
            let units: f32 = row.iter().map(|(_, units)| units).sum();
            let mut left = area.left + (ROW_UNITS - units) / 2.0 * unit;
            let top = area.top + index as f32 * height;
            for (key, units) in row {
                keys.push((key, Rect::from_xywh(left, top, units * unit, height)));
                left += units * unit;
            }
        }
        keys
    }

    pub fn label(self, key: Key) -> String {
        match (self, key) {
            (_, Key::Char(c)) => return c.into(),
            (Self::Lower, Key::SwitchPage(Self::Upper)) => "⇧",
            (Self::Upper, Key::SwitchPage(Self::Lower)) => "⬆",
            (_, Key::SwitchPage(Self::Lower | Self::Upper)) => "abc",
            (_, Key::SwitchPage(Self::Digits | Self::Keypad | Self::FlatKeypad)) => "123",
            (_, Key::SwitchPage(Self::Symbols)) => "#+=",
            (_, Key::Backspace) => "⌫",
            (_, Key::Return) => "⏎",
            (_, Key::Hide) => "▼",
        }
        .into()
    }
}

/// Rows of equal keys, given by their labels. The last key of a short row takes the rest of it.
fn keypad(rows: &[&str]) -> Vec<Vec<(Key, f32)>> {
    let columns = rows[0].chars().count();
    let row = |labels: &&str| {
        let count = labels.chars().count();
        let key = |(index, label)| {
            let key = match label {
                '⌫' => Key::Backspace,
                '⏎' => Key::Return,
                '▼' => Key::Hide,
                c => Key::Char(c),
            };
            let span = if index + 1 == count { columns - index } else { 1 };
            (key, ROW_UNITS * span as f32 / columns as f32)
        };
        labels.chars().enumerate().map(key).collect()
    };
    rows.iter().map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_printable_ascii_character_can_be_typed() {
        let pages =
            [KeyboardPage::Lower, KeyboardPage::Upper, KeyboardPage::Digits, KeyboardPage::Symbols];
        let keys: Vec<Key> = pages.into_iter().flat_map(KeyboardPage::keys).collect();
        assert_eq!((' '..='~').find(|c| !keys.contains(&Key::Char(*c))), None);
    }
}
