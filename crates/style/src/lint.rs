//! Warns of declarations that use an undefined name, or that are invalid once their variables are
//! substituted, before any element is styled by them.
//!
//! Which value a variable has depends on the element. This takes the last one declared anywhere.

use std::sync::Arc;

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::tokenize;
use ctxd_lang::wording::{quoted, suggestion};
use foldhash::HashSet;

use super::budget::StyleBudget;
use super::declaration::{Declaration, Declared};
use super::document::Bindings;
use super::properties::{CascadeKeyword, Context, Property, Specified, Value, index_of, longhands};
use super::rules::Rules;
use super::variables::{Scope, SubstitutionError};

/// What checking a byte costs in steps. It is set high, as this runs on every change of a binding.
const STEPS_PER_BYTE: usize = 64;

/// Warnings about `rules`, which is one of `all`.
pub fn lint(rules: &Rules, all: &[Arc<Rules>], bindings: &Bindings) -> Vec<Diagnostic> {
    let everywhere = all.iter().flat_map(|rules| declarations(rules));
    let own = &everywhere
        .filter_map(|declaration| match &declaration.value {
            Declared::Custom { name, text } if CascadeKeyword::of(&tokenize(text)).is_none() => {
                Some((name.as_str(), text.as_str()))
            }
            _ => None,
        })
        .collect();
    let linter = Linter {
        scope: Scope { bindings, own, inherited: None, budget: &StyleBudget::default() },
        keyframes: all
            .iter()
            .flat_map(|rules| rules.keyframes.keys())
            .map(String::as_str)
            .collect(),
    };
    let warning = |declaration: &Declaration| {
        let problem = match &declaration.value {
            Declared::Longhands(specified) => linter.check_longhands(specified),
            Declared::Pending(property, text) => linter.check_substitution(*property, text),
            Declared::Custom { .. } => None,
        };
        // A problem found as the budget runs out may be caused by that alone.
        Some(declaration.location.warning(problem.filter(|_| !linter.scope.budget.is_exceeded())?))
    };
    let within_budget = declarations(rules).take_while(|_| !linter.scope.budget.is_exceeded());
    within_budget.filter_map(warning).collect()
}

fn declarations(rules: &Rules) -> impl Iterator<Item = &Declaration> {
    rules.blocks.iter().flat_map(|block| &block.declarations)
}

/// Layout has no length that a percentage in a margin or a gap could be taken of.
fn ignored_percentage(specified: &Specified) -> Option<String> {
    specified.iter().filter(|(_, text)| text.contains('%')).find_map(|(index, text)| {
        let longhand = &longhands()[*index];
        if !longhand.name.starts_with("margin-") && !longhand.name.ends_with("-gap") {
            return None;
        }
        let Value::Length(length) = (longhand.read)(&tokenize(text), &Context::ANY)? else { return None };
        (length.fraction != 0.0).then(|| {
            format!("a percentage in a margin or gap counts as 0; replace {} with `px`, `em`, `vw` or `vh`", quoted(text))
        })
    })
}

struct Linter<'a> {
    scope: Scope<'a>,
    keyframes: HashSet<&'a str>,
}

impl Linter<'_> {
    fn check_substitution(&self, property: Property, text: &str) -> Option<String> {
        let problem = match self.scope.substitute(text) {
            Ok(substituted) => {
                self.scope.budget.spend(substituted.len() * STEPS_PER_BYTE);
                match property.expand(&substituted) {
                    Ok(specified) => return self.check_longhands(&specified),
                    Err(problem) => {
                        format!("{} gives {}: {problem}", quoted(text), quoted(&substituted))
                    }
                }
            }
            Err(SubstitutionError::Missing(name)) => {
                let hint = self.hint(&name, self.scope.own.keys().copied());
                format!("{} is neither declared nor bound{hint}", quoted(&name))
            }
            Err(SubstitutionError::Invalid(problem)) => problem,
        };
        Some(format!("`{}`: {problem}", property.name()))
    }

    fn check_longhands(&self, specified: &Specified) -> Option<String> {
        ignored_percentage(specified).or_else(|| self.missing_keyframes(specified))
    }

    fn missing_keyframes(&self, specified: &Specified) -> Option<String> {
        let wanted = index_of("animation-name");
        let (_, text) = specified.iter().find(|(longhand, _)| *longhand == wanted)?;
        let tokens = Some(tokenize(text)).filter(|tokens| CascadeKeyword::of(tokens).is_none())?;
        let Value::Names(names) = (longhands()[wanted].read)(&tokens, &Context::ANY)? else {
            return None;
        };
        let is_known =
            |name: &str| name.eq_ignore_ascii_case("none") || self.keyframes.contains(name);
        let name = names.iter().find(|name| !is_known(name))?;
        let hint = self.hint(name, self.keyframes.iter().copied());
        Some(format!("no @keyframes rule is named {}{hint}", quoted(name)))
    }

    fn hint<'n>(&self, name: &str, known: impl Iterator<Item = &'n str>) -> String {
        let cost = |other: &str| STEPS_PER_BYTE + name.len() * other.len();
        suggestion(name, known.take_while(|other| self.scope.budget.spend(cost(other))))
    }
}
