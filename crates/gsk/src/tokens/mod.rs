//! A cursor over cssparser's tokens that recovers from errors as GTK does.
//!
//! cssparser's own block handling would hide where a block ends and whether it was closed, and GTK reports both.
//! So tokens are taken one at a time and the open blocks are tracked here.

mod values;

use cssparser::Token;
use ctxd_lang::wording::quoted;
use ctxd_limits::StepCounter;
use ctxd_limits::memory::Claim;

use super::limits::{LimitError, MAX_ERRORS, MAX_WEIGHT};
use super::report::{Class, Refusal, Report, Reports, Span};

/// An upper estimate of the memory of one unit of weight in the tree.
const BYTES_PER_WEIGHT: usize = 128;

/// The token at or after `offset`, skipping comments and white space.
fn token_at(text: &str, offset: usize) -> Option<(Token<'_>, Span)> {
    let mut parser = cssparser::Parser::new(&text[offset..]);
    parser.skip_whitespace();
    let start = offset + parser.position().byte_index();
    let token = parser.next().ok()?.clone();
    Some((token, start..offset + parser.position().byte_index()))
}

/// Every token of `text`, brackets included.
pub fn all_tokens(text: &str) -> impl Iterator<Item = (Token<'_>, Span)> {
    std::iter::successors(token_at(text, 0), |(_, span)| token_at(text, span.end))
}

/// The character that closes the block which `token` opens.
pub fn closer_of(token: &Token) -> Option<u8> {
    match token {
        Token::CurlyBracketBlock => Some(b'}'),
        Token::SquareBracketBlock => Some(b']'),
        Token::ParenthesisBlock | Token::Function(_) => Some(b')'),
        _ => None,
    }
}

/// The character of `token`, if it closes a block.
pub fn as_closer(token: &Token) -> Option<u8> {
    match token {
        Token::CloseCurlyBracket => Some(b'}'),
        Token::CloseSquareBracket => Some(b']'),
        Token::CloseParenthesis => Some(b')'),
        _ => None,
    }
}

/// An open block or statement.
struct Scope {
    start: usize,
    /// What closes this block or, for a statement, the block around it.
    closer: Option<u8>,
    is_statement: bool,
    /// A statement that needs no `;`, as after its own `{…}`.
    is_finished: bool,
}

pub struct Tokens<'i> {
    text: &'i str,
    /// The token under the cursor; `None` at the end of the text.
    current: Option<Token<'i>>,
    current_span: Span,
    previous_span: Span,
    scopes: Vec<Scope>,
    /// Counts the weight of all that has been read, even if it was then dropped.
    weight: StepCounter,
    pub reports: Reports,
    /// The limit that was passed. Nothing is read after it.
    pub refusal: Option<Refusal>,
}

impl<'i> Tokens<'i> {
    pub fn new(text: &'i str) -> Self {
        let mut tokens = Self {
            text,
            current: None,
            current_span: 0..0,
            previous_span: 0..0,
            scopes: Vec::new(),
            weight: StepCounter::new(MAX_WEIGHT as usize, BYTES_PER_WEIGHT),
            reports: Reports::default(),
            refusal: None,
        };
        tokens.advance();
        tokens
    }

