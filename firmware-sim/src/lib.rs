//! Simulated devices, for trying ctxd without hardware.

pub mod client;
pub mod display;
pub mod line;
pub mod pty;
