//! Outputs. A display sees only pixels and input events.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod fbdev;
pub mod panel;
pub mod png;

mod feed;
mod options;
mod quantize;
mod retry;
mod rotation;

pub use feed::{ClientStatus, Feed, Hub};
pub use options::{OnExit, Options};
pub use quantize::{level, luma, quantize, rgb565};
pub use rotation::Rotation;
