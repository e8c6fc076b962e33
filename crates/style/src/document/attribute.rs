//! The parts of an attribute selector.

use ctxd_lang::value_syntax::tokens::{Kind, Token};

/// What is between the brackets of an attribute selector.
pub struct Attribute<'t> {
    pub name: &'t Token<'t>,
    /// The operator, and a name, number or string.
    pub test: Option<(String, &'t Token<'t>)>,
    pub ignore_case: bool,
}

impl<'t> Attribute<'t> {
    pub fn read(tokens: &'t [Token<'t>]) -> Option<Self> {
        let (name, rest) = tokens.split_first().filter(|(name, _)| name.ident().is_some())?;
        let (operator, rest) = match rest {
            [] => return Some(Self { name, test: None, ignore_case: false }),
            [equals, rest @ ..] if equals.text == "=" => ("=".to_owned(), rest),
            [sign, equals, rest @ ..]
                if matches!(sign.text, "~" | "|" | "^" | "$" | "*") && equals.text == "=" =>
            {
                (format!("{}=", sign.text), rest)
            }
            _ => return None,
        };
        let (value, ignore_case) = match rest {
            [value] => (value, false),
            [value, flag] if flag.is_keyword("s") => (value, false),
            [value, flag] if flag.is_keyword("i") => (value, true),
            _ => return None,
        };
        let is_text =
            matches!(value.kind, Kind::Ident(_) | Kind::QuotedString(_) | Kind::Number { .. });
        let is_text = is_text && !value.has_curly_quote();
        is_text.then_some(Self { name, test: Some((operator, value)), ignore_case })
    }
}
