//! The text of `bind`, `bind-style` and `needs`: names, alone or in braces among other text.

use ctxd_lang::wording::quoted;

/// `NAME`, `NAME:FORMAT`, or either with `?` after the name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placeholder {
    /// The value's name.
    pub name: String,
    /// All that follows the first colon.
    pub format: String,
    /// Whether a missing value gives no text, instead of a dash.
    pub is_optional: bool,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TemplateError {
    #[error("a `{{` in {} has no `}}`; write `{{{{` for the character", quoted(.0))]
    Unclosed(String),
    #[error("{} leaves out a value's name", quoted(.0))]
    NoName(String),
}

#[derive(Debug, PartialEq)]
enum Piece {
    Text(String),
    Value(Placeholder),
}

/// Text with placeholders in it.
#[derive(Debug, PartialEq)]
pub struct Template(Vec<Piece>);

impl Placeholder {
    fn parse(text: &str) -> Result<Self, TemplateError> {
        let (name, format) = text.split_once(':').unwrap_or((text, ""));
        let optional = name.trim().strip_suffix('?');
        match optional.unwrap_or(name).trim() {
            "" => Err(TemplateError::NoName(format!("{{{text}}}"))),
            name => Ok(Self {
                name: name.into(),
                format: format.into(),
                is_optional: optional.is_some(),
            }),
        }
    }
}

impl Template {
    /// Text without a brace is one placeholder.
    pub fn parse(text: &str) -> Result<Self, TemplateError> {
        if !text.contains('{') {
            return Ok(Self(vec![Piece::Value(Placeholder::parse(text)?)]));
        }
        let literal = |text: &str| Piece::Text(text.replace("}}", "}"));
        let mut pieces = Vec::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('{') {
            pieces.push(literal(before));
            if let Some(after) = after.strip_prefix('{') {
                pieces.push(literal("{"));
                rest = after;
            } else {
                let unclosed = || TemplateError::Unclosed(text.into());
                let (inside, after) = after.split_once('}').ok_or_else(unclosed)?;
                pieces.push(Piece::Value(Placeholder::parse(inside)?));
                rest = after;
            }
        }
        pieces.push(literal(rest));
        Ok(Self(pieces))
    }

    /// For several values. Text without a brace is one placeholder for each word.
    pub fn parse_list(text: &str) -> Result<Self, TemplateError> {
        if text.contains('{') {
            return Self::parse(text);
        }
        let words = text.split_whitespace().map(|word| Placeholder::parse(word).map(Piece::Value));
        words.collect::<Result<_, _>>().map(Self)
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Value(placeholder) => Some(placeholder),
            Piece::Text(_) => None,
        })
    }

    /// The text with each placeholder replaced, and without spaces at its ends.
    pub fn fill(&self, mut value: impl FnMut(&Placeholder) -> String) -> String {
        let mut text = String::new();
        for piece in &self.0 {
            match piece {
                Piece::Text(literal) => text += literal,
                Piece::Value(placeholder) => text += &value(placeholder),
            }
        }
        text.trim_matches(' ').to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stand_alone_or_in_braces() {
        let describe = |it: &Placeholder| format!("<{}|{}|{}>", it.name, it.format, it.is_optional);
        for (text, filled) in [
            ("a.b", "<a.b||false>"),
            ("time:%H:%M %p", "<time|%H:%M %p|false>"),
            ("{ a }/{b?:.1} {{x}}", "<a||false>/<b|.1|true> {x}"),
        ] {
            assert_eq!(Template::parse(text).unwrap().fill(describe), filled);
        }
        let list = Template::parse_list("a:5m  b").unwrap();
        assert_eq!(list.fill(describe), "<a|5m|false><b||false>");
        assert_eq!(Template::parse("{a"), Err(TemplateError::Unclosed("{a".into())));
        assert_eq!(Template::parse("x {:y}"), Err(TemplateError::NoName("{:y}".into())));
    }
}
