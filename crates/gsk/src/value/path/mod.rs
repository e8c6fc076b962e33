//! Paths with conics: their contours and GTK's boxes around them.

mod outline;
mod parse;
mod scanner;
mod shapes;
mod text;

use std::rc::Rc;

pub use shapes::Shape;

use super::rect::Rect;

pub type Point = [f32; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Segment {
    Line(Point),
    Quad(Point, Point),
    Cubic(Point, Point, Point),
    /// A control point, the end, and the control point's weight.
    Conic(Point, Point, f32),
}

impl Segment {
    /// The control points, then the end.
    fn points(&self) -> impl Iterator<Item = Point> + use<> {
        let (points, count) = match *self {
            Self::Line(end) => ([end; 3], 1),
            Self::Quad(control, end) | Self::Conic(control, end, _) => ([control, end, end], 2),
            Self::Cubic(first, second, end) => ([first, second, end], 3),
        };
        points.into_iter().take(count)
    }

    pub fn end(&self) -> Point {
        let (Self::Line(end)
        | Self::Quad(_, end)
        | Self::Cubic(_, _, end)
        | Self::Conic(_, end, _)) = *self;
        end
    }
}

/// GTK recognises some shapes in path data. They draw like any contour, but have their own bounds
/// and print as written.
#[derive(Clone, Copy, Debug, PartialEq)]
enum ContourKind {
    General,
    Rectangle { width: f32, height: f32 },
    Circle { radius: f32 },
    RoundedRectangle,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Contour {
    pub start: Point,
    pub segments: Vec<Segment>,
    pub is_closed: bool,
    /// Whether it starts without an `M`.
    is_implied: bool,
    kind: ContourKind,
    /// What it was written as, if not as path data.
    shape: Option<Box<Shape>>,
}

impl Contour {
    /// Whether it is one line of no length. Path data keeps such a line only where it stands alone.
    fn is_dot(&self) -> bool {
        self.segments == [Segment::Line(self.start)]
    }

    /// Whether it is an `M` and nothing more, which is never drawn.
    pub fn is_bare_move(&self) -> bool {
        self.segments.is_empty() && !self.is_closed
    }

    pub fn has_length(&self) -> bool {
        self.segments.iter().flat_map(Segment::points).any(|point| point != self.start)
    }

    fn bounds(&self) -> Rect {
        let points = self.segments.iter().flat_map(Segment::points).chain([self.start]);
        // GTK stores a conic's weight among the points and counts it as one. Picture sizes depend on that.
        let weights = self.segments.iter().filter_map(|segment| match (segment, self.kind) {
            (&Segment::Conic(.., weight), ContourKind::General) => Some([weight, 0.0]),
            _ => None,
        });
        Rect::around(points.chain(weights)).unwrap_or_default()
    }

    fn stroke_bounds(&self, width: f32, reach: f32) -> Rect {
        self.bounds().grow(match self.kind {
            ContourKind::General => [width * reach; 4],
            ContourKind::Rectangle { .. } => [width / 2.0; 4],
            ContourKind::RoundedRectangle => [width; 4],
            ContourKind::Circle { .. } => [width, width / 2.0, width, width],
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// Shared by the uses of a named path.
    pub contours: Rc<[Contour]>,
    /// Whether it was written as anything but one string of path data.
    pub is_listed: bool,
}

impl Path {
    pub fn listed(contours: Vec<Contour>) -> Self {
        Self { contours: contours.into(), is_listed: true }
    }

    /// As GTK 4.18 reads path data: with no lines of no length. `None` if that changes nothing.
    pub fn without_dots(&self) -> Option<Self> {
        let is_left_out = |contour: &Contour| contour.is_implied && !contour.has_length();
        let changes = |contour| is_left_out(contour) || contour.is_dot();
        if self.is_listed || !self.contours.iter().any(changes) {
            return None;
        }
        let kept = self.contours.iter().filter(|contour| !is_left_out(contour));
        let contours = kept.map(|contour| match contour.is_dot() {
            true => Contour { segments: Vec::new(), ..contour.clone() },
            false => contour.clone(),
        });
        Some(Self { contours: contours.collect(), is_listed: false })
    }

    pub fn segment_count(&self) -> usize {
        self.contours.iter().map(|contour| contour.segments.len() + 1).sum()
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.contours.iter().map(Contour::bounds).reduce(Rect::union)
    }

    /// `reach` is how many line widths a join or cap may stand out from a point.
    pub fn stroke_bounds(&self, width: f32, reach: f32) -> Option<Rect> {
        self.contours.iter().map(|contour| contour.stroke_bounds(width, reach)).reduce(Rect::union)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CIRCLE: &str = "M 30 10 o 0 20, -20 20, 0.707106769 o -20 0, -20 -20, 0.707106769 \
                          o 0 -20, 20 -20, 0.707106769 o 20 0, 20 20, 0.707106769 z";
    const ROUNDED: &str = "M 15 10 L 25 10 O 30 10, 30 15, 0.707106769 L 30 15 O 30 20, 25 20, 0.707106769 \
                           L 15 20 O 10 20, 10 15, 0.707106769 L 10 15 O 10 10, 15 10, 0.707106769 Z";

    fn canonical(data: &str) -> String {
        Path::parse(data)
            .unwrap()
            .to_older_text()
            .replace("\\\n", " ")
            .trim_matches(['"', ' '])
            .to_owned()
    }

    #[test]
    fn commands_become_absolute_and_simple() {
        for (written, expected) in [
            ("m1,2 3-4h1v1l0 0z l1 1", "M 1 2 L 4 -2 L 5 -2 L 5 -1 Z M 1 2 L 2 3"),
            ("M0 0Q1 1 2 0T4 0", "M 0 0 Q 1 1, 2 0 Q 3 -1, 4 0"),
            ("M0 0c0 1 1 1 1 0s1-1 1 0", "M 0 0 C 0 1, 1 1, 1 0 C 1 -1, 2 -1, 2 0"),
            ("M0 0C1 1 2 2 3 3Q4 3 5 3", "M 0 0 L 3 3 L 5 3"),
            ("M1 1o1 0 1 1 1o0 1 1 1 2", "M 1 1 Q 2 1, 2 2 O 2 3, 3 3, 2"),
            ("M0 0A0 5 0 0 0 .5.5", "M 0 0 L 0.5 0.5"),
            ("", ""),
        ] {
            assert_eq!(canonical(written), expected);
        }
    }

    #[test]
    fn an_arc_becomes_one_cubic_a_quarter() {
        let path = Path::parse("M0 0a10 10 0 0120 0").unwrap();
        let ends: Vec<_> =
            path.contours[0].segments.iter().map(|segment| segment.end().map(f32::round)).collect();
        assert_eq!(ends, [[10.0, -10.0], [20.0, 0.0]]);
    }

    #[test]
    fn special_forms_keep_their_spelling_and_have_their_own_stroke_boxes() {
        for (data, stroke_box) in
            [("M 1 2 h 3 v 4 h -3 z", "0 1 5 6"), (CIRCLE, "-12 -12 43 44"), (ROUNDED, "8 8 24 14")]
        {
            assert_eq!(canonical(data), data);
            assert_eq!(
                Path::parse(data).unwrap().stroke_bounds(2.0, 4.0).unwrap().to_string(),
                stroke_box
            );
        }
    }

    #[test]
    fn a_conic_adds_its_weight_to_the_box() {
        assert_eq!(
            Path::parse("M10 10O20 10 20 20 3").unwrap().bounds().unwrap().to_string(),
            "3 0 17 20"
        );
    }

    #[test]
    fn one_mistake_rejects_the_path() {
        for data in [
            "1 2",
            "M0 0L1",
            "M0 0X",
            "M0 0O1 1 2 0 0",
            "M0 0z1",
            "M0 0L1e99 0",
            "M0 0A1 1 0 2 0 1 1",
            "Mé",
        ] {
            assert!(Path::parse(data).is_err(), "{data}");
        }
    }
}
