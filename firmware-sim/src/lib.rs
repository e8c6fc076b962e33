//! Simulated devices, for trying ctxd without hardware.
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod client;
pub mod display;
pub mod line;
pub mod pty;

mod signals;
