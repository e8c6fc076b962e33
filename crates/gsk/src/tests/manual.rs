//! `docs/gsk.md` says what the code does.

use ctxd_pixels::decode::MAX_PIXELS;

use super::definitions::{TYPES, definition};
use super::*;
use crate::limits::*;
use crate::table::{DefaultValue, NODE_TYPES};

const MANUAL: &str = include_str!("../../../../docs/gsk.md");

fn code(text: &str) -> String {
    format!("`{}`", text.replace('|', "\\|"))
}

fn reference() -> String {
    let mut text = "| Node | Property | Syntax | Default |\n|---|---|---|---|\n".to_owned();
    for alike in NODE_TYPES.chunk_by(|a, b| a.properties == b.properties) {
        let mut names =
            value::number::join(alike.iter().map(|node_type| code(node_type.name)), ", ");
        for property in alike[0].properties {
            let default = match property.default {
                DefaultValue::Printed(default) | DefaultValue::Omitted(default) => code(default),
                DefaultValue::Described(words) => words.to_owned(),
            };
            let names = std::mem::take(&mut names);
            let syntax = code(&definition(property.syntax));
            text += &format!("| {names} | `{}` | {syntax} | {default} |\n", property.name);
        }
    }
    text += "\n| Type | Syntax |\n|---|---|\n";
    text.extend(TYPES.iter().map(|(name, syntax)| format!("| `<{name}>` | {} |\n", code(syntax))));
    text
}

#[test]
fn its_reference_is_the_table() {
    assert!(MANUAL.contains(&reference()), "docs/gsk.md should have:\n{}", reference());
}

#[test]
fn its_limits_are_the_real_ones() {
    let digits = include_str!("../../../../docs/limits.md").replace(',', "");
    for figure in [
        MAX_DEPTH.to_string(),
        MAX_NODES.to_string(),
        MAX_WEIGHT.to_string(),
        MAX_FONTS.to_string(),
        MAX_FONT_SEARCHES.to_string(),
        MAX_ERRORS.to_string(),
        format!("{} MiB", MAX_PRINTED_BYTES >> 20),
        format!("{} s", ctxd_pixels::decode::MAX_TIME.as_secs()),
        format!("{} MiB", MAX_TEXTURE_BYTES >> 20),
        format!("{} MiB", MAX_SPARE_TEXTURE_BYTES >> 20),
        MAX_LISTED_REPORTS.to_string(),
        MAX_OUTLINE_POINTS.to_string(),
        format!("{} Mi", MAX_PIXELS >> 20),
        format!("{} Mi", MAX_TEXTURE_PIXELS >> 20),
        format!("{} MiB", MAX_COLOR_GLYPH_BYTES >> 20),
    ] {
        assert!(digits.contains(&format!("| {figure} |")), "{figure}");
    }
}

#[test]
fn its_examples_draw_without_a_diagnostic() {
    let examples = MANUAL.split("```css\n").skip(1).filter_map(|rest| rest.split("```").next());
    let sizes: Vec<Size> = examples.map(|example| render_valid(example).size()).collect();
    assert_eq!(sizes, [(240, 100), (40, 20), (0, 0), (240, 100)].map(|(x, y)| Size::new(x, y)));
}
