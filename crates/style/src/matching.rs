//! Matches selectors against a tree of elements.
//!
//! Each search along ancestors or siblings, and each `:is()`, is answered once for an element and
//! remembered, so the work grows with selectors times elements and no faster.

use std::sync::Arc;

use foldhash::HashMap;

use super::budget::StyleBudget;
use super::element::Element;
use super::selector::{Combinator, Selector, SelectorList, Test};

/// What remembering an answer costs in steps, so that the budget bounds memory too.
const STEPS_TO_REMEMBER: usize = 4;
/// How many bytes of an attribute's value one step compares.
const COMPARED_BYTES_PER_STEP: usize = 16;

/// Where an element stands in its tree.
#[derive(Clone, Copy, Default)]
struct TreePosition {
    parent: Option<usize>,
    previous: Option<usize>,
    /// From 1: among all siblings, then among those of its type.
    from_start: [usize; 2],
    from_end: [usize; 2],
    has_children: bool,
    holds_focus: bool,
}

pub struct Matcher<'a> {
    elements: &'a [Element<'a>],
    positions: Vec<TreePosition>,
    /// Whether a selector matches an element or one that is further along a combinator.
    searches: HashMap<(*const Selector, Combinator, usize), bool>,
    lists: HashMap<(*const Arc<Selector>, usize), bool>,
    budget: &'a StyleBudget,
}

impl<'a> Matcher<'a> {
    pub fn new(elements: &'a [Element<'a>], budget: &'a StyleBudget) -> Self {
        let mut positions = vec![TreePosition::default(); elements.len()];
        let mut last_child = HashMap::default();
        let mut counts: HashMap<_, usize> = HashMap::default();
        for (index, element) in elements.iter().enumerate() {
            let parent = element.parent.filter(|&parent| parent < index);
            let from_start = [None, Some(element.kind)].map(|kind| {
                *counts
                    .entry((parent, element.is_part, kind))
                    .and_modify(|count| *count += 1)
                    .or_insert(1)
            });
            let previous = last_child.insert((parent, element.is_part), index);
            positions[index] =
                TreePosition { parent, previous, from_start, ..TreePosition::default() };
        }
        for (index, element) in elements.iter().enumerate().rev() {
            let position = &mut positions[index];
            let totals = [None, Some(element.kind)]
                .map(|kind| counts[&(position.parent, element.is_part, kind)]);
            position.from_end = [0, 1].map(|among| totals[among] + 1 - position.from_start[among]);
            position.holds_focus |= element.state.focus;
            if let TreePosition { parent: Some(parent), holds_focus, .. } = *position {
                positions[parent].has_children |= !element.is_part;
                positions[parent].holds_focus |= holds_focus;
            }
        }
        Self {
            elements,
            positions,
            searches: HashMap::default(),
            lists: HashMap::default(),
            budget,
        }
    }

    pub fn parent(&self, index: usize) -> Option<usize> {
        self.positions[index].parent
    }

    /// The answer may be wrong once the budget is exceeded.
    pub fn matches(&mut self, selector: &Selector, index: usize) -> bool {
        self.budget.spend(1)
            && selector.tests.iter().all(|test| self.budget.spend(1) && self.passes(test, index))
            && selector.left.as_ref().is_none_or(|(combinator, left)| {
                let next = self.neighbour(*combinator, index);
                match combinator {
                    Combinator::Child | Combinator::NextSibling => {
                        next.is_some_and(|next| self.matches(left, next))
                    }
                    _ => self.search(left, *combinator, next),
                }
            })
    }

    fn neighbour(&self, combinator: Combinator, index: usize) -> Option<usize> {
        match combinator {
            Combinator::Child | Combinator::Descendant => self.positions[index].parent,
            Combinator::NextSibling | Combinator::LaterSibling => self.positions[index].previous,
        }
    }

    fn search(&mut self, selector: &Selector, along: Combinator, mut next: Option<usize>) -> bool {
        let mut passed = Vec::new();
        let found = loop {
            let Some(index) = next else { break false };
            if let Some(&known) = self.searches.get(&(selector as *const _, along, index)) {
                break known;
            }
            if !self.budget.spend(STEPS_TO_REMEMBER) {
                return false;
            }
            passed.push(index);
            if self.matches(selector, index) {
                break true;
            }
            next = self.neighbour(along, index);
        };
        for index in passed {
            self.searches.insert((selector, along, index), found);
        }
        found
    }

    fn any(&mut self, list: &SelectorList, index: usize) -> bool {
        let list = &list.selectors;
        if let Some(&known) = self.lists.get(&(list.as_ptr(), index)) {
            return known;
        }
        let found = self.budget.spend(STEPS_TO_REMEMBER + list.len())
            && list.iter().any(|selector| self.matches(selector, index));
        self.lists.insert((list.as_ptr(), index), found);
        found
    }

    fn passes(&mut self, test: &Test, index: usize) -> bool {
        let element = &self.elements[index];
        let position = &self.positions[index];
        match test {
            Test::Type(kind) => element.types().any(|name| name == kind),
            Test::Id(id) => element.id == Some(id),
            Test::Class(class) => element.classes.contains(&class.as_str()),
            Test::Attribute { name, test, ignore_case } => {
                let value = element.attributes.iter().find(|(key, _)| key == name);
                value.is_some_and(|(_, value)| match test {
                    None => true,
                    Some(_) if !self.budget.spend(value.len() / COMPARED_BYTES_PER_STEP) => false,
                    Some((operator, wanted)) if *ignore_case => {
                        compare(&value.to_ascii_lowercase(), *operator, wanted)
                    }
                    Some((operator, wanted)) => compare(value, *operator, wanted),
                })
            }
            Test::Hover => element.state.hover,
            Test::Active => element.state.active,
            Test::Focus => element.state.focus,
            Test::FocusWithin => position.holds_focus,
            Test::Disabled(disabled) => element.state.disabled == *disabled,
            Test::Checked => element.state.checked,
            Test::Root => position.parent.is_none(),
            Test::Empty => !position.has_children,
            &Test::Nth { step, offset, from_end, of_type } => {
                let places = if from_end { position.from_end } else { position.from_start };
                let distance = places[usize::from(of_type)] as i64 - i64::from(offset);
                match i64::from(step) {
                    0 => distance == 0,
                    step => distance % step == 0 && distance / step >= 0,
                }
            }
            &Test::Only { of_type } => {
                let among = usize::from(of_type);
                position.from_start[among] == 1 && position.from_end[among] == 1
            }
            Test::Is(list) | Test::Where(list) => self.any(list, index),
            Test::Not(list) => !self.any(list, index),
        }
    }
}

fn compare(value: &str, operator: char, wanted: &str) -> bool {
    match operator {
        '=' => value == wanted,
        '|' => {
            value.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        }
        _ if wanted.is_empty() => false,
        '~' => value.split_ascii_whitespace().any(|word| word == wanted),
        '^' => value.starts_with(wanted),
        '$' => value.ends_with(wanted),
        _ => value.contains(wanted),
    }
}
