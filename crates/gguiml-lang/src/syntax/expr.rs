//! Reads one word as a value, which may still hold references.

use std::sync::Arc;

use ctxd_lang::wording::quoted;

use super::lex::{Word, string_length};
use super::near_miss::NearMiss;
use super::string::{Reference, StringError, StringPart, parse_reference, parse_string};
use crate::hints;
use crate::limits::MAX_NUMBER;
use crate::report::{Problem, Span};
use crate::value::{Alignment, Appearance, Numeric, Value};

/// Why a word is not a value.
#[derive(Debug, thiserror::Error)]
enum WordError {
    #[error(transparent)]
    String(#[from] StringError),
    #[error("{} goes on after its closing quote{}", quoted(.0), hints::for_text_after_quote(.0))]
    AfterQuote(String),
    #[error("expected a number, not {}", quoted(.0))]
    NotANumber(String),
    #[error("{} is too large; the limit is {MAX_NUMBER:e}", quoted(.0))]
    TooLarge(String),
    #[error("a point is `(x,y)` or `(x,y,z)`")]
    BadPoint,
    #[error("padding is `[left,top,right,bottom]`, or one number for all four")]
    BadPadding,
    #[error("{} is not `alignment(position)[padding]`", quoted(.0))]
    BadPlacement(String),
    #[error("INHERIT cannot be a number")]
    InheritAsNumber,
    #[error("`INHERIT:` is followed by an element, as in `INHERIT:$name`")]
    InheritTarget,
    #[error("INHERIT cannot be part of a variable reference")]
    InheritInReference,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Value),
    /// A parsed string with references in it.
    Text(Vec<StringPart>),
    Reference(Reference),
    /// `INHERIT`, or `INHERIT:$element`.
    Inherit(Option<Reference>),
    /// Empty for `()`.
    Point(Vec<Expr>),
    Padding(Vec<Expr>),
    Scale(Vec<Expr>),
    /// `alignment(position)[padding]`, with at least two of the three.
    Placement(Vec<Arc<Expr>>),
    Array(Vec<(Arc<Expr>, Arc<Expr>)>),
}

impl Expr {
    pub fn literal(span: Span, value: Value) -> Arc<Self> {
        Arc::new(Self { span, kind: ExprKind::Literal(value) })
    }
}

/// `value` or `key=value`.
#[derive(Clone, Debug)]
pub struct Argument {
    pub span: Span,
    pub key: Option<String>,
    pub value: Arc<Expr>,
    pub near_miss: Option<NearMiss>,
}

pub fn split_key(word: &str) -> Option<(&str, &str)> {
    let is_key_char = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    word.split_once('=').filter(|(key, _)| !key.is_empty() && key.chars().all(is_key_char))
}

pub fn parse_argument(word: Word) -> Result<Argument, Problem> {
    let (key, value) = split_key(word.text).map_or((None, word.text), |(k, v)| (Some(k), v));
    if value.is_empty() || value.starts_with('=') {
        return Err(word
            .span
            .problem("an argument is written `key=value`, with no space at the `=`"));
    }
    let near_miss = NearMiss::find(value);
    let value = Arc::new(parse_value(value, word.span)?);
    Ok(Argument { span: word.span, key: key.map(str::to_owned), value, near_miss })
}

/// Reads a word of a `TYPEARG` line. The `next` word can explain an error.
pub fn parse_type_argument(word: Word, next: Option<&Word>) -> Result<Argument, Problem> {
    let explain = |problem| {
        hints::for_type_argument(word.text).map_or(problem, |message| word.span.problem(message))
    };
    let mut argument = parse_argument(word).map_err(explain)?;
    match &argument.value.kind {
        ExprKind::Inherit(_) => return Err(word.span.problem("a type argument cannot be INHERIT")),
        ExprKind::Reference(reference) if argument.key.is_none() => {
            argument.key = reference.variable().map(str::to_owned);
        }
        _ => {}
    }
    if argument.key.is_some() {
        return Ok(argument);
    }
    let hint = match (&argument.value.kind, next) {
        (_, Some(next)) if next.text.starts_with('=') => "; leave out the spaces at the `=`",
        (ExprKind::Literal(Value::Word(word)), _) if !word.ends_with(':') => {
            "; text with spaces needs quotes"
        }
        _ => "",
    };
    Err(word.span.problem(format!(
        "a type argument is written `key=value`, not {}{hint}",
        quoted(word.text)
    )))
}

/// Reads the value of an array's entry, where a number may have an exponent.
pub fn parse_datum(word: &str, span: Span) -> Result<Expr, Problem> {
    match Numeric::parse_scientific(word) {
        Some(number) => Ok(Expr { span, kind: ExprKind::Literal(Value::Number(number)) }),
        None => parse_value(word, span),
    }
}

pub fn parse_value(word: &str, span: Span) -> Result<Expr, Problem> {
    let kind = if word.starts_with(['\'', '"']) {
        string(word)
    } else if let Some(kind) = scale(word, span) {
        Ok(kind)
    } else {
        placement(word, span)
    };
    kind.map(|kind| Expr { span, kind }).map_err(|message| span.problem(message))
}

pub fn text_expr(pieces: Vec<StringPart>) -> ExprKind {
    match &pieces[..] {
        [] => ExprKind::Literal(Value::text("")),
        [StringPart::Text(text)] => ExprKind::Literal(Value::text(text)),
        _ => ExprKind::Text(pieces),
    }
}

