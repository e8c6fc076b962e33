//! Source-over, the mode of nearly everything drawn: a block of 4x4 pixels at a time, with the vector
//! instructions that are detected at run time. The arithmetic is exact, so all give one result.

use ctxd_pixels::{Area, Pixel};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u8x64, u16x32, u32x16};

use super::ramp::Lookup;
use crate::band::{Band, store_block};
use crate::coverage::{BLOCK, Block, Coverage, Span};

/// Four pixels side by side.
type Quad = [u8; 16];

/// For each channel of each pixel of a block, the place of that pixel's coverage.
const SHARES: [u8; 64] = {
    let (mut places, mut byte) = ([0; 64], 0);
    while byte < 64 {
        places[byte] = byte as u8 / 4;
        byte += 1;
    }
    places
};

/// Paints a colour through `coverage`, and returns how many pixels that touched.
pub fn solid(
    level: Level,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    color: Pixel,
) -> usize {
    dispatch!(level, simd => solid_spans(simd, band, coverage, region, color))
}

#[inline(always)]
fn solid_spans<S: Simd>(
    simd: S,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    color: Pixel,
) -> usize {
    let paint: u8x64<S> = u32x16::splat(simd, u32::from_ne_bytes(color)).bitcast();
    let mut touched = 0;
    for Span { area, blocks } in coverage.spans(region) {
        touched += (area.right - area.left) as usize * 4;
        let mut rows = band.block_row_mut(area);
        match blocks {
            None if color[3] == 255 => {
                rows.iter_mut().for_each(|row| row.fill(bytemuck::cast([color; 4])));
            }
            None => {
                let count = rows[0].len();
                for first in (0..count - count % 4).step_by(4) {
                    rows.iter_mut().for_each(|row| paint_line(row, first, paint));
                }
                (count - count % 4..count).for_each(|index| paint_block(&mut rows, index, paint));
            }
            Some(blocks) => {
                let (fours, rest) = blocks.as_chunks::<4>();
                for (first, four) in (0..).step_by(4).zip(fours) {
                    let four = u8x64::load_array(simd, bytemuck::cast(*four));
                    for (row, places) in rows.iter_mut().zip(SHARES.as_chunks::<16>().0) {
                        let places = u8x64::block_splat(u8x16::load_array_ref(simd, places));
                        paint_line(
                            row,
                            first,
                            scaled(paint, four.swizzle_dyn_within_blocks(places)),
                        );
                    }
                }
                for (index, block) in (4 * fours.len()..).zip(rest) {
                    paint_block(&mut rows, index, scaled(paint, shares(simd, block)));
                }
            }
        }
    }
    touched
}

/// Paints `source` through `coverage`, and returns how many pixels that touched.
pub fn layer(
    level: Level,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    source: &Band<'_>,
    opacity: f32,
) -> usize {
    let opacity = to_byte(opacity);
    dispatch!(level, simd => layer_spans(simd, band, coverage, region, source, opacity))
}

#[inline(always)]
fn layer_spans<S: Simd>(
    simd: S,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    source: &Band<'_>,
    opacity: u8,
) -> usize {
    let mut touched = 0;
    for Span { area, blocks } in coverage.spans(region) {
        touched += (area.right - area.left) as usize * 4;
        let mut rows = band.block_row_mut(area);
        let [a, b, c, d] = source.block_row(area);
        for index in 0..rows[0].len() {
            let top = gather(simd, [a[index], b[index], c[index], d[index]]);
            paint_block(&mut rows, index, weakened(top, opacity, blocks, index));
        }
    }
    touched
}

/// Paints a gradient through `coverage`, and returns how many pixels that touched.
pub fn gradient(
    level: Level,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    source: &Lookup,
    opacity: f32,
) -> usize {
    let opacity = to_byte(opacity);
    dispatch!(level, simd => gradient_spans(simd, band, coverage, region, source, opacity))
}

