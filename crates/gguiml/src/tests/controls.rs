//! Sliders, switches, menus, pages and the other extensions, as a user works them.

use ctxd_input::{Action, Input};
use ctxd_pixels::Size;

use super::{Harness, assert_error, assert_warning, document};
use crate::view::{Key, KeyboardPage, Part, Target, Y};

/// A slider with no padding and a knob of 20 pixels, so that the value at x is `(x - 10) / 2`.
fn slider(arguments: &str) -> Harness {
    let body = format!(
        "top-left 220x40 slider 's'\n\tTYPEARG event=\"dim(@TYPEARG.value)\" {arguments}\nlabel 'echo'\n\tTYPEARG text=\"$s:@value\""
    );
    let mut harness =
        Harness::styled(&body, "slider { padding: 0 } slider::knob { padding: 10px }");
    harness.touch = true;
    harness
}

fn events(name: &str, values: &[&str]) -> Vec<String> {
    values.iter().map(|value| format!("event {name} [\"{value}\"]")).collect()
}

#[test]
fn a_slider_takes_the_step_under_the_finger() {
    for (arguments, x, value) in [
        ("", 124, "57"),
        ("value=5", 0, "0"),
        ("", 219, "100"),
        ("max=1 step=0.1", 70, "0.3"),
        ("min=-1 max=1 step=0.5", 109, "0.0"),
        ("min=10 max=30 step=0.5", 125, "21.5"),
        ("min=1 max=11 step=3", 150, "7"),
        ("max=10 step=3", 205, "10"),
        ("max=1e6 step=1e3", 110, "500000"),
    ] {
        let mut harness = slider(arguments);
        harness.tap_at([x, 20]);
        harness.wait(1000);
        assert_eq!(harness.fired(), events("dim", &[value]), "{arguments}");
        assert_eq!(harness.value("echo.text"), value);
    }
}

#[test]
fn an_upright_slider_rises_and_takes_the_vertical_arrows() {
    let mut harness = Harness::new("top-left 40x200 slider 's'");
    harness.tap_at([20, 2]);
    assert_eq!(harness.value("s.value"), "100");
    harness.keys("down down left page-down");
    assert_eq!(harness.value("s.value"), "88");
    harness.drag([20, 100], [90, 150]);
    assert_eq!(harness.value("s.value"), "0");
}

#[test]
fn keys_step_a_slider_and_stop_at_its_ends() {
    let mut harness = slider("value=7 max=20 step=5");
    harness.keys("tab right right end right left home left");
    assert_eq!(harness.fired(), events("dim", &["10", "15", "20", "15", "0"]));
    harness.set("s.value", "7");
    harness.keys("left");
    assert_eq!(harness.fired(), events("dim", &["5"]));
}

#[test]
fn a_drag_sends_twenty_events_a_second_and_then_its_last_value() {
    let mut harness = slider("max=200");
    harness.pointer(Action::Press, [11, 20]);
    for x in 12..210 {
        harness.wait(5);
        harness.pointer(Action::Move, [x, 20]);
        assert_eq!(harness.value("echo.text"), (x - 10).to_string());
    }
    harness.pointer(Action::Release, [209, 20]);
    assert_eq!(harness.fired().len(), 20);
    harness.wait(50);
    assert_eq!(harness.fired(), events("dim", &["199"]));
    assert_eq!(harness.interface.deadline(), None);
}

#[test]
fn a_delayed_event_keeps_its_place_and_outlives_the_interface() {
    let mut harness = slider("");
    harness.drag([30, 20], [40, 0]);
    harness.keys("right");
    assert_eq!(harness.fired(), events("dim", &["10", "30", "31"]));
    harness.tap_at([110, 20]);
    assert_eq!(harness.interface.into_events(), events("dim", &["50"]));
}

#[test]
fn set_sends_no_event_and_gives_way_to_a_finger() {
    let mut harness = slider("");
    harness.set("s.value", "80");
    harness.wait(100);
    assert_eq!((harness.value("echo.text"), harness.fired().len()), ("80".into(), 0));

    harness.pointer(Action::Press, [50, 20]);
    let held = harness.picture();
    harness.set("s.value", "90");
    harness.wait(100);
    assert!(harness.picture() == held);
    assert_eq!(harness.fired(), events("dim", &["20"]));
    // The client believes in 90, so it is told again.
    harness.pointer(Action::Release, [50, 20]);
    assert_eq!(harness.fired(), events("dim", &["20"]));

    harness.wait(100);
    harness.pointer(Action::Press, [70, 20]);
    harness.set("s.value", "30.0");
    harness.pointer(Action::Release, [70, 20]);
    harness.wait(100);
    assert_eq!(harness.fired(), events("dim", &["30"]));

    harness.pointer(Action::Press, [70, 20]);
    harness.set("s.appearance", "locked");
    harness.set("s.value", "5");
    harness.pointer(Action::Release, [150, 20]);
    assert_eq!(harness.value("s.value"), "5");
}

