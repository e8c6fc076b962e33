//! Declarations, checked against their properties.

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{Token, to_text, tokenize};
use ctxd_lang::wording::quoted;
use ctxd_limits::StepCounter;
use foldhash::HashMap;

use super::document::Location;
use super::hints;
use super::properties::{Property, PropertyError, Specified, check_length};

/// Work to check one sheet's declarations. A step is about one token of a value.
const MAX_STEPS: usize = 400_000;
/// What a declaration costs before its tokens are counted, and what formatting a warning costs.
const STEPS_TO_CHECK: usize = 2;
const STEPS_TO_WARN: usize = 8;
/// How many invalid values get a hint. Finding one takes several validations.
const MAX_HINTS: usize = 100;

#[derive(Debug)]
pub struct Declaration {
    pub value: Declared,
    pub important: bool,
    pub location: Location,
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

/// Checks each distinct declaration once, since sheets repeat most of theirs.
pub struct DeclarationChecker {
    /// By name and value. The flag is `!important`.
    known: HashMap<(String, String), Result<(Declared, bool), PropertyError>>,
    steps: StepCounter,
    hints: usize,
}

impl Default for DeclarationChecker {
    fn default() -> Self {
        // Expanding the sheet has already claimed the memory of its declarations.
        Self { known: HashMap::default(), steps: StepCounter::new(MAX_STEPS, 0), hints: 0 }
    }
}

impl DeclarationChecker {
    /// Fails with a warning if the declaration is invalid, and with an error past the limit.
    pub fn check(
        &mut self,
        (name, name_location): (&str, Location),
        (value, location): (&str, Location),
    ) -> Result<Declaration, Diagnostic> {
        let outcome = self.known.entry((name.to_owned(), value.to_owned())).or_insert_with(|| {
            let outcome = check_length(value).and_then(|()| {
                let tokens = tokenize(value);
                // The limit is checked below.
                let _ = self.steps.spend(STEPS_TO_CHECK + tokens.len());
                read(name, &tokens)
            });
            if outcome.is_err() {
                let _ = self.steps.spend(STEPS_TO_WARN);
            }
            outcome
        });
        match outcome.clone() {
            _ if self.steps.check().is_err() => Err(name_location
                .error(format!("checking the sheet's values takes more than {MAX_STEPS} steps"))),
            Ok((value, important)) => Ok(Declaration { value, important, location }),
            Err(problem @ PropertyError::Unknown { .. }) => Err(name_location.warning(problem)),
            Err(problem) => {
                let hint = self.hint(name, value, &problem);
                Err(location.warning(format!("{}: {problem}{hint}", quoted(name))))
            }
        }
    }

    fn hint(&mut self, name: &str, value: &str, problem: &PropertyError) -> String {
        match (problem, Property::named(name)) {
            (PropertyError::Mismatch(_), Ok(property)) if self.hints < MAX_HINTS => {
                self.hints += 1;
                hints::for_value(property, without_important(&tokenize(value)).0)
            }
            _ => String::new(),
        }
    }
}

/// A value without its `!important`, and whether it had one.
fn without_important<'t, 'a>(tokens: &'t [Token<'a>]) -> (&'t [Token<'a>], bool) {
    match tokens {
        [rest @ .., bang, word] if bang.text == "!" && word.is_keyword("important") => (rest, true),
        all => (all, false),
    }
}

fn read(name: &str, tokens: &[Token<'_>]) -> Result<(Declared, bool), PropertyError> {
    let (tokens, important) = without_important(tokens);
    let text = to_text(tokens);
    if name.starts_with("--") {
        return Ok((Declared::Custom { name: name.to_owned(), text }, important));
    }
    let property = Property::named(name)?;
    let declared = match tokens.iter().any(|token| token.is_function("var")) {
        true => Declared::Pending(property, text),
        false => Declared::Longhands(property.expand(&text)?),
    };
    Ok((declared, important))
}
