//! The style properties. Each is declared by a definition, which validates its values.

mod background;
mod color;
mod context;
mod read;
mod shorthands;
mod table;
mod value;

use std::sync::{Arc, LazyLock};

pub use context::Context;
use ctxd_lang::value_syntax::tokens::{CURLY_QUOTES, Token, split, tokenize};
use ctxd_lang::value_syntax::{Definition, Grammar};
use ctxd_lang::wording::{quoted, suggestion};
use foldhash::HashMap;
use shorthands::Shorthand;
pub use table::Longhand;
#[cfg(test)]
pub use table::expand_sides;
pub use value::{Value, Values};

use crate::hints::is_layout_property;

/// A gradient of a hundred stops has about 1.5 KiB.
pub const MAX_VALUE_BYTES: usize = 8 << 10;
/// Shadows, gradients or animations in one value, as the definitions have it.
const MAX_LAYERS: usize = 16;

/// Values of longhands as CSS text, each with its index in [`longhands`].
pub type Specified = Vec<(usize, Arc<str>)>;

/// Why a declaration is invalid.
#[derive(Clone, Debug, thiserror::Error)]
pub enum PropertyError {
    #[error("unknown property {}{hint}", quoted(.name))]
    Unknown { name: String, hint: String },
    #[error("a value may have at most {MAX_VALUE_BYTES} bytes")]
    TooLong,
    #[error("the list may have at most {MAX_LAYERS} items")]
    TooManyLayers,
    #[error("{CURLY_QUOTES}")]
    CurlyQuotes,
    /// The value does not match the property's definition, as the grammar words it.
    #[error("{0}")]
    Mismatch(String),
    #[error("{} is valid CSS that ctxd cannot compute", quoted(.0))]
    Unsupported(String),
}

struct Registry {
    longhands: Vec<Longhand>,
    shorthands: Vec<Shorthand>,
    by_name: HashMap<String, Property>,
    grammar: Grammar,
}

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let longhands = table::longhands();
    let shorthands = shorthands::shorthands();
    let mut grammar = Grammar::default();
    for (name, definition) in table::TYPES {
        grammar.define_type(name, definition).expect("the style types parse");
    }
    let long = longhands.iter().zip(0..);
    let long = long.map(|(it, index)| (&it.name, it.definition, Property::Longhand(index)));
    let short = shorthands.iter().zip(0..);
    let short = short.map(|(it, index)| (&it.name, it.definition, Property::Shorthand(index)));
    let mut by_name = HashMap::default();
    for (name, definition, property) in long.chain(short) {
        grammar.define_property(name, definition).expect("the style properties parse");
        by_name.insert(name.clone(), property);
    }
    Registry { longhands, shorthands, by_name, grammar }
});

/// The built-in types, with the style properties and the types that they use.
pub fn grammar() -> &'static Grammar {
    &REGISTRY.grammar
}

/// The name and definition of each property.
#[cfg(test)]
pub fn definitions() -> impl Iterator<Item = (&'static str, &'static str)> {
    let long = REGISTRY.longhands.iter().map(|it| (&*it.name, it.definition));
    long.chain(REGISTRY.shorthands.iter().map(|it| (&*it.name, it.definition)))
}

/// In the order in which they are computed: each may depend on those before it.
pub fn longhands() -> &'static [Longhand] {
    &REGISTRY.longhands
}

/// The index in [`longhands`] of a name that the code, not a sheet, spells.
pub fn index_of(name: &str) -> usize {
    match REGISTRY.by_name.get(name) {
        Some(Property::Longhand(index)) => *index,
        _ => unreachable!("{name} is a longhand"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Longhand(usize),
    Shorthand(usize),
}

impl Property {
    pub fn named(name: &str) -> Result<Self, PropertyError> {
        REGISTRY.by_name.get(&name.to_ascii_lowercase()).copied().ok_or_else(|| {
            let hint = match is_layout_property(name) {
                true => "; sizes and positions are set in the document".into(),
                false => suggestion(name, REGISTRY.by_name.keys().map(String::as_str)),
            };
            PropertyError::Unknown { name: name.into(), hint }
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Longhand(index) => &REGISTRY.longhands[index].name,
            Self::Shorthand(index) => &REGISTRY.shorthands[index].name,
        }
    }

    /// Validates `value`, which has no `var()` left in it, and splits it into longhands.
    pub fn expand(self, value: &str) -> Result<Specified, PropertyError> {
        check_length(value)?;
        let tokens = tokenize(value);
        let keyword = CascadeKeyword::of(&tokens);
        if keyword.is_none() {
            validate(self.name(), &tokens)?;
        }
        let specified: Specified = match self {
            Self::Longhand(index) => vec![(index, value.into())],
            Self::Shorthand(index) => {
                let Shorthand { parts, split, .. } = &REGISTRY.shorthands[index];
                let texts = match keyword {
                    Some(_) => vec![value.to_owned(); parts.len()],
                    None => split(&tokens, parts),
                };
                let texts = texts.into_iter().map(Arc::from).cycle();
                parts.iter().map(|part| index_of(part)).zip(texts).collect()
            }
        };
        let reads = |(index, text): &(usize, Arc<str>)| {
            (longhands()[*index].read)(&tokenize(text), &Context::ANY).is_some()
        };
        if keyword.is_none() && !specified.iter().all(reads) {
            return Err(PropertyError::Unsupported(value.into()));
        }
        Ok(specified)
    }
}

pub fn check_length(value: &str) -> Result<(), PropertyError> {
    match value.len() > MAX_VALUE_BYTES {
        true => Err(PropertyError::TooLong),
        false => Ok(()),
    }
}

fn definition(property: &str) -> &'static Definition {
    grammar().property(property).expect("every property has a definition")
}

fn accepts(property: &str, tokens: &[Token<'_>]) -> bool {
    grammar().accepts(definition(property), tokens)
}

fn validate(property: &str, tokens: &[Token<'_>]) -> Result<(), PropertyError> {
    if tokens.iter().any(Token::has_curly_quote) {
        return Err(PropertyError::CurlyQuotes);
    }
    grammar().check_tokens(definition(property), tokens).map_err(|mismatch| {
        let before = &tokens[..tokens.partition_point(|token| token.offset < mismatch.span.start)];
        let is_full = split(before, ",").len() == MAX_LAYERS && accepts(property, before);
        match tokens.get(before.len()) {
            Some(next) if is_full && next.text == "," => PropertyError::TooManyLayers,
            _ => PropertyError::Mismatch(mismatch.message),
        }
    })
}

/// The words that every property takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CascadeKeyword {
    Inherit,
    Initial,
    Unset,
}

impl CascadeKeyword {
    pub fn of(tokens: &[Token<'_>]) -> Option<Self> {
        match tokens {
            [word] if word.is_keyword("inherit") => Some(Self::Inherit),
            [word] if word.is_keyword("initial") => Some(Self::Initial),
            [word] if word.is_keyword("unset") => Some(Self::Unset),
            _ => None,
        }
    }
}
