//! CSS gradients, and where their lines and stops fall in a box.

use super::units::{Color, Length, mix};

/// The shortest run of stops, in pixels or turns, that still has a direction.
const MIN_SPAN: f32 = 1e-4;

/// A gradient as declared, before [`Gradient::place`] fits it to a box.
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    pub(super) shape: Shape,
    /// Never empty. For a conic gradient a position is a fraction of a turn.
    pub(super) stops: Vec<(Color, Option<Length>)>,
    pub(super) repeating: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// Degrees clockwise from straight up.
    Angle(f32),
    /// Towards a side or corner; each component is -1, 0 or 1.
    Towards([f32; 2]),
    Radial {
        center: [Length; 2],
        size: RadialSize,
    },
    Conic {
        center: [Length; 2],
        degrees: f32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RadialSize {
    Radii([Length; 2]),
    Extent { circle: bool, farthest: bool, corner: bool },
}

/// A gradient fitted to a box, in pixels from the box's top left corner.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedGradient {
    /// Where offsets 0 and 1 lie.
    pub geometry: Geometry,
    /// At least two, in order, from offset 0 to offset 1. Blend them premultiplied.
    pub stops: Vec<(f32, Color)>,
    /// Whether the stops repeat past offsets 0 and 1; otherwise the end colours go on.
    pub repeating: bool,
}

/// The shape of a placed gradient. Points are x and y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Geometry {
    /// Colour changes along a line.
    Linear {
        /// The point at offset 0.
        start: [f32; 2],
        /// The point at offset 1.
        end: [f32; 2],
    },
    /// Offset 0 is at the centre and offset 1 on the ellipse.
    Radial {
        /// The centre of the ellipse.
        center: [f32; 2],
        /// Horizontal, then vertical.
        radii: [f32; 2],
    },
    /// One clockwise turn, from `degrees` clockwise of straight up. Never repeating.
    Conic {
        /// The point that the colours turn about.
        center: [f32; 2],
        /// The direction of offset 0.
        degrees: f32,
    },
}

impl Gradient {
    /// This gradient in a box of the given size.
    pub fn place(&self, width: f32, height: f32) -> PlacedGradient {
        let at = |[x, y]: [Length; 2]| [x.of(width), y.of(height)];
        match self.shape {
            Shape::Angle(degrees) => {
                let (sin, cos) = degrees.to_radians().sin_cos();
                self.linear([sin, -cos], width, height)
            }
            // Towards a corner, the middle colour runs through the two neighbouring corners.
            Shape::Towards([x, y]) => {
                self.linear([x * height.max(MIN_SPAN), y * width.max(MIN_SPAN)], width, height)
            }
            Shape::Radial { center, size } => {
                let center = at(center);
                let radii = size.radii(center, width, height).map(|radius| radius.max(MIN_SPAN));
                let stops = self.positioned(radii[0]);
                let end = if self.repeating { span(&stops) } else { stops[stops.len() - 1].0 };
                let end = end.max(MIN_SPAN);
                PlacedGradient {
                    geometry: Geometry::Radial { center, radii: radii.map(|radius| radius * end) },
                    stops: clip_stops(&stops, end, self.repeating),
                    repeating: self.repeating,
                }
            }
            Shape::Conic { center, degrees } => PlacedGradient {
                geometry: Geometry::Conic { center: at(center), degrees },
                stops: clip_stops(&self.positioned(1.0), 1.0, self.repeating),
                repeating: false,
            },
        }
    }

    fn linear(&self, [x, y]: [f32; 2], width: f32, height: f32) -> PlacedGradient {
        let (x, y) = (x / x.hypot(y), y / x.hypot(y));
        let length = ((width * x).abs() + (height * y).abs()).max(MIN_SPAN);
        let point = |offset: f32| {
            let along = (offset - 0.5) * length;
            [width / 2.0 + x * along, height / 2.0 + y * along]
        };
        let stops = self.positioned(length);
        let (first, last) = (stops[0].0, stops[stops.len() - 1].0);
        let repeating = self.repeating && last - first >= MIN_SPAN;
        let (from, to) = if repeating { (first, last) } else { (0.0, 1.0) };
        let moved: Vec<_> = stops.iter().map(|&(offset, color)| (offset - from, color)).collect();
        PlacedGradient {
            geometry: Geometry::Linear { start: point(from), end: point(to) },
            stops: clip_stops(&moved, to - from, false),
            repeating,
        }
    }

