//! What can go wrong with a command, and the queue where it is reported.

use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::Problem;

use super::limits::MAX_DIAGNOSTICS;

#[derive(Debug)]
pub enum Fault {
    /// The command was skipped.
    Error(String),
    Warning(String),
    /// The frame is lost.
    Limit(String),
}

pub type Outcome<T = ()> = Result<T, Fault>;

impl Fault {
    pub fn overflow() -> Self {
        Self::Error("these numbers, with their units and the transform, are too large".into())
    }
}

/// Refuses the frame if `count` is above `limit`.
#[inline]
pub fn within(count: usize, limit: usize, what: &str) -> Outcome {
    if count <= limit { Ok(()) } else { Err(Fault::Limit(format!("more than {limit} {what}"))) }
}

pub fn describe(problem: Problem<'_>) -> Diagnostic {
    let make = if problem.is_error() { Diagnostic::error } else { Diagnostic::warning };
    make(problem.position, problem.to_string())
}

#[derive(Default)]
pub struct Queue(Vec<Diagnostic>);

impl Queue {
    /// Spends nothing on a message once it is full.
    pub fn push(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.0.len() < MAX_DIAGNOSTICS {
            self.0.push(diagnostic());
        } else if self.0.len() == MAX_DIAGNOSTICS {
            let message = format!("over {MAX_DIAGNOSTICS} problems; the next ones are not listed");
            self.0.push(Diagnostic { message, ..diagnostic() });
        }
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.0)
    }
}
