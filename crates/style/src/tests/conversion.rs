use super::*;

pub const EVERY_MARKER: &str = r#"[
  ["RULE_START", 4], ["CONDITION", "print"], ["CONDITION_REF", "(width > 1px)"],
    ["RULE_START", 1], ["RULE_NAME", "card"],
      ["RULE_START", 1],
        ["COMPOUND_SELECTOR_START"],
          ["PARENT_SELECTOR"], ["SPACE_COMBINATOR"], ["SELECTOR", "a"],
          ["DOUBLED_CHILD_COMBINATOR"], ["SELECTOR_REF", "b"],
          ["CHILD_COMBINATOR"], ["UNIVERSAL_SELECTOR"],
          ["NEXT_SIBLING_COMBINATOR"],
          ["ATTRIBUTE_SELECTOR_START", 2], ["ATTRIBUTE_NAME", "x"], ["ATTRIBUTE_OPERATOR", "^="],
            ["ATTRIBUTE_VALUE", "\"y\""], ["ATTRIBUTE_SELECTOR_END"],
          ["SUBSEQUENT_SIBLING_COMBINATOR"],
          ["ATTRIBUTE_SELECTOR_START", 1], ["ATTRIBUTE_NAME_REF", "z"], ["ATTRIBUTE_OPERATOR", "="],
            ["ATTRIBUTE_VALUE_REF", "w"], ["ATTRIBUTE_SELECTOR_END"],
        ["COMPOUND_SELECTOR_END"],
        ["PROPERTY", "color"],
          ["FUNCTION_START", "rgb"], ["VALUE", 0], ["VALUE_REF", 255], ["VALUE", 0], ["FUNCTION_END"],
        ["PROPERTY_REF", "font"],
          ["COMPOUND_VALUE_START"], ["VALUE", "9px"],
            ["STRING_START", "'"], ["VALUE", "My "], ["VALUE_REF", "Sans"], ["STRING_END"],
          ["COMPOUND_VALUE_END"],
        ["PARTIAL_REF", [["PROPERTY", "opacity"], ["VALUE", 0.5]]],
      ["RULE_END"],
    ["RULE_END"],
  ["RULE_END"],
  ["RULE_START", 7], ["ANIMATION_NAME", "fade"], ["RULE_END"]
]"#;

#[test]
fn every_marker_converts_and_styles_by_name_and_by_number() {
    let css = "@media print, (width > 1px){.card{& a b > * + [x^=\"y\" i] ~ [z=\"w\"]{\
               color:rgb(0, 255, 0);font:9px 'My Sans';opacity:0.5;}}}@keyframes fade{}";
    let by_number = converted(EVERY_MARKER, Format::Istf);
    assert!(!by_number.contains("RULE"));
    for sheet in [EVERY_MARKER, &by_number, css] {
        assert_eq!(converted(sheet, Format::Css), css);
        let outline = "r .card\n a\n  b\n   c\n   d x=Yes\n   e\n   f z=w";
        let style = styles(&mut cascade_of(sheet), outline).pop().unwrap();
        assert_eq!((rgba(style.color), style.opacity), (LIME, 0.5));
        assert_eq!((&*style.font.families[0], style.font.size), ("My Sans", 9.0));
    }
}

#[test]
fn css_survives_the_way_through_istf() {
    for css in [
        "@charset \"utf-8\";@import url(a.css) screen;@namespace svg url(x);",
        "@font-face{font-family:\"A, B\";src:url(\"a b.ttf\") format(\"truetype\"), local(A);}",
        "@page :first{margin:1cm;@top-left{content:\"}\";}}",
        "@supports (display: grid) and (not (a: b)){a{b:c;}}",
        "a::before, a:nth-child(2n + 1), a:not(.b, #c > d), .\\31 0{x:1.50 -0 1e3 +2;}",
        "a{color:red !important;font:1px/2 a, b !important;--empty:;width:calc((1px + 2%) * 3);}",
        "a{> b{c:d;}e:f;@media (width < 1px){g:h;}}",
        "@keyframes \"a b\"{from, 50.5%{a:f(g(1, 2) 3, , h());}}",
        "[a], [b=\"c\\\"d\"], [e|=\"f\" i]{content:\"é😀\\a \";}",
        "a{grid:[x y] 1fr / auto;unicode-range:U+26;}",
        "",
    ] {
        assert_eq!(converted(css, Format::Css), css);
        assert_eq!(converted(&converted(css, Format::Istf), Format::Css), css);
    }
}

#[test]
fn the_long_forms_are_indented_and_stable() {
    let long = |text: &str, to| convert(text, to, false).unwrap().text;
    let css = long("a{color:red;/* x */&:hover{opacity:.5}}", None);
    assert_eq!(css, "a {\n  color: red;\n  &:hover {\n    opacity: .5;\n  }\n}\n");
    let istf = long("a{opacity:1}", Some(Format::Istf));
    assert_eq!(
        istf,
        "[\n  [0, 1],\n    [3, \"a\"],\n    [13, \"opacity\"],\n    [14, 1],\n  [1]\n]\n"
    );
    assert_eq!((long(&css, None), long(&istf, None)), (css, istf));
}

