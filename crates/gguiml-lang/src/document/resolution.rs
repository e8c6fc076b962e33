//! Resolves and checks a document's arguments: all of them once, and then those that a change affects.

use std::collections::{BTreeMap, BTreeSet};

use ctxd_limits::memory::Claim;

use super::dependencies::{Dependencies, Read, Slot};
use super::resolve::Resolver;
use super::{Document, ElementId, ResolvedArgs, event};
use crate::limits::{MAX_PLOTTED, MAX_TEXT};
use crate::report::{Problem, Report, Span};
use crate::schema::Arg;
use crate::value::Value;

/// What is kept from resolving a document, to resolve parts of it again.
#[derive(Default)]
pub struct Resolution {
    dependencies: Dependencies,
    totals: Totals,
}

/// The outcome of a change. It takes effect through [`Self::swap_args`] and [`Resolution::commit`].
pub struct Revision {
    /// The arguments that were resolved again.
    pub slots: BTreeSet<Slot>,
    args: BTreeMap<ElementId, ResolvedArgs>,
    reads: Vec<Read>,
    totals: Totals,
}

impl Revision {
    /// Once swapped in, the arguments that now have another value, each with its element's old ones.
    pub fn differences(&self, all: &[ResolvedArgs]) -> impl Iterator<Item = (Slot, &ResolvedArgs)> {
        let with_old = self.slots.iter().map(|slot| (*slot, &self.args[&slot.0]));
        with_old.filter(|&((id, arg), old)| old.explicit(arg) != all[id].explicit(arg))
    }

    /// Puts the new arguments in place. A second call puts the old ones back.
    pub fn swap_args(&mut self, all: &mut [ResolvedArgs]) {
        self.args.iter_mut().for_each(|(id, args)| std::mem::swap(args, &mut all[*id]));
    }
}

impl Resolution {
    /// Resolves every argument. One with an error is reported and left at its default.
    pub fn new(document: &Document, report: &mut Report) -> (Self, Vec<ResolvedArgs>) {
        let mut resolution = Self::default();
        let mut resolver = Resolver::new(document, report);
        let ids = 0..document.elements.len();
        let args =
            ids.map(|id| resolve_element(document, id, &mut resolver, &mut resolution.totals));
        let args = args.collect();
        let reads = resolver.into_reads();
        let mut claim = Claim::default();
        let claimed = Span::START.claim(&mut claim, reads.len() * Dependencies::BYTES_PER_READ);
        if report.check(claimed).is_some() {
            resolution.dependencies.add(reads);
        }
        (resolution, args)
    }

    /// Resolves what follows from `changed`, which `document` already has and `old` does not.
    /// `is_new` says that the argument was not written before.
    pub fn revise(
        &self,
        document: &Document,
        old: &[ResolvedArgs],
        changed: Slot,
        is_new: bool,
    ) -> Result<Revision, Problem> {
        let slots = self.dependencies.affected(document, changed, is_new);
        let mut totals = self.totals;
        for value in slots.iter().filter_map(|&(id, arg)| old[id].explicit(arg)) {
            totals.remove(value);
        }
        let report = &mut Report::default();
        let mut resolver = Resolver::new(document, report);
        resolver.changed = Some(changed);
        let mut revised = BTreeMap::new();
        for &(id, arg) in &slots {
            let value = resolve_slot(document, (id, arg), &mut resolver, &mut totals)?;
            revised.entry(id).or_insert_with(|| old[id].clone()).put(arg, value);
        }
        let reads = resolver.into_reads();
        for (&id, args) in &revised {
            args.kind.check(document, id, args, report);
            if (id, Arg::Value) == changed {
                report.check(args.kind.check_value(document, id, args));
            }
        }
        match report.first_error() {
            Some(problem) => Err(problem.clone()),
            None => Ok(Revision { slots, args: revised, reads, totals }),
        }
    }

    /// Keeps a revision, so that later changes start from it.
    pub fn commit(&mut self, revision: Revision) {
        revision.slots.iter().for_each(|slot| self.dependencies.forget(*slot));
        self.dependencies.add(revision.reads);
        self.totals = revision.totals;
    }
}

fn resolve_element(
    document: &Document,
    id: ElementId,
    resolver: &mut Resolver,
    totals: &mut Totals,
) -> ResolvedArgs {
    let element = &document.elements[id];
    let mut args = ResolvedArgs::new(element.kind);
    for &(arg, _) in &element.written {
        if resolver.is_exhausted() || totals.check().is_err() {
            return args;
        }
        let value = resolve_slot(document, (id, arg), resolver, totals);
        args.put(arg, resolver.report.check(value).unwrap_or(Value::Blank));
    }
    args.kind.check(document, id, &args, resolver.report);
    if let Err(problem) = args.kind.check_value(document, id, &args) {
        resolver.report.warn(problem.span, problem.message);
    }
    args
}

fn resolve_slot(
    document: &Document,
    (id, arg): Slot,
    resolver: &mut Resolver,
    totals: &mut Totals,
) -> Result<Value, Problem> {
    let Some(bound) = document.elements[id].written(arg) else { return Ok(Value::Blank) };
    let value = resolver.argument(id, arg)?;
    if arg == Arg::Event
        && let Err(problem) = event::check(bound)
    {
        return resolver.forgive((id, arg), problem);
    }
    totals.add(&value);
    totals.check().map_err(|why| bound.expr.span.problem(why))?;
    Ok(value)
}

/// What all elements together would have drawn. One value can be referenced many times.
#[derive(Clone, Copy, Default)]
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
                    self.text += key.len();
                    self.entries += 1;
                    self.add(value);
                }
            }
            _ => {}
        }
    }

    fn remove(&mut self, value: &Value) {
        let mut own = Self::default();
        own.add(value);
        self.text -= own.text;
        self.entries -= own.entries;
    }

    fn check(&self) -> Result<(), TotalError> {
        match self {
            Self { text, .. } if *text > MAX_TEXT => Err(TotalError::Text),
            Self { entries, .. } if *entries > MAX_PLOTTED => Err(TotalError::Entries),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum TotalError {
    #[error("the document's text passes {MAX_TEXT} bytes")]
    Text,
    #[error("the document's graphs pass {MAX_PLOTTED} entries")]
    Entries,
}
