//! Reads the text of a definition.

use super::tokens::{CURLY_QUOTES, is_curly_quote};
use super::tree::{Bound, Combinator, Node};

/// The longest definition in CSS has under 3 KiB.
const MAX_BYTES: usize = 256 << 10;
/// Brackets and functions inside one another.
const MAX_NESTING: usize = 64;

/// Why a definition could not be parsed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// In bytes from the start of the definition.
    pub offset: usize,
    /// The text for the user.
    pub message: String,
}

type Result<T> = std::result::Result<T, SyntaxError>;

/// The tree of a definition. Its root is always a group.
pub fn parse(source: &str) -> Result<Node> {
    Parser { source, at: 0, depth: 0, whole_blocks: false }.root()
}

/// As [`parse`], but `f( … )` and `( … )` are each one term, so that a multiplier after the `)`
/// repeats all of it. The documented tree is flat there, and would repeat the `)` alone.
pub(super) fn parse_for_matching(source: &str) -> Result<Node> {
    Parser { source, at: 0, depth: 0, whole_blocks: true }.root()
}

struct Parser<'a> {
    source: &'a str,
    at: usize,
    depth: usize,
    whole_blocks: bool,
}

impl<'a> Parser<'a> {
    fn root(mut self) -> Result<Node> {
        if self.source.len() > MAX_BYTES {
            return self.fail(format!("a definition may have at most {MAX_BYTES} bytes"));
        }
        let (mut terms, combinator) = self.terms(false)?;
        if self.peek().is_some() {
            return self.fail("this `]` closes no `[`");
        }
        match terms[..] {
            [Node::Group { .. }] => Ok(terms.remove(0)),
            _ => Ok(implicit(terms, combinator)),
        }
    }

