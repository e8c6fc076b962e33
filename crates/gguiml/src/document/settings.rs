//! Every element's arguments as they stand now, resolved and checked.

use std::sync::Arc;

use super::resolve::Resolver;
use super::{Document, Element, Id, event};
use crate::limits::{MAX_PLOTTED, MAX_TEXT};
use crate::report::Report;
use crate::schema::{Arg, Kind};
use crate::value::{Alignment, Appearance, Entries, Numeric, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub kind: Kind,
    stated: Vec<(Arg, Value)>,
}

impl Settings {
    /// The value of `arg`, unless it is left at its default.
    pub fn stated(&self, arg: Arg) -> Option<&Value> {
        self.stated.iter().find(|(stated, _)| *stated == arg).map(|(_, value)| value)
    }

    pub fn all_stated(&self) -> &[(Arg, Value)] {
        &self.stated
    }

    pub fn get(&self, arg: Arg) -> Value {
        self.stated(arg).cloned().unwrap_or_else(|| arg.default(self.kind))
    }

    /// A string or a bare word; empty unless stated.
    pub fn text(&self, arg: Arg) -> &str {
        match self.stated(arg) {
            Some(Value::Text(text) | Value::Word(text)) => text,
            _ => "",
        }
    }

    pub fn is_on(&self, arg: Arg) -> bool {
        self.get(arg) == Value::Flag(true)
    }

    pub fn alignment(&self, arg: Arg) -> Option<Alignment> {
        match self.stated(arg) {
            Some(Value::Alignment(alignment)) => Some(*alignment),
            _ => None,
        }
    }

    pub fn appearance(&self) -> Appearance {
        match self.stated(Arg::Appearance) {
            Some(Value::Appearance(appearance)) => *appearance,
            _ => Appearance::Visible,
        }
    }

    /// The two sides of a scale, or the x and y of a position.
    pub fn pair(&self, arg: Arg) -> [Numeric; 2] {
        match self.stated(arg) {
            Some(Value::Point(parts)) => [parts[0], parts[1]],
            _ if matches!(arg, Arg::Position | Arg::InnerPosition) => [Numeric::ZERO; 2],
            _ => match self.get(arg) {
                Value::Scale(sides) => sides,
                _ => [Numeric::Dynamic; 2],
            },
        }
    }

    pub fn z(&self) -> i64 {
        match self.stated(Arg::Position) {
            Some(Value::Point(parts)) if let [_, _, Numeric::Integer(z)] = parts[..] => z,
            _ => 0,
        }
    }

    /// Placed by its own alignment or position, rather than stacked with its siblings.
    pub fn is_anchored(&self) -> bool {
        self.stated(Arg::Alignment).or(self.stated(Arg::Position)).is_some()
    }

    /// How many lines a text box takes; `None` for any number.
    pub fn max_lines(&self) -> Option<usize> {
        match self.get(Arg::MaxLines) {
            Value::Number(lines) => lines.amount().map(|lines| lines as usize),
            _ => None,
        }
    }

    pub fn data(&self) -> Entries {
        match self.stated(Arg::Data) {
            Some(Value::Array(entries)) => entries.clone(),
            _ => Arc::new([]),
        }
    }

    /// The rows and columns of a table that has `children` to hold.
    pub fn grid(&self, children: usize) -> (usize, usize) {
        match self.pair(Arg::RowsColumns).map(|side| side.amount().map(|count| count as usize)) {
            [Some(rows), Some(columns)] => (rows, columns),
            [Some(rows), None] => (rows, children.div_ceil(rows)),
            [None, columns] => (children.div_ceil(columns.unwrap_or(1)), columns.unwrap_or(1)),
        }
    }
}

impl Document {
    /// Resolves every argument. One with an error is reported and left at its default.
    pub fn resolve(&self, report: &mut Report) -> Vec<Settings> {
        let mut resolver = Resolver::new(self, report);
        let mut totals = Totals::default();
        let ids = 0..self.elements.len();
        ids.map(|id| self.settings(id, &mut resolver, &mut totals)).collect()
    }

    fn settings(&self, id: Id, resolver: &mut Resolver, totals: &mut Totals) -> Settings {
        let element = &self.elements[id];
        let mut settings = Settings { kind: element.kind, stated: Vec::new() };
        for (arg, bound) in &element.written {
            if resolver.is_exhausted() || totals.check().is_err() {
                return settings;
            }
            let value = resolver.argument(id, *arg).and_then(|value| {
                totals.add(&value);
                totals.check().map_err(|why| bound.expr.span.fault(why.to_string()))?;
                if *arg == Arg::Event {
                    event::check(bound)?;
                }
                Ok(value)
            });
            match resolver.report.check(value) {
                Some(Value::Blank) | None => {}
                Some(value) => settings.stated.push((*arg, value)),
            }
        }
        check_whole(self, element, &settings, resolver.report);
        settings
    }
}

/// What all elements together would have drawn. One value can be referenced many times.
#[derive(Default)]
struct Totals {
    text: usize,
    entries: usize,
}

impl Totals {
    fn add(&mut self, value: &Value) {
        match value {
            Value::Text(text) => self.text += text.len(),
            Value::Array(entries) => {
                for (key, value) in entries.iter() {
                    (self.text, self.entries) = (self.text + key.len(), self.entries + 1);
                    self.add(value);
                }
            }
            _ => {}
        }
    }

    fn check(&self) -> Result<(), Excess> {
        match self {
            Self { text, .. } if *text > MAX_TEXT => Err(Excess::Text),
            Self { entries, .. } if *entries > MAX_PLOTTED => Err(Excess::Entries),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Excess {
    #[error("the document's text passes {MAX_TEXT} bytes")]
    Text,
    #[error("the document's graphs pass {MAX_PLOTTED} entries")]
    Entries,
}

/// The rules that concern more than one argument.
fn check_whole(document: &Document, element: &Element, settings: &Settings, report: &mut Report) {
    let required = match element.kind {
        Kind::Window if !settings.is_on(Arg::Headerless) => Some(Arg::Header),
        Kind::Table => Some(Arg::RowsColumns),
        Kind::Image => Some(Arg::Path),
        _ => None,
    };
    if let Some(arg) = required.filter(|arg| element.written(*arg).is_none()) {
        let message = format!("{} needs `TYPEARG {}=…`", element.kind.name(), arg.name());
        // The specification's own valid examples include a bare window and a bare, empty table.
        let is_excused = element.kind == Kind::Window
            || element.kind == Kind::Table && element.children.is_empty();
        match is_excused && !element.has_typearg {
            true => report.warn(element.span, message),
            false => report.error(element.span.fault(message)),
        }
    }
    if element.kind == Kind::Table {
        let children = element.children.len();
        let (rows, columns) = settings.grid(children);
        let cells = rows.saturating_mul(columns);
        if let Some(surplus) = element.children.get(cells) {
            let message = format!("a {rows}x{columns} table has no room for {children} children");
            report.warn(document.elements[*surplus].span, message + "; the rest are discarded");
        }
    }
}
