//! Input as a ctx client receives it.

use ctxd_input::{Action, Input};
use ctxd_protocol::ctx::Dialect;
use ctxd_protocol::event::{self, Event};

/// What an xterm sends for each named key.
const KEYS: [(&str, &str); 27] = [
    ("space", " "),
    ("return", "\r"),
    ("tab", "\t"),
    ("backspace", "\x7f"),
    ("escape", "\x1b"),
    ("up", "\x1b[A"),
    ("down", "\x1b[B"),
    ("right", "\x1b[C"),
    ("left", "\x1b[D"),
    ("home", "\x1b[H"),
    ("end", "\x1b[F"),
    ("insert", "\x1b[2~"),
    ("delete", "\x1b[3~"),
    ("page-up", "\x1b[5~"),
    ("page-down", "\x1b[6~"),
    ("F1", "\x1bOP"),
    ("F2", "\x1bOQ"),
    ("F3", "\x1bOR"),
    ("F4", "\x1bOS"),
    ("F5", "\x1b[15~"),
    ("F6", "\x1b[17~"),
    ("F7", "\x1b[18~"),
    ("F8", "\x1b[19~"),
    ("F9", "\x1b[20~"),
    ("F10", "\x1b[21~"),
    ("F11", "\x1b[23~"),
    ("F12", "\x1b[24~"),
];

#[derive(Default)]
pub(super) struct EventEncoder {
    /// The dialect in which the client has asked for event lines; `None` while they are off.
    pub dialect: Option<Dialect>,
    pressed: bool,
}

impl EventEncoder {
    pub fn encode(&mut self, input: &Input) -> Option<String> {
        match (input, self.dialect) {
            (Input::Key(name), None) => terminal_bytes(name),
            (Input::Key(name), Some(_)) => Some(Event::Key(name).to_string()),
            (&Input::Pointer { action, x, y, button, .. }, Some(dialect)) => {
                let (action, pressed) = match action {
                    Action::Press => (event::Action::Press, true),
                    Action::Move => (event::Action::Move, self.pressed),
                    Action::Release => (event::Action::Release, false),
                };
                self.pressed = pressed;
                let event = match dialect {
                    Dialect::V2020 => Event::Mouse { action, x, y, dragging: pressed },
                    _ => Event::Pointer { action, x, y, button: button.max(1) },
                };
                Some(event.to_string())
            }
            _ => None,
        }
    }
}

fn terminal_bytes(mut name: &str) -> Option<String> {
    let [shift, alt, control] = ["shift-", "alt-", "control-"]
        .map(|prefix| name.strip_prefix(prefix).map(|rest| name = rest).is_some());
    let named = KEYS.iter().find(|(own, _)| *own == name).map(|(_, bytes)| *bytes);
    let plain = named.or((name.chars().count() == 1).then_some(name))?;
    let modifiers = 1 + u8::from(shift) + 2 * u8::from(alt) + 4 * u8::from(control);
    let key = match plain.as_bytes() {
        [0x1b, _, .., last] if modifiers > 1 => {
            let number = Some(&plain[2..plain.len() - 1]).filter(|number| !number.is_empty());
            return Some(format!(
                "\x1b[{};{modifiers}{}",
                number.unwrap_or("1"),
                char::from(*last)
            ));
        }
        b"\t" if shift => "\x1b[Z".into(),
        [letter @ (b' ' | b'@'..=b'_' | b'a'..=b'z')] if control => {
            char::from(letter & 0x1f).to_string()
        }
        _ => plain.into(),
    };
    Some(if alt { format!("\x1b{key}") } else { key })
}

/// The event lines for what was typed on a terminal. Sequences that name no key are dropped.
pub fn typed_as_events(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let mut rest = &*text;
    let mut lines = String::new();
    while let Some(first) = rest.chars().next() {
        let length = match rest.as_bytes() {
            [0x1b, b'[' | b'O', tail @ ..] => tail
                .iter()
                .position(|byte| (0x40..0x7f).contains(byte))
                .map_or(rest.len(), |end| end + 3),
            _ => first.len_utf8(),
        };
        let key;
        (key, rest) = rest.split_at(length);
        let name = match KEYS.iter().find(|(_, own)| *own == key) {
            Some((name, _)) => (*name).to_owned(),
            None if ('\x01'..='\x1a').contains(&first) => {
                format!("control-{}", char::from(first as u8 + 0x60))
            }
            None if first.is_control() => continue,
            None => key.to_owned(),
        };
        lines += &Event::Key(&name).to_string();
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_becomes_event_lines() {
        let typed = "é \r\x1b[A\x1b[99;9~\x03\x1bOP\x1b";
        assert_eq!(
            typed_as_events(typed.as_bytes()),
            "é\nspace\nreturn\nup\ncontrol-c\nF1\nescape\n"
        );
    }

    #[test]
    fn keys_are_an_xterms_while_events_are_off() {
        for (name, bytes) in [
            ("é", "é"),
            ("-", "-"),
            ("return", "\r"),
            ("control-c", "\x03"),
            ("alt-x", "\x1bx"),
            ("shift-tab", "\x1b[Z"),
            ("shift-control-up", "\x1b[1;6A"),
            ("alt-page-up", "\x1b[5;3~"),
        ] {
            assert_eq!(terminal_bytes(name).as_deref(), Some(bytes), "{name}");
        }
        assert_eq!(terminal_bytes("volume-up"), None);
    }
}
