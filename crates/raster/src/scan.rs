//! Scan conversion: polygons to coverage.

use ctxd_pixels::Size;
use ctxd_scene::{FillRule, PathBuilder, Transform};
use tiny_skia::Mask;
use vello_common::fearless_simd::prelude::*;
use vello_common::fearless_simd::{Level, dispatch, u8x16};
use vello_common::flatten::Line;
use vello_common::peniko::Fill;
use vello_common::strip::{self, Strip};
use vello_common::tile::Tiles;

use crate::budget::{Budget, Refusal};
use crate::coverage::{BLOCK, Block, Coverage};
use crate::geometry::Polygon;

/// tiny-skia's time grows with the square of the edges that cross, and cannot be cut short.
const MAX_TINY_SKIA_EDGES: usize = 4096;

const WORK_PER_EDGE: usize = 100;
/// For each pixel that an edge crosses.
const WORK_PER_EDGE_PIXEL: usize = 20;
const BYTES_PER_EDGE: usize = 48;
const BYTES_PER_EDGE_PIXEL: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// tiny-skia.
    General,
    /// Sparse strips, for the commonest case: a solid colour, source-over. It never visits a shape's
    /// inside, and gives the exact covered area.
    Fast,
}

/// One thread's buffers.
pub struct Scanner {
    pub polygon: Polygon,
    level: Level,
    tiles: Tiles,
    strips: Vec<Strip>,
    alphas: Vec<u8>,
}

impl Scanner {
    pub fn new() -> Self {
        let level = Level::new();
        Self {
            polygon: Polygon::default(),
            level,
            tiles: Tiles::new(level, 0, 0),
            strips: Vec::new(),
            alphas: Vec::new(),
        }
    }

    /// The coverage of [`Self::polygon`], which lies within a picture of `size`.
    pub fn scan(
        &mut self,
        rule: FillRule,
        method: Method,
        size: Size,
        budget: &Budget,
    ) -> Result<Coverage, Refusal> {
        let edges = self.polygon.edges().len();
        let length = self.polygon.length();
        budget.spend(
            edges
                .saturating_mul(WORK_PER_EDGE)
                .saturating_add(length.saturating_mul(WORK_PER_EDGE_PIXEL)),
        )?;
        let _buffers = budget.reserve_temporary(
            edges
                .saturating_mul(BYTES_PER_EDGE)
                .saturating_add(length.saturating_mul(BYTES_PER_EDGE_PIXEL)),
        )?;
        match method {
            Method::General if edges <= MAX_TINY_SKIA_EDGES => self.with_tiny_skia(rule, budget),
            _ => Ok(self.with_strips(rule, size)),
        }
    }

    fn with_tiny_skia(&self, rule: FillRule, budget: &Budget) -> Result<Coverage, Refusal> {
        let area = self.polygon.bounds().round_out().align_out(BLOCK);
        let size = area.size();
        budget.spend(size.pixel_count())?;
        let _mask = budget.reserve_temporary(size.pixel_count())?;
        let mut path = PathBuilder::new();
        for &Line { p0, p1 } in self.polygon.edges() {
            if path.last_point() != Some((p0.x, p0.y).into()) {
                path.move_to(p0.x, p0.y);
            }
            path.line_to(p1.x, p1.y);
        }
        let (Some(path), Some(mut mask)) = (path.finish(), Mask::new(size.width, size.height))
        else {
            return Ok(Coverage::default());
        };
        mask.fill_path(
            &path,
            rule,
            true,
            Transform::from_translate(-area.left as f32, -area.top as f32),
        );
        Ok(Coverage::from_mask(area, mask.data()))
    }

    fn with_strips(&mut self, rule: FillRule, size: Size) -> Coverage {
        let edges = self.polygon.edges();
        let fill = match rule {
            FillRule::Winding => Fill::NonZero,
            FillRule::EvenOdd => Fill::EvenOdd,
        };
        // One block more than the picture, so that an edge along its right side still ends a span.
        let [width, height] = [size.width + BLOCK as u32, size.height].map(|side| side as u16);
        self.tiles.make_tiles_analytic_aa(self.level, edges, width, height);
        self.tiles.sort_tiles();
        self.strips.clear();
        self.alphas.clear();
        strip::render(
            self.level,
            &self.tiles,
            &mut self.strips,
            &mut self.alphas,
            fill,
            None,
            edges,
        );

        let blocks = dispatch!(self.level, simd => by_rows(simd, self.alphas.as_chunks().0));
        let mut coverage = Coverage::from_blocks(blocks, self.strips.len() * 3 / 2);
        for [strip, next] in self.strips.array_windows() {
            let (row, left) = (strip.y / BLOCK as u16, strip.x / BLOCK as u16);
            let right =
                coverage.place_blocks(row, left, strip.alpha_idx() / 16..next.alpha_idx() / 16);
            if next.fill_gap() && next.y == strip.y {
                coverage.push_solid(row, right, next.x.min(width) / BLOCK as u16);
            }
        }
        coverage
    }
}

/// Transposes each block, since strips store them column by column.
#[inline(always)]
fn by_rows<S: Simd>(simd: S, blocks: &[Block]) -> Vec<Block> {
    let order = u8x16::load_array(simd, [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
    let mut turned = blocks.to_vec();
    for block in &mut turned {
        *block = u8x16::load_array(simd, *block).swizzle_dyn_within_blocks(order).to_array();
    }
    turned
}
