//! Splits text into indented lines of words and comments.

use ctxd_lang::value_syntax::tokens::is_curly_quote;
use ctxd_lang::{Position, advance_position};
use ctxd_limits::memory::Claim;

use super::source::HEADER;
use crate::hints;
use crate::limits::{MAX_DEPTH, MAX_STRING, MAX_WORDS};
use crate::report::{Problem, Span};

/// The most memory that a word or comment takes, with its line.
const BYTES_PER_TOKEN: usize = 256;

/// A run of text up to white space that no quote or bracket protects.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A comment or a tooltip.
#[derive(Clone, Copy, Debug)]
pub struct Comment<'a> {
    /// As written, with its `#` marks.
    pub source: &'a str,
    pub tooltip: Option<&'a str>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct SourceLine<'a> {
    pub depth: usize,
    /// The line is `- KEY: VALUE`, and its words are the key and the value.
    pub is_entry: bool,
    pub words: Vec<Word<'a>>,
    /// The comments after the first word. A comment before it becomes a line without words.
    pub comments: Vec<Comment<'a>>,
    pub after_blank: bool,
}

pub fn lex(text: &str, file: usize) -> Result<Vec<SourceLine<'_>>, Problem> {
    let span = Span { file, position: Position::START };
    let mut lexer =
        Lexer { text, rest: text, span, margin: None, level: None, lines: Vec::new(), tokens: 0 };
    let mut after_blank = false;
    let mut claim = Claim::default();
    while !lexer.rest.is_empty() {
        let count = lexer.lines.len();
        let tokens = lexer.tokens;
        lexer.line()?;
        span.claim(&mut claim, (lexer.tokens - tokens) * BYTES_PER_TOKEN)?;
        match lexer.lines.get_mut(count) {
            Some(line) => line.after_blank = std::mem::take(&mut after_blank),
            None => after_blank = true,
        }
    }
    Ok(lexer.lines)
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    span: Span,
    /// The indentation of the first line after the header. All lines have it, and it is ignored.
    margin: Option<&'a str>,
    /// One level of indentation, as the first indented line has it.
    level: Option<&'a str>,
    lines: Vec<SourceLine<'a>>,
    tokens: usize,
}

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.span.position = advance_position(self.span.position, taken);
        self.rest = rest;
        taken
    }

    fn take_blanks(&mut self) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start_matches([' ', '\t', '\r']).len())
    }

    fn line(&mut self) -> Result<(), Problem> {
        let start = self.span;
        let indent = self.take_blanks();
        let mut line = SourceLine::default();
        while !self.rest.is_empty() && !self.rest.starts_with('\n') {
            self.tokens += 1;
            if self.tokens > MAX_WORDS {
                return Err(self.span.problem(format!("the file has more than {MAX_WORDS} words")));
            }
            if self.rest.starts_with('#') {
                let comment = self.comment()?;
                if line.words.is_empty() {
                    self.lines
                        .push(SourceLine { comments: vec![comment], ..SourceLine::default() });
                } else {
                    line.comments.push(comment);
                }
            } else if line.words.is_empty() && self.at_entry() {
                line.is_entry = true;
                line.words.push(self.entry_key()?);
            } else {
                line.words.push(self.word(false)?);
            }
            self.take_blanks();
        }
        self.take(self.rest.len().min(1));
        if !line.words.is_empty() {
            let is_header = self.margin.is_none() && line.words[0].text.starts_with(HEADER);
            if !is_header {
                line.depth = self.depth(indent).map_err(|message| start.problem(message))?;
            }
            self.lines.push(line);
        }
        Ok(())
    }

    fn depth(&mut self, indent: &'a str) -> Result<usize, String> {
        const MIXED: &str = "the indentation mixes tabs and spaces; use one of them throughout";
        let margin = *self.margin.get_or_insert(indent);
        let indent = match indent.strip_prefix(margin) {
            Some("") => return Ok(0),
            Some(indent) => indent,
            None if margin.starts_with(indent) => {
                return Err(
                    "this line is indented less than the first, which is at the top level".into()
                );
            }
            None => return Err(MIXED.into()),
        };
        let level = *self.level.get_or_insert(indent);
        if indent.bytes().any(|byte| byte != level.as_bytes()[0]) {
            Err(MIXED.into())
        } else if !indent.len().is_multiple_of(level.len()) {
            let found = indent.len();
            let level = level.len();
            Err(format!("the indentation is {found} wide, but a level in this file is {level}"))
        } else if indent.len() / level.len() > MAX_DEPTH {
            Err(format!("the indentation is more than {MAX_DEPTH} levels deep"))
        } else {
            Ok(indent.len() / level.len())
        }
    }

    fn comment(&mut self) -> Result<Comment<'a>, Problem> {
        let span = self.span;
        let (opener, closer) = [("##(", ")##"), ("#(", ")#"), ("##", "")]
            .into_iter()
            .find(|(opener, _)| self.rest.starts_with(opener))
            .unwrap_or(("#", ""));
        let body = &self.rest[opener.len()..];
        let length = match closer {
            "" => body.find('\n').unwrap_or(body.len()),
            _ => body
                .find(closer)
                .ok_or_else(|| span.problem(format!("this `{opener}` has no `{closer}`")))?,
        };
        let source = self.take(opener.len() + length + closer.len()).trim_end();
        Ok(Comment { source, tooltip: opener.starts_with("##").then_some(&body[..length]), span })
    }

    fn at_entry(&self) -> bool {
        self.rest.strip_prefix('-').is_some_and(|rest| rest.starts_with([' ', '\t', '\'', '"']))
    }

    fn entry_key(&mut self) -> Result<Word<'a>, Problem> {
        self.take(1);
        self.take_blanks();
        let key = self.word(true)?;
        self.take_blanks();
        if key.text.is_empty() || !self.rest.starts_with(':') {
            return Err(key.span.problem("an array entry is written `- 'key': value`"));
        }
        self.take(1);
        Ok(key)
    }

    fn word(&mut self, is_key: bool) -> Result<Word<'a>, Problem> {
        let start = self.rest;
        let span = self.span;
        let mut open = 0usize;
        while let Some(c) = self.rest.chars().next() {
            match c {
                '\'' | '"' => {
                    self.string(c)?;
                    continue;
                }
                '\n' | '#' => break,
                ' ' | '\t' | '\r' if open == 0 => break,
                ':' if is_key && open == 0 && !self.rest.starts_with(":@") => break,
                '(' | '[' | '{' => open += 1,
                ')' | ']' | '}' => open = open.saturating_sub(1),
                _ => check_stray_char(c).map_err(|message| self.span.problem(message))?,
            }
            self.take(c.len_utf8());
        }
        let text = &start[..start.len() - self.rest.len()];
        if open > 0 {
            Err(span.problem("a bracket here is not closed on its line"))
        } else if text.len() > MAX_STRING {
            Err(span.problem(format!("this is longer than {MAX_STRING} bytes")))
        } else {
            Ok(Word { text, span })
        }
    }

    fn string(&mut self, quote: char) -> Result<(), Problem> {
        // A string may span lines, but one that runs into a later opening quote was left open.
        let closed = |length: &usize| {
            let (string, after) = self.rest.split_at(*length);
            !string.contains('\n') || after.chars().next().is_none_or(|c| " \t\r\n#".contains(c))
        };
        let Some(length) = string_length(self.rest).filter(closed) else {
            let line_start =
                self.text[..self.text.len() - self.rest.len()].rfind('\n').map_or(0, |end| end + 1);
            let line = self.text[line_start..].lines().next().unwrap_or_default();
            let cause = hints::for_unclosed_string(line);
            return Err(self.span.problem(format!("this string has no closing {quote}{cause}")));
        };
        self.take(length);
        Ok(())
    }
}

/// The length, with both quotes, of the string that `text` begins with.
pub fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, quote) = bytes.next().filter(|(_, byte)| matches!(byte, b'\'' | b'"'))?;
    while let Some((index, byte)) = bytes.next() {
        if byte == quote {
            return Some(index + 1);
        } else if byte == b'\\' && quote == b'"' {
            bytes.next();
        }
    }
    None
}

/// Names the characters that word processors and web pages slip into pasted text.
fn check_stray_char(c: char) -> Result<(), String> {
    let code = u32::from(c);
    match c {
        ' ' | '\t' | '\r' => Ok(()),
        _ if is_curly_quote(c) => {
            Err(format!("{c} is a curly quote; strings take the straight ' or \""))
        }
        '×' => Err("× is a multiplication sign; a scale takes the letter x".into()),
        _ if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') => {
            Err(format!("U+{code:04X} is a no-break or other special space; use a plain one"))
        }
        _ if c.is_control() => Err(format!("stray control character U+{code:04X}")),
        _ => Ok(()),
    }
}
