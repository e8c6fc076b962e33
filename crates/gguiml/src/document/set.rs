//! Changing one argument of a document that is already showing.

use ctxd_lang::wording::{quoted, suggestion};

use super::new_value::{array, data, with_entry, word};
use super::{Bound, Document, Id, Site};
use crate::limits::MAX_STRING;
use crate::schema::Arg;
use crate::syntax::Form;
use crate::value::Value;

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
