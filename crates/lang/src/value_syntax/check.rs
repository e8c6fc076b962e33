//! Checks a value against a definition, and explains a mismatch.

use super::generate::{Layout, generate};
use super::grammar::{Definition, Grammar};
use super::matcher::{Matcher, Outcome};
use super::tokens::{CURLY_QUOTES, Token, tokenize};
use super::tree::Node;
use crate::wording::{quoted, suggestion};

/// Tokens in one value.
const MAX_TOKENS: usize = 1 << 16;
/// Alternatives that a message lists.
const MAX_LISTED: usize = 12;

/// Why a value was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Mismatch {
    /// The bytes of the value at fault: the first token that no alternative gets past.
    pub span: std::ops::Range<usize>,
    /// What was expected and what was found, or the limit that was passed.
    pub message: String,
}

impl Grammar {
    /// Whether all of the CSS text `value` matches `definition`.
    pub fn check(&self, definition: &Definition, value: &str) -> Result<(), Mismatch> {
        self.check_tokens(definition, &tokenize(value))
    }

    /// As [`Self::check_tokens`], without the cost of explaining a mismatch.
    pub fn accepts(&self, definition: &Definition, value: &[Token<'_>]) -> bool {
        let outcome = Matcher::new(self, value).run(&definition.0);
        outcome.is_ok_and(|outcome| outcome.ends.contains(value.len()))
    }

    /// As [`Self::check`], for a value that is already tokenized.
    pub fn check_tokens(
        &self,
        definition: &Definition,
        value: &[Token<'_>],
    ) -> Result<(), Mismatch> {
        let end = value.last().map_or(0, Token::end);
        let refusal = |message| Mismatch { span: 0..end, message };
        if value.len() > MAX_TOKENS {
            return Err(refusal(format!("a value may have at most {MAX_TOKENS} tokens")));
        }
        let outcome = Matcher::new(self, value)
            .run(&definition.0)
            .map_err(|error| refusal(error.to_string()))?;
        if outcome.ends.contains(value.len()) {
            return Ok(());
        }
        let at = outcome.failed_at.max(outcome.ends.last().unwrap_or(0));
        let span = value.get(at).map_or(end..end, |token| token.offset..token.end());
        Err(Mismatch { span, message: explain(&outcome, at, value.get(at)) })
    }
}

fn explain(outcome: &Outcome<'_>, at: usize, found: Option<&Token<'_>>) -> String {
    if found.is_some_and(Token::has_curly_quote) {
        return CURLY_QUOTES.to_owned();
    }
    let nodes = if outcome.failed_at == at { &outcome.expected[..] } else { &[] };
    let mut wanted: Vec<String> = Vec::new();
    for node in nodes {
        let text = generate(node, Layout::default());
        let label = match node {
            Node::Type { .. } | Node::Property { .. } | Node::Boolean { .. } => text,
            Node::String { .. } => quoted(text.trim_matches('\'')),
            _ => quoted(&text),
        };
        if !wanted.contains(&label) {
            wanted.push(label);
        }
    }
    if wanted.len() > MAX_LISTED {
        wanted.truncate(MAX_LISTED - 1);
        wanted.push("others".to_owned());
    } else if outcome.ends.contains(at) {
        wanted.push("the end".to_owned());
    }
    let wanted = match &wanted[..] {
        [] => "something else".to_owned(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} or {last}", most.join(", ")),
    };
    let Some(found) = found else { return format!("expected {wanted}, found the end") };
    let keywords = nodes.iter().filter_map(|node| match node {
        Node::Keyword { name } => Some(name.as_str()),
        _ => None,
    });
    let hint = found.ident().map(|word| suggestion(word, keywords)).unwrap_or_default();
    format!("expected {wanted}, found {}{hint}", quoted(found.text))
}
