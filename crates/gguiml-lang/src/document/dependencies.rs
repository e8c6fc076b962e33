//! Which arguments read which, so that a change resolves only what follows from it.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::{Document, ElementId};
use crate::schema::Arg;

/// One argument of one element.
pub type Slot = (ElementId, Arg);

/// A reference in `reader` looked at `source`, or began a search of the ancestors there.
#[derive(Clone, Copy)]
pub struct Read {
    pub reader: Slot,
    pub source: Slot,
}

#[derive(Default)]
pub struct Dependencies {
    /// A source's argument and element, then its reader. The order keeps a subtree's together.
    readers: BTreeSet<(Arg, ElementId, Slot)>,
    sources: HashMap<Slot, Vec<Slot>>,
}

impl Dependencies {
    /// About the memory that one read takes.
    pub const BYTES_PER_READ: usize = 100;

    pub fn add(&mut self, reads: Vec<Read>) {
        for Read { reader, source: (id, arg) } in reads {
            if self.readers.insert((arg, id, reader)) {
                self.sources.entry(reader).or_default().push((id, arg));
            }
        }
    }

    pub fn forget(&mut self, reader: Slot) {
        for (id, arg) in self.sources.remove(&reader).unwrap_or_default() {
            self.readers.remove(&(arg, id, reader));
        }
    }

    /// `changed` and all that read it, directly or not. `is_new` says that it was not written before.
    pub fn affected(&self, document: &Document, changed: Slot, is_new: bool) -> BTreeSet<Slot> {
        let mut affected = BTreeSet::from([changed]);
        let mut unvisited = vec![changed];
        while let Some(slot @ (id, arg)) = unvisited.pop() {
            // A search from below stops at an argument that is written, and a style is inherited.
            let reaches_down = arg == Arg::Style || is_new && slot == changed;
            let elements = if reaches_down { document.subtree(id) } else { id..id + 1 };
            unvisited.extend(self.readers_of(arg, elements).filter(|slot| affected.insert(*slot)));
        }
        affected
    }

    fn readers_of(&self, arg: Arg, elements: Range<ElementId>) -> impl Iterator<Item = Slot> {
        let first_of = |id| (arg, id, (0, Arg::ALL[0]));
        let edges = self.readers.range(first_of(elements.start)..first_of(elements.end));
        edges.map(|(.., reader)| *reader)
    }
}
