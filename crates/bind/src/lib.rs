//! The client's side of a GGUIML interface whose elements are bound to named values.
//!
//! An element asks for values with `bind`, `bind-style` and `needs`. A [`Binder`] turns a client's
//! [`Values`] into the `set` envelopes that bring those elements up to date, without I/O. A
//! [`Presenter`] keeps the interface on a daemon: it connects again when the daemon has gone, and
//! sends the interface again when its files change. What a name or a format means is up to the client.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod binder;
mod document;
mod files;
mod link;
mod presenter;
mod template;

pub use binder::{Binder, MISSING, Use, Values};
pub use document::{Document, LoadError};
pub use files::Files;
pub use link::{Canvas, Connect, InterfaceEvent, LinkError, PRESS};
pub use presenter::{Load, Presenter};
pub use template::Placeholder;
