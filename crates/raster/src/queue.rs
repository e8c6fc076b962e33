//! Hands out a picture's bands so that each thread paints neighbouring ones.
//!
//! Neighbours share shapes, whose coverage is then in that processor's cache.

use parking_lot::Mutex;

pub struct Queue<T>(Mutex<Vec<Option<T>>>);

impl<T> Queue<T> {
    pub fn new(jobs: impl Iterator<Item = T>) -> Self {
        Self(Mutex::new(jobs.map(Some).collect()))
    }

    /// One thread's share: it goes on from job to job, and when the next is gone, from the middle of the most that are left.
    pub fn share(&self) -> impl Iterator<Item = T> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let jobs = &mut *self.0.lock();
            if jobs.get(next).is_none_or(Option::is_none) {
                next = middle_of_longest_stretch(jobs);
            }
            next += 1;
            jobs.get_mut(next - 1)?.take()
        })
    }
}

fn middle_of_longest_stretch<T>(jobs: &[Option<T>]) -> usize {
    let (mut start, mut longest) = (0, 0..0);
    for stretch in jobs.split(Option::is_none) {
        if stretch.len() > longest.len() {
            longest = start..start + stretch.len();
        }
        start += stretch.len() + 1;
    }
    longest.start.midpoint(longest.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_start_apart_and_each_job_is_given_once() {
        let queue = Queue::new(0..9);
        let (mut first, mut second) = (queue.share(), queue.share());
        assert_eq!([first.next(), second.next(), first.next()], [Some(0), Some(5), Some(1)]);
        assert_eq!(second.collect::<Vec<_>>(), [6, 7, 8, 3, 4, 2]);
        assert_eq!(first.next(), None);
    }
}
