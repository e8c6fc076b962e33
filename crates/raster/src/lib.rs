//! Scene to pixels. Knows no language.
//!
//! A scene becomes a list of items in device space ([`list`]). Each item's coverage is worked out
//! for the whole picture ([`prepare`]), whatever part is being repainted, and is then painted band
//! by band on a fixed grid ([`painter`]). So a pixel's value depends neither on the damage nor on the
//! number of threads, and an updated picture equals a fresh one bit for bit.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod alter;
mod band;
mod blend;
mod budget;
mod cache;
mod coverage;
mod curve;
mod dash;
mod effect;
mod forecast;
mod glyphs;
mod list;
mod over;
mod painter;
mod pass;
mod polygon;
mod prepare;
mod ramp;
mod scan;
mod shader;
mod stroke;
mod work;
mod workers;

#[cfg(test)]
mod tests;

use budget::Budget;
pub use budget::Refusal;
use cache::Caches;
use ctxd_pixels::{Bitmap, CELL, Damage, Size};
use ctxd_scene::{Node, Transform};
use pass::Pass;
pub use workers::{STACK_BYTES, Workers};

/// What the damaged part of a picture starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Transparent,
    /// The pixels that are there.
    Existing,
}

/// Draws one client's scenes, and remembers what was costly from frame to frame.
pub struct Renderer {
    workers: Workers,
    caches: Caches,
}

impl Renderer {
    pub fn new(workers: Workers) -> Self {
        Self { workers, caches: Caches::default() }
    }

    /// A transparent picture that [`Self::draw`] can use: `size`, grown to whole grid cells.
    pub fn canvas(size: Size) -> Bitmap {
        Bitmap::new(size.area().align_out(CELL).size())
    }

    /// Paints the damaged cells of `canvas`. After a refusal they hold nothing of use.
    pub fn draw(
        &mut self,
        scene: &Node,
        start: Start,
        damage: &Damage,
        canvas: &mut Bitmap,
    ) -> Result<(), Refusal> {
        let budget = Budget::new(canvas.size());
        let pass = Pass { workers: &self.workers, caches: &self.caches, budget: &budget, depth: 0 };
        pass.draw(scene, Transform::identity(), start, damage, canvas)
    }
}

/// A whole scene on a transparent picture.
pub fn render(scene: &Node, size: Size) -> Result<Bitmap, Refusal> {
    let mut canvas = Renderer::canvas(size);
    Renderer::new(Workers::new(1)).draw(
        scene,
        Start::Transparent,
        &Damage::all(size),
        &mut canvas,
    )?;
    Ok(canvas.crop(size.area()))
}
