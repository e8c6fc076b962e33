//! GGUIML from text to a scene, then pressed, dragged and typed into.
#![no_main]

use std::time::Duration;

use ctxd::internals::gguiml::{self, Interface};
use ctxd::internals::{Action, Input, Size};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = (gguiml::sniff(data), gguiml::format(data));
    let (Some(mut interface), _) =
        Interface::new(data, Size::new(256, 256), &ctxd_fuzz::fonts(), gguiml::default_cascade())
    else {
        return;
    };
    // The document's own last bytes say what the user does.
    for (second, &[what, x, y]) in (0..).zip(data.as_rchunks().1.iter().rev().take(6)) {
        let (x, y, now) = (i32::from(x), i32::from(y), Duration::from_secs(second));
        let pointer = |action| Input::Pointer { action, x, y, button: 1, touch: what & 8 == 0 };
        let input = match what % 8 {
            0 | 1 => pointer(Action::Press),
            2 => pointer(Action::Move),
            3 | 4 => pointer(Action::Release),
            5 => Input::Wheel { x, y, dx: 0.0, dy: 30.0 },
            _ => Input::Key(
                ["tab", "return", "é", "backspace", "left", "space"][x as usize % 6].into(),
            ),
        };
        assert!(interface.input(&input, now).is_none_or(|line| !line.contains(['\n', '\x1b'])));
        interface.scene(now);
    }
});
