//! The wire formats of ctxd, for firmware and hosts alike: no `std`, no allocation, no I/O.
#![no_std]

pub mod ctx;
pub mod escape;
pub mod event;
pub mod link;
