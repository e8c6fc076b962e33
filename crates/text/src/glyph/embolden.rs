//! Imitates a bold face by moving every edge of an outline outwards.

use tiny_skia::PathSegment::{Close, CubicTo, LineTo, MoveTo, QuadTo};
use tiny_skia::{Path, PathBuilder, Point};

/// At a corner, a point moves at most this many times as far as its edges do.
const MAX_MITER: f32 = 3.0;

/// `outline`, with y up, with every stroke `width` thicker. It grows rightwards and upwards only,
/// so that it keeps its left bearing and its baseline.
pub fn embolden(outline: &Path, width: f32) -> Option<Path> {
    let contours = contours(outline);
    // TrueType's outer contours run clockwise, and CFF's the other way.
    let area: f32 = contours.iter().map(|points| twice_the_area(points)).sum();
    let outwards = (width / 2.0).copysign(area);
    let shift = Point::from_xy(width / 2.0, width / 2.0);
    let mut moved =
        contours.iter().flat_map(|points| widened(points, outwards)).map(|at| at + shift);
    let mut path = PathBuilder::new();
    for segment in outline.segments() {
        let mut next = || moved.next().map(|point| (point.x, point.y));
        match segment {
            MoveTo(_) => next().map(|(x, y)| path.move_to(x, y))?,
            LineTo(_) => next().map(|(x, y)| path.line_to(x, y))?,
            QuadTo(..) => {
                let [(x1, y1), (x, y)] = [next()?, next()?];
                path.quad_to(x1, y1, x, y);
            }
            CubicTo(..) => {
                let [(x1, y1), (x2, y2), (x, y)] = [next()?, next()?, next()?];
                path.cubic_to(x1, y1, x2, y2, x, y);
            }
            Close => path.close(),
        }
    }
    path.finish()
}

/// The points of each contour, control points too.
fn contours(outline: &Path) -> Vec<Vec<Point>> {
    let mut contours: Vec<Vec<Point>> = Vec::new();
    for segment in outline.segments() {
        match (segment, contours.last_mut()) {
            (MoveTo(start), _) => contours.push(vec![start]),
            (LineTo(end), Some(points)) => points.push(end),
            (QuadTo(control, end), Some(points)) => points.extend([control, end]),
            (CubicTo(first, second, end), Some(points)) => points.extend([first, second, end]),
            _ => {}
        }
    }
    contours
}

/// Positive if the polygon runs anticlockwise.
fn twice_the_area(points: &[Point]) -> f32 {
    points.iter().zip(points.iter().cycle().skip(1)).map(|(from, to)| from.cross(*to)).sum()
}

/// The corners of the polygon whose edges lie `distance` to the right of those of `points`.
fn widened(points: &[Point], distance: f32) -> Vec<Point> {
    let count = points.len();
    let normal = |from: usize| {
        let mut along = points[(from + 1) % count] - points[from];
        along.normalize().then(|| Point::from_xy(along.y, -along.x))
    };
    let normals: Vec<Option<Point>> = (0..count).map(normal).collect();
    // An edge of no length takes the direction of the nearest real one, behind it or ahead.
    let fill = |last: &mut Point, normal: &Option<Point>| {
        *last = normal.unwrap_or(*last);
        Some(*last)
    };
    let mut real = normals.iter().flatten().copied();
    let Some(first) = real.next() else { return points.to_vec() };
    let last = real.next_back().unwrap_or(first);
    let behind = [last].into_iter().chain(normals.iter().scan(last, fill));
    let ahead: Vec<Point> = normals.iter().rev().scan(first, fill).collect();
    let corner = |((&point, behind), &ahead): ((&Point, Point), &Point)| {
        let mut bisector = behind + ahead;
        bisector.scale(distance / (1.0 + behind.dot(ahead)).max(2.0 / (MAX_MITER * MAX_MITER)));
        point + bisector
    };
    points.iter().zip(behind).zip(ahead.iter().rev()).map(corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_grows_outwards_and_into_its_hole_whichever_way_it_runs() {
        for order in [[0, 1, 2, 3, 0], [0, 3, 2, 1, 0]] {
            let mut frame = PathBuilder::new();
            let outer = [(0.0, 0.0), (20.0, 0.0), (20.0, 20.0), (0.0, 20.0)];
            for corners in [outer, [(5.0, 5.0), (5.0, 15.0), (15.0, 15.0), (15.0, 5.0)]] {
                frame.move_to(corners[0].0, corners[0].1);
                order[1..].iter().for_each(|&at| frame.line_to(corners[at].0, corners[at].1));
                frame.close();
            }
            let bold = embolden(&frame.finish().unwrap(), 2.0).unwrap();
            let corners = [0, 2, 4, 5, 7].map(|at| (bold.points()[at].x, bold.points()[at].y));
            assert_eq!(corners, [(0.0, 0.0), (22.0, 22.0), (0.0, 0.0), (7.0, 7.0), (15.0, 15.0)]);
        }
    }
}
