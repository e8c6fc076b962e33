//! Changes to each pixel of a layer.

use ctxd_pixels::decode::{Cicp, Transfer};
use ctxd_pixels::{Pixel, scale};
use ctxd_scene::{Color, ColorFilter, ColorOperation, MaskMode};

use super::blend;

const WORK_PER_PIXEL: usize = 30;
/// Raising three channels to a power.
const WORK_PER_CURVE: usize = 40;

pub fn mask(pixels: &mut [Pixel], mask: &[Pixel], mode: MaskMode) {
    for (pixel, &[r, g, b, alpha]) in pixels.iter_mut().zip(mask) {
        // The weights of BT.709, in 65536ths.
        let luminance = || {
            ((13_933 * u32::from(r) + 46_871 * u32::from(g) + 4732 * u32::from(b) + 32_768) >> 16)
                as u8
        };
        let share = match mode {
            MaskMode::Alpha => alpha,
            MaskMode::InvertedAlpha => 255 - alpha,
            MaskMode::Luminance => luminance(),
            MaskMode::InvertedLuminance => alpha.saturating_sub(luminance()),
        };
        *pixel = pixel.map(|channel| scale(channel, share));
    }
}

/// Filters `pixels`. Those of its second input count only if the filter has one.
pub fn apply(pixels: &mut [Pixel], second: &[Pixel], filter: &ColorFilter) {
    let space = filter.space;
    // In flat areas the inputs repeat, so the last result is kept.
    let mut last = None;
    for (pixel, &other) in pixels.iter_mut().zip(second) {
        let inputs = [*pixel, other];
        *pixel = match last {
            Some((same, result)) if same == inputs => result,
            _ => {
                let color =
                    operate(&filter.operation, to_space(*pixel, space), || to_space(other, space));
                last.insert((inputs, from_space(color, space))).1
            }
        };
    }
}

pub fn work_per_pixel(filter: &ColorFilter) -> usize {
    let (own, conversions) = match &filter.operation {
        ColorOperation::Matrix { .. } => (WORK_PER_PIXEL, 2),
        ColorOperation::Transfer(_) | ColorOperation::Blend { .. } => (2 * WORK_PER_PIXEL, 3),
        ColorOperation::Arithmetic { .. } => (WORK_PER_PIXEL, 3),
    };
    own + conversions * conversion_work(filter.space)
}

/// The work of taking one pixel to `space`, or back.
pub fn conversion_work(space: Cicp) -> usize {
    match space.transfer {
        _ if space == Cicp::SRGB => 0,
        Transfer::Linear => WORK_PER_CURVE,
        _ => 3 * WORK_PER_CURVE,
    }
}

/// Straight RGBA in `space`.
#[inline]
fn to_space(pixel: Pixel, space: Cicp) -> [f32; 4] {
    let [r, g, b, a] = pixel.map(f32::from);
    if a == 0.0 {
        return [0.0; 4];
    }
    let [r, g, b] = convert([r / a, g / a, b / a], Cicp::SRGB, space);
    [r, g, b, a / 255.0]
}

/// The pixel for straight RGBA in `space`, which is clamped first.
#[inline]
pub fn from_space([r, g, b, a]: [f32; 4], space: Cicp) -> Pixel {
    let [r, g, b, a] = Color::new(r, g, b, a).components();
    let [r, g, b] = convert([r, g, b], space, Cicp::SRGB);
    Color::new(r, g, b, a).to_pixel()
}

#[inline(always)]
fn convert(color: [f32; 3], from: Cicp, to: Cicp) -> [f32; 3] {
    if from == to { color } else { from.convert(color, to) }
}

/// All three colours are straight.
#[inline]
fn operate(operation: &ColorOperation, first: [f32; 4], second: impl Fn() -> [f32; 4]) -> [f32; 4] {
    match operation {
        ColorOperation::Matrix { matrix, offset } => std::array::from_fn(|j| {
            (0..4).map(|i| first[i] * matrix[4 * i + j]).sum::<f32>() + offset[j]
        }),
        ColorOperation::Transfer(functions) => {
            std::array::from_fn(|i| functions[i].apply(first[i]))
        }
        ColorOperation::Blend { mode, .. } => blend::straight(*mode, first, second()),
        ColorOperation::Arithmetic { k, .. } => {
            let [a, b] = [first, second()].map(|[r, g, b, a]| [r * a, g * a, b * a, a]);
            let [r, g, b, alpha] =
                std::array::from_fn(|i| k[0] * a[i] * b[i] + k[1] * a[i] + k[2] * b[i] + k[3]);
            let alpha = alpha.min(1.0);
            [r / alpha, g / alpha, b / alpha, alpha]
        }
    }
}
