//! Smooth gradients, looked up in one line of colours that tiny-skia has shaded beforehand.

use std::sync::Arc;

use ctxd_pixels::{Area, Pixel};
use ctxd_scene::{GradientKind, Spread, Transform};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16};

use crate::band::Band;

pub const RAMP_LENGTH: usize = 1024;
/// The largest step between neighbouring colours. Up to this, a look-up is within 1 of the exact colour.
const MAX_STEP: u8 = 2;
/// Beyond this many lengths of the gradient in a pixel, or from the origin, f32 is too coarse.
const MAX_FACTOR: f32 = 1000.0;

/// A gradient's colours from end to end. `None` if it has a sharp step.
pub struct Ramp(Option<Arc<[Pixel; RAMP_LENGTH]>>);

impl Ramp {
    pub fn new(colors: [Pixel; RAMP_LENGTH]) -> Self {
        let is_smooth =
            |[a, b]: &[Pixel; 2]| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= MAX_STEP);
        Self(colors.array_windows().all(is_smooth).then(|| Arc::new(colors)))
    }

    pub fn bytes(&self) -> usize {
        self.0.as_deref().map_or(0, size_of_val)
    }
}

/// Where along a gradient each pixel lies.
pub struct Layout {
    /// From the picture to where the gradient runs from 0 to 1: along x, or outwards.
    to_unit: Transform,
    /// For a radial gradient, the distance from the origin at which it starts.
    inner_radius: Option<f32>,
    spread: Spread,
}

/// A gradient that is shaded by looking up its ramp.
pub struct Lookup {
    layout: Layout,
    colors: Arc<[Pixel; RAMP_LENGTH]>,
}

impl Layout {
    /// Only for a linear gradient, or a radial one that grows around one centre.
    pub fn new(kind: GradientKind, spread: Spread, transform: Transform) -> Option<Self> {
        let (unit, inner_radius) = match kind {
            GradientKind::Linear { start, end } => {
                let direction = end - start;
                (
                    Transform::from_row(
                        direction.x,
                        direction.y,
                        -direction.y,
                        direction.x,
                        start.x,
                        start.y,
                    ),
                    None,
                )
            }
            GradientKind::Radial { start, start_radius, end, end_radius }
                if start == end && start_radius < end_radius =>
            {
                let length = end_radius - start_radius;
                (
                    Transform::from_row(length, 0.0, 0.0, length, start.x, start.y),
                    Some(start_radius / length),
                )
            }
            _ => return None,
        };
        let to_unit = transform.pre_concat(unit).invert()?.pre_translate(0.5, 0.5);
        let Transform { sx, ky, kx, sy, tx, ty } = to_unit;
        let is_precise = [sx, ky, kx, sy, tx, ty, inner_radius.unwrap_or(0.0)]
            .iter()
            .all(|n| n.abs() <= MAX_FACTOR);
        is_precise.then_some(Self { to_unit, inner_radius, spread })
    }

    pub fn with(self, ramp: &Ramp) -> Option<Lookup> {
        ramp.0.clone().map(|colors| Lookup { layout: self, colors })
    }
}

impl Lookup {
    /// Sets every pixel of `area`, and some to its right and left, as far as whole grid cells go.
    pub fn shade(&self, level: Level, band: &mut Band<'_>, area: Area) {
        dispatch!(level, simd => self.shade_with(simd, band, area));
    }

    #[inline(always)]
    fn shade_with<S: Simd>(&self, simd: S, band: &mut Band<'_>, area: Area) {
        let Layout { to_unit: Transform { sx, ky, kx, sy, tx, ty }, inner_radius, spread } =
            self.layout;
        let cells = area.align_out(16);
        let lanes = f32x16::from_fn(simd, |lane| lane as f32);
        for y in area.rows() {
            let (row_u, row_v) = (kx * y as f32 + tx, sy * y as f32 + ty);
            for (left, pixels) in
                cells.columns().step_by(16).zip(band.span_mut(cells, y).as_chunks_mut::<16>().0)
            {
                let x = lanes + left as f32;
                let (u, v) = (x * sx + row_u, x * ky + row_v);
                let along = match inner_radius {
                    Some(inner_radius) => (u * u + v * v).sqrt() - inner_radius,
                    None => u,
                };
                let along = match spread {
                    Spread::Pad | Spread::None => along.max(0.0).min(1.0),
                    Spread::Repeat => along - along.floor(),
                    Spread::Reflect => (along - (along * 0.5 + 0.5).floor() * 2.0).abs(),
                };
                let indices =
                    (along * (RAMP_LENGTH - 1) as f32 + 0.5).to_int::<i32x16<S>>().to_array();
                for (pixel, index) in pixels.iter_mut().zip(indices) {
                    *pixel = self.colors[index as usize % RAMP_LENGTH];
                }
            }
        }
    }
}
