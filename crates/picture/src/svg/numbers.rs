//! Finds the numbers that are too much for usvg: radii that it cuts into millions of curves, and
//! regions on which it panics.

use roxmltree::Node;
use svgtypes::{Length, LengthListParser, LengthUnit, PathParser, PathSegment};

/// The most pixels in an absolute unit, which is the inch.
const MAX_UNIT: f64 = 96.0;
/// A circle of this many curves has a radius of over a million. Smaller ones cost as any shape does.
const FREE_CURVES: f64 = 16.0;
const BYTES_PER_CURVE: f64 = 200.0;
/// Times the size of a shape, a share beyond these is infinite or 0 in an `f32`.
const SHARES_OF_A_SHAPE: std::ops::Range<f64> = 1e-30..1e30;

/// An upper bound on some lengths, which may be relative to a viewport or to a font's size.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pixels: f64,
    factor: f64,
}

impl Extent {
    /// Raises the bound to cover each length in `text`.
    pub fn cover(&mut self, text: &str) {
        let words = text.split([' ', '/']);
        for length in words.flat_map(|word| LengthListParser::from(word).map_while(Result::ok)) {
            let number = length.number.abs();
            match length.unit {
                LengthUnit::Percent => self.factor = self.factor.max(number / 100.0),
                LengthUnit::Em | LengthUnit::Ex => self.factor = self.factor.max(number),
                LengthUnit::None | LengthUnit::Px => self.pixels = self.pixels.max(number),
                _ => self.pixels = self.pixels.max(number * MAX_UNIT),
            }
        }
    }

    /// The bound in pixels, where relative lengths count from `outer`.
    pub fn within(self, outer: Self) -> f64 {
        // The default viewport, which is larger than the default font.
        const LEAST_BASE: f64 = 100.0;
        self.pixels.max(self.factor * outer.pixels.max(LEAST_BASE))
    }

    /// What relative lengths count from inside an element that sets `own` sizes.
    pub fn nested(self, own: Self) -> Self {
        Self { pixels: self.pixels.max(own.within(self)), factor: 0.0 }
    }
}

/// The memory for the curves of a whole circle, beyond what any shape takes.
pub fn circle_bytes(radius: f64) -> usize {
    // kurbo's count, for usvg's tolerance of 0.1.
    let curves = (11.163 * radius).powf(1.0 / 6.0);
    ((curves - FREE_CURVES) * BYTES_PER_CURVE) as usize
}

/// The sum of [`circle_bytes`] over the arcs in path data.
pub fn arc_bytes(path: &str) -> usize {
    use PathSegment::*;
    if !path.contains(['a', 'A']) {
        return 0;
    }
    // No point so far is further from the origin.
    let mut reach = 0.0_f64;
    let mut bytes = 0_usize;
    for segment in PathParser::from(path).map_while(Result::ok) {
        let distance = match segment {
            MoveTo { x, y, .. }
            | LineTo { x, y, .. }
            | CurveTo { x, y, .. }
            | SmoothCurveTo { x, y, .. }
            | Quadratic { x, y, .. }
            | SmoothQuadratic { x, y, .. }
            | EllipticalArc { x, y, .. } => x.abs() + y.abs(),
            HorizontalLineTo { x, .. } => x.abs(),
            VerticalLineTo { y, .. } => y.abs(),
            ClosePath { .. } => 0.0,
        };
        let before = reach;
        reach = if segment.is_abs() { reach.max(distance) } else { reach + distance };
        if let EllipticalArc { abs, rx, ry, .. } = segment {
            let (short, long) = (rx.abs().min(ry.abs()), rx.abs().max(ry.abs()));
            let chord = if abs { before + distance } else { distance };
            // Radii that are too small for the chord are scaled up together.
            let radius = if short > 0.0 { long * (chord / short).max(1.0) } else { 0.0 };
            bytes = bytes.saturating_add(circle_bytes(radius));
        }
    }
    bytes
}

/// Whether this is a filter, mask or pattern whose size is a share that no shape could take.
pub fn has_impossible_region(node: Node) -> bool {
    let units = match node.tag_name().name() {
        "filter" => "filterUnits",
        "mask" => "maskUnits",
        "pattern" => "patternUnits",
        _ => return false,
    };
    let size = |name| node.attribute(name)?.parse::<Length>().ok().filter(|it| it.number > 0.0);
    let is_impossible = |size: Length| !SHARES_OF_A_SHAPE.contains(&size.number);
    node.attribute(units) != Some("userSpaceOnUse")
        && ["width", "height"].into_iter().filter_map(size).any(is_impossible)
}
