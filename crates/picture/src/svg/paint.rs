//! usvg's strokes, colours and gradients as those of the scene.

use ctxd_scene::{
    Blend, Color, Dash, FillRule, Gradient, GradientKind, Point, Spread, Stop, Stroke,
};

pub fn fill_rule(fill: &usvg::Fill) -> FillRule {
    match fill.rule() {
        usvg::FillRule::NonZero => FillRule::Winding,
        usvg::FillRule::EvenOdd => FillRule::EvenOdd,
    }
}

pub fn stroke(stroke: &usvg::Stroke) -> Stroke {
    let pen = stroke.to_tiny_skia();
    let dash = |lengths: &[f32]| Dash { lengths: lengths.to_vec(), offset: stroke.dashoffset() };
    Stroke {
        width: pen.width,
        cap: pen.line_cap,
        join: pen.line_join,
        miter_limit: pen.miter_limit,
        dash: stroke.dasharray().map(dash).map(Box::new),
    }
}

pub fn color(color: usvg::Color, opacity: f32) -> Color {
    let [r, g, b] = [color.red, color.green, color.blue].map(|level| f32::from(level) / 255.0);
    Color::new(r, g, b, opacity)
}

pub fn linear(linear: &usvg::LinearGradient, opacity: f32) -> Gradient {
    let start = Point::from_xy(linear.x1(), linear.y1());
    let end = Point::from_xy(linear.x2(), linear.y2());
    gradient(linear, GradientKind::Linear { start, end }, opacity)
}

pub fn radial(radial: &usvg::RadialGradient, opacity: f32) -> Gradient {
    let kind = GradientKind::Radial {
        start: Point::from_xy(radial.fx(), radial.fy()),
        start_radius: radial.fr().get(),
        end: Point::from_xy(radial.cx(), radial.cy()),
        end_radius: radial.r().get(),
    };
    gradient(radial, kind, opacity)
}

fn gradient(base: &usvg::BaseGradient, kind: GradientKind, opacity: f32) -> Gradient {
    let stop = |stop: &usvg::Stop| Stop {
        offset: stop.offset().get(),
        color: color(stop.color(), stop.opacity().get() * opacity),
    };
    Gradient {
        kind,
        stops: base.stops().iter().map(stop).collect(),
        spread: match base.spread_method() {
            usvg::SpreadMethod::Pad => Spread::Pad,
            usvg::SpreadMethod::Reflect => Spread::Reflect,
            usvg::SpreadMethod::Repeat => Spread::Repeat,
        },
        premultiplied: false,
        transform: base.transform(),
    }
}

/// A match from one of usvg's two lists of blend modes to the scene's, which has the same names.
macro_rules! blend {
    ($mode:expr, $from:ty $(, $other:pat => $result:expr)?) => {
        blend!(@arms $mode, $from, [$($other => $result)?], Normal Multiply Screen Overlay Darken
            Lighten ColorDodge ColorBurn HardLight SoftLight Difference Exclusion Hue Saturation
            Color Luminosity)
    };
    (@arms $mode:expr, $from:ty, [$($rest:tt)*], $($name:ident)*) => {
        match $mode {
            $(<$from>::$name => ctxd_scene::Blend::$name,)*
            $($rest)*
        }
    };
}

pub fn group_blend(mode: usvg::BlendMode) -> Blend {
    blend!(mode, usvg::BlendMode, usvg::BlendMode::PlusLighter => Blend::Addition)
}

pub fn filter_blend(mode: usvg::filtra_types::BlendMode) -> Blend {
    blend!(mode, usvg::filtra_types::BlendMode)
}
