//! Changing one argument of a document that is already showing.

use ctxd_lang::wording::suggestion;

use super::new_value::{ChangeError, array, choices, data, with_entry, word};
use super::{BoundExpr, Document, ElementId, RefContext};
use crate::limits::MAX_STRING;
use crate::schema::{Accepts, Arg};
use crate::syntax::ExprKind;
use crate::value::Value;

/// A new value for one argument.
pub struct Change {
    /// The element.
    pub id: ElementId,
    /// Its argument.
    pub arg: Arg,
    bound: Option<BoundExpr>,
}

impl Change {
    /// Whether it takes the argument away, as the undoing of a first `set` does.
    pub fn is_removal(&self) -> bool {
        self.bound.is_none()
    }
}

impl Document {
    /// Reads `ELEMENT.ARGUMENT` and a value for it. Strings are taken as they are, without quotes.
    pub fn parse_change(&self, target: &str, value: &str) -> Result<Change, ChangeError> {
        let (id, arg, key) = self.target(target)?;
        let element = &self.elements[id];
        let span = element.span_of(arg);
        let context = RefContext { bindings: None, element: Some(id), defining: Some(arg) };
        let accepts = arg.accepts(element.kind);
        let is_text = matches!(accepts, Accepts::Text | Accepts::Choices);
        let bound = match key {
            Some(key) => {
                let datum = Some(value.trim()).filter(|value| !value.is_empty());
                let datum = datum.map(|value| data(value, span, 1)).transpose()?;
                let empty = BoundExpr { expr: array(span, Vec::new()), context };
                let old = element.written(arg).unwrap_or(&empty);
                BoundExpr { expr: with_entry(&old.expr, key, datum)?, context: old.context.clone() }
            }
            None if arg == Arg::Data => BoundExpr { expr: data(value, span, 0)?, context },
            None if is_text && value.len() > MAX_STRING => {
                return Err(ChangeError::TextTooLong);
            }
            None if accepts == Accepts::Choices => BoundExpr::literal(span, choices(value)),
            None if accepts == Accepts::Level && value.trim().is_empty() => {
                BoundExpr::literal(span, Value::text(""))
            }
            None if is_text && !(arg == Arg::Style && value.starts_with("INHERIT")) => {
                BoundExpr::literal(span, Value::text(value))
            }
            None => BoundExpr { expr: word(value, span)?, context },
        };
        if matches!(bound.expr.kind, ExprKind::Inherit(_)) && !Arg::INHERITABLE.contains(&arg) {
            return Err(ChangeError::NotInheritable(arg));
        }
        Ok(Change { id, arg, bound: Some(bound) })
    }

    /// A change to a value that needs no parsing.
    pub fn literal_change(&self, id: ElementId, arg: Arg, value: Value) -> Change {
        Change { id, arg, bound: Some(BoundExpr::literal(self.elements[id].span_of(arg), value)) }
    }

    /// Makes a change, and returns the one that would undo it.
    pub fn apply(&mut self, Change { id, arg, bound }: Change) -> Change {
        let written = &mut self.elements[id].written;
        let old = written.iter().position(|(known, _)| *known == arg).map(|i| written.remove(i).1);
        written.extend(bound.map(|bound| (arg, bound)));
        Change { id, arg, bound: old }
    }

    /// The element, the argument and any key within it.
    fn target<'t>(
        &self,
        target: &'t str,
    ) -> Result<(ElementId, Arg, Option<&'t str>), ChangeError> {
        let (name, path) = target.split_once('.').ok_or(ChangeError::BadTarget)?;
        let numbered =
            || name.strip_prefix('@')?.parse().ok().filter(|id| *id < self.elements.len());
        let id = self.names.get(name).copied().or_else(numbered).ok_or_else(|| {
            let hint = suggestion(name, self.names.keys().map(|name| &**name));
            ChangeError::UnknownElement { name: name.into(), hint }
        })?;
        let path = path.strip_prefix("TYPEARG.").unwrap_or(path);
        let key = path.strip_prefix("data.");
        let kind = self.elements[id].kind;
        let settable = |arg: &Arg| {
            kind.has(*arg)
                && !matches!(arg, Arg::Name | Arg::Type)
                && !Arg::FOR_CLIENT.contains(arg)
        };
        let arg = if key.is_some() { Some(Arg::Data) } else { Arg::parse(path) };
        let arg = arg.filter(settable).ok_or_else(|| {
            let known: Vec<_> = Arg::ALL.iter().copied().filter(settable).map(Arg::name).collect();
            ChangeError::UnknownArgument {
                kind: kind.name(),
                name: name.into(),
                path: path.into(),
                known,
            }
        })?;
        Ok((id, arg, key))
    }
}
