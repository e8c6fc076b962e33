//! The trigonometry of an arc, which does not depend on its place or size.

use std::f32::consts::FRAC_PI_2;

/// A quarter of a large arc is this many curves.
const CURVES_PER_LARGE_QUARTER: usize = 3;

/// An angle cut into equal steps, one for each curve.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    made_from: Option<(u32, u32, bool)>,
    curves: usize,
    /// How far a control point lies from its end of a curve, in radii.
    pub handle: f32,
    directions: [(f32, f32); 4 * CURVES_PER_LARGE_QUARTER + 1],
}

impl Turn {
    pub fn new(start: f32, sweep: f32, is_large: bool) -> Self {
        let quarters = ((sweep.abs() / FRAC_PI_2 + 0.999) as usize).clamp(1, 4);
        let curves = if is_large { CURVES_PER_LARGE_QUARTER * quarters } else { quarters };
        let step = sweep / curves as f32;
        let mut turn = Self {
            made_from: Some((start.to_bits(), sweep.to_bits(), is_large)),
            curves,
            handle: (step / 4.0).tan() * 4.0 / 3.0,
            ..Self::default()
        };
        turn.directions[0] = start.sin_cos();
        for index in 1..=curves {
            turn.directions[index] = (start + step * index as f32).sin_cos();
        }
        turn
    }

    /// Whether [`Self::new`] would make this again.
    pub fn is(&self, start: f32, sweep: f32, is_large: bool) -> bool {
        self.made_from == Some((start.to_bits(), sweep.to_bits(), is_large))
    }

    /// The sine and cosine at its start, and at the end of each curve.
    pub fn directions(&self) -> &[(f32, f32)] {
        &self.directions[..=self.curves]
    }
}
