//! Reads ISTF: a JSON array of `[marker]` and `[marker, payload]`.

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{CURLY_QUOTES, is_curly_quote};
use ctxd_lang::wording::{quoted, suggestion};
use serde_json::Value;

use super::marker::{Marker, RuleKind};
use super::tuple::{Location, Locator, MAX_NESTING, Payload, Tuple};

const OPERATORS: [&str; 6] = ["=", "~=", "|=", "^=", "$=", "*="];

/// Whether `text` is meant as ISTF. CSS can begin with `[` too, but then a name follows.
pub fn is_istf(text: &str) -> bool {
    let text = without_preamble(text);
    let is_name_start = |c: char| c.is_alphabetic() || "_-\\*|".contains(c);
    text.starts_with('{')
        || text.strip_prefix('[').is_some_and(|rest| !rest.trim_start().starts_with(is_name_start))
}

/// `text` after any blank lines and comments at its start.
fn without_preamble(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("/*") => "*/",
            Some("//") => "\n",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

pub fn read_istf(text: &str) -> Result<Vec<Tuple>, Diagnostic> {
    let mut reader = Reader { text, rest: without_preamble(text), locator: Locator::new(text) };
    let mut tree = TreeBuilder::default();
    reader.expect('[', "`[`: an ISTF sheet is an array of tuples", None)?;
    let mut index = 0;
    while !reader.eat(']') {
        if index > 0 {
            reader.expect(',', "`,` or `]` after this tuple", Some(index - 1))?;
        }
        let (value, location) = reader.value(index)?;
        tree.push(tuple(&value, location)?)?;
        index += 1;
    }
    reader.skip_spaces();
    if !reader.rest.is_empty() {
        return Err(reader.location(None).error("text follows the end of the array"));
    }
    tree.finish()
}

/// Steps through the outermost array by hand, since serde_json does not say where values are.
struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    locator: Locator<'a>,
}

impl Reader<'_> {
    fn location(&mut self, index: Option<usize>) -> Location {
        self.locator.location(self.text.len() - self.rest.len(), index)
    }

    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start();
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.skip_spaces();
        let Some(rest) = self.rest.strip_prefix(wanted) else { return false };
        self.rest = rest;
        true
    }

    fn expect(&mut self, wanted: char, what: &str, index: Option<usize>) -> Result<(), Diagnostic> {
        if self.eat(wanted) {
            Ok(())
        } else {
            Err(self.location(index).error(format!("expected {what}")))
        }
    }

    fn value(&mut self, index: usize) -> Result<(Value, Location), Diagnostic> {
        self.skip_spaces();
        let location = self.location(Some(index));
        if self.rest.starts_with(']') {
            return Err(location.error("JSON allows no comma before `]`"));
        }
        let mut values = serde_json::Deserializer::from_str(self.rest).into_iter();
        match values.next() {
            Some(Ok(value)) => {
                self.rest = &self.rest[values.byte_offset()..];
                Ok((value, location))
            }
            Some(Err(error)) => Err(self.explain(&error, index)),
            None => Err(location.error("expected a tuple, found the end")),
        }
    }

    fn explain(&mut self, error: &serde_json::Error, index: usize) -> Diagnostic {
        let lines = self.rest.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let (before, rest) = self.rest.split_at(self.rest.floor_char_boundary(offset));
        self.rest = rest;
        let full = error.to_string();
        let message = match rest.chars().next() {
            // A curly quote may also have failed to close a string.
            next if next.is_some_and(is_curly_quote) || before.contains(is_curly_quote) => {
                CURLY_QUOTES
            }
            Some('\'') => "JSON strings take double quotes",
            Some('A'..='Z') => "a marker's name is a JSON string, as in [\"RULE_END\"]",
            Some('(') => "a tuple is a JSON array, in square brackets",
            Some('/') => "comments may only come before the array",
            _ => full.split(" at line ").next().unwrap_or(&full),
        };
        self.location(Some(index)).error(format!("invalid JSON: {message}"))
    }
}

/// Nests a flat run of tuples by its pairs of markers.
#[derive(Default)]
struct TreeBuilder {
    done: Vec<Tuple>,
    open: Vec<Tuple>,
}

impl TreeBuilder {
    fn push(&mut self, mut tuple: Tuple) -> Result<(), Diagnostic> {
        let name = tuple.marker.name();
        if tuple.marker.closer().is_some() {
            if self.open.len() >= MAX_NESTING {
                return Err(tuple
                    .location
                    .error(format!("pairs may nest at most {MAX_NESTING} deep")));
            }
            self.open.push(tuple);
            return Ok(());
        }
        if tuple.marker.is_closer() {
            tuple = match self.open.pop() {
                Some(opener) if opener.marker.closer() == Some(tuple.marker) => opener,
                Some(Tuple { marker, location, .. }) => {
                    let opener = marker.name();
                    let index = location.index.unwrap_or(0);
                    let message = format!("{name} comes while {opener} (tuple {index}) is open");
                    return Err(tuple.location.error(message));
                }
                None => return Err(tuple.location.error(format!("{name} closes nothing"))),
            };
        }
        self.open.last_mut().map_or(&mut self.done, |parent| &mut parent.children).push(tuple);
        Ok(())
    }

