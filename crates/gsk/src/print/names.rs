//! Names for what a document uses more than once.

use std::rc::Rc;

use foldhash::HashMap;

/// Numbers the nodes, textures or paths that are used more than once, so that they print only once.
pub struct Names<T: ?Sized> {
    visits: HashMap<*const T, u8>,
    numbers: HashMap<*const T, usize>,
}

pub enum Naming {
    Nameless,
    First(usize),
    Again(usize),
}

impl<T: ?Sized> Default for Names<T> {
    fn default() -> Self {
        Self { visits: HashMap::default(), numbers: HashMap::default() }
    }
}

impl<T: ?Sized> Names<T> {
    /// Counts a visit, and returns how many there have been.
    pub fn visit(&mut self, item: &Rc<T>) -> u8 {
        let visits = self.visits.entry(Rc::as_ptr(item)).or_default();
        *visits = visits.saturating_add(1);
        *visits
    }

    pub fn name(&mut self, item: &Rc<T>) -> Naming {
        let key = Rc::as_ptr(item);
        let next = self.numbers.len() + 1;
        if self.visits.get(&key).is_none_or(|&visits| visits < 2) {
            return Naming::Nameless;
        }
        match *self.numbers.entry(key).or_insert(next) {
            number if number == next => Naming::First(number),
            number => Naming::Again(number),
        }
    }
}
