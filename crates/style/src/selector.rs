//! Selectors, and how they are read.

use std::sync::Arc;

use ctxd_lang::value_syntax::tokens::{Kind, Token, components, inside, split, to_text};
use ctxd_lang::wording::{quoted, suggestion};
use foldhash::HashSet;

use super::document::Attribute;
use super::vocabulary::{Requirement, requirements_of};

/// Combinators, `:is()` and `&` that matching one selector may have to go through.
const MAX_DEPTH: usize = 64;

/// Why a selector is invalid.
#[derive(Debug, thiserror::Error)]
pub enum SelectorError {
    #[error("unexpected {}", quoted(.0))]
    Unexpected(String),
    #[error("a selector is missing or ends in a combinator")]
    Incomplete,
    #[error("unknown pseudo-class {}{hint}", quoted(.name))]
    UnknownPseudoClass { name: String, hint: String },
    #[error("{} is not a count such as `3`, `odd` or `2n+1`", quoted(.0))]
    BadCount(String),
    #[error("a selector, with the rules around it, may have at most {MAX_DEPTH} levels")]
    TooDeep,
}

/// Comma-separated selectors. Cheap to clone, as every `&` does.
#[derive(Clone, Debug)]
pub struct SelectorList {
    pub selectors: Arc<[Arc<Selector>]>,
    /// The highest specificity in the list.
    specificity: [u16; 3],
    /// Whether every selector in the list names a type.
    names_type: bool,
    depth: usize,
}

impl FromIterator<Arc<Selector>> for SelectorList {
    fn from_iter<T: IntoIterator<Item = Arc<Selector>>>(selectors: T) -> Self {
        let selectors: Arc<[_]> = selectors.into_iter().collect();
        Self {
            specificity: selectors.iter().map(|each| each.specificity).max().unwrap_or_default(),
            names_type: selectors.iter().all(|each| each.names_type),
            depth: selectors.iter().map(|each| each.depth).max().unwrap_or(0),
            selectors,
        }
    }
}

/// A compound selector, and what is to its left.
#[derive(Debug)]
pub struct Selector {
    pub tests: Vec<Test>,
    pub left: Option<(Combinator, Arc<Selector>)>,
    /// The counts of ids, classes and types, including those to the left.
    pub specificity: [u16; 3],
    /// Whether it spells out the type of what it matches.
    pub names_type: bool,
    depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combinator {
    Descendant,
    Child,
    NextSibling,
    LaterSibling,
}

#[derive(Clone, Debug)]
pub enum Test {
    Type(String),
    Id(String),
    Class(String),
    /// The operator is its first character.
    Attribute {
        name: String,
        test: Option<(char, String)>,
        ignore_case: bool,
    },
    Hover,
    Active,
    Focus,
    FocusWithin,
    Disabled(bool),
    Checked,
    Root,
    Empty,
    /// Its place among its siblings, from 1, is `step * n + offset` for some `n` from 0 up.
    Nth {
        step: i32,
        offset: i32,
        from_end: bool,
        of_type: bool,
    },
    Only {
        of_type: bool,
    },
    Is(SelectorList),
    Where(SelectorList),
    Not(SelectorList),
}

const fn first(from_end: bool, of_type: bool) -> Test {
    Test::Nth { step: 0, offset: 1, from_end, of_type }
}

const PSEUDO_CLASSES: [(&str, Test); 16] = [
    ("hover", Test::Hover),
    ("active", Test::Active),
    ("focus", Test::Focus),
    ("focus-visible", Test::Focus),
    ("focus-within", Test::FocusWithin),
    ("disabled", Test::Disabled(true)),
    ("enabled", Test::Disabled(false)),
    ("checked", Test::Checked),
    ("root", Test::Root),
    ("empty", Test::Empty),
    ("first-child", first(false, false)),
    ("last-child", first(true, false)),
    ("only-child", Test::Only { of_type: false }),
    ("first-of-type", first(false, true)),
    ("last-of-type", first(true, true)),
    ("only-of-type", Test::Only { of_type: true }),
];

impl Selector {
    fn new(
        tests: Vec<Test>,
        left: Option<(Combinator, Arc<Self>)>,
    ) -> Result<Arc<Self>, SelectorError> {
        let (mut specificity, mut depth) =
            left.as_ref().map_or(([0; 3], 0), |(_, left)| (left.specificity, left.depth));
        for test in &tests {
            if let Test::Is(list) | Test::Where(list) | Test::Not(list) = test {
                depth = depth.max(list.depth);
            }
            let weight = match test {
                Test::Id(_) => [1, 0, 0],
                Test::Type(_) => [0, 0, 1],
                Test::Where(_) => [0; 3],
                Test::Is(list) | Test::Not(list) => list.specificity,
                _ => [0, 1, 0],
            };
            specificity = std::array::from_fn(|n| specificity[n].saturating_add(weight[n]));
        }
        if depth >= MAX_DEPTH {
            return Err(SelectorError::TooDeep);
        }
        let names_type = tests.iter().any(|test| match test {
            Test::Is(list) | Test::Where(list) => list.names_type,
            other => matches!(other, Test::Type(_)),
        });
        Ok(Arc::new(Self { tests, left, specificity, names_type, depth: depth + 1 }))
    }
}

pub struct SelectorReader<'a> {
    /// What `&` stands for; outside any rule it is `:root`.
    pub parent: Option<&'a SelectorList>,
    /// Collects every class that is named.
    pub classes: &'a mut HashSet<String>,
    /// Collects what the selectors require of an element.
    pub requirements: Vec<Requirement>,
}

