//! Prints a tree in GTK's canonical form: that of 4.18, or of 4.24 if the tree needs anything newer.

mod names;
mod newer;
mod texture;

use std::fmt::Write;
use std::rc::Rc;

use foldhash::HashSet;

use self::names::{Names, Naming};
use self::newer::Change;
use super::limits::{LimitError, MAX_PRINTED_BYTES};
use super::table::{DefaultValue, Kind, Property};
use super::tree::{Node, Value};
use super::value::color::ColorState;
use super::value::font::{EmbeddedFile, SizedFont};
use super::value::lists::{Shadow, Stop, Uniform};
use super::value::number::{SixDigits, join, join_numbers};
use super::value::path::{Contour, Path};
use super::value::rect::shortest_sides;
use super::value::texture::Texture;
use super::value::url;

pub fn print(root: &Rc<Node>) -> Result<String, LimitError> {
    let mut printer = Printer::default();
    // GTK 4.18 also names everything inside a shared node, which a second visit marks.
    printer.survey(root, 2);
    if printer.is_newer {
        printer = Printer::default();
        printer.survey(root, 1);
    }
    if root.kind() == Kind::Container {
        printer.body(root, 0);
    } else {
        printer.node(root, 0);
    }
    if printer.is_full() {
        return Err(LimitError::PrintedBytes);
    }
    let rules = printer.states.iter().zip(1..).filter_map(|(state, number)| state.to_rule(number));
    printer.text.insert_str(0, &rules.collect::<String>());
    Ok(printer.text)
}

#[derive(Default)]
struct Printer {
    text: String,
    has_overflowed: bool,
    /// Whether it prints as GTK 4.24.
    is_newer: bool,
    nodes: Names<Node>,
    paths: Names<[Contour]>,
    textures: Names<Texture>,
    states: Vec<ColorState>,
    printed_fonts: HashSet<*const EmbeddedFile>,
}

impl Printer {
    /// Counts the uses of everything under `node`, looking into each node `times` times.
    fn survey(&mut self, node: &Rc<Node>, times: u8) {
        let visits = self.nodes.visit(node);
        if visits > times {
            return;
        }
        self.is_newer |= newer::is_needed_by(node);
        for value in &node.values {
            match value {
                Value::Node(child) => self.survey(child, times),
                Value::Texture(texture) => drop(self.textures.visit(texture)),
                // Only GTK 4.24 has names for paths.
                Value::Path(path) if visits == 1 && !path.contours.is_empty() => {
                    self.is_newer |= self.paths.visit(&path.contours) > 1;
                }
                _ => {}
            }
        }
    }

    fn is_full(&self) -> bool {
        self.has_overflowed || self.text.len() > MAX_PRINTED_BYTES
    }

    fn indent(&mut self, depth: usize) {
        self.text += &"  ".repeat(depth);
    }

    fn node(&mut self, node: &Rc<Node>, depth: usize) {
        let type_name =
            newer::plain_type(node).filter(|_| self.is_newer).unwrap_or(node.node_type.name);
        match self.nodes.name(node) {
            Naming::Again(number) => return self.text += &format!("\"node{number}\";\n"),
            Naming::First(number) => self.text += &format!("{type_name} \"node{number}\" {{\n"),
            Naming::Nameless => self.text += &format!("{type_name} {{\n"),
        }
        self.body(node, depth + 1);
        self.indent(depth);
        self.text += "}\n";
    }

    fn body(&mut self, node: &Node, depth: usize) {
        for (index, value) in node.values.iter().enumerate() {
            if self.is_full() {
                return;
            }
            let property = node.node_type.properties.get(index);
            if let Value::Node(child) = value {
                self.indent(depth);
                self.text.extend(property.into_iter().flat_map(|property| [property.name, ": "]));
                self.node(child, depth);
            } else if let Some(property) = property {
                self.declaration(node, property, value, &"  ".repeat(depth));
            }
        }
    }

    #[inline(never)]
    fn declaration(&mut self, node: &Node, property: &Property, value: &Value, indent: &str) {
        let change = self.is_newer.then(|| newer::change(node, property.name)).flatten();
        let text = match (change, value) {
            (Some(Change::LeftOut), _) => return,
            (Some(Change::Text(text)), _) => text + ";",
            (None, Value::Path(path)) => self.path(path, indent),
            (None, Value::Texture(texture)) => self.texture(texture, indent),
            (None, _) => match self.value_text(node, value) {
                Some(text) if !matches!(property.default, DefaultValue::Omitted(it) if it == text) => {
                    text + ";"
                }
                _ => return,
            },
        };
        self.text.extend([indent, property.name, ": ", &text, "\n"]);
        if self.is_newer && property.name == "stops" && newer::plain_type(node).is_some() {
            self.text.extend([indent, "repeat: repeat;\n"]);
        }
    }

