//! Adds up the signed area to the right of edges, in the blocks that they pass through.
//!
//! An edge's height in a row of pixels is passed on to the right exactly once, however its x rounds. So a
//! rounding error can move a trace of area to the next pixel, but cannot lose or double the edge.
//!
//! The loops here avoid branches that depend on the shape, since a wrong guess costs more than a block's arithmetic.

use std::hint::select_unpredictable;

use ctxd_pixels::Area;
use ctxd_scene::{FillRule, Point};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x16, i32x4, u32x4, u32x16};

use crate::coverage::{BLOCK, Block, Coverage, CoverageWriter};
use crate::geometry::Extent;
use crate::rounding::ROUND;

/// A straight line.
#[derive(Clone, Copy)]
pub struct Edge {
    pub top: Point,
    pub bottom: Point,
    /// What it adds to the coverage on its right: 1 or -1.
    pub sign: f32,
}

/// The area that the edges in a block cover of each of its pixels, column by column.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Areas([f32; 16]);

/// The area that a block's edges cover of every pixel further right, row by row.
type Cover = [f32; 4];

/// A cell, and its part of the coverage while that is written.
const BYTES_PER_CELL: usize = size_of::<Areas>() + size_of::<Cover>() + 48;
/// An edge counts as at least this wide and high, to avoid a division by 0.
const MIN_EXTENT: f32 = 1e-9;
/// The blocks on an edge's way are found in fixed point, with this many bits for a pixel's fraction.
const FRACTION_BITS: i32 = 15;
const BLOCK_BITS: i32 = FRACTION_BITS + BLOCK.ilog2() as i32;

/// A grid of blocks, of which only those that an edge touches get a cell. All is 0 between polygons.
pub struct Cells {
    level: Level,
    /// The column and row of the grid's first block in the picture.
    origin: [i32; 2],
    /// A row of the grid has 2 to this power places.
    row_bits: u32,
    /// For each place, the index of its cell, or 0.
    grid: Vec<u32>,
    /// One bit for each place that has a cell.
    touched: Vec<u64>,
    places: usize,
    areas: Vec<Areas>,
    covers: Vec<Cover>,
    /// The index of the last cell in use.
    last_cell: u32,
    writer: CoverageWriter,
}

/// The blocks that an edge passes through, from its top on.
struct Walk {
    column: i32,
    row: i32,
    /// 1 or -1.
    sideways: i32,
    steps: i32,
    /// Positive if the edge leaves the block through a side, and not through the bottom.
    error: i64,
    width: i64,
    height: i64,
}