fn string(word: &str) -> Result<ExprKind, WordError> {
    if string_length(word) != Some(word.len()) {
        return Err(WordError::AfterQuote(word.into()));
    }
    // The indentation of a string's later lines belongs to the document, not to the string.
    let mut lines = word[1..word.len() - 1].split('\n');
    let mut body = lines.next().unwrap_or_default().to_owned();
    for line in lines {
        body.truncate(body.trim_end_matches('\r').len());
        body.push('\n');
        body.push_str(line.trim_start_matches([' ', '\t']));
    }
    match word.starts_with('"') {
        true => Ok(text_expr(parse_string(&body)?)),
        false => Ok(ExprKind::Literal(Value::text(&body))),
    }
}

/// `WIDTHxHEIGHT`. A reference on the left needs a fence, or the `x` would be part of its name.
fn scale(word: &str, span: Span) -> Option<ExprKind> {
    let middle = if word.starts_with('{') { word.find("}x")? + 1 } else { word.find('x')? };
    let (width, height) = (&word[..middle], &word[middle + 1..]);
    if width.starts_with(['@', '$']) {
        return None;
    }
    Some(ExprKind::Scale(vec![number(width, span).ok()?, number(height, span).ok()?]))
}

fn number(word: &str, span: Span) -> Result<Expr, WordError> {
    let kind = match Numeric::parse_scientific(word) {
        Some(number) => ExprKind::Literal(Value::Number(number)),
        None if word.starts_with(['@', '$', '{']) => ExprKind::Reference(parse_reference(word)?),
        None if word.starts_with("INHERIT") => return Err(WordError::InheritAsNumber),
        None => {
            check_magnitude(word)?;
            return Err(WordError::NotANumber(word.into()));
        }
    };
    Ok(Expr { span, kind })
}

fn check_magnitude(word: &str) -> Result<(), WordError> {
    let is_digits = word.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
    match is_digits && word.parse::<f64>().is_ok_and(|number| number.abs() > MAX_NUMBER) {
        true => Err(WordError::TooLarge(word.into())),
        false => Ok(()),
    }
}

/// A plain value, or an alignment with a position and padding attached.
fn placement(word: &str, span: Span) -> Result<ExprKind, WordError> {
    // After `@name`, a `[` begins a key. After `{@name}` or `@name(x,y)` it begins padding.
    let fenced = word.starts_with('{').then(|| word.rfind("}[")).flatten().map(|end| end + 1);
    let head_length = match word.starts_with(['@', '$', '{']) {
        true => top_level(word, |c| c == '(').next().or(fenced),
        false => word.find(['(', '[']),
    };
    let (head, mut rest) = word.split_at(head_length.unwrap_or(word.len()));
    let mut parts = Vec::new();
    if !head.is_empty() {
        parts.push(plain(head)?);
    }
    if let Some((body, after)) = rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        let numbers = numbers(body, span)?;
        if !matches!(numbers.len(), 0 | 2 | 3) {
            return Err(WordError::BadPoint);
        }
        parts.push(ExprKind::Point(numbers));
        rest = after;
    }
    if let Some(body) = rest.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        let numbers = numbers(body, span)?;
        if !matches!(numbers.len(), 1 | 4) {
            return Err(WordError::BadPadding);
        }
        parts.push(ExprKind::Padding(numbers));
        rest = "";
    }
    match <[ExprKind; 1]>::try_from(parts) {
        _ if word.is_empty() || !rest.is_empty() => Err(WordError::BadPlacement(word.into())),
        Ok([kind]) => Ok(kind),
        Err(parts) => Ok(ExprKind::Placement(
            parts.into_iter().map(|kind| Expr { span, kind }.into()).collect(),
        )),
    }
}

/// The offsets of the wanted characters that lie outside square brackets and braces.
fn top_level(text: &str, wanted: impl Fn(char) -> bool) -> impl Iterator<Item = usize> {
    let mut open = 0i32;
    text.char_indices().filter_map(move |(index, c)| {
        open += i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}'));
        (open == 0 && wanted(c)).then_some(index)
    })
}

fn numbers(list: &str, span: Span) -> Result<Vec<Expr>, WordError> {
    if list.trim().is_empty() {
        return Ok(Vec::new());
    }
    let mut start = 0;
    let ends = top_level(list, |c| c == ',').chain([list.len()]);
    ends.map(|end| number(list[std::mem::replace(&mut start, end + 1)..end].trim(), span)).collect()
}

fn plain(word: &str) -> Result<ExprKind, WordError> {
    if let Some(target) = word.strip_prefix("INHERIT:") {
        let element = parse_reference(target).ok().filter(|target| target.path.is_empty());
        let element = element.ok_or(WordError::InheritTarget)?;
        return Ok(ExprKind::Inherit(Some(element)));
    }
    if word.starts_with(['@', '$', '{']) {
        let reference = parse_reference(word)?;
        if reference.fixed_path().is_some_and(|path| path.split('.').next() == Some("INHERIT")) {
            return Err(WordError::InheritInReference);
        }
        return Ok(ExprKind::Reference(reference));
    }
    check_magnitude(word)?;
    Ok(ExprKind::Literal(match word {
        "INHERIT" => return Ok(ExprKind::Inherit(None)),
        "on" | "off" => Value::Flag(word == "on"),
        _ => Numeric::parse(word)
            .map(Value::Number)
            .or_else(|| Alignment::parse(word).map(Value::Alignment))
            .or_else(|| Appearance::parse(word).map(Value::Appearance))
            .unwrap_or_else(|| Value::Word(word.into())),
    }))
}
