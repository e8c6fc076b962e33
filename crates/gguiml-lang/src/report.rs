//! Collects errors and warnings across a document and the files it imports.

use ctxd_lang::{Diagnostic, Position, Severity};
use ctxd_limits::memory::Claim;

use super::limits::MAX_DIAGNOSTICS;

/// A place in one of a document's files. File 0 is the document itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// An index into [`Document::paths`](crate::document::Document::paths).
    pub file: usize,
    /// The line and column.
    pub position: Position,
}

impl Span {
    /// The start of the document.
    pub const START: Self = Self { file: 0, position: Position::START };

    /// An error or a warning that points here.
    pub fn problem(self, message: impl ToString) -> Problem {
        Problem { span: self, message: message.to_string() }
    }

    /// Adds `bytes` to `claim`. If there is no room, the error points here.
    pub fn claim(self, claim: &mut Claim, bytes: usize) -> Result<(), Problem> {
        claim.add(bytes).map_err(|error| self.problem(error))
    }
}

/// The place and message of an error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Where it is.
    pub span: Span,
    /// What is wrong.
    pub message: String,
}

/// The errors and warnings so far, without repeats.
#[derive(Default)]
pub struct Report {
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Report {
    /// Adds an error, which refuses the document.
    pub fn error(&mut self, problem: Problem) {
        push_unique(&mut self.errors, problem);
    }

    /// Adds a warning.
    pub fn warn(&mut self, span: Span, message: impl ToString) {
        push_unique(&mut self.warnings, span.problem(message));
    }

    /// Adds a warning about an argument that is passed over because of `problem`.
    pub(crate) fn forgive(&mut self, problem: Problem) {
        self.warn(problem.span, problem.message + "; it is ignored");
    }

    /// The value, or `None` with its error recorded.
    pub fn check<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.error(problem)).ok()
    }

    /// Looks for the hint, which is slow, only if the warning will be kept.
    pub fn warn_with_hint(&mut self, span: Span, message: String, hint: impl FnOnce() -> String) {
        let is_same = |known: &Problem| known.span == span && known.message.starts_with(&message);
        if self.warnings.len() < MAX_DIAGNOSTICS && !self.warnings.iter().any(is_same) {
            self.warnings.push(span.problem(message + &hint()));
        }
    }

    /// The error that was found first.
    pub fn first_error(&self) -> Option<&Problem> {
        self.errors.first()
    }

    /// Whether there is an error.
    pub fn failed(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Everything in document order. `paths` names each file by its number.
    pub fn into_diagnostics(self, paths: &[String]) -> Vec<Diagnostic> {
        let errors = self.errors.into_iter().map(|problem| (Severity::Error, problem));
        let warnings = self.warnings.into_iter().map(|problem| (Severity::Warning, problem));
        let mut all: Vec<_> = errors.chain(warnings).collect();
        all.sort_by_key(|(_, problem)| problem.span);
        let diagnostic = |(severity, Problem { span, message })| {
            let file = paths.get(span.file).filter(|_| span.file > 0).cloned();
            Diagnostic { severity, file, position: span.position, message }
        };
        all.into_iter().map(diagnostic).collect()
    }
}

/// Skips repeats, since a line in a module is visited once for each import.
fn push_unique(list: &mut Vec<Problem>, problem: Problem) {
    if list.len() < MAX_DIAGNOSTICS && !list.contains(&problem) {
        list.push(problem);
    }
}
