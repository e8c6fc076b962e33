//! Chooses how a gradient or an image is shaded, and shades it with tiny-skia if nothing else does.

use ctxd_pixels::{Area, Bitmap, CELL, Pixel, Size};
use ctxd_scene::{
    Color, Filter, Gradient, GradientKind, Hasher, Pattern, PerspectivePattern, Point, Projection,
    Spread, Stop, Transform,
};
use fearless_simd::Level;
use tiny_skia::{
    BlendMode, FilterQuality, GradientStop, LinearGradient, PixmapMut, PixmapRef, RadialGradient,
    SpreadMode, SweepGradient,
};

use super::ramp::{Layout, Lookup, RAMP_LENGTH, Ramp};
use super::sampler::Sampler;
use crate::band::Band;
use crate::budget::{Budget, Refusal};
use crate::cache::Cache;
use crate::rasterizer::Rasterizer;

/// An image is shrunk if a pixel spans more texels than this. The margin is for rounding errors.
const MAX_UNSHRUNK_SPAN: f32 = 1.01;

const WORK_PER_COPIED_PIXEL: usize = 1;
const WORK_PER_LOOKUP_PIXEL: usize = 4;
/// Each stop adds one more.
const WORK_PER_GRADIENT_PIXEL: usize = 12;
const WORK_PER_IMAGE_PIXEL: usize = 40;

/// Computes the colours of a gradient or an image in device space.
pub enum Shader<'a> {
    /// An image whose pixels fall on the picture's, with its corner at (`x`, `y`).
    Aligned {
        bitmap: &'a Bitmap,
        x: i32,
        y: i32,
    },
    Lookup(Lookup),
    Sampler(Sampler<'a>),
    General {
        shader: tiny_skia::Shader<'a>,
        work_per_pixel: usize,
    },
}

/// Each constructor returns `None` if the shader would paint nothing.
impl<'a> Shader<'a> {
    /// With a cache of `ramps`, a smooth gradient is looked up in one.
    pub fn gradient(
        gradient: &Gradient,
        transform: Transform,
        budget: &Budget,
        ramps: Option<&Cache<Ramp>>,
    ) -> Result<Option<Self>, Refusal> {
        budget.reserve(gradient.stops.len().saturating_mul(size_of::<Stop>() * PIECES))?;
        let transform = transform.pre_concat(gradient.transform);
        let lookup = match Layout::new(gradient.kind, gradient.spread, transform).zip(ramps) {
            Some((layout, ramps)) => layout.with(&*ramp(gradient, budget, ramps)?),
            None => None,
        };
        Ok(lookup.map(Self::Lookup).or_else(|| Self::exact_gradient(gradient, transform)))
    }

    pub fn exact_gradient(gradient: &Gradient, transform: Transform) -> Option<Self> {
        let stops = match gradient.premultiplied {
            true => imitate_premultiplied(&gradient.stops),
            false => gradient.stops.clone(),
        };
        let work_per_pixel = WORK_PER_GRADIENT_PIXEL + stops.len();
        let stops =
            stops.iter().map(|stop| GradientStop::new(stop.offset, convert(stop.color))).collect();
        let spread = spread_mode(gradient.spread);
        let shader = match gradient.kind {
            GradientKind::Linear { start, end } => {
                LinearGradient::new(start, end, stops, spread, transform)
            }
            GradientKind::Radial { start, start_radius, end, end_radius } => {
                RadialGradient::new(start, start_radius, end, end_radius, stops, spread, transform)
            }
            GradientKind::Conic { cycles: 1.0 } => {
                SweepGradient::new(Point::zero(), 0.0, 360.0, stops, SpreadMode::Pad, transform)
            }
            // tiny-skia ignores the end angle of a sweep that starts at exactly 0.
            GradientKind::Conic { cycles } => SweepGradient::new(
                Point::zero(),
                1e-6,
                360.0 / cycles,
                stops,
                SpreadMode::Repeat,
                transform,
            ),
        }?;
        Some(Self::General { shader, work_per_pixel })
    }

    pub fn pattern(
        pattern: &'a Pattern,
        transform: Transform,
        rasterizer: Rasterizer,
    ) -> Option<Self> {
        let image = &pattern.image;
        let transform = transform.pre_concat(pattern.transform);
        let whole = |value: f32| value.fract() == 0.0 && value.abs() < 1e8;
        let moved_only = !transform.has_scale() && !transform.has_skew();
        if rasterizer == Rasterizer::Fast
            && pattern.spread == Spread::None
            && moved_only
            && whole(transform.tx)
            && whole(transform.ty)
        {
            return Some(Self::Aligned {
                bitmap: image.bitmap(),
                x: transform.tx as i32,
                y: transform.ty as i32,
            });
        }
        let back = transform.invert()?;
        let span = back.sx.hypot(back.kx).max(back.ky.hypot(back.sy));
        if pattern.filter == Filter::Mipmapped && span > MAX_UNSHRUNK_SPAN {
            let projection = Projection::from(transform);
            return Sampler::new(image, pattern.spread, pattern.filter, projection)
                .map(Self::Sampler);
        }
        let is_scaled_upright = transform.has_scale() && !transform.has_skew();
        if rasterizer == Rasterizer::Fast && is_scaled_upright && pattern.filter != Filter::Nearest
        {
            return Sampler::new(image, pattern.spread, Filter::Bilinear, transform.into())
                .map(Self::Sampler);
        }
        let quality = match pattern.filter {
            Filter::Nearest => FilterQuality::Nearest,
            Filter::Bilinear | Filter::Mipmapped => FilterQuality::Bilinear,
        };
        let pixmap =
            PixmapRef::from_bytes(image.bitmap().bytes(), image.size().width, image.size().height)?;
        let shader =
            tiny_skia::Pattern::new(pixmap, spread_mode(pattern.spread), quality, 1.0, transform);
        Some(Self::General { shader, work_per_pixel: WORK_PER_IMAGE_PIXEL })
    }

