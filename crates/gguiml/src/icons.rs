//! The built-in icons: outlines that are stroked in the colour of the text.

use ctxd_gguiml_lang::document::{Element, ResolvedArgs};
use ctxd_gguiml_lang::report::Report;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_lang::wording::{quoted, suggestion};
use ctxd_scene::{LineCap, LineJoin, Node, PathBuilder, Rect, Shape, Stroke};
use ctxd_style::Style;
use svgtypes::{SimplePathSegment, SimplifyingPathParser};

use crate::view::decoration::{color, styled_box};

/// The side of the square that the paths are drawn in, and the width of their lines in it.
const GRID: f32 = 24.0;
const LINE_WIDTH: f32 = 2.0;
/// The side of an icon, in `em`.
const SIZE: f32 = 1.2;

/// Names and SVG path data, sorted by name.
#[rustfmt::skip]
const ICONS: &[(&str, &str)] = &[
    ("battery", "M2 7h17v10H2zM22 11v2M6 11v2M10 11v2"),
    ("bell", "M4 17l2-3v-4.5a6 6 0 0 1 12 0V14l2 3zM10 21h4"),
    ("bolt", "M14 2L5 14h6l-1 8 9-12h-6z"),
    ("bulb", "M9 17c0-3-3.5-4-3.5-8a6.5 6.5 0 0 1 13 0c0 4-3.5 5-3.5 8zM10 21h4"),
    ("calendar", "M4 5h16v16H4zM4 10h16M8 3v3M16 3v3"),
    ("chart", "M3 3v18h18M7 15l4-5 4 3 5-7"),
    ("check", "M4 13l5 5L20 6"),
    ("clock", "M2.5 12a9.5 9.5 0 0 0 19 0a9.5 9.5 0 0 0 -19 0zM12 7v5l3.5 2"),
    ("close", "M5 5l14 14M19 5L5 19"),
    ("cpu", "M6 6h12v12H6zM11 11h2v2h-2zM9.5 2v4M14.5 2v4M9.5 18v4M14.5 18v4M2 9.5h4M2 14.5h4M18 9.5h4M18 14.5h4"),
    ("disk", "M3 13l3-9h12l3 9v7H3zM3 13h18M15 16.5h2"),
    ("down", "M5 9l7 7 7-7"),
    ("download", "M12 3v13M6.5 10.5L12 16l5.5-5.5M4 21h16"),
    ("drop", "M12 2.5c3 4 7 7.5 7 12a7 7 0 0 1-14 0c0-4.5 4-8 7-12z"),
    ("fan", "M12 12C6 7 9 2 13 2.5S17 8 12 12M12 12C19.3 9.3 22.2 14.4 19.7 17.6S13 18.3 12 12M12 12C10.7 19.7 4.8 19.6 3.3 15.9S6 9.7 12 12"),
    ("flame", "M11 2c1 4.5 8 7 8 13a7 7 0 0 1-14 0c0-2 .8-3.5 2-5 .5 1.5 1.3 2.3 2.5 2.5C8.5 9 9 5 11 2z"),
    ("gpu", "M2 4v17M2 6h20v11H2M7 17v3h7v-3M6.5 10v3M12.5 11.5a2.5 2.5 0 0 0 5 0a2.5 2.5 0 0 0 -5 0z"),
    ("home", "M2.5 11.5L12 3l9.5 8.5M5 10v11h5v-6h4v6h5V10"),
    ("info", "M2.5 12a9.5 9.5 0 0 0 19 0a9.5 9.5 0 0 0 -19 0zM12 11.5v5M12 7.5v.2"),
    ("left", "M15 5l-7 7 7 7"),
    ("list", "M9 6h12M9 12h12M9 18h12M3.5 6h.5M3.5 12h.5M3.5 18h.5"),
    ("lock", "M5 11h14v10H5zM12 15v2M8 11V7a4 4 0 0 1 8 0v4"),
    ("memory", "M2 6h20v10H2zM7 10v2M12 10v2M17 10v2M5 16v3M9.7 16v3M14.3 16v3M19 16v3"),
    ("menu", "M4 6h16M4 12h16M4 18h16"),
    ("minus", "M5 12h14"),
    ("moon", "M10 3.2a9 9 0 1 0 10.8 10.8A8 8 0 0 1 10 3.2z"),
    ("mute", "M3 9h4l5-4.5v15L7 15H3zM16.5 9.5l5 5M21.5 9.5l-5 5"),
    ("network", "M9 3h6v5H9zM3 16h6v5H3zM15 16h6v5h-6zM12 8v4M6 16v-4h12v4"),
    ("next", "M5 5l10 7-10 7zM19 5v14"),
    ("pause", "M6 5h3v14H6zM15 5h3v14h-3z"),
    ("play", "M7 4l13 8-13 8z"),
    ("plus", "M5 12h14M12 5v14"),
    ("power", "M12 3v9M6.5 6.5a8.5 8.5 0 1 0 11 0"),
    ("previous", "M19 5L9 12l10 7zM5 5v14"),
    ("right", "M9 5l7 7-7 7"),
    ("settings", "M9.2 5.4 9.9 2.3 14.1 2.3 14.8 5.4 16.3 6.3 19.4 5.3 21.5 9 19.1 11.1 19.1 12.9 21.5 15 19.4 18.7 16.3 17.7 14.8 18.6 14.1 21.7 9.9 21.7 9.2 18.6 7.7 17.7 4.6 18.7 2.5 15 4.9 12.9 4.9 11.1 2.5 9 4.6 5.3 7.7 6.3zM9 12a3 3 0 0 0 6 0a3 3 0 0 0 -6 0z"),
    ("snowflake", "M12 12 12 2M9.5 4 12 6.5 14.5 4M12 12 20.7 7M17.7 5.8 16.8 9.2 20.2 10.2M12 12 20.7 17M20.2 13.8 16.8 14.7 17.7 18.2M12 12 12 22M14.5 20 12 17.5 9.5 20M12 12 3.3 17M6.3 18.2 7.2 14.8 3.8 13.8M12 12 3.3 7M3.8 10.2 7.2 9.2 6.3 5.8"),
    ("stop", "M5 5h14v14H5z"),
    ("sun", "M8 12a4 4 0 0 0 8 0a4 4 0 0 0 -8 0zM12 4.5 12 2M17.3 6.7 19.1 4.9M19.5 12 22 12M17.3 17.3 19.1 19.1M12 19.5 12 22M6.7 17.3 4.9 19.1M4.5 12 2 12M6.7 6.7 4.9 4.9"),
    ("thermometer", "M9.5 13.8V4.5a2.5 2.5 0 0 1 5 0v9.3a4.5 4.5 0 1 1-5 0zM12 17.3v.4"),
    ("unlock", "M5 11h14v10H5zM12 15v2M8 11V7a4 4 0 0 1 7.7-1.5"),
    ("up", "M5 15l7-7 7 7"),
    ("upload", "M12 16V3M6.5 8.5L12 3l5.5 5.5M4 21h16"),
    ("volume", "M3 9h4l5-4.5v15L7 15H3zM15.5 9a4.5 4.5 0 0 1 0 6M18.5 5.5a9.5 9.5 0 0 1 0 13"),
    ("warning", "M12 3l10 18H2zM12 10v4M12 17.5v.2"),
    ("wifi", "M2 9a15 15 0 0 1 20 0M5.5 12.8a10 10 0 0 1 13 0M9 16.4a5 5 0 0 1 6 0M12 20v.2"),
];

