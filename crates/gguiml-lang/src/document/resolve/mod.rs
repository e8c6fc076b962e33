//! Evaluates expressions: references, conditionals and `INHERIT`.

mod lookup;

use std::collections::HashSet;
use std::sync::Arc;

use ctxd_lang::wording::quoted;
use ctxd_limits::StepCounter;
use foldhash::HashMap;

use super::dependencies::{Read, Slot};
use super::{BoundExpr, Document, ElementId, RefContext};
use crate::limits::{MAX_EXPANSION, MAX_RESOLUTION_STEPS, MAX_STRING};
use crate::report::{Problem, Report, Span};
use crate::schema::{Arg, check_datum, check_entry_count};
use crate::syntax::{Expr, ExprKind, Reference, StringError, StringPart};
use crate::value::{Numeric, Value};

/// The steps for following one reference. Copying a byte of text is one step.
const LOOKUP_STEPS: usize = 20;
/// About the memory that a step leaves in use, as text or as part of an entry.
const BYTES_PER_STEP: usize = 8;

pub struct Resolver<'a> {
    document: &'a Document,
    pub report: &'a mut Report,
    /// The argument that a client is setting, in which no fault is forgiven.
    pub changed: Option<Slot>,
    /// Each argument's value, with how deep the references behind it go.
    known: HashMap<Slot, Result<(Value, usize), Problem>>,
    resolving: Vec<Slot>,
    reads: Vec<Read>,
    depth: usize,
    deepest: usize,
    /// Inside the subject of a conditional, where a missing value is expected.
    allows_missing: bool,
    steps: StepCounter,
}

impl<'a> Resolver<'a> {
    pub fn new(document: &'a Document, report: &'a mut Report) -> Self {
        Self::with_limit(document, report, MAX_RESOLUTION_STEPS)
    }

    pub fn with_limit(document: &'a Document, report: &'a mut Report, max_steps: usize) -> Self {
        Self {
            document,
            report,
            changed: None,
            known: HashMap::default(),
            resolving: Vec::new(),
            reads: Vec::new(),
            depth: 0,
            deepest: 0,
            allows_missing: false,
            steps: StepCounter::new(max_steps, BYTES_PER_STEP),
        }
    }

    pub fn steps(&self) -> usize {
        self.steps.steps()
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps.check().is_err()
    }

    /// What the arguments that it resolved depend on.
    pub fn into_reads(self) -> Vec<Read> {
        self.reads
    }

    fn note_read(&mut self, source: Slot) {
        self.reads.extend(self.resolving.last().map(|&reader| Read { reader, source }));
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Problem> {
        let too_many = || "the document's references expand too far".to_owned();
        self.steps.spend(steps).map_err(|error| span.problem(error.message(too_many)))
    }

    /// The value written for an argument, checked against its type; `Blank` for the default.
    pub fn argument(&mut self, id: ElementId, arg: Arg) -> Result<Value, Problem> {
        self.checked_argument(id, arg).or_else(|problem| self.forgive((id, arg), problem))
    }

    /// The default, with a warning, if the element's type forgives a fault in this argument.
    pub fn forgive(&mut self, (id, arg): Slot, problem: Problem) -> Result<Value, Problem> {
        let is_forgiven = self.document.elements[id].kind.forgives(arg);
        if !is_forgiven || self.changed == Some((id, arg)) || self.is_exhausted() {
            return Err(problem);
        }
        self.report.forgive(problem);
        Ok(Value::Blank)
    }

    fn checked_argument(&mut self, id: ElementId, arg: Arg) -> Result<Value, Problem> {
        let Some(bound) = self.document.elements[id].written(arg) else { return Ok(Value::Blank) };
        let span = bound.expr.span;
        let kind = self.document.elements[id].kind;
        let checked = |value| arg.checked(kind, value).map_err(|why| span.problem(why));
        if let ExprKind::Literal(value) = &bound.expr.kind {
            return checked(value.clone());
        }
        if let Some(known) = self.known.get(&(id, arg)) {
            let (value, height) = known.clone()?;
            self.check_depth(self.depth + height, span)?;
            return Ok(value);
        }
        if let Some(start) = self.resolving.iter().position(|open| *open == (id, arg)) {
            return Err(span.problem(self.cycle(start)));
        }
        self.resolving.push((id, arg));
        let deepest = std::mem::replace(&mut self.deepest, self.depth);
        let allows_missing = std::mem::take(&mut self.allows_missing);
        let value = match &bound.expr.kind {
            ExprKind::Inherit(target) => self.inherit(id, arg, target.as_ref(), bound),
            _ => self.evaluate(&bound.expr, &bound.context),
        };
        let value = value.and_then(|value| {
            self.spend(value.entry_count(), span)?;
            checked(value)
        });
        self.resolving.pop();
        let height = self.deepest - self.depth;
        self.known.insert((id, arg), value.clone().map(|value| (value, height)));
        self.deepest = self.deepest.max(deepest);
        self.allows_missing = allows_missing;
        value
    }

    fn cycle(&self, start: usize) -> String {
        let describe = |&(id, arg): &(ElementId, Arg)| {
            let element = &self.document.elements[id];
            let name = element.name.as_deref().unwrap_or(element.kind.name());
            quoted(&format!("{name}.{}", arg.name()))
        };
        let links = self.resolving[start..].iter().chain(&self.resolving[start..=start]);
        format!("reference cycle: {}", links.map(describe).collect::<Vec<_>>().join(" needs "))
    }

    fn check_depth(&mut self, depth: usize, span: Span) -> Result<(), Problem> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_EXPANSION { Err(span.problem(StringError::TooDeep)) } else { Ok(()) }
    }

