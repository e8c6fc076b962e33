//! Matches the terms of `&&` and `||`, which may come in any order.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::positions::Positions;
use super::{Matcher, Outcome, Result, STEPS_TO_REMEMBER};
use crate::value_syntax::tree::Node;

/// Up to this many terms in any order, it is quicker not to look for interchangeable ones.
const FEW_TERMS: usize = 4;

impl<'g> Matcher<'g, '_> {
    /// `&&` if `all`, and otherwise `||`.
    pub(super) fn any_order(
        &mut self,
        terms: &'g [Node],
        all: bool,
        start: usize,
        log: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let classes = self.interchangeable(terms, start)?;
        let mut ends = Positions::default();
        // A position, and how many terms of each class have been used to get there.
        let mut states = BTreeSet::from([(start, vec![0; classes.len()])]);
        while let Some((at, used)) = states.pop_first() {
            let (mut all_optional, mut any_optional) = (true, false);
            for (index, class) in classes.iter().enumerate() {
                let Some(term) = class.get(used[index]) else { continue };
                let term_ends = self.advance_all(term, &Positions::only(at), log)?;
                all_optional &= term_ends.contains(at);
                any_optional |= term_ends.contains(at);
                for end in term_ends.iter().filter(|&end| end > at) {
                    self.spend(STEPS_TO_REMEMBER + used.len())?;
                    let mut used = used.clone();
                    used[index] += 1;
                    states.insert((end, used));
                }
            }
            if if all { all_optional } else { any_optional || at > start } {
                ends.insert(at);
            }
        }
        Ok(ends)
    }

    /// Sorts `terms` into classes that take the same tokens wherever they could stand. Counting
    /// the terms used of each class, not which, keeps `a || a || …` from trying every subset.
    fn interchangeable(&mut self, terms: &'g [Node], start: usize) -> Result<Vec<Vec<&'g Node>>> {
        if terms.len() <= FEW_TERMS {
            return Ok(terms.iter().map(|term| vec![term]).collect());
        }
        let mut behaviours = vec![Vec::new(); terms.len()];
        let mut seen = HashSet::from_iter([start]);
        let mut queue = vec![start];
        while let Some(at) = queue.pop() {
            for (term, behaviour) in terms.iter().zip(&mut behaviours) {
                let ends = self.advance_all(term, &Positions::only(at), &mut Outcome::default())?;
                if !ends.is_empty() {
                    self.spend(STEPS_TO_REMEMBER + ends.iter().count())?;
                    queue.extend(ends.iter().filter(|&end| seen.insert(end)));
                    behaviour.push((at, ends));
                }
            }
        }
        let mut classes: Vec<Vec<&Node>> = Vec::new();
        let mut class_of = HashMap::default();
        for (term, behaviour) in terms.iter().zip(behaviours) {
            // Terms that match nowhere multiply no states, and each has its own failure to report.
            let fresh = classes.len();
            let class = match behaviour.is_empty() {
                true => fresh,
                false => *class_of.entry(behaviour).or_insert(fresh),
            };
            classes.resize_with(fresh.max(class + 1), Vec::new);
            classes[class].push(term);
        }
        Ok(classes)
    }
}
