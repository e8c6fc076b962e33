//! Style sheets on elements, the theme, and graphs.

use super::*;
use crate::THEME;

const RED: [u8; 3] = [255, 0, 0];
const LIME: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const MIDDLE: [i32; 2] = [200, 150];

fn count(picture: &Bitmap, color: [u8; 3]) -> usize {
    picture.pixels().iter().filter(|pixel| pixel[..3] == color).count()
}

#[test]
fn line_clamp_ends_the_last_row_with_an_ellipsis() {
    let picture = |text: &str, clamp: &str| {
        let body = format!("top-left 70xDYNAMIC label\n\tTYPEARG text=\"{text}\"");
        Harness::styled(&body, &format!("label {{ text-align: left; line-clamp: {clamp} }}"))
            .picture()
    };
    let three_rows = "wwww wwww wwww";
    assert!(picture("a\\nb\\nc", "2") == picture("a\\nb…", "none"));
    assert!(picture("wwwww wwwww", "1") == picture("wwww…", "none"));
    assert!(picture(three_rows, "3") == picture(three_rows, "none"));
    assert!(picture(three_rows, "2") != picture(three_rows, "none"));
}

#[test]
fn the_theme_has_no_warning() {
    assert_eq!(default_cascade().set_sheet(Origin::Theme, Sheet::parse(THEME).unwrap()), []);
}

#[test]
fn theme_text_has_the_contrast_that_wcag_asks_in_both_forms() {
    let luminance = |rgb: [u8; 3]| {
        let [r, g, b] = rgb.map(|part| ((f32::from(part) / 255.0 + 0.055) / 1.055).powf(2.4));
        0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05
    };
    let pairs = ["text", "muted", "danger"]
        .into_iter()
        .flat_map(|ink| ["page", "surface", "raised"].map(|it| (ink, it)));
    for (ink, ground) in pairs.chain([("on-accent", "accent")]) {
        let sheet =
            format!("screen {{ background: var(--{ground}) }} rect {{ background: var(--{ink}) }}");
        let mut harness = Harness::styled("9x9 rect", &sheet);
        for scheme in ["dark", "light"] {
            harness.interface.cascade_mut().bind("color-scheme", scheme).unwrap();
            let [ink_light, ground_light] = [MIDDLE, [0, 0]].map(|at| luminance(harness.rgb(at)));
            let ratio = ink_light.max(ground_light) / ink_light.min(ground_light);
            assert!(ratio >= 4.5, "{ink} on {ground}, {scheme}: {ratio}");
        }
    }
}

#[test]
fn states_restyle_an_element() {
    let mut harness = Harness::styled(
        "99x99 button 'b'",
        "button { background: black; &:focus { background: white } &:hover { background: red }
         &:active { background: lime } &:disabled { background: blue; opacity: 1 } }",
    );
    for (action, expected) in [(Action::Move, RED), (Action::Press, LIME), (Action::Release, RED)] {
        harness.pointer(action, MIDDLE);
        assert_eq!(harness.rgb(MIDDLE), expected);
    }
    harness.input(Input::Leave);
    assert_eq!(harness.rgb(MIDDLE), [255; 3]);
    harness.set("b.appearance", "locked");
    assert_eq!(harness.rgb(MIDDLE), BLUE);
}

#[test]
fn only_colour_and_font_pass_down_unless_the_style_is_inherited() {
    let body = "99x99 'x' rect\n\t40x40 label 'a'\n\t\tTYPEARG text='█'";
    let mut harness = Harness::styled(body, ".x { color: red; border: 2px solid blue }");
    let before = harness.picture();
    assert!(count(&before, RED) > 0);
    harness.set("a.style", "INHERIT");
    assert_eq!(count(&harness.picture(), BLUE) - count(&before, BLUE), 40 * 40 - 36 * 36);
}

#[test]
fn a_binding_restyles_and_an_animation_wakes_only_while_it_runs() {
    let mut harness = Harness::styled(
        "99x99 rect 'a'",
        "rect { background: var(--tint, red) } .fade { animation: fade 1s linear forwards }
         @keyframes fade { to { background-color: blue } }",
    );
    harness.interface.cascade_mut().bind("tint", "lime").unwrap();
    assert_eq!((harness.rgb(MIDDLE), harness.interface.deadline()), (LIME, None));
    harness.now = Duration::from_secs(10);
    harness.set("a.style", "fade");
    assert_eq!(harness.rgb(MIDDLE), LIME);
    harness.now += Duration::from_millis(500);
    assert!(![LIME, BLUE].contains(&harness.rgb(MIDDLE)) && harness.interface.deadline().is_some());
    harness.now += Duration::from_millis(501);
    assert_eq!((harness.rgb(MIDDLE), harness.interface.deadline()), (BLUE, None));
}

#[test]
fn bars_start_at_zero_and_a_graph_has_axes_and_a_legend() {
    let mut harness = Harness::styled(
        "100%x100% graph 'g'",
        "series { color: red } series[name=two] { color: lime } graph::axis { color: blue } graph::legend { color: white }",
    );
    harness.set("g.data", r#"{"one": {"a": 100}, "two": {"a": 50}}"#);
    let picture = harness.picture();
    let ratio = count(&picture, RED) as f32 / count(&picture, LIME) as f32;
    assert!((1.95..2.05).contains(&ratio), "{ratio}");
    assert!(count(&picture, BLUE) > 500);
    let top = picture.crop(Size::new(200, 18).area());
    assert!(
        count(&top, RED) > 20
            && count(&top, LIME) > 20
            && top.pixels().iter().any(|it| it[..3].iter().all(|c| *c > 200))
    );
}

#[test]
fn every_form_of_graph_draws_awkward_data() {
    for form in ["default", "bar-chart", "line-chart", "area-chart", "scatter-chart"] {
        let mut harness =
            Harness::styled(&format!("150x100 '{form}' graph 'g'"), "series { color: red }");
        for data in ["[5]", "[-3, 2]", "[1e15, -1e15]", "[1e-9, 3e-9]", "[[1, 1], [1, 4]]"] {
            harness.set("g.data", data);
            assert!(count(&harness.picture(), RED) > 0, "{form} {data}");
        }
    }
}
