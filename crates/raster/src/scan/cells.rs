//! Adds up the signed area to the right of edges, for one row of blocks at a time.
//!
//! An edge's whole height is shared out among the columns that it passes, however its x rounds. So a
//! rounding error can move a trace of area to the next pixel, but cannot lose or double the edge.

use ctxd_scene::{FillRule, Point};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, u32x4};

use crate::coverage::{BLOCK, Block, Coverage};

/// A straight line inside one row of blocks.
#[derive(Clone, Copy)]
pub struct Edge {
    pub top: Point,
    pub bottom: Point,
    /// What it adds to the coverage on its right: 1 or -1.
    pub sign: f32,
}

/// One column of a row of blocks, with a lane for each of its four pixels.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// The height of the edges in the pixel, which covers every pixel to its right.
    cover: [f32; 4],
    /// The part of `cover` that lies left of the edges, and so does not cover the pixel itself.
    uncovered: [f32; 4],
}

/// An edge that is narrower than this in a pixel counts as that wide, to avoid a division by 0.
const MIN_WIDTH: f32 = 1e-9;

/// All cells are 0 between rows.
pub struct Cells {
    level: Level,
    columns: Vec<Cell>,
    /// One bit for each block that an edge has passed through.
    touched: Vec<u64>,
}

impl Cells {
    pub fn new() -> Self {
        Self { level: Level::new(), columns: Vec::new(), touched: Vec::new() }
    }

    /// Makes room for a picture of `width` pixels.
    pub fn reserve(&mut self, width: u32) {
        // An edge on the picture's right side lies in the block after the last.
        let blocks = width.div_ceil(BLOCK as u32) as usize + 1;
        if self.columns.len() < blocks * BLOCK as usize {
            self.columns.resize(blocks * BLOCK as usize, Cell::default());
            self.touched.resize(blocks.div_ceil(64), 0);
        }
    }

    /// Appends the coverage of `edges`, which lie in block row `row`.
    pub fn add_row(&mut self, edges: &[Edge], row: u16, rule: FillRule, coverage: &mut Coverage) {
        dispatch!(self.level, simd => {
            let pixel_tops = f32x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) + f32::from(row) * 4.0;
            for edge in edges {
                self.add_edge(edge, pixel_tops);
            }
            self.drain(simd, row, rule, coverage);
        });
    }

    #[inline(always)]
    fn add_edge<S: Simd>(&mut self, &Edge { top, bottom, sign }: &Edge, pixel_tops: f32x4<S>) {
        let simd = pixel_tops.simd;
        // Each lane takes the part of the edge that lies in its row of pixels.
        let enter = pixel_tops.max(top.y).min(bottom.y);
        let leave = (pixel_tops + 1.0).max(top.y).min(bottom.y);
        let mut height_left = (leave - enter) * sign;
        let (width, height) = (bottom.x - top.x, bottom.y - top.y);
        let enter_x = (enter - top.y) / height * width + top.x;
        let leave_x = (leave - top.y) / height * width + top.x;
        let (mut left, right) = (enter_x.min(leave_x), enter_x.max(leave_x));

        let (least, most) = if width < 0.0 { (bottom.x, top.x) } else { (top.x, bottom.x) };
        let (first, last) = (usize::from(least as u16), usize::from(most as u16));
        for block in first / 4..last / 4 + 1 {
            self.touched[block / 64] |= 1 << (block % 64);
        }
        let [crossed @ .., last_cell] = &mut self.columns[first..last + 1] else { return };
        let mut x = f32x4::splat(simd, first as i32 as f32);
        if !crossed.is_empty() {
            let height_per_x = height_left / (right - left).max(MIN_WIDTH);
            for cell in crossed {
                let side = x + 1.0;
                let exit = right.min(side).max(left);
                // A lane that ends in this column gives it all the height that it has left.
                let share = right.simd_le(side).select(height_left, (exit - left) * height_per_x);
                cell.add(share, (left + exit) * 0.5 - x);
                height_left -= share;
                left = exit;
                x = side;
            }
        }
        last_cell.add(height_left, (left + right) * 0.5 - x);
    }

    /// Turns the cells into coverage, from left to right, and clears them.
    #[inline(always)]
    fn drain<S: Simd>(&mut self, simd: S, row: u16, rule: FillRule, coverage: &mut Coverage) {
        let blocks = self.columns.as_chunks_mut::<{ BLOCK as usize }>().0;
        let mut cover = f32x4::splat(simd, 0.0);
        let mut next = 0;
        for (word, bits) in self.touched.iter_mut().enumerate() {
            while *bits != 0 {
                let column = (word * 64) as u16 + bits.trailing_zeros() as u16;
                *bits &= *bits - 1;
                if next < column {
                    let alphas = alphas(cover, rule);
                    coverage.push_repeated(row, next..column, to_block([alphas; 4]));
                }
                let mut pixels = [u32x4::splat(simd, 0); 4];
                for (pixels, cell) in pixels.iter_mut().zip(&mut blocks[usize::from(column)]) {
                    cover += f32x4::load_array(simd, cell.cover);
                    *pixels = alphas(cover - f32x4::load_array(simd, cell.uncovered), rule);
                    *cell = Cell::default();
                }
                coverage.push_block(row, column, to_block(pixels));
                next = column + 1;
            }
        }
    }
}

impl Cell {
    /// Adds edges of signed `height`, whose mean x lies `offset` right of the pixel's left side.
    #[inline(always)]
    fn add<S: Simd>(&mut self, height: f32x4<S>, offset: f32x4<S>) {
        let simd = height.simd;
        self.cover = (f32x4::load_array(simd, self.cover) + height).to_array();
        self.uncovered = (f32x4::load_array(simd, self.uncovered) + height * offset).to_array();
    }
}

/// Signed areas as coverage of 0 to 255. The rule matters only for an area outside 0 to 1, which
/// comes from contours whose overlaps were not resolved.
#[inline(always)]
fn alphas<S: Simd>(area: f32x4<S>, rule: FillRule) -> u32x4<S> {
    /// Adding this rounds a smaller float to an integer, which is then in the low bits of the sum.
    const ROUND: f32 = 12_582_912.0;
    let area = match rule {
        FillRule::Winding => area,
        FillRule::EvenOdd => area - ((area * 0.5 + ROUND) - ROUND) * 2.0,
    };
    (area.abs().min(1.0) * 255.0 + ROUND).bitcast::<u32x4<S>>() & 0xFF
}

/// Four columns of coverage as a block.
#[inline(always)]
fn to_block<S: Simd>([a, b, c, d]: [u32x4<S>; 4]) -> Block {
    let [first, second, third, fourth] = (a | b << 8 | c << 16 | d << 24).to_array();
    bytemuck::cast([first.to_le(), second.to_le(), third.to_le(), fourth.to_le()])
}
