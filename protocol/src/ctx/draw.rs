//! A method of [`Writer`] for each command.

use core::fmt::Display;

use super::{
    BlendMode, ColorModel, Command, CompositingMode, Extend, FillRule, LineCap, LineJoin, Op,
    PixelFormat, TextAlign, TextBaseline, Value, Writer,
};

macro_rules! numeric {
    ($($method:ident($($argument:ident),*) $op:ident $(in $model:ident)?;)*) => {$(
        #[doc = concat!("Writes [`Op::", stringify!($op), "`]", $(" in [`ColorModel::", stringify!($model), "`]",)? ".")]
        pub fn $method(&mut self, $($argument: impl Into<Value>),*) -> &mut Self {
            self.command(Command::new(Op::$op, &[$($argument.into()),*])$(.in_model(ColorModel::$model))?)
        }
    )*};
}

macro_rules! chosen {
    ($($method:ident $choice:ident;)*) => {$(
        #[doc = concat!("Writes [`Op::", stringify!($choice), "`].")]
        pub fn $method(&mut self, choice: $choice) -> &mut Self {
            self.command(Command::new(Op::$choice, &[choice.into()]))
        }
    )*};
}

impl<W: FnMut(&[u8])> Writer<W> {
    numeric! {
        start_frame() StartFrame;
        end_frame() EndFrame;
        done() Done;

        move_to(x, y) MoveTo;
        rel_move_to(dx, dy) RelMoveTo;
        line_to(x, y) LineTo;
        rel_line_to(dx, dy) RelLineTo;
        hor_line_to(x) HorLineTo;
        rel_hor_line_to(dx) RelHorLineTo;
        ver_line_to(y) VerLineTo;
        rel_ver_line_to(dy) RelVerLineTo;
        curve_to(x1, y1, x2, y2, x, y) CurveTo;
        rel_curve_to(dx1, dy1, dx2, dy2, dx, dy) RelCurveTo;
        smooth_to(x2, y2, x, y) SmoothTo;
        rel_smooth_to(dx2, dy2, dx, dy) RelSmoothTo;
        quad_to(x1, y1, x, y) QuadTo;
        rel_quad_to(dx1, dy1, dx, dy) RelQuadTo;
        smooth_quad_to(x, y) SmoothQuadTo;
        rel_smooth_quad_to(dx, dy) RelSmoothQuadTo;
        arc_to(x1, y1, x2, y2, radius) ArcTo;
        rel_arc_to(dx1, dy1, dx2, dy2, radius) RelArcTo;
        arc(x, y, radius, start_angle, end_angle, direction) Arc;
        rectangle(x, y, width, height) Rectangle;
        round_rectangle(x, y, width, height, radius) RoundRectangle;
        close_path() ClosePath;
        begin_path() BeginPath;

        fill() Fill;
        stroke() Stroke;
        clip() Clip;
        preserve() Preserve;
        paint() Paint;
        save() Save;
        restore() Restore;
        start_group() StartGroup;
        end_group() EndGroup;

        translate(x, y) Translate;
        rotate(radians) Rotate;
        scale(x, y) Scale;
        transform(a, b, c, d, e, f) Transform;
        identity() Identity;
        view_box(x, y, width, height) ViewBox;

        gray(level) Color in Gray;
        graya(level, alpha) Color in GrayA;
        rgb(red, green, blue) Color in Rgb;
        rgba(red, green, blue, alpha) Color in Rgba;
        cmyk(cyan, magenta, yellow, black) Color in Cmyk;
        lab(lightness, a, b) Color in Lab;
        lch(lightness, chroma, hue) Color in Lch;
        stroke_source() StrokeSource;
        linear_gradient(x0, y0, x1, y1) LinearGradient;
        radial_gradient(x0, y0, radius0, x1, y1, radius1) RadialGradient;
        conic_gradient(x, y, angle, cycles) ConicGradient;
        add_stop(position, red, green, blue, alpha) AddStop;

        global_alpha(alpha) GlobalAlpha;
        line_width(width) LineWidth;
        miter_limit(ratio) MiterLimit;
        line_dash_offset(length) LineDashOffset;
        shadow_color(red, green, blue, alpha) ShadowColor;
        shadow_blur(pixels) ShadowBlur;
        shadow_offset_x(pixels) ShadowOffsetX;
        shadow_offset_y(pixels) ShadowOffsetY;

        font_size(size) FontSize;
        line_height(factor) LineHeight;
        wrap_left(x) WrapLeft;
        wrap_right(x) WrapRight;
    }

    chosen! {
        line_cap LineCap;
        line_join LineJoin;
        fill_rule FillRule;
        compositing_mode CompositingMode;
        blend_mode BlendMode;
        extend Extend;
        text_align TextAlign;
        text_baseline TextBaseline;
    }

    /// Sets the lengths of dashes and gaps; none make a solid line.
    pub fn line_dash(&mut self, lengths: &[Value]) -> &mut Self {
        self.command(Command::new(Op::LineDash, lengths))
    }

    /// Draws a string, a number or `format_args!` at the current point.
    pub fn text(&mut self, text: impl Display) -> &mut Self {
        self.displayed(Op::Text, text)
    }

    /// Strokes the outlines of text at the current point.
    pub fn stroke_text(&mut self, text: impl Display) -> &mut Self {
        self.displayed(Op::StrokeText, text)
    }

    /// Draws one character without moving the current point.
    pub fn glyph(&mut self, character: char) -> &mut Self {
        self.command(Command::new(Op::Glyph, &[u32::from(character).into()]))
    }

    /// Chooses a font, such as `Sans Bold` or `Mono`.
    pub fn font(&mut self, name: &str) -> &mut Self {
        self.displayed(Op::Font, name)
    }

    /// Sends a picture, which becomes the source and is kept under `id`.
    pub fn define_texture(
        &mut self,
        id: &str,
        width: u16,
        height: u16,
        format: PixelFormat,
        pixels: &[u8],
    ) -> &mut Self {
        let values = [width.into(), height.into(), (format as u8).into()];
        self.command(Command::new(Op::DefineTexture, &values).with_strings(id.as_bytes(), pixels))
    }

    /// Makes a picture that was sent before the source, with its corner at `x`, `y`.
    pub fn texture(&mut self, id: &str, x: impl Into<Value>, y: impl Into<Value>) -> &mut Self {
        self.command(
            Command::new(Op::Texture, &[x.into(), y.into()]).with_strings(id.as_bytes(), &[]),
        )
    }

    /// Whether textures are interpolated, or show their pixels.
    pub fn image_smoothing(&mut self, smooth: bool) -> &mut Self {
        self.command(Command::new(Op::ImageSmoothing, &[u8::from(smooth).into()]))
    }
}
