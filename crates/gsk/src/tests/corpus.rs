//! GTK's own test cases, and captures of real applications.

use std::fs;
use std::path::{Path, PathBuf};

use ctxd_pixels::decode::{MAX_PIXELS, decode};
use ctxd_pixels::{Bitmap, Damage, Size};
use ctxd_scene::{Hasher, Image, add_difference};
use ctxd_testkit::corpus;
use ctxd_text::Fonts;

use super::{percent_differing, render};
use crate::report::{Class, Report, positions};
use crate::value::url;
use crate::{Compiled, compile, format, parse, print, tokens};

/// The cases of `compare/` that are not close to GTK's picture, and why.
const NOT_CLOSE: &[(&str, &str)] = &[
    ("big-glyph", OTHER_CANTARELL),
    ("empty-text", OTHER_CANTARELL),
    ("huge-glyph", OTHER_CANTARELL),
    ("o-no", "Noto Sans Mono is not in the corpus"),
    (
        "scaled-cairo",
        "since GTK 4.19, `paint` fills the whole node, and not only the script's surface",
    ),
    ("text-missing-glyph", "the box's digits are in another font than Pango chose"),
    (
        "unaligned-offscreen",
        "the picture has hinted text between pixel rows, as only the cairo renderer draws it",
    ),
    ("upside-down-label-nocairo", OTHER_CANTARELL),
];
const OTHER_CANTARELL: &str =
    "the picture has other glyph sizes than the corpus's Cantarell; GTK fails it too";

/// The cases of `parse/` that do not print as the reference does, and why.
const PRINTED_OTHERWISE: &[(&str, &str)] = &[
    UNCLAMPED,
    (
        "rounded-rect",
        "GTK drops the vertical radius of four equal corners, which changes the picture",
    ),
    ("widgetfactory", "the reference is out of date: it has font sizes in points"),
];

const UNCLAMPED: (&str, &str) = ("color4", "GTK no longer clamps the components of `color()`");

/// Likewise for `newer/compare`.
const NEWER_NOT_CLOSE: &[(&str, &str)] = &[
    (
        "inter-hinting",
        "with `hint-metrics: on`, ctxd rounds the advances of a glyph string, and GTK does not",
    ),
    ("inter-optical-scaling", "the edges of large round glyphs are off by up to 25 levels"),
    (
        "repeat-pad-noninteger-child-bounds",
        "the picture has an empty margin, out to clips that only touch their children",
    ),
];

/// Likewise for `newer/parse`.
const NEWER_PRINTED_OTHERWISE: &[(&str, &str)] =
    &[("color-matrix", NOTHING_NEW), ("fill5", NOTHING_NEW), ("no-unnecessary-names", NOTHING_NEW)];
const NOTHING_NEW: &str = "it needs nothing new, and so prints as in GTK 4.18";

struct Case {
    name: String,
    path: PathBuf,
    text: String,
    fonts: Fonts,
}

/// The documents of a folder; none without the corpus.
fn cases(folder: &str) -> Vec<Case> {
    let Some(root) = corpus("gsk") else { return Vec::new() };
    let fonts = Fonts::isolated(vec![root.join("fonts")]);
    let mut paths: Vec<_> =
        fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let case = |path: PathBuf| {
        let name = path
            .file_name()?
            .to_str()?
            .strip_suffix(".node")
            .filter(|name| !name.ends_with(".ref"))?;
        Some(Case {
            name: name.to_owned(),
            text: fs::read_to_string(&path).unwrap(),
            fonts: fonts.clone(),
            path,
        })
    };
    let cases: Vec<_> = paths.into_iter().filter_map(case).collect();
    assert!(!cases.is_empty());
    cases
}

/// The percentage of pixels that differ from GTK's picture by the corpus's rule. With `CTXD_PICTURES`
/// set to a folder, ctxd's picture is saved there.
fn difference(case: &Case) -> f32 {
    let drawn = render(case.text.as_bytes(), &case.fonts);
    if let (Some(folder), Ok(file)) = (std::env::var_os("CTXD_PICTURES"), drawn.encode_png()) {
        fs::write(Path::new(&folder).join(format!("{}.png", case.name)), file).unwrap();
    }
    let expected: Bitmap =
        decode(&fs::read(case.path.with_extension("png")).unwrap(), MAX_PIXELS).unwrap();
    let percent = percent_differing(&drawn, &expected);
    if percent > 0.0 {
        println!("{}: {percent:.2}% of {} for {}", case.name, drawn.size(), expected.size());
    }
    percent
}

