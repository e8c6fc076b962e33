//! The wire formats of ctxd, for firmware and hosts alike: no `std`, no allocation, no I/O.
#![no_std]
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod ctx;
pub mod escape;
pub mod event;
pub mod link;
