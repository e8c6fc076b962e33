//! Rounding floats with no cast and no call, which are both slow.

/// Adding this rounds a smaller float to an integer, which is then in the low bits of the sum.
pub const ROUND: f32 = 12_582_912.0;
