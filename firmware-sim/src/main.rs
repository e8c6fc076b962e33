//! Simulated devices.

fn main() {}
