//! `firmware-sim client`: a microcontroller that draws a dashboard over its UART.
//!
//! `firmware`, `state`, `dashboard` and `layout` use neither `std` nor an allocator, and are meant to be
//! read as an example.

mod board;
mod dashboard;
mod firmware;
mod layout;
mod sensors;
mod state;

pub use board::{Args, run, run_until};
