//! The limit on the work of one restyle.

use std::cell::{Cell, RefCell};

use ctxd_limits::memory::{Claim, OutOfMemory};

/// A step is about one test of a selector. A few hundred themed elements take some ten thousand.
const MAX_STEPS: usize = 10_000_000;
/// The most memory that a step leaves in use, as a remembered answer or part of a style.
const BYTES_PER_STEP: usize = 12;

#[derive(Default)]
pub struct Budget {
    spent: Cell<usize>,
    room: RefCell<Claim>,
    is_short: Cell<bool>,
}

impl Budget {
    /// Counts `steps`, and says whether they could be afforded.
    pub fn spend(&self, steps: usize) -> bool {
        self.spent.set(self.spent.get().saturating_add(steps));
        if !self.is_spent() {
            self.is_short.set(self.room.borrow_mut().add(steps * BYTES_PER_STEP).is_err());
        }
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > MAX_STEPS || self.is_short.get()
    }

    /// Why it is spent, if it is.
    pub fn refusal(&self) -> Option<String> {
        self.is_spent().then(|| match self.is_short.get() {
            true => OutOfMemory.to_string(),
            false => format!("styling these elements takes more than {MAX_STEPS} steps"),
        })
    }
}
