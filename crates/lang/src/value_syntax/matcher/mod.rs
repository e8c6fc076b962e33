//! Matches tokens against a definition.
//!
//! Nothing backtracks. For a node and a starting position the matcher finds every position at
//! which the node can end, once, and memoizes the answer.

mod any_order;
mod boolean;
mod positions;

use std::rc::Rc;

use ctxd_limits::StepCounter;
use foldhash::HashMap;
use positions::Positions;

use super::grammar::{Grammar, Type, UnknownName};
use super::tokens::{Kind, Token, component_length};
use super::tree::{Combinator, Node};

/// Work on one value. A style's values take a few hundred steps.
const MAX_STEPS: usize = 8_000_000;
/// The cost of storing one answer, so that the limit on steps bounds memory too.
const STEPS_TO_STORE: usize = 16;
/// Words of a position set that are merged in one step.
const WORDS_PER_STEP: usize = 16;
/// Nodes being matched inside one another, through named types.
const MAX_DEPTH: usize = 400;
/// Alternatives kept for the message about a mismatch.
const MAX_EXPECTED: usize = 64;

/// Why the matcher could not decide whether a value matches.
#[derive(Debug, thiserror::Error)]
pub(super) enum MatchError {
    #[error("too ambiguous to match within {MAX_STEPS} steps")]
    TooManySteps,
    #[error("nested too deeply to match, or a type begins with itself")]
    TooDeep,
    #[error(transparent)]
    UnknownName(#[from] UnknownName),
}

type Result<T> = std::result::Result<T, MatchError>;

/// The result of matching one node from one position.
#[derive(Clone, Default)]
pub(super) struct Outcome<'g> {
    /// Every position at which the node can end.
    pub ends: Positions,
    /// The furthest position at which an alternative failed.
    pub failed_at: usize,
    /// The nodes that would have matched at `failed_at`.
    pub expected: Vec<&'g Node>,
}

impl<'g> Outcome<'g> {
    fn note_failure(&mut self, at: usize, expected: &[&'g Node]) {
        if at > self.failed_at {
            self.failed_at = at;
            self.expected.clear();
        }
        if at == self.failed_at {
            let room = MAX_EXPECTED - self.expected.len();
            self.expected.extend(expected.iter().take(room));
        }
    }
}

pub(super) struct Matcher<'g, 't> {
    grammar: &'g Grammar,
    tokens: &'t [Token<'t>],
    memo: HashMap<(*const Node, usize), Rc<Outcome<'g>>>,
    steps: StepCounter,
    depth: usize,
}

