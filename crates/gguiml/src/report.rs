//! Collects errors and warnings across a document and the files it imports.

use ctxd_lang::{Diagnostic, Position, Severity};
use ctxd_limits::memory::Claim;

use super::limits::MAX_DIAGNOSTICS;

/// A place in one of a document's files. File 0 is the document itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: usize,
    pub position: Position,
}

impl Span {
    pub const START: Self = Self { file: 0, position: Position::START };

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { span: self, message: message.into() }
    }

    /// Adds to `claim` the memory that what is written here is about to take.
    pub fn claim(self, claim: &mut Claim, bytes: usize) -> Result<(), Fault> {
        claim.add(bytes).map_err(|short| self.fault(short.to_string()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub span: Span,
    pub message: String,
}

#[derive(Default)]
pub struct Report {
    errors: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl Report {
    pub fn error(&mut self, fault: Fault) {
        keep(&mut self.errors, fault);
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        keep(&mut self.warnings, span.fault(message));
    }

    /// The value, or `None` with its fault recorded.
    pub fn check<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.error(fault)).ok()
    }

    /// Looks for the hint, which is slow, only if the warning will be kept.
    pub fn warn_with_hint(&mut self, span: Span, message: String, hint: impl FnOnce() -> String) {
        let is_same = |known: &Fault| known.span == span && known.message.starts_with(&message);
        if self.warnings.len() < MAX_DIAGNOSTICS && !self.warnings.iter().any(is_same) {
            self.warnings.push(span.fault(message + &hint()));
        }
    }

    pub fn first_error(&self) -> Option<&Fault> {
        self.errors.first()
    }

    pub fn failed(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Everything in document order. `paths` names each file by its number.
    pub fn into_diagnostics(self, paths: &[String]) -> Vec<Diagnostic> {
        let errors = self.errors.into_iter().map(|fault| (Severity::Error, fault));
        let warnings = self.warnings.into_iter().map(|fault| (Severity::Warning, fault));
        let mut all: Vec<_> = errors.chain(warnings).collect();
        all.sort_by_key(|(_, fault)| fault.span);
        let diagnostic = |(severity, Fault { span, message })| {
            let file = paths.get(span.file).filter(|_| span.file > 0).cloned();
            Diagnostic { severity, file, position: span.position, message }
        };
        all.into_iter().map(diagnostic).collect()
    }
}

/// A line in a module is met once for each import, but is worth one message.
fn keep(list: &mut Vec<Fault>, fault: Fault) {
    if list.len() < MAX_DIAGNOSTICS && !list.contains(&fault) {
        list.push(fault);
    }
}
