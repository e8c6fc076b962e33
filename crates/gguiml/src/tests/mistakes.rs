//! What people and libraries write is read as they meant it, or gets a message that names the cause.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;

const RED: [u8; 3] = [255, 0, 0];

#[track_caller]
fn scene_hash(text: &str) -> u64 {
    let (mut harness, warnings) = Harness::load(text.as_bytes(), SIZE);
    assert_eq!(warnings, [], "{text}");
    harness.interface.scene(Duration::ZERO).hash()
}

fn red_png(width: u32, height: u32) -> Vec<u8> {
    Bitmap::filled(Size::new(width, height), [255, 0, 0, 255]).encode_png().unwrap()
}

/// The left, top, width and height of the red area.
fn red_area(picture: &Bitmap) -> [u32; 4] {
    let all = (0..SIZE.height).flat_map(|y| (0..SIZE.width).map(move |x| (x, y)));
    let (xs, ys): (Vec<_>, Vec<_>) =
        all.filter(|&(x, y)| picture.pixel(x as _, y as _)[..3] == RED).unzip();
    let [(left, right), (top, bottom)] =
        [xs, ys].map(|at| (*at.iter().min().unwrap(), *at.iter().max().unwrap()));
    [left, top, right + 1 - left, bottom + 1 - top]
}

#[test]
fn a_dynamic_side_keeps_the_shape_of_a_picture_that_does_not_fit() {
    for (line, [width, height], element, picture) in [
        ("100%xDYNAMIC", [20, 40], [0, 0, 400, 300], [125, 0, 150, 300]),
        ("center left 100%xDYNAMIC", [20, 40], [0, 0, 400, 300], [0, 0, 150, 300]),
        ("DYNAMICx100%", [40, 20], [0, 0, 400, 300], [0, 50, 400, 200]),
        ("DYNAMICxDYNAMIC", [200, 600], [150, 0, 100, 300], [150, 0, 100, 300]),
        ("DYNAMICxDYNAMIC", [800, 200], [0, 100, 400, 100], [0, 100, 400, 100]),
        ("100%x100%", [20, 40], [0, 0, 400, 300], [0, 0, 400, 300]),
        // The height is rounded up from 10.5, and the picture still fills the element.
        ("top-left 210xDYNAMIC", [200, 10], [0, 0, 210, 11], [0, 0, 210, 11]),
    ] {
        let body = format!("{line} image 'i'\n\tTYPEARG path='a.png'");
        let (mut harness, _) =
            Harness::load(&with_files(&body, &[("a.png", &red_png(width, height))]), SIZE);
        assert_eq!(
            (harness.place("i"), red_area(&harness.picture())),
            (element, picture),
            "{line}"
        );
    }
}

#[test]
fn an_indented_document_means_the_same() {
    let body = "# Größe\n90%x80.5% 'card' rect\n    label 'a'\n        TYPEARG text='Küche\n            21°C'\nbutton\n    TYPEARG text='OK'\n";
    let plain = document(body);
    for margin in ["    ", "  ", "\t", "      "] {
        let indented: String = body.lines().map(|line| format!("{margin}{line}\n")).collect();
        for text in [
            format!("{margin}!GGUIML\n{indented}"),
            format!("\n{margin}!GGUIML\n{indented}{margin}"),
            format!("!GGUIML\n{indented}"),
            format!("{margin}!GGUIML\n{body}"),
        ] {
            assert_eq!(scene_hash(&text), scene_hash(&plain), "{text}");
            assert_eq!(
                crate::format(text.as_bytes()).map(|tidy| scene_hash(&tidy)),
                Ok(scene_hash(&plain))
            );
        }
    }
    assert_error("    label\n  label", 3, "indented less than the first");
    assert_error("    label\n\tlabel", 3, "mixes tabs and spaces");
}

#[test]
fn escapes_are_read_as_json_and_rust_write_them() {
    let harness = Harness::new(
        r#"label 'l'
	TYPEARG text="caf\u00e9 \ud83d\ude00 \u{1F600}\u{e9}""#,
    );
    assert_eq!(harness.value("l.text"), "café 😀 😀é");
    for escape in [r"\ud83d", r"\ude00", r"\ud83d\u0041", r"\u{110000}", r"\u{41", r"\u{}"] {
        assert_error(&format!("label\n\tTYPEARG text=\"{escape}\""), 3, "names no character");
    }
}

