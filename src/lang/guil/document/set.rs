//! Changing one argument of a document that is already showing.

use std::sync::Arc;

use serde_json::Value as Json;

use super::resolve::is_key_end;
use super::{Bound, Document, Id, Site};
use crate::lang::guil::limits::{MAX_STRING, MAX_TEXT};
use crate::lang::guil::report::Span;
use crate::lang::guil::schema::Arg;
use crate::lang::guil::syntax::{Expr, Form, parse_entries, parse_value};
use crate::lang::guil::value::{Numeric, Value};
use crate::lang::wording::{quoted, suggestion};

/// A new value for one argument.
pub struct Change {
    pub id: Id,
    pub arg: Arg,
    bound: Option<Bound>,
}

impl Document {
    /// Reads `ELEMENT.ARGUMENT` and a value for it. Strings are taken as they are, without quotes.
    pub fn parse_change(&self, target: &str, value: &str) -> Result<Change, String> {
        let (id, arg, key) = self.target(target)?;
        let element = &self.elements[id];
        let span = element.span_of(arg);
        let site = Site { bindings: None, element: Some(id), defining: Some(arg) };
        let bound = match key {
            Some(key) => {
                let datum = Some(value.trim()).filter(|value| !value.is_empty());
                let datum = datum.map(|value| data(value, span, 1)).transpose()?;
                let empty = Bound { expr: array(span, Vec::new()), site };
                let old = element.written(arg).unwrap_or(&empty);
                Bound { expr: with_entry(&old.expr, key, datum)?, site: old.site.clone() }
            }
            None if arg == Arg::Data => Bound { expr: data(value, span, 0)?, site },
            None if arg.is_text() && value.len() > MAX_STRING => {
                return Err(format!("the value is longer than {MAX_STRING} bytes"));
            }
            None if arg.is_text() && !(arg == Arg::Style && value.starts_with("INHERIT")) => {
                Bound::literal(span, Value::text(value))
            }
            None => Bound { expr: word(value, span)?, site },
        };
        if matches!(bound.expr.form, Form::Inherit(_)) && !Arg::INHERITABLE.contains(&arg) {
            return Err(format!("`{}` cannot be INHERIT", arg.name()));
        }
        Ok(Change { id, arg, bound: Some(bound) })
    }

    pub fn literal_change(&self, id: Id, arg: Arg, value: Value) -> Change {
        Change { id, arg, bound: Some(Bound::literal(self.elements[id].span_of(arg), value)) }
    }

    /// Makes a change, and returns the one that would undo it.
    pub fn apply(&mut self, Change { id, arg, bound }: Change) -> Change {
        let written = &mut self.elements[id].written;
        let old = written.iter().position(|(known, _)| *known == arg).map(|i| written.remove(i).1);
        written.extend(bound.map(|bound| (arg, bound)));
        Change { id, arg, bound: old }
    }

    /// The element, the argument and any key within it.
    fn target<'t>(&self, target: &'t str) -> Result<(Id, Arg, Option<&'t str>), String> {
        let (name, path) = target.split_once('.').ok_or("expected ELEMENT.ARGUMENT")?;
        let &id = self.names.get(name).ok_or_else(|| {
            let hint = suggestion(name, self.names.keys().map(|name| &**name));
            format!("no element is named {}{hint}", quoted(name))
        })?;
        let path = path.strip_prefix("TYPEARG.").unwrap_or(path);
        let key = path.strip_prefix("data.");
        let kind = self.elements[id].kind;
        let settable = |arg: &Arg| kind.has(*arg) && !matches!(arg, Arg::Name | Arg::Type);
        let arg = if key.is_some() { Some(Arg::Data) } else { Arg::parse(path) };
        let arg = arg.filter(settable).ok_or_else(|| {
            let known: Vec<_> = Arg::ALL.iter().copied().filter(settable).map(Arg::name).collect();
            let (kind, name, path) = (kind.name(), quoted(name), quoted(path));
            format!("the {kind} {name} has no {path} to set; it has {}", known.join(", "))
        })?;
        Ok((id, arg, key))
    }
}

fn word(text: &str, span: Span) -> Result<Arc<Expr>, String> {
    match text.trim() {
        "" => Err("the value is empty".into()),
        text if text.len() > MAX_STRING => Err(format!("the value is over {MAX_STRING} bytes")),
        text => parse_value(text, span).map(Arc::new).map_err(|fault| fault.message),
    }
}

fn array(span: Span, entries: Vec<(Arc<Expr>, Arc<Expr>)>) -> Arc<Expr> {
    Arc::new(Expr { span, form: Form::Array(entries) })
}