#[inline(always)]
fn gradient_spans<S: Simd>(
    simd: S,
    band: &mut Band<'_>,
    coverage: &Coverage,
    region: Area,
    source: &Lookup,
    opacity: u8,
) -> usize {
    let mut batch = [[0; 16]; Lookup::BATCH];
    let mut touched = 0;
    for Span { area, blocks } in coverage.spans(region) {
        touched += (area.right - area.left) as usize * 4;
        let mut rows = band.block_row_mut(area);
        let hides = blocks.is_none() && opacity == 255 && source.is_opaque();
        for first in (0..rows[0].len()).step_by(Lookup::BATCH) {
            let batch = &mut batch[..Lookup::BATCH.min(rows[0].len() - first)];
            source.shade_blocks(simd, area.left + first as i32 * BLOCK, area.top, batch);
            for (index, &pixels) in (first..).zip(&*batch) {
                if hides {
                    store_block(&mut rows, index, pixels);
                } else {
                    let top = u32x16::load_array(simd, pixels).bitcast();
                    paint_block(&mut rows, index, weakened(top, opacity, blocks, index));
                }
            }
        }
    }
    touched
}

fn to_byte(opacity: f32) -> u8 {
    (opacity * 255.0 + 0.5) as u8
}

/// `pixels` scaled by `opacity`, and by the coverage of block `index` of a span.
#[inline(always)]
fn weakened<S: Simd>(
    mut pixels: u8x64<S>,
    opacity: u8,
    blocks: Option<&[Block]>,
    index: usize,
) -> u8x64<S> {
    if opacity < 255 {
        pixels = scaled(pixels, u8x64::splat(pixels.simd, opacity));
    }
    match blocks {
        Some(blocks) => scaled(pixels, shares(pixels.simd, &blocks[index])),
        None => pixels,
    }
}

/// `top` over `bottom`.
#[inline(always)]
fn blended<S: Simd>(top: u8x64<S>, bottom: u8x64<S>) -> u8x64<S> {
    const ALPHAS: Quad = [3, 3, 3, 3, 7, 7, 7, 7, 11, 11, 11, 11, 15, 15, 15, 15];
    let alphas = u8x64::block_splat(u8x16::load_array(top.simd, ALPHAS));
    top + scaled(bottom, !top.swizzle_dyn_within_blocks(alphas))
}

/// Paints one line of four neighbouring blocks, which takes fewer loads and stores than a block does.
#[inline(always)]
fn paint_line<S: Simd>(row: &mut [Quad], first: usize, top: u8x64<S>) {
    let line = row[first..first + 4].as_flattened_mut();
    blended(top, u8x64::from_slice(top.simd, line)).store_slice(line);
}

#[inline(always)]
fn paint_block<S: Simd>([a, b, c, d]: &mut [&mut [Quad]; 4], index: usize, top: u8x64<S>) {
    let (a, b, c, d) = (&mut a[index], &mut b[index], &mut c[index], &mut d[index]);
    let (upper, lower) = blended(top, gather(top.simd, [*a, *b, *c, *d])).split();
    let (upper, lower) = (upper.split(), lower.split());
    (*a, *b, *c, *d) =
        (upper.0.to_array(), upper.1.to_array(), lower.0.to_array(), lower.1.to_array());
}

#[inline(always)]
fn gather<S: Simd>(simd: S, [a, b, c, d]: [Quad; 4]) -> u8x64<S> {
    let upper = u8x16::load_array(simd, a).combine(u8x16::load_array(simd, b));
    upper.combine(u8x16::load_array(simd, c).combine(u8x16::load_array(simd, d)))
}

/// Each pixel's coverage in all four of its channels.
#[inline(always)]
fn shares<S: Simd>(simd: S, block: &Block) -> u8x64<S> {
    u8x64::block_splat(u8x16::load_array_ref(simd, block))
        .swizzle_dyn_within_blocks(u8x64::load_array(simd, SHARES))
}

/// [`ctxd_pixels::scale_pixel`] for each pixel, whose four `shares` are equal.
#[inline(always)]
fn scaled<S: Simd>(pixels: u8x64<S>, shares: u8x64<S>) -> u8x64<S> {
    let (pixels, shares) = (pixels.bitcast::<u16x32<S>>(), shares.bitcast::<u16x32<S>>() >> 8);
    let (low, high) = ((pixels & 0xFF) * shares + 128, (pixels >> 8) * shares + 128);
    (((low + (low >> 8)) >> 8) | ((high + (high >> 8)) & 0xFF00)).bitcast()
}
