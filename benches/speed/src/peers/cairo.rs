//! cairo's image backend, with stored paths and its own glyph cache.

use anyhow::{Context as _, Result, bail};
use cairo::{
    Context, FontFace, FontOptions, FontSlant, FontWeight, Format, Glyph, ImageSurface, Matrix,
    Pattern,
};
use ctxd::internals::{
    Color, FillRule, GradientKind, LineCap, LineJoin, Paint, Point, Shape, Size, Stroke, Transform,
};
use tiny_skia::PathSegment;

use super::{Frame, Peer, Step, convert, matrix, path_of};

pub struct Cairo {
    surface: ImageSurface,
    frames: Vec<Vec<Step<Figure, Pattern>>>,
}

enum Figure {
    Fill(cairo::Path, FillRule),
    Stroke(cairo::Path, Stroke),
    Text(FontFace, f64, Vec<Glyph>),
}

impl Cairo {
    pub fn new(frames: &[Frame], size: Size) -> Result<Self> {
        let surface = ImageSurface::create(Format::Rgb24, size.width as i32, size.height as i32)?;
        let scratch = Context::new(&surface)?;
        let figure = |shape: &Shape| {
            let Shape::Glyphs(run) = shape else { return outline(&scratch, shape) };
            // `benches/fonts.conf` makes this the same font, with the same glyph numbers.
            let family = run.font.family().context("a font without a name")?;
            let face = FontFace::toy_create(&family, FontSlant::Normal, FontWeight::Normal)?;
            let glyphs = run
                .glyphs
                .iter()
                .map(|glyph| Glyph::new(glyph.id.into(), glyph.x.into(), glyph.y.into()));
            Ok(Figure::Text(face, run.size.into(), glyphs.collect()))
        };
        Ok(Self { frames: convert(frames, figure, pattern)?, surface })
    }

    fn try_draw(&self, frame: usize, [x, y]: [f32; 2]) -> Result<()> {
        let (context, mut options) = (Context::new(&self.surface)?, FontOptions::new()?);
        options.set_hint_style(cairo::HintStyle::None);
        options.set_antialias(cairo::Antialias::Gray);
        context.set_font_options(&options);
        context.paint()?;
        for step in &self.frames[frame] {
            match step {
                Step::Draw(figure, pattern, transform) => {
                    context.set_matrix(own_matrix(transform.post_translate(x, y)));
                    context.set_source(pattern)?;
                    lay_out(&context, figure);
                    match figure {
                        Figure::Fill(..) => context.fill()?,
                        Figure::Stroke(..) => context.stroke()?,
                        Figure::Text(_, _, glyphs) => context.show_glyphs(glyphs)?,
                    }
                }
                Step::Clip(figure, transform) => {
                    context.save()?;
                    context.set_matrix(own_matrix(transform.post_translate(x, y)));
                    lay_out(&context, figure);
                    context.clip();
                }
                Step::Unclip => context.restore()?,
            }
        }
        self.surface.flush();
        Ok(())
    }
}

fn lay_out(context: &Context, figure: &Figure) {
    match figure {
        Figure::Fill(path, rule) => {
            context.append_path(path);
            context.set_fill_rule(if *rule == FillRule::Winding {
                cairo::FillRule::Winding
            } else {
                cairo::FillRule::EvenOdd
            });
        }
        Figure::Stroke(path, stroke) => {
            context.append_path(path);
            context.set_line_width(stroke.width.into());
            context.set_miter_limit(stroke.miter_limit.into());
            context.set_line_cap(match stroke.cap {
                LineCap::Butt => cairo::LineCap::Butt,
                LineCap::Round => cairo::LineCap::Round,
                LineCap::Square => cairo::LineCap::Square,
            });
            context.set_line_join(match stroke.join {
                LineJoin::Round => cairo::LineJoin::Round,
                LineJoin::Bevel => cairo::LineJoin::Bevel,
                _ => cairo::LineJoin::Miter,
            });
        }
        Figure::Text(face, size, _) => {
            context.set_font_face(face);
            context.set_font_size(*size);
        }
    }
}

