//! The recent values of one reading, for a graph or a mean.

use std::collections::VecDeque;

/// The points of every graph.
pub const POINTS: usize = 60;
/// A full graph moves left by this many points at once. Moving it changes most of its pixels, which
/// a serial screen could not afford for every point.
const JUMP: usize = 6;

/// Each point is the mean of a fixed number of updates, and shows once it is complete.
pub struct History {
    updates_per_point: u64,
    points: VecDeque<Option<f64>>,
    /// The updates that have gone into the next point, and the count and sum of those with a value.
    updates: u64,
    count: u32,
    sum: f64,
}

impl History {
    pub fn new(updates_per_point: u64) -> Self {
        let updates_per_point = updates_per_point.max(1);
        Self { updates_per_point, points: VecDeque::new(), updates: 0, count: 0, sum: 0.0 }
    }

    /// Adds the value of one update, after a gap for any that were `missed`.
    pub fn push(&mut self, value: Option<f64>, missed: u64) {
        self.advance(missed);
        if let Some(value) = value {
            self.count += 1;
            self.sum += value;
        }
        self.advance(1);
    }

    /// Oldest first, and then a gap for each point that there is still room for.
    pub fn points(&self) -> impl Iterator<Item = Option<f64>> {
        self.points.iter().copied().chain(std::iter::repeat(None)).take(POINTS)
    }

    /// The newest complete point.
    pub fn latest(&self) -> Option<f64> {
        *self.points.back()?
    }

    fn advance(&mut self, updates: u64) {
        self.updates = self.updates.saturating_add(updates);
        for _ in 0..(self.updates / self.updates_per_point).min(POINTS as u64 + 1) {
            if self.points.len() == POINTS {
                self.points.drain(..JUMP);
            }
            self.points.push_back((self.count > 0).then(|| self.sum / f64::from(self.count)));
            self.count = 0;
            self.sum = 0.0;
        }
        self.updates %= self.updates_per_point;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_a_mean_and_what_is_missing_is_a_gap() {
        let mut history = History::new(2);
        for value in [Some(1.0), Some(3.0), None, None, Some(5.0), None, Some(7.0)] {
            history.push(value, 0);
        }
        assert_eq!(history.latest(), Some(5.0));
        history.push(Some(9.0), 4);
        let expected = [Some(2.0), None, Some(5.0), Some(7.0), None, Some(9.0), None];
        assert_eq!(history.points().take(7).collect::<Vec<_>>(), expected);
        history.push(None, u64::MAX);
        assert!(history.points().all(|point| point.is_none()));
    }

    #[test]
    fn a_full_graph_moves_in_jumps() {
        let mut history = History::new(1);
        let oldest_after = |number| {
            history.push(Some(f64::from(number)), 0);
            assert_eq!(history.points().count(), POINTS);
            history.points().next().unwrap().unwrap()
        };
        let oldest: Vec<_> = (0..67).map(oldest_after).collect();
        assert_eq!(oldest[59..], [0.0, 6.0, 6.0, 6.0, 6.0, 6.0, 6.0, 12.0]);
    }
}
