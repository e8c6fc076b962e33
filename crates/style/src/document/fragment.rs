//! Makes the strings in tuples safe to join: none can reach outside the part that it stands for.

use ctxd_lang::value_syntax::tokens::{
    CURLY_QUOTES, Kind, Token, component_length, components, to_text, tokenize,
};
use ctxd_lang::wording::quoted;

/// `text` as tidy CSS, if it closes all that it opens and has no `;`, `{` or `}`.
pub fn contained(text: &str) -> Result<String, String> {
    // An unclosed string, comment or URL, or a final backslash, swallows the semicolon.
    let ended = format!("{text};");
    let mut tokens = tokenize(&ended);
    if tokens.iter().any(Token::has_curly_quote) {
        return Err(CURLY_QUOTES.to_owned());
    }
    if tokens.pop().is_none_or(|last| last.text != ";")
        || components(&tokens).any(|component| component_length(component).is_none())
        || tokens.iter().any(|token| token.text == "\\")
    {
        return Err(format!("{} leaves a bracket, string or comment unbalanced", quoted(text)));
    }
    match tokens.iter().find(|token| matches!(token.text, ";" | "{")) {
        Some(token) => Err(format!("{} may not hold `{}`", quoted(text), token.text)),
        None => Ok(to_text(&tokens)),
    }
}

/// `text` as CSS, if it is one name.
pub fn name(text: &str) -> Result<String, String> {
    let text = contained(text)?;
    match &tokenize(&text)[..] {
        [only] if only.ident().is_some() => Ok(text.clone()),
        _ => Err(format!("{} is not a name", quoted(&text))),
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
    let already = contained(text).ok().filter(is_string);
    already.unwrap_or_else(|| format!("\"{}\"", string_content(text, '"', false)))
}

/// `text` as the argument of `url()`, in quotes only if it needs or has them.
pub fn url(text: &str) -> String {
    let needs_quotes = |c: char| c.is_whitespace() || c.is_control() || "\"'()\\".contains(c);
    if text.contains(needs_quotes) { string(text) } else { text.to_owned() }
}
