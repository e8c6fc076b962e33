//! Evaluates expressions: references, conditionals and `INHERIT`.

mod lookup;

use std::collections::HashSet;
use std::sync::Arc;

use ctxd_lang::wording::quoted;
use ctxd_limits::memory::Claim;
use foldhash::HashMap;

use super::{Bound, Document, Id, Site};
use crate::limits::{MAX_EXPANSION, MAX_RESOLUTION_STEPS, MAX_STRING};
use crate::report::{Fault, Report, Span};
use crate::schema::{Arg, check_datum, check_entry_count};
use crate::syntax::{Expr, Form, Piece, Reference, too_deep};
use crate::value::{Numeric, Value};

/// What following one reference costs, against the byte that copying text costs.
const LOOKUP_STEPS: usize = 20;
/// About the memory that a step leaves in use, as text or as part of an entry.
const BYTES_PER_STEP: usize = 8;

pub struct Resolver<'a> {
    document: &'a Document,
    pub report: &'a mut Report,
    /// Each argument's value, with how deep the references behind it go.
    known: HashMap<(Id, Arg), Result<(Value, usize), Fault>>,
    resolving: Vec<(Id, Arg)>,
    depth: usize,
    deepest: usize,
    /// Inside the subject of a conditional, where a missing value is expected.
    tolerant: bool,
    pub steps: usize,
    room: Claim,
}

