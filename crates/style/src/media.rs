//! `@media` queries.

use std::cmp::Ordering;

use ctxd_lang::value_syntax::numeric::{Dimension, Units, evaluate};
use ctxd_lang::value_syntax::tokens::{Kind, Token, components, inside, split, to_text, tokenize};
use ctxd_lang::wording::quoted;

use super::style::DEFAULT_FONT_SIZE;

/// Conditions in parentheses inside one another.
const MAX_NESTING: usize = 32;

/// Why a media query is invalid. Each variant holds the text at fault.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum MediaError {
    #[error("{} is not a media condition", quoted(.0))]
    Malformed(String),
    #[error("cannot test {}; the features are width, height, aspect-ratio, orientation and prefers-color-scheme", quoted(.0))]
    UnknownFeature(String),
    #[error("cannot test {}: a length needs a unit, such as `px`", quoted(.0))]
    MissingUnit(String),
    #[error("{} is not a media type; ctxd is `screen`", quoted(.0))]
    UnknownType(String),
}

/// The surface that is being styled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Media {
    pub width: f32,
    pub height: f32,
    pub dark: bool,
}

impl Default for Media {
    fn default() -> Self {
        Self { width: 800.0, height: 480.0, dark: true }
    }
}

impl Media {
    pub fn units(&self) -> Units {
        let (em, rem) = (DEFAULT_FONT_SIZE, DEFAULT_FONT_SIZE);
        Units { em, rem, width: self.width, height: self.height }
    }

    /// Whether any query of the list holds, and what is wrong with the first that is invalid.
    /// An invalid query never holds. Validity does not depend on the surface.
    pub fn test(&self, list: &str) -> (bool, Option<MediaError>) {
        let tokens = tokenize(list);
        if tokens.is_empty() {
            return (true, None);
        }
        let queries = split(&tokens, ",");
        let results: Vec<_> = queries.iter().map(|query| self.query(query)).collect();
        let holds = results.contains(&Ok(true));
        let invalid = results.into_iter().find_map(Result::err);
        (holds, invalid.or_else(|| queries.into_iter().find_map(unknown_type)))
    }

