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
pub struct DiagnosticQueue {
    listed: Vec<Diagnostic>,
    /// Counted apart, so that many warnings cannot hide an error.
    errors: usize,
    warnings: usize,
}

impl DiagnosticQueue {
    /// Takes a closure, so that no message is formatted once the queue is full of errors.
    pub fn push(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.errors > MAX_DIAGNOSTICS {
            return;
        }
        let diagnostic = diagnostic();
        let (count, kind) = match diagnostic.is_error() {
            true => (&mut self.errors, "errors"),
            false => (&mut self.warnings, "warnings"),
        };
        if *count < MAX_DIAGNOSTICS {
            self.listed.push(diagnostic);
        } else if *count == MAX_DIAGNOSTICS {
            let message = format!("over {MAX_DIAGNOSTICS} {kind}; the next ones are not listed");
            self.listed.push(Diagnostic { message, ..diagnostic });
        }
        *count = count.saturating_add(1);
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(self).listed
    }
}

#[cfg(test)]
mod tests {
    use ctxd_lang::Position;

    use super::*;

    #[test]
    fn many_warnings_hide_no_error() {
        let mut queue = DiagnosticQueue::default();
        (0..2 * MAX_DIAGNOSTICS)
            .for_each(|_| queue.push(|| Diagnostic::warning(Position::START, "")));
        queue.push(|| Diagnostic::error(Position::START, ""));
        let first_error = queue.take().iter().position(Diagnostic::is_error);
        assert_eq!(first_error, Some(MAX_DIAGNOSTICS + 1));
    }
}