#[test]
fn a_list_scrolls_under_a_finger_that_starts_on_its_slider() {
    let mut harness =
        Harness::new("top-left 200x100 scroll-rect 'list'\n\t200x80 slider 's'\n\t9x300 rect");
    harness.drag([100, 60], [3, -30]);
    assert_eq!((harness.layout_box("list").scroll[Y], harness.value("s.value")), (30.0, "".into()));
    harness.drag([100, 20], [99, 3]);
    assert_eq!(
        (harness.layout_box("list").scroll[Y], harness.value("s.value")),
        (30.0, "100".into())
    );
    harness.tap_at([2, 20]);
    assert_eq!(harness.value("s.value"), "0");
}

#[test]
fn a_value_that_is_not_stated_is_the_first_of_its_own_control() {
    let harness = Harness::new(
        "pages 'p'\n\tTYPEARG value='b'\n\tlabel 'a'\n\tgauge 'b'\n\t\tTYPEARG min=5 text=\"@value\"
pages 'q'\n\tlabel 'c'\nswitch 's'\ndrop-button 'd'\n\tTYPEARG options='x, y'
label\n\tTYPEARG text=\"$q:@value $s:@value $d:@value\"",
    );
    assert_eq!(harness.texts(), ["5", "c off x"]);
}

#[test]
fn a_bar_fills_as_far_as_its_value_within_its_range() {
    let sheet =
        "track { background: black; border-radius: 0 } fill { background: red; border-radius: 0 }";
    let mut harness =
        Harness::styled("top-left 200x10 progress 'p'\n\tTYPEARG min=-50 max=50", sheet);
    for (value, pixels) in
        [("0", 100), ("25%", 50), ("1e1", 120), ("999", 200), ("-999", 0), ("", 0)]
    {
        harness.set("p.value", value);
        let picture = harness.picture();
        assert_eq!((0..200).filter(|x| picture.pixel(*x, 5)[0] == 255).count(), pixels, "{value}");
    }
}

#[test]
fn a_fault_in_an_argument_that_the_first_release_ignored_is_a_warning() {
    for (element, arguments) in [
        ("label", "icon=3"),
        ("label", "icon='fan' icon='sun'"),
        ("button", "repeat='yes'"),
        ("textbox", "password=1"),
        ("textbox", "keyboard=phone"),
        ("99x99 window", "header='a' event=3"),
        ("99x99 window", "header='a' event='close(1'"),
        ("99x99 graph", "min='low'"),
        ("99x99 graph", "max=50%"),
        ("99x99 graph", "axes=3"),
        ("99x99 graph", "min=@TYPEARG.max max=@TYPEARG.min"),
        ("progress", "value='half'"),
        ("drop-button", "options=3"),
    ] {
        assert_warning(&format!("{element}\n\tTYPEARG {arguments}"), 3, "; it is ignored");
    }
    let body = document("button 'b'\n\tTYPEARG text=\"[{@repeat}]\" repeat=3");
    let (mut harness, _) = Harness::load(body.as_bytes(), super::SIZE);
    assert_eq!(harness.value("b.text"), "[off]");
    assert!(harness.interface.set("b.repeat", "4").is_err());
    harness.set("b.repeat", "on");
    assert_eq!(harness.value("b.text"), "[on]");
}

#[test]
fn bad_values_are_named() {
    assert_error("slider\n\tTYPEARG step=0", 3, "more than 0");
    assert_error("gauge\n\tTYPEARG value='7'", 3, "takes a number");
    assert_error("switch\n\tTYPEARG value=1", 3, "`on` or `off`");
    assert_warning("drop-button\n\tTYPEARG options=\n\t\t- 'a': 1", 3, "a string in quotes after");
    assert_warning(
        &format!("drop-button\n\tTYPEARG options='{}'", "a,".repeat(1001)),
        3,
        "over 1000",
    );
    assert_warning("progress\n\tTYPEARG min=5 max=5", 3, "not more than");
    assert_warning("label\n\tTYPEARG icon='wiffi'", 3, "did you mean `wifi`");
    assert_warning("pages\n\tTYPEARG value='hom'\n\tlabel 'home'", 3, "did you mean `home`");
    for value in ["nan", "inf", "DYNAMIC", "high", "1e99"] {
        assert!(slider("").refusal("s.value", value).contains("takes a number"), "{value}");
    }
}

