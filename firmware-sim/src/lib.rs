//! Simulated devices, for trying ctxd without hardware.

pub mod display;
pub mod line;
pub mod pty;
