//! Builds the tree of elements, modules, namespaces and imports from indented lines.

use std::collections::HashSet;
use std::sync::Arc;

use ctxd_lang::wording::quoted;
use ctxd_limits::memory::Claim;

use super::expr::{
    Argument, Expr, ExprKind, parse_argument, parse_datum, parse_type_argument, parse_value,
    split_key, text_expr,
};
use super::lex::{SourceLine, Word, lex};
use super::source::{HEADER, sniff};
use super::string::parse_tooltip;
use super::tree::{Declaration, Import, Item, Module, Namespace, Parameter};
use crate::hints;
use crate::kinds::UNSUPPORTED_TYPES;
use crate::limits::{MAX_PARAMETERS, MAX_SOURCE, MAX_STRING};
use crate::report::{Problem, Report, Span};
use crate::schema::{check_entry_count, check_name};
use crate::value::Value;

pub fn parse(text: &str, file: usize, report: &mut Report) -> Vec<Item> {
    let start = Span { file, ..Span::START };
    if sniff(text.as_bytes()) != Some(true) {
        let hint = if text.trim_start().starts_with("```") { hints::MARKDOWN } else { "" };
        report.error(start.problem(format!("a GGUIML file begins with the line `{HEADER}`{hint}")));
        return Vec::new();
    } else if text.len() > MAX_SOURCE {
        report.error(start.problem(format!("a GGUIML file may have at most {MAX_SOURCE} bytes")));
        return Vec::new();
    }
    let Some(lines) = report.check(lex(text, file)) else { return Vec::new() };
    let mut claim = Claim::default();
    if report.check(start.claim(&mut claim, tree_bytes(&lines))).is_none() {
        return Vec::new();
    }
    let mut parser = Parser { lines: &lines, tooltip: None, entries: 0, report };
    parser.header(text.trim_start().starts_with(HEADER));
    let items = parser.items(0, Parent::Element);
    if let Some((span, _)) = parser.tooltip {
        report.warn(span, "no element follows this tooltip");
    }
    items
}

/// About how much memory the tree of `lines` takes.
fn tree_bytes(lines: &[SourceLine]) -> usize {
    const PER_WORD_OR_REFERENCE: usize = 300;
    let words = lines.iter().flat_map(|line| &line.words).map(|word| word.text);
    let tooltips =
        lines.iter().flat_map(|line| &line.comments).filter_map(|comment| comment.tooltip);
    let parts = words.chain(tooltips).map(|text| 1 + text.matches(['@', '$', ',']).count());
    parts.sum::<usize>() * PER_WORD_OR_REFERENCE
}

/// Reads lines of `- 'key': value` that stand alone.
pub fn parse_entries(text: &str) -> Result<Expr, Problem> {
    let lines = lex(text, 0)?;
    let report = &mut Report::default();
    let mut parser = Parser { lines: &lines, tooltip: None, entries: 0, report };
    let depth = parser.peek(0).map_or(0, |line| line.depth);
    let array = parser.array(depth, Span::START)?;
    parser.peek(0).map_or(Ok(array), |line| Err(line.words[0].span.problem(EXPECTED_ENTRY)))
}

const EXPECTED_ENTRY: &str = "expected an array entry, `- 'key': value`";

#[derive(Clone, Copy, PartialEq)]
enum Parent {
    Element,
    Module,
    Namespace,
}

struct Parser<'a> {
    lines: &'a [SourceLine<'a>],
    /// The tooltip for the next element.
    tooltip: Option<(Span, String)>,
    /// How many entries the current array has so far.
    entries: usize,
    report: &'a mut Report,
}

impl<'a> Parser<'a> {
    /// The next line with words, if it is at least `depth` deep.
    fn peek(&mut self, depth: usize) -> Option<&'a SourceLine<'a>> {
        while self.lines.first()?.words.is_empty() {
            self.advance();
        }
        self.lines.first().filter(|line| line.depth >= depth)
    }

    fn advance(&mut self) {
        let Some((line, rest)) = self.lines.split_first() else { return };
        self.lines = rest;
        for comment in &line.comments {
            if comment.source.starts_with("###") {
                let message = "`##` begins a tooltip, so this is shown with the next element; a comment begins with one `#`";
                self.report.warn(comment.span, message);
            }
            for text in comment.tooltip.iter().flat_map(|text| text.trim().lines()) {
                let (_, tooltip) = self.tooltip.get_or_insert((comment.span, String::new()));
                tooltip.push_str(text.trim());
                tooltip.push('\n');
            }
        }
    }

    fn skip(&mut self, depth: usize) {
        while self.peek(depth).is_some() {
            self.advance();
        }
    }

    /// `is_first` says that only white space comes before it.
    fn header(&mut self, is_first: bool) {
        let Some(line) = self.peek(0) else { return };
        let span = line.words[0].span;
        if line.words.len() > 1 || line.words[0].text != HEADER {
            self.report.error(span.problem(format!("`{HEADER}` stands alone on its line")));
        } else if !is_first {
            self.report.warn(span, format!("`{HEADER}` should be the first thing in the file"));
        }
        self.advance();
    }

