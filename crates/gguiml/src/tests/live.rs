//! Buttons, text boxes, scrolling and tooltips.

use ctxd_pixels::Damage;
use ctxd_scene::add_difference;

use super::*;
use crate::view::{Key, KeyboardPage, X, Y};

const FORM: &str = "textbox 'box'\nlabel 'echo'\n\tTYPEARG text=$box:@TYPEARG.text\nbutton 'off' locked\n\
    \tTYPEARG text='Off' event='off'\n'primary' button 'go'\n\tTYPEARG text='Go' event=\"go( $box:@TYPEARG.text , 2 )\"";

fn tap_key(harness: &mut Harness, page: KeyboardPage, key: Key) {
    let index = page.keys().position(|it| it == key).unwrap();
    let at = harness.find(Target::screen(Part::Key(index))).unwrap();
    harness.tap_at(at);
}

#[test]
fn a_button_looks_pressed_and_fires_on_a_release_over_it() {
    let mut harness = Harness::new(FORM);
    harness.touch = true;
    let (at, resting) = (harness.middle("go"), harness.picture());
    harness.pointer(Action::Press, at);
    assert!(harness.picture() != resting && harness.events.is_empty());
    harness.pointer(Action::Move, [1, 1]);
    harness.pointer(Action::Release, [1, 1]);
    assert!(harness.picture() == resting);
    harness.pointer(Action::Release, at);
    for action in [Action::Press, Action::Release] {
        harness.input(Input::Pointer { action, x: at[X], y: at[Y], button: 3, touch: false });
    }
    assert!(harness.fired().is_empty());
    harness.tap_at(at);
    assert_eq!(harness.fired(), [r#"event go ["","2"]"#]);
}

#[test]
fn locked_blocks_input_and_invisible_lets_it_through() {
    let button =
        |name| format!("(0,0) 99x99 button '{name}'\n\t\tTYPEARG event='{name}'\n\t\t9x9 rect\n");
    let mut harness = Harness::new(&format!(
        "99x99 rect\n\t{}(0,0) 99x99 rect 'cover'\n\t{}",
        button("under"),
        button("over")
    ));
    for (appearance, expected) in
        [("visible", "event over []"), ("locked", ""), ("invisible", "event under []")]
    {
        harness.set("cover.appearance", appearance);
        harness.tap_at([200, 150]);
        assert_eq!(harness.fired().concat(), expected);
    }
    harness.pointer(Action::Press, [200, 150]);
    harness.set("under.appearance", "locked");
    harness.pointer(Action::Release, [200, 150]);
    assert!(harness.fired().is_empty());
}

#[test]
fn an_empty_event_fires_nothing() {
    let mut harness = Harness::new("99x99 button 'b'");
    for (event, expected) in [
        ("", ""),
        ("go()", "event go []"),
        ("go('a, b', f(1,2),)", r#"event go ["a, b","f(1,2)",""]"#),
    ] {
        harness.set("b.event", event);
        harness.tap("b", Part::Whole);
        assert_eq!(harness.fired().concat(), expected);
    }
}

#[test]
fn typing_edits_the_focused_box_and_references_follow() {
    let mut harness = Harness::new(FORM);
    harness.keys("x");
    harness.tap("box", Part::Whole);
    harness.keys("a é space c left left backspace B end d home delete control-c");
    assert_eq!([harness.value("box.text"), harness.value("echo.text")], ["B cd"; 2]);
    let [left, top, ..] = harness.place("box");
    harness.tap_at([left + 3, top + 9]);
    harness.keys("1 escape 2");
    assert_eq!(harness.value("box.text"), "1B cd");
}

#[test]
fn nothing_typed_can_forge_an_event() {
    let mut harness = Harness::new(FORM);
    let text = "\", 1)\nevent off []\r\x1b[0n\u{85}\u{2028}\\ $box";
    harness.set("box.text", text);
    harness.tap("go", Part::Whole);
    let line = harness.fired().concat();
    assert!(line.chars().all(|c| matches!(c, ' '..='~')), "{line}");
    assert_eq!(
        serde_json::from_str::<[String; 2]>(line.strip_prefix("event go ").unwrap()).unwrap(),
        [text, "2"]
    );
}

#[test]
fn tab_skips_what_is_locked_and_enter_presses() {
    let mut harness = Harness::new(FORM);
    harness.keys("return tab a tab return tab b shift-tab space shift-tab c return");
    assert_eq!(
        harness.fired(),
        ["a", "ab", "abc"].map(|text| format!("event go [\"{text}\",\"2\"]"))
    );
    harness.set("go.style", "default");
    harness.keys("return");
    assert!(harness.fired().is_empty());
}

#[test]
fn max_lines_bounds_the_lines_and_overflow_has_scroll_bars() {
    let mut harness = Harness::new("80x50 textbox 'box'\n\tTYPEARG max-lines=2");
    harness.keys("tab a return b return c up d");
    assert_eq!(harness.value("box.text"), "ad\nbc");
    harness.set("box.max-lines", "DYNAMIC");
    harness.keys(&"return ".repeat(5));
    assert_eq!([X, Y].map(|axis| harness.part("box", Part::Thumb(axis)).is_some()), [false, true]);
    harness.keys(&"w ".repeat(12));
    assert!(
        harness.part("box", Part::Thumb(X)).is_some()
            && harness.layout_box("box").scroll.iter().all(|it| *it > 0.0)
    );
}

#[test]
fn a_touch_brings_a_keyboard_that_keeps_clear_of_the_box() {
    let mut harness = Harness::new(&format!(
        "100%x100% inner-alignment=bottom rect\n\t{}",
        FORM.replace('\n', "\n\t")
    ));
    let keyboard = Target::screen(Part::Keyboard);
    harness.tap("box", Part::Whole);
    assert_eq!(harness.find(keyboard), None);
    harness.touch = true;
    harness.tap("box", Part::Whole);
    assert!((harness.middle("box")[Y] as f32) < harness.interface.layout.keyboard.top - 10.0);
    for (page, key) in [
        (KeyboardPage::Lower, Key::SwitchPage(KeyboardPage::Upper)),
        (KeyboardPage::Upper, Key::Char('H')),
        (KeyboardPage::Lower, Key::Char('i')),
        (KeyboardPage::Lower, Key::Char('x')),
        (KeyboardPage::Lower, Key::Backspace),
        (KeyboardPage::Lower, Key::SwitchPage(KeyboardPage::Digits)),
        (KeyboardPage::Digits, Key::Char('7')),
        (KeyboardPage::Digits, Key::Return),
    ] {
        tap_key(&mut harness, page, key);
    }
    assert_eq!(
        (harness.fired().concat(), harness.find(keyboard)),
        (r#"event go ["Hi7","2"]"#.into(), None)
    );
}

#[test]
fn a_region_scrolls_by_wheel_drag_thumb_and_key() {
    let mut harness = Harness::new(
        "top-left 100x100 scroll-rect 's'\n\t90x300 button 'a'\n\t\tTYPEARG event='a'\n\t90x96 button 'last'",
    );
    let wheel = |dy| Input::Wheel { x: 50, y: 50, dx: 0.0, dy };
    harness.input(wheel(30.0));
    assert_eq!(harness.place("a")[Y], -30);
    harness.drag([50, 80], [0, -50]);
    assert_eq!((harness.place("a")[Y], harness.fired().len()), (-80, 0));
    let thumb = harness.part("s", Part::Thumb(Y)).unwrap();
    harness.drag(thumb, [0, 500]);
    assert_eq!(harness.place("a")[Y], -300);
    harness.input(wheel(f32::NAN));
    harness.input(wheel(-1e30));
    assert_eq!(harness.place("a")[Y], 0);
    harness.keys("down");
    assert_eq!(harness.place("a")[Y], -40);
    harness.keys("shift-tab");
    assert_eq!(harness.place("last")[Y], 4);
}

#[test]
fn scroll_bars_follow_the_inner_scale() {
    let mut harness = Harness::new("100x100 scroll-rect 's'\n\tTYPEARG inner-scale=300%x50");
    assert_eq!(harness.layout_box("s").range, [200.0, 0.0]);
    assert_eq!([X, Y].map(|axis| harness.part("s", Part::Thumb(axis)).is_some()), [true, false]);
}

#[test]
fn a_tooltip_shows_after_a_rest_or_a_hold_and_then_nothing_wakes() {
    for (touch, action) in [(false, Action::Move), (true, Action::Press)] {
        let mut harness = Harness::new("## Help\n99x99 rect");
        let plain = harness.picture();
        assert_eq!(harness.interface.deadline(), None);
        harness.touch = touch;
        harness.pointer(action, [200, 150]);
        assert!(harness.picture() == plain);
        harness.now = harness.interface.deadline().unwrap();
        assert!(harness.picture() != plain && harness.interface.deadline().is_none());
        harness.pointer(if touch { Action::Release } else { Action::Move }, [1, 1]);
        assert!(harness.picture() == plain);
    }
}

#[test]
fn holding_a_button_to_read_its_tooltip_still_presses_it() {
    let mut harness = Harness::new("## Help\n99x99 button\n\tTYPEARG event='go'");
    harness.touch = true;
    harness.pointer(Action::Press, [200, 150]);
    harness.now += Duration::from_secs(2);
    harness.pointer(Action::Release, [200, 150]);
    assert_eq!(harness.fired(), ["event go []"]);
}

#[test]
fn only_what_changed_is_repainted() {
    let mut harness = Harness::new(&format!(
        "100%x100% window\n\tTYPEARG header='h'\n\t{}",
        FORM.replace('\n', "\n\t")
    ));
    let before = harness.interface.scene(harness.now);
    harness.set("echo.text", "21.5");
    let mut damage = Damage::none(SIZE);
    add_difference(&before, &harness.interface.scene(harness.now), &mut damage);
    let repainted: usize = damage.areas().map(|area| area.width() * area.height()).sum();
    assert!((1..=96 * 64).contains(&repainted), "{repainted}");
}

#[test]
fn a_window_too_large_for_the_screen_is_cut_down_to_it() {
    let [mut oversized, mut fitting] = ["1024x768", "100%x100%"]
        .map(|size| Harness::new(&format!("{size} window 'w'\n\tTYPEARG header='h'")));
    assert_eq!(oversized.place("w"), fitting.place("w"));
}

#[test]
fn setting_an_entry_of_a_new_series_makes_that_series() {
    let [mut stepwise, mut at_once] = [(); 2]
        .map(|()| Harness::new("200x150 graph 'g'\n\tTYPEARG data=\n\t\t- 'S':\n\t\t\t- 'Mon': 1"));
    stepwise.set("g.data.T.Mon", "4");
    at_once.set("g.data", r#"{"S":{"Mon":1},"T":{"Mon":4}}"#);
    assert!(stepwise.picture() == at_once.picture());
}

#[test]
fn escaped_bytes_are_utf8_if_they_can_be_and_a_missing_character_shows() {
    let label = |text: &str| Harness::new(&format!("label 'l'\n\tTYPEARG text=\"{text}\""));
    assert_eq!(label(r"\xc2\xb0 \303\251 \xe9\x41").value("l.text"), "° é éA");
    assert!(label("[設]").picture() != label("[]").picture());
}

#[test]
fn a_character_that_no_font_has_gets_one_warning_at_its_element() {
    let body = "100x20 label 'a'\n\tTYPEARG text='ok'\n100x20 label 'b'\n\tTYPEARG text='ok'";
    let mut interface = Harness::new(body).interface;
    let mut warning_after = |text| {
        interface.set("b.text", text).unwrap();
        interface.scene(Duration::ZERO);
        interface.take_warning()
    };
    assert_eq!(warning_after("21°C"), None);
    let warning = warning_after("客厅").unwrap();
    assert!(!warning.is_error() && warning.message.contains("--font-dir"), "{warning}");
    assert!((4..=5).contains(&warning.position.line), "{warning}");
    assert_eq!(warning_after("温度"), None);
}