    fn finish(self) -> Result<Vec<Tuple>, Diagnostic> {
        match self.open.last() {
            Some(open) => {
                Err(open.location.error(format!("{} is never closed", open.marker.name())))
            }
            None => Ok(self.done),
        }
    }
}

fn tuple(value: &Value, location: Location) -> Result<Tuple, Diagnostic> {
    let (marker, given) = match value.as_array().map(Vec::as_slice) {
        Some([marker]) => (marker, &Value::Null),
        Some([marker, payload]) => (marker, payload),
        _ => return Err(location.error("a tuple is [marker] or [marker, payload]")),
    };
    let marker = read_marker(marker).map_err(|message| location.error(message))?;
    Ok(Tuple { marker, payload: payload(marker, given, location)?, children: Vec::new(), location })
}

/// Takes `1.0` too, since some JSON libraries write every number that way.
fn whole_number(value: &Value) -> Option<u64> {
    let decimal = || value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0);
    value.as_u64().or_else(|| decimal().map(|number| number as u64))
}

fn read_marker(value: &Value) -> Result<Marker, String> {
    if let Some(name) = value.as_str() {
        return Marker::from_name(name).ok_or_else(|| {
            let hint = suggestion(name, Marker::ALL.iter().map(|marker| marker.name()));
            format!("unknown marker {}{hint}", quoted(name))
        });
    }
    let known =
        whole_number(value).and_then(|number| Marker::ALL.get(usize::try_from(number).ok()?));
    known.copied().ok_or_else(|| {
        let given = quoted(&value.to_string());
        let last = Marker::ALL.len() - 1;
        format!("unknown marker {given}; markers are numbered 0 to {last}")
    })
}

fn payload(marker: Marker, given: &Value, location: Location) -> Result<Payload, Diagnostic> {
    use Marker::*;
    let text = || given.as_str().map(|text| Payload::Text(text.to_owned()));
    let number = || given.as_number().cloned().map(Payload::Number);
    let one_of = |texts: &[&str]| text().filter(|_| texts.iter().any(|text| given == text));
    let (payload, wanted) = match marker {
        _ if marker.is_reference() && given.is_object() => return binding(marker, given, location),
        ValueRef | PartialRef if let Some(values) = given.as_array() => {
            let mut tree = TreeBuilder::default();
            values.iter().try_for_each(|value| tree.push(tuple(value, location)?))?;
            return tree.finish().map(Payload::Tuples);
        }
        PartialRef => (None, "an array of tuples or {\"ref\": name}"),
        ValueRef => {
            (text().or_else(number), "a string, number, array of tuples or {\"ref\": name}")
        }
        AttributeValueRef => (text().or_else(number), "a string or {\"ref\": name}"),
        _ if marker.is_reference() => (text(), "a string or {\"ref\": name}"),
        RuleStart => {
            let named = given.as_str().and_then(RuleKind::from_name).map(|kind| kind.0);
            let kind = whole_number(given).or(named).map(|kind| Payload::Number(kind.into()));
            (kind, "a rule type, such as 1 for a style rule")
        }
        AttributeSelectorStart => {
            let case = if given.is_null() { Some(1) } else { whole_number(given) };
            let case = case.filter(|case| matches!(case, 1 | 2));
            (case.map(|case| Payload::Number(case.into())), "1, or 2 to ignore case")
        }
        StringStart => (one_of(&["\"", "'"]), "its quote, \" or '"),
        AttributeOperator => (one_of(&OPERATORS), "one of = ~= |= ^= $= *="),
        Value | AttributeValue => (text().or_else(number), "a string or number"),
        RuleName | Selector | Property | Condition | FunctionStart | AnimationName
        | AttributeName => (text(), "a string"),
        _ => (given.is_null().then_some(Payload::None), "no payload"),
    };
    payload.ok_or_else(|| location.error(format!("{} takes {wanted}", marker.name())))
}

fn binding(marker: Marker, given: &Value, location: Location) -> Result<Payload, Diagnostic> {
    let mut keys = given.as_object().into_iter().flat_map(|fields| fields.keys());
    let name = given["ref"].as_str().filter(|_| keys.all(|key| key == "ref" || key == "default"));
    let name = name.ok_or_else(|| {
        location.error("a binding is {\"ref\": name} or {\"ref\": name, \"default\": payload}")
    })?;
    let default =
        given.get("default").map(|default| payload(marker, default, location)).transpose()?;
    Ok(Payload::Binding { name: name.to_owned(), default: default.map(Box::new) })
}
