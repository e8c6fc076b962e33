//! Source-over, the mode of nearly everything drawn. The loops are written for the compiler to
//! vectorise, once for each instruction set, and chosen at run time.

use vello_common::fearless_simd::{Level, dispatch};

use super::band::Band;
use super::coverage::{Block, Coverage, Span};
use crate::pixels::{Area, Pixel, over, scale, scale_pixel};

/// Paints a colour through `coverage`, and returns how many pixels that touched.
pub fn solid(
    level: Level,
    band: &mut Band<'_>,
    coverage: &Coverage,
    window: Area,
    color: Pixel,
) -> usize {
    dispatch!(level, _ => solid_spans(band, coverage, window, color))
}

#[inline(always)]
fn solid_spans(band: &mut Band<'_>, coverage: &Coverage, window: Area, color: Pixel) -> usize {
    let mut touched = 0;
    for Span { area, blocks } in coverage.spans(window) {
        touched += (area.right - area.left) as usize * 4;
        let Some(blocks) = blocks else {
            for y in area.rows() {
                let row = band.span_mut(area, y);
                if color[3] == 255 {
                    row.fill(color);
                } else {
                    row.iter_mut().for_each(|pixel| *pixel = over(color, *pixel));
                }
            }
            continue;
        };
        for (line, y) in area.rows().enumerate() {
            for (pixels, block) in
                band.span_mut(area, y).as_chunks_mut::<4>().0.iter_mut().zip(blocks)
            {
                let shares = line_of(block, line);
                *pixels = std::array::from_fn(|i| over(scale_pixel(color, shares[i]), pixels[i]));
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
    window: Area,
    source: &Band<'_>,
    opacity: f32,
) -> usize {
    let opacity = (opacity * 255.0 + 0.5) as u8;
    dispatch!(level, _ => layer_spans(band, coverage, window, source, opacity))
}

#[inline(always)]
fn layer_spans(
    band: &mut Band<'_>,
    coverage: &Coverage,
    window: Area,
    source: &Band<'_>,
    opacity: u8,
) -> usize {
    let mut touched = 0;
    for Span { area, blocks } in coverage.spans(window) {
        touched += (area.right - area.left) as usize * 4;
        for (line, y) in area.rows().enumerate() {
            let (row, source) = (band.span_mut(area, y), source.span(area, y));
            let Some(blocks) = blocks else {
                if opacity == 255 {
                    row.iter_mut().zip(source).for_each(|(pixel, &top)| *pixel = over(top, *pixel));
                } else {
                    row.iter_mut()
                        .zip(source)
                        .for_each(|(pixel, &top)| *pixel = over(scale_pixel(top, opacity), *pixel));
                }
                continue;
            };
            let fours = row.as_chunks_mut::<4>().0.iter_mut().zip(source.as_chunks::<4>().0);
            for ((pixels, tops), block) in fours.zip(blocks) {
                let shares = line_of(block, line).map(|share| scale(share, opacity));
                *pixels = std::array::from_fn(|i| over(scale_pixel(tops[i], shares[i]), pixels[i]));
            }
        }
    }
    touched
}

#[inline(always)]
fn line_of(block: &Block, line: usize) -> [u8; 4] {
    block.as_chunks().0[line & 3]
}
