//! Turns key events into ctx's key names and codes, without I/O.

mod keys;
#[cfg(test)]
mod tests;

use ctxd_input::{Input, key_for};
pub use keys::MODIFIERS;
use keys::*;

use super::Command;
use super::codes::{Capabilities, EV_KEY, Event};
use super::layout::{Layout, Level, Symbol, UsLayout};

const RELEASED: i32 = 0;
const PRESSED: i32 = 1;

#[derive(Default)]
pub struct KeyboardDecoder {
    /// The modifiers that are down.
    held: Vec<u16>,
    /// The kernel's and the browser's code of each key that clients know to be down.
    reported: Vec<(u16, u8)>,
    caps_lock: bool,
    /// The accent of a dead key, until the next key.
    accent: Option<char>,
}

impl KeyboardDecoder {
    /// `None` for a device with no key that ctx has a name for, such as a power button.
    pub fn new(capabilities: &Capabilities) -> Option<Self> {
        let has_name =
            |code| key_name(code).is_some() || symbol(code, Level::default(), &UsLayout).is_some();
        (0..u16::MAX).any(|code| capabilities.keys.has(code) && has_name(code)).then(Self::default)
    }

    pub fn decode(&mut self, event: Event, layout: &dyn Layout, commands: &mut Vec<Command>) {
        let Event { kind: EV_KEY, code, value } = event else { return };
        let is_modifier = MODIFIERS.contains(&code);
        let was_held = self.held.contains(&code);
        self.held.retain(|&held| held != code);
        self.held.extend((is_modifier && value != RELEASED).then_some(code));
        let mut inputs = Vec::new();
        if value == RELEASED {
            inputs.extend(self.report_up(code));
        } else if is_modifier {
            if !was_held {
                inputs.extend(self.report_down(code, self.is_down(ALT), layout));
            }
        } else if code == CAPS_LOCK {
            self.caps_lock ^= value == PRESSED;
        } else if let Some(command) = self.shortcut(code) {
            commands.extend((value == PRESSED).then_some(command));
        } else if !self.is_down(META) {
            let (symbol, alt) = self.look_up(code, layout);
            let names = self.press(code, symbol, alt, layout);
            if !names.is_empty() {
                inputs.extend(self.report_down(code, alt, layout));
            }
            inputs.extend(names.into_iter().map(Input::Key));
        }
        commands.extend(inputs.into_iter().map(Command::Send));
    }

    /// The keys that are down, as far as clients know.
    pub fn keys_down(&self) -> impl Iterator<Item = u16> {
        self.reported.iter().map(|&(code, _)| code)
    }

    /// The releases that are owed when the device goes.
    pub fn release_all(&mut self) -> Vec<Input> {
        self.held.clear();
        let release = |(_, code)| Input::KeyState { is_down: false, code, modifiers: 0 };
        self.reported.drain(..).map(release).collect()
    }

    fn report_down(&mut self, code: u16, alt: bool, layout: &dyn Layout) -> Option<Input> {
        let number = browser_code(code, layout)?;
        self.reported.retain(|&(own, _)| own != code);
        self.reported.push((code, number));
        Some(self.key_state(true, number, alt))
    }

    fn report_up(&mut self, code: u16) -> Option<Input> {
        let index = self.reported.iter().position(|&(own, _)| own == code)?;
        let (_, number) = self.reported.remove(index);
        Some(self.key_state(false, number, self.held.contains(&ALT[0])))
    }

    fn key_state(&self, is_down: bool, code: u8, alt: bool) -> Input {
        let [shift, control] = [SHIFT, CONTROL].map(|keys| u8::from(self.is_down(keys)));
        Input::KeyState { is_down, code, modifiers: shift | control << 1 | u8::from(alt) << 2 }
    }

    fn is_down(&self, modifier: [u16; 2]) -> bool {
        modifier.iter().any(|code| self.held.contains(code))
    }

    /// What the kernel would do with Ctrl+Alt and this key, if ctxd had not grabbed the keyboard.
    fn shortcut(&self, code: u16) -> Option<Command> {
        let command = match code {
            BACKSPACE => Some(Command::Quit),
            _ => function_number(code).map(Command::SwitchConsole),
        };
        command.filter(|_| self.is_down(CONTROL) && self.is_down(ALT))
    }

    /// What a key types now, and whether Alt applies. The right Alt is AltGr where that gives another
    /// character.
    fn look_up(&self, code: u16, layout: &dyn Layout) -> (Option<Symbol>, bool) {
        let typed =
            |alt_graph| symbol(code, Level { shift: self.is_down(SHIFT), alt_graph }, layout);
        let [left_alt, right_alt] = ALT.map(|code| self.held.contains(&code));
        let plain = typed(false);
        match right_alt.then(|| typed(true)).flatten() {
            Some(third) if Some(third) != plain => (Some(third), left_alt),
            _ => (plain, left_alt || right_alt),
        }
    }

    /// The names that a press sends: none for a dead key, and two for an accent that does not combine.
    fn press(
        &mut self,
        code: u16,
        symbol: Option<Symbol>,
        alt: bool,
        layout: &dyn Layout,
    ) -> Vec<String> {
        if let Some(name) = key_name(code) {
            self.accent = None;
            return vec![self.with_modifiers(self.is_down(SHIFT), alt, &name)];
        }
        let characters = match (self.accent.take(), symbol) {
            (accent, None) => {
                self.accent = accent;
                vec![]
            }
            (None, Some(Symbol::Dead(accent))) => {
                self.accent = Some(accent);
                vec![]
            }
            (None, Some(Symbol::Character(base))) => vec![self.with_caps_lock(base)],
            (Some(accent), Some(Symbol::Dead(_) | Symbol::Character(' '))) => vec![accent],
            (Some(accent), Some(Symbol::Character(base))) => {
                let base = self.with_caps_lock(base);
                layout.compose(accent, base).map_or(vec![accent, base], |both| vec![both])
            }
        };
        let names = characters.into_iter().filter_map(key_for);
        names.map(|name| self.with_modifiers(false, alt, &name)).collect()
    }

    fn with_caps_lock(&self, character: char) -> char {
        if !self.caps_lock || self.is_down(CONTROL) {
            return character;
        }
        let swapped: Vec<_> = match character.is_lowercase() {
            true => character.to_uppercase().collect(),
            false => character.to_lowercase().collect(),
        };
        if let [one] = swapped[..] { one } else { character }
    }

    fn with_modifiers(&self, shift: bool, alt: bool, name: &str) -> String {
        let prefixes = [(shift, "shift-"), (alt, "alt-"), (self.is_down(CONTROL), "control-")];
        prefixes.iter().filter(|(is_on, _)| *is_on).map(|(_, it)| *it).chain([name]).collect()
    }
}
