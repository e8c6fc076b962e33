//! Nodes of unknown types, and diagnostics that come many times.

use super::*;
use crate::limits::MAX_LISTED_REPORTS;

#[test]
fn an_unknown_node_draws_its_children_with_one_warning() {
    let (red, blue) = ("color { bounds: 0 0 9 9; color: red; }", "color 'b' { color: #00f8; }");
    let expected = render_valid(&format!("{red} {blue} 'b';"));
    for unknown in [
        format!("glow {{ radius: 3 4; child: container {{ {red} {blue} }} other: 'b'; }}"),
        format!(
            "glow {{ mode: color; under: {red} shape: star {{ points: 5; }} over: {blue} child: 'b'; }}"
        ),
        format!("glow {{ {red} {blue} label: 'c'; path: spiral {{ }} 'b'; }}"),
        format!("debug {{ child: glow 'g' {{ first: {red} second: {blue} }} }} 'b';"),
    ] {
        assert!(render(unknown.as_bytes(), &embedded_fonts()) == expected, "{unknown}");
        assert!(render_valid(&printed(&unknown)) == expected, "{unknown}");
        let said = messages(&unknown);
        assert!(
            matches!(&said[..], [only] if only.contains("warning") && only.contains("`glow`")),
            "{said:?}"
        );
    }
    assert_eq!(messages("glow { radius: 3; }"), ["1:1: error: unknown node type `glow`"]);
}

#[test]
fn what_an_unknown_node_names_can_be_used_later() {
    let texture = "memory { format: G8; width: 1; height: 1; data: '00'; }";
    let unknown =
        format!("glow 'g' {{ texture: 't' {texture} path: 'p' {{ 0 0 1 1; }} child: color; }}");
    let said =
        messages(&format!("{unknown} texture {{ texture: 't'; }} fill {{ path: 'p'; }} 'g';"));
    assert_eq!(said.len(), 1, "{said:?}");
}

#[test]
fn a_repeated_diagnostic_is_given_once_with_its_count() {
    let said = messages(&"cairo {\n\");\n}\n".repeat(2 * MAX_LISTED_REPORTS));
    assert_eq!(
        said,
        ["2:1: warning: skipped the stray line that GTK 4.18 writes after a script (1000 times)"]
    );
}

#[test]
fn many_warnings_are_no_error_and_hide_none() {
    let nodes = |body: &str| {
        (0..MAX_LISTED_REPORTS + 7).map(|n| format!("n{n} {{ {body} }}\n")).collect::<String>()
    };
    let said = messages(&nodes("color;"));
    assert!(said.iter().all(|message| message.contains(": warning: ")));
    assert_eq!(said[MAX_LISTED_REPORTS..], ["501:1: warning: 7 more warnings are not listed"]);
    assert!(
        messages(&(nodes("color;") + "oops;"))[MAX_LISTED_REPORTS]
            .contains("error: unknown node type `oops`")
    );
    assert_eq!(
        messages(&nodes(""))[MAX_LISTED_REPORTS..],
        ["501:1: error: 7 more errors are not listed"]
    );
}
