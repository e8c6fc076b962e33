//! Which font text gets, and how wide it is.

use ctxd_pixels::Bitmap;
use ctxd_raster::render;
use ctxd_scene::{Node, NodeKind, Point, Shape, Update};
use ctxd_testkit::fonts::with_tables;
use ctxd_text::{FontStyle, Fonts, GlyphRun};

use super::{CANVAS, lower, scene};
use crate::state::State;
use crate::typesetter::Typesetter;
use crate::{Era, Interpreter, Options};

fn width(era: Era, font: &str, size: f32, text: &str) -> f32 {
    let mut typesetter = Typesetter::new(Fonts::isolated(Vec::new()), era);
    let mut style = State::new(era).text;
    style.font = typesetter.font(font.as_bytes()).0;
    style.size = size;
    let mut pen = Point::zero();
    typesetter.lay_out(text, &style, false, &mut pen);
    pen.x
}

/// The figures are upstream's, at a font size of 100.
#[test]
fn the_default_sans_has_the_advances_of_its_era() {
    for (era, expected) in [
        (Era::V2020, [27.3, 54.7, 64.6, 54.4]),
        (Era::V2021, [27.3, 54.7, 64.6, 54.4]),
        (Era::V2022, [24.9, 49.8, 64.6, 49.8]),
        (Era::V2024, [21.2, 48.0, 60.9, 47.1]),
        (Era::V2026, [24.9, 56.7, 72.7, 56.1]),
    ] {
        for (text, expected) in [" ", "0", "H", "n"].into_iter().zip(expected) {
            let ratio = width(era, "Regular", 100.0, text) / expected;
            assert!((ratio - 1.0).abs() < 0.005, "{era:?} `{text}`: {ratio}");
        }
    }
    let hello = |era| width(era, "Regular", 100.0, "Hello, world").round();
    assert_eq!([Era::V2024, Era::V2026].map(hello), [447.0, 528.0]);
}

#[test]
fn the_monospace_is_within_three_percent_of_each_eras() {
    for (era, expected) in
        [(Era::V2020, 51.7), (Era::V2022, 53.0), (Era::V2024, 53.0), (Era::V2026, 60.0)]
    {
        let ratio = width(era, "Mono", 100.0, "0") / expected;
        assert!((ratio - 1.0).abs() < 0.03, "{era:?}: {ratio}");
    }
}

#[test]
fn only_the_eras_that_kern_are_kerned() {
    let is_kerned = |era| {
        let width = |text| width(era, "Regular", 100.0, text);
        width("AV") < width("A") + width("V") - 1.0
    };
    assert_eq!([Era::V2022, Era::V2024, Era::V2026].map(is_kerned), [false, false, true]);
}

#[test]
fn a_label_is_as_wide_as_upstream_and_dejavu_keeps_its_width() {
    // The line's width is taken to the middle of the bar that follows it.
    let label = |font| {
        let width = |text| width(Era::V2024, font, 32.0, text);
        width("Living room temperature") + width("|") / 2.0
    };
    for (font, expected) in [("", 302.0), ("Roboto Regular", 302.0), ("DejaVu Sans", 346.0)] {
        assert!((label(font) - expected).abs() < 2.0, "{font}: {}", label(font));
    }
}

pub fn glyph_runs(node: &Node) -> Vec<GlyphRun> {
    match node.kind() {
        NodeKind::Draw { shape: Shape::Glyphs(run), .. } => vec![run.clone()],
        kind => kind.children().flat_map(glyph_runs).collect(),
    }
}

