//! Parsed (double-quoted) strings and references: escapes, paths, conditionals and fences.
//!
//! A fence is the specification's word for the braces around a reference, as in `{@name}`.

use ctxd_lang::wording::quoted;

use crate::limits::MAX_EXPANSION;

/// Why a string or a reference does not parse.
#[derive(Debug, thiserror::Error)]
pub enum StringError {
    #[error("{} is not a well-formed reference", quoted(.0))]
    BadReference(String),
    #[error("references expand more than {MAX_EXPANSION} deep")]
    TooDeep,
    #[error("a `{{` has no `}}`")]
    UnclosedBrace,
    #[error("a `[` after a reference has no `]`; write `\\[` for the character")]
    UnclosedBracket,
    #[error("a backslash has nothing to escape")]
    TrailingBackslash,
    #[error("`\\{0}` is not an escape; write `\\\\` for a backslash")]
    UnknownEscape(char),
    #[error("a numeric escape names no character")]
    BadCodePoint,
}

/// Part of a string, or of a reference's path.
#[derive(Clone, Debug, PartialEq)]
pub enum StringPart {
    Text(String),
    Reference(Reference),
    /// `?{prefix}{subject}`: both if the subject has a value, else nothing.
    Prefixed {
        prefix: Vec<StringPart>,
        subject: Vec<StringPart>,
    },
    /// `!{fallback}{subject}`: the subject if it has a value, else the fallback.
    Otherwise {
        fallback: Vec<StringPart>,
        subject: Vec<StringPart>,
    },
}

/// `$element`, `@path` or `$element:@path`. An absent half is empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub element: Vec<StringPart>,
    /// Expands to keys joined by full stops; `[key]` is stored as `.key`.
    pub path: Vec<StringPart>,
}

impl Reference {
    /// The `x` of a plain `@x`.
    pub fn variable(&self) -> Option<&str> {
        self.fixed_path().filter(|path| self.element.is_empty() && !path.contains('.'))
    }

    /// The path, if nothing in it needs expanding.
    pub fn fixed_path(&self) -> Option<&str> {
        match &self.path[..] {
            [StringPart::Text(path)] => Some(path),
            _ => None,
        }
    }
}

/// Reads what stands between double quotes.
pub fn parse_string(body: &str) -> Result<Vec<StringPart>, StringError> {
    StringParser { rest: body, depth: 0 }.pieces()
}

/// Reads a tooltip. It is prose, so only a fenced reference counts, or one that is all of it.
pub fn parse_tooltip(text: &str) -> Result<Vec<StringPart>, StringError> {
    let names_a_variable = text.starts_with('@') || text.starts_with('$') && text.contains(":@");
    if names_a_variable && let Ok(reference) = parse_reference(text) {
        return Ok(vec![StringPart::Reference(reference)]);
    }
    let mut reader = StringParser { rest: text, depth: 0 };
    let mut pieces = Vec::new();
    while !reader.rest.is_empty() {
        if !reader.fence(&mut pieces)? {
            reader.copy_char(&mut pieces);
        }
    }
    Ok(pieces)
}

/// Reads a word that is one reference, fenced or not.
pub fn parse_reference(word: &str) -> Result<Reference, StringError> {
    let fenced = word.strip_prefix('{').and_then(|word| word.strip_suffix('}'));
    let mut reader = StringParser { rest: fenced.unwrap_or(word), depth: 1 };
    let reference = starts_reference(reader.rest).then(|| reader.reference()).transpose()?;
    reference
        .filter(|_| reader.rest.is_empty())
        .ok_or_else(|| StringError::BadReference(word.into()))
}

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '-' || c == '_'
}

fn starts_reference(text: &str) -> bool {
    text.strip_prefix(['@', '$']).is_some_and(starts_key)
}

fn starts_key(text: &str) -> bool {
    text.starts_with(is_name_char) || starts_fence(text) || conditional_halves(text).is_some()
}

fn starts_fence(text: &str) -> bool {
    text.starts_with("{@") || text.starts_with("{$")
}

