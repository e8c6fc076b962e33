//! Where text goes.

use super::fonts::glyph_runs;
use super::{CANVAS, assert_same_picture, draw, lower, scene};

#[test]
fn the_font_size_is_ascent_plus_descent() {
    let height = scene("n'DejaVu Sans' kf100 M0 90 x'H'").bounds().height();
    assert!((height - 62.6).abs() < 0.5, "{height}");
}

/// At this size the monospace font has an em of 20 and advances 12.04.
fn mono(commands: &str) -> String {
    format!("n'Courier New' kf23.28125 {commands}")
}

#[test]
fn the_pen_alignment_baselines_and_wrapping() {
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
fn wrapped_rows_share_their_alignment_and_stay_within_the_margins() {
    for (wrapped, rows) in [
        ("kt center kL10 kR190 M100 20", "aaaa bbbb cccc\\ndd"),
        ("kt center kL10 kR190 M70 20", "aaaa bbbb\\ncccc dd"),
        ("kt right kL10 kR190 M190 20", "aaaa bbbb cccc\\ndd"),
        ("kt end kL10 kR190 M100 20", "aaaa\\nbbbb\\ncccc dd"),
        // The pen is outside the margins.
        ("kt center kL110 kR230 M100 20", "aaaa bbbb\\ncccc dd"),
    ] {
        assert_same_picture(
            &mono(&format!("{wrapped} x'aaaa bbbb cccc dd'")),
            &mono(&format!("{wrapped} kL0 kR0 x'{rows}'")),
        );
    }
}

#[test]
fn a_centred_message_wraps_around_one_centre() {
    let message = scene(
        "translate 240 160 fontSize 22 textAlign center wrapLeft -100 wrapRight 100 moveTo 0 -50 \
         text 'A centred message that has to wrap on a round screen'",
    );
    let rows = glyph_runs(&message);
    assert_eq!(rows.len(), 3);
    for ink in rows.iter().map(|row| row.ink().unwrap()) {
        assert!((ink.left().midpoint(ink.right()) - 240.0).abs() < 1.0, "{ink:?}");
        assert!(ink.width() < 200.0, "{ink:?}");
    }
}

#[test]
fn chinese_and_japanese_wrap_between_characters_but_not_before_punctuation() {
    // Each character is a box of one column, and four columns fit.
    let picture = |commands: String| lower(mono(&commands).as_bytes(), CANVAS).0.hash();
    for rows in ["客厅温度\\n很好", "客厅温\\n度。很好", "温度\\n21°C\\nです", "well-known"]
    {
        let text = rows.replace("\\n", "");
        assert_eq!(
            picture(format!("kL0 kR55 M0 20 x'{text}'")),
            picture(format!("M0 20 x'{rows}'")),
            "{rows}"
        );
    }
}

#[test]
fn tabs_and_other_white_space_are_laid_out() {
    for (first, second) in [
        ("x'a\\tb\\nabc\\td'", "x'a       b\\nabc     d'"),
        ("kR130 x'a\\tb cd'", "x'a       b\\ncd'"),
        ("kR90 x'a\\tb'", "x'a\\nb'"),
        ("x'a\u{2028}b\u{A0}c\u{AD}\u{FEFF}d'", "x'a\\nb cd'"),
    ] {
        assert_same_picture(&mono(&format!("M0 40 {first}")), &mono(&format!("M0 40 {second}")));
    }
}

#[test]
fn text_that_cannot_look_as_meant_gets_a_warning_that_names_the_cause() {
    for (stream, cause) in [
        ("M0 50 x'a\\rb'", "U+000D is not drawn"),
        ("kL10 M10 50 x'a b'", "`wrapRight` is left of `wrapLeft`"),
    ] {
        let (_, diagnostics) = lower(stream.as_bytes(), CANVAS);
        assert!(
            matches!(&diagnostics[..], [only] if !only.is_error() && only.message.contains(cause)),
            "{stream}: {diagnostics:?}"
        );
    }
    assert_same_picture("M0 50 x'a\\r'", "M0 50 x'a'");
}

#[test]
fn text_takes_every_source_and_style() {
    let stem =
        |commands: &str| draw(format!("n'DejaVu Sans' kf150 M10 95 {commands}")).pixel(29, 50);
    assert_eq!(stem("rgb1 0 0 ka.5 x'I'"), [128, 0, 0, 128]);
    assert_eq!(stem("rgb1 0 0 ka.5 x'I\\nI'"), [128, 0, 0, 128]);
    assert_eq!(stem("f0 0 1 0 p1 0 1 0 1 J.01 x'I'"), [0, 255, 0, 255]);
    assert_eq!((stem("u'I'"), stem("kw20 u'I'")), ([0; 4], [255; 4]));
    assert!(scene("n'Mono Bold' M0 9 x'a'").hash() != scene("n'Mono' M0 9 x'a'").hash());
}

#[test]
fn latin_1_is_read_with_a_warning() {
    let (picture, diagnostics) = lower(b"M0 50 x'21 \xb0C \x80'", CANVAS);
    assert_eq!(picture.hash(), scene("M0 50 x'21 °C €'").hash());
    assert!(
        matches!(&diagnostics[..], [only] if !only.is_error() && only.message.contains("Latin-1"))
    );
}
