//! ctxd, a remote rendering daemon.
//!
//! The product is the `ctxd` command. As a library it offers [`Canvas`], which draws the same
//! streams into memory.

#![cfg_attr(feature = "internals", allow(missing_docs))]
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod access;
mod canvas;
mod cli;
mod daemon;
mod spec;
mod transport;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use canvas::{Canvas, SizeError};
#[doc(hidden)]
pub use cli::main;
