//! Prints a tree in GTK's canonical form.

use std::fmt::Write;
use std::rc::Rc;

use ctxd_pixels::decode::Cicp;
use foldhash::{HashMap, HashSet};

use super::limits::{LimitError, MAX_PRINTED_BYTES};
use super::table::{DefaultValue, Kind};
use super::tree::{Node, Value};
use super::value::font::{EmbeddedFile, SizedFont};
use super::value::lists::{Shadow, Stop, Uniform};
use super::value::number::{SixDigits, join, join_numbers};
use super::value::rect::shortest_sides;
use super::value::texture::Texture;
use super::value::url;

pub fn print(root: &Rc<Node>) -> Result<String, LimitError> {
    let mut printer = Printer::default();
    printer.find_shared(root);
    if root.kind() == Kind::Container {
        printer.body(root, 0);
    } else {
        printer.node(root, 0);
    }
    if printer.is_full() {
        return Err(LimitError::PrintedBytes);
    }
    let rules = printer.states.iter().zip(1..).map(|(state, number)| {
        let (primaries, transfer) = (state.primaries as u8, state.transfer as u8);
        format!("@cicp \"cicp{number}\" {{\n  primaries: {primaries};\n  transfer: {transfer};\n  matrix: 0;\n}}\n")
    });
    printer.text.insert_str(0, &rules.collect::<String>());
    Ok(printer.text)
}

#[derive(Default)]
struct Printer {
    text: String,
    nodes: Names<Node>,
    textures: Names<Texture>,
    states: Vec<Cicp>,
    printed_fonts: HashSet<*const EmbeddedFile>,
}

/// Numbers the nodes or textures that are used more than once, so that they print only once.
struct Names<T> {
    visits: HashMap<*const T, u8>,
    numbers: HashMap<*const T, usize>,
}

enum Naming {
    Nameless,
    First(usize),
    Again(usize),
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { visits: HashMap::default(), numbers: HashMap::default() }
    }
}

impl<T> Names<T> {
    /// Counts a visit, and returns how many there have been.
    fn visit(&mut self, item: &Rc<T>) -> u8 {
        let visits = self.visits.entry(Rc::as_ptr(item)).or_default();
        *visits = visits.saturating_add(1);
        *visits
    }

    fn name(&mut self, item: &Rc<T>) -> Naming {
        let key = Rc::as_ptr(item);
        let next = self.numbers.len() + 1;
        if self.visits.get(&key).is_none_or(|&visits| visits < 2) {
            return Naming::Nameless;
        }
        match *self.numbers.entry(key).or_insert(next) {
            number if number == next => Naming::First(number),
            number => Naming::Again(number),
        }
    }
}

impl Printer {
    /// A second visit marks everything below a node as shared too, and a third can add nothing.
    fn find_shared(&mut self, node: &Rc<Node>) {
        if self.nodes.visit(node) > 2 {
            return;
        }
        for value in &node.values {
            match value {
                Value::Node(child) => self.find_shared(child),
                Value::Texture(texture) => drop(self.textures.visit(texture)),
                _ => {}
            }
        }
    }

    fn is_full(&self) -> bool {
        self.text.len() > MAX_PRINTED_BYTES
    }

    fn indent(&mut self, depth: usize) {
        self.text += &"  ".repeat(depth);
    }

    fn node(&mut self, node: &Rc<Node>, depth: usize) {
        let type_name = node.node_type.name;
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
            } else if let (Some(property), Some(text)) = (property, self.value_text(node, value))
                && !matches!(property.default, DefaultValue::Omitted(default) if default == text)
            {
                self.indent(depth);
                self.text.extend([property.name, ": ", &text, ";\n"]);
            }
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
            Value::Path(path) => path.to_string(),
            Value::Script(script) => url::to_text("", &script.text),
            Value::Texture(texture) => self.texture(texture),
            Value::Font(font) => self.font(font),
            Value::Glyphs(glyphs) => node.measurer().to_text(glyphs),
            Value::Unset | Value::GlyphItems(_) | Value::Node(_) => return None,
        })
    }

    fn texture(&mut self, texture: &Rc<Texture>) -> String {
        let name = match self.textures.name(texture) {
            Naming::Again(number) => return format!("\"texture{number}\""),
            Naming::First(number) => format!("\"texture{number}\" "),
            Naming::Nameless => String::new(),
        };
        let (media_type, file) = texture.encoded();
        name + &url::to_text(media_type, &file)
    }

    fn font(&mut self, font: &SizedFont) -> String {
        let description = string_to_text(&font.description.to_string());
        match font.file.as_ref().filter(|file| self.printed_fonts.insert(Rc::as_ptr(file))) {
            Some(file) => format!("{description} {}", url::to_text("font/ttf", file.font.bytes())),
            None => description,
        }
    }
}

fn stop_to_text(stop: &Stop, states: &mut Vec<Cicp>) -> String {
    let count = if stop.hint == Stop::NO_HINT { 1 } else { 2 };
    format!(
        "{} {}",
        join_numbers(&[stop.offset, stop.hint][..count], " "),
        stop.color.to_text(states)
    )
}

fn shadow_to_text(shadow: &Shadow, states: &mut Vec<Cicp>) -> String {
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