    fn take_tooltip(&mut self) -> Result<Option<Arc<Expr>>, Problem> {
        let Some((span, text)) = self.tooltip.take() else { return Ok(None) };
        let text = text.trim_end();
        if text == "INHERIT" || text.starts_with("INHERIT:$") {
            return Err(span.problem("a tooltip cannot be INHERIT"));
        } else if text.len() > MAX_STRING {
            return Err(span.problem(format!("this tooltip is longer than {MAX_STRING} bytes")));
        }
        let pieces = parse_tooltip(text).map_err(|message| span.problem(message))?;
        Ok(Some(Arc::new(Expr { span, kind: text_expr(pieces) })))
    }

    fn items(&mut self, depth: usize, parent: Parent) -> Vec<Item> {
        let mut items = Vec::new();
        let mut names = HashSet::new();
        while let Some(line) = self.peek(depth) {
            let remaining = self.lines.len();
            let item = check_depth(line, depth).and_then(|()| self.item(line, parent));
            let declared = match &item {
                Ok(Some(Item::Module(module))) => Some(&module.name),
                Ok(Some(Item::Namespace(namespace))) => Some(&namespace.name),
                _ => None,
            };
            if let Some(name) = declared.filter(|name| !names.insert(name.to_string())) {
                let message = format!("{} is already declared in this scope", quoted(name));
                self.report.error(line.words[0].span.problem(message));
            }
            match self.report.check(item).flatten() {
                Some(item) => items.push(item),
                None => {
                    if self.lines.len() == remaining {
                        self.advance();
                    }
                    self.skip(depth + 1);
                }
            }
        }
        items
    }

    /// `None` for a line that is discarded, with all below it.
    fn item(&mut self, line: &'a SourceLine<'a>, parent: Parent) -> Result<Option<Item>, Problem> {
        let Word { text, span } = line.words[0];
        let is_unsupported =
            |word: &&Word| UNSUPPORTED_TYPES.contains(&word.text.trim_start_matches("type="));
        Ok(Some(match text {
            _ if line.is_entry => return Err(span.problem("this array entry is under no `key=`")),
            "TYPEARG" => {
                return Err(span.problem(
                    "TYPEARG must be the first line under its element, one level in, and come once",
                ));
            }
            "MODULE" | "TEMPLATE" => Item::Module(Arc::new(self.module(line)?)),
            "NAMESPACE" if parent == Parent::Module => {
                return Err(span.problem("a namespace cannot be the child of a module"));
            }
            "NAMESPACE" => Item::Namespace(self.namespace(line)?),
            "IMPORT" => match self.import(line)? {
                import if parent == Parent::Namespace && !import.names.is_empty() => {
                    return Err(span.problem("a namespace holds modules; it cannot deploy one"));
                }
                import => Item::Import(import),
            },
            _ if parent == Parent::Namespace => {
                return Err(span.problem("a namespace holds modules and namespaces, not elements"));
            }
            _ if line.words.len() == 1 && array_key(text).is_some() => {
                self.advance();
                self.array(line.depth + 1, span)?;
                self.report.warn(span, "this array is under no TYPEARG, and is discarded");
                return Ok(None);
            }
            _ => match line.words.iter().find(is_unsupported) {
                Some(word) => {
                    self.tooltip = None;
                    let name = quoted(word.text);
                    self.report.warn(word.span, format!("{name} is not available; discarded"));
                    return Ok(None);
                }
                None => Item::Element(self.element(line)?),
            },
        }))
    }

    fn element(&mut self, line: &'a SourceLine<'a>) -> Result<Declaration, Problem> {
        let tooltip = self.take_tooltip()?;
        self.advance();
        let arguments = arguments(&line.words)?;
        let below = line.depth + 1;
        let first = self.peek(below).filter(|first| first.words[0].text == "TYPEARG");
        let type_arguments = first.map(|first| self.type_arguments(first, below)).transpose()?;
        let children = self.items(below, Parent::Element);
        Ok(Declaration { span: line.words[0].span, tooltip, arguments, type_arguments, children })
    }

    fn type_arguments(
        &mut self,
        first: &'a SourceLine,
        depth: usize,
    ) -> Result<Vec<Argument>, Problem> {
        check_depth(first, depth)?;
        let mut arguments = Vec::new();
        let mut next = Some((&first.words[1..], depth));
        while let Some((words, line_depth)) = next {
            self.advance();
            for (index, word) in words.iter().enumerate() {
                arguments.push(match array_key(word.text).filter(|_| index + 1 == words.len()) {
                    Some(key) => self.array_argument(key, word.span, line_depth + 1)?,
                    None => parse_type_argument(*word, words.get(index + 1))?,
                });
            }
            next = None;
            if let Some(line) = self.peek(depth + 1) {
                if line.is_entry {
                    let message = "array entries go one level deeper than their `key=`";
                    return Err(line.words[0].span.problem(message));
                }
                check_depth(line, depth + 1)?;
                next = Some((&line.words[..], depth + 1));
            }
        }
        Ok(arguments)
    }