#[track_caller]
fn assert_only_listed_fail(
    cases: &[Case],
    listed: &[(&str, &str)],
    passes: impl Fn(&Case) -> bool,
) {
    let failing: Vec<&str> =
        cases.iter().filter(|case| !passes(case)).map(|case| &*case.name).collect();
    let listed: Vec<&str> =
        listed.iter().map(|(name, _)| *name).filter(|_| !cases.is_empty()).collect();
    assert_eq!(failing, listed);
}

#[test]
fn drawing_cases_are_close_to_gtks_pictures() {
    assert_only_listed_fail(&cases("compare"), NOT_CLOSE, |case| difference(case) <= 0.5);
}

#[test]
fn newer_drawing_cases_are_close_to_gtks_pictures() {
    assert_only_listed_fail(&cases("newer/compare"), NEWER_NOT_CLOSE, |case| {
        difference(case) <= 0.5
    });
}

#[test]
fn newer_applications_differ_from_gtks_pictures_in_few_pixels() {
    let mostly_text = ["css-shadows", "list-store", "textview"].map(|name| {
        (name, "it is mostly text, which GTK's cairo renderer puts between pixel rows")
    });
    let windows = cases("newer/apps");
    assert_only_listed_fail(&windows, &[], |case| difference(case) <= 21.0);
    assert_only_listed_fail(&windows, &mostly_text, |case| difference(case) <= 5.0);
}

#[test]
fn newer_documents_have_no_errors() {
    let all: Vec<Case> =
        ["newer/apps", "newer/compare", "newer/parse"].into_iter().flat_map(cases).collect();
    assert_only_listed_fail(&all, &[], |case| {
        let diagnostics = compile(case.text.as_bytes(), &case.fonts, None).unwrap().diagnostics;
        diagnostics.iter().for_each(|diagnostic| println!("{}:{diagnostic}", case.name));
        !diagnostics.iter().any(|diagnostic| diagnostic.is_error())
    });
}

#[test]
fn applications_differ_from_gtks_pictures_in_few_pixels() {
    let css_effects =
        ("css-effects", "the picture has a dashed border where GTK 4.18 wrongly reads it back");
    assert_only_listed_fail(&cases("apps"), &[css_effects], |case| difference(case) <= 5.0);
}

/// With each image replaced by a hash of its pixels.
fn without_encodings(text: &str) -> String {
    let mut plain = String::new();
    let mut copied = 0;
    for (token, span) in tokens::all_tokens(text) {
        if let cssparser::Token::QuotedString(string) = token
            && let Ok(file) = url::load(&string, None)
            && let Ok(bitmap) = decode(&file, MAX_PIXELS)
        {
            plain += &format!(
                "{}{}",
                &text[copied..span.start],
                Hasher::new().content(&Image::new(bitmap)).finish()
            );
            copied = span.end;
        }
    }
    plain + &text[copied..]
}

fn no_files(_: &Path) -> std::io::Result<Vec<u8>> {
    Err(std::io::ErrorKind::NotFound.into())
}

fn prints_as_gtk_does(case: &Case) -> bool {
    let reference =
        fs::read_to_string(case.path.with_extension("ref.node")).unwrap_or(case.text.clone());
    let printed =
        print::print(&parse::parse(&case.text, &case.fonts, Some(&no_files)).unwrap().0).unwrap();
    let [printed, reference] = [printed, reference].map(|text| without_encodings(&text));
    for (ours, theirs) in printed.lines().zip(reference.lines()).filter(|(a, b)| a != b).take(3) {
        println!("{}: `{ours}` for `{theirs}`", case.name);
    }
    printed == reference
}

#[test]
fn documents_print_as_gtk_prints_them() {
    assert_only_listed_fail(&cases("parse"), PRINTED_OTHERWISE, prints_as_gtk_does);
}

