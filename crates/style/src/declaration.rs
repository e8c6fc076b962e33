//! Declarations, checked against their properties.

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{Token, to_text, tokenize};
use ctxd_lang::wording::quoted;
use foldhash::HashMap;

use super::document::Place;
use super::properties::{Property, Specified, check_length};

/// Work to check one sheet's declarations. A step is about one token of a value.
const MAX_STEPS: usize = 400_000;
/// What a declaration costs before its tokens are counted, and what wording a warning costs.
const STEPS_TO_CHECK: usize = 2;
const STEPS_TO_WARN: usize = 8;

#[derive(Debug)]
pub struct Declaration {
    pub value: Declared,
    pub important: bool,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Declared {
    Longhands(Specified),
    /// It has a `var()`, so it is validated for each element.
    Pending(Property, String),
    Custom {
        name: String,
        text: String,
    },
}

#[derive(Clone)]
enum Problem {
    Name(String),
    Value(String),
}

/// Checks each distinct declaration once, since sheets repeat most of theirs.
#[derive(Default)]
pub struct Checker {
    /// By name and value. The flag is `!important`.
    known: HashMap<(String, String), Result<(Declared, bool), Problem>>,
    steps: usize,
}

impl Checker {
    /// Fails with a warning if the declaration is invalid, and with an error past the limit.
    pub fn check(
        &mut self,
        (name, name_place): (&str, Place),
        (value, place): (&str, Place),
    ) -> Result<Declaration, Diagnostic> {
        let outcome = self.known.entry((name.to_owned(), value.to_owned())).or_insert_with(|| {
            let outcome = check_length(value).map_err(Problem::Value).and_then(|()| {
                let tokens = tokenize(value);
                self.steps += STEPS_TO_CHECK + tokens.len();
                read(name, &tokens)
            });
            outcome.inspect_err(|_| self.steps += STEPS_TO_WARN)
        });
        match outcome.clone() {
            _ if self.steps > MAX_STEPS => Err(name_place
                .error(format!("checking the sheet's values takes more than {MAX_STEPS} steps"))),
            Ok((value, important)) => Ok(Declaration { value, important, place }),
            Err(Problem::Name(problem)) => Err(name_place.warning(problem)),
            Err(Problem::Value(problem)) => {
                Err(place.warning(format!("{}: {problem}", quoted(name))))
            }
        }
    }
}

fn read(name: &str, tokens: &[Token<'_>]) -> Result<(Declared, bool), Problem> {
    let (tokens, important) = match tokens {
        [rest @ .., bang, word] if bang.text == "!" && word.is_keyword("important") => (rest, true),
        all => (all, false),
    };
    let text = to_text(tokens);
    if name.starts_with("--") {
        return Ok((Declared::Custom { name: name.to_owned(), text }, important));
    }
    let property = Property::named(name).map_err(Problem::Name)?;
    let declared = match tokens.iter().any(|token| token.is_function("var")) {
        true => Declared::Pending(property, text),
        false => Declared::Longhands(property.expand(&text).map_err(Problem::Value)?),
    };
    Ok((declared, important))
}
