//! Matches the terms of `&&` and `||`, which may come in any order.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::positions::Positions;
use super::{Matcher, Outcome, Result, STEPS_TO_STORE};
use crate::value_syntax::tree::Node;

/// Up to this many terms in any order, it is quicker not to look for interchangeable ones.
const FEW_TERMS: usize = 4;

impl<'g> Matcher<'g, '_> {
    /// Matches `terms` as `&&` if `all` is set, and otherwise as `||`.
    pub(super) fn any_order(
        &mut self,
        terms: &'g [Node],
        all: bool,
        start: usize,
        failures: &mut Outcome<'g>,
    ) -> Result<Positions> {
        let classes = self.interchangeable(terms, start)?;
        let mut ends = Positions::default();
        // A position, and how many terms of each class have been used to get there.
        let mut states = BTreeSet::from([(start, vec![0; classes.len()])]);
        while let Some((at, used)) = states.pop_first() {
            let (mut all_optional, mut any_optional) = (true, false);
            for (index, class) in classes.iter().enumerate() {
                let Some(term) = class.get(used[index]) else { continue };
                let term_ends = self.advance_all(term, &Positions::only(at), failures)?;
                all_optional &= term_ends.contains(at);
                any_optional |= term_ends.contains(at);
                for end in term_ends.iter().filter(|&end| end > at) {
                    self.spend(STEPS_TO_STORE + used.len())?;
                    let mut used = used.clone();
                    used[index] += 1;
                    states.insert((end, used));
                }
            }
            let can_end = if all { all_optional } else { any_optional || at > start };
            if can_end {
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
                    self.spend(STEPS_TO_STORE + ends.iter().count())?;
                    queue.extend(ends.iter().filter(|&end| seen.insert(end)));
                    behaviour.push((at, ends));
                }
            }
        }
        let mut classes: Vec<Vec<&Node>> = Vec::new();
        let mut class_of = HashMap::default();
        for (term, behaviour) in terms.iter().zip(behaviours) {
            // A term that never matches adds no states. It gets its own class, so that its
            // failure is reported.
            let new_class = classes.len();
            let class = match behaviour.is_empty() {
                true => new_class,
                false => *class_of.entry(behaviour).or_insert(new_class),
            };
            classes.resize_with(new_class.max(class + 1), Vec::new);
            classes[class].push(term);
        }
        Ok(classes)
    }
}
