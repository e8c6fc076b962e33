//! Buttons, text boxes, scrolling and tooltips.

use ctxd_pixels::Damage;
use ctxd_scene::add_difference;

use super::*;
use crate::view::{Key, Page, X, Y};

const FORM: &str = "textbox 'box'\nlabel 'echo'\n\tTYPEARG text=$box:@TYPEARG.text\nbutton 'off' locked\n\
    \tTYPEARG text='Off' event='off'\n'primary' button 'go'\n\tTYPEARG text='Go' event=\"go( $box:@TYPEARG.text , 2 )\"";

fn tap_key(panel: &mut Panel, page: Page, key: Key) {
    let index = page.keys().position(|it| it == key).unwrap();
    let at = panel.find(Target::screen(Part::Key(index))).unwrap();
    panel.tap_at(at);
}

#[test]
fn a_button_looks_pressed_and_fires_on_a_release_over_it() {
    let mut panel = Panel::new(FORM);
    panel.touch = true;
    let (at, resting) = (panel.middle("go"), panel.picture());
    panel.pointer(Action::Press, at);
    assert!(panel.picture() != resting && panel.events.is_empty());
    panel.pointer(Action::Move, [1, 1]);
    panel.pointer(Action::Release, [1, 1]);
    assert!(panel.picture() == resting);
    panel.pointer(Action::Release, at);
    for action in [Action::Press, Action::Release] {
        panel.input(Input::Pointer { action, x: at[X], y: at[Y], button: 3, touch: false });
    }
    assert!(panel.fired().is_empty());
    panel.tap_at(at);
    assert_eq!(panel.fired(), [r#"event go ["","2"]"#]);
}

#[test]
fn locked_blocks_input_and_invisible_lets_it_through() {
    let button =
        |name| format!("(0,0) 99x99 button '{name}'\n\t\tTYPEARG event='{name}'\n\t\t9x9 rect\n");
    let mut panel = Panel::new(&format!(
        "99x99 rect\n\t{}(0,0) 99x99 rect 'cover'\n\t{}",
        button("under"),
        button("over")
    ));
    for (appearance, expected) in
        [("visible", "event over []"), ("locked", ""), ("invisible", "event under []")]
    {
        panel.set("cover.appearance", appearance);
        panel.tap_at([200, 150]);
        assert_eq!(panel.fired().concat(), expected);
    }
    panel.pointer(Action::Press, [200, 150]);
    panel.set("under.appearance", "locked");
    panel.pointer(Action::Release, [200, 150]);
    assert!(panel.fired().is_empty());
}

#[test]
fn an_empty_event_fires_nothing() {
    let mut panel = Panel::new("99x99 button 'b'");
    for (event, expected) in [
        ("", ""),
        ("go()", "event go []"),
        ("go('a, b', f(1,2),)", r#"event go ["a, b","f(1,2)",""]"#),
    ] {
        panel.set("b.event", event);
        panel.tap("b", Part::Whole);
        assert_eq!(panel.fired().concat(), expected);
    }
}

#[test]
fn typing_edits_the_focused_box_and_references_follow() {
    let mut panel = Panel::new(FORM);
    panel.keys("x");
    panel.tap("box", Part::Whole);
    panel.keys("a é space c left left backspace B end d home delete control-c");
    assert_eq!([panel.value("box.text"), panel.value("echo.text")], ["B cd"; 2]);
    let [left, top, ..] = panel.place("box");
    panel.tap_at([left + 3, top + 9]);
    panel.keys("1 escape 2");
    assert_eq!(panel.value("box.text"), "1B cd");
}

#[test]
fn nothing_typed_can_forge_an_event() {
    let mut panel = Panel::new(FORM);
    let text = "\", 1)\nevent off []\r\x1b[0n\u{85}\u{2028}\\ $box";
    panel.set("box.text", text);
    panel.tap("go", Part::Whole);
    let line = panel.fired().concat();
    assert!(line.chars().all(|c| matches!(c, ' '..='~')), "{line}");
    assert_eq!(
        serde_json::from_str::<[String; 2]>(line.strip_prefix("event go ").unwrap()).unwrap(),
        [text, "2"]
    );
}

#[test]
fn tab_skips_what_is_locked_and_enter_presses() {
    let mut panel = Panel::new(FORM);
    panel.keys("return tab a tab return tab b shift-tab space shift-tab c return");
    assert_eq!(
        panel.fired(),
        ["a", "ab", "abc"].map(|text| format!("event go [\"{text}\",\"2\"]"))
    );
    panel.set("go.style", "default");
    panel.keys("return");
    assert!(panel.fired().is_empty());
}

#[test]
fn max_lines_bounds_the_lines_and_overflow_has_scroll_bars() {
    let mut panel = Panel::new("80x50 textbox 'box'\n\tTYPEARG max-lines=2");
    panel.keys("tab a return b return c up d");
    assert_eq!(panel.value("box.text"), "ad\nbc");
    panel.set("box.max-lines", "DYNAMIC");
    panel.keys(&"return ".repeat(5));
    assert_eq!([X, Y].map(|axis| panel.part("box", Part::Thumb(axis)).is_some()), [false, true]);
    panel.keys(&"w ".repeat(12));
    assert!(
        panel.part("box", Part::Thumb(X)).is_some()
            && panel.frame("box").scroll.iter().all(|it| *it > 0.0)
    );
}

#[test]
fn a_touch_brings_a_keyboard_that_keeps_clear_of_the_box() {
    let mut panel = Panel::new(&format!(
        "100%x100% inner-alignment=bottom rect\n\t{}",
        FORM.replace('\n', "\n\t")
    ));
    let keyboard = Target::screen(Part::Keyboard);
    panel.tap("box", Part::Whole);
    assert_eq!(panel.find(keyboard), None);
    panel.touch = true;
    panel.tap("box", Part::Whole);
    assert!((panel.middle("box")[Y] as f32) < panel.interface.layout().keyboard.top - 10.0);
    for (page, key) in [
        (Page::Lower, Key::Turn(Page::Upper)),
        (Page::Upper, Key::Char('H')),
        (Page::Lower, Key::Char('i')),
        (Page::Lower, Key::Char('x')),
        (Page::Lower, Key::Backspace),
        (Page::Lower, Key::Turn(Page::Digits)),
        (Page::Digits, Key::Char('7')),
        (Page::Digits, Key::Return),
    ] {
        tap_key(&mut panel, page, key);
    }
    assert_eq!(
        (panel.fired().concat(), panel.find(keyboard)),
        (r#"event go ["Hi7","2"]"#.into(), None)
    );
}

#[test]
fn a_region_scrolls_by_wheel_drag_thumb_and_key() {
    let mut panel = Panel::new(
        "top-left 100x100 scroll-rect 's'\n\t90x300 button 'a'\n\t\tTYPEARG event='a'\n\t90x96 button 'last'",
    );
    let wheel = |dy| Input::Wheel { x: 50, y: 50, dx: 0.0, dy };
    panel.input(wheel(30.0));
    assert_eq!(panel.place("a")[Y], -30);
    panel.drag([50, 80], [0, -50]);
    assert_eq!((panel.place("a")[Y], panel.fired().len()), (-80, 0));
    let thumb = panel.part("s", Part::Thumb(Y)).unwrap();
    panel.drag(thumb, [0, 500]);
    assert_eq!(panel.place("a")[Y], -300);
    panel.input(wheel(f32::NAN));
    panel.input(wheel(-1e30));
    assert_eq!(panel.place("a")[Y], 0);
    panel.keys("down");
    assert_eq!(panel.place("a")[Y], -40);
    panel.keys("shift-tab");
    assert_eq!(panel.place("last")[Y], 4);
}

#[test]
fn scroll_bars_follow_the_inner_scale() {
    let mut panel = Panel::new("100x100 scroll-rect 's'\n\tTYPEARG inner-scale=300%x50");
    assert_eq!(panel.frame("s").range, [200.0, 0.0]);
    assert_eq!([X, Y].map(|axis| panel.part("s", Part::Thumb(axis)).is_some()), [true, false]);
}

#[test]
fn a_tooltip_shows_after_a_rest_or_a_hold_and_then_nothing_wakes() {
    for (touch, action) in [(false, Action::Move), (true, Action::Press)] {
        let mut panel = Panel::new("## Help\n99x99 rect");
        let plain = panel.picture();
        assert_eq!(panel.interface.deadline(), None);
        panel.touch = touch;
        panel.pointer(action, [200, 150]);
        assert!(panel.picture() == plain);
        panel.now = panel.interface.deadline().unwrap();
        assert!(panel.picture() != plain && panel.interface.deadline().is_none());
        panel.pointer(if touch { Action::Release } else { Action::Move }, [1, 1]);
        assert!(panel.picture() == plain);
    }
}

#[test]
fn holding_a_button_to_read_its_tooltip_still_presses_it() {
    let mut panel = Panel::new("## Help\n99x99 button\n\tTYPEARG event='go'");
    panel.touch = true;
    panel.pointer(Action::Press, [200, 150]);
    panel.now += Duration::from_secs(2);
    panel.pointer(Action::Release, [200, 150]);
    assert_eq!(panel.fired(), ["event go []"]);
}

#[test]
fn only_what_changed_is_repainted() {
    let mut panel = Panel::new(&format!(
        "100%x100% window\n\tTYPEARG header='h'\n\t{}",
        FORM.replace('\n', "\n\t")
    ));
    let before = panel.interface.scene(panel.now);
    panel.set("echo.text", "21.5");
    let mut damage = Damage::none(SIZE);
    add_difference(&before, &panel.interface.scene(panel.now), &mut damage);
    let repainted: usize = damage.areas().map(|area| area.width() * area.height()).sum();
    assert!((1..=96 * 64).contains(&repainted), "{repainted}");
}

#[test]
fn a_window_too_large_for_the_screen_is_cut_down_to_it() {
    let [mut oversized, mut fitting] = ["1024x768", "100%x100%"]
        .map(|size| Panel::new(&format!("{size} window 'w'\n\tTYPEARG header='h'")));
    assert_eq!(oversized.place("w"), fitting.place("w"));
}

#[test]
fn setting_an_entry_of_a_new_series_makes_that_series() {
    let [mut stepwise, mut at_once] = [(); 2]
        .map(|()| Panel::new("200x150 graph 'g'\n\tTYPEARG data=\n\t\t- 'S':\n\t\t\t- 'Mon': 1"));
    stepwise.set("g.data.T.Mon", "4");
    at_once.set("g.data", r#"{"S":{"Mon":1},"T":{"Mon":4}}"#);
    assert!(stepwise.picture() == at_once.picture());
}

#[test]
fn escaped_bytes_are_utf8_if_they_can_be_and_a_missing_character_shows() {
    let label = |text: &str| Panel::new(&format!("label 'l'\n\tTYPEARG text=\"{text}\""));
    assert_eq!(label(r"\xc2\xb0 \303\251 \xe9\x41").value("l.text"), "° é éA");
    assert!(label("[設]").picture() != label("[]").picture());
}
