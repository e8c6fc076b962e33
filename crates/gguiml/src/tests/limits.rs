//! Documents that ask for too much are refused, and large or damaged ones do no harm.

use ctxd_gguiml_lang::limits::{MAX_DEPTH, MAX_ELEMENTS, MAX_EXPANSION, MAX_IMPORTED, MAX_SOURCE};

use super::*;
use crate::format;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let (interface, diagnostics) = load(bytes, SIZE);
    let first = diagnostics.iter().find(|it| it.is_error());
    assert!(interface.is_none() && first.is_some_and(|it| it.message.contains(words)), "{first:?}");
}

#[test]
fn recursive_imports_are_refused() {
    assert_error(
        "MODULE 'a'\n\tIMPORT $b\nTEMPLATE 'b'\n\tIMPORT $a\nIMPORT $a",
        5,
        "`a` imports `b` imports `a`",
    );
    let files: [(&str, &[u8]); 2] =
        [("a.ggui", b"!GGUIML\nIMPORT $b.ggui"), ("b.ggui", b"!GGUIML\nIMPORT $./a.ggui")];
    assert_refused(&with_files("IMPORT $a.ggui", &files), "recursive");
    let files: [(&str, &[u8]); 1] = [("a.ggui", b"!GGUIML\nMODULE 'm'\n\tIMPORT $a.ggui:$m")];
    assert_refused(&with_files("IMPORT $a.ggui:$m", &files), "recursive");
}

#[test]
fn reference_cycles_are_refused() {
    let pair = "label 'a'\n\tTYPEARG text=$b:@text\nlabel 'b'\n\tTYPEARG text=\"x$a:@text\"";
    assert_error(pair, 3, "`a.text` needs `b.text` needs `a.text`");
    assert_error("style=INHERIT:$b label\n\tlabel 'b'", 2, "cycle");
}

#[test]
fn references_expand_sixteen_deep_and_no_more() {
    let chain = |length| {
        let links = lines(length, |n| format!("label 'l{n}'\n\tTYPEARG text=$l{}:@text", n + 1));
        format!("{links}label 'l{length}'\n\tTYPEARG text='end'")
    };
    assert_eq!(Harness::new(&chain(MAX_EXPANSION)).value("l0.text"), "end");
    assert_refused(document(&chain(MAX_EXPANSION + 1)).as_bytes(), "more than 16 deep");
    assert_error(
        &format!("label\n\tTYPEARG text=\"{}@a{}\"", "@a.{".repeat(5000), "}".repeat(5000)),
        3,
        "16 deep",
    );
}

#[test]
fn exponential_growth_is_refused() {
    let doubling = |leaf: &str| {
        let modules =
            lines(50, |n| format!("MODULE 'm{n}'\n\tIMPORT $m{0}\n\tIMPORT $m{0}", n + 1));
        document(&format!("{modules}MODULE 'm50'\n{leaf}\nIMPORT $m0"))
    };
    assert_refused(doubling("\tlabel").as_bytes(), "expands past");
    assert_refused(doubling("").as_bytes(), "imports expand past");

    let labels = lines(15, |n| {
        format!("label 'l{n}'\n\tTYPEARG text=\"{}\"", format!("$l{}:@text ", n + 1).repeat(9))
    });
    assert_refused(
        document(&format!("{labels}label 'l15'\n\tTYPEARG text='x'")).as_bytes(),
        "expands past",
    );
    let modules =
        lines(14, |n| format!("MODULE 'm{n}' a\n\tIMPORT $m{} \"{}\"", n + 1, "{@a}".repeat(9)));
    let empty = format!("{modules}MODULE 'm14' a\n\tlabel\n\t\tTYPEARG text=@a\nIMPORT $m0 ''");
    assert_refused(document(&empty).as_bytes(), "expand too far");
}

#[test]
fn nesting_works_up_to_its_limit() {
    for (line, arguments) in [
        ("table", "rows-columns=1x2"),
        ("99%x99% window", "headerless=on"),
        ("button locked", "text='a b'"),
    ] {
        let nested = |depth| {
            lines(depth, |n| format!("{0}{line}\n{0}\tTYPEARG {arguments}", "\t".repeat(n)))
        };
        assert!(Harness::new(&nested(MAX_DEPTH)).picture() != Harness::new("").picture(), "{line}");
        assert_refused(document(&nested(MAX_DEPTH + 1)).as_bytes(), "deep");
    }
}

