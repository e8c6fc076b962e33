//! vello_cpu, with its 8-bit pipeline and its glyph atlas.

use std::collections::HashMap;

use anyhow::{Result, bail};
use ctxd::internals::{
    self as scene, FillRule, GradientKind, LineCap, LineJoin, Paint, Shape, Size,
};
use tiny_skia::PathSegment;
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::kurbo::{Affine, BezPath, Cap, Join, PathEl, Point, Rect, Stroke};
use vello_cpu::peniko::{
    Fill, FontData, Gradient, ImageQuality, ImageSampler, InterpolationAlphaSpace,
};
use vello_cpu::{
    Glyph, Image, ImageSource, PaintType, Pixmap, RenderContext, RenderSettings, Resources,
};

use super::{Frame, Peer, Step, convert, matrix, path_of};

pub struct Vello {
    context: RenderContext,
    resources: Resources,
    pixmap: Pixmap,
    frames: Vec<Vec<Step<Figure, (PaintType, Affine)>>>,
}

enum Figure {
    Rect(Rect),
    Fill(BezPath, Fill),
    Stroke(BezPath, Stroke),
    Text(FontData, f32, Vec<Glyph>),
}

impl Vello {
    /// With no `workers` the caller does all. With some, it hands them paths, and they also paint.
    pub fn new(frames: &[Frame], size: Size, workers: u16) -> Result<Self> {
        let (width, height, mut fonts) = (size.width as u16, size.height as u16, HashMap::new());
        let figure = |shape: &Shape| {
            let Shape::Glyphs(run) = shape else { return Ok(outline(shape)) };
            let file = run.font.bytes();
            let font = fonts
                .entry(file.as_ptr())
                .or_insert_with(|| FontData::new(file.to_vec().into(), 0));
            let glyphs =
                run.glyphs.iter().map(|glyph| Glyph { id: glyph.id, x: glyph.x, y: glyph.y });
            Ok(Figure::Text(font.clone(), run.size, glyphs.collect()))
        };
        let settings = RenderSettings { num_threads: workers, ..RenderSettings::default() };
        let context = RenderContext::new_with(width, height, settings);
        let pixmap = Pixmap::new(width, height);
        Ok(Self {
            context,
            resources: Resources::new(),
            pixmap,
            frames: convert(frames, figure, paint)?,
        })
    }
}

fn point(point: scene::Point) -> Point {
    Point::new(point.x.into(), point.y.into())
}

fn outline(shape: &Shape) -> Figure {
    let (path, rule) = path_of(shape);
    let path =
        BezPath::from_iter(path.iter().flat_map(|path| path.segments()).map(
            |segment| match segment {
                PathSegment::MoveTo(end) => PathEl::MoveTo(point(end)),
                PathSegment::LineTo(end) => PathEl::LineTo(point(end)),
                PathSegment::QuadTo(control, end) => PathEl::QuadTo(point(control), point(end)),
                PathSegment::CubicTo(a, b, end) => PathEl::CurveTo(point(a), point(b), point(end)),
                PathSegment::Close => PathEl::ClosePath,
            },
        ));
    match shape {
        Shape::Rect(rect) => Figure::Rect(Rect::new(
            rect.left.into(),
            rect.top.into(),
            rect.right.into(),
            rect.bottom.into(),
        )),
        Shape::Stroke(_, own) => {
            let cap = match own.cap {
                LineCap::Butt => Cap::Butt,
                LineCap::Round => Cap::Round,
                LineCap::Square => Cap::Square,
            };
            let join = match own.join {
                LineJoin::Round => Join::Round,
                LineJoin::Bevel => Join::Bevel,
                _ => Join::Miter,
            };
            let stroke = Stroke::new(own.width.into()).with_caps(cap).with_join(join);
            Figure::Stroke(path, stroke.with_miter_limit(own.miter_limit.into()))
        }
        _ => Figure::Fill(
            path,
            if rule == FillRule::Winding { Fill::NonZero } else { Fill::EvenOdd },
        ),
    }
}

fn paint(paint: &Paint) -> Result<(PaintType, Affine)> {
    let color = |color: scene::Color| AlphaColor::<Srgb>::new(color.components());
    let own = match paint {
        Paint::Solid(own) => return Ok((color(*own).into(), Affine::IDENTITY)),
        Paint::Gradient(gradient) => gradient,
        Paint::Pattern(own) => return Ok((image(&own.image), Affine::new(matrix(own.transform)))),
        Paint::Perspective(_) => bail!("the peers are not given perspective"),
    };
    let gradient = match own.kind {
        GradientKind::Linear { start, end } => Gradient::new_linear(point(start), point(end)),
        GradientKind::Radial { start, start_radius, end, end_radius } => {
            Gradient::new_two_point_radial(point(start), start_radius, point(end), end_radius)
        }
        GradientKind::Conic { .. } => bail!("the peers are not given conic gradients"),
    };
    let stops: Vec<_> = own.stops.iter().map(|stop| (stop.offset, color(stop.color))).collect();
    let gradient = gradient
        .with_stops(&stops[..])
        .with_interpolation_alpha_space(InterpolationAlphaSpace::Unpremultiplied);
    Ok((gradient.into(), Affine::new(matrix(own.transform))))
}

fn image(own: &scene::Image) -> PaintType {
    let mut pixmap = Pixmap::new(own.size().width as u16, own.size().height as u16);
    pixmap.data_as_u8_slice_mut().copy_from_slice(own.bitmap().bytes());
    pixmap.recompute_may_have_transparency();
    let sampler = ImageSampler::default().with_quality(ImageQuality::Medium);
    Image { image: ImageSource::Pixmap(pixmap.into()), sampler }.into()
}

impl Peer for Vello {
    fn draw(&mut self, frame: usize, [x, y]: [f32; 2]) {
        let context = &mut self.context;
        context.reset();
        for step in &self.frames[frame] {
            match step {
                Step::Draw(figure, (paint, paint_transform), transform) => {
                    context.set_transform(Affine::new(matrix(transform.post_translate(x, y))));
                    context.set_paint(paint.clone());
                    context.set_paint_transform(*paint_transform);
                    match figure {
                        Figure::Rect(rect) => context.fill_rect(rect),
                        Figure::Fill(path, rule) => {
                            context.set_fill_rule(*rule);
                            context.fill_path(path);
                        }
                        Figure::Stroke(path, stroke) => {
                            context.set_stroke(stroke.clone());
                            context.stroke_path(path);
                        }
                        Figure::Text(font, size, glyphs) => {
                            let run = context
                                .glyph_run(&mut self.resources, font)
                                .font_size(*size)
                                .hint(false);
                            run.atlas_cache(true)
                                .fill_glyphs(glyphs.iter().copied())
                                .expect("vello_cpu draws glyphs");
                        }
                    }
                }
                Step::Clip(figure, transform) => {
                    context.set_transform(Affine::new(matrix(transform.post_translate(x, y))));
                    match figure {
                        Figure::Rect(rect) => context.push_clip_rect(rect),
                        Figure::Fill(path, _) | Figure::Stroke(path, _) => {
                            context.push_clip_path(path)
                        }
                        Figure::Text(..) => context.push_clip_rect(&Rect::ZERO),
                    }
                }
                Step::Unclip => context.pop_clip(),
            }
        }
        context.flush();
        context.render(&mut self.pixmap, &mut self.resources);
    }

    fn pixels(&mut self) -> Vec<u8> {
        self.pixmap.data_as_u8_slice().to_vec()
    }
}
