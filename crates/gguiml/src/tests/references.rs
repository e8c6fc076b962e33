//! References, `INHERIT` and `set`.

use super::*;

const DATA: &str =
    "9x9 graph 'g'\n\tTYPEARG data=\n\t\t- 'a b': 1.5\n\t\t- 'plot':\n\t\t\t- 'p': (1, 20%)";

fn shown(text: &str) -> String {
    let others = "label 'key'\n\tTYPEARG text='plot'\nlabel 'empty'";
    Harness::new(&format!("9x8 label 'l'\n\tTYPEARG text=\"{text}\"\n{DATA}\n{others}"))
        .value("l.text")
}

#[test]
fn references_resolve_in_strings() {
    for (text, expected) in [
        ("$g is @scale.", "g is 9x8."),
        ("$g:@TYPEARG.data[a b]", "1.5"),
        ("$g:@data['a b']", "1.5"),
        ("$g:@TYPEARG.data.{$key:@TYPEARG.text}.p", "(1,20%)"),
        ("{$key:@TYPEARG.text}.p", "plot.p"),
        ("$key:@TYPEARG.text[0]", "plot"),
        ("?{of $g: }{$key:@text}", "of g: plot"),
        ("?{never}{$empty:@text}!{none}{@missing}", "none"),
    ] {
        assert_eq!(shown(text), expected, "{text}");
    }
}

#[test]
fn a_variable_is_the_elements_own_and_then_an_ancestors() {
    let harness = Harness::new(
        "9x9 window\n\tTYPEARG header='far'\n\tlabel\n\t\tTYPEARG text='near'\n\
         \t\ttextbox 'a'\n\t\t\tTYPEARG text=\"@text @header @empty-text\" empty-text='own'",
    );
    assert_eq!(harness.value("a.text"), "near far own");
}

#[test]
fn an_unresolved_reference_warns_and_a_mistyped_one_is_an_error() {
    assert_warning("label\n\tTYPEARG text=\"$nobody:@text\"", 3, "no element is named `nobody`");
    assert_warning("label\n\tTYPEARG text=@nothing", 3, "refers to nothing");
    assert_warning(
        "label 'a'\n\tTYPEARG text='x'\nlabel\n\tTYPEARG text=$a:@text.0.0",
        5,
        "refers to nothing",
    );
    assert_error("9x9 label 'a'\nlabel\n\tTYPEARG text=$a:@scale", 4, "takes a string");
    assert_error(&format!("label\n\tTYPEARG text=\"$g:@data\"\n{DATA}"), 3, "an array");
}

#[test]
fn inherit_takes_the_parents_value_or_a_named_elements() {
    let harness = Harness::new(
        "top left[1,2,3,4] 99x99 'card' rect locked\n\
         \tINHERIT INHERIT inner-padding=INHERIT style=INHERIT label 'a' appearance=INHERIT\n\
         \talignment=INHERIT:$later label 'b'\nbottom label 'later'",
    );
    let values = [
        "a.alignment",
        "a.inner-alignment",
        "a.inner-padding",
        "a.style",
        "a.appearance",
        "b.alignment",
    ];
    assert_eq!(
        values.map(|it| harness.value(it)).join(" "),
        "top-center center-left [1,2,3,4] card locked bottom-center"
    );
    assert_error("INHERIT label", 2, "no parent");
    for line in [
        "scale=INHERIT label",
        "label name=INHERIT",
        "position=INHERIT label",
        "## INHERIT\n\tlabel",
    ] {
        assert_error(&format!("label\n\t{line}"), 3, "cannot be INHERIT");
    }
    assert_error("label\n\tTYPEARG text=INHERIT", 3, "cannot be INHERIT");
}

#[test]
fn set_changes_an_argument_and_references_follow() {
    let mut harness =
        Harness::new("9x9 label 'a'\n$a:@scale label 'b'\n\tTYPEARG text=\"<$a:@TYPEARG.text>\"");
    harness.set("a.text", "'$b:@text' = 5");
    harness.set("a.scale", "50%x20");
    assert_eq!(harness.value("b.text"), "<'$b:@text' = 5>");
    assert_eq!(harness.place("b")[2..], [200, 20]);
    harness.set("a.TYPEARG.text", "");
    assert_eq!(harness.value("b.text"), "<>");
}

#[test]
fn graph_data_is_set_whole_or_by_entry() {
    let mut harness = Harness::new(&format!(
        "{DATA}\nlabel 'l'\n\tTYPEARG text=\"!{{-}}{{$g:@data.k}} !{{-}}{{$g:@data.plot.p}}\""
    ));
    for (target, value, expected) in [
        ("g.data.k", "4", "4 (1,20%)"),
        ("g.data.plot.p", "(2, 3)", "4 (2,3)"),
        ("g.data.k", "", "- (2,3)"),
        ("g.data", r#"{"k": -0.5, "plot": {"p": [7, 8]}}"#, "-0.5 (7,8)"),
        ("g.data", "- 'k': 6\n- 'plot':\n\t- 'p': 9", "6 9"),
        ("g.data", "- 'j': 1 - 'k': 2", "2 -"),
        ("g.data", "[5, 6, 7]", "- -"),
        ("g.data", "", "- -"),
    ] {
        harness.set(target, value);
        assert_eq!(harness.value("l.text"), expected, "{target}={value}");
    }
}

#[test]
fn a_list_of_numbers_is_keyed_by_place() {
    let mut harness =
        Harness::new(&format!("{DATA}\nlabel 'l'\n\tTYPEARG text=\"!{{-}}{{$g:@data.1}}\""));
    harness.set("g.data", "[5, 6, 7]");
    assert_eq!(harness.value("l.text"), "5");
    harness.set("g.data", "[[0, 1], [2, 3]]");
    assert_eq!(harness.value("l.text"), "(0,1)");
}

#[test]
fn a_refused_set_says_why_and_changes_nothing() {
    let mut harness = Harness::new(&format!("9x9 label 'first'\n$first:@scale label 'b'\n{DATA}"));
    let before = harness.interface.scene(Duration::ZERO).hash();
    for (target, value, words) in [
        ("frist.text", "x", "did you mean `first`"),
        ("first.header", "x", "it has alignment"),
        ("first.name", "x", "has no `name` to set"),
        ("first.appearance", "gone", "`visible`, `locked` or `invisible`"),
        ("first.scale", "$b:@scale", "cycle"),
        ("g.data", "{\"a\": \"text\"}", "expected a number"),
        ("g.data", "5", "takes an array"),
    ] {
        let error = harness.interface.set(target, value).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    harness.set("first.text", "");
    assert_eq!(harness.interface.scene(Duration::ZERO).hash(), before);
}
