//! Each colour model, in sRGB.

use color::{ColorSpace, Lab, Lch, Srgb};
use ctxd_protocol::ctx::{ColorModel, Command, Op, Unit};
use ctxd_scene::Color;

/// `components` has at least as many numbers as `model` takes.
pub fn convert(model: ColorModel, components: &[f32]) -> Color {
    let three = || [components[0], components[1], components[2]];
    let ([r, g, b], alpha_index) = match model {
        ColorModel::Gray | ColorModel::GrayA => ([components[0]; 3], 1),
        ColorModel::Cmyk | ColorModel::Cmyka => {
            let lacking = |ink: f32| 1.0 - ink.clamp(0.0, 1.0);
            (three().map(|ink| lacking(ink) * lacking(components[3])), 4)
        }
        ColorModel::Lab | ColorModel::LabA => (Lab::convert::<Srgb>(three()), 3),
        ColorModel::Lch | ColorModel::LchA => (Lch::convert::<Srgb>(three()), 3),
        _ => (three(), 3),
    };
    let alpha = if alpha_index < model.components() { components[alpha_index] } else { 1.0 };
    let [r, g, b, a] = Color::new(r, g, b, alpha).components();
    Color::new(r, g, b, a)
}

/// The value of argument `index`, if it is a `%` of something other than a length: a component of a
/// colour, an alpha or a stop's position. As in CSS, 100% is the whole range.
pub fn percentage(command: Command<'_>, index: usize) -> Option<f32> {
    let value = command.values.get(index).filter(|value| value.unit == Unit::Percent)?;
    let component = match command.op {
        Op::Color | Op::ShadowColor => Some(index),
        Op::AddStop => index.checked_sub(1),
        Op::GlobalAlpha => None,
        _ => return None,
    };
    let range = match (command.model, component) {
        (ColorModel::Lab | ColorModel::LabA | ColorModel::Lch | ColorModel::LchA, Some(0)) => 100.0,
        (ColorModel::Lab | ColorModel::LabA, Some(1 | 2)) => 125.0,
        (ColorModel::Lch | ColorModel::LchA, Some(1)) => 150.0,
        (ColorModel::Lch | ColorModel::LchA, Some(2)) => 360.0,
        _ => 1.0,
    };
    Some(value.number / 100.0 * range)
}