#[test]
fn a_switch_and_a_checkbox_flip_by_tap_and_key_and_are_styled_by_state() {
    for kind in ["switch", "checkbox"] {
        let body =
            format!("top-left 200x40 {kind} 't'\n\tTYPEARG text='Lamp' event=\"lamp(@value)\"");
        let mut harness = Harness::styled(&body, "#t:checked { background: red }");
        harness.tap_at([100, 20]);
        assert_eq!(harness.rgb([1, 1]), [255, 0, 0]);
        harness.keys("space return");
        harness.set("t.value", "off");
        assert_ne!(harness.rgb([1, 1]), [255, 0, 0]);
        harness.drag([100, 20], [0, 100]);
        harness.set("t.appearance", "locked");
        harness.tap_at([100, 20]);
        assert_eq!(harness.fired(), events("lamp", &["on", "off", "on"]));
    }
}

#[test]
fn a_switch_follows_a_flick_past_its_end() {
    let mut harness = Harness::new("switch 't'\n\tTYPEARG event=\"t(@value)\"");
    let middle = harness.middle("t");
    [80, 80, -80].into_iter().for_each(|dx| harness.drag(middle, [dx, 0]));
    assert_eq!(harness.fired(), events("t", &["on", "off"]));
}

const MENU: &str =
    "top drop-button 'd'\n\tTYPEARG options='Low, Medium, High' event=\"fan(@value)\"
bottom 100%x40 button\n\tTYPEARG event='under'";

fn option(harness: &mut Harness, index: usize) -> Option<[i32; 2]> {
    harness.find(Target::screen(Part::Option(index)))
}

#[test]
fn a_menu_opens_chooses_and_closes() {
    let mut harness = Harness::new(MENU);
    for index in [2, 2] {
        harness.tap("d", Part::Whole);
        let at = option(&mut harness, index).unwrap();
        harness.tap_at(at);
        assert_eq!(option(&mut harness, 0), None);
    }
    harness.tap("d", Part::Whole);
    harness.tap_at([10, 290]);
    assert_eq!(option(&mut harness, 0), None);
    harness.keys("return up return space home escape return l space");
    assert_eq!(harness.fired(), events("fan", &["High", "Medium", "Low"]));
}

#[test]
fn options_can_be_set_in_each_form_and_a_value_must_be_one_of_them() {
    let mut harness = Harness::new(MENU);
    assert!(harness.refusal("d.value", "Hihg").contains("did you mean `High`"));
    for options in ["a\nb, c", r#"["a", "b, c"]"#, r#"{"a": "First", "b, c": "Second"}"#] {
        harness.set("d.options", options);
        harness.set("d.value", "a");
        harness.tap("d", Part::Whole);
        harness.keys("end return");
        assert_eq!(harness.fired(), events("fan", &["b, c"]), "{options}");
    }
    harness.keys("return");
    harness.set("d.options", "");
    harness.keys("return down");
    assert_eq!(option(&mut harness, 0), None);
}

#[test]
fn a_long_menu_on_a_tiny_screen_shows_its_choice_and_scrolls() {
    let options: Vec<_> = (0..50).map(|n| n.to_string()).collect();
    let body = format!("drop-button 'd'\n\tTYPEARG options='{}' value='30'", options.join(","));
    let (mut harness, _) = Harness::load(document(&body).as_bytes(), Size::new(160, 80));
    harness.tap("d", Part::Whole);
    let at = option(&mut harness, 30).unwrap();
    harness.drag(at, [0, 2000]);
    assert!(option(&mut harness, 0).is_some() && harness.value("d.value") == "30");
    harness.input(Input::Wheel { x: 0, y: 0, dx: 0.0, dy: 1e9 });
    let at = option(&mut harness, 49).unwrap();
    harness.tap_at(at);
    assert_eq!(harness.value("d.value"), "49");
}

const PAGES: &str = "pages 'p'\n\tTYPEARG event=\"page(@value)\"
\t100%x100% button 'a'\n\t\tTYPEARG event='a'\n\t100%x100% slider 'b'\n\t100%x100% rect";

#[test]
fn pages_turn_by_tab_swipe_key_and_set() {
    let mut harness = Harness::new(PAGES);
    harness.drag([200, 200], [100, 0]);
    harness.drag([200, 200], [-20, 0]);
    harness.drag([200, 200], [-100, 10]);
    assert_eq!((harness.part("a", Part::Whole), harness.fired()), (None, events("page", &["b"])));
    // The slider keeps a drag along it.
    harness.drag([200, 200], [-199, 0]);
    harness.tap("p", Part::Tab(2));
    harness.tap("p", Part::Tab(2));
    harness.keys("right left home");
    assert_eq!(harness.fired(), events("page", &["3", "b", "a"]));
    harness.set("p.value", "b");
    assert!(harness.refusal("p.value", "p").contains("no page is named"));
    assert!(harness.part("b", Part::Whole).is_some() && harness.fired().is_empty());
}

