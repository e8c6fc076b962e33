use super::*;

const PANEL: &str = "\
screen
 window #main .card title=Living_room :hover
  label .muted lang=en-GB
  button #ok .primary .wide :hover :active
  table
   button :disabled
  textbox :focus
  thumb .wide :part
 label";

/// The lines of [`PANEL`] that a sheet makes transparent, counted from 0.
#[track_caller]
fn hit_by(sheet: &str) -> String {
    let styles = styles(&mut cascade_of(sheet), PANEL);
    (0..styles.len())
        .filter(|&line| styles[line].opacity == 0.0)
        .map(|line| line.to_string())
        .collect()
}

#[test]
fn selectors_find_their_elements() {
    for (selector, lines) in [
        ("*", "01234568"),
        ("BUTTON", "35"),
        ("#ok, .muted", "23"),
        (".primary.wide", "3"),
        (".Wide", ""),
        ("[title]", "1"),
        ("[title='Living room']", "1"),
        ("[title='living room']", ""),
        ("[title='living ROOM' i]", "1"),
        ("[title~=room][title^=Liv][title$=om][title*='g r']", "1"),
        ("[title~=roo], [title^=''], [lang|=e]", ""),
        ("[lang|=en]", "2"),
        ("window button", "35"),
        ("window >> button", "35"),
        ("window>button", "3"),
        ("label + *", "3"),
        ("button ~ *", "46"),
        ("screen > * > table button", "5"),
        (":hover", "13"),
        (":active", "3"),
        (":focus", "6"),
        (":focus-within", "016"),
        (":disabled", "5"),
        ("button:enabled", "3"),
        (":root", "0"),
        (":empty", "23568"),
        (":first-child", "0125"),
        (":last-child", "0568"),
        (":only-child", "05"),
        ("window > :nth-child(even)", "36"),
        ("window > :nth-last-child(-n + 2)", "46"),
        ("label:first-of-type", "28"),
        (":matches(label, table):not(.muted)", "48"),
        (":is(window, table) > :where(button)", "35"),
        ("thumb, window::thumb", "7"),
        ("thumb:not(.narrow)", "7"),
        (".wide", "3"),
    ] {
        assert_eq!(hit_by(&format!("{selector} {{ opacity: 0 }}")), lines, "{selector}");
    }
}

#[test]
fn nested_rules_are_relative_to_the_outer_one() {
    for (sheet, lines) in [
        ("window { button { % } }", "35"),
        ("window { > button { % } }", "3"),
        ("label, button { &:hover { % } }", "3"),
        ("button { table & { % } }", "5"),
        ("label { + button { ~ textbox { % } } }", "6"),
        ("thumb { &.wide { % } }", "7"),
        ("table { @media all { % } }", "4"),
        ("%", "0"),
    ] {
        assert_eq!(hit_by(&sheet.replace('%', "opacity: 0")), lines, "{sheet}");
    }
}

#[test]
fn the_stronger_declaration_wins() {
    for sheet in [
        "b { color: red } b { color: lime }",
        ".c { color: lime } a b { color: red }",
        "#i { color: lime } b.c.c.c.c.c.c.c.c.c.c.c:hover { color: red }",
        "[k] { color: lime } b { color: red }",
        "b { color: lime !important } #i { color: red }",
        ":is(#z, b) { color: lime } .c { color: red }",
        "b { color: lime } :where(#i) { color: red }",
        "b, #i { color: lime } .c { color: red }",
        "a { b { color: lime } } b { color: red }",
        "a { color: lime } b { color: red; color: inherit }",
        r#"[[0,1],[2,"c"],[13,"color"],[14,"lime"],[1],[0,1],[3,"a b"],[13,"color"],[14,"red"],[1]]"#,
        r#"[[0,1],[2,"c"],[13,"color"],[14,"red"],[1],[0,1],[3,".c"],[13,"color"],[14,"lime"],[1]]"#,
    ] {
        assert_eq!(color_of(&mut cascade_of(sheet), "a\n b #i .c k=v :hover"), LIME, "{sheet}");
    }
}

#[test]
fn a_later_origin_wins_and_an_invalid_declaration_does_not() {
    let mut cascade = cascade_of("* { color: lime }");
    cascade.set_sheet(Origin::Theme, Sheet::parse("#i { color: red } .known {}").unwrap());
    assert_eq!(color_of(&mut cascade, "a #i"), LIME);
    let warnings =
        cascade.set_sheet(Origin::Client, Sheet::parse("a { color: blue; color: 3 }").unwrap());
    assert_eq!((warnings.len(), color_of(&mut cascade, "a #i")), (1, BLUE));
    assert!(cascade.knows_style("known") && !cascade.knows_style("i"));
}

#[test]
fn colour_and_font_pass_down_and_frames_do_not() {
    let mut cascade = cascade_of(
        "a { color: red; font: bold 20px serif; padding: 1em; background: blue }
         c { font-size: 50%; padding: inherit; border: 0.1rem solid; font-weight: initial }",
    );
    let found = styles(&mut cascade, "a\n b\n c");
    assert_eq!((rgba(found[1].color), &found[1].font), (RED, &found[0].font));
    assert_eq!((found[1].padding.top, rgba(found[1].background_color)[3]), (Length::ZERO, 0));
    let c = &found[2];
    assert_eq!((c.font.size, c.font.weight, c.padding.top.pixels), (10.0, 400.0, 20.0));
    assert_eq!((c.border.left.width, rgba(c.border.left.color)), (2.0, RED));
}

#[test]
fn media_rules_follow_the_surface() {
    for (query, holds) in [
        ("all", [true, true]),
        ("print", [false, false]),
        ("not print", [true, true]),
        ("(max-width: 320px)", [false, true]),
        ("screen and (min-width: 50em)", [true, false]),
        ("(orientation: portrait)", [false, true]),
        ("(orientation: landscape) and (height: 480px)", [true, false]),
        ("(240px <= width < 800px)", [false, true]),
        ("(min-aspect-ratio: 5/3)", [true, false]),
        ("(width > 900px), ((height < 400px) or (width < 1px))", [false, true]),
        ("not (width > 300px)", [false, true]),
    ] {
        let mut cascade = cascade_of(&format!("@media {query} {{ a {{ color: red }} }}"));
        let found = [(800.0, 480.0), (240.0, 320.0)].map(|(width, height)| {
            cascade.set_size(width, height);
            color_of(&mut cascade, "a") == RED
        });
        assert_eq!(found, holds, "{query}");
    }
    assert_eq!(hit_by("@media print { @media all { * { opacity: 0 } } }"), "");
}

#[test]
fn a_restyle_shares_the_styles_that_did_not_change() {
    let mut cascade = cascade_of("b { color: red } b:hover { color: lime }");
    let before = styles(&mut cascade, "a\n b\n b");
    let after = styles(&mut cascade, "a\n b\n b :hover");
    assert!(Arc::ptr_eq(&before[1], &before[2]) && Arc::ptr_eq(&before[1], &after[1]));
    assert_eq!(rgba(after[2].color), LIME);
}
