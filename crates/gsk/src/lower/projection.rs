//! Projects a 2D node under a 3D transform onto the screen's plane.

use ctxd_scene::{ConvexPolygon, Effect, Node, Point, Projection, Shape};

use crate::value::transform::Matrix;

/// GTK clips whatever lies further than this from the screen's plane.
const MAX_Z: f64 = 10_000.0;

pub fn flatten(mut node: Node, Matrix(rows): Matrix) -> Node {
    let [x, y, z, w] = [0, 1, 2, 3].map(|column| [0, 1, 3].map(|row| f64::from(rows[row][column])));
    if z != [0.0; 3] {
        let whole = ConvexPolygon::from(node.bounds());
        let within = |sign: f64| [0, 1, 2].map(|term| MAX_Z * w[term] - sign * z[term]);
        let kept = whole.cut(within(1.0)).cut(within(-1.0));
        if kept != whole {
            let corners = kept.0.iter().map(|&[x, y]| Point::from_xy(x as f32, y as f32));
            node = node.clipped(Shape::polygon(corners));
        }
    }
    let projection = Projection([x, y, w]);
    match projection.as_affine() {
        _ if projection.inverse().is_none() => Node::empty(),
        Some(transform) => node.transformed(transform),
        None => node.with_effect(Effect::Project(projection.into())),
    }
}
