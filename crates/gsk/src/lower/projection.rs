//! Projects a 2D node under a 3D transform onto the screen's plane.

use ctxd_scene::{ConvexPolygon, Effect, Linear, Node, Point, Projection, Shape};

use crate::value::transform::Matrix;

/// GTK clips whatever lies further than this from the screen's plane.
const MAX_Z: f64 = 10_000.0;

/// X, Y, Z and W for a point of the plane z = 0.
fn columns(Matrix(rows): Matrix) -> [Linear; 4] {
    [0, 1, 2, 3].map(|column| [0, 1, 3].map(|row| f64::from(rows[row][column])))
}

/// Where `matrix` takes a node's plane on the screen's.
pub fn of_plane(matrix: Matrix) -> Projection {
    let [x, y, _, w] = columns(matrix);
    Projection([x, y, w])
}

#[inline(never)]
pub fn flatten(mut node: Node, matrix: Matrix) -> Node {
    let [_, _, z, w] = columns(matrix);
    if z != [0.0; 3] {
        let whole = ConvexPolygon::from(node.bounds());
        let within = |sign: f64| [0, 1, 2].map(|term| MAX_Z * w[term] - sign * z[term]);
        let kept = whole.cut(within(1.0)).cut(within(-1.0));
        if kept != whole {
            let corners = kept.0.iter().map(|&[x, y]| Point::from_xy(x as f32, y as f32));
            node = node.clipped(Shape::polygon(corners));
        }
    }
    let projection = of_plane(matrix);
    match projection.as_affine() {
        _ if projection.inverse().is_none() => Node::empty(),
        Some(transform) => node.transformed(transform),
        None => node.with_effect(Effect::Project(projection.into())),
    }
}
