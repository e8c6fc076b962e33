//! Errors and warnings about a document, with their positions.

use std::fmt;

pub use ctxd_protocol::ctx::Position;

/// The position just after `text`, which is the start of a document.
pub fn position_after(text: &[u8]) -> Position {
    advance_position(Position::START, &String::from_utf8_lossy(text))
}

/// The position just after `text`, which begins at `start`.
pub fn advance_position(start: Position, text: &str) -> Position {
    text.chars().fold(start, |Position { line, column }, c| match c {
        '\n' => Position { line: line.saturating_add(1), column: 1 },
        _ => Position { line, column: column.saturating_add(1) },
    })
}

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The input was accepted, but may not do what its author meant.
    Warning,
    /// The input, or a part of it, was rejected.
    Error,
}

/// An error or warning. It prints as `LINE:COL: error|warning: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it is an error or a warning.
    pub severity: Severity,
    /// The imported file that it is about, relative to the document. `None` for the document
    /// itself.
    pub file: Option<String>,
    /// Where the problem starts.
    pub position: Position,
    /// The text for the user. It may quote the input; control characters are escaped on printing.
    pub message: String,
}

impl Diagnostic {
    /// An error in the document itself.
    pub fn error(position: Position, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, file: None, position, message: message.into() }
    }

    /// A warning about the document itself.
    pub fn warning(position: Position, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, file: None, position, message: message.into() }
    }

    /// The printed form, preceded by `FILE:` if it is about an imported file.
    pub fn with_file(&self) -> String {
        self.file
            .as_ref()
            .map_or_else(|| self.to_string(), |file| format!("{}:{self}", file.escape_debug()))
    }

    /// False for a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_error() { "error" } else { "warning" };
        write!(f, "{}: {severity}: ", self.position)?;
        // Messages quote client text, which must not add lines to a log or control a terminal.
        self.message.chars().try_for_each(|c| match c {
            c if c.is_control() => write!(f, "{}", c.escape_default()),
            c => write!(f, "{c}"),
        })
    }
}
