//! Converts a path to a scene path, which has no conics.

use ctxd_scene::PathBuilder;

use super::{Path, Point, Segment};

/// A conic is halved until its weight is this near to 1, and each piece then drawn as a cubic.
const WEIGHT_TOLERANCE: f32 = 0.1;
const MAX_HALVINGS: u8 = 4;

impl Path {
    /// `None` if there is nothing to draw. For a stroke, a contour of no length is kept for its caps.
    pub fn to_scene(&self, is_stroked: bool) -> Option<ctxd_scene::Path> {
        let mut path = PathBuilder::new();
        for contour in self.contours.iter().filter(|contour| !contour.is_bare_move()) {
            let mut current = contour.start;
            path.move_to(current[0], current[1]);
            if is_stroked && contour.segments.is_empty() {
                path.line_to(current[0], current[1]);
            }
            for segment in &contour.segments {
                match *segment {
                    Segment::Line([x, y]) => path.line_to(x, y),
                    Segment::Quad([x1, y1], [x, y]) => path.quad_to(x1, y1, x, y),
                    Segment::Cubic([x1, y1], [x2, y2], [x, y]) => {
                        path.cubic_to(x1, y1, x2, y2, x, y)
                    }
                    Segment::Conic(control, end, weight) => {
                        conic(&mut path, [current, control, end], weight, 0)
                    }
                }
                current = segment.end();
            }
            if contour.is_closed {
                path.close();
            }
        }
        path.finish()
    }
}

fn conic(path: &mut PathBuilder, [start, control, end]: [Point; 3], weight: f32, halvings: u8) {
    let mix =
        |a: Point, b: Point, share: f32| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share);
    let pulled =
        |share: f32| [start, end].map(|point| mix(point, control, share * weight / (1.0 + weight)));
    if (weight - 1.0).abs() < WEIGHT_TOLERANCE || halvings == MAX_HALVINGS {
        let [[x1, y1], [x2, y2]] = pulled(4.0 / 3.0);
        return path.cubic_to(x1, y1, x2, y2, end[0], end[1]);
    }
    let [first, second] = pulled(1.0);
    let weight = weight.midpoint(1.0).sqrt();
    let middle = mix(first, second, 0.5);
    conic(path, [start, first, middle], weight, halvings + 1);
    conic(path, [middle, second, end], weight, halvings + 1);
}
