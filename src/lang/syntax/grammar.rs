//! Named types and properties, and the check of a value against a definition.

use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

use super::builtin::{DERIVED, PRIMITIVES, Primitive};
use super::generate::{Layout, generate};
use super::matcher::{Matcher, Outcome};
use super::parser::{SyntaxError, parse_for_matching};
use super::tokens::{CURLY_QUOTES, Token, tokenize};
use super::tree::{Node, Visit, walk};
use crate::lang::wording::{quoted, suggestion};

/// Tokens in one value.
const MAX_TOKENS: usize = 1 << 16;
/// Alternatives that a message lists.
const MAX_LISTED: usize = 12;

/// A definition, ready to have values checked against it. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Definition(pub(super) Arc<Node>);

impl Definition {
    pub fn parse(source: &str) -> Result<Self, SyntaxError> {
        parse_for_matching(source).map(|root| Self(Arc::new(root)))
    }
}

/// Why a value was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Mismatch {
    /// The bytes of the value at fault: the first token that no reading gets past.
    pub span: std::ops::Range<usize>,
    pub message: String,
}

#[derive(Clone)]
pub(super) enum Type {
    Primitive(Primitive),
    Defined(Definition),
}

/// What `<name>` and `<'name'>` stand for. The default has the built-in types and no property.
#[derive(Clone)]
pub struct Grammar {
    types: HashMap<String, Type>,
    properties: HashMap<String, Definition>,
}

impl Default for Grammar {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Grammar> = LazyLock::new(|| {
            let types = PRIMITIVES.iter().map(|&(name, kind)| (name.into(), Type::Primitive(kind)));
            let mut grammar = Grammar { types: types.collect(), properties: HashMap::default() };
            for (name, source) in DERIVED {
                grammar.define_type(name, source).expect("built-in definitions parse");
            }
            grammar
        });
        BUILT_IN.clone()
    }
}

impl Grammar {
    /// Defines `<name>`, in place of any type of that name.
    pub fn define_type(&mut self, name: &str, source: &str) -> Result<(), SyntaxError> {
        self.types.insert(name.to_owned(), Type::Defined(Definition::parse(source)?));
        Ok(())
    }

    /// Defines `<'name'>`.
    pub fn define_property(&mut self, name: &str, source: &str) -> Result<(), SyntaxError> {
        self.properties.insert(name.to_owned(), Definition::parse(source)?);
        Ok(())
    }

    pub fn property(&self, name: &str) -> Option<&Definition> {
        self.properties.get(name)
    }

    /// A message about the first type or property in `definition` that is not defined here.
    pub fn unknown_reference(&self, definition: &Definition) -> Option<String> {
        let mut message = None;
        walk(&definition.0, &mut |visit| {
            if let (Visit::Enter(node), None) = (visit, &message) {
                message = match node {
                    Node::Type { name, .. } => self.resolve_type(name).err(),
                    Node::Property { name } => self.resolve_property(name).err(),
                    _ => None,
                };
            }
        });
        message
    }

    /// Whether all of the CSS text `value` matches `definition`.
    pub fn check(&self, definition: &Definition, value: &str) -> Result<(), Mismatch> {
        self.check_tokens(definition, &tokenize(value))
    }

    /// As [`Self::check_tokens`], without the cost of wording a mismatch.
    pub fn accepts(&self, definition: &Definition, value: &[Token<'_>]) -> bool {
        let outcome = Matcher::new(self, value).run(&definition.0);
        outcome.is_ok_and(|outcome| outcome.ends.contains(value.len()))
    }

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
        let outcome = Matcher::new(self, value).run(&definition.0).map_err(refusal)?;
        if outcome.ends.contains(value.len()) {
            return Ok(());
        }
        let at = outcome.stuck_at.max(outcome.ends.last().unwrap_or(0));
        let span = value.get(at).map_or(end..end, |token| token.offset..token.end());
        Err(Mismatch { span, message: explain(&outcome, at, value.get(at)) })
    }

    pub(super) fn resolve_type(&self, name: &str) -> Result<&Type, String> {
        self.types.get(name).ok_or_else(|| {
            let hint = suggestion(name, self.types.keys().map(String::as_str));
            format!("unknown type <{name}>{hint}")
        })
    }

    /// What `<'name'>` matches: the property's definition, less a `#` that wraps all of it.
    pub(super) fn resolve_property(&self, name: &str) -> Result<&Node, String> {
        let Some(Definition(root)) = self.properties.get(name) else {
            let hint = suggestion(name, self.properties.keys().map(String::as_str));
            return Err(format!("unknown property <'{name}'>{hint}"));
        };
        if let Node::Group { terms, .. } = &**root
            && let [Node::Multiplier { comma: true, term, .. }] = &terms[..]
        {
            return Ok(term);
        }
        Ok(root)
    }
}

fn explain(outcome: &Outcome<'_>, at: usize, found: Option<&Token<'_>>) -> String {
    if found.is_some_and(Token::has_curly_quote) {
        return CURLY_QUOTES.to_owned();
    }
    let nodes = if outcome.stuck_at == at { &outcome.expected[..] } else { &[] };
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
