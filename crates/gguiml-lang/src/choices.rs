//! The options of a `drop-button`, and the titles of `pages`.

use crate::value::Value;

/// One option or title.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    /// What events and references give.
    pub value: &'a str,
    /// What the user sees.
    pub label: &'a str,
}

/// An array's entries, a string's lines, or the parts between the commas of a single line.
pub fn choices(list: Option<&Value>) -> Vec<Choice<'_>> {
    match list {
        Some(Value::Text(text)) => {
            let separator = if text.contains('\n') { '\n' } else { ',' };
            let parts = text.split(separator).map(str::trim).filter(|part| !part.is_empty());
            parts.map(|part| Choice { value: part, label: part }).collect()
        }
        Some(Value::Array(entries)) => entries
            .iter()
            .map(|(value, label)| match label {
                Value::Text(label) => Choice { value, label },
                _ => Choice { value, label: value },
            })
            .collect(),
        _ => Vec::new(),
    }
}
