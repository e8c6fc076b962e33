//! The text of a `set` as an expression: one word, options, or graph data as JSON or entries.

use std::sync::Arc;

use ctxd_lang::wording::quoted;
use serde_json::Value as Json;

use crate::hints;
use crate::limits::{MAX_STRING, MAX_TEXT};
use crate::report::{Problem, Span};
use crate::schema::Arg;
use crate::syntax::{Expr, ExprKind, parse_datum, parse_entries, parse_value};
use crate::value::{Numeric, Value, after_key};

/// Why an argument cannot be given a new value.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum ChangeError {
    #[error("expected ELEMENT.ARGUMENT")]
    BadTarget,
    #[error("no element is named {}{hint}", quoted(.name))]
    UnknownElement { name: String, hint: String },
    #[error("the {kind} {} has no {} to set; it has {}", quoted(.name), quoted(.path), .known.join(", "))]
    UnknownArgument { kind: &'static str, name: String, path: String, known: Vec<&'static str> },
    #[error("{} is not in an array written here", quoted(.0))]
    NotAnArray(String),
    #[error("the value is empty")]
    Empty,
    #[error("the value is over {0} bytes")]
    TooLarge(usize),
    #[error("the value is longer than {MAX_STRING} bytes")]
    TextTooLong,
    #[error("`{}` cannot be INHERIT", .0.name())]
    NotInheritable(Arg),
    #[error("bad JSON: {error}{hint}")]
    Json { error: serde_json::Error, hint: &'static str },
    #[error("expected a number or [x, y], not {}", quoted(.0))]
    NotANumber(String),
    /// The value does not parse, or the document would have an error with it.
    #[error("{}", .0.message)]
    Invalid(Problem),
    /// The picture that it names cannot be shown.
    #[error(transparent)]
    Image(Box<dyn std::error::Error + Send + Sync>),
}

pub fn word(text: &str, span: Span) -> Result<Arc<Expr>, ChangeError> {
    match text.trim() {
        "" => Err(ChangeError::Empty),
        text if text.len() > MAX_STRING => Err(ChangeError::TooLarge(MAX_STRING)),
        text => parse_value(text, span).map(Arc::new).map_err(ChangeError::Invalid),
    }
}

pub fn array(span: Span, entries: Vec<(Arc<Expr>, Arc<Expr>)>) -> Arc<Expr> {
    Arc::new(Expr { span, kind: ExprKind::Array(entries) })
}

/// Options: a JSON list of strings, a JSON object of values and their labels, or else the text itself.
pub fn choices(text: &str) -> Value {
    let entry = |value: &str, label: &Json| Some((value.into(), Value::text(label.as_str()?)));
    let entries = match serde_json::from_str(text) {
        Ok(Json::Array(labels)) => labels.iter().map(|it| entry(it.as_str()?, it)).collect(),
        Ok(Json::Object(pairs)) => pairs.iter().map(|(key, label)| entry(key, label)).collect(),
        _ => None,
    };
    entries.map_or_else(|| Value::text(text), Value::Array)
}

/// Graph data, or at `depth` 1 one entry of it: as JSON, or as the document would have it.
pub fn data(text: &str, span: Span, depth: usize) -> Result<Arc<Expr>, ChangeError> {
    let start = text.trim();
    if start.len() > MAX_TEXT {
        Err(ChangeError::TooLarge(MAX_TEXT))
    } else if start.starts_with(['{', '[']) {
        let json = serde_json::from_str(start)
            .map_err(|error| ChangeError::Json { error, hint: hints::for_json(start) })?;
        from_json(&json, span, depth)
    } else if start.is_empty() || start.starts_with('-') && start.contains(':') {
        parse_entries(&one_entry_a_line(text)).map(Arc::new).map_err(ChangeError::Invalid)
    } else if Numeric::parse_scientific(start).is_some() {
        parse_datum(start, span).map(Arc::new).map_err(ChangeError::Invalid)
    } else {
        word(start, span)
    }
}

/// Lets entries share a line, which is easier on a command line: `- 'a': 1 - 'b': 2`.
fn one_entry_a_line(text: &str) -> String {
    if text.trim().contains('\n') {
        return text.to_owned();
    }
    let text = text.trim();
    let mut quote = None;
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
fn from_json(json: &Json, span: Span, depth: usize) -> Result<Arc<Expr>, ChangeError> {
    let number = |json: &Json| {
        let written = json.as_i64().map(|n| n.to_string());
        let written = written.or_else(|| json.as_f64().map(|n| Numeric::Decimal(n).to_string()));
        written
            .and_then(|written| Numeric::parse(&written))
            .ok_or_else(|| ChangeError::NotANumber(json.to_string()))
    };
    let entry = |key: &str, value| {
        Ok((Expr::literal(span, Value::text(key)), from_json(value, span, depth + 1)?))
    };
    let value = match json {
        Json::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| entry(key, value));
            return Ok(array(span, entries.collect::<Result<_, ChangeError>>()?));
        }
        Json::Array(parts)
            if depth > 0 && parts.len() == 2 && parts.iter().all(Json::is_number) =>
        {
            Value::Point(parts.iter().map(number).collect::<Result<_, _>>()?)
        }
        Json::Array(values) => {
            let entries =
                values.iter().zip(1..).map(|(value, place)| entry(&place.to_string(), value));
            return Ok(array(span, entries.collect::<Result<_, ChangeError>>()?));
        }
        Json::Null => Value::Blank,
        _ => Value::Number(number(json)?),
    };
    Ok(Expr::literal(span, value))
}

/// `old` with the entry at `path` replaced, added or, for `None`, removed.
pub fn with_entry(
    old: &Expr,
    path: &str,
    datum: Option<Arc<Expr>>,
) -> Result<Arc<Expr>, ChangeError> {
    let ExprKind::Array(entries) = &old.kind else {
        return Err(ChangeError::NotAnArray(path.into()));
    };
    let mut entries = entries.clone();
    let rest = |(key, value): &(Arc<Expr>, Arc<Expr>)| {
        let ExprKind::Literal(Value::Text(key)) = &key.kind else { return None };
        let rest = after_key(path, key)?;
        (rest.is_empty() || matches!(value.kind, ExprKind::Array(_))).then_some(rest)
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
            let nests = entries.iter().all(|(_, value)| matches!(value.kind, ExprKind::Array(_)));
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
