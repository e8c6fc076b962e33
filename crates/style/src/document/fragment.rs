//! Checks and escapes the strings in tuples, so that none can inject CSS when they are joined.

use ctxd_lang::value_syntax::tokens::{
    CURLY_QUOTES, Kind, Token, component_length, components, to_text, tokenize,
};
use ctxd_lang::wording::quoted;

/// Why a string cannot be joined into CSS.
#[derive(Debug, thiserror::Error)]
pub enum FragmentError {
    #[error("{CURLY_QUOTES}")]
    CurlyQuotes,
    #[error("{} leaves a bracket, string or comment unbalanced", quoted(.0))]
    Unbalanced(String),
    #[error("{} may not hold `{delimiter}`", quoted(.text))]
    Delimiter { text: String, delimiter: String },
    #[error("{} is not a name", quoted(.0))]
    NotAName(String),
}

/// `text` as tidy CSS, if it closes all that it opens and has no `;`, `{` or `}`.
pub fn self_contained(text: &str) -> Result<String, FragmentError> {
    // An unclosed string, comment or URL, or a final backslash, swallows the semicolon.
    let ended = format!("{text};");
    let mut tokens = tokenize(&ended);
    if tokens.iter().any(Token::has_curly_quote) {
        return Err(FragmentError::CurlyQuotes);
    }
    if tokens.pop().is_none_or(|last| last.text != ";")
        || components(&tokens).any(|component| component_length(component).is_none())
        || tokens.iter().any(|token| token.text == "\\")
    {
        return Err(FragmentError::Unbalanced(text.into()));
    }
    match tokens.iter().find(|token| matches!(token.text, ";" | "{")) {
        Some(token) => {
            Err(FragmentError::Delimiter { text: text.into(), delimiter: token.text.into() })
        }
        None => Ok(to_text(&tokens)),
    }
}

/// `text` as CSS, if it is one name.
pub fn name(text: &str) -> Result<String, FragmentError> {
    let text = self_contained(text)?;
    match &tokenize(&text)[..] {
        [only] if only.ident().is_some() => Ok(text.clone()),
        _ => Err(FragmentError::NotAName(text.clone())),
    }
}

/// Any text as a CSS name.
pub fn escaped_name(text: &str) -> String {
    let mut name = String::new();
    cssparser::serialize_identifier(text, &mut name).expect("a String takes any text");
    name
}

/// `text` for the inside of a string. With `keep_escapes` its backslashes are CSS's own.
pub fn string_content(text: &str, quote: char, keep_escapes: bool) -> String {
    let mut content = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' if keep_escapes && chars.peek().is_some() => {
                content.push(c);
                content.extend(chars.next());
            }
            c if c == '\\' || c == quote => content.extend(['\\', c]),
            c if c.is_control() => content.push_str(&format!("\\{:x} ", u32::from(c))),
            c => content.push(c),
        }
    }
    content
}

/// `text` if it is a CSS string already, and otherwise `text` made into one.
pub fn string(text: &str) -> String {
    let is_string =
        |text: &String| matches!(&tokenize(text)[..], [Token { kind: Kind::QuotedString(_), .. }]);
    let already = self_contained(text).ok().filter(is_string);
    already.unwrap_or_else(|| format!("\"{}\"", string_content(text, '"', false)))
}

/// `text` as the argument of `url()`, in quotes only if it needs or has them.
pub fn url(text: &str) -> String {
    let needs_quotes = |c: char| c.is_whitespace() || c.is_control() || "\"'()\\".contains(c);
    if text.contains(needs_quotes) { string(text) } else { text.to_owned() }
}
