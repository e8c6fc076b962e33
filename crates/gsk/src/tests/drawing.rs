//! Drawing that the corpus does not pin down, against figures worked out from the format's rules.

use ctxd_pixels::Pixel;

use super::*;

#[track_caller]
pub fn assert_near(pixel: Pixel, expected: Pixel) {
    assert!(
        pixel.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2),
        "{pixel:?} for {expected:?}"
    );
}

fn halfway(stops: &str, more: &str) -> Pixel {
    render_valid(&format!(
        "linear-gradient {{ bounds: 0 0 101 1; end: 101 0; stops: {stops}; {more} }}"
    ))
    .pixel(50, 0)
}

#[test]
fn gradients_are_premultiplied_in_their_own_space() {
    assert_near(halfway("0 red, 1 rgba(0,0,255,0)", ""), [128, 0, 0, 128]);
    assert_near(halfway("0 red, 1 rgba(0,0,255,0)", "interpolation: oklab;"), [128, 0, 0, 128]);
    for (space, expected) in
        [("srgb-linear", [188, 0, 188]), ("oklab", [140, 83, 162]), ("oklch", [186, 0, 194])]
    {
        let [r, g, b] = expected;
        assert_near(halfway("0 red, 1 blue", &format!("interpolation: {space};")), [r, g, b, 255]);
    }
}

#[test]
fn hues_go_the_way_that_is_asked_for() {
    for (way, hue) in [("shorter", 0), ("decreasing", 0), ("longer", 180), ("increasing", 180)] {
        let stops = "0 color(oklch 0.7 0.1 40), 1 color(oklch 0.7 0.1 320)";
        let expected =
            render_valid(&format!("color {{ color: color(oklch 0.7 0.1 {hue}); }}")).pixel(0, 0);
        assert_near(
            halfway(stops, &format!("interpolation: oklch; hue-interpolation: {way};")),
            expected,
        );
    }
}

#[test]
fn a_blend_is_isolated_from_what_lies_beneath() {
    let document = "color { color: red; } blend { mode: multiply; bottom: container { } top: color { color: lime; } }";
    assert_eq!(render_valid(document).pixel(5, 5), [0, 255, 0, 255]);
}

#[test]
fn the_sides_of_a_border_leave_no_seam_and_do_not_overlap() {
    let border = |colors: &str| {
        render_valid(&format!(
            "border {{ outline: 0 0 60 40 / 18 0 9 4; widths: 3 11 0 6; colors: {colors}; }}"
        ))
    };
    let (parts, whole) = (border("#f008 #0f08 #00f8 #fff8"), border("#0008"));
    let errors = parts.pixels().iter().zip(whole.pixels()).map(|(a, b)| a[3].abs_diff(b[3]));
    // Only the curved edges, which two scan converters draw, may differ.
    assert!(
        errors
            .zip(whole.pixels())
            .all(|(error, pixel)| error <= if pixel[3] == 0x88 { 8 } else { 24 })
    );
    let opaque = render_valid("border { widths: 25; colors: red lime blue white; }");
    assert!(opaque.pixels().iter().all(|pixel| pixel[3] >= 254));
    assert_eq!([parts.pixel(30, 1), parts.pixel(55, 20)], [[0x88, 0, 0, 0x88], [0, 0x88, 0, 0x88]]);
}

#[test]
fn box_shadows_stay_on_their_side_of_the_outline() {
    let shadow = |kind: &str| {
        let frame = "color { bounds: 0 0 80 80; color: transparent; }";
        let picture = render_valid(&format!(
            "{frame} {kind}-shadow {{ outline: 20 20 40 40; blur: 8; dx: 0; dy: 0; }}"
        ));
        [10, 19, 20, 40].map(|x| picture.pixel(x, 40)[3])
    };
    // Half a pixel from an edge, a blur of sigma 4 has 45%.
    assert_near(shadow("outset"), [2, 115, 0, 0]);
    assert_near(shadow("inset"), [0, 0, 115, 0]);
}

#[test]
fn depth_carries_through_nested_transforms() {
    let nested = "transform { transform: perspective(100); child: container { debug { \
                  child: transform { transform: translateZ(50); child: color { bounds: 0 0 10 10; } } } } }";
    let picture = render_valid(&format!("color {{ color: black; }} {nested}"));
    assert_eq!(
        [picture.pixel(19, 19), picture.pixel(20, 20)],
        [[255, 0, 204, 255], [0, 0, 0, 255]]
    );
}

#[test]
fn a_conic_of_any_weight_passes_through_its_shoulder() {
    for weight in [0.2_f32, 0.707, 3.0, 40.0] {
        let picture =
            render_valid(&format!("fill {{ path: \"M 0 0 O 50 100 100 0 {weight} Z\"; }}"));
        let depth: f32 = (0..100).map(|y| f32::from(picture.pixel(50, y)[3]) / 255.0).sum();
        assert!(
            (depth - 100.0 * weight / (1.0 + weight)).abs() < 0.5,
            "{depth} at weight {weight}"
        );
    }
}

