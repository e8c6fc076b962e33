//! Numbers with a suffix, in pixels.

use ctxd_pixels::Size;
use ctxd_protocol::ctx::{Op, Unit, Value};

/// The sizes that units refer to, each as width and height in pixels.
#[derive(Clone, Copy)]
pub struct Units {
    pub canvas: [f32; 2],
    cell: [f32; 2],
}

#[derive(Clone, Copy)]
enum Axis {
    X,
    Y,
    Shorter,
}

impl Units {
    pub fn new(canvas: Size, cell: Size) -> Self {
        let [canvas, cell] = [canvas, cell].map(|size| [size.width as f32, size.height as f32]);
        Self { canvas, cell }
    }

    /// The value in pixels of argument `index` of `op`.
    pub fn resolve(&self, op: Op, index: usize, Value { number, unit }: Value) -> f32 {
        let percent = |axis: Axis| number * axis.of(self.canvas) / 100.0;
        let (percent_axis, cell_axis) = axes(op, index);
        match unit {
            Unit::Plain => number,
            Unit::Percent => percent(percent_axis),
            Unit::PercentOfWidth => percent(Axis::X),
            Unit::PercentOfHeight => percent(Axis::Y),
            // A rectangle's y in cells counts from 1, to match text baselines.
            Unit::Cells
                if index == 1 && matches!(op, Op::Rectangle | Op::FillRect | Op::StrokeRect) =>
            {
                (number - 1.0) * Axis::Y.of(self.cell)
            }
            Unit::Cells => number * cell_axis.of(self.cell),
        }
    }
}

impl Axis {
    fn of(self, [width, height]: [f32; 2]) -> f32 {
        match self {
            Self::X => width,
            Self::Y => height,
            Self::Shorter => width.min(height),
        }
    }
}

/// The axis that `%` refers to, and the axis that `@` refers to.
fn axes(op: Op, index: usize) -> (Axis, Axis) {
    let axis = match (op, index) {
        (Op::RoundRectangle, 4) => return (Axis::Y, Axis::X),
        (Op::LineWidth | Op::FontSize | Op::MiterLimit | Op::LineDashOffset, _) => {
            return (Axis::Shorter, Axis::Y);
        }
        (Op::Arc | Op::RadialGradient, _) => [Axis::X, Axis::Y, Axis::Shorter][index % 3],
        (Op::ArcTo | Op::RelArcTo, 4) | (Op::SvgArcTo | Op::RelSvgArcTo, ..=4) => Axis::Shorter,
        (Op::SvgArcTo | Op::RelSvgArcTo, _) => [Axis::Y, Axis::X][index % 2],
        (Op::VerLineTo | Op::RelVerLineTo | Op::ShadowOffsetY | Op::ShadowBlur, _) => Axis::Y,
        _ => [Axis::X, Axis::Y][index % 2],
    };
    (axis, axis)
}
