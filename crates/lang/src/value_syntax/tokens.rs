//! CSS text as a flat list of tokens, and ways to take such a list apart.

pub use cssparser::Token as Kind;

/// The message for typographic quotes, which word processors put in place of straight ones.
pub const CURLY_QUOTES: &str = "curly quotes are not quotes here; use straight ones (\" or ')";

/// A CSS token other than white space or a comment.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    /// Its type and its unescaped value.
    pub kind: Kind<'a>,
    /// As it was written.
    pub text: &'a str,
    /// In bytes from the start of the source.
    pub offset: usize,
    /// Whether white space comes before it.
    pub spaced: bool,
}

impl Token<'_> {
    /// The name, if this is an identifier.
    pub fn ident(&self) -> Option<&str> {
        if let Kind::Ident(name) = &self.kind { Some(name) } else { None }
    }

    /// The name, if this opens a function.
    pub fn function(&self) -> Option<&str> {
        if let Kind::Function(name) = &self.kind { Some(name) } else { None }
    }

    /// Whether this is the identifier `keyword`, in any case.
    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.ident().is_some_and(|name| name.eq_ignore_ascii_case(keyword))
    }

    /// Whether this opens `function`, in any case.
    pub fn is_function(&self, function: &str) -> bool {
        self.function().is_some_and(|name| name.eq_ignore_ascii_case(function))
    }

    /// For a token that opens a block, the text of the one that closes it.
    pub fn closer(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Function(_) | Kind::ParenthesisBlock => Some(")"),
            Kind::SquareBracketBlock => Some("]"),
            Kind::CurlyBracketBlock => Some("}"),
            _ => None,
        }
    }

    /// Whether this is a closing bracket of any kind.
    pub fn is_closer(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }

    /// Whether it has a typographic quote outside a string. CSS reads those as part of a name.
    pub fn has_curly_quote(&self) -> bool {
        !matches!(self.kind, Kind::QuotedString(_)) && self.text.contains(is_curly_quote)
    }

    /// The byte offset just after it.
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }
}

/// Whether `c` is a typographic quotation mark.
pub fn is_curly_quote(c: char) -> bool {
    matches!(c, '‘' | '’' | '“' | '”' | '„')
}

/// All tokens of `source`, closing brackets included. Malformed input gives error tokens.
pub fn tokenize(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    let mut spaced = false;
    loop {
        // A parser steps over a block once it has seen the opener, so each token gets a new one.
        let mut parser = cssparser::Parser::new(&source[offset..]);
        let start = parser.position();
        let Ok(kind) = parser.next_including_whitespace_and_comments().cloned() else {
            return tokens;
        };
        let mut text = parser.slice_from(start);
        let kind = match kind {
            Kind::WhiteSpace(_) => {
                spaced = true;
                None
            }
            Kind::Comment(_) => None,
            // CSS Syntax Level 3 reads `~=` and its like as two tokens.
            Kind::IncludeMatch
            | Kind::DashMatch
            | Kind::PrefixMatch
            | Kind::SuffixMatch
            | Kind::SubstringMatch => {
                text = &text[..1];
                text.chars().next().map(Kind::Delim)
            }
            kind => Some(kind),
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, text, offset, spaced: std::mem::take(&mut spaced) });
        }
        offset += text.len();
    }
}

/// How many tokens the first component has: one, or a whole block.
/// `None` if there is none, or it is malformed or never closed.
pub fn component_length(tokens: &[Token<'_>]) -> Option<usize> {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if let Some(closer) = token.closer() {
            open.push(closer);
        } else if token.kind.is_parse_error() && open.pop() != Some(token.text) {
            return None;
        }
        if open.is_empty() {
            return Some(index + 1);
        }
    }
    None
}

/// Each token or whole block in turn. What is malformed comes last, in one piece.
pub fn components<'t, 'a>(mut tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    std::iter::from_fn(move || {
        let (first, rest) = tokens.split_at(component_length(tokens).unwrap_or(tokens.len()));
        tokens = rest;
        (!first.is_empty()).then_some(first)
    })
}

/// Splits `tokens` at each `separator` that is outside any block. There is at least one part.
pub fn split<'t, 'a>(tokens: &'t [Token<'a>], separator: &str) -> Vec<&'t [Token<'a>]> {
    let mut parts = Vec::new();
    let (mut start, mut at) = (0, 0);
    for component in components(tokens) {
        if component[0].text == separator {
            parts.push(&tokens[start..at]);
            start = at + 1;
        }
        at += component.len();
    }
    parts.push(&tokens[start..]);
    parts
}

/// A block without its opener and closer.
pub fn inside<'t, 'a>(block: &'t [Token<'a>]) -> &'t [Token<'a>] {
    if let [_, inside @ .., _] = block { inside } else { &[] }
}

/// The tokens as CSS, with one space for any run of white space and no comments.
pub fn to_text(tokens: &[Token<'_>]) -> String {
    let mut text = String::new();
    let mut previous: Option<&Token<'_>> = None;
    for token in tokens {
        // A comment may have been all that kept two tokens apart.
        let would_fuse = |previous: &Token<'_>| {
            let before = previous.kind.serialization_type();
            previous.end() != token.offset
                && before.needs_separator_when_before(token.kind.serialization_type())
        };
        if previous.is_some_and(|previous| token.spaced || would_fuse(previous)) {
            text.push(' ');
        }
        text.push_str(token.text);
        previous = Some(token);
    }
    text
}
