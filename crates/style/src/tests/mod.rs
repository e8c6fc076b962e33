mod animation;
mod cascade;
mod conversion;
mod limits;
mod mistakes;
mod properties;
mod references;
mod specification;

use std::sync::Arc;
use std::time::Duration;

use super::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const LIME: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const BLACK: [u8; 4] = [0, 0, 0, 255];

fn rgba(color: Color) -> [u8; 4] {
    color.to_rgba8().to_u8_array()
}

/// A cascade of one sheet, which must be faultless.
#[track_caller]
fn cascade_of(text: &str) -> Cascade {
    let mut cascade = Cascade::default();
    assert_eq!(cascade.set_sheet(Origin::Client, Sheet::parse(text).unwrap()), [], "{text}");
    cascade
}

/// Elements from one line each, indented by one space a level: `kind #id .class name=value :state`.
fn tree(outline: &str) -> Vec<Element<'_>> {
    let mut lineage = Vec::new();
    let element = |(index, line): (usize, _)| {
        let mut words = str::split_whitespace(line);
        lineage.truncate(line.len() - line.trim_start().len());
        let (parent, kind) = (lineage.last().copied(), words.next().unwrap());
        let mut element = Element { key: index as u64, parent, kind, ..Element::default() };
        lineage.push(index);
        for word in words {
            match word.split_at(1) {
                ("#", id) => element.id = Some(id),
                (".", class) => element.classes.push(class),
                (":", "hover") => element.state.hover = true,
                (":", "active") => element.state.active = true,
                (":", "focus") => element.state.focus = true,
                (":", "disabled") => element.state.disabled = true,
                (":", "hidden") => element.hidden = true,
                (":", "part") => element.is_part = true,
                _ => {
                    let (name, value) = word.split_once('=').unwrap();
                    element.attributes.push((name, value.replace('_', " ").into()));
                }
            }
        }
        element
    };
    outline.lines().enumerate().map(element).collect()
}

#[track_caller]
fn styles(cascade: &mut Cascade, outline: &str) -> Vec<Arc<Style>> {
    let styled = cascade.restyle(&tree(outline), Duration::ZERO);
    assert_eq!(styled.error, None);
    styled.styles
}

/// The colour of the last element.
#[track_caller]
fn color_of(cascade: &mut Cascade, outline: &str) -> [u8; 4] {
    rgba(styles(cascade, outline).last().unwrap().color)
}

/// The style of a lone element with these declarations.
#[track_caller]
fn style_of(declarations: &str) -> Arc<Style> {
    styles(&mut cascade_of(&format!("a {{ {declarations} }}")), "a").remove(0)
}

/// What `ctxd check` would print.
fn report(text: &str) -> String {
    Cascade::default().check(text).iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// `text` converted, on one line. Nothing may be left out.
#[track_caller]
fn converted(text: &str, to: Format) -> String {
    let result = convert(text, Some(to), true).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(result.warnings, [], "{text}");
    result.text.trim_end().to_owned()
}
