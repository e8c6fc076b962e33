//! Shapes, lists and names in a `path`.

use super::*;

fn stroked(path: &str) -> Bitmap {
    let frame = "color { color: transparent; }";
    render_valid(&format!("{frame} stroke {{ child: color {{ }} dash: 7 3 2 3; path: {path} }}"))
}

/// Dashes show where a contour starts, and which way it runs.
#[test]
fn shapes_are_the_contours_of_gtks_builder() {
    let k = std::f32::consts::FRAC_1_SQRT_2;
    for (shape, data) in [
        ("5 6 30 20;", "M5 6H35V26H5Z".to_owned()),
        ("rect { }", "M0 0H50V50H0Z".to_owned()),
        (
            "circle { }",
            format!("M20 10O20 20 10 20 {k} 0 20 0 10 {k} 0 0 10 0 {k} 20 0 20 10 {k}Z"),
        ),
        (
            "rounded-rect { outline: 5 5 40 30 / 4 8 0 2 / 6 3 0 9; }",
            format!("M9 5H37O45 5 45 8 {k}V35H7O5 35 5 26 {k}V11O5 5 9 5 {k}Z"),
        ),
    ] {
        assert!(
            percent_differing(&stroked(shape), &stroked(&format!("'{data}';"))) == 0.0,
            "{shape}"
        );
    }
}

#[test]
fn one_bad_contour_discards_the_list() {
    for bad in
        ["'X';", "1 2 3;", "circle { radius: -1; }", "star { }", "0 0 9 9 9;", "3e38 0 3e38 1;"]
    {
        let text =
            format!("color {{ color: red; }} fill {{ path: {{ 0 0 9 9; {bad} 9 9 9 9; }} }}");
        assert_eq!(messages(&text).len(), 1, "{bad}");
        assert!(
            render(text.as_bytes(), &embedded_fonts()) == render_valid("color { color: red; }")
        );
    }
}

#[test]
fn a_string_is_a_name_before_it_is_path_data() {
    let size = |path: &str| {
        render_valid(&format!(
            "fill {{ path: 'M0 0H9V9' {{ 0 0 3 3; }} }} fill {{ path: '{path}'; }}"
        ))
        .size()
    };
    assert_eq!([size("M0 0H9V9"), size("M0 0H8V8")], [Size::new(3, 3), Size::new(8, 8)]);
    assert!(messages("fill { path: 'path7'; }")[0].contains("no path before this one"));
    assert!(messages(&"fill { path: 'a' { } }".repeat(2))[0].contains("already named `a`"));
}

#[test]
fn a_named_path_counts_at_each_use() {
    let named = format!("fill {{ path: 'a' {{ 'M0 0{}'; }} }}", "h1".repeat(10_000));
    assert_refused(&format!("{named} fill {{ {} }}", "path: 'a';".repeat(100)), "path segments");
    assert_refused(
        &format!("fill {{ path: {{ {} }} }}", "circle{}".repeat(200_001)),
        "path segments",
    );
}
