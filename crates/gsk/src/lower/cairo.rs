//! Cairo nodes: a script, its pixels, or both.

use std::rc::Rc;

use ctxd_scene::{Filter, Node, Transform};

use super::grid::Grid;
use super::{GskNode, draw_texture};
use crate::value::script::Script;
use crate::value::texture::Texture;

/// GTK writes both a script and pixels, relative to the corner of the bounds. A script alone is
/// written by hand, and is in the node's coordinates.
pub fn lower(source: &GskNode, Grid(to_device): Grid) -> Node {
    let script = source.find::<Box<Script>>("script");
    let Some(texture) = source.find::<Rc<Texture>>("pixels") else {
        return script.map_or_else(Node::empty, |script| script.drawing.clone());
    };
    let corner = Transform::from_translate(source.bounds.x, source.bounds.y);
    // GTK replays the script, but only at the origin does that give what the program showed.
    // Elsewhere the pixels are exactly that, as long as they need no resampling.
    let prefers_pixels = !corner.is_identity()
        && to_device
            .map(|to| to.pre_concat(corner))
            .is_some_and(|to| to == Transform::from_translate(to.tx.round(), to.ty.round()));
    let drawing = match script.filter(|script| script.stopped_at.is_none() && !prefers_pixels) {
        Some(script) => script.drawing.clone(),
        None => draw_texture(texture, texture.image.size().area().into(), Filter::Mipmapped),
    };
    drawing.transformed(corner)
}
