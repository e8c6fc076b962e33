//! Custom properties, and `var()`.

use std::sync::Arc;

use ctxd_lang::value_syntax::tokens::{Token, component_length, inside, tokenize};
use ctxd_lang::wording::quoted;
use foldhash::HashMap;

use super::budget::Budget;
use super::document::{Bindings, Payload};
use super::properties::MAX_VALUE_BYTES;

/// Variables and fallbacks inside one another.
const MAX_DEPTH: usize = 32;
/// Bytes that filling in one value may read.
const MAX_READ: usize = 4 * MAX_VALUE_BYTES;

/// Custom properties, by name with its dashes, as they were declared.
pub type Declared<'a> = HashMap<&'a str, &'a str>;

/// The custom properties that an element passes down, filled in.
#[derive(Debug)]
pub struct Variables {
    /// `None` hides an inherited value.
    own: HashMap<String, Option<String>>,
    parent: Option<Arc<Variables>>,
}

#[derive(Debug, PartialEq)]
pub enum Unfilled {
    /// The variable of this name has no value, and there is no fallback.
    Missing(String),
    Invalid(String),
}

/// Where `var()` looks: in bindings, then the element's own declarations, then inherited ones.
pub struct Scope<'a> {
    pub bindings: &'a Bindings,
    pub own: &'a Declared<'a>,
    pub inherited: Option<&'a Arc<Variables>>,
    pub budget: &'a Budget,
}

/// One value on its way to being filled in.
#[derive(Default)]
struct Filling {
    text: String,
    following: Vec<String>,
    read: usize,
}

impl Scope<'_> {
    /// `text` with each `var()` replaced.
    pub fn fill(&self, text: &str) -> Result<String, Unfilled> {
        let mut filling = Filling::default();
        self.add_text(text, &mut filling, 0)?;
        Ok(filling.text)
    }

    /// What the element's children inherit.
    pub fn passed_down(&self) -> Option<Arc<Variables>> {
        if self.own.is_empty() {
            return self.inherited.cloned();
        }
        let filled = |(&name, &text): (&&str, &&str)| {
            (name.to_owned(), self.fill(text).ok().filter(|_| text != "initial"))
        };
        let own = self.own.iter().map(filled).collect();
        Some(Arc::new(Variables { own, parent: self.inherited.cloned() }))
    }

    fn add_text(&self, text: &str, filling: &mut Filling, depth: usize) -> Result<(), Unfilled> {
        filling.read += text.len() + 1;
        if !self.budget.spend(text.len()) || filling.read > MAX_READ {
            return Err(Unfilled::Invalid(format!("variables expand past {MAX_READ} bytes")));
        }
        self.add_tokens(&tokenize(text), filling, depth)
    }

    fn add_tokens(
        &self,
        mut tokens: &[Token<'_>],
        filling: &mut Filling,
        depth: usize,
    ) -> Result<(), Unfilled> {
        if depth > MAX_DEPTH {
            return Err(Unfilled::Invalid(format!("variables nest more than {MAX_DEPTH} deep")));
        }
        // What a variable gives never fuses with its neighbours into one token.
        let mut apart = true;
        while let Some(token) = tokens.first() {
            let call = token.is_function("var").then(|| component_length(tokens)).flatten();
            if let Some(length) = call {
                self.add_variable(inside(&tokens[..length]), filling, depth + 1)?;
            } else {
                if (apart || token.spaced) && !filling.text.is_empty() {
                    filling.text.push(' ');
                }
                filling.text.push_str(token.text);
            }
            apart = call.is_some();
            tokens = &tokens[call.unwrap_or(1)..];
        }
        Ok(())
    }

    fn add_variable(
        &self,
        arguments: &[Token<'_>],
        filling: &mut Filling,
        depth: usize,
    ) -> Result<(), Unfilled> {
        let (name, fallback) = match arguments {
            [name] => (name.ident(), None),
            [name, comma, fallback @ ..] if comma.text == "," => (name.ident(), Some(fallback)),
            _ => (None, None),
        };
        let Some(name) = name.filter(|name| name.starts_with("--")) else {
            return Err(Unfilled::Invalid("var() takes a name that starts with `--`".to_owned()));
        };
        if filling.following.iter().any(|earlier| earlier == name) {
            return Err(Unfilled::Invalid(format!("{} depends on itself", quoted(name))));
        }
        let length = filling.text.len();
        filling.following.push(name.to_owned());
        let result = match self.look_up(name) {
            Some(text) => self.add_text(text, filling, depth),
            None => Err(Unfilled::Missing(name.to_owned())),
        };
        filling.following.pop();
        match (result, fallback) {
            (Err(Unfilled::Missing(_)), Some(fallback)) => {
                filling.text.truncate(length);
                self.add_tokens(fallback, filling, depth)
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
