//! What went wrong in a document, with GTK's classes and spans, and how that becomes a [`Diagnostic`].

use std::ops::Range;

use ctxd_lang::{Diagnostic, Position};

use super::limits::LimitError;

/// Byte offsets into the document.
pub type Span = Range<usize>;

/// GTK's classes of diagnostic, and one of ctxd's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Syntax,
    UnknownValue,
    RepeatedName,
    UnsupportedUrl,
    UnreadableFile,
    /// A colour out of range. GTK 4.18 calls it an error but also writes it, so here it is a warning.
    Clamped,
    /// A stray `");` after a script. It is a warning for the same reason.
    StrayQuote,
    /// A mistake that changes nothing, such as a missing last `;`.
    SyntaxWarning,
    /// GTK reports nothing, but the picture is probably not what the author saw.
    Notice,
}

/// An error or warning, before its byte offsets are turned into a line and column.
#[derive(Clone, Debug)]
pub struct Report {
    pub class: Class,
    pub span: Span,
    pub message: String,
}

/// The limit that a document passed, and where.
#[derive(Debug)]
pub struct Refusal {
    pub span: Span,
    pub error: LimitError,
}

/// The reports as diagnostics, in the order given.
pub fn diagnostics(text: &str, reports: Vec<Report>) -> Vec<Diagnostic> {
    let starts: Vec<usize> = reports.iter().map(|report| report.span.start).collect();
    let convert = |(report, position): (Report, Position)| match report.class {
        Class::Clamped | Class::StrayQuote | Class::SyntaxWarning | Class::Notice => {
            Diagnostic::warning(position, report.message)
        }
        _ => Diagnostic::error(position, report.message),
    };
    reports.into_iter().zip(positions(text, &starts)).map(convert).collect()
}

/// The line and column of each byte offset, found in one pass over the text.
pub fn positions(text: &str, offsets: &[usize]) -> Vec<Position> {
    let mut order: Vec<usize> = (0..offsets.len()).collect();
    order.sort_by_key(|&index| offsets[index]);
    let mut found = vec![Position::START; offsets.len()];
    let mut here = Position::START;
    let mut characters = text.char_indices().peekable();
    for index in order {
        while let Some((at, character)) = characters.next_if(|&(at, _)| at < offsets[index]) {
            match character {
                '\r' if text[at..].starts_with("\r\n") => {}
                '\n' | '\r' | '\x0c' => {
                    here = Position { line: here.line.saturating_add(1), column: 1 }
                }
                _ => here.column = here.column.saturating_add(1),
            }
        }
        found[index] = here;
    }
    found
}
