use super::*;

const FADE: &str = "@keyframes fade { from { opacity: 0 } to { opacity: 0.8 } }";

/// The last element's opacity in hundredths, and when the next restyle is due, in milliseconds.
fn at(cascade: &mut Cascade, outline: &str, now: u64) -> (u32, Option<u128>) {
    let styled = cascade.restyle(&tree(outline), Duration::from_millis(now));
    let opacity = styled.styles.last().unwrap().opacity;
    (
        (opacity * 100.0).round() as u32,
        styled.next_restyle.map(|next_restyle| next_restyle.as_millis()),
    )
}

fn timeline<const N: usize>(animation: &str, times: [u64; N]) -> [(u32, Option<u128>); N] {
    let mut cascade = cascade_of(&format!("{FADE} a {{ animation: {animation} }}"));
    times.map(|now| at(&mut cascade, "a", now))
}

#[test]
fn an_animation_starts_when_first_seen_and_wakes_nothing_once_over() {
    let found = timeline("fade 1s linear", [5000, 5500, 6000, 9000]);
    assert_eq!(found, [(0, Some(5033)), (40, Some(5533)), (100, None), (100, None)]);
}

#[test]
fn nothing_wakes_unless_an_animation_runs() {
    for (rule, outline) in [
        ("", "a"),
        ("b { animation: fade 1s infinite }", "a"),
        ("a:hover { animation: fade 1s infinite }", "a"),
        ("a { animation: fade 1s infinite paused }", "a"),
        ("a { animation: fade 0s infinite }", "a"),
        ("a { animation: fade 1s 0 }", "a"),
        ("a { animation: empty 1s infinite } @keyframes empty {}", "a"),
        ("a { animation: fade 1s infinite }", "b :hidden\n a"),
        ("@media print { a { animation: fade 1s infinite } }", "a"),
    ] {
        assert_eq!(at(&mut cascade_of(&format!("{FADE} {rule}")), outline, 0).1, None, "{rule}");
    }
}

#[test]
fn delays_and_steps_sleep_until_the_next_change() {
    assert_eq!(timeline("fade 1s 2s", [0, 500]), [(100, Some(2000)), (100, Some(2000))]);
    let blink = timeline("fade 1s steps(2) infinite", [0, 500, 1000, 1600]);
    assert_eq!(blink, [(0, Some(500)), (40, Some(1000)), (0, Some(1500)), (40, Some(2000))]);
}

#[test]
fn direction_fill_and_easing_shape_the_value() {
    for (animation, expected) in [
        ("fade 1s linear 2 alternate forwards", [0, 20, 60, 0]),
        ("fade 1s linear reverse both", [80, 60, 0, 0]),
        ("fade 1s 1s linear backwards", [0, 0, 20, 100]),
        ("fade 1s linear 1.5 forwards", [0, 20, 20, 40]),
        ("fade 1s -0.5s linear", [40, 60, 100, 100]),
        ("fade 0.5s ease", [0, 64, 100, 100]),
        ("fade 1s step-start", [80, 80, 100, 100]),
    ] {
        let found = timeline(animation, [0, 250, 1250, 3000]).map(|(opacity, _)| opacity);
        assert_eq!(found, expected, "{animation}");
    }
}

#[test]
fn a_pause_holds_the_clock_and_losing_the_rule_resets_it() {
    let mut cascade = cascade_of(&format!(
        "{FADE} a {{ animation: fade 1s linear }} :hover {{ animation-play-state: paused }}"
    ));
    let steps = [("a", 0), ("a :hover", 250), ("a", 5000), ("a", 5250), ("b", 5300), ("a", 5400)];
    assert_eq!(
        steps.map(|(outline, now)| at(&mut cascade, outline, now).0),
        [0, 20, 20, 40, 100, 0]
    );
}

#[test]
fn a_missing_end_is_the_elements_own_value_and_children_inherit_the_blend() {
    let mut cascade =
        cascade_of("@keyframes k { 50% { color: blue } } a { color: red; animation: k 4s linear }");
    let colors = [0, 1, 2, 3].map(|second| {
        rgba(cascade.restyle(&tree("a\n b"), Duration::from_secs(second)).styles[1].color)
    });
    assert_eq!(colors, [RED, [128, 0, 128, 255], BLUE, [128, 0, 128, 255]]);
}
