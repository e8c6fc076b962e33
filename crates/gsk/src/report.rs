//! What went wrong in a document, with GTK's classes and spans, and how that becomes a [`Diagnostic`].

use std::ops::Range;

use ctxd_lang::{Diagnostic, Position};
use foldhash::HashMap;

use super::limits::{LimitError, MAX_LISTED_REPORTS};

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
    /// An alpha out of range. GTK calls it an error, but here it is a warning.
    Clamped,
    /// A stray `");` after a script. GTK 4.18 calls it an error but also writes it, so it is a warning.
    StrayQuote,
    /// A mistake that changes nothing, such as a missing last `;`.
    SyntaxWarning,
    /// GTK reports nothing, but the picture is probably not what the author saw.
    Notice,
}

impl Class {
    pub fn is_error(self) -> bool {
        !matches!(self, Self::Clamped | Self::StrayQuote | Self::SyntaxWarning | Self::Notice)
    }
}

/// An error or warning, before its byte offsets are turned into a line and column.
#[derive(Clone, Debug)]
pub struct Report {
    pub class: Class,
    pub span: Span,
    pub message: String,
}

/// A document's reports: each message once, with how often it came.
#[derive(Default)]
pub struct Reports {
    listed: Vec<(Report, usize)>,
    /// Indices into `listed`.
    by_message: HashMap<String, usize>,
    warnings: Tally,
    errors: Tally,
    /// While this is set, reports are dropped.
    pub is_muted: bool,
    /// With repeats, as GTK gives them.
    #[cfg(test)]
    pub all: Vec<Report>,
}

/// Errors and warnings are counted apart, so that neither crowds out the other.
#[derive(Default)]
struct Tally {
    total: usize,
    listed: usize,
    /// The first report that there was no room for, and how many there were.
    unlisted: Option<(Report, usize)>,
}

impl Reports {
    pub fn add(&mut self, report: Report) {
        if self.is_muted {
            return;
        }
        #[cfg(test)]
        self.all.push(report.clone());
        let tally = if report.class.is_error() { &mut self.errors } else { &mut self.warnings };
        tally.total += 1;
        if let Some(&index) = self.by_message.get(&report.message) {
            self.listed[index].1 += 1;
        } else if tally.listed < MAX_LISTED_REPORTS {
            tally.listed += 1;
            self.by_message.insert(report.message.clone(), self.listed.len());
            self.listed.push((report, 1));
        } else {
            tally.unlisted.get_or_insert((report, 0)).1 += 1;
        }
    }

    pub fn error_count(&self) -> usize {
        self.errors.total
    }

    /// In the order in which they first came.
    pub fn into_vec(self) -> Vec<Report> {
        let listed = self.listed.into_iter().map(|(report, count)| match count {
            1 => report,
            _ => Report { message: format!("{} ({count} times)", report.message), ..report },
        });
        let rest = [(self.errors, "errors"), (self.warnings, "warnings")].map(|(tally, kind)| {
            let (first, count) = tally.unlisted?;
            Some(Report { message: format!("{count} more {kind} are not listed"), ..first })
        });
        listed.chain(rest.into_iter().flatten()).collect()
    }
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
    let convert = |(report, position): (Report, Position)| match report.class.is_error() {
        true => Diagnostic::error(position, report.message),
        false => Diagnostic::warning(position, report.message),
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