#[test]
fn a_name_is_read_as_meant_or_gets_one_warning() {
    for (name, expected, warning) in [
        ("Regular", "Roboto 400", ""),
        ("sans-serif", "Roboto 400", ""),
        ("Sans Bold Italic", "Roboto 700 italic", ""),
        ("Arimo-Bold", "Arimo 700", ""),
        ("Roboto SemiBold", "Roboto 700", ""),
        ("Helvetica", "Roboto 400", ""),
        ("Courier New Bold", "DejaVu Sans Mono 700", ""),
        ("italic bold 'DejaVu Sans'", "DejaVu Sans 700 italic", ""),
        ("Nowhere, monospace", "DejaVu Sans Mono 400", ""),
        (
            "700 16px/1.2 Nowhere, sans-serif",
            "Roboto 700",
            "`16px/1.2` in a font's name is ignored",
        ),
        ("DejaVu Sans 12", "DejaVu Sans 400", "use `fontSize`"),
        ("Nowhere Bold", "Roboto 700", "`Nowhere Bold` is not installed"),
        ("serif", "Roboto 400", "--font-dir"),
        ("fonts/arial.ttf", "Roboto 400", "not a file"),
    ] {
        let stream = format!("n\"{name}\" n\"{name}\" M0 50 x'a'");
        let (scene, diagnostics) = lower(stream.as_bytes(), CANVAS);
        let font = &glyph_runs(&scene)[0].font;
        let italic = if font.style().italic || font.slant() > 0.0 { " italic" } else { "" };
        let found = format!("{} {}{italic}", font.family().unwrap(), font.style().weight);
        assert_eq!(found, expected, "{name}");
        assert_eq!(diagnostics.len(), usize::from(!warning.is_empty()), "{name}");
        assert!(diagnostics.iter().all(|it| it.message.contains(warning)), "{diagnostics:?}");
    }
}

#[test]
fn missing_characters_are_boxes_with_one_warning() {
    let (boxes, diagnostics) =
        lower("M10 50 x'客厅 21°C'\nM10 90 x'温度' w28201".as_bytes(), CANVAS);
    let [warning] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    assert!(
        warning.to_string().starts_with("1:8: warning: no font has `客` (U+5BA2)"),
        "{warning}"
    );
    assert!(warning.message.contains("--font-dir"));
    assert!(boxes.bounds().left < 14.0);
    assert!(boxes.bounds().right > scene("M10 50 x' 21°C'").bounds().right + 20.0);
    assert!(lower(b"M10 50 w28201", CANVAS).1[0].message.contains("U+6E29"));
}

/// DejaVu Sans, with these characters as red blocks.
fn color_font(characters: &str) -> Vec<u8> {
    let plain = Fonts::isolated(Vec::new()).sans(FontStyle::default());
    let id = |character| plain.glyph_for(character).unwrap() as u16;
    let mut ids: Vec<u16> = characters.chars().map(id).collect();
    ids.sort_unstable();
    let count = ids.len() as u16;
    let mut colr = vec![0, count, 0, 14, 0, 14 + 6 * count, 1];
    colr.extend(ids.iter().flat_map(|&id| [id, 0, 1]).chain([id('█'), 0]));
    let cpal = [0, 1, 1, 1, 0, 14, 0, 0x0000, 0xFFFF];
    let [colr, cpal] = [&colr[..], &cpal]
        .map(|words| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes())));
    with_tables(&plain, &[(*b"COLR", &colr), (*b"CPAL", &cpal)])
}

fn draw_with(fonts: &Fonts, commands: &str) -> Bitmap {
    let options = Options { canvas: CANVAS, cell: CANVAS, dialect: None };
    let mut interpreter = Interpreter::new(options, fonts.clone());
    interpreter.feed(format!(": kf60 M10 70 {commands} X\n").as_bytes());
    assert_eq!(interpreter.take_diagnostics().count(), 0);
    let Some(Update::Replace(scene)) = interpreter.take_update().unwrap() else {
        panic!("`{commands}` shows nothing")
    };
    render(&scene, CANVAS).unwrap()
}

#[test]
fn an_emoji_has_its_colour_form_if_a_font_has_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("emoji.ttf"), color_font("😀❤1")).unwrap();
    let with_color = Fonts::isolated(vec![folder.path().to_owned()]);
    let is_red = |fonts: &Fonts, commands: &str| {
        let picture = draw_with(fonts, commands);
        assert!(picture.pixels().iter().any(|pixel| pixel[3] > 0), "`{commands}` draws nothing");
        picture.pixels().iter().any(|&[red, green, ..]| red > 100 && green == 0)
    };
    for commands in [
        "x'😀'",
        "w128512",
        "n'DejaVu Sans' x'a😀'",
        "x'❤\u{FE0F}'",
        "ka.5 x'😀'",
        "shadowColor 0 0 1 1 shadowOffsetX 3 x'😀'",
    ] {
        assert!(is_red(&with_color, commands), "{commands}");
        assert!(!is_red(&Fonts::isolated(Vec::new()), commands), "{commands}");
    }
    for commands in ["x'❤'", "x'1'", "x'😀\u{FE0E}'", "u'😀'"] {
        assert!(!is_red(&with_color, commands), "{commands}");
    }
}
