//! A made-up greenhouse for the sensors to measure.

use super::state::Reading;

pub struct Greenhouse {
    random: fastrand::Rng,
    phase: f32,
    /// From 0 to 1: how far the fan has cooled and dried the air.
    aired: f32,
}

impl Greenhouse {
    pub fn new(seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), phase: 0.0, aired: 0.0 }
    }

    pub fn sample(&mut self, fan_is_on: bool) -> Reading {
        self.phase = (self.phase + 0.01) % std::f32::consts::TAU;
        self.aired += (f32::from(fan_is_on) - self.aired) * 0.08;
        let mut wave = |speed: f32| (self.phase * speed).sin() + (self.random.f32() - 0.5) * 0.15;
        [
            29.0 + 3.0 * wave(9.0) + wave(31.0) - 9.0 * self.aired,
            64.0 + 9.0 * wave(7.0) + 3.0 * wave(23.0) - 25.0 * self.aired,
            880.0 + 130.0 * wave(12.0) + 60.0 * wave(29.0) - 250.0 * self.aired,
        ]
    }
}
