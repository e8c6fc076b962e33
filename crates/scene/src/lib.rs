//! The picture as an immutable tree, which every language lowers to.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod color;
mod color_filter;
mod diff;
mod effect;
mod geometry;
mod hash;
mod image;
mod mix;
mod node;
mod paint;
mod projection;
mod shape;
mod text;

pub use color::Color;
pub use color_filter::{ColorFilter, ColorOperation, TransferFunction};
pub use diff::add_difference;
pub use effect::{Displacement, Effect, Turbulence};
pub use geometry::{Rect, RoundedRect};
pub use hash::{ContentHash, Hasher};
pub use image::Image;
pub use mix::{Blend, Composite, Mix};
pub use node::{MaskMode, Node, NodeKind};
pub use paint::{Filter, Gradient, GradientKind, Paint, Pattern, PerspectivePattern, Spread, Stop};
pub use projection::{ConvexPolygon, Linear, Projection};
pub use shape::{Dash, Shape, Stroke};
pub use text::ColorGlyphs;
pub use tiny_skia::{FillRule, LineCap, LineJoin, Path, PathBuilder, Point, Transform};

/// A change to a client's picture.
#[derive(Clone, Debug)]
pub enum Update {
    /// A whole new picture, which hides what is beneath.
    Replace(Node),
    /// A whole new picture, which is opaque only if the last one was.
    ReplaceKeepingOpacity(Node),
    /// More drawing, on top of the picture.
    Over(Node),
    /// No picture.
    Hide,
}
