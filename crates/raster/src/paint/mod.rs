//! Pixel operations on a band: shading, compositing and colour filters.

pub mod blend;
pub mod color_filter;
pub mod over;
pub mod ramp;
mod sampler;
pub mod shader;
