//! Smooth gradients, looked up in one line of colours that tiny-skia has shaded beforehand.

use std::sync::Arc;

use ctxd_pixels::{Area, Pixel};
use ctxd_scene::{GradientKind, Spread, Transform};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16, u32x16};

use crate::band::{Band, store_block};
use crate::coverage::BLOCK;

pub const RAMP_LENGTH: usize = 1024;
/// The largest step between neighbouring colours. Up to this, a look-up is within 1 of the exact colour.
const MAX_STEP: u8 = 2;
/// Beyond this many lengths of the gradient in a pixel, or from the origin, f32 is too coarse.
const MAX_FACTOR: f32 = 1000.0;

/// A gradient's colours from end to end. `None` if it has a sharp step.
pub struct Ramp(Option<Arc<Colors>>);

struct Colors {
    pixels: [Pixel; RAMP_LENGTH],
    is_opaque: bool,
}

impl Ramp {
    pub fn new(pixels: [Pixel; RAMP_LENGTH]) -> Self {
        let is_smooth =
            |[a, b]: &[Pixel; 2]| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= MAX_STEP);
        let is_opaque = pixels.iter().all(|pixel| pixel[3] == 255);
        Self(pixels.array_windows().all(is_smooth).then(|| Arc::new(Colors { pixels, is_opaque })))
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
    colors: Arc<Colors>,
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
    /// How many blocks are shaded at a time.
    pub const BATCH: usize = 16;

    pub fn is_opaque(&self) -> bool {
        self.colors.is_opaque
    }

    /// Sets every pixel of `area`, which is whole blocks.
    pub fn shade(&self, level: Level, band: &mut Band<'_>, area: Area) {
        let mut batch = [[0; 16]; Self::BATCH];
        for top in area.rows().step_by(BLOCK as usize) {
            for left in area.columns().step_by(Self::BATCH * BLOCK as usize) {
                let right = area.right.min(left + Self::BATCH as i32 * BLOCK);
                let mut rows = band.block_row_mut(Area::new(left, top, right, top + BLOCK));
                let blocks = &mut batch[..rows[0].len()];
                dispatch!(level, simd => self.shade_blocks(simd, left, top, blocks));
                for (index, block) in blocks.iter().enumerate() {
                    store_block(&mut rows, index, *block);
                }
            }
        }
    }

    /// Sets `blocks` to the pixels, row by row, of neighbouring blocks from (`left`, `top`) on.
    #[inline(always)]
    pub fn shade_blocks<S: Simd>(&self, simd: S, left: i32, top: i32, blocks: &mut [[u32; 16]]) {
        let Layout { to_unit: Transform { sx, ky, kx, sy, tx, ty }, inner_radius, spread } =
            self.layout;
        let mut x = f32x16::from_fn(simd, |lane| (lane % 4) as f32) + left as f32;
        let y = f32x16::from_fn(simd, |lane| (lane / 4) as f32) + top as f32;
        let (row_u, row_v) = (y * kx + tx, y * sy + ty);
        for block in blocks.iter_mut() {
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
            let indices = (along * (RAMP_LENGTH - 1) as f32 + 0.5).to_int::<i32x16<S>>();
            *block = indices.bitcast::<u32x16<S>>().to_array();
            x += BLOCK as f32;
        }
        look_up(&self.colors.pixels, blocks);
    }
}

/// Turns indices into colours. If it were inlined it would use gather instructions, which are slower.
#[inline(never)]
fn look_up(colors: &[Pixel; RAMP_LENGTH], blocks: &mut [[u32; 16]]) {
    for block in blocks {
        for slot in block {
            *slot = u32::from_ne_bytes(colors[*slot as usize % RAMP_LENGTH]);
        }
    }
}