#[test]
fn newer_documents_print_as_gtk_prints_them() {
    assert_only_listed_fail(&cases("newer/parse"), NEWER_PRINTED_OTHERWISE, prints_as_gtk_does);
    let adwaita =
        ("adwaita", "a radius was rounded up to over half its side, and is shrunk on reading");
    assert_only_listed_fail(&cases("newer/apps"), &[adwaita], prints_as_gtk_does);
}

/// As a line of an `.errors` file. GTK has nothing like a notice.
fn as_gtk_error_line(text: &str, Report { class, span, .. }: &Report) -> Option<String> {
    let code = match class {
        Class::Syntax | Class::StrayQuote => "GTK_CSS_PARSER_ERROR_SYNTAX",
        Class::UnknownValue | Class::Clamped => "GTK_CSS_PARSER_ERROR_UNKNOWN_VALUE",
        Class::RepeatedName => "GTK_CSS_PARSER_ERROR_FAILED",
        Class::SyntaxWarning => "GTK_CSS_PARSER_WARNING_SYNTAX",
        Class::UnsupportedUrl => "g-io-error-quark 15",
        Class::UnreadableFile => "g-io-error-quark 1",
        Class::Notice => return None,
    };
    let until = match positions(text, &[span.start, span.end])[..] {
        [start, end] if start.line != end.line => format!("{start}-{end}"),
        [start, end] if start != end => format!("{start}-{}", end.column),
        ref same => same[0].to_string(),
    };
    Some(format!("<data>:{until}: error: {code}\n"))
}

#[test]
fn diagnostics_have_gtks_classes_and_spans() {
    assert_only_listed_fail(&cases("parse"), &[UNCLAMPED], |case| {
        let expected = fs::read_to_string(case.path.with_extension("errors")).unwrap_or_default();
        let (_, reports) = parse::parse(&case.text, &case.fonts, Some(&no_files)).unwrap();
        let reported: String =
            reports.all.iter().filter_map(|report| as_gtk_error_line(&case.text, report)).collect();
        if reported != expected {
            println!("{}:\n{reported}for\n{expected}", case.name);
        }
        reported == expected
    });
}

#[test]
fn printing_then_parsing_gives_the_same_picture() {
    let all: Vec<Case> = ["apps", "compare", "parse", "newer/apps", "newer/compare", "newer/parse"]
        .into_iter()
        .flat_map(cases)
        .collect();
    let tiny =
        ("text-tiny-3d-scale-nocairo", "its scale needs more than the six digits that GTK prints");
    assert_only_listed_fail(&all, &[tiny], |case| {
        let (printed, _) = format(case.text.as_bytes(), &case.fonts, None).unwrap();
        let documents = [case.text.as_bytes(), printed.as_bytes()];
        let [first, second] = documents.map(|text| compile(text, &case.fonts, None).unwrap());
        let is_same_scene =
            (first.scene.hash(), first.bounds) == (second.scene.hash(), second.bounds);
        // Of a picture that is too large to draw, only a corner.
        let draw = |Compiled { scene, placement, size, .. }| {
            let corner = Size::new(size.width.min(2048), size.height.min(2048));
            ctxd_raster::render(&scene.transformed(placement), corner).unwrap()
        };
        is_same_scene || draw(first) == draw(second)
    });
}

#[test]
fn changing_one_label_damages_only_its_surroundings() {
    for case in cases("apps") {
        // The last, which lies deep in the tree and under no blur.
        let (before, after) = case.text.rsplit_once("glyphs: ").unwrap();
        let changed = format!("{before}glyphs: \"x\", {after}");
        let [old, new] =
            [&case.text, &changed].map(|text| compile(text.as_bytes(), &case.fonts, None).unwrap());
        let mut damage = Damage::none(new.size);
        add_difference(&old.scene, &new.scene, &mut damage);
        let pixels: usize = damage.areas().map(|area| area.size().pixel_count()).sum();
        assert!(
            (1..new.size.pixel_count() / 20).contains(&pixels),
            "{}: {pixels} pixels",
            case.name
        );
    }
}