impl SelectorReader<'_> {
    /// The selectors of a rule. In a nested rule, one with no `&` is relative to the outer rule.
    pub fn read(&mut self, tokens: &[Token<'_>]) -> Result<SelectorList, SelectorError> {
        let read = |tokens: &[Token<'_>]| {
            let relative = tokens.first().is_some_and(|first| combinator(first).is_some())
                || !tokens.iter().any(|token| token.text == "&");
            let outer = self.parent.filter(|_| relative);
            let outer = outer.map(|outer| Selector::new(vec![Test::Is(outer.clone())], None));
            self.complex(tokens, outer.transpose()?, 0)
        };
        split(tokens, ",").into_iter().map(read).collect()
    }

    fn compound(
        &mut self,
        tests: Vec<Test>,
        left: Option<(Combinator, Arc<Selector>)>,
    ) -> Result<Arc<Selector>, SelectorError> {
        let selector = Selector::new(tests, left)?;
        self.requirements.extend(requirements_of(&selector));
        Ok(selector)
    }

    fn complex(
        &mut self,
        tokens: &[Token<'_>],
        outer: Option<Arc<Selector>>,
        depth: usize,
    ) -> Result<Arc<Selector>, SelectorError> {
        let unexpected = |part: &[Token<'_>]| SelectorError::Unexpected(to_text(part));
        let mut left = outer.map(|outer| (Combinator::Descendant, outer));
        // `None` between compounds.
        let mut tests: Option<Vec<Test>> = None;
        let mut parts = components(tokens).peekable();
        let mut is_first = true;
        while let Some(part) = parts.next() {
            let mut attached = |text| parts.next_if(|next| !next[0].spaced && next[0].text == text);
            if let Some(mut separator) = combinator(&part[0]) {
                if separator == Combinator::Child && attached(">").is_some() {
                    separator = Combinator::Descendant;
                }
                left = match (tests.take(), left) {
                    (Some(tests), left) => Some((separator, self.compound(tests, left)?)),
                    (None, Some((_, outer))) if is_first => Some((separator, outer)),
                    (None, _) => return Err(unexpected(part)),
                };
                is_first = false;
                continue;
            }
            is_first = false;
            if part[0].spaced
                && let Some(tests) = tests.take()
            {
                left = Some((Combinator::Descendant, self.compound(tests, left)?));
            }
            // The parts of a widget are its children, so `a::b` is `a > b`.
            let is_part = part[0].text == ":" && attached(":").is_some();
            if is_part {
                left = Some((
                    Combinator::Child,
                    self.compound(tests.take().unwrap_or_default(), left)?,
                ));
            }
            let may_be_type = tests.as_ref().is_none_or(|tests| matches!(tests[..], [Test::Is(_)]));
            let compound = tests.get_or_insert_default();
            let mut name = || parts.next_if(|next| !next[0].spaced).ok_or_else(|| unexpected(part));
            let ident = |part: &[Token<'_>]| {
                part[0].ident().map(str::to_owned).ok_or_else(|| unexpected(part))
            };
            compound.push(match &part[0].kind {
                _ if is_part => Test::Type(ident(name()?)?.to_ascii_lowercase()),
                Kind::Delim('*') if may_be_type => continue,
                Kind::Ident(name) if may_be_type => Test::Type(name.to_ascii_lowercase()),
                Kind::IDHash(id) => Test::Id(id.to_string()),
                Kind::Delim('&') => self.parent.cloned().map_or(Test::Root, Test::Is),
                Kind::Delim('.') => {
                    let class = ident(name()?)?;
                    self.classes.insert(class.clone());
                    Test::Class(class)
                }
                Kind::Colon => self.pseudo_class(name()?, depth)?,
                Kind::SquareBracketBlock => {
                    attribute(inside(part)).ok_or_else(|| unexpected(part))?
                }
                _ => return Err(unexpected(part)),
            });
        }
        self.compound(tests.ok_or(SelectorError::Incomplete)?, left)
    }

    fn pseudo_class(&mut self, part: &[Token<'_>], depth: usize) -> Result<Test, SelectorError> {
        let name = part[0].ident().or(part[0].function()).unwrap_or(part[0].text);
        let name = name.to_ascii_lowercase();
        let unknown = || {
            let hint = suggestion(&name, PSEUDO_CLASSES.map(|(name, _)| name));
            SelectorError::UnknownPseudoClass { name: format!(":{name}"), hint }
        };
        if part[0].function().is_none() {
            let known = PSEUDO_CLASSES.into_iter().find(|(known, _)| *known == name);
            return known.map(|(_, test)| test).ok_or_else(unknown);
        }
        if depth >= MAX_DEPTH {
            return Err(SelectorError::TooDeep);
        }
        let mut list = || -> Result<SelectorList, SelectorError> {
            let selectors = split(inside(part), ",").into_iter();
            selectors.map(|tokens| self.complex(tokens, None, depth + 1)).collect()
        };
        match name.as_str() {
            "is" | "matches" => list().map(Test::Is),
            "where" => list().map(Test::Where),
            "not" => list().map(Test::Not),
            "nth-child" | "nth-last-child" | "nth-of-type" | "nth-last-of-type" => {
                let formula = to_text(inside(part));
                let mut parser = cssparser::Parser::new(&formula);
                let read = cssparser::parse_nth(&mut parser).ok().filter(|_| parser.is_exhausted());
                let (step, offset) =
                    read.ok_or_else(|| SelectorError::BadCount(formula.clone()))?;
                let from_end = name.contains("last");
                let of_type = name.ends_with("type");
                Ok(Test::Nth { step, offset, from_end, of_type })
            }
            _ => Err(unknown()),
        }
    }
}

fn combinator(token: &Token<'_>) -> Option<Combinator> {
    match token.text {
        ">" => Some(Combinator::Child),
        "+" => Some(Combinator::NextSibling),
        "~" => Some(Combinator::LaterSibling),
        _ => None,
    }
}

fn attribute(tokens: &[Token<'_>]) -> Option<Test> {
    let Attribute { name, test, ignore_case } = Attribute::read(tokens)?;
    let test = test.and_then(|(operator, value)| {
        let text = if let Kind::QuotedString(text) | Kind::Ident(text) = &value.kind {
            text
        } else {
            value.text
        };
        let text = if ignore_case { text.to_ascii_lowercase() } else { text.to_owned() };
        Some((operator.chars().next()?, text))
    });
    Some(Test::Attribute { name: name.ident()?.to_ascii_lowercase(), test, ignore_case })
}
