//! Rectangles, circles and rounded rectangles as contours, and the path data that GTK stores as one.

use super::scanner::Scanner;
use super::{Contour, ContourKind, Point, Segment};
use crate::value::rect::RoundedRect;

/// The weight that makes a conic a quarter of an ellipse.
pub const QUARTER_WEIGHT: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// Each quarter's control point and end, relative to its start, clockwise from the rightmost point.
pub fn circle_quarters(radius: f32) -> [[Point; 2]; 4] {
    let (plus, minus) = (radius, 0.0 - radius);
    [
        [[0.0, plus], [minus, plus]],
        [[minus, 0.0], [minus, minus]],
        [[0.0, minus], [plus, minus]],
        [[plus, 0.0], [plus, plus]],
    ]
}

/// A contour that is written by its measures.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Box(RoundedRect),
    Circle { center: Point, radius: f32 },
}

impl Shape {
    /// Clockwise, from a box's top left or a circle's right. `None` if a coordinate overflows.
    pub fn into_contour(self) -> Option<Contour> {
        let quarter = |corner: Point, end: Point| Segment::Conic(corner, end, QUARTER_WEIGHT);
        let (kind, start, segments): (_, _, Vec<Segment>) = match self {
            Self::Circle { center: [x, y], radius } => {
                let at = |dx: f32, dy: f32| [x + dx * radius, y + dy * radius];
                let turns = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
                let quarters = turns.map(|(dx, dy)| quarter(at(dx - dy, dy + dx), at(-dy, dx)));
                (ContourKind::Circle { radius }, at(1.0, 0.0), quarters.into())
            }
            Self::Box(outline @ RoundedRect { rect, .. }) if !outline.is_rounded() => {
                let [start, others @ ..] = rect.corners();
                let kind = ContourKind::Rectangle { width: rect.width, height: rect.height };
                (kind, start, others.map(Segment::Line).into())
            }
            Self::Box(RoundedRect { rect, radii }) => {
                let corners = rect.corners();
                // Where each corner's arc meets its horizontal side, and its vertical one.
                let ends = |index: usize| {
                    let ([x, y], [rx, ry]) = (corners[index], radii[index]);
                    let [dx, dy] = [[rx, ry], [-rx, ry], [-rx, -ry], [rx, -ry]][index];
                    [[x + dx, y], [x, y + dy]]
                };
                let sides = [1, 2, 3, 0].into_iter().flat_map(|index| {
                    let ends = ends(index);
                    [Segment::Line(ends[1 - index % 2]), quarter(corners[index], ends[index % 2])]
                });
                (ContourKind::RoundedRectangle, ends(0)[0], sides.collect())
            }
        };
        let is_finite = segments.iter().flat_map(Segment::points).flatten().all(f32::is_finite);
        is_finite.then(|| Contour {
            start,
            segments,
            is_closed: true,
            is_implied: false,
            kind,
            shape: Some(self.into()),
        })
    }
}

/// The shape that follows an `M` to `start`, if one does. Only then does the scanner move.
pub fn recognise(scanner: &mut Scanner, start: Point) -> Option<Contour> {
    [rectangle, circle, rounded_rectangle].iter().find_map(|shape| {
        let mut ahead = scanner.clone();
        let (kind, segments) = shape(&mut ahead, start)?;
        *scanner = ahead;
        Some(Contour { start, segments, is_closed: true, is_implied: false, kind, shape: None })
    })
}

fn is_near(a: f32, b: f32) -> bool {
    (a - b).abs() < 0.001
}

fn rectangle(scanner: &mut Scanner, [x, y]: Point) -> Option<(ContourKind, Vec<Segment>)> {
    let [width] = scanner.command(b'h')?;
    let [height] = scanner.command(b'v')?;
    let [back] = scanner.command(b'h')?;
    let [] = scanner.command(b'z')?;
    let corners = [[x + width, y], [x + width, y + height], [x, y + height]];
    (back == -width)
        .then(|| (ContourKind::Rectangle { width, height }, corners.map(Segment::Line).to_vec()))
}

fn circle(scanner: &mut Scanner, start: Point) -> Option<(ContourKind, Vec<Segment>)> {
    let mut quarter = || scanner.command::<5>(b'o');
    let written = [quarter()?, quarter()?, quarter()?, quarter()?];
    let [] = scanner.command(b'z')?;
    let radius = written[0][1];
    let mut current = start;
    let mut segments = Vec::new();
    for (numbers, [control, end]) in written.iter().zip(circle_quarters(radius)) {
        let expected = [control[0], control[1], end[0], end[1], QUARTER_WEIGHT];
        if radius < 0.0 || !numbers.iter().zip(expected).all(|(&a, b)| is_near(a, b)) {
            return None;
        }
        let [control, end] = [control, end].map(|[dx, dy]| [current[0] + dx, current[1] + dy]);
        segments.push(Segment::Conic(control, end, QUARTER_WEIGHT));
        current = end;
    }
    Some((ContourKind::Circle { radius }, segments))
}

fn rounded_rectangle(scanner: &mut Scanner, start: Point) -> Option<(ContourKind, Vec<Segment>)> {
    let mut current = start;
    let mut segments = Vec::new();
    // Each side runs along one axis, in one direction: right, down, left, up.
    for (along, direction) in [(0, 1.0), (1, 1.0), (0, -1.0), (1, -1.0)] {
        let across = 1 - along;
        let side_end: Point = scanner.command(b'L')?;
        let [corner_x, corner_y, x, y, weight] = scanner.command(b'O')?;
        let (corner, end) = ([corner_x, corner_y], [x, y]);
        let fits = is_near(side_end[across], current[across])
            && is_near(corner[across], current[across])
            && is_near(end[along], corner[along])
            && (corner[along] - current[along]) * direction >= 0.0
            && is_near(weight, QUARTER_WEIGHT);
        if !fits {
            return None;
        }
        segments.extend([Segment::Line(side_end), Segment::Conic(corner, end, QUARTER_WEIGHT)]);
        current = end;
    }
    let [] = scanner.command(b'Z')?;
    (is_near(current[0], start[0]) && is_near(current[1], start[1]))
        .then_some((ContourKind::RoundedRectangle, segments))
}