#[test]
fn oversized_text_and_images_are_refused() {
    let comment = |bytes| format!("#{}", "x".repeat(bytes));
    assert_refused(document(&comment(MAX_SOURCE)).as_bytes(), "at most");
    let half = document(&comment(MAX_IMPORTED / 2));
    let files = ["a.ggui", "b.ggui"].map(|name| (name, half.as_bytes()));
    assert_refused(&with_files("IMPORT $a.ggui\nIMPORT $b.ggui", &files), "bytes together");

    let mut bomb = Vec::new();
    let mut writer = png::Encoder::new(&mut bomb, 8000, 8000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
    drop(writer);
    assert_reports(
        &with_files("9x9 image\n\tTYPEARG path='a.png'", &[("a.png", &bomb)]),
        false,
        3,
        "the limit is",
    );
}

#[test]
fn a_long_list_works_and_draws_only_what_can_be_seen() {
    let list = |rows| {
        let rows = lines(rows, |n| {
            format!("\tbutton 'b{n}'\n\t\tTYPEARG text='Row {n}' event='row({n})'")
        });
        format!("100%x100% scroll-rect\n{rows}")
    };
    let mut harness = Harness::new(&list(1000));
    harness.keys("end");
    harness.tap("b999", Part::Whole);
    assert_eq!(harness.fired(), [r#"event row ["999"]"#]);
    assert!(harness.interface.scene(harness.now).count() < 500);
    assert_refused(document(&"label\n".repeat(MAX_ELEMENTS + 1)).as_bytes(), "elements");
}

#[test]
fn damaged_documents_and_random_input_never_panic() {
    let samples = [
        include_str!("../../../../examples/controls.ggui"),
        include_str!("../../../../examples/gallery.ggui"),
        include_str!("../../../../examples/thermostat/thermostat.ggui"),
    ];
    let scraps: Vec<&str> =
        "\t \n ' \" { } [ ] ( ) @ $ # \\ é 0 - . % 999999 DYNAMIC SQUARE INHERIT ?{ !{ locked invisible".split(' ').collect();
    let keys: Vec<&str> =
        "tab shift-tab return a é left up down backspace delete end control-w escape"
            .split(' ')
            .collect();
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(5), 0);
    for round in 0..60 {
        let mut text = samples[round % 2].to_owned();
        let start = text.floor_char_boundary(random.usize(..text.len()));
        text.replace_range(
            start..text.floor_char_boundary(start + random.usize(..4)),
            random.choice(&scraps).unwrap(),
        );
        let size = Size::new(random.u32(1..500), random.u32(1..400));
        let Some(interface) = load(text.as_bytes(), size).0 else { continue };
        accepted += 1;
        let mut harness = Harness::of(interface, size);
        let mut tidy = load(format(text.as_bytes()).unwrap().as_bytes(), size).0.unwrap();
        assert_eq!(
            tidy.scene(harness.now).hash(),
            harness.interface.scene(harness.now).hash(),
            "{text}"
        );
        for _ in 0..8 {
            let at = [random.i32(-9..size.width as i32), random.i32(-9..size.height as i32)];
            (harness.touch, harness.now) =
                (random.bool(), harness.now + Duration::from_millis(300));
            match random.u8(..4) {
                0 => harness.tap_at(at),
                1 => harness.drag(at, [random.i32(-99..99), random.i32(-99..99)]),
                _ => harness.keys(random.choice(&keys).unwrap()),
            }
        }
    }
    assert!(accepted > 10);
}

/// `body` deployed a hundred times `hundreds`, from a small document.
fn many(hundreds: usize, body: &str) -> String {
    let (body, hundred) = (body.replace('\n', "\n\t"), "\tIMPORT $one\n".repeat(100));
    format!("MODULE 'one'\n\t{body}\nMODULE 'many'\n{hundred}{}", "IMPORT $many\n".repeat(hundreds))
}

#[test]
fn long_words_count_at_each_use() {
    let long = "a".repeat(60_000);
    let graph = format!("9x9 graph\n\tTYPEARG data=\n\t\t- '{long}': 1");
    let path = format!("IMPORT ${}e.ggui", "./".repeat(30_000));
    for (body, words) in [
        (many(200, &format!("button\n\tTYPEARG event='{long}'")), "text passes"),
        (many(1, &graph), "text passes"),
        (format!("MODULE '{long}'\n{}", many(9, &format!("IMPORT ${long}"))), "expand past"),
        (format!("MODULE 'p' {long}?\n{}", many(9, "IMPORT $p")), "expand past"),
        (many(9, &path), "expand past"),
        (many(200, &format!("label '{long}'")), "not unique"),
        (format!("list\n\tTYPEARG mode={long}"), "a…`: a list is"),
        (format!("9x9 graph\n\tTYPEARG data=\n\t\t- 'a': {}", "9".repeat(16)), "limit is 1e15"),
    ] {
        assert_refused(&with_files(&body, &[("e.ggui", b"!GGUIML")]), words);
    }
}

#[test]
fn a_slip_in_a_much_used_module_is_one_warning() {
    let body = many(20, &format!("label\n\tTYPEARG text=\"{}\"", "$statsu ".repeat(30)));
    let (_, warnings) =
        Harness::load(document(&format!("label 'status'\n{body}")).as_bytes(), SIZE);
    assert!(matches!(&warnings[..], [only] if only.message.ends_with("did you mean `status`?")));
}

#[test]
fn damaged_and_surplus_images_count_against_the_limits() {
    let mut cut_short = Vec::new();
    let mut writer = png::Encoder::new(&mut cut_short, 5000, 5000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
    drop(writer);
    let images = |count| lines(count, |n| format!("9x9 image\n\tTYPEARG path='{n}.png'"));
    let bundle = with_files(&images(2), &[("0.png", &cut_short), ("1.png", &cut_short)]);
    assert_reports(&bundle, false, 3, "cannot be decoded");
    assert_reports(&bundle, false, 5, "the limit is");

    let mut dot = Vec::new();
    png::Encoder::new(&mut dot, 1, 1).write_header().unwrap().write_image_data(&[0]).unwrap();
    let bundle = super::bundle(document(&images(257)).as_bytes(), |_| Ok(dot.clone()));
    assert_reports(&bundle, false, 515, "at most 256 files");
}

/// Showing the element `heavy` passes a limit: the picture stays, and hiding it again mends all.
#[track_caller]
fn assert_too_heavy_to_show(mut harness: Harness, words: &str) {
    let before = harness.picture();
    harness.set("heavy.appearance", "visible");
    assert!(harness.picture() == before);
    let error = harness.interface.take_refusal().unwrap();
    assert!(error.message.contains(words), "{error}");
    harness.set("heavy.appearance", "invisible");
    harness.tap("ok", Part::Whole);
    assert_eq!((harness.fired().len(), harness.interface.take_refusal()), (1, None));
}

#[test]
fn a_picture_past_the_limits_leaves_the_last_one() {
    let around = |body: String| {
        let body = body.trim_end().replace('\n', "\n\t");
        format!(
            "top button 'ok'\n\tTYPEARG event='ok'\ncenter 90%x90% rect 'heavy' invisible\n\t{body}"
        )
    };
    let rules = many(10, "center 100%x100% table\n\tTYPEARG rows-columns=256x256");
    assert_too_heavy_to_show(Harness::new(&around(rules)), "in view takes more than");

    let stops = "rect > rect { background: repeating-conic-gradient(red, tan 0.2deg) }";
    let harness = Harness::styled(&around(many(20, "center 9x9 rect")), stops);
    assert_too_heavy_to_show(harness, "in view takes more than");

    let families = lines(1000, |n| format!("f{n},")).replace('\n', "");
    let weights = lines(999, |n| format!(".w{n} {{ font-weight: {} }}", n + 1));
    let sheet = format!("rect {{ font-family: {families} a }} {weights}");
    let harness = Harness::styled(&around(lines(999, |n| format!("'w{n}' label"))), &sheet);
    assert_too_heavy_to_show(harness, "layout takes more than");
}