fn outline(context: &Context, shape: &Shape) -> Result<Figure> {
    let (path, rule) = path_of(shape);
    let wide = |point: Point| (f64::from(point.x), f64::from(point.y));
    let curve = |[a, b, c]: [(f64, f64); 3]| context.curve_to(a.0, a.1, b.0, b.1, c.0, c.1);
    context.new_path();
    for segment in path.iter().flat_map(|path| path.segments()) {
        match segment {
            PathSegment::MoveTo(point) => context.move_to(point.x.into(), point.y.into()),
            PathSegment::LineTo(point) => context.line_to(point.x.into(), point.y.into()),
            PathSegment::QuadTo(control, end) => {
                let (control, end) = (wide(control), wide(end));
                let towards = |from: (f64, f64)| {
                    ((from.0 + 2.0 * control.0) / 3.0, (from.1 + 2.0 * control.1) / 3.0)
                };
                curve([towards(context.current_point()?), towards(end), end]);
            }
            PathSegment::CubicTo(a, b, end) => curve([a, b, end].map(wide)),
            PathSegment::Close => context.close_path(),
        }
    }
    Ok(match shape {
        Shape::Stroke(_, stroke) => Figure::Stroke(context.copy_path()?, stroke.clone()),
        _ => Figure::Fill(context.copy_path()?, rule),
    })
}

fn pattern(paint: &Paint) -> Result<Pattern> {
    let channels = |color: Color| color.components().map(f64::from);
    let own = match paint {
        Paint::Solid(color) => {
            let [r, g, b, a] = channels(*color);
            return Ok(Pattern::clone(&cairo::SolidPattern::from_rgba(r, g, b, a)));
        }
        Paint::Gradient(gradient) => gradient,
        Paint::Pattern(pattern) => return image(pattern),
        Paint::Perspective(_) => bail!("the peers are not given perspective"),
    };
    let gradient: cairo::Gradient = match own.kind {
        GradientKind::Linear { start, end } => {
            let [x0, y0, x1, y1] = [start.x, start.y, end.x, end.y].map(f64::from);
            cairo::Gradient::clone(&cairo::LinearGradient::new(x0, y0, x1, y1))
        }
        GradientKind::Radial { start, start_radius, end, end_radius } => {
            let [x0, y0, r0, x1, y1, r1] =
                [start.x, start.y, start_radius, end.x, end.y, end_radius].map(f64::from);
            cairo::Gradient::clone(&cairo::RadialGradient::new(x0, y0, r0, x1, y1, r1))
        }
        GradientKind::Conic { .. } => bail!("cairo has no conic gradient"),
    };
    for stop in &own.stops {
        let [r, g, b, a] = channels(stop.color);
        gradient.add_color_stop_rgba(stop.offset.into(), r, g, b, a);
    }
    gradient.set_matrix(own_matrix(own.transform.invert().context("a flat gradient")?));
    Ok(Pattern::clone(&gradient))
}

/// The image must be opaque.
fn image(own: &ctxd::internals::Pattern) -> Result<Pattern> {
    let (width, height) = (own.image.size().width as i32, own.image.size().height as i32);
    let word = |&[r, g, b, a]: &[u8; 4]| u32::from_be_bytes([a, r, g, b]).to_ne_bytes();
    let bytes: Vec<_> = own.image.bitmap().pixels().iter().flat_map(word).collect();
    let surface = ImageSurface::create_for_data(bytes, Format::Rgb24, width, height, 4 * width)?;
    let pattern = cairo::SurfacePattern::create(&surface);
    pattern.set_filter(cairo::Filter::Bilinear);
    pattern.set_extend(cairo::Extend::Pad);
    pattern.set_matrix(own_matrix(own.transform.invert().context("a flat image")?));
    Ok(Pattern::clone(&pattern))
}

fn own_matrix(transform: Transform) -> Matrix {
    let [xx, yx, xy, yy, x0, y0] = matrix(transform);
    Matrix::new(xx, yx, xy, yy, x0, y0)
}

impl Peer for Cairo {
    fn draw(&mut self, frame: usize, offset: [f32; 2]) {
        self.try_draw(frame, offset).expect("cairo draws");
    }

    fn pixels(&mut self) -> Vec<u8> {
        let mut pixels = Vec::new();
        let read = |data: &[u8]| {
            let words = data.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word));
            pixels.extend(words.flat_map(|word| (word << 8 | 255).to_be_bytes()));
        };
        self.surface.with_data(read).expect("cairo's pixels");
        pixels
    }
}
