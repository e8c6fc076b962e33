//! tiny-skia, called once for each shape.

use anyhow::{Context, Result, bail};
use ctxd::internals::{self as scene, GradientKind, Shape, Size};
use tiny_skia::{
    Color, FillRule, FilterQuality, GradientStop, LinearGradient, Mask, Paint, Path, Pattern,
    Pixmap, PixmapRef, RadialGradient, Rect, Shader, SpreadMode, Stroke,
};

use super::{Frame, Peer, Step, convert, path_of};

pub struct Skia {
    pixmap: Pixmap,
    frames: Vec<Vec<Step<Figure, Paint<'static>>>>,
}

enum Figure {
    Rect(Rect, Path),
    Fill(Path, FillRule),
    Stroke(Path, Stroke),
    Nothing,
}

impl Skia {
    pub fn new(frames: &[Frame], size: Size) -> Result<Self> {
        let pixmap = Pixmap::new(size.width, size.height).context("no pixmap")?;
        Ok(Self { pixmap, frames: convert(frames, |shape| Ok(figure(shape)), paint)? })
    }
}

fn figure(shape: &Shape) -> Figure {
    match (shape, path_of(shape)) {
        (_, (None, _)) => Figure::Nothing,
        (Shape::Rect(_), (Some(path), _)) => Figure::Rect(path.bounds(), path),
        (Shape::Stroke(_, own), (Some(path), _)) => {
            let (width, miter_limit, line_cap, line_join) =
                (own.width, own.miter_limit, own.cap, own.join);
            Figure::Stroke(path, Stroke { width, miter_limit, line_cap, line_join, dash: None })
        }
        (_, (Some(path), rule)) => Figure::Fill(path, rule),
    }
}

fn paint(paint: &scene::Paint) -> Result<Paint<'static>> {
    let color = |color: scene::Color| {
        Color::from_rgba(color.r, color.g, color.b, color.a).unwrap_or(Color::BLACK)
    };
    let shader = match paint {
        scene::Paint::Solid(own) => Some(Shader::SolidColor(color(*own))),
        scene::Paint::Gradient(gradient) => {
            let stops = gradient
                .stops
                .iter()
                .map(|stop| GradientStop::new(stop.offset, color(stop.color)))
                .collect();
            match gradient.kind {
                GradientKind::Linear { start, end } => {
                    LinearGradient::new(start, end, stops, SpreadMode::Pad, gradient.transform)
                }
                GradientKind::Radial { start, start_radius, end, end_radius } => {
                    RadialGradient::new(
                        start,
                        start_radius,
                        end,
                        end_radius,
                        stops,
                        SpreadMode::Pad,
                        gradient.transform,
                    )
                }
                GradientKind::Conic { .. } => None,
            }
        }
        scene::Paint::Pattern(pattern) => {
            // Its patterns only borrow their pixels, which are few and are wanted until the end.
            let (bytes, size) =
                (pattern.image.bitmap().bytes().to_vec().leak(), pattern.image.size());
            let (spread, quality) = (SpreadMode::Pad, FilterQuality::Bilinear);
            PixmapRef::from_bytes(bytes, size.width, size.height)
                .map(|pixels| Pattern::new(pixels, spread, quality, 1.0, pattern.transform))
        }
        scene::Paint::Perspective(_) => None,
    };
    let Some(shader) = shader else { bail!("the peers are not given this paint") };
    Ok(Paint { shader, ..Paint::default() })
}

impl Peer for Skia {
    fn draw(&mut self, frame: usize, [x, y]: [f32; 2]) {
        let (pixmap, mut clips) = (&mut self.pixmap, Vec::<Mask>::new());
        pixmap.fill(Color::BLACK);
        for step in &self.frames[frame] {
            match step {
                Step::Draw(figure, paint, transform) => {
                    let (transform, clip) = (transform.post_translate(x, y), clips.last());
                    match figure {
                        Figure::Rect(rect, _) => pixmap.fill_rect(*rect, paint, transform, clip),
                        Figure::Fill(path, rule) => {
                            pixmap.fill_path(path, paint, *rule, transform, clip)
                        }
                        Figure::Stroke(path, stroke) => {
                            pixmap.stroke_path(path, paint, stroke, transform, clip)
                        }
                        Figure::Nothing => {}
                    }
                }
                Step::Clip(Figure::Rect(_, path) | Figure::Fill(path, _), transform) => {
                    let (rule, transform) = (FillRule::Winding, transform.post_translate(x, y));
                    if let Some(mut mask) = clips.last().cloned() {
                        mask.intersect_path(path, rule, true, transform);
                        clips.push(mask);
                    } else if let Some(mut mask) = Mask::new(pixmap.width(), pixmap.height()) {
                        mask.fill_path(path, rule, true, transform);
                        clips.push(mask);
                    }
                }
                Step::Clip(..) => clips.extend(Mask::new(pixmap.width(), pixmap.height())),
                Step::Unclip => drop(clips.pop()),
            }
        }
    }

    fn pixels(&mut self) -> Vec<u8> {
        self.pixmap.data().to_vec()
    }
}
