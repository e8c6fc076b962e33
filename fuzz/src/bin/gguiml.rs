//! GGUIML from text to a scene, then pressed, dragged, typed into and changed.
#![no_main]

use std::time::Duration;

use ctxd::internals::gguiml::{self, Interface};
use ctxd::internals::{Action, Input, Size};

const KEYS: &[&str] =
    &["tab", "return", "é", "backspace", "left", "right", "up", "down", "space", "page-up", "end"];
const CHANGES: &[(&str, &str)] = &[
    ("value", "2"),
    ("value", ""),
    ("value", "on"),
    ("value", "@max"),
    ("min", "1e15"),
    ("max", "-1e15"),
    ("step", "1e-300"),
    ("options", ""),
    ("options", r#"["a", "2"]"#),
    ("text", "é"),
    ("password", "on"),
    ("style", "INHERIT"),
    ("appearance", "invisible"),
    ("appearance", "visible"),
    ("data", "[1, null, 3]"),
];

libfuzzer_sys::fuzz_target!(init: ctxd_fuzz::allow_panics_in_usvg(), |data: &[u8]| {
    let _ = (gguiml::sniff(data), gguiml::format(data));
    let (Some(mut interface), _) =
        Interface::new(data, Size::new(256, 256), &ctxd_fuzz::fonts(), gguiml::default_cascade())
    else {
        return;
    };
    // The document's own last bytes say what the user does.
    for (tick, &[what, x, y]) in (0..).zip(data.as_rchunks().1.iter().rev().take(8)) {
        let now = Duration::from_millis(300 * tick);
        let (x, y) = (i32::from(x), i32::from(y));
        let pointer = |action| Input::Pointer { action, x, y, button: 1, touch: what & 8 == 0 };
        match what % 8 {
            0 | 1 => interface.input(&pointer(Action::Press), now),
            2 => interface.input(&pointer(Action::Move), now),
            3 => interface.input(&pointer(Action::Release), now),
            4 => {
                let (arg, value) = CHANGES[y as usize % CHANGES.len()];
                let _ = interface.set(&format!("@{}.{arg}", x % 8), value);
            }
            5 => interface.input(&Input::Wheel { x, y, dx: 0.0, dy: 30.0 }, now),
            _ => interface.input(&Input::Key(KEYS[x as usize % KEYS.len()].into()), now),
        }
        interface.scene(now);
        assert!(interface.take_events().iter().all(|line| !line.contains(['\n', '\x1b'])));
    }
});
