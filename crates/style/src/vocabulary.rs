//! The names that a host's elements have, for warning of selectors that can never match.

use std::collections::BTreeMap;

use ctxd_lang::Diagnostic;
use ctxd_lang::wording::{quoted, suggestion};

use super::document::Location;
use super::selector::{Combinator, Selector, Test};

/// Every type and attribute that the host's [`Element`](super::Element)s can have.
#[derive(Debug, Default)]
pub struct Vocabulary {
    /// The names of the root's type: its own, then its aliases.
    pub root: Vec<&'static str>,
    /// The types of the other elements, not counting parts.
    pub elements: Vec<&'static str>,
    /// Each part's type, after the type of an element or part that it is directly inside.
    pub parts: Vec<(&'static str, &'static str)>,
    /// Attributes that have a value.
    pub attributes: Vec<&'static str>,
    /// Attributes that are either `on` or absent.
    pub flags: Vec<&'static str>,
}

/// Something that a selector requires of an element.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Requirement {
    Type(String),
    /// Only ids with upper-case letters are recorded, since any other may be a name.
    Id(String),
    /// The name, and the value if it must be equal.
    Attribute(String, Option<String>),
    /// One type inside another.
    Inside {
        outer: String,
        inner: String,
        is_child: bool,
    },
}

/// What a sheet's selectors require, each with the first rule that does.
pub type Requirements = BTreeMap<Requirement, Location>;

/// What one compound selector requires, apart from the selectors nested in it.
pub fn requirements_of(selector: &Selector) -> Vec<Requirement> {
    let of_test = |test: &Test| match test {
        Test::Type(name) => Some(Requirement::Type(name.clone())),
        Test::Id(id) if id.contains(char::is_uppercase) => Some(Requirement::Id(id.clone())),
        Test::Attribute { name, test, .. } => {
            let value = test.as_ref().filter(|(operator, _)| *operator == '=');
            Some(Requirement::Attribute(name.clone(), value.map(|(_, value)| value.clone())))
        }
        _ => None,
    };
    let inside = selector.left.as_ref().and_then(|(combinator, left)| {
        let is_child = match combinator {
            Combinator::Child => true,
            Combinator::Descendant => false,
            Combinator::NextSibling | Combinator::LaterSibling => return None,
        };
        Some(Requirement::Inside {
            outer: type_of(left)?.into(),
            inner: type_of(selector)?.into(),
            is_child,
        })
    });
    selector.tests.iter().filter_map(of_test).chain(inside).collect()
}

/// The one type that `selector` matches, if it names one itself or through `&`.
fn type_of(selector: &Selector) -> Option<&str> {
    /// A longer name is no type, and would be copied for each nested rule.
    const MAX_NAME_BYTES: usize = 64;
    match selector.tests.first()? {
        Test::Type(name) if name.len() <= MAX_NAME_BYTES => Some(name),
        Test::Is(list) if let [only] = &list.selectors[..] => type_of(only),
        _ => None,
    }
}

impl Vocabulary {
    /// A warning for each requirement that no element can meet. `is_style` knows the class names.
    pub(super) fn check(
        &self,
        requirements: &Requirements,
        is_style: impl Fn(&str) -> bool,
    ) -> Vec<Diagnostic> {
        /// Each hint takes a search, and no more warnings than this are shown.
        const MAX_WARNINGS: usize = 200;
        let warning = |(requirement, location): (_, &Location)| {
            Some(location.warning(self.problem(requirement, &is_style)?))
        };
        requirements.iter().filter_map(warning).take(MAX_WARNINGS).collect()
    }

    fn types(&self) -> impl Iterator<Item = &'static str> {
        let parts = self.parts.iter().map(|(_, part)| part);
        self.root.iter().chain(&self.elements).chain(parts).copied()
    }

    fn is_type(&self, name: &str) -> bool {
        self.types().any(|known| known == name)
    }

    fn problem(
        &self,
        requirement: &Requirement,
        is_style: impl Fn(&str) -> bool,
    ) -> Option<String> {
        match requirement {
            Requirement::Type(name) if self.is_type(name) => None,
            Requirement::Type(name) => {
                let hint = match is_style(name) {
                    true => format!("; a style is selected as {}", quoted(&format!(".{name}"))),
                    false => suggestion(name, self.types()),
                };
                Some(format!("no element or part has the type {}{hint}", quoted(name)))
            }
            Requirement::Id(id) => Some(format!(
                "{} matches nothing: names have no upper-case letters",
                quoted(&format!("#{id}"))
            )),
            Requirement::Attribute(name, value) if self.flags.contains(&name.as_str()) => {
                let value = value.as_ref().filter(|value| *value != "on")?;
                Some(format!(
                    "`{name}` is never {}: it is `on` or absent, so write `[{name}]` or `:not([{name}])`",
                    quoted(value)
                ))
            }
            Requirement::Attribute(name, _) if self.attributes.contains(&name.as_str()) => None,
            Requirement::Attribute(name, _) => {
                let hint = suggestion(name, self.attributes.iter().chain(&self.flags).copied());
                Some(format!("no element has the attribute {}{hint}", quoted(name)))
            }
            // An unknown type has a warning of its own.
            Requirement::Inside { outer, inner, .. }
                if !self.is_type(outer) || !self.is_type(inner) =>
            {
                None
            }
            Requirement::Inside { outer, inner, .. } if self.root.contains(&inner.as_str()) => {
                Some(format!("`{inner}` is the root, so it is never inside `{outer}`"))
            }
            Requirement::Inside { outer, inner, is_child } => {
                let holders = self.parts.iter().filter(|(_, part)| part == inner);
                let holders: Vec<_> = holders.map(|(holder, _)| *holder).collect();
                let holder = if self.root.contains(&outer.as_str()) { self.root[0] } else { outer };
                (*is_child && !holders.is_empty() && !holders.contains(&holder)).then(|| {
                    format!(
                        "`{outer}` has no part `{inner}`; it is a part of `{}`",
                        holders.join("`, `")
                    )
                })
            }
        }
    }
}
