//! The limit on the work of one restyle.

use std::cell::RefCell;

use ctxd_lang::Diagnostic;
use ctxd_limits::StepCounter;

use super::document::Location;

/// A step is about one test of a selector. A few hundred elements take some ten thousand.
const MAX_STEPS: usize = 10_000_000;
/// The most memory that a step leaves in use, as a cached match or part of a style.
const BYTES_PER_STEP: usize = 12;

/// A step counter that the matcher and the variable scopes share by reference.
pub struct StyleBudget(RefCell<StepCounter>);

impl Default for StyleBudget {
    fn default() -> Self {
        Self(StepCounter::new(MAX_STEPS, BYTES_PER_STEP).into())
    }
}

impl StyleBudget {
    /// Counts `steps`. Returns false once the limit has been passed.
    pub fn spend(&self, steps: usize) -> bool {
        self.0.borrow_mut().spend(steps).is_ok()
    }

    pub fn is_exceeded(&self) -> bool {
        self.0.borrow().check().is_err()
    }

    pub fn error(&self) -> Option<Diagnostic> {
        let too_many = || format!("styling these elements takes more than {MAX_STEPS} steps");
        let error = self.0.borrow().check().err()?;
        Some(Location::START.error(error.message(too_many)))
    }
}