    fn one_level_deeper(
        &mut self,
        span: Span,
        step: impl FnOnce(&mut Self) -> Result<Value, Problem>,
    ) -> Result<Value, Problem> {
        self.spend(LOOKUP_STEPS, span)?;
        self.check_depth(self.depth + 1, span)?;
        self.depth += 1;
        let value = step(self);
        self.depth -= 1;
        value
    }

    /// The value in force: what is written, else the parent's style, else the default.
    fn effective(&mut self, mut id: ElementId, arg: Arg) -> Result<Value, Problem> {
        self.note_read((id, arg));
        loop {
            let element = &self.document.elements[id];
            match (self.argument(id, arg)?, element.outer) {
                (Value::Blank, Some(outer)) if arg == Arg::Style => id = outer,
                (Value::Blank, _) if arg == Arg::Value => return self.initial_value(id),
                (Value::Blank, _) => return Ok(arg.default(element.kind)),
                (value, _) => return Ok(value),
            }
        }
    }

    /// The `value` of a control that states none.
    fn initial_value(&mut self, id: ElementId) -> Result<Value, Problem> {
        let kind = self.document.elements[id].kind;
        let basis = match kind.initial_value_basis() {
            Some(arg) => self.effective(id, arg)?,
            None => Arg::Value.default(kind),
        };
        Ok(kind.initial_value(self.document, id, basis))
    }

    fn inherit(
        &mut self,
        id: ElementId,
        arg: Arg,
        target: Option<&Reference>,
        BoundExpr { expr, context }: &BoundExpr,
    ) -> Result<Value, Problem> {
        let Some(target) = target else {
            let no_parent = || expr.span.problem("INHERIT has no parent element to inherit from");
            return self.effective(self.document.elements[id].outer.ok_or_else(no_parent)?, arg);
        };
        self.one_level_deeper(expr.span, |this| match this.element(target, context, expr.span)? {
            Some(source) => this.effective(source, arg),
            None => Ok(Value::Blank),
        })
    }

