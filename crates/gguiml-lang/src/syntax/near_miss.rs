//! Finds text in a string that was probably meant as a reference.
//!
//! Each form is valid as plain text, so it is reported only if it names something that exists.

use ctxd_lang::wording::quoted;

use super::string::is_name_char;
use crate::schema::Arg;

/// Each variant holds the name that the text mentions.
#[derive(Clone, Debug, PartialEq)]
pub enum NearMiss {
    /// `'$name:@text'`
    QuotedElement(String),
    /// `'@name'` or `'{@name}'`
    QuotedVariable(String),
    /// `"$name.text"`, which is how `set` names an argument.
    Dotted(String, Arg),
    /// `"${name}"`, as in a shell.
    DollarBrace(String),
}

impl NearMiss {
    /// The first in a word, if the word is a string with its quotes.
    pub fn find(word: &str) -> Option<Self> {
        let quote = word.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
        word.match_indices(['$', '@']).find_map(|(index, sign)| {
            let (before, after) = (&word[..index], &word[index + 1..]);
            let (name, rest) = split_name(after);
            match (quote, sign) {
                ('\'', "$") if rest.starts_with(":@") => Some(Self::QuotedElement(name.into())),
                ('\'', "@")
                    if before.ends_with('{') && rest.starts_with('}')
                        || before == "'" && rest == "'" =>
                {
                    Some(Self::QuotedVariable(name.into()))
                }
                ('"', "$") if before.ends_with('\\') => None,
                ('"', "$") if let Some(braced) = after.strip_prefix('{') => {
                    let (name, _) = split_name(braced);
                    (!name.is_empty()).then(|| Self::DollarBrace(name.into()))
                }
                ('"', "$") => {
                    let path = rest.strip_prefix('.')?;
                    let (arg, _) = split_name(path.strip_prefix("TYPEARG.").unwrap_or(path));
                    Some(Self::Dotted(name.into(), Arg::parse(arg)?))
                }
                _ => None,
            }
        })
    }

    /// The warning, if its name is an argument of a module around the string.
    pub fn for_module_argument(&self, is_argument: impl Fn(&str) -> bool) -> Option<String> {
        match self {
            Self::QuotedVariable(name) if is_argument(name) => {
                Some(in_single_quotes(&format!("@{name}")))
            }
            Self::DollarBrace(name) if is_argument(name) => {
                Some(instead(&format!("${{{name}}}"), &format!("{{@{name}}}")))
            }
            _ => None,
        }
    }

    /// The warning, if its name is an element. `has` says whether a named element has an argument.
    pub fn for_element(&self, has: impl Fn(&str, Arg) -> bool) -> Option<String> {
        match self {
            Self::QuotedElement(name) if has(name, Arg::Name) => {
                Some(in_single_quotes(&format!("${name}:@…")))
            }
            Self::Dotted(name, arg) if has(name, *arg) => {
                let arg = arg.name();
                Some(instead(&format!("${name}.{arg}"), &format!("${name}:@{arg}")))
            }
            Self::DollarBrace(name) if has(name, Arg::Text) => {
                Some(instead(&format!("${{{name}}}"), &format!("{{${name}:@text}}")))
            }
            _ => None,
        }
    }
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_name_char(c)).unwrap_or(text.len()))
}

fn in_single_quotes(reference: &str) -> String {
    format!("{} is plain text in single quotes; a reference needs double quotes", quoted(reference))
}

fn instead(written: &str, reference: &str) -> String {
    format!(
        "{} does not give a value; the reference is written {}",
        quoted(written),
        quoted(reference)
    )
}
