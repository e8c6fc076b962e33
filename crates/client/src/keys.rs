//! Keys by their ctx names: as event lines, and as the bytes of a terminal.

use ctxd_protocol::event::Event;

/// In the order that they have in a name.
const MODIFIERS: [&str; 3] = ["shift-", "alt-", "control-"];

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

/// The lines for a key press. A client of 2026 `wants_text`: it types nothing for a key line, and
/// names a capital letter as a small one with shift.
pub(super) fn event_lines(name: &str, wants_text: bool) -> String {
    if !wants_text {
        return Event::Key(name).to_string();
    }
    let ([shift, alt, control], key) = split_modifiers(name);
    let is_character = key.chars().count() == 1;
    let small = if is_character { key.to_lowercase() } else { key.to_owned() };
    let held = MODIFIERS.into_iter().zip([shift || small != key, alt, control]);
    let prefixes: String = held.filter_map(|(prefix, is_held)| is_held.then_some(prefix)).collect();
    let mut lines = Event::Key(&(prefixes + &small)).to_string();
    let typed = if key == "space" { Some(" ") } else { is_character.then_some(key) };
    if let Some(text) = typed.filter(|_| !alt && !control) {
        lines += &Event::Text(text).to_string();
    }
    lines
}

/// Whether `name` has each of the [`MODIFIERS`], and the key itself.
fn split_modifiers(mut name: &str) -> ([bool; 3], &str) {
    let held = MODIFIERS.map(|prefix| name.strip_prefix(prefix).map(|rest| name = rest).is_some());
    (held, name)
}

/// What an xterm sends for a key press.
pub(super) fn terminal_bytes(name: &str) -> Option<String> {
    let ([shift, alt, control], name) = split_modifiers(name);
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
pub fn typed_as_events(bytes: &[u8], wants_text: bool) -> String {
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
        lines += &event_lines(&name, wants_text);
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
            typed_as_events(typed.as_bytes(), false),
            "é\nspace\nreturn\nup\ncontrol-c\nF1\nescape\n"
        );
    }

    #[test]
    fn a_client_of_2026_gets_a_text_line_after_each_key_that_types() {
        assert_eq!(
            typed_as_events("aÉ +\r\x03".as_bytes(), true),
            "a\n a\nshift-é\n É\nspace\n  \n+\n +\nreturn\ncontrol-c\n"
        );
        assert_eq!(event_lines("alt-control-X", true), "shift-alt-control-x\n");
        assert_eq!(event_lines("F1", true), "F1\n");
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
