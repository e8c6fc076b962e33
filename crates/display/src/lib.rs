//! Displays: serial panels and PNG files.
//!
//! The screen gives each [`Composition`] to a [`Hub`]. Each display follows it through a [`Feed`] of its own, at its own
//! pace, and sends touches and keys back the same way. A display knows nothing of scenes or clients'
//! languages.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod panel;
pub mod png;

mod composition;
mod feed;
mod hub;
mod idle;
mod options;
mod quantize;
mod retry;
mod rotation;

pub use composition::{Composition, Plane};
pub use feed::Feed;
pub use hub::{ClientStatus, Hub};
pub use options::{OnExit, Options};
use quantize::{luma, rgb565};
pub use quantize::{percent_to_byte, quantize};
pub use retry::Retry;
pub use rotation::Rotation;

/// The span for everything that the display of this name logs. It is on at every log level.
pub fn log_span(name: &str) -> tracing::Span {
    tracing::error_span!("display", name = %name)
}