#[test]
fn an_invisible_page_is_left_out_and_tabs_can_be() {
    let mut harness = Harness::new(PAGES);
    harness.set("a.appearance", "invisible");
    assert!(harness.part("p", Part::Tab(0)).is_none() && harness.part("b", Part::Whole).is_some());
    harness.set("a.appearance", "visible");
    harness.set("b.appearance", "invisible");
    harness.set("p.tabs", "off");
    assert_eq!(harness.place("a"), [0, 0, 400, 300]);
    harness.keys("right");
    assert_eq!(harness.fired(), events("page", &["3"]));
}

#[test]
fn a_held_button_repeats_only_while_the_finger_is_on_it() {
    let mut harness = Harness::new("99x99 button\n\tTYPEARG event='more' repeat=on");
    let mut count_after = |action, at, milliseconds| {
        harness.pointer(action, at);
        harness.wait(milliseconds);
        harness.fired().len()
    };
    assert_eq!(count_after(Action::Press, [200, 150], 399), 0);
    assert_eq!(count_after(Action::Release, [200, 150], 1000), 1);
    assert_eq!(count_after(Action::Press, [200, 150], 1000), 7);
    assert_eq!(count_after(Action::Move, [0, 0], 1000), 0);
    assert_eq!(count_after(Action::Move, [200, 150], 200), 2);
    assert_eq!(count_after(Action::Release, [200, 150], 1000), 0);
    assert_eq!(harness.interface.deadline(), None);
}

#[test]
fn a_window_fires_its_event_when_the_user_closes_it() {
    use crate::view::WindowControl::{Close, Minimize};
    let mut harness = Harness::new(
        "200x99 window 'w'\n\tTYPEARG header='h' minimizable=on event=\"closed(@name)\"",
    );
    harness.tap("w", Part::WindowControl(Minimize));
    ["invisible", "visible"]
        .into_iter()
        .for_each(|appearance| harness.set("w.appearance", appearance));
    harness.tap("w", Part::WindowControl(Close));
    assert_eq!(harness.fired(), events("closed", &["w"]));
}

#[test]
fn a_password_shows_only_its_length_and_is_edited_by_character() {
    let typed = |keys| {
        let mut harness = Harness::new("top-left textbox 't'\n\tTYPEARG password=on");
        harness.keys(keys);
        harness
    };
    let mut harness = typed("tab é w i left");
    assert!(harness.picture() == typed("tab a b c left").picture());
    let row = harness.layout_box("t").text.unwrap().row_box(0);
    harness.tap_at([(row.left + row.width() / 3.0) as i32, row.top as i32]);
    harness.keys("x");
    assert_eq!(harness.value("t.text"), "éxwi");
}

#[test]
fn a_numeric_box_brings_up_a_keypad_that_suits_the_screen() {
    let body = document("top textbox 'n'\n\tTYPEARG keyboard=numeric\ntop(0,40) textbox 'words'");
    for (height, page) in [(300, KeyboardPage::Keypad), (160, KeyboardPage::FlatKeypad)] {
        let (mut harness, _) = Harness::load(body.as_bytes(), Size::new(160, height));
        harness.touch = true;
        harness.tap("n", Part::Whole);
        for key in "-1234567890.5".chars().map(Key::Char).chain([Key::Backspace]) {
            let index = page.keys().position(|known| known == key).unwrap();
            let at = harness.find(Target::screen(Part::Key(index))).unwrap();
            harness.tap_at(at);
        }
        assert_eq!(harness.value("n.text"), "-1234567890.");
        harness.tap("words", Part::Whole);
        assert_eq!(harness.interface.state.keyboard, Some(KeyboardPage::Lower));
    }
}

#[test]
fn controls_are_at_least_32_pixels_high_on_a_small_panel() {
    let body = document(
        "slider 'a'\nswitch 'b'\ncheckbox 'c'\ndrop-button 'd'\n100%xDYNAMIC pages 'e'\n\t0x0 rect",
    );
    let (mut harness, _) = Harness::load(body.as_bytes(), Size::new(320, 240));
    for name in ["a", "b", "c", "d", "e"] {
        let [.., width, height] = harness.place(name);
        assert!(width.min(height) >= 32, "{name}: {width}x{height}");
    }
}