/// What the braces at the start of `text` hold, and what follows them.
fn braced(text: &str) -> Option<(&str, &str)> {
    let body = text.strip_prefix('{')?;
    let mut open = 1;
    let mut bytes = body.bytes().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'}' if open == 1 => return Some((&body[..index], &body[index + 1..])),
            b'}' => open -= 1,
            // Giving up here keeps a string of unclosed braces from being scanned once for each.
            b'{' if open > 2 * MAX_EXPANSION => return None,
            b'{' => open += 1,
            _ => {}
        }
    }
    None
}

/// The text, the subject and the remainder of `?{text}{@subject}` or `!{text}{@subject}`.
fn conditional_halves(text: &str) -> Option<(&str, &str, &str)> {
    let (first, rest) = braced(text.strip_prefix(['?', '!'])?)?;
    let (subject, rest) = braced(rest).filter(|_| starts_fence(rest))?;
    Some((first, subject, rest))
}

fn push_text(pieces: &mut Vec<StringPart>, c: char) {
    match pieces.last_mut() {
        Some(StringPart::Text(text)) => text.push(c),
        Some(_) => pieces.push(StringPart::Text(c.into())),
        // Most names are one piece, and a first push would make room for four.
        None => *pieces = vec![StringPart::Text(c.into())],
    }
}

struct StringParser<'a> {
    rest: &'a str,
    /// How many braces are open. Only at 0 can a reference run into ordinary text.
    depth: usize,
}

