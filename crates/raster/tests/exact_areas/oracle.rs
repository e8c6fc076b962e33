//! The exact area that a figure covers in each pixel, computed slowly and plainly in f64. It shares
//! no code with the rasterizer. A stroke is the union of a rectangle for each segment, joins and caps.

use std::f64::consts::PI;

use ctxd_pixels::Size;
use ctxd_scene::{FillRule, LineCap, LineJoin, Stroke, Transform};
use kurbo::{Affine, Line, Point, Vec2};

use super::generate::Figure;

/// An arc is drawn with a corner at least this often, in radians.
const ARC_STEP: f64 = PI / 24.0;

/// Closed contours in device space.
pub struct Outline {
    pub edges: Vec<Line>,
    /// Those of the edges that stand for arcs.
    pub arcs: Vec<Line>,
    rule: FillRule,
    to_device: Affine,
}

impl Outline {
    pub fn new(figure: &Figure, Transform { sx, ky, kx, sy, tx, ty }: Transform) -> Self {
        let to_device = Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
        let mut outline =
            Self { edges: Vec::new(), arcs: Vec::new(), rule: FillRule::Winding, to_device };
        let widen = |points: &[[f32; 2]]| -> Vec<Point> {
            points.iter().map(|&[x, y]| Point::new(x.into(), y.into())).collect()
        };
        match figure {
            &Figure::Rect([x0, y0, x1, y1]) => {
                outline.add(&widen(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]));
            }
            Figure::Fill(contours, rule) => {
                outline.rule = *rule;
                contours.iter().for_each(|contour| outline.add(&widen(contour)));
            }
            Figure::Stroke(points, is_closed, stroke) => {
                outline.add_stroke(widen(points), *is_closed, stroke)
            }
        }
        outline
    }

    fn add(&mut self, corners: &[Point]) {
        let pairs = corners.iter().zip(corners.iter().cycle().skip(1));
        self.edges.extend(pairs.map(|(&from, &to)| self.to_device * Line::new(from, to)));
    }

    /// All parts run clockwise, so that the winding rule gives their union.
    fn add_stroke(&mut self, mut points: Vec<Point>, is_closed: bool, stroke: &Stroke) {
        let radius = f64::from(stroke.width) / 2.0;
        points.extend(is_closed.then_some(points[0]));
        points.dedup();
        // As long as the radius, along each segment.
        let mut headings: Vec<Vec2> =
            points.array_windows().map(|&[from, to]| (to - from).normalize() * radius).collect();
        for (&[from, to], heading) in points.array_windows().zip(&headings) {
            let side = heading.turn_90();
            self.add(&[from - side, to - side, to + side, from + side]);
        }
        if is_closed && !headings.is_empty() {
            headings.push(headings[0]);
        } else {
            let along = |heading: Option<&Vec2>| *heading.unwrap_or(&Vec2::new(radius, 0.0));
            self.add_cap(stroke.cap, points[0], -along(headings.first()));
            self.add_cap(stroke.cap, points[points.len() - 1], along(headings.last()));
        }
        for (&corner, &[before, after]) in points[1..].iter().zip(headings.array_windows()) {
            self.add_join(stroke, corner, before, after);
        }
    }

    fn add_cap(&mut self, cap: LineCap, end: Point, outwards: Vec2) {
        let side = outwards.turn_90();
        match cap {
            LineCap::Butt => {}
            LineCap::Square => {
                self.add(&[end - side, end - side + outwards, end + side + outwards, end + side])
            }
            LineCap::Round => self.add_sector(end, -side, PI),
        }
    }

    fn add_join(&mut self, stroke: &Stroke, corner: Point, before: Vec2, after: Vec2) {
        let turn = before.cross(after).atan2(before.dot(after));
        let (from, to) = match turn >= 0.0 {
            true => (-before.turn_90(), -after.turn_90()),
            false => (after.turn_90(), before.turn_90()),
        };
        let miter = (turn / 2.0).cos().recip();
        match stroke.join {
            LineJoin::Round => self.add_sector(corner, from, turn.abs()),
            LineJoin::Miter if miter <= f64::from(stroke.miter_limit) => {
                let tip = (from + to) * (miter * miter / 2.0);
                self.add(&[corner, corner + from, corner + tip, corner + to]);
            }
            _ => self.add(&[corner, corner + from, corner + to]),
        }
    }

    fn add_sector(&mut self, centre: Point, from: Vec2, angle: f64) {
        let steps = (angle / ARC_STEP).ceil().max(1.0);
        let at = |step: u32| {
            let (sine, cosine) = (angle * f64::from(step) / steps).sin_cos();
            centre + from * cosine + from.turn_90() * sine
        };
        let corners: Vec<Point> = (0..=steps as u32).map(at).chain([centre]).collect();
        let first = self.edges.len();
        self.add(&corners);
        self.arcs.extend(&self.edges[first..first + steps as usize]);
    }

    /// Each pixel's covered area, from 0 to 1.
    pub fn areas(&self, size: Size) -> Vec<f64> {
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        // Between two of these, no edge starts, ends, or passes a side of the picture or of a row.
        let mut cuts: Vec<f64> = (0..=size.height).map(f64::from).collect();
        for &edge in &self.edges {
            let sides = [0.0, width].map(|x| x_at(mirrored(edge), x));
            cuts.extend(
                [edge.p0.y, sides[0], sides[1]].iter().filter(|y| (0.0..height).contains(*y)),
            );
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        // Each entry holds the change in area from the pixel on its left.
        let mut rows = vec![vec![0.0; size.width as usize + 2]; size.height as usize];
        for &[top, bottom] in cuts.array_windows() {
            let spans = |edge: &&Line| {
                edge.p0.y.min(edge.p1.y) <= top && edge.p0.y.max(edge.p1.y) >= bottom
            };
            let slice = |edge: &Line| Slice {
                ends: [top, bottom].map(|y| x_at(*edge, y).clamp(0.0, width)),
                winding: if edge.p0.y < edge.p1.y { 1 } else { -1 },
            };
            let slices = self.edges.iter().filter(spans).map(slice).collect();
            self.add_slab(slices, bottom - top, &mut rows[top as usize]);
        }
        let add_up = |sum: &mut f64, change: &f64| {
            *sum += change;
            Some(*sum)
        };
        rows.iter().flat_map(|row| row[..size.width as usize].iter().scan(0.0, add_up)).collect()
    }

    /// Cuts a slab again wherever two edges cross, which leaves trapezoids.
    fn add_slab(&self, mut slices: Vec<Slice>, height: f64, row: &mut [f64]) {
        let mut cuts = vec![0.0, 1.0];
        for (index, a) in slices.iter().enumerate() {
            for b in &slices[..index] {
                let [above, below] = [0, 1].map(|end| a.ends[end] - b.ends[end]);
                cuts.extend((above * below < 0.0).then(|| above / (above - below)));
            }
        }
        cuts.sort_by(f64::total_cmp);
        let is_inside = |winding: i32| match self.rule {
            FillRule::Winding => winding != 0,
            FillRule::EvenOdd => winding % 2 != 0,
        };
        for &[from, to] in cuts.array_windows() {
            let middle = (from + to) / 2.0;
            slices.sort_by(|a, b| a.x(middle).total_cmp(&b.x(middle)));
            let mut winding = 0;
            for slice in &slices {
                let change =
                    i32::from(is_inside(winding + slice.winding)) - i32::from(is_inside(winding));
                winding += slice.winding;
                if change != 0 {
                    add_right_of(
                        [slice.x(from), slice.x(to)],
                        f64::from(change) * (to - from) * height,
                        row,
                    );
                }
            }
        }
    }
}

