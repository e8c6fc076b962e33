//! Which of GTK's two canonical forms a document gets.

use super::*;

/// It prints differently in each form.
const OLD: &str =
    "repeating-radial-gradient { hradius: 10; vradius: 30; } fill { path: 'M0 0L9 0L0 9'; }";

#[test]
fn a_document_that_needs_nothing_new_prints_as_gtk_4_18_does() {
    for more in [
        "",
        "color { snap: none; color: color(srgb 1.5 0 -0.25); }",
        "linear-gradient { repeat: pad; premultiplied: true; stops: 0 0.1 red, 1 0.5 blue; }",
        "repeat { repeat: repeat; } blend { color-state: srgb; }",
        "fill { path: 'once' { 'M0 0L1 1'; } }",
        "fill 'twice' { } 'twice';",
    ] {
        let text = printed(&format!("{OLD} {more}"));
        assert!(
            text.starts_with("repeating-radial-gradient {") && text.contains("\"\\\nM 0 0\\\n"),
            "{more}"
        );
        assert_eq!(printed(&text), text);
    }
}

#[test]
fn anything_new_makes_the_whole_document_print_as_gtk_4_24_does() {
    for more in [
        "copy { }",
        "border { border-snap: grow; }",
        "conic-gradient { premultiplied: false; }",
        "linear-gradient { repeat: none; }",
        "linear-gradient { stops: 0 red, 1 0.2 blue; }",
        "radial-gradient { end: 9 9 9; }",
        "radial-gradient { aspect-ratio: 2; }",
        "repeat { repeat: pad; }",
        "blend { color-state: srgb-linear; }",
        "color-matrix { bounds: 0 0 9 9; }",
        "isolation { isolations: not background; }",
        "fill { path: circle { } }",
        "fill { path: { } }",
        "fill { path: { 'M0 0L1 1'; 'M1 1L2 3'; } }",
        "fill { path: 'a' { 'M0 0L1 1'; } } stroke { path: 'a'; }",
        "texture { texture: 'a' memory { format: G8; width: 1; height: 1; data: '00'; } } cairo { pixels: 'a'; }",
    ] {
        let document = format!("{OLD} {more}");
        let text = printed(&document);
        let circles = "start: 25 25 0;\n  end: 25 25 10;\n  aspect-ratio: 0.333333343;";
        for part in [circles, "repeat: repeat;", "path: \"M 0 0 L 9 0 L 0 9\";"] {
            assert!(text.starts_with("radial-gradient {") && text.contains(part), "{text}");
        }
        assert_eq!(printed(&text), text);
        assert!(render_valid(&text) == render_valid(&document), "{more}");
    }
}

#[test]
fn colors_keep_their_range_and_their_video_state() {
    let rule =
        "@cicp \"cicp1\" {\n  primaries: 7;\n  transfer: 13;\n  matrix: 1;\n  range: narrow;\n}\n";
    for (rule, color) in [("", "color(srgb 2 -1 0)"), (rule, "color(\"cicp1\" 0.5 0.25 0.75)")] {
        let text = format!("{rule}color {{\n  bounds: 0 0 1 1;\n  color: {color};\n}}\n");
        assert_eq!(printed(&text), text);
        assert_eq!(messages(&text), [""; 0]);
    }
}
