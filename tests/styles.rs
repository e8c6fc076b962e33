//! `ctxd syntax`, and style sheets on the command line.

use crate::support::*;

#[test]
fn syntax_parses_and_prints() {
    let tree: serde_json::Value =
        run(&["syntax", "parse", "a | <b>?"], "").ok().text().parse().unwrap();
    assert_eq!(
        (&tree["combinator"], &tree["terms"][1]["term"]["name"]),
        (&"|".into(), &"b".into())
    );
    for (flags, text) in [
        (&[][..], "-a b || c\n"),
        (&["--compact"], "-a b||c\n"),
        (&["--braces"], "[ [ -a b ] || c ]\n"),
    ] {
        assert_eq!(run(&[&["syntax", "print", "-a  b|| c"], flags].concat(), "").ok().text(), text);
    }
    let outcome = run(&["syntax", "parse", "a ]"], "");
    assert_eq!(
        (outcome.code, &*outcome.stderr),
        (1, "ctxd: bad definition: this `]` closes no `[`\n  a ]\n    ^\n")
    );
}

#[test]
fn syntax_match_gives_a_verdict_and_points_at_the_mismatch() {
    let verdict = |arguments: &[&str]| run(&[&["syntax", "match"], arguments].concat(), "");
    for (arguments, code) in [
        (&["<length>{1,2}", "-1px 2em"][..], 0),
        (&["a?", ""], 0),
        (&["<dashed-ident>", "--x"], 0),
        (&["<'border'>", "1px solid red"], 0),
        (&["<pair> <'p'>", "1 2 x", "--type", "pair=<number>{2}", "--property", "p=x"], 0),
        (&["a", "b"], 1),
        (&["a |", "a"], 2),
        (&["a | <lenght>", "a"], 2),
    ] {
        assert_eq!(verdict(arguments).code, code, "{arguments:?}");
    }
    let expected =
        "ctxd: expected <length> or the end, found `red`\n  'é' 1px red\n          ^^^\n";
    assert_eq!(verdict(&["<string> <length>+", "'é'\n1px red"]).stderr, expected);

    let long = verdict(&["a+", &format!("{0}b {0}", "a ".repeat(500))]).stderr;
    let [_, excerpt, marks] = Vec::from_iter(long.lines())[..] else { panic!("{long}") };
    assert!(excerpt.len() < 120 && excerpt.chars().nth(marks.len() - 1) == Some('b'), "{long}");
}

#[test]
fn fmt_converts_sheets_both_ways() {
    let css = "button:hover {\n  color: red;\n}\n";
    let istf = run(&["fmt", "-", "--to", "istf", "--compact"], css).ok().text();
    assert_eq!(
        istf.trim(),
        r#"[[0,1],[6],[3,"button"],[3,":hover"],[7],[13,"color"],[14,"red"],[1]]"#
    );
    assert_eq!(run(&["fmt", "-", "--to", "css"], istf).ok().text(), css);
}

#[test]
fn check_reads_a_sheet_on_top_of_the_theme() {
    let folder = Scratch::new();
    let sheet =
        folder.write("a.css", "label {\n  color: var(--accent);\n  background: var(--acent);\n}");
    let said = run(&["check", &sheet], "").ok().text();
    assert!(
        said.starts_with(&format!("{sheet}:3:15: warning: "))
            && said.ends_with("did you mean `--accent`?\n"),
        "{said}"
    );
    assert_eq!(run(&["check", &folder.write("a.istf", "[[0, 1]]")], "").code, 1);
}

#[test]
fn a_sheet_draws_the_same_in_either_language_and_any_encoding() {
    let folder = Scratch::new();
    let panel = folder.write("a.ggui", "!GGUIML\n100%x100% 'alarm' rect\n");
    let css = ".alarm { background: red }";
    let istf = r#"[[0, 1], [2, "alarm"], [13, "background"], [14, "red"], [1]]"#;
    for (name, text) in [("a.css", css), ("a.istf", istf)] {
        let saved = format!("\u{FEFF}\r\n/* é */\r\n{text}\r\n");
        let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), saved.as_bytes(), &utf16] {
            let picture =
                render(panel.as_ref(), &["--size", "20x20", "--style", &folder.write(name, bytes)]);
            assert_eq!(picture.rgb(10, 10), RED, "{name}");
        }
    }
}
