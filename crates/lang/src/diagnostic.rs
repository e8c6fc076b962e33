//! What a language has to say about a document, and where.

use std::fmt;

pub use ctxd_protocol::ctx::Position;

/// The place that follows `text`.
pub fn position_after(text: &[u8]) -> Position {
    advance_position(Position::START, &String::from_utf8_lossy(text))
}

/// The place that follows `text`, which begins at `start`.
pub fn advance_position(start: Position, text: &str) -> Position {
    text.chars().fold(start, |Position { line, column }, c| match c {
        '\n' => Position { line: line.saturating_add(1), column: 1 },
        _ => Position { line, column: column.saturating_add(1) },
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
}

/// Prints as `LINE:COL: error|warning: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The imported file that it is about, relative to the document, if not the document itself.
    pub file: Option<String>,
    pub position: Position,
    pub message: String,
}

impl Diagnostic {
    pub fn error(position: Position, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, file: None, position, message: message.into() }
    }

    pub fn warning(position: Position, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, file: None, position, message: message.into() }
    }

    /// As it prints, after the name of its file if that is an import.
    pub fn with_file(&self) -> String {
        self.file
            .as_ref()
            .map_or_else(|| self.to_string(), |file| format!("{}:{self}", file.escape_debug()))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_error() { "error" } else { "warning" };
        write!(f, "{}: {severity}: ", self.position)?;
        // Messages quote client text, which must stay one inert line in logs and terminals.
        self.message.chars().try_for_each(|c| match c {
            c if c.is_control() => write!(f, "{}", c.escape_default()),
            c => write!(f, "{c}"),
        })
    }
}
