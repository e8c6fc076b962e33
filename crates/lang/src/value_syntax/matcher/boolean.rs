//! Matches `<boolean-expr[ … ]>`.

use super::positions::Positions;
use super::{Matcher, Outcome, Result};
use crate::value_syntax::tokens::component_length;
use crate::value_syntax::tree::Node;

impl<'g> Matcher<'g, '_> {
    /// `not X`, or `X`s joined all by `and` or all by `or`.
    pub(super) fn boolean(
        &mut self,
        test: &'g Node,
        at: usize,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let tokens = self.tokens;
        let after = |word, starts: &Positions| -> Positions {
            let is_word = |&at: &usize| tokens.get(at).is_some_and(|token| token.is_keyword(word));
            starts.iter().filter(is_word).map(|at| at + 1).collect()
        };
        let start = Positions::only(at);
        let mut ends = self.operands(test, &after("not", &start), failures)?;
        let first = self.operands(test, &start, failures)?;
        for word in ["and", "or"] {
            let mut reached = Positions::default();
            let mut frontier = first.clone();
            while !frontier.is_empty() {
                reached.add(&frontier);
                frontier = self.operands(test, &after(word, &frontier), failures)?;
                frontier.remove(&reached);
            }
            ends.add(&reached);
        }
        Ok(ends)
    }

    /// An operand is `test`, or any function or parenthesised block, which CSS treats as false.
    fn operands(
        &mut self,
        test: &'g Node,
        starts: &Positions,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let mut ends = self.advance_all(test, starts, failures)?;
        for at in starts.iter() {
            let rest = &self.tokens[at..];
            if rest.first().is_some_and(|token| token.closer() == Some(")")) {
                let length = component_length(rest);
                self.spend(length.unwrap_or(rest.len()))?;
                length.into_iter().for_each(|length| ends.insert(at + length));
            }
        }
        Ok(ends)
    }
}
