//! What can go wrong with a command, and the queue where it is reported.

use ctxd_lang::Diagnostic;

use super::limits::MAX_DIAGNOSTICS;

#[derive(Debug)]
pub enum CommandError {
    /// The command was skipped.
    Error(String),
    /// The command ran, or had nothing to do.
    Warning(String),
    /// The frame is refused. The text names what it has too much of.
    Limit(String),
}

pub type CommandResult<T = ()> = Result<T, CommandError>;

impl CommandError {
    pub fn overflow() -> Self {
        Self::Error("these numbers, with their units and the transform, are too large".into())
    }
}

/// Refuses the frame if `count` is above `limit`.
#[inline]
pub fn check_limit(count: usize, limit: usize, what: &str) -> CommandResult {
    if count <= limit {
        Ok(())
    } else {
        Err(CommandError::Limit(format!("more than {limit} {what}")))
    }
}

#[derive(Default)]
pub struct DiagnosticQueue(Vec<Diagnostic>);

impl DiagnosticQueue {
    /// Takes a closure, so that no message is formatted once the queue is full.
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
