//! Counts the work that a document causes, and claims the memory that the work leaves in use.

use crate::memory::{Claim, OutOfMemory};

/// Why a [`StepCounter`] stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepError {
    /// The work passed the limit. The caller words the message, since it knows what a step is.
    TooManySteps,
    /// The process has no room for the work's memory.
    OutOfMemory(OutOfMemory),
}

impl StepError {
    /// The message for the user: that of `too_many_steps`, or the one for a lack of memory.
    pub fn message(self, too_many_steps: impl FnOnce() -> String) -> String {
        match self {
            Self::TooManySteps => too_many_steps(),
            Self::OutOfMemory(error) => error.to_string(),
        }
    }
}

/// Limits a piece of work by counting its steps, so that the result does not depend on the host's speed.
///
/// The first error is final: every later call returns it. So a caller may check once, at the end.
#[derive(Debug)]
pub struct StepCounter {
    limit: usize,
    bytes_per_step: usize,
    steps: usize,
    claim: Claim,
    error: Option<StepError>,
}

impl StepCounter {
    /// Allows `limit` steps, each of which may leave `bytes_per_step` of memory in use.
    pub fn new(limit: usize, bytes_per_step: usize) -> Self {
        Self { limit, bytes_per_step, steps: 0, claim: Claim::default(), error: None }
    }

    /// Counts `steps`, and claims their memory.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), StepError> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.limit {
            self.error.get_or_insert(StepError::TooManySteps);
        }
        self.claim(steps.saturating_mul(self.bytes_per_step))
    }

    /// Claims memory that is not in proportion to the steps.
    #[inline]
    pub fn claim(&mut self, bytes: usize) -> Result<(), StepError> {
        if self.error.is_none() {
            self.error = self.claim.add(bytes).err().map(StepError::OutOfMemory);
        }
        self.check()
    }

    /// Returns the error that stopped the work, if any.
    #[inline]
    pub fn check(&self) -> Result<(), StepError> {
        self.error.map_or(Ok(()), Err)
    }

    /// The steps counted so far.
    pub fn steps(&self) -> usize {
        self.steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_itself_is_allowed_and_an_error_is_final() {
        let mut counter = StepCounter::new(10, 8);
        assert_eq!([counter.spend(4), counter.spend(6), counter.check()], [Ok(()); 3]);
        let after = [counter.spend(1), counter.spend(0), counter.claim(0), counter.check()];
        assert_eq!(after, [Err(StepError::TooManySteps); 4]);
        assert_eq!(counter.spend(usize::MAX), Err(StepError::TooManySteps));
    }
}