impl<'g, 't> Matcher<'g, 't> {
    pub fn new(grammar: &'g Grammar, tokens: &'t [Token<'t>]) -> Self {
        let steps = StepCounter::new(MAX_STEPS, 0);
        Self { grammar, tokens, memo: HashMap::default(), steps, depth: 0 }
    }

    pub fn run(mut self, root: &'g Node) -> Result<Outcome<'g>> {
        let mut outcome = Outcome::default();
        let mut ends = Positions::default();
        self.advance(root, 0, &mut ends, &mut outcome)?;
        Ok(Outcome { ends, ..outcome })
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        // No memory is claimed, so the limit is the only cause of an error.
        self.steps.spend(steps).map_err(|_| MatchError::TooManySteps)
    }

    /// Adds to `ends` where `node` can end if it starts `at`, and notes its failures in `failures`.
    fn advance(
        &mut self,
        node: &'g Node,
        at: usize,
        ends: &mut Positions,
        failures: &mut Outcome<'g>,
    ) -> Result<()> {
        self.spend(1)?;
        let token = self.tokens.get(at);
        let one_if = |test: &dyn Fn(&Token<'_>) -> bool| token.is_some_and(test).then_some(at + 1);
        let end = match node {
            Node::Keyword { name } => {
                one_if(&|token| token.ident().unwrap_or(token.text).eq_ignore_ascii_case(name))
            }
            Node::Function { name } => one_if(&|token| token.is_function(name)),
            Node::AtKeyword { name } => one_if(
                &|token| matches!(&token.kind, Kind::AtKeyword(at) if at.eq_ignore_ascii_case(name)),
            ),
            Node::Token { value } => one_if(&|token| token.text.chars().eq([*value])),
            Node::String { value } => self.match_literal(&value[1..value.len() - 1], at),
            // A comma is left out where there is nothing on one side of it.
            Node::Comma if at == 0 || self.begins_list(at - 1) || self.ends_list(at) => Some(at),
            Node::Comma if self.is_comma(at) => {
                if self.ends_list(at + 1) || self.is_comma(at + 1) {
                    return Ok(());
                }
                // It is also left out next to another, so this one may belong to a later node.
                ends.insert(at);
                Some(at + 1)
            }
            Node::Comma => None,
            _ => {
                let outcome = self.memoized(node, at)?;
                self.spend(outcome.ends.word_count() / WORDS_PER_STEP)?;
                ends.add(&outcome.ends);
                failures.note_failure(outcome.failed_at, &outcome.expected);
                return Ok(());
            }
        };
        match end {
            Some(end) => ends.insert(end),
            None => failures.note_failure(at, &[node]),
        }
        Ok(())
    }

    fn advance_all(
        &mut self,
        node: &'g Node,
        starts: &Positions,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = Positions::default();
        starts.iter().try_for_each(|at| self.advance(node, at, &mut ends, failures))?;
        Ok(ends)
    }

    fn is_comma(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| token.kind == Kind::Comma)
    }

    fn begins_list(&self, index: usize) -> bool {
        let token = &self.tokens[index];
        token.closer().is_some() || matches!(token.text, "," | "/")
    }

    fn ends_list(&self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|token| token.is_closer() || token.text == "/")
    }

    /// The end of the tokens that spell `text` from `start`, with no space between them.
    fn match_literal(&self, mut text: &str, start: usize) -> Option<usize> {
        let mut at = start;
        while !text.is_empty() {
            let token = self.tokens.get(at).filter(|token| at == start || !token.spaced)?;
            let (head, rest) = text.split_at_checked(token.text.len())?;
            if !head.eq_ignore_ascii_case(token.text) {
                return None;
            }
            text = rest;
            at += 1;
        }
        Some(at)
    }

    fn memoized(&mut self, node: &'g Node, at: usize) -> Result<Rc<Outcome<'g>>> {
        if let Some(outcome) = self.memo.get(&(node as *const Node, at)) {
            return Ok(outcome.clone());
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(MatchError::TooDeep);
        }
        let mut outcome = Outcome::default();
        outcome.ends = self.compound(node, at, &mut outcome)?;
        self.depth -= 1;
        self.spend(STEPS_TO_STORE + outcome.ends.word_count() + outcome.expected.len())?;
        let outcome = Rc::new(outcome);
        self.memo.insert((node, at), outcome.clone());
        Ok(outcome)
    }

    fn compound(
        &mut self,
        node: &'g Node,
        at: usize,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = Positions::default();
        match node {
            Node::Group { terms, combinator, disallow_empty, .. } => {
                ends = self.group(terms, *combinator, at, failures)?;
                if *disallow_empty {
                    ends.remove(&Positions::only(at));
                }
            }
            Node::Multiplier { comma, min, max, term } => {
                ends = self.repeat(term, *comma, (*min, *max), at, failures)?;
            }
            Node::Property { name } => {
                self.advance(self.grammar.resolve_property(name)?, at, &mut ends, failures)?;
            }
            Node::Type { name, opts } => {
                match self.grammar.resolve_type(name)? {
                    Type::Defined(definition) => {
                        self.advance(&definition.0, at, &mut ends, failures)?
                    }
                    Type::Primitive(primitive) => {
                        let rest = &self.tokens[at..];
                        let lengths = primitive.lengths(rest, opts.as_deref());
                        let looked_at = component_length(rest).unwrap_or(rest.len());
                        self.spend(looked_at.max(lengths.last().copied().unwrap_or(0)))?;
                        ends = lengths.into_iter().map(|length| at + length).collect();
                    }
                }
                // A type that failed at its first token is reported by its name, unless it
                // consists of keywords, which are listed instead.
                let is_word = |node: &&Node| matches!(node, Node::Keyword { .. });
                let is_words =
                    !failures.expected.is_empty() && failures.expected.iter().all(is_word);
                if failures.failed_at <= at && ends.is_empty() && !is_words {
                    *failures = Outcome::default();
                    failures.note_failure(at, &[node]);
                }
            }
            Node::Boolean { term } => ends = self.boolean(term, at, failures)?,
            _ => {}
        }
        Ok(ends)
    }

    fn group(
        &mut self,
        terms: &'g [Node],
        combinator: Combinator,
        at: usize,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = Positions::default();
        match combinator {
            Combinator::Sequence => {
                ends.insert(at);
                for term in terms {
                    ends = self.advance_all(term, &ends, failures)?;
                    if ends.is_empty() {
                        break;
                    }
                }
            }
            Combinator::One => {
                terms.iter().try_for_each(|term| self.advance(term, at, &mut ends, failures))?;
            }
            Combinator::All => ends = self.any_order(terms, true, at, failures)?,
            Combinator::Any => ends = self.any_order(terms, false, at, failures)?,
        }
        Ok(ends)
    }

    fn repeat(
        &mut self,
        term: &'g Node,
        comma: bool,
        (min, max): (u32, u32),
        start: usize,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = Positions::default();
        let mut frontier = Positions::only(start);
        let mut count = 0;
        loop {
            if count >= min {
                // Reaching a position again, after more repetitions, leads to no new end.
                frontier.remove(&ends);
                ends.add(&frontier);
            }
            if frontier.is_empty() || (max != 0 && count >= max) {
                return Ok(ends);
            }
            let next = match comma {
                true => self.list_item(term, count == 0, &frontier, failures)?,
                false => self.advance_all(term, &frontier, failures)?,
            };
            // A term that can be empty satisfies any minimum count.
            count = if next == frontier { min.max(count + 1) } else { count + 1 };
            frontier = next;
        }
    }

    /// One more item of a comma-separated list. An item is never empty.
    fn list_item(
        &mut self,
        term: &'g Node,
        first: bool,
        starts: &Positions,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = Positions::default();
        for at in starts.iter() {
            if !first && !self.is_comma(at) {
                self.spend(1)?;
                failures.note_failure(at, &[&Node::Comma]);
                continue;
            }
            let start = Positions::only(at + usize::from(!first));
            let mut item = self.advance_all(term, &start, failures)?;
            item.remove(&start);
            ends.add(&item);
        }
        Ok(ends)
    }
}
