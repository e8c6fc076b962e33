//! Nodes that compute their pixels: colour filters, blends, displacement and noise.

use ctxd_pixels::decode::Cicp;
use ctxd_scene::{ColorFilter, ColorOperation, Displacement, Effect, Mix, Node, Rect, Turbulence};

use super::grid::{Grid, is_snapped};
use super::{GskNode, GskTransform, Lowered};
use crate::limits::{LimitError, MAX_OCTAVES};
use crate::table::BLEND_MODES;
use crate::value::color::ColorState;
use crate::value::filter::{Channels, Pair, TransferFunction};

pub fn color_matrix(source: &GskNode, child: Node, grid: Grid) -> Node {
    let matrix = bytemuck::cast(source.get::<GskTransform>("matrix").matrix().0);
    let offset: [f32; 4] = *source.get("offset");
    let cuts = is_snapped(source) || !source.bounds.contains(source.child("child").bounds);
    let area = if offset[3] > 0.0 || cuts { grid.bounds(source) } else { around(child.bounds()) };
    filtered(source, child, ColorOperation::Matrix { matrix, offset }, area)
}

pub fn component_transfer(source: &GskNode, child: Node) -> Node {
    let functions = ["red", "green", "blue", "alpha"]
        .map(|channel| source.get::<TransferFunction>(channel).0.clone());
    let fills_gaps = functions[3].apply(0.0) > 0.0;
    let area = if fills_gaps { source.bounds.into() } else { around(child.bounds()) };
    filtered(source, child, ColorOperation::Transfer(functions), area)
}

pub fn blend(source: &GskNode, bottom: Node, top: Node) -> Node {
    let mode = source.choice("mode", BLEND_MODES);
    if space(source) == Cicp::SRGB {
        let top = top.layered(Mix { blend: mode, ..Mix::NORMAL });
        return Node::container(vec![bottom, top]).layered(Mix::NORMAL);
    }
    let area = around(bottom.bounds().union(top.bounds()));
    filtered(source, bottom, ColorOperation::Blend { mode, top }, area)
}

pub fn arithmetic(source: &GskNode, first: Node, second: Node, grid: Grid) -> Node {
    let operation = ColorOperation::Arithmetic { k: *source.get("k"), second };
    filtered(source, first, operation, grid.bounds(source))
}

pub fn displacement(source: &GskNode, child: Node, map: Node, grid: Grid) -> Node {
    let [max, scale, offset] = ["max", "scale", "offset"].map(|name| source.get::<Pair>(name).0);
    let channels = source.get::<Channels>("channels").0.map(|channel| channel as u8);
    let displacement = Displacement { map, channels, max, scale, offset };
    child.with_effect(Effect::Displace(displacement.into())).clipped(grid.bounds(source))
}

#[inline(never)]
pub fn turbulence(source: &GskNode, grid: Grid) -> Lowered {
    let octaves = source.get::<i32>("num-octaves").unsigned_abs();
    if octaves > MAX_OCTAVES {
        return Err(LimitError::Octaves);
    }
    let noise = Turbulence {
        frequency: source.get::<Pair>("base-frequency").0,
        octaves,
        seed: *source.get("seed"),
        is_fractal: source.keyword("noise-type") == "fractal-noise",
        stitch: source.get::<bool>("stitch-tiles").then(|| source.bounds.into()),
        space: space(source),
    };
    Ok(Node::empty().with_effect(Effect::Turbulence(noise.into())).clipped(grid.bounds(source)))
}

/// The area of a filter that keeps transparent pixels so. It is wide enough that its own edge does
/// not cut or fade that of the input.
fn around(input: Rect) -> Rect {
    input.outset(2.0, 2.0)
}

fn filtered(source: &GskNode, child: Node, operation: ColorOperation, area: Rect) -> Node {
    child.filtered(ColorFilter { operation, space: space(source), area })
}

fn space(source: &GskNode) -> Cicp {
    if let ColorState::Rgb(space) = source.get("color-state") { *space } else { Cicp::SRGB }
}