impl StringParser<'_> {
    fn next_char(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn copy_char(&mut self, pieces: &mut Vec<StringPart>) {
        if let Some(c) = self.next_char() {
            push_text(pieces, c);
        }
    }

    fn eat(&mut self, prefix: char) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn nested(&self, text: &str) -> Result<Vec<StringPart>, StringError> {
        if self.depth > MAX_EXPANSION {
            return Err(StringError::TooDeep);
        }
        StringParser { rest: text, depth: self.depth + 1 }.pieces()
    }

    fn pieces(mut self) -> Result<Vec<StringPart>, StringError> {
        let mut pieces = Vec::new();
        while !self.rest.is_empty() {
            if self.eat('\\') {
                push_text(&mut pieces, self.escaped_character()?);
            } else if starts_reference(self.rest) {
                pieces.push(StringPart::Reference(self.reference()?));
            } else if !self.conditional(&mut pieces)? && !self.fence(&mut pieces)? {
                self.copy_char(&mut pieces);
            }
        }
        Ok(pieces)
    }

    fn fence(&mut self, pieces: &mut Vec<StringPart>) -> Result<bool, StringError> {
        if !starts_fence(self.rest) {
            return Ok(false);
        }
        let Some((body, rest)) = braced(self.rest) else {
            let balanced = self.rest.matches('{').count() <= self.rest.matches('}').count();
            return Err(if balanced { StringError::TooDeep } else { StringError::UnclosedBrace });
        };
        pieces.extend(self.nested(body)?);
        self.rest = rest;
        Ok(true)
    }

    fn conditional(&mut self, pieces: &mut Vec<StringPart>) -> Result<bool, StringError> {
        let Some((text, subject, rest)) = conditional_halves(self.rest) else { return Ok(false) };
        let text = self.nested(text)?;
        let subject = self.nested(subject)?;
        pieces.push(match self.rest.starts_with('?') {
            true => StringPart::Prefixed { prefix: text, subject },
            false => StringPart::Otherwise { fallback: text, subject },
        });
        self.rest = rest;
        Ok(true)
    }

    fn reference(&mut self) -> Result<Reference, StringError> {
        let mut reference = Reference { element: Vec::new(), path: Vec::new() };
        if self.eat('$') {
            self.key(&mut reference.element)?;
            if !self.rest.strip_prefix(":@").is_some_and(starts_key) {
                return Ok(reference);
            }
            self.eat(':');
        }
        self.eat('@');
        let path = &mut reference.path;
        self.key(path)?;
        loop {
            if self.rest.strip_prefix('.').is_some_and(starts_key) {
                self.copy_char(path);
                self.key(path)?;
            } else if !self.index(path)? && !self.conditional(path)? {
                return Ok(reference);
            }
        }
    }

    fn key(&mut self, pieces: &mut Vec<StringPart>) -> Result<(), StringError> {
        self.fence(pieces)?;
        loop {
            if self.rest.starts_with(is_name_char) {
                self.copy_char(pieces);
            } else if !(self.conditional(pieces)? || self.depth > 0 && self.fence(pieces)?) {
                return Ok(());
            }
        }
    }

    /// `[key]`, where the key may be quoted or hold references.
    fn index(&mut self, path: &mut Vec<StringPart>) -> Result<bool, StringError> {
        let Some(body) = self.rest.strip_prefix('[') else { return Ok(false) };
        let mut open = 1;
        let end = body.find(|c| {
            open += i32::from(c == '[') - i32::from(c == ']');
            open == 0
        });
        let end = end.ok_or(StringError::UnclosedBracket)?;
        let key = body[..end].trim();
        push_text(path, '.');
        match key.strip_prefix('\'').and_then(|key| key.strip_suffix('\'')) {
            Some(literal) => literal.chars().for_each(|c| push_text(path, c)),
            None => path.extend(self.nested(key.trim_matches('"'))?),
        }
        self.rest = &body[end + 1..];
        Ok(true)
    }

    /// In C, `\xc2\xb0` is bytes. Those that are UTF-8 are taken as that, and any other as Latin-1.
    fn escaped_character(&mut self) -> Result<char, StringError> {
        let is_byte = |rest: &str| rest.starts_with(|c: char| c == 'x' || c.is_digit(8));
        let mut in_bytes = is_byte(self.rest);
        let first = self.escape()?;
        let after_first = self.rest;
        let mut bytes = Vec::from_iter(u8::try_from(first));
        while in_bytes
            && !first.is_ascii()
            && bytes.len() < 4
            && self.eat('\\')
            && is_byte(self.rest)
        {
            let next = self.escape().ok().and_then(|c| u8::try_from(c).ok());
            bytes.extend(next);
            in_bytes = next.is_some();
            if let Some(character) = str::from_utf8(&bytes)
                .ok()
                .and_then(|text| text.chars().next())
                .filter(|_| bytes.len() > 1 && bytes[0] >= 0x80)
            {
                return Ok(character);
            }
        }
        self.rest = after_first;
        Ok(first)
    }

    /// What follows a backslash: an escape of ISO C, or a special character taken literally.
    fn escape(&mut self) -> Result<char, StringError> {
        if self.rest.starts_with(|c: char| c.is_digit(8)) {
            return self.code_point(8, 1, 3);
        }
        Ok(match self.next_char().ok_or(StringError::TrailingBackslash)? {
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            'x' => self.code_point(16, 1, 2)?,
            'u' => self.unicode_escape()?,
            'U' => self.code_point(16, 8, 8)?,
            c if c.is_ascii_punctuation() || c == ' ' => c,
            c => return Err(StringError::UnknownEscape(c)),
        })
    }

    /// What follows `\u`: four digits, a surrogate pair as JSON has it, or digits in braces.
    fn unicode_escape(&mut self) -> Result<char, StringError> {
        if self.eat('{') {
            let character = self.code_point(16, 1, 6)?;
            return if self.eat('}') { Ok(character) } else { Err(StringError::BadCodePoint) };
        }
        let mut units = vec![self.digits(16, 4, 4)? as u16];
        if (0xD800..0xDC00).contains(&units[0])
            && let Some(rest) = self.rest.strip_prefix("\\u")
        {
            self.rest = rest;
            units.push(self.digits(16, 4, 4)? as u16);
        }
        char::decode_utf16(units).next().and_then(Result::ok).ok_or(StringError::BadCodePoint)
    }

    fn code_point(&mut self, radix: u32, fewest: usize, most: usize) -> Result<char, StringError> {
        char::from_u32(self.digits(radix, fewest, most)?).ok_or(StringError::BadCodePoint)
    }

    fn digits(&mut self, radix: u32, fewest: usize, most: usize) -> Result<u32, StringError> {
        let length = self.rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| length >= fewest);
        code.ok_or(StringError::BadCodePoint)
    }
}
