//! Where text goes.

use super::{CANVAS, assert_same_picture, draw, lower, scene};

#[test]
fn the_font_size_is_ascent_plus_descent() {
    let height = scene("kf100 M0 90 x'H'").bounds().height();
    assert!((height - 62.6).abs() < 0.5, "{height}");
}

#[test]
fn the_pen_alignment_baselines_and_wrapping() {
    // At this size the monospace font has an em of 20 and advances 12.04.
    let mono = |commands: &str| format!("n'Courier New' kf23.28125 {commands}");
    for (first, second) in [
        ("M9 40 x'a' 'b' -12.041 'c'", "M9 40 x'ab c'"),
        ("M9 40 x'a\\r\\nb'", "M9 40 x'a' m-12.041 23.281 x'b'"),
        ("M60 40 kt center x'ab\\nabcd'", "M47.959 40 x'ab' M35.918 63.281 x'abcd'"),
        ("M60 40 kt right kb top x'ab'", "M35.918 56.297 x'ab'"),
        ("kL9 kR90 kH2 M21.041 20 x'ab cd ef'", "M9 20 x' ab cd\\n\\nef'"),
        ("M9 40 w97 w111", "M9 40 x'a' M9 40 x'o'"),
    ] {
        assert_same_picture(&mono(first), &mono(second));
    }
}

#[test]
fn text_takes_every_source_and_style() {
    let stem = |commands: &str| draw(format!("kf150 M10 95 {commands}")).pixel(29, 50);
    assert_eq!(stem("rgb1 0 0 ka.5 x'I'"), [128, 0, 0, 128]);
    assert_eq!(stem("rgb1 0 0 ka.5 x'I\\nI'"), [128, 0, 0, 128]);
    assert_eq!(stem("f0 0 1 0 p1 0 1 0 1 J.01 x'I'"), [0, 255, 0, 255]);
    assert_eq!((stem("u'I'"), stem("kw20 u'I'")), ([0; 4], [255; 4]));
    assert!(scene("n'Mono Bold' x'a'").hash() != scene("n'Mono' x'a'").hash());
}

#[test]
fn latin_1_is_read_with_a_warning() {
    let (picture, diagnostics) = lower(b"M0 50 x'21 \xb0C \x80'", CANVAS);
    assert_eq!(picture.hash(), scene("M0 50 x'21 °C €'").hash());
    assert!(
        matches!(&diagnostics[..], [only] if !only.is_error() && only.message.contains("Latin-1"))
    );
}
