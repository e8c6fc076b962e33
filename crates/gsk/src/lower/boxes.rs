//! The borders and shadows of rounded boxes.

use ctxd_scene::{Color, Composite, Effect, Mix, Node, Point, Rect, RoundedRect, Shape, Transform};

use super::grid::Grid;
use super::{GskColor, GskNode, color_of};
use crate::value::rect::Widths;

pub fn border(source: &GskNode, grid: Grid) -> Node {
    let outer = grid.rounded_rect(source, "outline");
    let Widths(widths) = source.get("widths");
    let widths = snapped_widths(source, &outer, widths.map(|width| width.max(0.0)), grid);
    let colors = source.get::<Box<[GskColor; 4]>>("colors").map(Color::from);
    let inner = outer.inset(widths);
    let sides: Vec<usize> = (0..4).filter(|&side| widths[side] > 0.0).collect();
    let Some(&first) = sides.first() else { return Node::empty() };
    if sides.iter().all(|&side| colors[side] == colors[first]) {
        return Node::fill(Shape::ring(&outer, &inner), colors[first]);
    }

    // The sides are added together, so that their partial coverage at a join leaves no seam.
    let added = Mix { composite: Composite::Plus, ..Mix::NORMAL };
    let joins = [0, 1, 2, 3].map(|corner| join(&outer, &inner, widths, corner));
    let Rect { left, top, right, bottom } = inner.rect;
    let middle = Point::from_xy(left.midpoint(right), top.midpoint(bottom));
    let parts = sides.iter().map(|&side| {
        let ([a, b], [d, c]) = (joins[side], joins[(side + 1) % 4]);
        let wedge = Shape::polygon([a, b, middle, c, d]);
        Node::draw(Shape::ring(&outer, &inner), colors[side], added).clipped(wedge)
    });
    Node::container(parts.collect()).layered(Mix::NORMAL)
}

/// The widths that put the border's hole where `border-snap` asks.
fn snapped_widths(source: &GskNode, outer: &RoundedRect, widths: [f32; 4], grid: Grid) -> [f32; 4] {
    let hole = outer.inset(widths).rect;
    let snapped = grid.snap(hole, *source.get("border-snap"));
    let Rect { left, top, right, bottom } = outer.rect;
    match snapped {
        _ if snapped == hole || hole.is_empty() => widths,
        // A hole of less than a pixel can close.
        _ if snapped.is_empty() => {
            let [across, down] = [hole.width() / 2.0, hole.height() / 2.0];
            [widths[0] + down, widths[1] + across, widths[2] + down, widths[3] + across]
        }
        _ => {
            [snapped.top - top, right - snapped.right, bottom - snapped.bottom, snapped.left - left]
                .map(|width| width.max(0.0))
        }
    }
}

/// The line where two sides meet, from outside the border to inside its hole.
fn join(
    outer: &RoundedRect,
    inner: &RoundedRect,
    [top, right, bottom, left]: [f32; 4],
    corner: usize,
) -> [Point; 2] {
    let [dx, dy] = [[left, top], [-right, top], [-right, -bottom], [left, -bottom]][corner];
    let start = outer.rect.corners()[corner];
    let [rx, ry] = inner.radii[corner];
    let along = |steps: f32| Point::from_xy(start.x + dx * steps, start.y + dy * steps);
    if dx == 0.0 && dy == 0.0 {
        return [start; 2];
    }
    // The line continues past the inner rectangle's corner, to the chord of the rounded corner.
    let further = if rx > 0.0 { 1.0 / (dx.abs() / rx + dy.abs() / ry) } else { 0.0 };
    [along(-4.0), along(1.0 + further)]
}

pub fn outset_shadow(source: &GskNode, grid: Grid) -> Node {
    let outline = grid.rounded_rect(source, "outline");
    let spread = outline.inset([-source.number("spread"); 4]);
    let shadow = shadow_of(source, spread.into());
    let around = shadow.bounds().union(outline.rect).outset(2.0, 2.0);
    shadow.clipped(Shape::ring(&RoundedRect::uniform(around, 0.0), &outline))
}

pub fn inset_shadow(source: &GskNode, grid: Grid) -> Node {
    let outline = grid.rounded_rect(source, "outline");
    let hole = outline.inset([source.number("spread"); 4]);
    let margin = 2.0 * source.number("blur") + 2.0;
    let before_offset = outline.rect.translate(-source.number("dx"), -source.number("dy"));
    let around = RoundedRect::uniform(before_offset.union(hole.rect).outset(margin, margin), 0.0);
    shadow_of(source, Shape::ring(&around, &hole)).clipped(outline)
}

/// `shape` with the colour, blur and offset of a shadow node.
fn shadow_of(source: &GskNode, shape: Shape) -> Node {
    let color = color_of(source);
    let sigma = source.number("blur") / 2.0;
    let shadow = match sigma > 0.0 {
        true => Node::fill(shape, Color::WHITE).with_effect(Effect::Shadow { sigma, color }),
        false => Node::fill(shape, color),
    };
    shadow.transformed(Transform::from_translate(source.number("dx"), source.number("dy")))
}