    fn query(&self, tokens: &[Token<'_>]) -> Result<bool, MediaError> {
        let (negated, typed) = match tokens {
            [not, rest @ ..] if not.is_keyword("not") => (true, rest),
            [only, rest @ ..] if only.is_keyword("only") => (false, rest),
            _ => (false, tokens),
        };
        let holds = match typed {
            [kind] if kind.ident().is_some() => is_screen(kind),
            [kind, and, rest @ ..] if kind.ident().is_some() && and.is_keyword("and") => {
                self.condition(rest, 0)? && is_screen(kind)
            }
            _ => return self.condition(tokens, 0),
        };
        Ok(holds != negated)
    }

    fn condition(&self, tokens: &[Token<'_>], depth: usize) -> Result<bool, MediaError> {
        let invalid = || MediaError::Malformed(to_text(tokens));
        let operand = |block: &[Token<'_>]| match inside(block) {
            _ if block[0].text != "(" || depth >= MAX_NESTING => Err(invalid()),
            inner @ [first, ..] if first.text == "(" || first.is_keyword("not") => {
                self.condition(inner, depth + 1)
            }
            inner => self.feature(inner).ok_or_else(|| {
                let is_length = |token: &Token<'_>| {
                    token
                        .ident()
                        .is_some_and(|name| name.ends_with("width") || name.ends_with("height"))
                };
                let is_number = |token: &Token<'_>| matches!(token.kind, Kind::Number { .. });
                match inner.iter().any(is_length) && inner.iter().any(is_number) {
                    true => MediaError::MissingUnit(to_text(block)),
                    false => MediaError::UnknownFeature(to_text(block)),
                }
            }),
        };
        let parts: Vec<_> = components(tokens).collect();
        let joined_by = |word| {
            parts.len() % 2 == 1
                && parts.iter().skip(1).step_by(2).all(|separator| separator[0].is_keyword(word))
        };
        let operands = || parts.iter().step_by(2).map(|part| operand(part));
        match parts[..] {
            [[not], block] if not.is_keyword("not") => Ok(!operand(block)?),
            _ if joined_by("and") => operands().try_fold(true, |all, next| Ok(next? && all)),
            _ if joined_by("or") => operands().try_fold(false, |any, next| Ok(next? || any)),
            _ => Err(invalid()),
        }
    }

    fn feature(&self, tokens: &[Token<'_>]) -> Option<bool> {
        let name = tokens.first()?.ident().unwrap_or("").to_ascii_lowercase();
        let value = match tokens {
            [_] if name == "orientation" || name == "prefers-color-scheme" => return Some(true),
            [_] => return Some(self.measure(&name)?.1 != 0.0),
            [_, colon, value @ ..] if colon.text == ":" => value,
            _ => return self.range(tokens),
        };
        let either = |this, that, is_this: bool| match value {
            [word] if word.is_keyword(this) => Some(is_this),
            [word] if word.is_keyword(that) => Some(!is_this),
            _ => None,
        };
        match name.split_at_checked(4) {
            Some(("min-", name)) => Some(self.compare(name, value)?.is_ge()),
            Some(("max-", name)) => Some(self.compare(name, value)?.is_le()),
            _ if name == "orientation" => either("landscape", "portrait", self.width > self.height),
            _ if name == "prefers-color-scheme" => either("dark", "light", self.dark),
            _ => Some(self.compare(&name, value)?.is_eq()),
        }
    }

    /// `width < 400px`, `400px > width` or `100px <= width < 400px`
    fn range(&self, tokens: &[Token<'_>]) -> Option<bool> {
        let is_sign = |token: &Token<'_>| matches!(token.text, "<" | ">" | "=");
        let runs: Vec<_> = tokens.chunk_by(|a, b| is_sign(a) == is_sign(b)).collect();
        if !matches!(runs.len(), 3 | 5) {
            return None;
        }
        runs.windows(3).step_by(2).try_fold(true, |all, comparison| {
            let order = match (comparison[0], comparison[2]) {
                ([name], value) if let Some(name) = name.ident() => self.compare(name, value)?,
                (value, [name]) => self.compare(name.ident()?, value)?.reverse(),
                _ => return None,
            };
            let holds = match to_text(comparison[1]).as_str() {
                "<" => order.is_lt(),
                "<=" => order.is_le(),
                ">" => order.is_gt(),
                ">=" => order.is_ge(),
                "=" => order.is_eq(),
                _ => return None,
            };
            Some(all && holds)
        })
    }

    fn measure(&self, name: &str) -> Option<(Dimension, f32)> {
        match name.to_ascii_lowercase().trim_start_matches("device-") {
            "width" => Some((Dimension::Length, self.width)),
            "height" => Some((Dimension::Length, self.height)),
            "aspect-ratio" => Some((Dimension::Number, self.width / self.height)),
            _ => None,
        }
    }

    /// How the feature `name` compares with `value`.
    fn compare(&self, name: &str, value: &[Token<'_>]) -> Option<Ordering> {
        let (dimension, actual) = self.measure(name)?;
        let number = |component| {
            let found = evaluate(component, &self.units())?;
            let is_zero = found.dimension == Dimension::Number && found.value == 0.0;
            (found.fraction.is_none() && (found.dimension == dimension || is_zero))
                .then_some(found.value)
        };
        let wanted = match Vec::from_iter(components(value))[..] {
            [only] => number(only)?,
            [over, [slash], under] if slash.text == "/" && dimension == Dimension::Number => {
                number(over)? / number(under)?
            }
            _ => return None,
        };
        Some(actual.total_cmp(&wanted))
    }
}

fn is_screen(media_type: &Token<'_>) -> bool {
    media_type.is_keyword("all") || media_type.is_keyword("screen")
}

/// A query for a type that CSS does not have is valid, but is most likely a mistake.
fn unknown_type(query: &[Token<'_>]) -> Option<MediaError> {
    const KNOWN: [&str; 11] = [
        "all",
        "screen",
        "print",
        "speech",
        "tty",
        "tv",
        "projection",
        "handheld",
        "braille",
        "embossed",
        "aural",
    ];
    let is_prefix = |token: &&Token<'_>| token.is_keyword("not") || token.is_keyword("only");
    let name = query.iter().find(|token| !is_prefix(token))?.ident()?;
    let is_known = KNOWN.iter().any(|known| known.eq_ignore_ascii_case(name));
    (!is_known).then(|| MediaError::UnknownType(name.into()))
}
