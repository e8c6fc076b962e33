//! The canonical form: tabs, single spaces, at most one blank line in a row, every comment kept.

use ctxd_lang::Diagnostic;

use super::lex::{SourceLine, lex};
use super::parse::parse;
use super::source::decode;
use crate::report::Report;

/// The document in canonical form, or its syntax errors.
pub fn format(document: &[u8]) -> Result<String, Vec<Diagnostic>> {
    // The result is likely to replace the file, so a guess at its encoding could do lasting harm.
    ctxd_lang::utf8(&ctxd_lang::decode(document)).map_err(|error| vec![error])?;
    let mut report = Report::default();
    let text = &decode(document, 0, &mut report);
    parse(text, 0, &mut report);
    let Some(mut lines) = (!report.failed()).then(|| lex(text, 0).ok()).flatten() else {
        return Err(report.into_diagnostics(&[]));
    };
    if let Some(header) = lines.iter().position(|line| !line.words.is_empty()) {
        lines[..=header].rotate_right(1);
    }
    // A comment on a line of its own lines up with what it precedes.
    let mut depth = 0;
    for line in lines.iter_mut().rev() {
        if line.words.is_empty() {
            line.depth = depth;
        }
        depth = line.depth;
    }
    let mut out = String::new();
    for line in &lines {
        if line.after_blank && !out.is_empty() {
            out.push('\n');
        }
        out.extend(std::iter::repeat_n('\t', line.depth));
        out.push_str(
            &content(line).split('\n').map(without_returns).collect::<Vec<_>>().join("\n"),
        );
        out.push('\n');
    }
    Ok(out)
}

fn without_returns(line: &str) -> &str {
    line.trim_end_matches('\r')
}

fn content(line: &SourceLine) -> String {
    let mut parts: Vec<String> = line.words.iter().map(|word| tidy(word.text)).collect();
    if line.is_entry {
        parts[0] = format!("- {}:", parts[0]);
    }
    parts.extend(line.comments.iter().map(|comment| comment.source.to_owned()));
    parts.join(" ")
}

/// Closes up a point or padding. Spaces in strings and in the keys of references matter.
fn tidy(word: &str) -> String {
    match word.contains(['\'', '"', '@', '$']) {
        true => word.to_owned(),
        false => word.split_whitespace().collect(),
    }
}