impl Walk {
    #[inline(always)]
    fn new<S: Simd>(simd: S, Edge { top, bottom, .. }: &Edge) -> Self {
        let ends = f32x4::load_array(simd, [top.x, top.y, bottom.x, bottom.y]);
        let [x0, y0, x1, y1] = (ends * (1 << FRACTION_BITS) as f32).to_int::<i32x4<S>>().to_array();
        // An edge that ends on the line between two rows does not enter the lower.
        let y1 = (y1 - 1).max(y0);
        let (column, row) = (x0 >> BLOCK_BITS, y0 >> BLOCK_BITS);
        let (width, height) = (i64::from((x1 - x0).abs()), i64::from(y1 - y0));
        let inside = x0 - (column << BLOCK_BITS);
        let to_side = select_unpredictable(x1 >= x0, (1 << BLOCK_BITS) - inside, inside);
        let to_bottom = ((row + 1) << BLOCK_BITS) - y0;
        Self {
            column,
            row,
            sideways: (x1 - x0) >> 31 | 1,
            steps: ((x1 >> BLOCK_BITS) - column).abs() + (y1 >> BLOCK_BITS) - row,
            error: i64::from(to_bottom) * width - i64::from(to_side) * height,
            width: width << BLOCK_BITS,
            height: height << BLOCK_BITS,
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        let goes_down = self.error <= 0;
        self.row += i32::from(goes_down);
        self.column += select_unpredictable(goes_down, 0, self.sideways);
        self.error += select_unpredictable(goes_down, self.width, -self.height);
        self.steps -= 1;
    }
}

impl Cells {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            origin: [0; 2],
            row_bits: 0,
            grid: Vec::new(),
            touched: Vec::new(),
            places: 0,
            areas: Vec::new(),
            covers: Vec::new(),
            last_cell: 0,
            writer: CoverageWriter::default(),
        }
    }

    /// The most memory that a polygon of so many edges takes here.
    pub fn bytes_for(Extent { bounds, length }: Extent, edges: usize) -> usize {
        let (columns, rows) = grid_size(bounds);
        let cells = (columns * rows).min(length / BLOCK as usize + edges);
        (columns * rows * size_of::<u32>()).saturating_add(cells.saturating_mul(BYTES_PER_CELL))
    }

    /// Prepares for edges that lie in `bounds`, and returns how many places the grid has.
    pub fn start(&mut self, bounds: Area) -> usize {
        let (columns, rows) = grid_size(bounds);
        self.origin = [bounds.left / BLOCK, bounds.top / BLOCK];
        self.row_bits = columns.ilog2();
        self.places = columns * rows;
        if self.grid.len() < self.places {
            self.grid = vec![0; self.places.max(self.grid.len() * 3 / 2)];
            self.touched = vec![0; self.grid.len().div_ceil(64)];
        }
        self.places
    }

    pub fn add(&mut self, edges: &[Edge]) {
        dispatch!(self.level, simd => {
            for edge in edges {
                self.add_edge(simd, edge);
            }
        });
    }

    #[inline(always)]
    fn add_edge<S: Simd>(&mut self, simd: S, edge: &Edge) {
        let mut walk = Walk::new(simd, edge);
        let needed = self.last_cell as usize + walk.steps as usize + 2;
        if needed > self.areas.len() {
            self.grow(needed);
        }
        let Self { origin: [first_column, first_row], row_bits, mut last_cell, .. } = *self;
        let (grid, touched) = (&mut self.grid[..], &mut self.touched[..]);
        let (areas, covers) = (&mut self.areas[..needed], &mut self.covers[..needed]);

        let Edge { top, bottom, sign } = *edge;
        let (width, height) = (bottom.x - top.x, bottom.y - top.y);
        let x_per_y = width / above(height, MIN_EXTENT);
        let y_per_x = height / above(width.abs(), MIN_EXTENT);
        let pixel_tops = f32x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]);
        let pixel_rights = f32x16::from_fn(simd, |lane| (lane / 4 + 1) as f32);
        let mut is_new_row = true;
        loop {
            let place =
                (((walk.row - first_row) << row_bits) + walk.column - first_column) as usize;
            let is_new = grid[place] == 0;
            last_cell += u32::from(is_new);
            grid[place] = select_unpredictable(is_new, last_cell, grid[place]);
            touched[place / 64] |= 1 << (place % 64);
            let cell = grid[place] as usize;

            // Each lane takes the part of the edge that lies in its row of pixels.
            let tops = pixel_tops + (walk.row * BLOCK) as f32;
            let enter = tops.max(top.y).min(bottom.y);
            let leave = (tops + 1.0).max(top.y).min(bottom.y);
            let start_x = top.x - (walk.column * BLOCK) as f32;
            let enter_x = (enter - top.y) * x_per_y + start_x;
            let leave_x = (leave - top.y) * x_per_y + start_x;
            let heights = f32x16::block_splat(leave - enter);
            let from_left = pixel_rights - f32x16::block_splat(enter_x.min(leave_x));
            let from_right = pixel_rights - f32x16::block_splat(enter_x.max(leave_x));
            // The height of the edge that is left of a pixel covers it fully, and that inside it in part.
            let before = ((from_left - 1.0) * y_per_x).max(0.0).min(heights);
            let inside = (from_left * y_per_x).max(0.0).min(heights) - before;
            let share = (from_left.max(0.0).min(1.0) + from_right.max(0.0).min(1.0)) * 0.5;
            let sum =
                f32x16::load_array_ref(simd, &areas[cell].0) + (before + inside * share) * sign;
            areas[cell].0 = sum.to_array();

            // The edge's rightmost block in a row passes its height on.
            let ends_row = (walk.error <= 0) | (walk.steps == 0);
            let is_rightmost = select_unpredictable(walk.sideways > 0, ends_row, is_new_row);
            let passed = f32::from_bits(select_unpredictable(is_rightmost, sign.to_bits(), 0));
            covers[cell] =
                (f32x4::load_array(simd, covers[cell]) + (leave - enter) * passed).to_array();
            if walk.steps == 0 {
                break;
            }
            is_new_row = ends_row;
            walk.step();
        }
        self.last_cell = last_cell;
    }

    #[cold]
    fn grow(&mut self, cells: usize) {
        let cells = cells + cells / 4 + 64;
        self.areas.resize(cells, Areas::default());
        self.covers.resize(cells, Cover::default());
    }

    /// Turns the cells into coverage, and clears them.
    pub fn finish(&mut self, rule: FillRule) -> Coverage {
        dispatch!(self.level, simd => self.drain(simd, rule))
    }

    #[inline(always)]
    fn drain<S: Simd>(&mut self, simd: S, rule: FillRule) -> Coverage {
        let Self { origin: [first_column, first_row], row_bits, .. } = *self;
        let (grid, areas, covers) = (&mut self.grid[..], &mut self.areas[..], &mut self.covers[..]);
        let mut writer = self.writer.start(std::mem::take(&mut self.last_cell) as usize);
        let mut cover = f32x4::splat(simd, 0.0);
        let mut last_row = usize::MAX;
        for (word, bits) in self.touched[..self.places.div_ceil(64)].iter_mut().enumerate() {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                let place = word * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let cell = std::mem::take(&mut grid[place]) as usize;
                let (row, column) = (place >> row_bits, place & ((1 << row_bits) - 1));
                // A row's rounding errors stay in it.
                let kept = u32::from(std::mem::replace(&mut last_row, row) == row).wrapping_neg();
                cover = (cover.bitcast::<u32x4<S>>() & kept).bitcast();

                let gap: u32x4<S> = alphas(cover, rule).bitcast();
                let own = f32x16::load_array(simd, std::mem::take(&mut areas[cell]).0);
                let columns: u32x16<S> = alphas(own + f32x16::block_splat(cover), rule).bitcast();
                let (left, right) = (columns & 0xFF).split();
                let ((a, b), (c, d)) = (left.split(), right.split());
                writer.push(
                    (row as i32 + first_row) as u16,
                    (column as i32 + first_column) as u16,
                    to_block([gap & 0xFF; 4]),
                    to_block([a, b, c, d]),
                );
                cover += f32x4::load_array(simd, std::mem::take(&mut covers[cell]));
            }
        }
        writer.finish()
    }
}

