use super::*;
use crate::evdev::codes::{BTN_LEFT, CodeSet};

/// A few keys of a German keyboard.
struct German;

impl Layout for German {
    fn symbol(&self, code: u16, level: Level) -> Option<Symbol> {
        Some(match (code, level.shift, level.alt_graph) {
            (12, false, false) => Symbol::Character('ß'),
            (16, _, true) => Symbol::Character('@'),
            (21, false, _) => Symbol::Character('z'),
            (39, false, _) => Symbol::Character('ö'),
            (41, false, false) => Symbol::Dead('^'),
            _ => return UsLayout.symbol(code, level),
        })
    }

    fn compose(&self, accent: char, base: char) -> Option<char> {
        ((accent, base) == ('^', 'a')).then_some('â')
    }
}

/// Plays `+CODE` presses, `-CODE` releases, `*CODE` repeats and `CODE` whole strokes.
fn commands(layout: &dyn Layout, strokes: &str) -> Vec<Command> {
    let mut decoder = KeyboardDecoder::default();
    let mut commands = Vec::new();
    for stroke in strokes.split(' ') {
        let values: &[i32] = match stroke.as_bytes()[0] {
            b'+' => &[1],
            b'-' => &[0],
            b'*' => &[2],
            _ => &[1, 0],
        };
        let code = stroke.trim_start_matches(['+', '-', '*']).parse().unwrap();
        for &value in values {
            decoder.decode(Event::new(EV_KEY, code, value), layout, &mut commands);
        }
    }
    commands.extend(decoder.release_all().into_iter().map(Command::Send));
    commands
}

/// Leaves out the keys' codes.
fn play(layout: &dyn Layout, strokes: &str) -> String {
    let mut commands = commands(layout, strokes);
    commands.retain(|command| !matches!(command, Command::Send(Input::KeyState { .. })));
    describe(commands)
}

fn describe(commands: Vec<Command>) -> String {
    let describe = |command| match command {
        Command::Send(Input::Key(name)) => name,
        Command::Send(Input::KeyState { is_down, code, modifiers }) => {
            format!("{}{code}/{modifiers}", if is_down { '+' } else { '-' })
        }
        other => format!("{other:?}"),
    };
    commands.into_iter().map(describe).collect::<Vec<_>>().join(" ")
}

#[test]
fn keys_get_the_names_that_the_live_page_gives_them() {
    for (strokes, names) in [
        ("30 2 13 27 41 43 53 57 28 59 88", "a 1 = ] ` \\ / space return F1 F12"),
        ("+42 30 3 57 15 -42 30", "A @ space shift-tab a"),
        ("+29 46 +54 +56 103", "control-c shift-alt-control-up"),
        ("+42 +54 -42 30 -54 30", "A a"),
        ("+100 45", "alt-x"),
        ("+30 *30 *30 -30", "a a a"),
        ("58 30 2 +42 30 -42 +29 46 -29 +58 *58 -58 30", "A 1 a control-c a"),
        ("71 82 83 55 98 96", "7 0 . * / return"),
        ("116 +125 30 -125 272", ""),
    ] {
        assert_eq!(play(&UsLayout, strokes), names, "{strokes}");
    }
}

#[test]
fn a_layout_has_altgr_and_dead_keys() {
    for (strokes, names) in [
        ("+100 16 39 -100 +56 16", "@ alt-ö alt-q"),
        ("58 39 12", "Ö ß"),
        ("41 30 41 45 41 57 41 41", "â ^ x ^ ^"),
        ("41 14 30", "backspace a"),
    ] {
        assert_eq!(play(&German, strokes), names, "{strokes}");
    }
}

#[test]
fn keys_go_down_and_up_by_a_browsers_codes_and_none_is_left_down() {
    for (strokes, events) in [
        ("+42 *42 30 -42 -42", "+16/1 +65/1 A -65/1 -16/0"),
        (
            "+29 +56 +103 *103",
            "+17/2 +18/6 +38/6 alt-control-up +38/6 alt-control-up -17/0 -18/0 -38/0",
        ),
        ("+100 16 -100", "+81/0 @ -81/0"),
        ("41 116 -30", ""),
    ] {
        assert_eq!(describe(commands(&German, strokes)), events, "{strokes}");
    }
    let codes = [21, 39, 11, 12, 41, 26, 43, 40, 57, 82, 55, 74, 98, 59, 88];
    let numbers = [90, 186, 48, 189, 192, 219, 220, 222, 32, 96, 106, 109, 111, 112, 123];
    assert_eq!(codes.map(|code| browser_code(code, &German).unwrap()), numbers);
}

#[test]
fn control_and_alt_switch_consoles_and_quit() {
    let played = play(&UsLayout, "+29 +56 +60 *60 -60 87 14 -29 60");
    assert_eq!(played, "SwitchConsole(2) SwitchConsole(11) Quit alt-F2");
}

#[test]
fn a_power_button_or_a_mouse_is_no_keyboard() {
    for (codes, is_keyboard) in [([116], false), ([BTN_LEFT], false), ([103], true), ([30], true)] {
        let capabilities = Capabilities { keys: CodeSet::of(&codes), ..Default::default() };
        assert_eq!(KeyboardDecoder::new(&capabilities).is_some(), is_keyboard, "{codes:?}");
    }
}
