//! Windows move, raise, resize, minimise, maximise and close as their arguments allow.

use super::*;
use crate::view::{WindowControl, Y};

const HOME: [i32; 4] = [20, 20, 200, 150];

fn window(arguments: &str) -> Harness {
    Harness::new(&format!(
        "top-left(20,20) 200x150 window 'w'\n\tTYPEARG header='Title' {arguments}\n\t9x9 rect 'child'"
    ))
}

#[test]
fn the_header_moves_a_window_within_its_parent() {
    let mut harness = window("");
    let child = harness.place("child");
    harness.drag([60, 35], [30, 40]);
    assert_eq!(
        (harness.place("w"), harness.place("child")[Y]),
        ([50, 60, 200, 150], child[Y] + 40)
    );
    harness.drag([90, 75], [900, -900]);
    assert_eq!(harness.place("w"), [200, 0, 200, 150]);
    harness.set("w.position", "(20,20)");
    assert_eq!(harness.place("w"), HOME);

    let mut headerless = window("headerless=on");
    headerless.drag([60, 35], [30, 40]);
    assert_eq!(headerless.place("w"), [50, 60, 200, 150]);
}

#[test]
fn edges_and_corners_resize() {
    let mut harness = window("");
    harness.drag([215, 165], [30, 10]);
    assert_eq!(harness.place("w"), [20, 20, 230, 160]);
    harness.drag([20, 100], [900, 50]);
    assert_eq!(harness.place("w"), [154, 20, 96, 160]);
}

#[test]
fn what_is_switched_off_cannot_be_done() {
    let mut harness = window("movable=off resizeable=off closable=off");
    harness.drag([60, 35], [30, 40]);
    harness.drag([215, 165], [30, 10]);
    assert_eq!(harness.place("w"), HOME);
    let controls = [WindowControl::Close, WindowControl::Maximize, WindowControl::Minimize];
    assert_eq!(controls.map(|control| harness.part("w", Part::WindowControl(control))), [None; 3]);

    let mut locked = window("");
    locked.set("w.appearance", "locked");
    locked.drag([60, 35], [30, 40]);
    locked.tap("w", Part::WindowControl(WindowControl::Close));
    assert_eq!(locked.place("w"), HOME);
}

#[test]
fn controls_maximise_minimise_and_close() {
    let mut harness = window("minimizable=on maximizable=on");
    for expected in [[0, 0, 400, 300], HOME] {
        harness.tap("w", Part::WindowControl(WindowControl::Maximize));
        assert_eq!(harness.place("w"), expected);
    }
    harness.tap("w", Part::WindowControl(WindowControl::Minimize));
    assert_eq!(harness.part("w", Part::Whole), None);
    harness.tap("w", Part::Chip);
    assert_eq!(harness.place("w"), HOME);
    harness.tap("w", Part::WindowControl(WindowControl::Close));
    assert_eq!(
        (harness.value("w.appearance"), harness.part("w", Part::Chip)),
        ("invisible".into(), None)
    );
    harness.set("w.appearance", "visible");
    assert_eq!(harness.place("w"), HOME);
}

#[test]
fn a_press_raises_a_window_only_within_its_z() {
    let window = |name, place| {
        format!("top-left({place}) 100x100 window '{name}'\n\tTYPEARG headerless=on\n")
    };
    let body = [window("a", "0,0"), window("b", "50,0"), window("c", "0,60,1")].concat();
    let mut harness = Harness::styled(
        &body,
        "#a { background: red } #b { background: lime } #c { background: blue }",
    );
    assert_eq!(harness.rgb([75, 30]), [0, 255, 0]);
    harness.tap_at([25, 30]);
    assert_eq!([harness.rgb([75, 30]), harness.rgb([75, 80])], [[255, 0, 0], [0, 0, 255]]);
}

#[test]
fn content_beyond_a_window_scrolls() {
    let mut harness = window("");
    assert_eq!(harness.part("w", Part::Thumb(Y)), None);
    harness.set("child.scale", "9x400");
    let top = harness.place("child")[Y];
    harness.input(Input::Wheel { x: 100, y: 100, dx: 0.0, dy: 25.0 });
    assert!(harness.part("w", Part::Thumb(Y)).is_some() && harness.place("child")[Y] == top - 25);
}
