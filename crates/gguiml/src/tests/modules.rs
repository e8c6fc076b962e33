//! Modules, templates and namespaces.

use super::*;

const SAY: &str = "MODULE 'say' text more?\n\tlabel\n\t\tTYPEARG text=\"{@text}?{+}{@more}\"\n";

#[test]
fn arguments_are_passed_in_order_by_name_or_on() {
    let imports =
        "IMPORT $say 'a'\nIMPORT $say 'b' 2\nIMPORT $say more='y' 'c'\nIMPORT $twice 'd'\n";
    let harness = Harness::new(&format!("{imports}{SAY}MODULE 'twice' it\n\tIMPORT $say @it @it"));
    assert_eq!(harness.texts(), ["a", "b+2", "c+y", "d+d"]);
    assert_error(&format!("{SAY}IMPORT $say"), 5, "needs its argument `text`");
    assert_error(&format!("{SAY}IMPORT $say 'a' 'b' 'c'"), 5, "too many");
}

#[test]
fn a_bare_argument_is_read_as_its_value_would_be() {
    let module = "MODULE 'm' where size kind name look?\n\t@where @size @name @kind @look\n";
    let harness = Harness::new(&format!(
        "{module}IMPORT $m top(1,2) 5x6 rect 'a' locked\nIMPORT $m left 7x8 label 'b'"
    ));
    let values = ["a.position", "a.scale", "a.appearance", "b.alignment", "b.type", "b.appearance"];
    assert_eq!(
        values.map(|it| harness.value(it)).join(" "),
        "(1,2) 5x6 locked center-left label visible"
    );
}

#[test]
fn a_module_looks_up_from_its_declaration_and_a_template_from_its_import() {
    for (keyword, expected) in
        [("MODULE", "declared top-center"), ("TEMPLATE", "imported center-left")]
    {
        let harness = Harness::new(&format!(
            "top label\n\tTYPEARG text='declared'\n\t{keyword} 'm'\n\t\tINHERIT label 'a'\n\
             \t\t\tTYPEARG text=\"@text @alignment\"\n\tleft label\n\t\tTYPEARG text='imported'\n\t\tIMPORT $m"
        ));
        assert_eq!(harness.value("a.text"), expected);
    }
}

#[test]
fn the_nearest_module_of_a_name_wins() {
    let inner = "label\n\tIMPORT $say\n\tMODULE 'say'\n\t\tlabel\n\t\t\tTYPEARG text='inner'";
    assert_eq!(
        Harness::new(&format!("{SAY}{inner}\nIMPORT $say 'outer'")).texts(),
        ["inner", "outer"]
    );
}

#[test]
fn misuse_is_an_error() {
    for (body, line, words) in [
        ("MODULE 'a'\nMODULE 'a'", 3, "already declared"),
        ("MODULE 'a'\nNAMESPACE 'a'", 3, "already declared"),
        ("MODULE 'A'", 2, "upper-case"),
        ("NAMESPACE 'a b'", 2, "cannot contain"),
        ("MODULE 'a'\n\tNAMESPACE 'n'", 3, "child of a module"),
        ("NAMESPACE 'n'\n\tMODULE 'a'\nIMPORT $a", 4, "no module `a` is in scope"),
        ("label 'a'\nIMPORT $a", 3, "no module"),
        ("IMPORT @variable", 2, "IMPORT takes"),
        ("MODULE 'a'\n\tlabel 'fixed'\nIMPORT $a\nIMPORT $a", 3, "imported twice"),
    ] {
        assert_error(body, line, words);
    }
    assert_warning("MODULE 'a'\nlabel\n\tTYPEARG text=\"$a\"", 4, "no element is named");
}

#[test]
fn the_tooltip_of_an_empty_import_goes_to_no_other_element() {
    let harness = Harness::new("MODULE 'nothing'\n## Mine\nIMPORT $nothing\nlabel 'next'");
    assert_eq!(harness.value("next.tooltip"), "");
}

#[test]
fn files_of_each_extension_can_be_imported() {
    for name in ["a.ggui", "a.guil", "a.GGUIML"] {
        let file: &[u8] = b"!GGUIML\nMODULE 'm'\n\tlabel\n\t\tTYPEARG text='a'";
        let (harness, _) =
            Harness::load(&with_files(&format!("IMPORT ${name}:$m"), &[(name, file)]), SIZE);
        assert_eq!(harness.texts(), ["a"]);
    }
}