fn path_data(name: &str) -> Option<&'static str> {
    ICONS.binary_search_by_key(&name, |(name, _)| name).ok().map(|index| ICONS[index].1)
}

pub fn exists(name: &str) -> bool {
    // Layout asks for every label, and most have no icon.
    !name.is_empty() && path_data(name).is_some()
}

fn names() -> impl Iterator<Item = &'static str> {
    ICONS.iter().map(|(name, _)| *name)
}

/// Warns if the element names an icon that does not exist.
pub fn check(element: &Element, args: &ResolvedArgs, report: &mut Report) {
    let name = args.text(Arg::Icon);
    if !name.is_empty() && !exists(name) {
        let message = format!("there is no icon {}", quoted(name));
        report.warn_with_hint(element.span_of(Arg::Icon), message, || suggestion(name, names()));
    }
}

/// The side of an icon that has this style.
pub fn size(style: &Style) -> f32 {
    (style.font.size * SIZE).round()
}

/// Draws nothing if there is no such icon.
pub fn draw(name: &str, square: Rect, style: &Style) -> Node {
    let scale = square.width() / GRID;
    let across = |x: f64| square.left + x as f32 * scale;
    let down = |y: f64| square.top + y as f32 * scale;
    let mut path = PathBuilder::new();
    for segment in SimplifyingPathParser::from(path_data(name).unwrap_or_default()).flatten() {
        match segment {
            SimplePathSegment::MoveTo { x, y } => path.move_to(across(x), down(y)),
            SimplePathSegment::LineTo { x, y } => path.line_to(across(x), down(y)),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                path.quad_to(across(x1), down(y1), across(x), down(y));
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
                path.cubic_to(across(x1), down(y1), across(x2), down(y2), across(x), down(y));
            }
            SimplePathSegment::ClosePath => path.close(),
        }
    }
    let Some(path) = path.finish() else { return Node::empty() };
    let stroke =
        Stroke { cap: LineCap::Round, join: LineJoin::Round, ..Stroke::new(LINE_WIDTH * scale) };
    styled_box(style, square, Node::fill(Shape::Stroke(path, stroke), color(style.color)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_icon_can_be_found_is_valid_and_is_in_the_manual() {
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/gguiml.md"))
                .unwrap();
        for (name, data) in ICONS {
            assert_eq!(path_data(name), Some(*data), "{name} is out of order");
            assert!(SimplifyingPathParser::from(*data).all(|segment| segment.is_ok()), "{name}");
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }
}
