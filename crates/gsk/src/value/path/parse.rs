//! SVG path data with GTK's `O` command for conics, which SVG libraries do not read.

use std::f64::consts::FRAC_PI_2;

use ctxd_lang::wording::quoted;

use super::scanner::Scanner;
use super::{Contour, ContourKind, Path, Point, Rect, Segment, shapes};
use crate::limits::MAX_WEIGHT;

/// Path data that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("bad path data at {excerpt}")]
pub struct PathError {
    /// The data from the wrong command on, in quotes.
    excerpt: String,
}

#[derive(Default)]
struct Builder {
    contours: Vec<Contour>,
    segment_count: u64,
    current: Point,
    /// The previous command's letter and last control point, which `S` and `T` mirror.
    last_control: Option<(u8, Point)>,
}

impl Builder {
    fn move_to(&mut self, start: Point) {
        self.contours.push(Contour {
            start,
            segments: Vec::new(),
            is_closed: false,
            is_implied: false,
            kind: ContourKind::General,
            shape: None,
        });
        self.current = start;
        self.segment_count += 1;
    }

    fn open_contour(&mut self) -> Option<&mut Contour> {
        if self.contours.last().is_none_or(|contour| contour.is_closed) {
            self.move_to(self.current);
            self.contours.last_mut()?.is_implied = true;
        }
        self.contours.last_mut()
    }

    fn push(&mut self, segment: Segment) -> Option<()> {
        let start = self.current;
        let end = segment.end();
        let span = Rect::around([start, end])?;
        let is_on_chord = |point @ [x, y]: Point| {
            (x - start[0]) * (end[1] - start[1]) == (y - start[1]) * (end[0] - start[0])
                && (point == end || span.contains(Rect::new(x, y, 0.0, 0.0)))
        };
        let segment = match segment {
            _ if segment.points().all(is_on_chord) => Segment::Line(end),
            Segment::Conic(control, end, 1.0) => Segment::Quad(control, end),
            _ => segment,
        };
        let contour = self.open_contour()?;
        if contour.is_dot() {
            contour.segments.clear();
        }
        if segment != Segment::Line(start) || contour.segments.is_empty() {
            contour.segments.push(segment);
            self.segment_count += 1;
        }
        self.current = end;
        segment.points().flatten().all(f32::is_finite).then_some(())
    }

    fn arc(
        &mut self,
        [rx, ry, rotation]: [f32; 3],
        large_arc: bool,
        sweep: bool,
        end: Point,
    ) -> Option<()> {
        // As in SVG, such an arc is left out, and so gets no caps.
        if end == self.current {
            return Some(());
        }
        let to_f64 = |[x, y]: Point| kurbo::Point::new(x.into(), y.into());
        let to_f32 = |point: kurbo::Point| [point.x as f32, point.y as f32];
        let radii = to_f64([rx, ry]).to_vec2();
        let x_rotation = f64::from(rotation).to_radians();
        let svg = kurbo::SvgArc {
            from: to_f64(self.current),
            to: to_f64(end),
            radii,
            x_rotation,
            large_arc,
            sweep,
        };
        let Some(arc) =
            kurbo::Arc::from_svg_arc(&svg).filter(|arc| arc.sweep_angle.abs() <= 5.0 * FRAC_PI_2)
        else {
            return self.push(Segment::Line(end));
        };
        // With no tolerance to meet, kurbo makes one cubic for each quarter turn, as GTK does.
        let mut cubics = Vec::new();
        arc.to_cubic_beziers(f64::INFINITY, |a, b, to| cubics.push([a, b, to].map(to_f32)));
        if let Some([.., to]) = cubics.last_mut() {
            *to = end;
        }
        cubics.into_iter().try_for_each(|[a, b, to]| self.push(Segment::Cubic(a, b, to)))
    }

    /// Reads one set of arguments for the command `letter`.
    fn command(&mut self, letter: u8, scanner: &mut Scanner) -> Option<()> {
        let current = self.current;
        let origin = if letter.is_ascii_lowercase() { current } else { [0.0; 2] };
        let point =
            |scanner: &mut Scanner| scanner.numbers().map(|[x, y]| [origin[0] + x, origin[1] + y]);
        let last_control = self.last_control.take();
        let mirrored = |kind: u8| match last_control {
            Some((last, [x, y])) if last == kind => [2.0 * current[0] - x, 2.0 * current[1] - y],
            _ => current,
        };
        match letter.to_ascii_uppercase() {
            b'M' => {
                self.move_to(point(scanner)?);
                if let Some(shape) =
                    (letter == b'M').then(|| shapes::recognise(scanner, self.current)).flatten()
                {
                    self.segment_count += shape.segments.len() as u64;
                    *self.contours.last_mut()? = shape;
                }
                Some(())
            }
            b'Z' => {
                if let Some(contour) = self.contours.last_mut() {
                    if contour.is_dot() {
                        contour.segments.clear();
                    }
                    contour.is_closed = true;
                    self.current = contour.start;
                }
                Some(())
            }
            b'L' => self.push(Segment::Line(point(scanner)?)),
            b'H' => self.push(Segment::Line([origin[0] + scanner.number()?, current[1]])),
            b'V' => self.push(Segment::Line([current[0], origin[1] + scanner.number()?])),
            kind @ (b'C' | b'S') => {
                let first = if kind == b'C' { point(scanner)? } else { mirrored(b'C') };
                let second = point(scanner)?;
                self.last_control = Some((b'C', second));
                self.push(Segment::Cubic(first, second, point(scanner)?))
            }
            kind @ (b'Q' | b'T') => {
                let control = if kind == b'Q' { point(scanner)? } else { mirrored(b'Q') };
                self.last_control = Some((b'Q', control));
                self.push(Segment::Quad(control, point(scanner)?))
            }
            b'O' => self.push(Segment::Conic(
                point(scanner)?,
                point(scanner)?,
                scanner.number().filter(|&k| k > 0.0)?,
            )),
            b'A' => self.arc(scanner.numbers()?, scanner.flag()?, scanner.flag()?, point(scanner)?),
            _ => None,
        }
    }
}

impl Path {
    /// Stops early once the path passes [`MAX_WEIGHT`] segments, since its document will be refused.
    pub fn parse(data: &str) -> Result<Self, PathError> {
        let mut scanner = Scanner::new(data);
        let mut builder = Builder::default();
        // The command that bare numbers repeat.
        let mut repeated = None;
        while let Some(byte) = scanner.peek().filter(|_| builder.segment_count <= MAX_WEIGHT) {
            let rest = scanner.rest();
            let letter =
                if byte.is_ascii_alphabetic() && scanner.eat(byte) { Some(byte) } else { repeated };
            if letter.and_then(|letter| builder.command(letter, &mut scanner)).is_none() {
                return Err(PathError { excerpt: quoted(rest) });
            }
            repeated = match letter {
                Some(b'M') => Some(b'L'),
                Some(b'm') => Some(b'l'),
                Some(b'Z' | b'z') => None,
                other => other,
            };
        }
        Ok(Self { contours: builder.contours.into(), is_listed: false })
    }
}
