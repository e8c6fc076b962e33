//! Names the likely cause of a mistake, which is often a habit from another language.
//!
//! A hint ends a message, so it begins with a semicolon. It is empty if there is nothing to add.

use ctxd_lang::wording::{quoted, suggestion};

use crate::kinds::WidgetKind;
use crate::schema::{Accepts, Arg};
use crate::value::{Alignment, Numeric, Value};

pub const MARKDOWN: &str = "; take out the Markdown fence";

/// Words of an element line, after what other languages call them.
const WORD_SYNONYMS: [(&str, &str); 18] = [
    ("centre", "center"),
    ("middle", "center"),
    ("centered", "center"),
    ("hidden", "invisible"),
    ("disabled", "locked"),
    ("text", "label"),
    ("input", "textbox"),
    ("img", "image"),
    ("div", "rect"),
    ("box", "rect"),
    ("grid", "table"),
    ("chart", "graph"),
    ("range", "slider"),
    ("toggle", "switch"),
    ("select", "drop-button"),
    ("dropdown", "drop-button"),
    ("tabs", "pages"),
    ("meter", "gauge"),
];

const KEY_SYNONYMS: [(&str, Arg); 17] = [
    ("title", Arg::Header),
    ("placeholder", Arg::EmptyText),
    ("src", Arg::Path),
    ("file", Arg::Path),
    ("onclick", Arg::Event),
    ("on-click", Arg::Event),
    ("label", Arg::Text),
    ("value", Arg::Text),
    ("checked", Arg::Value),
    ("onchange", Arg::Event),
    ("hidden", Arg::Password),
    ("rows", Arg::RowsColumns),
    ("columns", Arg::RowsColumns),
    ("id", Arg::Name),
    ("class", Arg::Style),
    ("size", Arg::Scale),
    ("padding", Arg::InnerPadding),
];

fn did_you_mean(word: &str) -> String {
    format!("; did you mean {}?", quoted(word))
}

/// The whole message for a word that means nothing on an element line.
pub fn unknown_word(word: &str) -> String {
    const OTHER_WORDS: [&str; 13] = [
        "TYPEARG",
        "MODULE",
        "TEMPLATE",
        "NAMESPACE",
        "IMPORT",
        "INHERIT",
        "visible",
        "locked",
        "invisible",
        "top-left",
        "top-right",
        "bottom-left",
        "bottom-right",
    ];
    let lower = word.to_lowercase();
    let is_scale = word.starts_with(|c: char| c.is_ascii_digit())
        || ["dynamic", "autox", "squarex"].iter().any(|start| lower.starts_with(start));
    if is_scale {
        return format!("{} is not a scale such as `200x50%` or `DYNAMICx40`", quoted(word));
    }
    let swapped = word.split_once('-').map(|(first, second)| format!("{second}-{first}"));
    let hint = if ["//", "/*", "<!--", "--", ";"].iter().any(|start| word.starts_with(start)) {
        "; a comment begins with `#`".into()
    } else if word.starts_with("```") {
        MARKDOWN.into()
    } else if word == "!GGUIML" {
        "; a document has that line only once".into()
    } else if let Some(swapped) = swapped.filter(|swapped| Alignment::parse(swapped).is_some()) {
        did_you_mean(&swapped)
    } else if let Some((_, meant)) = WORD_SYNONYMS.iter().find(|(other, _)| *other == lower) {
        did_you_mean(meant)
    } else {
        suggestion(word, WidgetKind::ALL.iter().map(|kind| kind.name()).chain(OTHER_WORDS))
    };
    format!("{} is not an element type, alignment or appearance{hint}", quoted(word))
}

/// For the key of `key=value`, which is not among `known`.
pub fn for_key(key: &str, known: impl Iterator<Item = Arg> + Clone) -> String {
    let is_known = |arg: &Arg| known.clone().any(|other| other == *arg);
    if let Some((_, arg)) = KEY_SYNONYMS.iter().find(|(other, arg)| *other == key && is_known(arg))
    {
        did_you_mean(arg.name())
    } else if Arg::parse(key).is_some_and(|arg| Arg::LINE.contains(&arg)) {
        "; it belongs on the element's own line".into()
    } else if ["color", "colour", "background", "font"].iter().any(|part| key.contains(part)) {
        "; colours and fonts are set in a style sheet".into()
    } else {
        suggestion(key, known.map(Arg::name))
    }
}

/// A better message than the parser's for a `key=value` that does not parse, if there is one.
pub fn for_type_argument(word: &str) -> Option<String> {
    let (key, value) = word.split_once('=')?;
    let arg = Arg::parse(key)?;
    let accepts = WidgetKind::ALL.iter().find_map(|kind| kind.type_argument(arg))?.accepts;
    match accepts {
        Accepts::Data
            if value.starts_with(['[', '{'])
                && !value.starts_with("{@")
                && !value.starts_with("{$") =>
        {
            Some(format!(
                "`{key}=` ends its line, and each entry follows as `- 'key': value`, one level deeper"
            ))
        }
        Accepts::Text if value.starts_with(char::is_alphabetic) => {
            Some(format!("`{key}` takes a string in quotes, not {}", quoted(value)))
        }
        _ => None,
    }
}

/// For an invalid name, which may be meant as the element's text.
pub fn for_name(kind: WidgetKind) -> &'static str {
    if kind.has(Arg::Text) {
        "; text to show goes on the next line, as `TYPEARG text='…'`"
    } else {
        ""
    }
}

/// For a style that no sheet has.
pub fn for_style(style: &str, is_known: impl Fn(&str) -> bool) -> String {
    let plain = style.trim().trim_start_matches('.').to_lowercase();
    match style.split_once([' ', ',']) {
        _ if is_known(&plain) => did_you_mean(&plain),
        Some((first, _)) if is_known(first) => "; an element has one style".into(),
        _ => String::new(),
    }
}

/// For a string that is not closed, given its whole first line.
pub fn for_unclosed_string(line: &str) -> &'static str {
    if line.contains(['’', '”']) {
        "; a curly quote cannot end it"
    } else if line.contains("\\'") {
        "; a backslash escapes nothing in single quotes, so use double quotes"
    } else {
        ""
    }
}

pub fn for_text_after_quote(word: &str) -> &'static str {
    match word.strip_suffix([',', ';']).is_some_and(|word| word.ends_with(['\'', '"'])) {
        true => "; only spaces separate arguments",
        false => "; an apostrophe needs double quotes around it",
    }
}

/// For a value in a graph's data that is not a number.
pub fn for_datum(value: &Value) -> &'static str {
    let is_number = |text: &str| Numeric::parse_scientific(text).is_some();
    match value {
        Value::Text(text) if is_number(text) => "; leave out the quotes",
        Value::Word(word) if is_number(&word.replace(',', "")) => {
            "; a number has a decimal point, and no commas"
        }
        Value::Word(word) if is_number(&word.replace(['−', '–'], "-")) => {
            "; a minus is written with the hyphen `-`"
        }
        _ => "",
    }
}

/// For graph data that is not valid JSON.
pub fn for_json(text: &str) -> &'static str {
    if text.contains('\'') && !text.contains('"') {
        "; JSON strings take double quotes"
    } else if ["NaN", "nan", "Infinity", "None"].iter().any(|word| text.contains(word)) {
        "; a missing value is written `null`"
    } else {
        ""
    }
}
