//! An element's event: split into name and arguments as written, and resolved only when it fires.

use ctxd_lang::wording::quoted;

use super::resolve::Resolver;
use super::{BoundExpr, Document, ElementId};
use crate::report::{Problem, Report};
use crate::schema::Arg;
use crate::syntax::{ExprKind, StringPart};
use crate::value::Value;

/// The line for the event that element `id` fires now, if it has one.
pub fn fire(document: &Document, id: ElementId) -> Option<String> {
    let report = &mut Report::default();
    let mut resolver = Resolver::new(document, report);
    let BoundExpr { expr, context } = resolver.source(document.elements[id].written(Arg::Event)?);
    let pieces = match &expr.kind {
        ExprKind::Text(pieces) if pieces.iter().any(opens_arguments) => pieces.clone(),
        _ => vec![StringPart::Text(resolver.argument(id, Arg::Event).ok()?.to_string())],
    };
    let parts = split(&pieces).ok()?;
    let texts = parts.iter().map(|part| resolver.text(part, context, expr.span).ok());
    let mut texts = texts.collect::<Option<Vec<_>>>()?;
    let name = texts.remove(0);
    (!name.is_empty() && !name.contains(breaks_name)).then(|| event_line(&name, &texts))
}

/// `event NAME ["ARG",…]`, with nothing in it that any reader could take for a line's end.
fn event_line(name: &str, arguments: &[String]) -> String {
    let mut line = format!("event {name} ");
    for c in serde_json::Value::from(arguments).to_string().chars() {
        match c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            true => line += &format!("\\u{:04x}", u32::from(c)),
            false => line.push(c),
        }
    }
    line
}

/// Refuses an event that could never fire.
pub(super) fn check(bound: &BoundExpr) -> Result<(), Problem> {
    let outcome = match &bound.expr.kind {
        ExprKind::Literal(Value::Text(text)) => split(&[StringPart::Text(text.to_string())]),
        ExprKind::Text(pieces) => split(pieces),
        _ => return Ok(()),
    };
    outcome.map(drop).map_err(|message| bound.expr.span.problem(message))
}

fn opens_arguments(piece: &StringPart) -> bool {
    matches!(piece, StringPart::Text(text) if text.contains('('))
}

fn breaks_name(c: char) -> bool {
    c.is_whitespace() || c.is_control()
}

/// The name, then each argument. Only commas and brackets written in the document count.
fn split(pieces: &[StringPart]) -> Result<Vec<Vec<StringPart>>, String> {
    let mut splitter = Splitter::default();
    for piece in pieces {
        match piece {
            StringPart::Text(text) => text.chars().try_for_each(|c| splitter.char(c))?,
            _ if splitter.closed => return Err(MALFORMED.into()),
            _ => splitter.push(piece.clone()),
        }
    }
    if splitter.open > 0 {
        return Err(MALFORMED.into());
    } else if !splitter.closed {
        splitter.end_part();
    }
    for piece in &splitter.parts[0] {
        if let StringPart::Text(name) = piece
            && name.contains(breaks_name)
        {
            return Err(format!("an event's name is one word, unlike {}", quoted(name)));
        }
    }
    Ok(splitter.parts)
}

const MALFORMED: &str = "an event is written `name` or `name(argument, …)`";

#[derive(Default)]
struct Splitter {
    parts: Vec<Vec<StringPart>>,
    part: Vec<StringPart>,
    /// White space that counts only if more of the part follows.
    spaces: String,
    open: usize,
    quote: Option<char>,
    closed: bool,
}

impl Splitter {
    fn push(&mut self, piece: StringPart) {
        let spaces = std::mem::take(&mut self.spaces);
        match (self.part.last_mut(), piece) {
            (Some(StringPart::Text(text)), StringPart::Text(more)) => text.extend([spaces, more]),
            (Some(_), piece) => self.part.extend([StringPart::Text(spaces), piece]),
            (None, piece) => self.part.push(piece),
        }
    }

    fn end_part(&mut self) {
        self.parts.push(std::mem::take(&mut self.part));
        self.spaces.clear();
    }

    fn char(&mut self, c: char) -> Result<(), String> {
        match (c, self.open) {
            _ if self.quote == Some(c) => self.quote = None,
            _ if self.quote.is_some() => self.push(StringPart::Text(c.into())),
            _ if c.is_whitespace() => self.spaces.push(c),
            _ if self.closed => return Err(MALFORMED.into()),
            (')' | ',', 0) => return Err(MALFORMED.into()),
            ('\'' | '"', 1) if self.part.is_empty() => {
                self.quote = Some(c);
                self.push(StringPart::Text(String::new()));
            }
            ('(', 0) | (',', 1) => {
                self.end_part();
                self.open = 1;
            }
            (')', 1) => {
                if self.parts.len() > 1 || !self.part.is_empty() {
                    self.end_part();
                }
                self.open = 0;
                self.closed = true;
            }
            _ => {
                self.open = self.open + usize::from(c == '(') - usize::from(c == ')');
                self.push(StringPart::Text(c.into()));
            }
        }
        Ok(())
    }
}
