//! The rasterizer: it draws a scene into a bitmap, and knows no language.
//!
//! [`Renderer::draw`] works in three steps:
//!
//! 1. `display_list` flattens the scene into a list of items in device space.
//! 2. `prepare` computes each item's coverage and paint for the whole picture, whichever part of it
//!    is being repainted.
//! 3. `painter` paints the items into the damaged part of each band, a fixed row of grid cells.
//!
//! So a pixel's value depends neither on the damage nor on the number of threads, and an updated
//! picture equals a fresh one bit for bit.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

// A module imports only from the groups above its own, and from its own without a cycle.
mod band;
mod budget;
mod cache;
mod queue;
mod rasterizer;
mod rounding;
mod timings;
mod workers;

mod coverage;
mod geometry;
mod glyph_mask;
mod paint;
mod scan;

mod item;
mod resources;

mod cost;
mod display_list;
mod effect;
mod glyphs;

mod forecast;
mod painter;
mod prepare;

mod pass;
mod renderer;

#[cfg(test)]
mod tests;

pub use budget::Refusal;
pub use pass::LoadOp;
pub use rasterizer::{ParseRasterizerError, Rasterizer};
pub use renderer::{RenderOptions, Renderer, render, render_with};
pub use timings::Timings;
pub use workers::{STACK_BYTES, Workers};