    /// Reads up to a `]` or the end, or inside a function up to its `)`.
    fn terms(&mut self, in_function: bool) -> Result<(Vec<Node>, Combinator)> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return self.fail(format!("groups may nest at most {MAX_NESTING} deep"));
        }
        // Each term, with the combinator before it.
        let mut terms = Vec::new();
        let mut pending = None;
        let mut open_parentheses = 0_usize;
        loop {
            self.skip_spaces();
            match self.peek() {
                None | Some(']') => break,
                Some(')') if in_function && open_parentheses == 0 => break,
                Some(')') => open_parentheses = open_parentheses.saturating_sub(1),
                Some('(') if !self.whole_blocks => open_parentheses += 1,
                Some('|' | '&') if terms.is_empty() || pending.is_some() => {
                    return self.expected("a term");
                }
                Some('|' | '&') => {
                    pending = Some(self.combinator()?);
                    continue;
                }
                Some(_) => {}
            }
            for node in self.term()? {
                terms.push((pending.take().unwrap_or(Combinator::Sequence), node));
            }
        }
        if pending.is_some() {
            return self.expected("a term");
        }
        self.depth -= 1;
        Ok(group_by_precedence(terms, &[Combinator::One, Combinator::Any, Combinator::All]))
    }

    fn combinator(&mut self) -> Result<Combinator> {
        let longest_first = [Combinator::All, Combinator::Any, Combinator::One];
        match longest_first.into_iter().find(|combinator| self.eat(combinator.symbol())) {
            Some(combinator) => Ok(combinator),
            None => self.fail("expected `&&`; a literal ampersand is written `'&'`"),
        }
    }

    /// One node, or for a function the several that spell it.
    fn term(&mut self) -> Result<Vec<Node>> {
        let node = match self.peek() {
            None => return self.expected("a term"),
            Some('[') => self.bracketed()?,
            Some('<') => self.reference()?,
            Some('\'') => self.string()?,
            Some(',') => {
                self.at += 1;
                return Ok(vec![Node::Comma]);
            }
            Some('@') if self.rest()[1..].starts_with(is_name) => {
                self.at += 1;
                Node::AtKeyword { name: self.name()? }
            }
            Some('(') if self.whole_blocks => {
                self.at += 1;
                return self.block(Node::Token { value: '(' });
            }
            Some(c) if is_name(c) => {
                let name = self.name()?;
                if self.eat("(") {
                    return self.block(Node::Function { name });
                }
                Node::Keyword { name }
            }
            Some(c) if is_curly_quote(c) => return self.fail(CURLY_QUOTES),
            Some(c) if "*+?#!".contains(c) || self.at_count() => {
                return self.fail(format!(
                    "`{c}` must directly follow what it applies to; a literal one is written `'{c}'`"
                ));
            }
            Some(value) => {
                self.at += value.len_utf8();
                Node::Token { value }
            }
        };
        Ok(vec![self.multiplied(node)?])
    }

    fn block(&mut self, opener: Node) -> Result<Vec<Node>> {
        let mut nodes = vec![opener];
        match self.terms(true)? {
            (arguments, Combinator::Sequence) => nodes.extend(arguments),
            (arguments, combinator) => nodes.push(implicit(arguments, combinator)),
        }
        if !self.eat(")") {
            return Ok(nodes);
        }
        let closer = Node::Token { value: ')' };
        if self.whole_blocks {
            nodes.push(closer);
            return Ok(vec![self.multiplied(implicit(nodes, Combinator::Sequence))?]);
        }
        nodes.push(self.multiplied(closer)?);
        Ok(nodes)
    }

    fn bracketed(&mut self) -> Result<Node> {
        self.expect("[")?;
        let (terms, combinator) = self.terms(false)?;
        self.expect("]")?;
        Ok(Node::Group { terms, combinator, disallow_empty: self.eat("!"), explicit: true })
    }

    fn string(&mut self) -> Result<Node> {
        let Some(length) = self.rest()[1..].find('\'') else {
            return self.fail("this `'` is never closed");
        };
        let value = self.rest()[..length + 2].to_owned();
        self.at += value.len();
        Ok(Node::String { value })
    }

    /// Anything in angle brackets.
    fn reference(&mut self) -> Result<Node> {
        self.expect("<")?;
        let node = if self.eat("'") {
            let name = self.name()?;
            self.expect("'")?;
            Node::Property { name }
        } else if self.eat("boolean-expr[") {
            let (terms, combinator) = self.terms(false)?;
            self.expect("]")?;
            Node::Boolean { term: Box::new(lone_or_grouped(terms, combinator)) }
        } else {
            let name = self.name()? + if self.eat("()") { "()" } else { "" };
            self.skip_spaces();
            let opts = if self.eat("[") { Some(Box::new(self.range()?)) } else { None };
            Node::Type { name, opts }
        };
        self.expect(">")?;
        Ok(node)
    }

    fn range(&mut self) -> Result<Node> {
        let min = self.bound(&["-∞", "−∞"])?;
        self.expect(",")?;
        let max = self.bound(&["∞", "+∞"])?;
        self.expect("]")?;
        Ok(Node::Range { min, max })
    }

    fn bound(&mut self, infinities: &[&str]) -> Result<Option<Bound>> {
        self.skip_spaces();
        let mut bound = None;
        if !infinities.iter().any(|infinity| self.eat(infinity)) {
            let start = self.at;
            let digits = self.take_while(|c| c.is_ascii_digit() || "+-.".contains(c));
            let whole = digits.parse::<i64>().ok().map(serde_json::Number::from);
            let number = whole.or_else(|| serde_json::Number::from_f64(digits.parse().ok()?));
            let Some(number) = number else {
                self.at = start;
                return self.expected(&format!("a number or `{}`", infinities[0]));
            };
            bound = Some(match self.take_while(|c| c.is_ascii_alphabetic() || c == '%') {
                "" => Bound::Number(number),
                unit => Bound::WithUnit(format!("{digits}{unit}")),
            });
        }
        self.skip_spaces();
        Ok(bound)
    }

    fn multiplied(&mut self, mut node: Node) -> Result<Node> {
        let repeat =
            |node, comma, (min, max)| Node::Multiplier { comma, min, max, term: Box::new(node) };
        if self.eat("*") {
            return Ok(repeat(node, false, (0, 0)));
        }
        if self.eat("+") {
            node = repeat(node, false, (1, 0));
            if self.peek() != Some('#') {
                return Ok(node);
            }
        }
        let comma = self.eat("#");
        if self.at_count() {
            node = repeat(node, comma, self.count()?);
        } else if comma {
            return Ok(repeat(node, true, (u32::from(!self.eat("?")), 0)));
        }
        Ok(if self.eat("?") { repeat(node, false, (0, 1)) } else { node })
    }

    fn at_count(&self) -> bool {
        let inside = self.rest().strip_prefix('{').map(str::trim_start);
        inside.is_some_and(|inside| inside.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// `{A}`, `{A,}` or `{A,B}`
    fn count(&mut self) -> Result<(u32, u32)> {
        let start = self.at;
        self.expect("{")?;
        let min = self.integer()?;
        let max = match self.eat(",") {
            false => min,
            true if self.rest().trim_start().starts_with('}') => 0,
            true => self.integer()?,
        };
        self.skip_spaces();
        self.expect("}")?;
        if max != 0 && max < min {
            self.at = start;
            return self.fail(format!("at least {min} and at most {max} is impossible"));
        }
        Ok((min, max))
    }

    fn integer(&mut self) -> Result<u32> {
        self.skip_spaces();
        let start = self.at;
        let Ok(number) = self.take_while(|c| c.is_ascii_digit()).parse() else {
            self.at = start;
            return self.expected(&format!("a count from 0 to {}", u32::MAX));
        };
        self.skip_spaces();
        Ok(number)
    }

    fn name(&mut self) -> Result<String> {
        match self.take_while(is_name) {
            "" => self.expected("a name"),
            name => Ok(name.to_owned()),
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn skip_spaces(&mut self) {
        self.take_while(char::is_whitespace);
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        if found {
            self.at += text.len();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.peek() {
            Some(c) if is_curly_quote(c) => self.fail(CURLY_QUOTES),
            Some(c) => self.fail(format!("expected {what}, found `{c}`")),
            None => self.fail(format!("expected {what}, found the end")),
        }
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(SyntaxError { offset: self.at, message: message.into() })
    }
}

fn is_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

fn implicit(terms: Vec<Node>, combinator: Combinator) -> Node {
    Node::Group { terms, combinator, disallow_empty: false, explicit: false }
}

fn lone_or_grouped(mut terms: Vec<Node>, combinator: Combinator) -> Node {
    if terms.len() == 1 { terms.remove(0) } else { implicit(terms, combinator) }
}

/// Splits `terms` at the loosest combinator among them, and each part at the tighter ones.
fn group_by_precedence(
    terms: Vec<(Combinator, Node)>,
    loosest_first: &[Combinator],
) -> (Vec<Node>, Combinator) {
    let Some((&loosest, tighter)) = loosest_first.split_first() else {
        return (terms.into_iter().map(|(_, node)| node).collect(), Combinator::Sequence);
    };
    if !terms.iter().any(|(before, _)| *before == loosest) {
        return group_by_precedence(terms, tighter);
    }
    let mut parts: Vec<Vec<_>> = Vec::new();
    for (before, node) in terms {
        match parts.last_mut() {
            Some(part) if before != loosest => part.push((before, node)),
            _ => parts.push(vec![(Combinator::Sequence, node)]),
        }
    }
    let parts = parts.into_iter().map(|part| group_by_precedence(part, tighter));
    (parts.map(|(terms, combinator)| lone_or_grouped(terms, combinator)).collect(), loosest)
}
