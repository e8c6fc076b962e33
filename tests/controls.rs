//! GGUIML's controls under the touches of a simulated panel, and `ctl set` among other clients.

use firmware_sim::display::{Input, PtyDisplay};

use crate::interfaces::{envelope, start_on_panel_with, tap, wait_for_panel};
use crate::support::*;

/// Shows `body` on a touch panel of 320x240.
fn show(body: &str) -> (Daemon, PtyDisplay, Peer) {
    show_with_codec(body, "auto")
}

fn show_with_codec(body: &str, codec: &str) -> (Daemon, PtyDisplay, Peer) {
    let (daemon, panel) = start_on_panel_with(&format!(",codec={codec}"), &[]);
    let mut client = daemon.connect();
    let document = envelope("guil", &format!("!GGUIML\n{body}\n"));
    assert_eq!(client.show(envelope("errors", "on") + &document), "");
    wait_for_panel(&panel, &daemon.screenshot());
    (daemon, panel, client)
}

const ACCENT: [u8; 3] = [0x5a, 0xa2, 0xff];
const SLIDER: &str = "top 300x40 slider 'level'\n\tTYPEARG value=30 event=\"dim(@TYPEARG.value)\"";

#[test]
fn a_sliders_move_costs_under_600_bytes() {
    ["dense", "fast"].into_iter().for_each(check_cost_of_moves);
}

fn check_cost_of_moves(codec: &str) {
    let (daemon, panel, mut client) = show_with_codec(SLIDER, codec);
    let mut move_to = |input| {
        panel.input(input);
        // The picture is drawn before the event is sent.
        (client.line(), wait_for_panel(&panel, &daemon.screenshot()))
    };
    let (event, mut before) = move_to(Input::Press(160, 20));
    assert_eq!(event, r#"event dim ["50"]"#);
    for (x, value) in [(163, 51), (179, 57), (240, 80), (319, 100), (0, 0)] {
        let (event, after) = move_to(Input::Move(x, 20));
        let bytes = after - std::mem::replace(&mut before, after);
        println!("{codec}: the move to {value} took {bytes} bytes");
        assert_eq!(event, format!("event dim [\"{value}\"]"));
        assert!(bytes < 600, "{bytes} bytes");
    }
}

#[test]
fn a_quick_drag_ends_with_its_last_value_and_drives_a_bar_and_a_gauge() {
    let followers = "300x20 progress\n\tTYPEARG value=$level:@value\nbottom 100x100 gauge\n\tTYPEARG value=$level:@value";
    let (daemon, panel, mut client) = show(&format!("{SLIDER}\n{followers}"));
    let ends = || [(295, 120), (204, 200)].map(|(x, y)| daemon.screenshot().rgb(x, y) == ACCENT);
    assert_eq!(ends(), [false; 2]);
    panel.input(Input::Press(120, 20));
    (120..310).step_by(10).for_each(|x| panel.input(Input::Move(x, 20)));
    panel.input(Input::Release(319, 20));
    client.read_until("event dim [\"100\"]\n");
    assert_eq!(ends(), [true; 2]);
}

#[test]
fn touches_work_switches_menus_pages_and_a_repeating_button() {
    let (_daemon, panel, mut client) = show(
        "pages\n\tTYPEARG event=\"page(@value)\"
\t100%x100% rect 'first'
\t\ttop-left 100x40 switch\n\t\t\tTYPEARG event=\"switch(@value)\"
\t\ttop 100x40 checkbox\n\t\t\tTYPEARG value=on event=\"check(@value)\"
\t\ttop-right 100x40 drop-button\n\t\t\tTYPEARG options='a, b' event=\"choose(@value)\"
\t100%x100% button 'second'\n\t\tTYPEARG event='more' repeat=on",
    );
    for (x, y) in [(50, 55), (160, 55), (270, 55), (270, 130), (240, 15)] {
        tap(&panel, x, y);
    }
    for event in [r#"switch ["on"]"#, r#"check ["off"]"#, r#"choose ["b"]"#, r#"page ["second"]"#] {
        assert_eq!(client.line(), format!("event {event}"));
    }
    panel.input(Input::Press(100, 150));
    assert_eq!([(); 3].map(|()| client.line()), ["event more []"; 3]);
    panel.input(Input::Move(200, 150));
    panel.input(Input::Release(250, 150));
    client.read_until("event page [\"first\"]\n");
}

#[test]
fn a_board_with_three_buttons_works_a_slider_and_a_switch() {
    let (_daemon, panel, mut client) =
        show(&format!("{SLIDER}\nswitch\n\tTYPEARG event=\"lamp(@value)\""));
    let [enter, up, down] = [0, 1, 2];
    for button in [down, enter, up, enter, enter] {
        panel.input(Input::ButtonDown(button));
        panel.input(Input::ButtonUp(button));
    }
    assert_eq!([client.line(), client.line()], [r#"event dim ["31"]"#, r#"event lamp ["on"]"#]);
}

#[test]
fn touches_type_on_the_keypad_and_close_a_window() {
    let (_daemon, panel, mut client) = show(
        "100%x100% window\n\tTYPEARG header='Door' event=\"closed($pin:@text)\"
\ttop 200x40 textbox 'pin'\n\t\tTYPEARG password=on keyboard=numeric",
    );
    // The box, the keys 1 and 0, and the window's cross.
    for (x, y) in [(160, 55), (40, 120), (120, 222), (305, 15)] {
        tap(&panel, x, y);
    }
    assert_eq!(client.line(), r#"event closed ["10"]"#);
}