    #[inline(never)]
    fn value_text(&mut self, node: &Node, value: &Value) -> Option<String> {
        let states = &mut self.states;
        Some(match value {
            Value::Number(number) => SixDigits(*number).to_string(),
            Value::Integer(integer) => integer.to_string(),
            Value::Boolean(boolean) => boolean.to_string(),
            Value::Pair(pair) => pair.to_string(),
            Value::Circle(circle) => join_numbers(circle, " "),
            Value::Snap(snap) => snap.to_string(),
            Value::TransferFunction(function) => function.to_string(),
            Value::Channels(channels) => channels.to_string(),
            Value::Isolations(isolations) => isolations.to_string(),
            Value::Point(point) => join_numbers(point, " "),
            Value::Vector(vector) => join_numbers(vector, " "),
            Value::Widths(widths) => join_numbers(shortest_sides(&widths.0), " "),
            Value::Dash(lengths) if lengths.is_empty() => "none".to_owned(),
            Value::Dash(lengths) => join_numbers(lengths, " "),
            Value::Keyword(word) => (*word).to_owned(),
            Value::String(string) => string_to_text(string),
            Value::Rect(rect) => rect.to_string(),
            Value::RoundedRect(rounded) => rounded.to_string(),
            Value::Color(color) => color.to_text(states),
            Value::Colors(colors) => {
                join(shortest_sides(colors).iter().map(|color| color.to_text(states)), " ")
            }
            Value::ColorState(state) => state.to_text(states),
            Value::Stops(stops) => join(stops.iter().map(|stop| stop_to_text(stop, states)), ", "),
            Value::Shadows(shadows) => {
                join(shadows.iter().map(|shadow| shadow_to_text(shadow, states)), ", ")
            }
            Value::Uniforms(uniforms) => join(uniforms.iter().map(Uniform::to_text), ", "),
            Value::Transform(transform) => transform.to_string(),
            Value::Script(script) => url::to_text("", &script.text),
            Value::Font(font) => self.font(font),
            Value::Glyphs(glyphs) => node.measurer().to_text(glyphs),
            Value::Unset
            | Value::GlyphItems(_)
            | Value::Node(_)
            | Value::Path(_)
            | Value::Texture(_) => return None,
        })
    }

    /// With its `;`, if it needs one.
    fn path(&mut self, path: &Path, indent: &str) -> String {
        if !self.is_newer {
            return path.to_older_text() + ";";
        }
        let room = MAX_PRINTED_BYTES.saturating_sub(self.text.len());
        match self.paths.name(&path.contours) {
            Naming::Again(number) => format!("\"path{number}\";"),
            // A long path deep in the tree could take far more memory than the limit.
            _ if path.segment_count() * indent.len() > room => {
                self.has_overflowed = true;
                String::new()
            }
            Naming::First(number) => format!("\"path{number}\" {}", path.to_list(indent)),
            Naming::Nameless => path.to_newer_text(indent),
        }
    }

    /// With its `;`, if it needs one.
    fn texture(&mut self, texture: &Rc<Texture>, indent: &str) -> String {
        let name = match self.textures.name(texture) {
            Naming::Again(number) => return format!("\"texture{number}\";"),
            Naming::First(number) => format!("\"texture{number}\" "),
            Naming::Nameless => String::new(),
        };
        if let Some(raw) = texture.raw() {
            return name + &texture::to_text(raw, indent, &mut self.states);
        }
        let (media_type, file) = texture.encoded();
        name + &url::to_text(media_type, &file) + ";"
    }

    fn font(&mut self, font: &SizedFont) -> String {
        let description = string_to_text(&font.description.to_string());
        match font.file.as_ref().filter(|file| self.printed_fonts.insert(Rc::as_ptr(file))) {
            Some(file) => format!("{description} {}", url::to_text("font/ttf", file.font.bytes())),
            None => description,
        }
    }
}

fn stop_to_text(stop: &Stop, states: &mut Vec<ColorState>) -> String {
    let count = if stop.hint == Stop::NO_HINT { 1 } else { 2 };
    format!(
        "{} {}",
        join_numbers(&[stop.offset, stop.hint][..count], " "),
        stop.color.to_text(states)
    )
}

fn shadow_to_text(shadow: &Shadow, states: &mut Vec<ColorState>) -> String {
    let numbers = [shadow.dx, shadow.dy, shadow.blur];
    let count = if shadow.blur > 0.0 { 3 } else { 2 };
    format!("{} {}", shadow.color.to_text(states), join_numbers(&numbers[..count], " "))
}

fn string_to_text(string: &str) -> String {
    let mut text = String::from('"');
    for character in string.chars() {
        match character {
            '\n' => text += "\\A\\\n",
            '"' | '\\' => text.extend(['\\', character]),
            '\t' => text.push(character),
            _ if character.is_control() => {
                let _ = write!(text, "\\{:X} ", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    text + "\""
}