    fn evaluate(&mut self, expr: &Expr, context: &RefContext) -> Result<Value, Problem> {
        let span = expr.span;
        self.spend(1, span)?;
        Ok(match &expr.kind {
            ExprKind::Literal(value) => value.clone(),
            ExprKind::Text(pieces) => Value::text(&self.text(pieces, context, span)?),
            ExprKind::Reference(reference) => self.reference(reference, context, span)?,
            ExprKind::Inherit(_) => return Err(span.problem("INHERIT does not apply here")),
            ExprKind::Placement(_) => {
                return Err(span.problem("only an alignment takes `(…)` or `[…]`"));
            }
            ExprKind::Point(parts) if parts.is_empty() => Value::Blank,
            ExprKind::Point(parts) => {
                Value::Point(self.numbers(parts, context, Numeric::ZERO)?.into())
            }
            ExprKind::Padding(parts) => {
                let sides = self.numbers(parts, context, Numeric::ZERO)?;
                Value::Padding(Arc::new(std::array::from_fn(|side| sides[side % sides.len()])))
            }
            ExprKind::Scale(parts) => {
                let sides = self.numbers(parts, context, Numeric::Dynamic)?;
                Value::Scale([sides[0], sides[1]])
            }
            ExprKind::Array(entries) => self.array(entries, context)?,
        })
    }

    fn numbers(
        &mut self,
        parts: &[Expr],
        context: &RefContext,
        default: Numeric,
    ) -> Result<Vec<Numeric>, Problem> {
        let number = |part: &Expr| match self.evaluate(part, context)? {
            Value::Number(number) => Ok(number),
            Value::Blank => Ok(default),
            other => {
                Err(part.span.problem(format!("expected a number, not {}", other.description())))
            }
        };
        parts.iter().map(number).collect()
    }

    fn array(
        &mut self,
        entries: &[(Arc<Expr>, Arc<Expr>)],
        context: &RefContext,
    ) -> Result<Value, Problem> {
        let mut keys = HashSet::new();
        let mut array = Vec::with_capacity(entries.len());
        let mut count = 0;
        for (key, value) in entries {
            let span = key.span;
            let key = match self.evaluate(key, context)? {
                Value::Text(key) => key,
                Value::Blank => continue,
                other => {
                    let found = other.description();
                    return Err(span.problem(format!("a key is a string in quotes, not {found}")));
                }
            };
            if !keys.insert(key.clone()) {
                return Err(span.problem(format!("the key {} is used twice", quoted(&key))));
            }
            let value = self.evaluate(value, context)?;
            let is_choice = matches!(self.resolving.last(), Some((_, Arg::Options | Arg::Titles)));
            if !matches!(value, Value::Array(_)) && !is_choice {
                // This way, the error in a graph's data is at the entry's own line.
                check_datum(&value).map_err(|why| span.problem(why))?;
            }
            let size = 1 + value.entry_count();
            count += size;
            self.spend(size + key.len(), span)?;
            check_entry_count(count).map_err(|why| span.problem(why))?;
            array.push((key, value));
        }
        Ok(Value::Array(array.into()))
    }

    pub(super) fn text(
        &mut self,
        pieces: &[StringPart],
        context: &RefContext,
        span: Span,
    ) -> Result<String, Problem> {
        let mut text = String::new();
        for piece in pieces {
            let start = text.len();
            match piece {
                StringPart::Text(literal) => text += literal,
                StringPart::Reference(reference) => match self
                    .reference(reference, context, span)?
                {
                    Value::Array(_) => {
                        return Err(span.problem("an array cannot be part of a string; name a key"));
                    }
                    value => text += &value.to_string(),
                },
                StringPart::Prefixed { prefix, subject } => {
                    if let Some(subject) = self.subject(subject, context, span)? {
                        text += &self.text(prefix, context, span)?;
                        text += &subject;
                    }
                }
                StringPart::Otherwise { fallback, subject } => {
                    match self.subject(subject, context, span)? {
                        Some(subject) => text += &subject,
                        None => text += &self.text(fallback, context, span)?,
                    }
                }
            }
            self.spend(1 + text.len() - start, span)?;
            if text.len() > MAX_STRING {
                return Err(span.problem(format!("this string expands past {MAX_STRING} bytes")));
            }
        }
        Ok(text)
    }

    fn subject(
        &mut self,
        pieces: &[StringPart],
        context: &RefContext,
        span: Span,
    ) -> Result<Option<String>, Problem> {
        let allows_missing = std::mem::replace(&mut self.allows_missing, true);
        let text = self.text(pieces, context, span);
        self.allows_missing = allows_missing;
        Ok(Some(text?).filter(|text| !text.is_empty()))
    }
}