#[test]
fn loose_forms_of_istf_have_a_reading() {
    for (istf, css) in [
        (r#"[[0,1],[17,"all"],[0,1],[3,"a"],[1],[1]]"#, "@media all{a{}}"),
        (r#"[[13,"width"],[14,"4px"]]"#, "width:4px;"),
        (r#"[[13,"color"],[14,"red"],[14,"!important"]]"#, "color:red !important;"),
        (r#"[[13,"a"],[18,"url"],[14,"b (1).png"],[19]]"#, "a:url(\"b (1).png\");"),
        (r#"[[0,"STYLE_RULE"],[2,"2 up"],[1]]"#, ".\\32 \\ up{}"),
        ("\r\n// a\r\n/* b */ [\r\n[13,\"a\"],\r\n[14,1]]", "a:1;"),
    ] {
        assert_eq!(converted(istf, Format::Css), css);
    }
}

#[test]
fn faults_give_their_place_and_cause() {
    for (text, expected) in [
        ("[[0,1],\n [35]]", "2:2: error: tuple 1: unknown marker `35`"),
        (
            r#"[["PROPRTY","a"]]"#,
            "1:2: error: tuple 0: unknown marker `PROPRTY`; did you mean `PROPERTY`?",
        ),
        (r#"[[0,1],[3,"a"]]"#, "1:2: error: tuple 0: RULE_START is never closed"),
        ("[[1]]", "1:2: error: tuple 0: RULE_END closes nothing"),
        (
            "[[0,1],[6],[1]]",
            "1:12: error: tuple 2: RULE_END comes while COMPOUND_SELECTOR_START (tuple 1)",
        ),
        ("[[13,1]]", "1:2: error: tuple 0: PROPERTY takes a string"),
        ("[[14,1]]", "1:2: error: tuple 0: VALUE is out of place"),
        ("[[0,1],[1],]", "1:12: error: tuple 2: JSON allows no comma"),
        ("[[0,1] [1]]", "1:8: error: tuple 0: expected `,`"),
        ("[[13,“a”]]", "1:6: error: tuple 0: invalid JSON: curly quotes"),
        ("[[RULE_END]]", "1:3: error: tuple 0: invalid JSON: a marker's name is a JSON string"),
        ("{}", "1:1: error: expected `[`"),
        ("[[0,99],[1]]", "1:2: warning: tuple 0: there is no rule type 99"),
        ("[[0,5],[1]]", "1:2: warning: tuple 0: `@font-face` is not supported"),
        ("a { color: red", "1:3: error: `{` is never closed"),
        ("a {}\n}", "2:1: error: `}` closes nothing"),
        ("a {} /* b", "1:6: error: this comment is never closed"),
        ("a { color red }", "1:5: warning: expected `property: value` or a rule"),
        ("a { font-family: “A” }", "1:18: warning: curly quotes"),
        ("a\u{a0}{}", "1:1: warning: CSS takes a no-break space for part of a name"),
        (
            "--ink: red; color: var(--inc)",
            "1:20: warning: `color`: `--inc` is neither declared nor bound; did you mean `--ink`?",
        ),
        (
            "animation: fdae 1s; @keyframes fade {}",
            "1:12: warning: no @keyframes rule is named `fdae`; did you mean `fade`?",
        ),
        ("@import 'a.css';", "1:1: warning: `@import` is not supported"),
        (
            "a:hovr {}",
            "1:1: warning: selector `a:hovr`: unknown pseudo-class `:hovr`; did you mean `hover`?",
        ),
        ("@media (colour) {}", "1:1: warning: cannot test `(colour)`"),
    ] {
        assert!(report(text).starts_with(expected), "{text}\n{}", report(text));
    }
}

#[test]
fn damaged_sheets_never_panic_and_what_converts_is_stable() {
    let css = converted(EVERY_MARKER, Format::Css)
        + "a,b:is(c):nth-child(2n){--v:calc(1em*2);padding:var(--v,1px);animation:k 1s steps(2);\
           background:radial-gradient(circle at 1px 2%,red,#00f 3px),hsl(1 2% 3%);border-radius:1px/2px}\
           @keyframes k{50%{box-shadow:inset 1px 2px red}}";
    let seeds = [css.clone(), converted(&css, Format::Istf), converted(EVERY_MARKER, Format::Istf)];
    let mut random = fastrand::Rng::with_seed(5);
    let mut readable = 0;
    for round in 0..3000 {
        let mut text: Vec<char> = seeds[round % seeds.len()].chars().collect();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..text.len()), random.usize(..text.len()));
            match random.usize(..4) {
                0 => _ = text.remove(at),
                1 => text[at] = text[from],
                2 => text.insert(at, text[from]),
                _ => text
                    .insert(at, random.choice(['\\', '/', '!', '&', '-', 'é', '\n', '9']).unwrap()),
            }
        }
        let text = String::from_iter(text);
        let Ok(sheet) = Sheet::parse(&text) else { continue };
        let mut cascade = Cascade::default();
        cascade.set_sheet(Origin::Client, sheet);
        for style in styles(&mut cascade, "a .card\n b\n b") {
            style.background_images.iter().for_each(|image| _ = image.place(10.0, 0.0));
        }
        let printed = convert(&text, Some(Format::Css), false).unwrap().text;
        assert!(Sheet::parse(&printed).is_ok(), "{text}\n{printed}");
        readable += 1;
    }
    assert!(readable > 500, "{readable}");
}