#[test]
fn a_script_is_drawn_as_far_as_it_is_understood() {
    let document = |rest: &str| {
        let script = format!(
            "<< /width 9 /height 9 >> surface context 0 1 0 rgb set-source n 2 2 20 4 rectangle fill+ {rest}"
        );
        format!("cairo {{ script: url(\"data:,{script}\"); }}")
    };
    let whole = render_valid(&document("pop"));
    assert_eq!([1, 2, 21, 22].map(|x| whole.pixel(x, 3)[1]), [0, 255, 255, 0]);
    assert!(render(document("mask paint").as_bytes(), &embedded_fonts()) == whole);
    assert!(messages(&document("mask paint"))[0].contains("only up to `mask`"));
}

#[test]
fn a_cairo_node_away_from_the_origin_is_drawn_within_its_bounds() {
    let green_pixels = |more: &str| {
        let picture = render_valid(&format!(
            "color {{ color: black; }} cairo {{ bounds: 20 30 6 6; {more} }}"
        ));
        [(19, 30), (20, 30), (22, 32), (25, 35), (26, 35)]
            .map(|(x, y)| picture.pixel(x, y)[1] / 255)
    };
    let script = |words: &str| {
        format!(
            "script: url('data:,<< /width 2 /height 2 >> surface context 0 1 0 rgb set-source {words}');"
        )
    };
    let pixels = "pixels: memory { format: G8; width: 1; height: 1; data: 'FF'; }";
    assert_eq!(green_pixels(&script("paint")), [0, 1, 1, 1, 0]);
    assert_eq!(green_pixels(&script("n 22 32 9 9 rectangle fill")), [0, 0, 1, 1, 0]);
    assert_eq!(green_pixels(pixels), [0, 1, 0, 0, 0]);
    let both = script("n 2 2 9 9 rectangle fill+") + pixels;
    assert_eq!(green_pixels(&both), [0, 1, 0, 0, 0]);
    // The script stays sharp where the pixels would be resampled.
    let doubled = render_valid(&format!(
        "transform {{ transform: scale(2); child: cairo {{ bounds: 20 30 6 6; {both} }} }}"
    ));
    assert_eq!([0, 3, 4].map(|at| doubled.pixel(at, at)[1]), [0, 0, 255]);
}

#[test]
fn a_family_without_bold_or_italic_has_them_imitated() {
    let regular = url::inline(embedded_fonts().sans(Default::default()).bytes());
    let bar = |style: &str| {
        let font = format!("'DejaVu Sans {style} 96px' {regular}");
        let picture =
            render_valid(&format!("text {{ font: {font}; glyphs: 'I'; hint-style: none; }}"));
        let ink: f32 =
            (0..picture.size().width as i32).map(|x| f32::from(picture.pixel(x, 30)[3])).sum();
        ((ink / 255.0).round(), picture.size().width, picture.size().height)
    };
    // The bar is 9.5 pixels by 70. Bold adds 1/24 em, and oblique leans by 1 in 5.
    assert_eq!([bar(""), bar("Semi-Bold")], [(9.0, 10, 70); 2]);
    assert_eq!([bar("Bold"), bar("Oblique")], [(13.0, 14, 74), (9.0, 24, 70)]);
    assert_eq!(bar("Bold Italic"), (13.0, 29, 74));
}

#[test]
fn text_without_a_font_is_in_sans_unless_cantarell_is_installed() {
    assert!(render_valid("text { }") == render_valid("text { font: 'Sans 15px'; }"));
}

#[test]
fn hinting_puts_the_top_of_a_letter_on_a_pixel_row() {
    let partly_covered = |style: &str| {
        let text = format!(
            "text {{ font: \"sans 13px\"; glyphs: \"T\"; offset: 0 15; hint-style: {style}; }}"
        );
        let picture =
            render_valid(&format!("color {{ bounds: -2 0 20 20; color: transparent; }} {text}"));
        (0..20).map(|y| picture.pixel(6, y)[3]).find(|&alpha| alpha > 0).unwrap() < 240
    };
    assert_eq!(["none", "slight", "full"].map(partly_covered), [true, false, false]);
}

#[test]
fn what_cannot_be_drawn_as_meant_is_named() {
    for (document, expected) in [
        (
            "text { font: \"Nowhere Sans 12\"; glyphs: 40 9; }",
            "1:1: warning: the font `Nowhere Sans` is missing",
        ),
        ("glshader { }", "1:1: warning: shaders are not run"),
        ("color { }\n colour { }", "2:2: error: unknown node type `colour`"),
        (
            "texture { texture: url(\"file:///a.png\"); }",
            "1:20: error: a document from an input cannot open files",
        ),
        (
            "debug { message: “a”; }",
            "1:18: error: expected a string, found `“a”`; use straight quotes",
        ),
    ] {
        assert!(messages(document)[0].starts_with(expected), "{:?}", messages(document));
    }
    assert_eq!(render(b"glshader { }", &embedded_fonts()).pixel(0, 0), [255, 105, 180, 255]);
}

#[test]
fn the_stray_line_after_a_script_costs_one_warning_and_no_property() {
    let document = "cairo {\n\");\n  bounds: 0 0 7 9;\n}";
    assert_eq!(messages(document).len(), 1);
    assert_eq!(render(document.as_bytes(), &embedded_fonts()).size(), Size::new(7, 9));
}
