use super::*;

fn loaded(text: &str) -> (Cascade, String) {
    let mut cascade = Cascade::default();
    let warnings = cascade.set_sheet(Origin::Client, Sheet::parse(text).unwrap());
    (cascade, warnings.iter().map(|warning| &*warning.message).collect())
}

#[test]
fn a_binding_restyles_and_unbinding_brings_the_default_back() {
    let mut cascade =
        cascade_of(r#"[[0,1],[3,"a"],[13,"color"],[23,{"ref":"accent","default":"red"}],[1]]"#);
    for (value, color) in [("", RED), ("lime", LIME), (r#"[[14,"blue"]]"#, BLUE), ("", RED)] {
        assert_eq!(cascade.bind("accent", value), Ok(Vec::new()));
        assert_eq!(color_of(&mut cascade, "a"), color);
    }
}

#[test]
fn each_kind_of_reference_takes_a_binding_and_drops_its_holder_without_one() {
    let red = r#"[13,"color"],[14,"red"]"#;
    for (rule, value) in [
        (format!(r#"[21,@],{red}"#), "a"),
        (r#"[3,"a"],[22,@],[14,"red"]"#.to_owned(), "color"),
        (r#"[3,"a"],[13,"color"],[23,@]"#.to_owned(), "red"),
        (r#"[3,"a"],[24,@]"#.to_owned(), &format!("[{red}]")),
        (format!(r#"[27,1],[30,@],[28],{red}"#), "k"),
        (format!(r#"[27,1],[29,"k"],[31,"="],[33,@],[28],{red}"#), "v"),
        (format!(r#"[34,@],[0,1],[3,"a"],{red},[1]"#), "(orientation: landscape)"),
    ] {
        let (mut cascade, warning) =
            loaded(&format!("[[0,1],{rule},[1]]").replace('@', r#"{"ref":"x"}"#));
        assert!(warning.ends_with("`x` is not bound and has no default"), "{rule}: {warning}");
        assert_eq!(color_of(&mut cascade, "a k=v"), BLACK);
        assert_eq!(cascade.bind("x", value), Ok(Vec::new()));
        assert_eq!(color_of(&mut cascade, "a k=v"), RED, "{rule}");
    }
}

#[test]
fn a_bound_string_stays_within_its_part() {
    let mut cascade = cascade_of(
        r#"[[0,1],[3,"a"],[13,"opacity"],[23,{"ref":"x","default":1}],
            [13,"font-family"],[25,"\""],[23,{"ref":"font","default":"a"}],[26],[1]]"#,
    );
    for value in ["1; color: red", "1 } a { color: red", "1 /*", "calc(1", "\"", "1\\"] {
        assert_eq!(cascade.bind("x", value).unwrap().len(), 1, "{value}");
        assert_eq!(cascade.bind("font", value), Ok(Vec::new()));
        let style = styles(&mut cascade, "a").remove(0);
        assert_eq!((rgba(style.color), &*style.font.families[0]), (BLACK, value));
    }
}

#[test]
fn a_cycle_is_refused_and_changes_nothing() {
    let mut cascade = cascade_of(r#"[[13,"color"],[23,{"ref":"a","default":"red"}]]"#);
    cascade.bind("a", r#"[[23,{"ref":"b","default":"lime"}]]"#).unwrap();
    let error = cascade.bind("b", r#"[[23,{"ref":"a"}]]"#).unwrap_err();
    assert!(error.message.ends_with("references form a cycle: `a` → `b` → `a`"), "{error}");
    assert_eq!(color_of(&mut cascade, "a"), LIME);
}

#[test]
fn variables_inherit_fall_back_and_yield_to_bindings() {
    let mut cascade = cascade_of(
        "a { --ink: red; --pad: 1px 2px } b { --ink: lime }
         c { color: var(--ink); padding: var(--pad); opacity: var(--none, 0.5) }",
    );
    let found = styles(&mut cascade, "a\n c\n b\n  c");
    assert_eq!((rgba(found[1].color), rgba(found[3].color)), (RED, LIME));
    assert_eq!((found[3].padding.left, found[3].opacity), (Length::pixels(2.0), 0.5));
    assert_eq!(cascade.bind("ink", "blue"), Ok(Vec::new()));
    assert_eq!(color_of(&mut cascade, "a\n b\n  c"), BLUE);
    let warnings = cascade.bind("--ink", "12px").unwrap();
    assert!(warnings[0].message.ends_with("expected <color>, found `12px`"), "{warnings:?}");
}

#[test]
fn variables_that_depend_on_themselves_are_reported() {
    let (mut cascade, warning) =
        loaded("a { --a: var(--b); --b: var(--a); color: red; color: var(--a) }");
    assert_eq!(warning, "`color`: `--a` depends on itself");
    assert_eq!(color_of(&mut cascade, "a"), RED);
}

#[test]
fn the_colour_scheme_is_a_binding() {
    let mut cascade = cascade_of(
        "a { color: light-dark(red, blue) } @media (prefers-color-scheme: light) { b { color: lime } }",
    );
    for (scheme, colors) in [("", [BLUE, BLACK]), ("light", [RED, LIME]), ("dark", [BLUE, BLACK])] {
        cascade.bind("color-scheme", scheme).unwrap();
        assert_eq!(["a", "b"].map(|kind| color_of(&mut cascade, kind)), colors);
    }
    assert!(cascade.bind("color-scheme", "dim").is_err());
}
