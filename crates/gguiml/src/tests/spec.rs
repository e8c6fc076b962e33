//! The specification's examples and upstream's documents, read from beside the corpus.

use ctxd_testkit::corpus;

use super::*;

/// Each fenced block, after the last paragraph before it.
fn examples() -> Option<Vec<(String, String)>> {
    let text = std::fs::read_to_string(corpus("../specs")?.join("gguiml.md")).unwrap();
    let parts: Vec<&str> = text.split("```").collect();
    let lead = |prose: &str| prose.trim_end().lines().last().unwrap().to_owned();
    Some(parts.chunks_exact(2).map(|pair| (lead(pair[0]), pair[1].trim().to_owned())).collect())
}

/// The lines of the example that follows `words`, without comments.
fn lines_after(examples: &[(String, String)], words: &str) -> Vec<String> {
    let (_, block) =
        examples.iter().find(|(lead, _)| lead.contains(words)).unwrap_or_else(|| panic!("{words}"));
    let lines = block.lines().map(|line| line.split('#').next().unwrap().trim().to_owned());
    lines.filter(|line| !line.is_empty()).collect()
}

#[test]
fn whole_examples_are_accepted_or_rejected_as_the_specification_says() {
    let Some(examples) = examples() else { return };
    assert_eq!(examples.len(), 18);
    let mut error_lines = Vec::new();
    for (lead, block) in
        examples.iter().filter(|(lead, _)| lead.contains("valid:") || lead.contains("is valid, "))
    {
        let (interface, diagnostics) = load(document(block).as_bytes(), SIZE);
        assert_eq!(interface.is_none(), lead.ends_with("invalid:"), "{block}\n{diagnostics:?}");
        error_lines.push(diagnostics.iter().find(|it| it.is_error()).map(|it| it.position.line));
    }
    assert_eq!(error_lines, [None, Some(4), None, Some(5), None]);
}

#[test]
fn the_example_of_a_namespace_deploys_a_working_button() {
    let Some(examples) = examples() else { return };
    let (_, block) = examples.iter().find(|(lead, _)| lead.contains("is valid, ")).unwrap();
    let (mut harness, _) = Harness::load(document(block).as_bytes(), Size::new(1024, 768));
    assert_eq!(
        (harness.value("play_button.text"), &harness.place("play_button")[2..]),
        ("PLAY".into(), &[400, 200][..])
    );
    harness.tap("play_button", Part::Whole);
    assert_eq!(harness.fired(), ["event launch_game []"]);
}

#[test]
fn examples_of_references_resolve_as_the_specification_says() {
    let Some(examples) = examples() else { return };
    // The examples name variables that no element has, so real ones are put in their place.
    let shown = |words: &str, renames: &[(&str, &str)], arguments: &str, values: &str| {
        let label = |line: String| {
            let line = renames.iter().fold(line, |line, (from, to)| line.replace(from, to));
            format!("\t\tlabel\n\t\t\tTYPEARG text=\"{}\"\n", line.trim_matches('"'))
        };
        let labels: String = lines_after(&examples, words).into_iter().map(label).collect();
        let data = "\t\t\t- 'key-name': 7\n\t\t\t- 'cat':\n\t\t\t\t- 'name': 8\n\t\t\t- 'dog': 9";
        let body = format!(
            "label 'element'\n\tTYPEARG text='zero\none'\n\t9x9 graph\n\t\tTYPEARG data=\n{data}\n\
             \t\tIMPORT $m {values}\n\tTEMPLATE 'm' {arguments}\n{labels}"
        );
        Harness::new(&body).texts()[1..].join("|")
    };
    let all = "zero\none";
    assert_eq!(
        shown("A variable can be referenced", &[("variable-name", "text")], "", ""),
        [all; 3].join("|")
    );
    assert_eq!(shown("referencing an item", &[("array", "data")], "", ""), "7|7");
    assert_eq!(shown("expanded multiple times", &[], "variable", "'text'"), all);
    let renames = [("\"@variable", "\"@data"), ("{@variable.{@var-name}", "{@data.dog")];
    assert_eq!(shown("further encased", &renames, "var-name", "'cat'"), "8|9.name");
    assert_eq!(shown("following conditions", &[], "line? variable?", "1 'data.dog'"), "one|9");
    assert_eq!(shown("following conditions", &[], "line? variable?", ""), [all; 2].join("|"));
}

#[test]
fn examples_of_events_inheritance_and_imports_work() {
    let Some(examples) = examples() else { return };
    let event = &lines_after(&examples, "An event can contain arguments")[0];
    let inherit = &lines_after(&examples, "Inheritance uses")[0];
    let mut harness = Harness::new(&format!(
        "top label 'element'\n{inherit} button 'b'\n\tTYPEARG event='{event}'"
    ));
    harness.tap("b", Part::Whole);
    assert_eq!(harness.fired(), [r#"event program_event ["arg1","arg2"]"#]);
    assert_eq!(harness.value("b.alignment"), "top-center");

    let module = |depth: usize, text: &str| {
        let lines =
            ["MODULE 'module-name'".into(), "\tlabel".into(), format!("\t\tTYPEARG text='{text}'")];
        lines.map(|line| format!("{}{line}\n", "\t".repeat(depth))).concat()
    };
    let (root, inner, nested) = (module(0, "root"), module(1, "inner"), module(2, "nested"));
    let imports = lines_after(&examples, "a module in the same file").join("\n");
    let body = format!(
        "{root}NAMESPACE 'namespace'\n{inner}NAMESPACE 'nested'\n\tNAMESPACE 'namespace'\n{nested}{imports}"
    );
    assert_eq!(Harness::new(&body).texts(), ["root", "inner", "nested"]);

    let imports = lines_after(&examples, "a module from another file").join("\n");
    let bundle = with_files(
        &format!("{imports}\nIMPORT $module-name"),
        &[("disk/path/to/file.ggui", document(&root).as_bytes())],
    );
    assert_eq!(Harness::load(&bundle, SIZE).0.texts(), ["root", "root"]);
}

#[test]
fn upstream_documents_show_their_table_beside_their_graph() {
    let Some(folder) = corpus("gguiml") else { return };
    let open =
        |name| Harness::load(&std::fs::read(folder.join(name)).unwrap(), Size::new(800, 480));
    let (older, warnings) = open("example-181f864.ggui");
    assert!(
        !warnings.is_empty() && warnings.iter().all(|it| matches!(it.position.line, 12 | 14)),
        "{warnings:?}"
    );
    let numbers: Vec<_> =
        older.texts().into_iter().filter(|text| text.parse::<u32>().is_ok()).collect();
    assert_eq!(numbers, ["543", "3641"]);

    let (mut later, warnings) = open("example-461ed12.ggui");
    assert_eq!(warnings, []);
    assert_eq!(
        later.texts()[2..8],
        ["North America", "543", "South America", "3641", "Europe", "928"]
    );
    assert_eq!(
        [later.place("data_window"), later.place("graph_window")],
        [[0, 0, 560, 480], [560, 0, 240, 480]]
    );
    let [.., width, height] = later.place("census-chart");
    assert!(width.abs_diff(height) <= 1 && width > 150);
    let last_cell = later.id("census_summary") - 1;
    assert!(
        later.interface.layout.boxes[last_cell].rect.bottom
            <= later.layout_box("census_summary").rect.top
    );
}