#[test]
fn numbers_may_have_exponents() {
    let graph = |[a, b, x]: [&str; 3]| {
        document(&format!(
            "top-left({x},0) 200x200 graph 'g'\n\tTYPEARG data=\n\t\t- 'a': {a}\n\t\t- 'b': ({x}, {b})"
        ))
    };
    let plain = graph(["0.00001", "1200000", "20"]);
    assert_eq!(scene_hash(&graph(["1e-05", "1.2E+06", "2e1"])), scene_hash(&plain));

    let mut harness = Harness::new("9x9 graph 'g'\nlabel 'l'\n\tTYPEARG text=\"!{-}{$g:@data.a}\"");
    harness.set("g.data.a", "2.5e-3");
    assert_eq!(harness.value("l.text"), "0.0025");
    // As a module's argument it is still a bare word, which keeps its spelling.
    assert_eq!(
        Harness::new("MODULE 'm' a\n\tlabel\n\t\tTYPEARG text=\"{@a}\"\nIMPORT $m 12e3").texts(),
        ["12e3"]
    );
}

#[test]
fn a_data_url_is_read_however_its_base64_is_written() {
    // Any bytes may follow a PNG. These put `+`, `/` and padding into the text.
    let mut file = red_png(4, 2);
    file.resize(file.len().next_multiple_of(3), 0);
    file.extend([0xfb, 0xff, 0xff, 0]);
    let plain = BASE64_STANDARD.encode(file);
    for text in [
        format!("{}\n\t\t{}\n", &plain[..76], &plain[76..]),
        plain.replace('+', "-").replace('/', "_").replace('=', ""),
        plain.replace('+', "%2B").replace('/', "%2f").replace('=', "%3D"),
    ] {
        assert_ne!(text, plain);
        let mut harness =
            Harness::new(&format!("9x9 image\n\tTYPEARG path='data:image/png;base64,{text}'"));
        assert_eq!(harness.rgb([200, 150]), RED);
    }
}