impl<'a> Resolver<'a> {
    pub fn new(document: &'a Document, report: &'a mut Report) -> Self {
        let (known, resolving, room) = Default::default();
        Self {
            document,
            report,
            known,
            resolving,
            depth: 0,
            deepest: 0,
            tolerant: false,
            steps: 0,
            room,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > MAX_RESOLUTION_STEPS
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Fault> {
        self.steps += steps;
        match self.is_exhausted() {
            true => Err(span.fault("the document's references expand too far")),
            false => span.claim(&mut self.room, steps * BYTES_PER_STEP),
        }
    }

    /// The value written for an argument, checked against its type; `Blank` for the default.
    pub fn argument(&mut self, id: Id, arg: Arg) -> Result<Value, Fault> {
        let Some(bound) = self.document.elements[id].written(arg) else { return Ok(Value::Blank) };
        let span = bound.expr.span;
        let checked = |value| arg.check(&value).map(|()| value).map_err(|why| span.fault(why));
        if let Form::Literal(value) = &bound.expr.form {
            return checked(value.clone());
        }
        if let Some(known) = self.known.get(&(id, arg)) {
            let (value, height) = known.clone()?;
            self.reach(self.depth + height, span)?;
            return Ok(value);
        }
        if let Some(start) = self.resolving.iter().position(|open| *open == (id, arg)) {
            return Err(span.fault(self.cycle(start)));
        }
        self.resolving.push((id, arg));
        let deepest = std::mem::replace(&mut self.deepest, self.depth);
        let tolerant = std::mem::take(&mut self.tolerant);
        let value = match &bound.expr.form {
            Form::Inherit(target) => self.inherit(id, arg, target.as_ref(), bound),
            _ => self.evaluate(&bound.expr, &bound.site),
        };
        let value = value.and_then(|value| {
            self.spend(value.entry_count(), span)?;
            checked(value)
        });
        self.resolving.pop();
        let height = self.deepest - self.depth;
        self.known.insert((id, arg), value.clone().map(|value| (value, height)));
        (self.deepest, self.tolerant) = (self.deepest.max(deepest), tolerant);
        value
    }

    fn cycle(&self, start: usize) -> String {
        let describe = |&(id, arg): &(Id, Arg)| {
            let element = &self.document.elements[id];
            let name = element.name.as_deref().unwrap_or(element.kind.name());
            quoted(&format!("{name}.{}", arg.name()))
        };
        let links = self.resolving[start..].iter().chain(&self.resolving[start..=start]);
        format!("reference cycle: {}", links.map(describe).collect::<Vec<_>>().join(" needs "))
    }

    fn reach(&mut self, depth: usize, span: Span) -> Result<(), Fault> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_EXPANSION { Err(span.fault(too_deep())) } else { Ok(()) }
    }

    fn deeper(
        &mut self,
        span: Span,
        step: impl FnOnce(&mut Self) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        self.spend(LOOKUP_STEPS, span)?;
        self.reach(self.depth + 1, span)?;
        self.depth += 1;
        let value = step(self);
        self.depth -= 1;
        value
    }

    /// The value in force: what is written, else the parent's style, else the default.
    fn effective(&mut self, mut id: Id, arg: Arg) -> Result<Value, Fault> {
        loop {
            let element = &self.document.elements[id];
            match (self.argument(id, arg)?, element.outer) {
                (Value::Blank, Some(outer)) if arg == Arg::Style => id = outer,
                (Value::Blank, _) => return Ok(arg.default(element.kind)),
                (value, _) => return Ok(value),
            }
        }
    }

    fn inherit(
        &mut self,
        id: Id,
        arg: Arg,
        target: Option<&Reference>,
        Bound { expr, site }: &Bound,
    ) -> Result<Value, Fault> {
        let Some(target) = target else {
            let no_parent = || expr.span.fault("INHERIT has no parent element to inherit from");
            return self.effective(self.document.elements[id].outer.ok_or_else(no_parent)?, arg);
        };
        self.deeper(expr.span, |this| match this.element(target, site, expr.span)? {
            Some(source) => this.effective(source, arg),
            None => Ok(Value::Blank),
        })
    }

    fn evaluate(&mut self, expr: &Expr, site: &Site) -> Result<Value, Fault> {
        let span = expr.span;
        self.spend(1, span)?;
        Ok(match &expr.form {
            Form::Literal(value) => value.clone(),
            Form::Text(pieces) => Value::text(&self.text(pieces, site, span)?),
            Form::Reference(reference) => self.reference(reference, site, span)?,
            Form::Inherit(_) => return Err(span.fault("INHERIT does not apply here")),
            Form::Placement(_) => return Err(span.fault("only an alignment takes `(…)` or `[…]`")),
            Form::Point(parts) if parts.is_empty() => Value::Blank,
            Form::Point(parts) => Value::Point(self.numbers(parts, site, Numeric::ZERO)?.into()),
            Form::Padding(parts) => {
                let sides = self.numbers(parts, site, Numeric::ZERO)?;
                Value::Padding(Arc::new(std::array::from_fn(|side| sides[side % sides.len()])))
            }
            Form::Scale(parts) => {
                let sides = self.numbers(parts, site, Numeric::Dynamic)?;
                Value::Scale([sides[0], sides[1]])
            }
            Form::Array(entries) => self.array(entries, site)?,
        })
    }

    fn numbers(
        &mut self,
        parts: &[Expr],
        site: &Site,
        default: Numeric,
    ) -> Result<Vec<Numeric>, Fault> {
        let number = |part: &Expr| match self.evaluate(part, site)? {
            Value::Number(number) => Ok(number),
            Value::Blank => Ok(default),
            other => {
                Err(part.span.fault(format!("expected a number, not {}", other.description())))
            }
        };
        parts.iter().map(number).collect()
    }

    fn array(&mut self, entries: &[(Arc<Expr>, Arc<Expr>)], site: &Site) -> Result<Value, Fault> {
        let mut keys = HashSet::new();
        let mut array = Vec::with_capacity(entries.len());
        let mut count = 0;
        for (key, value) in entries {
            let span = key.span;
            let key = match self.evaluate(key, site)? {
                Value::Text(key) => key,
                Value::Blank => continue,
                other => {
                    let found = other.description();
                    return Err(span.fault(format!("a key is a string in quotes, not {found}")));
                }
            };
            if !keys.insert(key.clone()) {
                return Err(span.fault(format!("the key {} is used twice", quoted(&key))));
            }
            let value = self.evaluate(value, site)?;
            if !matches!(value, Value::Array(_)) {
                // Only graphs take arrays, and this way the error is at the entry's own line.
                check_datum(&value).map_err(|why| span.fault(why))?;
            }
            let size = 1 + value.entry_count();
            count += size;
            self.spend(size + key.len(), span)?;
            check_entry_count(count).map_err(|why| span.fault(why))?;
            array.push((key, value));
        }
        Ok(Value::Array(array.into()))
    }

    pub(super) fn text(
        &mut self,
        pieces: &[Piece],
        site: &Site,
        span: Span,
    ) -> Result<String, Fault> {
        let mut text = String::new();
        for piece in pieces {
            let start = text.len();
            match piece {
                Piece::Text(literal) => text += literal,
                Piece::Reference(reference) => match self.reference(reference, site, span)? {
                    Value::Array(_) => {
                        return Err(span.fault("an array cannot be part of a string; name a key"));
                    }
                    value => text += &value.to_string(),
                },
                Piece::Prefixed { prefix, subject } => {
                    if let Some(subject) = self.subject(subject, site, span)? {
                        text += &self.text(prefix, site, span)?;
                        text += &subject;
                    }
                }
                Piece::Otherwise { fallback, subject } => {
                    match self.subject(subject, site, span)? {
                        Some(subject) => text += &subject,
                        None => text += &self.text(fallback, site, span)?,
                    }
                }
            }
            self.spend(1 + text.len() - start, span)?;
            if text.len() > MAX_STRING {
                return Err(span.fault(format!("this string expands past {MAX_STRING} bytes")));
            }
        }
        Ok(text)
    }

    fn subject(
        &mut self,
        pieces: &[Piece],
        site: &Site,
        span: Span,
    ) -> Result<Option<String>, Fault> {
        let tolerant = std::mem::replace(&mut self.tolerant, true);
        let text = self.text(pieces, site, span);
        self.tolerant = tolerant;
        Ok(Some(text?).filter(|text| !text.is_empty()))
    }
}