    /// The next token, or `None` at the end of the current statement or block.
    pub fn peek(&self) -> Option<&Token<'i>> {
        let token = self.current.as_ref()?;
        let Some(scope) = self.scopes.last() else { return Some(token) };
        let ends = scope.is_finished
            || (scope.is_statement && matches!(token, Token::Semicolon))
            || (scope.closer.is_some() && as_closer(token) == scope.closer);
        (!ends).then_some(token)
    }

    pub fn at_end(&self) -> bool {
        self.peek().is_none()
    }

    pub fn span(&self) -> Span {
        self.current_span.clone()
    }

    pub fn previous_span(&self) -> Span {
        self.previous_span.clone()
    }

    /// From `start` to the end of the token taken last.
    pub fn span_from(&self, start: usize) -> Span {
        start..self.previous_span.end
    }

    pub fn advance(&mut self) {
        self.previous_span = self.span();
        let end = self.text.len();
        (self.current, self.current_span) = match token_at(self.text, self.current_span.end) {
            Some((token, span)) => (Some(token), span),
            None => (None, end..end),
        };
    }

    pub fn report(&mut self, class: Class, span: Span, message: impl Into<String>) {
        if self.refusal.is_none() {
            self.reports.add(Report { class, span: span.clone(), message: message.into() });
        }
        if self.reports.error_count() > MAX_ERRORS {
            self.refuse::<()>(span, LimitError::Errors);
        }
    }

    /// Reports a value that is well formed but wrong, and fails.
    pub fn fail_at<T>(&mut self, span: Span, problem: impl ToString) -> Option<T> {
        self.report(Class::UnknownValue, span, problem.to_string());
        None
    }

    /// Reports at the token under the cursor, and fails.
    pub fn fail<T>(&mut self, class: Class, message: impl Into<String>) -> Option<T> {
        self.report(class, self.span(), message);
        None
    }

    pub fn expected<T>(&mut self, what: &str) -> Option<T> {
        let found = match &self.current {
            None => "the end of the document".to_owned(),
            Some(Token::BadString(_)) => "a string that its line does not close".to_owned(),
            Some(_) => {
                let written = &self.text[self.span()];
                let hint = if written.contains(['“', '”', '‘', '’']) {
                    "; use straight quotes"
                } else {
                    ""
                };
                format!("{}{hint}", quoted(written))
            }
        };
        self.fail(Class::Syntax, format!("expected {what}, found {found}"))
    }

    /// Gives up on the document because it passes a limit.
    pub fn refuse<T>(&mut self, span: Span, error: LimitError) -> Option<T> {
        self.refusal.get_or_insert(Refusal { span, error });
        self.current = None;
        self.current_span = self.text.len()..self.text.len();
        None
    }

    /// Refuses the document if a node's `weight` passes the limit.
    pub fn check_weight(&mut self, weight: u64, span: Span) -> Option<()> {
        if weight <= MAX_WEIGHT { Some(()) } else { self.refuse(span, LimitError::Weight) }
    }

    /// Counts the weight of what has just been read. This also limits the values of nodes that are
    /// still open, whose own weight is not known yet.
    pub fn spend(&mut self, weight: usize) -> Option<()> {
        let result = self.weight.spend(weight);
        self.refuse_on_error(result)
    }

    /// Claims memory that the document keeps.
    pub fn claim(&mut self, bytes: usize) -> Option<()> {
        let result = self.weight.claim(bytes);
        self.refuse_on_error(result)
    }

    /// Claims the memory to read a value that may weigh up to `weight`, before it can be counted.
    pub fn reserve(&mut self, weight: usize) -> Option<Claim> {
        self.refuse_on_error(Claim::of(weight.min(MAX_WEIGHT as usize) * BYTES_PER_WEIGHT))
    }

    fn refuse_on_error<T>(&mut self, result: Result<T, impl Into<LimitError>>) -> Option<T> {
        result.map_or_else(|error| self.refuse(self.previous_span(), error.into()), Some)
    }

    pub fn begin_statement(&mut self) {
        let closer = self.scopes.last().and_then(|scope| scope.closer);
        self.scopes.push(Scope {
            start: self.current_span.start,
            closer,
            is_statement: true,
            is_finished: false,
        });
    }

    /// Skips what is left of the statement: up to its `;`, or through its own `{…}`.
    pub fn skip_rest(&mut self) {
        while let Some(token) = self.peek() {
            if closer_of(token).is_some() {
                self.open();
                self.close();
            } else {
                self.advance();
            }
        }
    }

    /// The statement ends here, and needs no `;`.
    pub fn finish_statement(&mut self) {
        if let Some(statement) = self.scopes.last_mut().filter(|scope| scope.is_statement) {
            statement.is_finished = true;
        }
    }

    /// Reports an error if more follows in the statement.
    pub fn is_at_end_of_statement(&mut self) -> bool {
        self.at_end() || self.expected::<()>("`;`").is_some()
    }

    pub fn end_statement(&mut self) {
        self.skip_rest();
        let Some(scope) = self.scopes.pop().filter(|scope| !scope.is_finished) else { return };
        match self.current {
            Some(Token::Semicolon) => self.advance(),
            _ => self.report(
                Class::SyntaxWarning,
                scope.start..self.current_span.start,
                "missing `;` after this statement",
            ),
        }
    }

    /// Enters the block or function under the cursor.
    pub fn open(&mut self) {
        let closer = self.current.as_ref().and_then(closer_of);
        let start = match (closer, self.scopes.last()) {
            (Some(b'}'), Some(statement)) => statement.start,
            _ => self.current_span.start,
        };
        self.scopes.push(Scope { start, closer, is_statement: false, is_finished: false });
        self.advance();
    }

    /// Skips what is left of the block entered last, and leaves it.
    pub fn close(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        let mut closers: Vec<u8> = scope.closer.into_iter().collect();
        while let Some(&closer) = closers.last() {
            let Some(token) = &self.current else {
                let closer = char::from(closer);
                let message = format!("missing `{closer}`: the document ends inside this block");
                self.report(Class::SyntaxWarning, scope.start..self.text.len(), message);
                break;
            };
            if as_closer(token) == Some(closer) {
                closers.pop();
            } else {
                closers.extend(closer_of(token));
            }
            self.advance();
        }
        if scope.closer == Some(b'}') {
            self.finish_statement();
        }
    }

    /// Reads the arguments of the function under the cursor with `arguments`, which must take them all.
    pub fn function<T>(&mut self, arguments: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.open();
        let value =
            arguments(self).filter(|_| self.at_end() || self.expected::<()>("`)`").is_some());
        self.close();
        value
    }
}
