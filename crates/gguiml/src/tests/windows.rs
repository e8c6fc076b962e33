//! Windows move, raise, resize, minimise, maximise and close as their arguments allow.

use super::*;
use crate::view::{Control, Y};

const HOME: [i32; 4] = [20, 20, 200, 150];

fn window(arguments: &str) -> Panel {
    Panel::new(&format!(
        "top-left(20,20) 200x150 window 'w'\n\tTYPEARG header='Title' {arguments}\n\t9x9 rect 'child'"
    ))
}

#[test]
fn the_header_moves_a_window_within_its_parent() {
    let mut panel = window("");
    let child = panel.place("child");
    panel.drag([60, 35], [30, 40]);
    assert_eq!((panel.place("w"), panel.place("child")[Y]), ([50, 60, 200, 150], child[Y] + 40));
    panel.drag([90, 75], [900, -900]);
    assert_eq!(panel.place("w"), [200, 0, 200, 150]);
    panel.set("w.position", "(20,20)");
    assert_eq!(panel.place("w"), HOME);

    let mut headerless = window("headerless=on");
    headerless.drag([60, 35], [30, 40]);
    assert_eq!(headerless.place("w"), [50, 60, 200, 150]);
}

#[test]
fn edges_and_corners_resize() {
    let mut panel = window("");
    panel.drag([215, 165], [30, 10]);
    assert_eq!(panel.place("w"), [20, 20, 230, 160]);
    panel.drag([20, 100], [900, 50]);
    assert_eq!(panel.place("w"), [154, 20, 96, 160]);
}

#[test]
fn what_is_switched_off_cannot_be_done() {
    let mut panel = window("movable=off resizeable=off closable=off");
    panel.drag([60, 35], [30, 40]);
    panel.drag([215, 165], [30, 10]);
    assert_eq!(panel.place("w"), HOME);
    let controls = [Control::Close, Control::Maximize, Control::Minimize];
    assert_eq!(controls.map(|control| panel.part("w", Part::Control(control))), [None; 3]);

    let mut locked = window("");
    locked.set("w.appearance", "locked");
    locked.drag([60, 35], [30, 40]);
    locked.tap("w", Part::Control(Control::Close));
    assert_eq!(locked.place("w"), HOME);
}

#[test]
fn controls_maximise_minimise_and_close() {
    let mut panel = window("minimizable=on maximizable=on");
    for expected in [[0, 0, 400, 300], HOME] {
        panel.tap("w", Part::Control(Control::Maximize));
        assert_eq!(panel.place("w"), expected);
    }
    panel.tap("w", Part::Control(Control::Minimize));
    assert_eq!(panel.part("w", Part::Whole), None);
    panel.tap("w", Part::Chip);
    assert_eq!(panel.place("w"), HOME);
    panel.tap("w", Part::Control(Control::Close));
    assert_eq!(
        (panel.value("w.appearance"), panel.part("w", Part::Chip)),
        ("invisible".into(), None)
    );
    panel.set("w.appearance", "visible");
    assert_eq!(panel.place("w"), HOME);
}

#[test]
fn a_press_raises_a_window_only_within_its_z() {
    let window = |name, place| {
        format!("top-left({place}) 100x100 window '{name}'\n\tTYPEARG headerless=on\n")
    };
    let body = [window("a", "0,0"), window("b", "50,0"), window("c", "0,60,1")].concat();
    let mut panel = Panel::styled(
        &body,
        "#a { background: red } #b { background: lime } #c { background: blue }",
    );
    assert_eq!(panel.rgb([75, 30]), [0, 255, 0]);
    panel.tap_at([25, 30]);
    assert_eq!([panel.rgb([75, 30]), panel.rgb([75, 80])], [[255, 0, 0], [0, 0, 255]]);
}

#[test]
fn content_beyond_a_window_scrolls() {
    let mut panel = window("");
    assert_eq!(panel.part("w", Part::Thumb(Y)), None);
    panel.set("child.scale", "9x400");
    let top = panel.place("child")[Y];
    panel.input(Input::Wheel { x: 100, y: 100, dx: 0.0, dy: 25.0 });
    assert!(panel.part("w", Part::Thumb(Y)).is_some() && panel.place("child")[Y] == top - 25);
}