/// An edge's x at the top and the bottom of a slab.
struct Slice {
    ends: [f64; 2],
    winding: i32,
}

impl Slice {
    fn x(&self, share: f64) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * share
    }
}

/// Adds the area to the right of a line of signed `height`.
fn add_right_of([a, b]: [f64; 2], height: f64, row: &mut [f64]) {
    let (left, right) = (a.min(b), a.max(b));
    for column in left as usize..=right as usize {
        let (from, to) = (left.max(column as f64), right.min(column as f64 + 1.0));
        let share = if left < right { height * (to - from) / (right - left) } else { height };
        let middle = (from + to) / 2.0 - column as f64;
        row[column] += share * (1.0 - middle);
        row[column + 1] += share * middle;
    }
}

/// Measured from the end that is nearer to the origin, which keeps more digits.
fn x_at(Line { p0, p1 }: Line, y: f64) -> f64 {
    let near = if p0.to_vec2().hypot2() < p1.to_vec2().hypot2() { p0 } else { p1 };
    near.x + (y - near.y) / (p1.y - p0.y) * (p1.x - p0.x)
}

fn mirrored(Line { p0, p1 }: Line) -> Line {
    Line::new((p0.y, p0.x), (p1.y, p1.x))
}

/// For each pixel, the length along x plus that along y of the edges that come within `margin` of it.
pub fn lengths_near(edges: &[Line], margin: f64, size: Size) -> Vec<f64> {
    let mut lengths = vec![0.0; size.pixel_count()];
    for &edge in edges {
        for y in 0..size.height as usize {
            let Some(part) = between(edge, y as f64 - margin, y as f64 + 1.0 + margin) else {
                continue;
            };
            let first = (part.p0.x.min(part.p1.x) - margin) as usize;
            let last = ((part.p0.x.max(part.p1.x) + margin) as usize).min(size.width as usize - 1);
            for x in first..=last {
                if let Some(Line { p0, p1 }) =
                    between(mirrored(part), x as f64 - margin, x as f64 + 1.0 + margin)
                {
                    lengths[y * size.width as usize + x] +=
                        (p1.x - p0.x).abs() + (p1.y - p0.y).abs();
                }
            }
        }
    }
    lengths
}

/// The part of a line between two values of y.
fn between(line: Line, top: f64, bottom: f64) -> Option<Line> {
    let cut = |end: Point| match end.y.clamp(top, bottom) {
        y if y == end.y => end,
        y => Point::new(x_at(line, y), y),
    };
    let reaches = line.p0.y.max(line.p1.y) >= top && line.p0.y.min(line.p1.y) <= bottom;
    reaches.then(|| Line::new(cut(line.p0), cut(line.p1)))
}
