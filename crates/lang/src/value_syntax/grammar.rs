//! Definitions, and the named types and properties that they can use.

use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

use super::builtin::{DERIVED, PRIMITIVES, Primitive};
use super::parser::{SyntaxError, parse_for_matching};
use super::tree::{Node, Visit, walk};
use crate::wording::suggestion;

/// A definition, ready to have values checked against it. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Definition(pub(super) Arc<Node>);

impl Definition {
    /// Parses a definition. The types and properties that it names are looked up when it is used.
    pub fn parse(source: &str) -> Result<Self, SyntaxError> {
        parse_for_matching(source).map(|root| Self(Arc::new(root)))
    }
}

/// A type or property that a definition uses and the grammar lacks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UnknownName {
    /// A `<name>`.
    #[error("unknown type <{name}>{hint}")]
    Type {
        /// Without the brackets.
        name: String,
        /// A spelling suggestion, or an empty string.
        hint: String,
    },
    /// A `<'name'>`.
    #[error("unknown property <'{name}'>{hint}")]
    Property {
        /// Without the brackets and quotes.
        name: String,
        /// A spelling suggestion, or an empty string.
        hint: String,
    },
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

    /// The definition of `<'name'>`.
    pub fn property(&self, name: &str) -> Option<&Definition> {
        self.properties.get(name)
    }

    /// The first type or property in `definition` that is not defined here.
    pub fn unknown_reference(&self, definition: &Definition) -> Option<UnknownName> {
        let mut unknown = None;
        walk(&definition.0, &mut |visit| {
            if let (Visit::Enter(node), None) = (visit, &unknown) {
                unknown = match node {
                    Node::Type { name, .. } => self.resolve_type(name).err(),
                    Node::Property { name } => self.resolve_property(name).err(),
                    _ => None,
                };
            }
        });
        unknown
    }

    pub(super) fn resolve_type(&self, name: &str) -> Result<&Type, UnknownName> {
        self.types.get(name).ok_or_else(|| {
            let hint = suggestion(name, self.types.keys().map(String::as_str));
            UnknownName::Type { name: name.to_owned(), hint }
        })
    }

    /// What `<'name'>` matches: the property's definition, without a `#` multiplier that applies to all of it.
    pub(super) fn resolve_property(&self, name: &str) -> Result<&Node, UnknownName> {
        let Some(Definition(root)) = self.properties.get(name) else {
            let hint = suggestion(name, self.properties.keys().map(String::as_str));
            return Err(UnknownName::Property { name: name.to_owned(), hint });
        };
        if let Node::Group { terms, .. } = &**root
            && let [Node::Multiplier { comma: true, term, .. }] = &terms[..]
        {
            return Ok(term);
        }
        Ok(root)
    }
}