    pub fn perspective(pattern: &'a PerspectivePattern, transform: Transform) -> Option<Self> {
        let PerspectivePattern { image, spread, filter, projection } = pattern;
        Sampler::new(image, *spread, *filter, projection.then(transform)).map(Self::Sampler)
    }

    pub fn work_per_pixel(&self) -> usize {
        match self {
            Self::Aligned { .. } => WORK_PER_COPIED_PIXEL,
            Self::Lookup(_) => WORK_PER_LOOKUP_PIXEL,
            Self::Sampler(sampler) => sampler.work_per_pixel(),
            Self::General { work_per_pixel, .. } => *work_per_pixel,
        }
    }

    /// Sets every pixel of `area`, and perhaps others.
    pub fn shade(&self, level: Level, band: &mut Band<'_>, area: Area) {
        let mut shader = match self {
            Self::Aligned { bitmap, x, y } => return band.copy(area, bitmap, *x, *y),
            Self::Lookup(lookup) => return lookup.shade(level, band, area),
            Self::Sampler(sampler) => return sampler.shade(level, band, area),
            Self::General { shader, .. } => shader.clone(),
        };
        // A pixel always lies in the same band, so this translation always rounds it the same way.
        shader.transform(Transform::from_translate(0.0, -band.top() as f32));
        band.clear(area);
        let paint = tiny_skia::Paint {
            shader,
            blend_mode: BlendMode::Source,
            anti_alias: false,
            ..Default::default()
        };
        let inside = ctxd_scene::Rect::from(area.translate(0, -band.top()));
        let size = band.size();
        if let Some(rect) =
            tiny_skia::Rect::from_ltrb(inside.left, inside.top, inside.right, inside.bottom)
            && let Some(mut pixmap) =
                PixmapMut::from_bytes(band.bytes_mut(), size.width, size.height)
        {
            pixmap.fill_rect(rect, &paint, Transform::identity(), None);
        }
        // Where its arithmetic overflows, tiny-skia can give more colour than alpha.
        for y in area.rows() {
            band.span_mut(area, y)
                .iter_mut()
                .for_each(|pixel| *pixel = pixel.map(|channel| channel.min(pixel[3])));
        }
    }
}

fn ramp(
    gradient: &Gradient,
    budget: &Budget,
    ramps: &Cache<Ramp>,
) -> Result<std::sync::Arc<Ramp>, Refusal> {
    let mut key = Hasher::new();
    for stop in &gradient.stops {
        key.floats(&[stop.offset]).content(&stop.color);
    }
    budget.reserve(RAMP_LENGTH * size_of::<Pixel>())?;
    ramps.get_or_make(key.plain(gradient.premultiplied).finish(), || {
        let [start, end] = [0.5, RAMP_LENGTH as f32 - 0.5].map(|x| Point::from_xy(x, 0.0));
        let line = Gradient {
            kind: GradientKind::Linear { start, end },
            spread: Spread::Pad,
            ..gradient.clone()
        };
        let mut picture = Bitmap::new(Size::new(RAMP_LENGTH as u32, CELL as u32));
        if let Some(shader) = Shader::exact_gradient(&line, Transform::identity()) {
            budget.spend(RAMP_LENGTH * shader.work_per_pixel())?;
            let first_row = Area::new(0, 0, RAMP_LENGTH as i32, 1);
            shader.shade(Level::new(), &mut Band::new(picture.pixels_mut(), 0), first_row);
        }
        Ok(Ramp::new(std::array::from_fn(|x| picture.pixels()[x])))
    })
}

/// How many straight pieces stand in for the curve between two stops of different alpha.
const PIECES: usize = 12;

/// Stops that look premultiplied under tiny-skia's straight interpolation.
fn imitate_premultiplied(stops: &[Stop]) -> Vec<Stop> {
    let mut imitation = Vec::from_iter(stops.first().copied());
    for &[from, to] in stops.array_windows() {
        match (from.color.components()[3], to.color.components()[3]) {
            (a, b) if a == b || from.offset == to.offset => {}
            // A fade from or to nothing keeps the one colour that it has.
            (0.0, _) => imitation.push(Stop { color: to.color.faded(0.0), ..from }),
            (_, 0.0) => imitation.push(Stop { color: from.color.faded(0.0), ..to }),
            _ => imitation.extend((1..PIECES).map(|piece| {
                let mix = |a: f32, b: f32| a + (b - a) * piece as f32 / PIECES as f32;
                let (start, end) = (from.color.premultiplied(), to.color.premultiplied());
                let [r, g, b, a] = std::array::from_fn(|channel| mix(start[channel], end[channel]));
                Stop {
                    offset: mix(from.offset, to.offset),
                    color: Color::new(r / a, g / a, b / a, a),
                }
            })),
        }
        imitation.push(to);
    }
    imitation
}

fn convert(color: Color) -> tiny_skia::Color {
    let [r, g, b, a] = color.components();
    tiny_skia::Color::from_rgba(r, g, b, a).unwrap_or(tiny_skia::Color::TRANSPARENT)
}

fn spread_mode(spread: Spread) -> SpreadMode {
    match spread {
        Spread::Pad | Spread::None => SpreadMode::Pad,
        Spread::Repeat => SpreadMode::Repeat,
        Spread::Reflect => SpreadMode::Reflect,
    }
}