    fn array_argument(&mut self, key: &str, span: Span, depth: usize) -> Result<Argument, Problem> {
        self.entries = 0;
        Ok(Argument {
            span,
            near_miss: None,
            key: Some(key.into()),
            value: Arc::new(self.array(depth, span)?),
        })
    }

    fn array(&mut self, depth: usize, span: Span) -> Result<Expr, Problem> {
        let mut entries = Vec::new();
        while let Some(line) = self.peek(depth).filter(|line| line.is_entry) {
            check_depth(line, depth)?;
            self.advance();
            let key = line.words[0];
            self.entries += 1;
            check_entry_count(self.entries).map_err(|why| key.span.problem(why))?;
            let value = match line.words[1..] {
                [] => self.array(depth + 1, key.span)?,
                [value] => parse_datum(value.text, value.span)?,
                [_, extra, ..] => return Err(extra.span.problem("an array entry has one value")),
            };
            entries.push((Arc::new(parse_value(key.text, key.span)?), Arc::new(value)));
        }
        Ok(Expr { span, kind: ExprKind::Array(entries) })
    }

    fn module(&mut self, line: &'a SourceLine<'a>) -> Result<Module, Problem> {
        self.advance();
        let Word { text: keyword, span } = line.words[0];
        let name = declared_name(line)?;
        let mut parameters: Vec<Parameter> = Vec::new();
        for word in &line.words[2..] {
            let name = word.text.strip_suffix('?').unwrap_or(word.text);
            check_name(&name.to_lowercase()).map_err(|message| word.span.problem(message))?;
            if parameters.iter().any(|parameter| *parameter.name == *name) {
                return Err(word.span.problem(format!("{} is listed twice", quoted(name))));
            } else if parameters.len() == MAX_PARAMETERS {
                return Err(word.span.problem(format!("more than {MAX_PARAMETERS} arguments")));
            }
            parameters.push(Parameter { name: name.into(), optional: name != word.text });
        }
        let body = self.items(line.depth + 1, Parent::Module);
        Ok(Module { span, name, is_template: keyword == "TEMPLATE", parameters, body })
    }

    fn namespace(&mut self, line: &'a SourceLine<'a>) -> Result<Namespace, Problem> {
        self.advance();
        let name = declared_name(line)?;
        if let Some(extra) = line.words.get(2) {
            return Err(extra.span.problem("a namespace takes a name and nothing more"));
        }
        let body = self.items(line.depth + 1, Parent::Namespace);
        Ok(Namespace { span: line.words[0].span, name, body })
    }

    fn import(&mut self, line: &'a SourceLine<'a>) -> Result<Import, Problem> {
        let span = line.words[0].span;
        let target = line.words.get(1).and_then(|word| import_target(word.text));
        let (file, names) = target.ok_or_else(|| {
            span.problem("IMPORT takes `$module`, `$namespace:$module` or `$file.ggui:$module`")
        })?;
        let tooltip = if names.is_empty() { None } else { self.take_tooltip()? };
        self.advance();
        let arguments = arguments(&line.words[2..])?;
        if let Some(child) = self.peek(line.depth + 1) {
            return Err(child.words[0].span.problem("an IMPORT has no children"));
        } else if let Some(argument) = arguments.first().filter(|_| names.is_empty()) {
            return Err(argument.span.problem("a file takes no arguments; name a module in it"));
        }
        Ok(Import { span, tooltip, file, names, arguments })
    }
}

fn check_depth(line: &SourceLine, depth: usize) -> Result<(), Problem> {
    match line.depth == depth {
        true => Ok(()),
        false => Err(line.words[0].span.problem("this line is indented too deeply")),
    }
}

fn arguments(words: &[Word]) -> Result<Vec<Argument>, Problem> {
    words.iter().copied().map(parse_argument).collect()
}

/// The key of `key=` with no value, which opens an array.
fn array_key(word: &str) -> Option<&str> {
    split_key(word).filter(|(_, value)| value.is_empty()).map(|(key, _)| key)
}

fn declared_name(line: &SourceLine) -> Result<String, Problem> {
    let Word { text: keyword, span } = line.words[0];
    let name = line.words.get(1).map(|word| parse_value(word.text, word.span)).transpose()?;
    let Some(Expr { span, kind: ExprKind::Literal(Value::Text(name)) }) = name else {
        return Err(span.problem(format!("{keyword} is followed by a name in quotes")));
    };
    check_name(&name).map_err(|message| span.problem(message))?;
    Ok(name.to_string())
}

/// The file and the names of `$file.ggui:$outer.inner:$module`.
fn import_target(word: &str) -> Option<(Option<String>, Vec<String>)> {
    let mut parts = word.strip_prefix('$')?.split(":$").peekable();
    let is_file = |part: &&str| {
        [".ggui", ".guil", ".gguiml"].iter().any(|end| part.to_ascii_lowercase().ends_with(end))
    };
    let file = parts.next_if(is_file);
    let names: Vec<String> = parts.flat_map(|part| part.split('.')).map(str::to_owned).collect();
    let plain = names.iter().all(|name| check_name(&name.to_lowercase()).is_ok());
    plain.then(|| (file.map(str::to_owned), names))
}
