//! Finds the element, argument or entry that a reference names.

use ctxd_lang::wording::{quoted, suggestion};

use super::Resolver;
use crate::document::{BoundExpr, ElementId, RefContext};
use crate::limits::MAX_EXPANSION;
use crate::report::{Problem, Span};
use crate::schema::Arg;
use crate::syntax::{ExprKind, Reference};
use crate::value::{Value, after_key};

/// How many names or keys one step compares, and how many bytes it searches for a line.
const COMPARISONS_PER_STEP: usize = 4;
const SCANNED_BYTES_PER_STEP: usize = 16;

impl<'a> Resolver<'a> {
    pub(super) fn element(
        &mut self,
        target: &Reference,
        context: &RefContext,
        span: Span,
    ) -> Result<Option<ElementId>, Problem> {
        let name = self.text(&target.element, context, span)?;
        let names = &self.document.names;
        let found = names.get(&*name).copied();
        if found.is_none() && !self.allows_missing {
            let hint = || match name.starts_with(|c: char| c.is_ascii_digit()) {
                true => "; write `\\$` for a dollar sign".into(),
                false => suggestion(&name, names.keys().map(|name| &**name)),
            };
            let message = format!("no element is named {}", quoted(&name));
            self.report.warn_with_hint(span, message, hint);
        }
        Ok(found)
    }

    pub(super) fn reference(
        &mut self,
        reference: &Reference,
        context: &RefContext,
        span: Span,
    ) -> Result<Value, Problem> {
        self.one_level_deeper(span, |this| {
            let mut owner = None;
            if !reference.element.is_empty() {
                owner = this.element(reference, context, span)?;
                let name = owner.and_then(|id| this.document.elements[id].name.clone());
                if name.is_none() || reference.path.is_empty() {
                    return Ok(name.map_or(Value::Blank, Value::Element));
                }
            }
            let path = this.text(&reference.path, context, span)?;
            let value = this.variable(&path, owner, context, span)?;
            if value.is_none() && !this.allows_missing {
                let reference = quoted(&format!("@{path}"));
                this.report.warn(span, format!("{reference} refers to nothing"));
            }
            Ok(value.unwrap_or(Value::Blank))
        })
    }

    fn variable(
        &mut self,
        path: &str,
        owner: Option<ElementId>,
        context: &RefContext,
        span: Span,
    ) -> Result<Option<Value>, Problem> {
        self.spend(context.lookup_cost() / COMPARISONS_PER_STEP, span)?;
        let of_type = path.strip_prefix("TYPEARG.");
        let path = of_type.unwrap_or(path);
        let (name, keys) = path.split_once('.').map_or((path, None), |(a, b)| (a, Some(b)));
        let passed = context.module_argument(name).filter(|_| owner.is_none() && of_type.is_none());
        let value = match passed {
            Some(bound) => self.evaluate(&bound.expr, &bound.context)?,
            None => {
                let arg = Arg::parse(name).filter(|a| of_type.is_none() || a.is_type_argument());
                let Some(arg) = arg else { return Ok(None) };
                let owner = owner.or_else(|| self.nearest_with(arg, context));
                let owner = owner.filter(|id| self.document.elements[*id].kind.has(arg));
                let Some(owner) = owner else { return Ok(None) };
                self.effective(owner, arg)?
            }
        };
        match keys {
            Some(keys) => self.index(&value, keys, span),
            None => Ok(Some(value)),
        }
    }

    /// The expression behind `bound`, past plain references to other buttons' events.
    pub(in crate::document) fn source(&mut self, mut bound: &'a BoundExpr) -> &'a BoundExpr {
        for _ in 0..MAX_EXPANSION {
            let ExprKind::Reference(reference) = &bound.expr.kind else { break };
            let owner = match reference.fixed_path() {
                Some("TYPEARG.event" | "event") if reference.element.is_empty() => {
                    self.nearest_with(Arg::Event, &bound.context)
                }
                Some("TYPEARG.event" | "event") => {
                    self.element(reference, &bound.context, bound.expr.span).ok().flatten()
                }
                _ => None,
            };
            match owner.and_then(|id| self.document.elements[id].written(Arg::Event)) {
                Some(next) => bound = next,
                None => break,
            }
        }
        bound
    }

    /// The nearest element that writes `arg`, or failing that the nearest with a default for it.
    fn nearest_with(&mut self, arg: Arg, context: &RefContext) -> Option<ElementId> {
        self.note_read((context.element?, arg));
        let elements = &self.document.elements;
        let mut candidates = std::iter::successors(context.element, |id| elements[*id].outer)
            .skip(usize::from(context.defining == Some(arg)));
        let written = candidates.clone().find(|id| elements[*id].written(arg).is_some());
        // A control always has a value and a range of its own, whatever is around it.
        let written = written.filter(|_| !matches!(arg, Arg::Value | Arg::Min | Arg::Max));
        written.or_else(|| candidates.find(|id| elements[*id].kind.has(arg)))
    }

    /// Follows `keys`, which are joined by full stops and may also contain them.
    fn index(&mut self, value: &Value, keys: &str, span: Span) -> Result<Option<Value>, Problem> {
        match value {
            Value::Text(text) => {
                self.spend(text.len() / SCANNED_BYTES_PER_STEP, span)?;
                Ok(keys.parse().ok().and_then(|line| text.lines().nth(line)).map(Value::text))
            }
            Value::Array(entries) => {
                self.spend(entries.len() / COMPARISONS_PER_STEP, span)?;
                let matches =
                    entries.iter().filter_map(|(key, value)| Some((after_key(keys, key)?, value)));
                match matches.min_by_key(|(rest, _)| rest.len()) {
                    Some(("", value)) => Ok(Some(value.clone())),
                    Some((rest, value)) => self.index(value, &rest[1..], span),
                    None => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }
}
