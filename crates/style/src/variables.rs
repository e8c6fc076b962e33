//! Custom properties, and `var()`.

use std::sync::Arc;

use ctxd_lang::value_syntax::tokens::{Token, component_length, inside, tokenize};
use ctxd_lang::wording::quoted;
use foldhash::HashMap;

use super::budget::StyleBudget;
use super::document::{Bindings, Payload};
use super::properties::MAX_VALUE_BYTES;

/// Variables and fallbacks inside one another.
const MAX_DEPTH: usize = 32;
/// Bytes that substituting one value may read.
const MAX_READ: usize = 4 * MAX_VALUE_BYTES;

/// Custom properties, by name with its dashes, as they were declared.
pub type OwnVariables<'a> = HashMap<&'a str, &'a str>;

/// The custom properties that an element passes to its children, with `var()` substituted.
#[derive(Debug)]
pub struct Variables {
    /// `None` hides an inherited value.
    own: HashMap<String, Option<String>>,
    parent: Option<Arc<Variables>>,
}

#[derive(Debug, PartialEq)]
pub enum SubstitutionError {
    /// The variable of this name has no value, and there is no fallback.
    Missing(String),
    Invalid(String),
}

/// Where `var()` looks: in bindings, then the element's own declarations, then inherited ones.
pub struct Scope<'a> {
    pub bindings: &'a Bindings,
    pub own: &'a OwnVariables<'a>,
    pub inherited: Option<&'a Arc<Variables>>,
    pub budget: &'a StyleBudget,
}

/// The state of substituting one value.
#[derive(Default)]
struct Substitution {
    text: String,
    resolving: Vec<String>,
    read: usize,
}

impl Scope<'_> {
    /// `text` with each `var()` replaced.
    pub fn substitute(&self, text: &str) -> Result<String, SubstitutionError> {
        let mut substitution = Substitution::default();
        self.add_text(text, &mut substitution, 0)?;
        Ok(substitution.text)
    }

    /// What the element's children inherit.
    pub fn inherited_by_children(&self) -> Option<Arc<Variables>> {
        if self.own.is_empty() {
            return self.inherited.cloned();
        }
        let substituted = |(&name, &text): (&&str, &&str)| {
            (name.to_owned(), self.substitute(text).ok().filter(|_| text != "initial"))
        };
        let own = self.own.iter().map(substituted).collect();
        Some(Arc::new(Variables { own, parent: self.inherited.cloned() }))
    }

    fn add_text(
        &self,
        text: &str,
        substitution: &mut Substitution,
        depth: usize,
    ) -> Result<(), SubstitutionError> {
        substitution.read += text.len() + 1;
        if !self.budget.spend(text.len()) || substitution.read > MAX_READ {
            return Err(SubstitutionError::Invalid(format!(
                "variables expand past {MAX_READ} bytes"
            )));
        }
        self.add_tokens(&tokenize(text), substitution, depth)
    }

    fn add_tokens(
        &self,
        mut tokens: &[Token<'_>],
        substitution: &mut Substitution,
        depth: usize,
    ) -> Result<(), SubstitutionError> {
        if depth > MAX_DEPTH {
            return Err(SubstitutionError::Invalid(format!(
                "variables nest more than {MAX_DEPTH} deep"
            )));
        }
        // A space keeps a variable's value from joining a neighbour into one token.
        let mut apart = true;
        while let Some(token) = tokens.first() {
            let call = token.is_function("var").then(|| component_length(tokens)).flatten();
            if let Some(length) = call {
                self.add_variable(inside(&tokens[..length]), substitution, depth + 1)?;
            } else {
                if (apart || token.spaced) && !substitution.text.is_empty() {
                    substitution.text.push(' ');
                }
                substitution.text.push_str(token.text);
            }
            apart = call.is_some();
            tokens = &tokens[call.unwrap_or(1)..];
        }
        Ok(())
    }

    fn add_variable(
        &self,
        arguments: &[Token<'_>],
        substitution: &mut Substitution,
        depth: usize,
    ) -> Result<(), SubstitutionError> {
        let (name, fallback) = match arguments {
            [name] => (name.ident(), None),
            [name, comma, fallback @ ..] if comma.text == "," => (name.ident(), Some(fallback)),
            _ => (None, None),
        };
        let Some(name) = name.filter(|name| name.starts_with("--")) else {
            return Err(SubstitutionError::Invalid(
                "var() takes a name that starts with `--`".to_owned(),
            ));
        };
        if substitution.resolving.iter().any(|earlier| earlier == name) {
            return Err(SubstitutionError::Invalid(format!("{} depends on itself", quoted(name))));
        }
        let length = substitution.text.len();
        substitution.resolving.push(name.to_owned());
        let result = match self.look_up(name) {
            Some(text) => self.add_text(text, substitution, depth),
            None => Err(SubstitutionError::Missing(name.to_owned())),
        };
        substitution.resolving.pop();
        match (result, fallback) {
            (Err(SubstitutionError::Missing(_)), Some(fallback)) => {
                substitution.text.truncate(length);
                self.add_tokens(fallback, substitution, depth)
            }
            (result, _) => result,
        }
    }

    fn look_up(&self, name: &str) -> Option<&str> {
        if let Some(Payload::Text(bound)) = self.bindings.get(&name[2..]) {
            return Some(bound);
        }
        if let Some(&own) = self.own.get(name) {
            return (own != "initial").then_some(own);
        }
        let ancestors = std::iter::successors(self.inherited, |each| each.parent.as_ref());
        let mut ancestors = ancestors.take_while(|_| self.budget.spend(1));
        ancestors.find_map(|each| each.own.get(name))?.as_deref()
    }
}
