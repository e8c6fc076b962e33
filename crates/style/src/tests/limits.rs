use super::*;

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn sheets_past_a_limit_are_refused_by_name() {
    let nested = |open: &str, close: &str| open.repeat(20_000) + &close.repeat(20_000);
    for (text, words) in [
        (" ".repeat(3 << 20), "at most 2097152 bytes"),
        (nested("a{", "}"), "blocks may nest at most"),
        (format!("a:{}", nested("f(", ")")), "blocks may nest at most"),
        (format!("[{}[1]]", "[0,1],".repeat(20_000)), "pairs may nest at most"),
        (format!("[{}]", nested("[24,[", "]]")), "recursion limit"),
        (format!("{}a{{color:red}}", "a,".repeat(40_000)), "at most 32768 selectors"),
        (format!("{}{{color:red}}", "a ".repeat(20_000)), "at most 64 levels"),
        (format!("font-family:{}", "a ".repeat(20_000)), "a value may have at most"),
        (format!("box-shadow:{}0 0", "0 0,".repeat(16)), "at most 16 items"),
        (format!("background:{}red", "none,".repeat(16)), "at most 16 items"),
        (repeated(120, |n| format!("--v{n}:{};", "a+".repeat(2000))), "takes more than 400000"),
        ("a:b;".repeat(1000), "800 more warnings are not shown"),
    ] {
        assert!(report(&text).contains(words), "{words}: {}", report(&text));
    }
}

#[test]
fn doubling_references_and_variables_are_cut_short() {
    let mut cascade = Cascade::default();
    for level in 0..40 {
        let next = format!(r#"[24,{{"ref":"p{}","default":[]}}]"#, level + 1);
        cascade.bind(&format!("p{level}"), &format!("[{next},{next}]")).unwrap();
    }
    let error = cascade.set_sheet(Origin::Client, Sheet::parse(r#"[[24,{"ref":"p0"}]]"#).unwrap());
    assert!(error[0].is_error() && error[0].message.contains("expand to more than"), "{error:?}");

    let doubling = repeated(30, |n| format!("--v{n}: var(--v{0}) var(--v{0});", n + 1));
    let found = report(&format!("a {{ {doubling} --v30: x; font-family: var(--v0) }}"));
    assert!(found.contains("variables expand past"), "{found}");
}

#[test]
fn bindings_are_limited_in_size_and_number() {
    let mut cascade = Cascade::default();
    assert!(cascade.bind("a", &"x".repeat(20_000)).is_err());
    let bound = (0..2000).filter(|n| cascade.bind(&format!("b{n}"), "red").is_ok()).count();
    assert_eq!((bound, cascade.bind("b0", "blue")), (1024, Ok(Vec::new())));
}

#[test]
fn selectors_that_would_backtrack_are_matched_within_the_budget() {
    let deep = repeated(200, |depth| format!("{}a\n", " ".repeat(depth)));
    let lists = "a, *, :not(b) {".repeat(15) + "color: lime" + &"}".repeat(15);
    let mut cascade =
        cascade_of(&format!("{lists} b {} {{ color: red !important }}", "a ".repeat(50)));
    assert_eq!(color_of(&mut cascade, &deep), LIME);
}

#[test]
fn a_large_sheet_styles_a_large_tree_and_a_vast_one_is_refused() {
    let outline = "a\n".to_owned() + &repeated(5000, |n| format!(" b .c{}\n", n % 2000));
    let indexed = repeated(2000, |n| format!("a > .c{n} {{ padding: {n}px }}"));
    assert_eq!(styles(&mut cascade_of(&indexed), &outline)[5000].padding.top.pixels, 999.0);

    let universal = repeated(2000, |n| format!("[k{n}] {{ opacity: 0 }}"));
    let styled = cascade_of(&universal).restyle(&tree(&outline), Duration::ZERO);
    assert!(styled.error.is_some() && styled.styles.len() == 5001);
}

#[test]
fn repeated_declarations_are_checked_once() {
    assert_eq!(report(&format!("--v:{};", "a+".repeat(2000)).repeat(120)), "");
}

#[test]
fn a_markdown_fence_is_named() {
    assert!(report("```json\n[]\n```\n").starts_with("1:1: warning: this is a Markdown fence"));
}
