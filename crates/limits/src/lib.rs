//! Limits on memory, processor time, rates and steps of work, so that no client can exhaust the daemon.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod deadline;
pub mod memory;
pub mod rate;

mod steps;

pub use steps::{StepCounter, StepError};
