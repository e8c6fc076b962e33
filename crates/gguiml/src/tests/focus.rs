//! Moving the focus with the arrow keys.

use super::Harness;
use crate::view::Y;

/// The name of the focused element after each key.
fn walk(harness: &mut Harness, keys: &str) -> String {
    let step = |key| {
        harness.keys(key);
        let elements = &harness.interface.model.document.elements;
        let name = harness.interface.state.focus.and_then(|id| elements[id].name.clone());
        name.map_or("-".into(), |name| name.to_string())
    };
    keys.split(' ').map(step).collect::<Vec<_>>().join(" ")
}

const GRID: &str = "table\n\tTYPEARG rows-columns=3x2
\tbutton 'a'\n\tbutton 'b'\n\tswitch 'c'\n\tbutton 'locked' locked\n\tcheckbox 'e'\n\tbutton 'f'";

#[test]
fn arrows_go_to_the_nearest_control_in_their_direction() {
    assert_eq!(
        walk(&mut Harness::new(GRID), "down right down down right up up left"),
        "a b c e f c a f"
    );
}

#[test]
fn left_and_right_alone_reach_every_control() {
    assert_eq!(walk(&mut Harness::new(GRID), "right right right right right right"), "a b c e f a");
}

#[test]
fn up_down_and_enter_alone_reach_and_work_every_control() {
    for key in ["down", "up"] {
        let reached = walk(&mut Harness::new(GRID), &[key; 9].join(" "));
        assert!("abcef".chars().all(|name| reached.contains(name)), "{reached}");
    }
    let mut harness = Harness::new("pages 'p'\n\tbutton 'a'\n\tslider 's'");
    assert_eq!(
        walk(&mut harness, "down return down return return up up return"),
        "p p p s s s s p"
    );
    assert_eq!(harness.value("s.value"), "2");
}

#[test]
fn a_slider_and_a_text_box_keep_the_arrows_that_they_use() {
    let mut harness = Harness::new("slider 's'\ntextbox 't'\nbutton 'b'");
    assert_eq!(walk(&mut harness, "down right down left down up up"), "s s t t b t s");
}

#[test]
fn a_list_is_walked_to_its_end_before_the_focus_leaves_it() {
    let mut harness = Harness::new(
        "100x100 scroll-rect 'list'\n\t90x60 button 'a'\n\t90x60 button 'b'\n\t90x120 rect\n\t90x60 button 'c'\nbutton 'after'",
    );
    assert_eq!(walk(&mut harness, "down down down down down down"), "a b b b c after");
    assert!(harness.place("c")[Y] < harness.place("after")[Y]);
}

#[test]
fn text_without_controls_still_scrolls_first() {
    let mut harness = Harness::new("100x100 scroll-rect 'text'\n\t90x180 rect\nbutton 'ok'");
    assert_eq!(walk(&mut harness, "down down down"), "- - ok");
    assert_eq!(harness.layout_box("text").scroll[Y], 80.0);
}

#[test]
fn the_focus_goes_from_the_tabs_into_their_page_and_back() {
    let mut harness = Harness::new("pages 'p'\n\tbutton 'a'\n\tbutton 'b'");
    assert_eq!(walk(&mut harness, "down down up right down"), "p a p p b");
}
