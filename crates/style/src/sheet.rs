//! A style sheet in either language, and conversion between the two.

use std::sync::{Arc, OnceLock};

use ctxd_lang::Diagnostic;
use ctxd_limits::memory::Claim;

use super::document::{
    Bindings, Location, Tuple, expand, is_istf, read_css, read_istf, write_css, write_istf,
};
use super::rules::Rules;

const MAX_SHEET_BYTES: usize = 2 << 20;
/// A sheet up to this size is read without claiming memory, so it cannot fail for lack of it.
pub const SMALL_SHEET_BYTES: usize = 12 << 10;
/// The most memory that reading a byte takes, for its token and its tuple.
const MEMORY_PER_BYTE: usize = 120;

/// The language that a sheet is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// CSS text, with nesting.
    Css,
    /// ISTF: a JSON array of tuples.
    Istf,
}

impl Format {
    /// The language that `text` is written in.
    pub fn of(text: &str) -> Self {
        if is_istf(text) { Self::Istf } else { Self::Css }
    }
}

/// A style sheet as it was written, its references not yet evaluated. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    tuples: Arc<[Tuple]>,
    /// Warnings about the text that was skipped.
    warnings: Arc<[Diagnostic]>,
    /// Rules that depend on no binding are compiled once, and shared by every cascade.
    rules: Arc<OnceLock<Arc<Rules>>>,
}

impl Sheet {
    /// Like [`Self::parse`], from UTF-8 or UTF-16, or with a warning from Latin-1.
    pub fn read(file: &[u8]) -> Result<Self, Diagnostic> {
        let bytes = ctxd_lang::decode(file);
        let (text, warning) = ctxd_lang::utf8_or_legacy(&bytes);
        let mut sheet = Self::parse(&text)?;
        if let Some(warning) = warning.filter(|_| !declares_latin1(&text)) {
            sheet.warnings = sheet.warnings.iter().cloned().chain([warning]).collect();
        }
        Ok(sheet)
    }

    /// Reads ISTF or CSS, whichever `text` is. Warnings come when the sheet joins a cascade.
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        if text.len() > MAX_SHEET_BYTES {
            let message = format!("a style sheet may have at most {MAX_SHEET_BYTES} bytes");
            return Err(Location::START.error(message));
        }
        let memory = text.len().saturating_sub(SMALL_SHEET_BYTES) * MEMORY_PER_BYTE;
        let _claim = Claim::of(memory).map_err(|error| Location::START.error(error))?;
        let (tuples, warnings) = match Format::of(text) {
            Format::Css => read_css(text)?,
            Format::Istf => (read_istf(text)?, Vec::new()),
        };
        // Expanding finds misplaced tuples, which are errors whatever the bindings.
        expand(&tuples, &Bindings::default())?;
        Ok(Self { tuples: tuples.into(), warnings: warnings.into(), rules: Arc::default() })
    }

    pub(super) fn rules(&self, bindings: &Bindings) -> Result<Arc<Rules>, Diagnostic> {
        if let Some(rules) = self.rules.get() {
            return Ok(rules.clone());
        }
        let mut rules = Rules::compile(expand(&self.tuples, bindings)?)?;
        rules.warnings.splice(..0, self.warnings.iter().cloned());
        let rules = Arc::new(rules);
        if rules.bound_names.is_empty() {
            let _ = self.rules.set(rules.clone());
        }
        Ok(rules)
    }
}

/// Whether a sheet begins with a `@charset` rule for Latin-1 or Windows-1252.
fn declares_latin1(text: &str) -> bool {
    const LABELS: [&str; 4] = ["iso-8859-1", "latin1", "windows-1252", "cp1252"];
    let label = text.strip_prefix("@charset \"").and_then(|rest| rest.split_once('"'));
    label.is_some_and(|(label, _)| LABELS.iter().any(|known| known.eq_ignore_ascii_case(label)))
}

/// The result of [`convert`].
#[derive(Debug)]
pub struct Converted {
    /// The sheet in canonical form.
    pub text: String,
    /// Warnings about what was left out.
    pub warnings: Vec<Diagnostic>,
}

/// The sheet `text` in canonical form, in the language `to` or else in its own.
///
/// Rules and properties are kept whether or not ctxd can draw them. In CSS a reference becomes
/// its default; in ISTF it stays a reference.
pub fn convert(text: &str, to: Option<Format>, compact: bool) -> Result<Converted, Diagnostic> {
    let sheet = Sheet::parse(text)?;
    let mut warnings = sheet.warnings.to_vec();
    let text = match to.unwrap_or_else(|| Format::of(text)) {
        Format::Istf => write_istf(&sheet.tuples, compact),
        Format::Css => {
            let expansion = expand(&sheet.tuples, &Bindings::default())?;
            warnings.extend(expansion.warnings);
            write_css(&expansion.items, compact)
        }
    };
    Ok(Converted { text, warnings: sort_and_limit(warnings) })
}

/// `diagnostics` by position, without repeats, and cut short if there are very many.
pub(super) fn sort_and_limit(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    const MAX_DIAGNOSTICS: usize = 200;
    diagnostics.sort_by_key(|diagnostic| diagnostic.position);
    diagnostics.dedup();
    if let Some(next) = diagnostics.get(MAX_DIAGNOSTICS) {
        let more = format!("{} more warnings are not shown", diagnostics.len() - MAX_DIAGNOSTICS);
        diagnostics[MAX_DIAGNOSTICS] = Diagnostic::warning(next.position, more);
        diagnostics.truncate(MAX_DIAGNOSTICS + 1);
    }
    diagnostics
}
