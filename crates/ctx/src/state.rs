//! The graphics state, which `save` and `restore` keep on a stack.

use ctxd_protocol::ctx::{self as wire, Op, TextAlign, TextBaseline};
use ctxd_scene::{
    Blend, Color, Composite, Dash, FillRule, Filter, LineCap, LineJoin, Mix, Paint, Spread, Stroke,
};

use super::Era;
use super::error::{CommandError, CommandResult};
use super::font_name::FontChoice;
use super::matrix::Matrix;
use super::source::{self, Source};

#[derive(Clone)]
pub struct State {
    pub matrix: Matrix,
    pub fill_source: Source,
    /// Strokes use the fill source until they are given their own.
    pub stroke_source: Option<Source>,
    pub mix: Mix,
    pub fill_rule: FillRule,
    pub shadow: Shadow,
    pub text: TextStyle,
    pub dashes: Vec<f32>,
    dash_offset: f32,
    line: Stroke,
    extend: Spread,
    filter: Filter,
}

/// In device pixels, whatever the transform.
#[derive(Clone, Copy, Default)]
pub struct Shadow {
    pub color: Color,
    pub blur: f32,
    pub x: f32,
    pub y: f32,
}

#[derive(Clone)]
pub struct TextStyle {
    pub font: FontChoice,
    pub size: f32,
    pub align: TextAlign,
    pub baseline: TextBaseline,
    pub line_height: f32,
    pub wrap_left: f32,
    pub wrap_right: f32,
}

impl State {
    pub fn new(era: Era) -> Self {
        let (fill_rule, size) = match era {
            Era::V2020 => (FillRule::EvenOdd, 12.0),
            Era::V2021 => (FillRule::Winding, 23.0),
            Era::V2022 | Era::V2024 => (FillRule::Winding, 32.0),
            Era::V2026 => (FillRule::Winding, 20.0),
        };

        let (join, miter_limit) = match era {
            Era::V2020 | Era::V2021 | Era::V2022 | Era::V2024 => (LineJoin::Bevel, 10.0),
            Era::V2026 => (LineJoin::Miter, 4.0),
        };
        Self {
            matrix: Matrix::IDENTITY,
            fill_source: Source::Color(Color::WHITE),
            stroke_source: None,
            mix: Mix::NORMAL,
            fill_rule,
            shadow: Shadow::default(),
            text: TextStyle {
                font: FontChoice::default(),
                size,
                align: TextAlign::Start,
                baseline: TextBaseline::Alphabetic,
                line_height: 1.0,
                wrap_left: 0.0,
                wrap_right: 0.0,
            },
            dashes: Vec::new(),
            dash_offset: 0.0,
            line: Stroke { join, miter_limit, ..Stroke::new(2.0) },
            extend: Spread::None,
            filter: Filter::Mipmapped,
        }
    }

    /// Runs a command that sets one number or enum, whose range the parser has checked.
    pub fn set(&mut self, op: Op, number: f32) -> CommandResult {
        let index = number as usize;
        match op {
            Op::LineWidth | Op::MiterLimit | Op::ShadowBlur | Op::FontSize if number < 0.0 => {
                return Err(CommandError::Error(format!("`{}` cannot be negative", op.name())));
            }
            Op::GlobalAlpha => self.mix.opacity = number.clamp(0.0, 1.0),
            Op::CompositingMode => self.mix.composite = COMPOSITES[index],
            Op::BlendMode => self.mix.blend = BLENDS[index],
            Op::FillRule => self.fill_rule = [FillRule::Winding, FillRule::EvenOdd][index],
            Op::LineWidth => self.line.width = number,
            Op::LineCap => self.line.cap = [LineCap::Butt, LineCap::Round, LineCap::Square][index],
            Op::LineJoin => {
                self.line.join = [LineJoin::Bevel, LineJoin::Round, LineJoin::Miter][index]
            }
            Op::MiterLimit => self.line.miter_limit = number,
            Op::LineDashOffset => self.dash_offset = number,
            Op::ShadowBlur => self.shadow.blur = number,
            Op::ShadowOffsetX => self.shadow.x = number,
            Op::ShadowOffsetY => self.shadow.y = number,
            Op::Extend => {
                self.extend = [Spread::None, Spread::Repeat, Spread::Reflect, Spread::Pad][index]
            }
            Op::ImageSmoothing => {
                self.filter = if number == 0.0 { Filter::Nearest } else { Filter::Mipmapped }
            }
            Op::FontSize => self.text.size = number,
            Op::TextAlign => self.text.align = TextAlign::ALL[index],
            Op::TextBaseline => self.text.baseline = TextBaseline::ALL[index],
            Op::LineHeight => self.text.line_height = number,
            Op::WrapLeft => self.text.wrap_left = number,
            Op::WrapRight => self.text.wrap_right = number,
            // The rest are accepted and have no effect.
            _ => {}
        }
        Ok(())
    }

    /// The line style, with its lengths multiplied by `scale`.
    pub fn stroke(&self, scale: f32) -> CommandResult<Stroke> {
        let dash = (!self.dashes.is_empty()).then(|| {
            Box::new(Dash {
                lengths: self.dashes.iter().map(|length| length * scale).collect(),
                offset: self.dash_offset * scale,
            })
        });
        let total =
            (self.line.width + self.dashes.iter().sum::<f32>() + self.dash_offset.abs()) * scale;
        let stroke = Stroke { width: self.line.width * scale, dash, ..self.line };
        if total.is_finite() { Ok(stroke) } else { Err(CommandError::overflow()) }
    }

    pub fn is_solid_hairline(&self) -> bool {
        self.line.width == 0.0 && self.dashes.is_empty()
    }

    /// The fill or stroke paint, in device space.
    pub fn paint(&self, for_stroke: bool) -> Paint {
        match self.stroke_source.as_ref().filter(|_| for_stroke).unwrap_or(&self.fill_source) {
            Source::Color(color) => Paint::Solid(*color),
            Source::Gradient { gradient, .. } => Paint::Gradient(gradient.clone()),
            Source::Texture { image, placement } => source::texture_paint(
                image.clone(),
                self.extend,
                self.filter,
                &self.matrix,
                placement,
            ),
        }
    }
}

const COMPOSITES: [Composite; wire::CompositingMode::ALL.len()] = {
    use Composite::*;
    [
        SourceOver,
        Copy,
        SourceIn,
        SourceOut,
        SourceAtop,
        Clear,
        DestinationOver,
        Destination,
        DestinationIn,
        DestinationOut,
        DestinationAtop,
        Xor,
    ]
};

const BLENDS: [Blend; wire::BlendMode::ALL.len()] = {
    use Blend::*;
    [
        Normal, Multiply, Screen, Overlay, Darken, Lighten, ColorDodge, ColorBurn, HardLight,
        SoftLight, Difference, Exclusion, Hue, Saturation, Color, Luminosity, Divide, Addition,
        Subtract,
    ]
};