/// The columns and rows of the grid for `bounds`.
fn grid_size(bounds: Area) -> (usize, usize) {
    let blocks = |from: i32, to: i32| ((to - 1) / BLOCK - from / BLOCK + 1) as usize;
    (blocks(bounds.left, bounds.right).next_power_of_two(), blocks(bounds.top, bounds.bottom))
}

/// `f32::max`, without its extra steps for NaN.
#[inline(always)]
fn above(value: f32, least: f32) -> f32 {
    if value > least { value } else { least }
}

/// Signed areas as coverage of 0 to 255, in the low byte of each lane's bits. The rule matters only for
/// an area outside 0 to 1, which comes from contours whose overlaps were not resolved.
#[inline(always)]
fn alphas<S: Simd, V: SimdFloat<S, Element = f32>>(area: V, rule: FillRule) -> V {
    let area = match rule {
        FillRule::Winding => area,
        FillRule::EvenOdd => area - ((area * 0.5 + ROUND) - ROUND) * 2.0,
    };
    area.abs().min(1.0) * 255.0 + ROUND
}

/// Four columns of coverage as a block.
#[inline(always)]
fn to_block<S: Simd>([a, b, c, d]: [u32x4<S>; 4]) -> Block {
    let [first, second, third, fourth] = (a | b << 8 | c << 16 | d << 24).to_array();
    bytemuck::cast([first.to_le(), second.to_le(), third.to_le(), fourth.to_le()])
}