#[test]
fn text_that_looks_like_a_reference_is_named_only_if_its_target_exists() {
    let body = |text: &str| {
        format!(
            "MODULE 'm' unit\n\tlabel\n\t\tTYPEARG text={text}\nIMPORT $m 'kW'\nIMPORT $m 'W'\ntextbox 'ssid'"
        )
    };
    for (text, words) in [
        ("'join($ssid:@TYPEARG.text)'", "needs double quotes"),
        ("'5 {@unit}'", "needs double quotes"),
        ("'@unit'", "needs double quotes"),
        (r#""join($ssid.text)""#, "is written `$ssid:@text`"),
        (r#""5 ${unit}""#, "is written `{@unit}`"),
        (r#""${ssid}""#, "is written `{$ssid:@text}`"),
    ] {
        let (_, warnings) = Harness::load(document(&body(text)).as_bytes(), SIZE);
        assert!(
            matches!(&warnings[..], [only] if only.position.line == 4 && only.message.contains(words)),
            "{text}: {warnings:?}"
        );
    }
    for text in [
        "'$5 me@unit.org'",
        "'$other:@text {@other}'",
        r#""$ssid.png $ssid.header""#,
        r#""{$ssid}.text \$ssid.text ${HOME}""#,
    ] {
        assert_eq!(load(document(&body(text)).as_bytes(), SIZE).1, [], "{text}");
    }
}

#[test]
fn a_habit_from_another_language_is_named() {
    let typearg = |element: &str, arguments: &str| format!("{element}\n\tTYPEARG {arguments}");
    let datum = |value: &str| typearg("9x9 graph", &format!("data=\n\t\t- 'a': {value}"));
    for (body, line, words) in [
        ("label // note".into(), 2, "a comment begins with `#`"),
        ("label\n```".into(), 3, "Markdown fence"),
        ("!GGUIML".into(), 2, "only once"),
        ("left-top label".into(), 2, "did you mean `top-left`?"),
        ("middle label".into(), 2, "did you mean `center`?"),
        ("label hidden".into(), 2, "did you mean `invisible`?"),
        ("autox40 rect".into(), 2, "not a scale"),
        ("100 x 50 rect".into(), 2, "a scale is one word"),
        ("label id='a'".into(), 2, "did you mean `name`?"),
        ("label 'Hello world'".into(), 2, "`TYPEARG text='…'`"),
        (typearg("label", "text = 'a'"), 3, "spaces at the `=`"),
        (typearg("label", "text=Hello world"), 3, "needs quotes"),
        (typearg("label", "text=#1"), 3, "`#` begins a comment"),
        (typearg("label", r"text='it\'s'"), 3, "escapes nothing in single quotes"),
        (typearg("button", "text='a', event='b'"), 3, "only spaces separate"),
        (typearg("button", "event=go(1)"), 3, "takes a string in quotes"),
        (typearg("9x9 graph", "data=[1,2,3]"), 3, "each entry follows"),
        (datum("1,5"), 4, "decimal point"),
        (datum("−5"), 4, "hyphen"),
        (datum("'5'"), 4, "leave out the quotes"),
    ] {
        assert_error(&body, line, words);
    }
    for (body, line, words) in [
        ("### Status ###\nlabel".into(), 2, "begins a tooltip"),
        ("'.Card' label".into(), 2, "did you mean `card`?"),
        ("'card primary' button".into(), 2, "has one style"),
        (typearg("textbox", "placeholder='a'"), 3, "did you mean `empty-text`?"),
        (typearg("label", "color='red'"), 3, "in a style sheet"),
        (typearg("label", "style='card'"), 3, "element's own line"),
        (typearg("9x9 image", r"path='art\a.png'"), 3, "separated by `/`"),
    ] {
        assert_warning(&body, line, words);
    }
    assert_reports(b"```gguiml\n!GGUIML\nlabel\n```", true, 1, "Markdown fence");

    let mut harness = Harness::new("9x9 graph 'g'");
    for (json, words) in [("{'a': 1}", "double quotes"), (r#"{"a": NaN}"#, "`null`")] {
        let error = harness.interface.set("g.data", json).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn body_and_html_style_the_screen() {
    let text = "label\n\tTYPEARG text='Hi'";
    let picture = |sheet| Harness::styled(text, sheet).picture();
    let red_text = picture("screen { color: red }");
    assert!(red_text != picture(""));
    for sheet in [
        r#"[[0, 1], [3, "body"], [13, "color"], [14, "red"], [1]]"#,
        "html { color: red }",
        "BODY > label { color: red }",
    ] {
        assert!(picture(sheet) == red_text, "{sheet}");
    }
}

#[test]
fn a_selector_that_can_never_match_is_named() {
    for (selector, message) in [
        ("div", "no element or part has the type `div`"),
        ("window lable", "no element or part has the type `lable`; did you mean `label`?"),
        (":not(card)", "no element or part has the type `card`; a style is selected as `.card`"),
        ("label::before", "no element or part has the type `before`"),
        ("button::header", "`button` has no part `header`; it is a part of `window`"),
        (
            "window { &::control {} }  window",
            "`window` has no part `control`; it is a part of `header`",
        ),
        ("html body", "`body` is the root, so it is never inside `html`"),
        ("#Ok", "`#Ok` matches nothing: names have no upper-case letters"),
        ("[txt]", "no element has the attribute `txt`; did you mean `text`?"),
        (
            "[closable=off]",
            "`closable` is never `off`: it is `on` or absent, so write `[closable]` or `:not([closable])`",
        ),
    ] {
        let warnings = default_cascade().check(format!("{selector} {{ color: red }}"));
        assert!(
            matches!(&warnings[..], [only] if !only.is_error() && only.message == message),
            "{warnings:?}"
        );
    }
    let correct = "body::tooltip, window control, window::header > control.close, textbox::thumb, rect > label, \
        series[name=A][number], [closable=on], [maximized], [tooltip], [inner-alignment], #ok, .Mine, * { color: red }";
    assert_eq!(default_cascade().check(correct), []);
}
