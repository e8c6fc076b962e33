//! Turns paths and strokes into polygons that are clipped to the picture.

mod curve;
mod dash;
mod polygon;
mod spacing;
mod stroke;

pub use polygon::{Extent, Polygon};
pub use stroke::Stroker;
