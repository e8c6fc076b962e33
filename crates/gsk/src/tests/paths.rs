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

/// Whether GTK 4.22 draws a dot at 30 30, for a path and more properties.
const DOTS: &[(&str, &str, bool)] = &[
    ("M30 30", "", false),
    ("M5 5H50Z M30 30", "", false),
    ("M30 30 M5 5H50", "", false),
    ("M30 30 A5 5 0 0 0 30 30", "", false),
    ("M30 30Z", "", true),
    ("M30 30 L30 30", "", true),
    ("M30 30 h0 Z", "", true),
    ("M30 30 Q30 30 30 30 M5 5H50", "", true),
    ("M30 30", "dash: 5 5;", false),
    ("M30 30 L30 30", "dash: 5 5;", true),
    ("M30 30Z", "dash: 0 5;", true),
    ("M30 30Z", "dash: 5 5; dash-offset: 5;", false),
    ("M30 30Z M5 5H50", "dash: 5 15;", true),
    ("M30 30Z M5 5H50", "dash: 5 15; dash-offset: 7;", false),
    ("M0 30H30", "dash: 0 15;", true),
    ("M0 30H30", "dash: 15;", true),
    ("M0 30H30", "dash: 0 15.1;", false),
    ("M0 30H30", "dash: 5 20; dash-offset: -5;", true),
    ("M6 12L30 30", "dash: 5 25;", true),
    ("M30 30h40v40h-40Z", "dash: 5 20; dash-offset: 15;", true),
];

#[test]
fn what_has_no_length_gets_gtks_caps_and_keeps_them_in_print() {
    for (path, more, has_dot) in DOTS {
        for (cap, newer) in
            [("round", ""), ("square", ""), ("round", "copy { child: container { } }")]
        {
            let document = format!(
                "color {{ bounds: 0 0 80 80; color: transparent; }} {newer} stroke {{ path: '{path}';
                   {more} line-width: 8; line-cap: {cap}; child: color {{ bounds: 0 0 80 80; }} }}"
            );
            let picture = render_valid(&document);
            for [x, y] in [[28, 28], [31, 31]] {
                assert_eq!(picture.pixel(x, y)[3], if *has_dot { 255 } else { 0 }, "{document}");
            }
            assert!(render_valid(&printed(&document)) == picture, "{document}");
        }
    }
}

#[test]
fn a_line_of_no_length_is_printed_only_where_it_has_caps() {
    let data = |node: &str| {
        let text = printed(&format!("{node} path: 'M1 1L1 1 M2 2h0h3v0Z l0 0'; }}"));
        text.split('"').nth(1).unwrap().replace("\\\n", " ")
    };
    for node in ["fill {", "stroke {"] {
        assert_eq!(data(node), " M 1 1 M 2 2 L 5 2 Z");
    }
    assert_eq!(data("stroke { line-cap: round;"), " M 1 1 L 1 1 M 2 2 L 5 2 Z M 2 2 L 2 2");
}
