//! Fill and stroke nodes.

use ctxd_scene::{
    Dash, FillRule, LineCap, LineJoin, Mix, Node, NodeKind, Rect, RoundedRect, Shape, Stroke,
};
use tiny_skia::PathSegment::{CubicTo, QuadTo};

use super::{GskNode, Kind, dashes};
use crate::value::path::Path;

/// `child` where the node's path covers it. A child that `has_composite` must reach the background.
#[inline(never)]
pub fn lower(source: &GskNode, child: Node, has_composite: bool) -> Node {
    let Some(shape) = shape(source) else { return Node::empty() };
    match child.kind() {
        NodeKind::Draw { shape: Shape::Rect(frame), paint, .. } => {
            let is_inside = frame.contains(shape.bounds())
                || stroke_box(&shape).is_some_and(|ink| frame.contains(ink));
            let painted = Node::fill(shape, paint.clone());
            if is_inside { painted } else { painted.clipped(*frame) }
        }
        _ if has_composite => child.clipped(shape),
        _ => child.layered(Mix::NORMAL).clipped(shape),
    }
}

/// What the node's path covers. `None` if that is nothing.
fn shape(source: &GskNode) -> Option<Shape> {
    let path: &Path = source.get("path");
    if source.kind() == Kind::Fill {
        let is_winding = source.keyword("fill-rule") == "winding";
        return Some(Shape::Fill(
            path.to_scene(false)?,
            if is_winding { FillRule::Winding } else { FillRule::EvenOdd },
        ));
    }
    let stroke = stroke(source)?;
    let path = dashes::with_room_for_caps(path, &stroke).as_ref().unwrap_or(path).to_scene(true)?;
    let Rect { left, top, right, bottom } = path.bounds().into();
    // A lone dot is rounder, and quicker to draw, as a disc than as two caps.
    if (left, top) == (right, bottom) && stroke.cap == LineCap::Round {
        let radius = stroke.width / 2.0;
        return Some(
            RoundedRect::uniform(Rect::from(path.bounds()).outset(radius, radius), radius).into(),
        );
    }
    Some(Shape::Stroke(path, stroke))
}

/// The exact bounds of a stroke of straight lines. `Shape::bounds` assumes a miter at every point.
fn stroke_box(shape: &Shape) -> Option<Rect> {
    let Shape::Stroke(path, Stroke { width, cap, join, miter_limit, dash: None }) = shape else {
        return None;
    };
    let is_straight = path.segments().all(|segment| !matches!(segment, QuadTo(..) | CubicTo(..)));
    let pen = tiny_skia::Stroke {
        width: *width,
        line_cap: *cap,
        line_join: *join,
        miter_limit: *miter_limit,
        dash: None,
    };
    Some(is_straight.then(|| path.stroke(&pen, 1.0))??.bounds().into())
}

/// `None` for a width of 0, which in a scene would be a hairline.
fn stroke(source: &GskNode) -> Option<Stroke> {
    let lengths: &Vec<f32> = source.get("dash");
    Some(Stroke {
        width: Some(source.number("line-width")).filter(|&width| width > 0.0)?,
        cap: match source.keyword("line-cap") {
            "round" => LineCap::Round,
            "square" => LineCap::Square,
            _ => LineCap::Butt,
        },
        join: match source.keyword("line-join") {
            "round" => LineJoin::Round,
            "bevel" => LineJoin::Bevel,
            _ => LineJoin::Miter,
        },
        miter_limit: source.number("miter-limit"),
        dash: (!lengths.is_empty()).then(|| {
            Box::new(Dash { lengths: lengths.clone(), offset: source.number("dash-offset") })
        }),
    })
}