/// Graph data, or at `depth` 1 one entry of it: as JSON, or as the document would have it.
fn data(text: &str, span: Span, depth: usize) -> Result<Arc<Expr>, String> {
    let start = text.trim();
    if start.len() > MAX_TEXT {
        Err(format!("the value is over {MAX_TEXT} bytes"))
    } else if start.starts_with(['{', '[']) {
        let json = serde_json::from_str(start).map_err(|error| format!("bad JSON: {error}"))?;
        from_json(&json, span, depth)
    } else if start.is_empty() || start.starts_with('-') && start.contains(':') {
        parse_entries(&one_entry_a_line(text)).map(Arc::new).map_err(|fault| fault.message)
    } else {
        word(start, span)
    }
}

/// Lets entries share a line, which is easier on a command line: `- 'a': 1 - 'b': 2`.
fn one_entry_a_line(text: &str) -> String {
    if text.trim().contains('\n') {
        return text.to_owned();
    }
    let (text, mut quote) = (text.trim(), None);
    let mend = |(index, c): (usize, char)| {
        match c {
            _ if quote == Some(c) => quote = None,
            '\'' | '"' if quote.is_none() => quote = Some(c),
            ' ' if quote.is_none() && text[index..].starts_with(" - ") => return '\n',
            _ => {}
        }
        c
    };
    text.char_indices().map(mend).collect()
}

/// An object is an array by key, and a list is one keyed from 1. Below the top, a pair is a point.
fn from_json(json: &Json, span: Span, depth: usize) -> Result<Arc<Expr>, String> {
    let number = |json: &Json| {
        let written = json.as_i64().map(|n| n.to_string());
        let written = written.or_else(|| json.as_f64().map(|n| Numeric::Decimal(n).to_string()));
        written.and_then(|written| Numeric::parse(&written)).ok_or_else(|| {
            format!("expected a number or [x, y], not {}", quoted(&json.to_string()))
        })
    };
    let entry = |key: &str, value| {
        Ok((Expr::literal(span, Value::text(key)), from_json(value, span, depth + 1)?))
    };
    let value = match json {
        Json::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| entry(key, value));
            return Ok(array(span, entries.collect::<Result<_, String>>()?));
        }
        Json::Array(parts)
            if depth > 0 && parts.len() == 2 && parts.iter().all(Json::is_number) =>
        {
            Value::Point(parts.iter().map(number).collect::<Result<_, _>>()?)
        }
        Json::Array(values) => {
            let entries =
                values.iter().zip(1..).map(|(value, place)| entry(&place.to_string(), value));
            return Ok(array(span, entries.collect::<Result<_, String>>()?));
        }
        Json::Null => Value::Blank,
        _ => Value::Number(number(json)?),
    };
    Ok(Expr::literal(span, value))
}

/// `old` with the entry at `path` replaced, added or, for `None`, removed.
fn with_entry(old: &Expr, path: &str, datum: Option<Arc<Expr>>) -> Result<Arc<Expr>, String> {
    let Form::Array(entries) = &old.form else {
        return Err(format!("{} is not in an array written here", quoted(path)));
    };
    let mut entries = entries.clone();
    let rest = |(key, value): &(Arc<Expr>, Arc<Expr>)| {
        let Form::Literal(Value::Text(key)) = &key.form else { return None };
        let rest = path.strip_prefix(&**key).filter(|rest| is_key_end(rest))?;
        (rest.is_empty() || matches!(value.form, Form::Array(_))).then_some(rest)
    };
    let matches = entries.iter().enumerate().filter_map(|(i, entry)| Some((i, rest(entry)?)));
    match (matches.min_by_key(|(_, rest)| rest.len()), datum) {
        (Some((index, "")), Some(datum)) => entries[index].1 = datum,
        (Some((index, "")), None) => drop(entries.remove(index)),
        (Some((index, rest)), datum) => {
            entries[index].1 = with_entry(&entries[index].1, &rest[1..], datum)?;
        }
        (None, Some(datum)) => {
            // Beside other arrays, `a.b` is a new array with one entry; a key such as `1.5` is whole.
            let nests = entries.iter().all(|(_, value)| matches!(value.form, Form::Array(_)));
            let (key, value) =
                match path.split_once('.').filter(|_| nests && path.parse::<f64>().is_err()) {
                    Some((key, rest)) => (
                        key,
                        array(old.span, vec![(Expr::literal(old.span, Value::text(rest)), datum)]),
                    ),
                    None => (path, datum),
                };
            entries.push((Expr::literal(old.span, Value::text(key)), value));
        }
        (None, None) => {}
    }
    Ok(array(old.span, entries))
}
