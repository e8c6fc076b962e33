//! Times that can be compared on a noisy machine.

use std::time::Instant;

pub const ROUNDS: usize = 15;

/// The median milliseconds of each contender's call. They take turns, so noise hits all alike;
/// within a turn each is called `calls` times after one more to warm it, with a rising number.
pub fn race(contenders: &mut [&mut dyn FnMut(usize)], calls: usize) -> Vec<f64> {
    let mut times = vec![Vec::new(); contenders.len()];
    for round in 0..ROUNDS {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            let first = round * (calls + 1);
            contender(first);
            times.push(
                milliseconds(|| (1..=calls).for_each(|call| contender(first + call))).0
                    / calls as f64,
            );
        }
    }
    times.iter_mut().map(|times| percentile(times, 50)).collect()
}

pub fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64() * 1000.0, result)
}

pub fn percentile(values: &mut [f64], percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) * percent / 100]
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
