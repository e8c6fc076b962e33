//! Finds the element, argument or entry that a reference names.

use ctxd_lang::wording::{quoted, suggestion};

use super::Resolver;
use crate::document::{Bound, Id, Site};
use crate::limits::MAX_EXPANSION;
use crate::report::{Fault, Span};
use crate::schema::Arg;
use crate::syntax::{Form, Reference};
use crate::value::{Value, after_key};

impl<'a> Resolver<'a> {
    pub(super) fn element(
        &mut self,
        target: &Reference,
        site: &Site,
        span: Span,
    ) -> Result<Option<Id>, Fault> {
        let name = self.text(&target.element, site, span)?;
        let names = &self.document.names;
        let found = names.get(&*name).copied();
        if found.is_none() && !self.tolerant {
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
        site: &Site,
        span: Span,
    ) -> Result<Value, Fault> {
        self.deeper(span, |this| {
            let mut owner = None;
            if !reference.element.is_empty() {
                owner = this.element(reference, site, span)?;
                let name = owner.and_then(|id| this.document.elements[id].name.clone());
                if name.is_none() || reference.path.is_empty() {
                    return Ok(name.map_or(Value::Blank, Value::Element));
                }
            }
            let path = this.text(&reference.path, site, span)?;
            let value = this.variable(&path, owner, site, span)?;
            if value.is_none() && !this.tolerant {
                let reference = quoted(&format!("@{path}"));
                this.report.warn(span, format!("{reference} refers to nothing"));
            }
            Ok(value.unwrap_or(Value::Blank))
        })
    }

    fn variable(
        &mut self,
        path: &str,
        owner: Option<Id>,
        site: &Site,
        span: Span,
    ) -> Result<Option<Value>, Fault> {
        self.spend(site.lookup_cost() / 4, span)?;
        let of_type = path.strip_prefix("TYPEARG.");
        let path = of_type.unwrap_or(path);
        let (name, keys) = path.split_once('.').map_or((path, None), |(a, b)| (a, Some(b)));
        let passed = site.module_argument(name).filter(|_| owner.is_none() && of_type.is_none());
        let value = match passed {
            Some(bound) => self.evaluate(&bound.expr, &bound.site)?,
            None => {
                let arg = Arg::parse(name).filter(|a| of_type.is_none() || a.is_type_argument());
                let Some(arg) = arg else { return Ok(None) };
                let owner = owner.or_else(|| self.nearest_with(arg, site));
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
    pub(in crate::document) fn source(&mut self, mut bound: &'a Bound) -> &'a Bound {
        for _ in 0..MAX_EXPANSION {
            let Form::Reference(reference) = &bound.expr.form else { break };
            let owner = match reference.fixed_path() {
                Some("TYPEARG.event" | "event") if reference.element.is_empty() => {
                    self.nearest_with(Arg::Event, &bound.site)
                }
                Some("TYPEARG.event" | "event") => {
                    self.element(reference, &bound.site, bound.expr.span).ok().flatten()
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
    fn nearest_with(&self, arg: Arg, site: &Site) -> Option<Id> {
        let elements = &self.document.elements;
        let mut candidates = std::iter::successors(site.element, |id| elements[*id].outer)
            .skip(usize::from(site.defining == Some(arg)));
        let written = candidates.clone().find(|id| elements[*id].written(arg).is_some());
        written.or_else(|| candidates.find(|id| elements[*id].kind.has(arg)))
    }

    /// Follows `keys`, which are joined by full stops and may also contain them.
    fn index(&mut self, value: &Value, keys: &str, span: Span) -> Result<Option<Value>, Fault> {
        match value {
            Value::Text(text) => {
                self.spend(text.len() / 16, span)?;
                Ok(keys.parse().ok().and_then(|line| text.lines().nth(line)).map(Value::text))
            }
            Value::Array(entries) => {
                self.spend(entries.len() / 4, span)?;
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