    /// The stops as ascending fractions of `length`, with unplaced ones spread evenly.
    fn positioned(&self, length: f32) -> Vec<(f32, Color)> {
        let mut placed: Vec<(f32, Color)> = Vec::with_capacity(self.stops.len());
        let mut previous: Option<(usize, f32)> = None;
        for (index, &(color, position)) in self.stops.iter().enumerate() {
            let offset = match position {
                Some(position) => position.of(length) / length,
                None if index == 0 => 0.0,
                None if index + 1 == self.stops.len() => 1.0,
                None => continue,
            };
            let offset = previous.map_or(offset, |(_, floor)| offset.max(floor));
            if let Some((from, start)) = previous {
                let step = (offset - start) / (index - from) as f32;
                let skipped = self.stops[from + 1..index].iter().zip(1..);
                placed.extend(skipped.map(|(stop, n)| (start + step * n as f32, stop.0)));
            }
            placed.push((offset, color));
            previous = Some((index, offset));
        }
        placed
    }
}

impl RadialSize {
    fn radii(self, [x, y]: [f32; 2], width: f32, height: f32) -> [f32; 2] {
        match self {
            Self::Radii([across, down]) => [across.of(width), down.of(height)],
            Self::Extent { circle, farthest, corner } => {
                let pick = if farthest { f32::max } else { f32::min };
                let across = pick(x.abs(), (width - x).abs());
                let down = pick(y.abs(), (height - y).abs());
                match (circle, corner) {
                    (true, true) => [across.hypot(down); 2],
                    (true, false) => [pick(across, down); 2],
                    (false, true) => [across, down].map(|side| side * std::f32::consts::SQRT_2),
                    (false, false) => [across, down],
                }
            }
        }
    }
}

fn span(stops: &[(f32, Color)]) -> f32 {
    stops[stops.len() - 1].0 - stops[0].0
}

/// The part of `stops` between 0 and `end`, stretched to run from 0 to 1.
fn clip_stops(stops: &[(f32, Color)], end: f32, repeating: bool) -> Vec<(f32, Color)> {
    /// More than a small screen can show round one turn.
    const MAX_UNROLLED_STOPS: f32 = 4096.0;
    let period = span(stops);
    let copies = (end / period).ceil() + 1.0;
    if repeating && copies * stops.len() as f32 <= MAX_UNROLLED_STOPS {
        let shift = -(stops[0].0 / period).ceil();
        let unrolled: Vec<_> = (0..copies as u32)
            .flat_map(|copy| stops.iter().map(move |stop| (copy as f32 + shift, stop)))
            .map(|(periods, &(offset, color))| (offset + periods * period, color))
            .collect();
        return clip_stops(&unrolled, end, false);
    }
    let after_start = stops.partition_point(|stop| stop.0 <= 0.0);
    let at_end = stops.partition_point(|stop| stop.0 < end).max(after_start);
    let color_at = |next: usize, offset: f32| {
        let (from, to) = (stops[next.saturating_sub(1)], stops[next.min(stops.len() - 1)]);
        let progress = if to.0 > from.0 { (offset - from.0) / (to.0 - from.0) } else { 0.0 };
        mix(from.1, to.1, progress)
    };
    let mut cut = vec![(0.0, color_at(after_start, 0.0))];
    for &(offset, color) in &stops[after_start..at_end] {
        cut.push(((offset / end).clamp(cut[cut.len() - 1].0, 1.0), color));
    }
    cut.push((1.0, color_at(at_end, end)));
    cut
}
