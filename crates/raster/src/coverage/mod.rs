//! How much of each pixel a shape covers, stored sparsely in blocks of 4x4 pixels.

mod writer;

use std::ops::Range;
use std::sync::Arc;

use ctxd_pixels::Area;
use ctxd_scene::Rect;
pub use writer::CoverageWriter;

/// The side of a block, in pixels.
pub const BLOCK: i32 = 4;

/// Coverage from 0 to 255, row by row.
pub type Block = [u8; 16];

const FULL: Block = [255; 16];
const SOLID: u32 = u32::MAX;

/// The coverage of one shape. It lies within a picture, so no coordinate is negative.
#[derive(Debug, Default)]
pub struct Coverage {
    /// Top down, then left to right, without overlap.
    runs: Vec<Run>,
    blocks: Vec<Block>,
    /// If it is a moved copy, the one whose blocks it uses.
    original: Option<Arc<Coverage>>,
}

/// Neighbouring blocks in one row. All counts are in blocks.
#[derive(Clone, Copy, Debug)]
struct Run {
    row: u16,
    left: u16,
    right: u16,
    /// The index of its first block, or `SOLID`.
    first: u32,
}

/// The part of a run that lies in the area being painted.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    /// In pixels, and one block high.
    pub area: Area,
    /// `None` where all is covered.
    pub blocks: Option<&'a [Block]>,
}

impl Coverage {
    pub fn bytes(&self) -> usize {
        self.runs.capacity() * size_of::<Run>() + self.all_blocks().capacity() * size_of::<Block>()
    }

    pub fn with_capacity(runs: usize, blocks: usize) -> Self {
        Self { runs: Vec::with_capacity(runs), blocks: Vec::with_capacity(blocks), original: None }
    }

    /// The exact coverage of a rectangle that lies within the picture.
    pub fn from_rect(rect: Rect) -> Self {
        let outer = rect.round_out().align_out(BLOCK);
        let rows = outer.height() / BLOCK as usize;
        let mut coverage = Self::with_capacity(rows * 3, 0);
        let shares = |block: i32, from: f32, to: f32| -> [f32; 4] {
            std::array::from_fn(|index| {
                let edge = (block * BLOCK) as f32 + index as f32;
                (to.min(edge + 1.0) - from.max(edge)).max(0.0)
            })
        };
        let (first, last) = (outer.left / BLOCK, outer.right / BLOCK - 1);
        let sides = [first, last].map(|column| shares(column, rect.left, rect.right));
        let blocks_for = |down: [f32; 4]| {
            [sides[0], [1.0; 4], sides[1]].map(|across| -> Block {
                std::array::from_fn(|i| (down[i / 4] * across[i % 4] * 255.0 + 0.5) as u8)
            })
        };
        let inner_row = blocks_for([1.0; 4]);
        for row in outer.top / BLOCK..outer.bottom / BLOCK {
            let down = shares(row, rect.top, rect.bottom);
            let [left, middle, right] = if down == [1.0; 4] { inner_row } else { blocks_for(down) };
            let (row, first, last) = (row as u16, first as u16, last as u16);
            coverage.push_block(row, first, left);
            coverage.push_repeated(row, first + 1..last, middle);
            if last > first {
                coverage.push_block(row, last, right);
            }
        }
        coverage
    }

    /// From one byte for each pixel of `area`, which is whole blocks.
    pub fn from_mask(area: Area, mask: &[u8]) -> Self {
        let mut coverage = Self::default();
        let width = area.width().max(1);
        for (row, lines) in (area.top / BLOCK..).zip(mask.chunks_exact(width * BLOCK as usize)) {
            let lines: [&[[u8; 4]]; 4] =
                std::array::from_fn(|y| lines[y * width..][..width].as_chunks().0);
            for (index, column) in (area.left / BLOCK..area.right / BLOCK).enumerate() {
                let block = bytemuck::cast(lines.map(|line| line[index]));
                coverage.push_block(row as u16, column as u16, block);
            }
        }
        coverage
    }

    /// As [`Self::from_mask`], for a mask with many small gaps and no large solid parts. Short gaps
    /// are kept as empty blocks, which are quicker to paint than to skip.
    pub fn from_text_mask(area: Area, mask: &[u8]) -> Self {
        const MAX_GAP: usize = 3;
        let (width, columns) = (area.width().max(1), area.width() / BLOCK as usize);
        let rows = area.height() / BLOCK as usize;
        let mut runs = Vec::with_capacity(2 * rows);
        let mut blocks = Vec::<Block>::with_capacity(rows * columns);
        for (row, lines) in (area.top / BLOCK..).zip(mask.chunks_exact(width * BLOCK as usize)) {
            let line = |y: usize| lines[y * width..][..width].as_chunks::<4>().0.iter();
            let start = blocks.len();
            let quads = line(0).zip(line(1)).zip(line(2)).zip(line(3));
            blocks.extend(
                quads.map(|(((&a, &b), &c), &d)| -> Block { bytemuck::cast([a, b, c, d]) }),
            );
            let own = &blocks[start..];
            let mut right = 0;
            while let Some(gap) = own[right..].iter().position(|block| *block != [0; 16]) {
                let left = right + gap;
                right = left + 1;
                for (column, block) in own.iter().enumerate().skip(right) {
                    right = if *block == [0; 16] { right } else { column + 1 };
                    if column >= right + MAX_GAP {
                        break;
                    }
                }
                let column = |index: usize| (area.left / BLOCK) as u16 + index as u16;
                let first = (start + left) as u32;
                runs.push(Run { row: row as u16, left: column(left), right: column(right), first });
            }
            if right == 0 {
                blocks.truncate(start);
            }
        }
        Self { runs, blocks, original: None }
    }

    /// A copy that lies further right and down by whole blocks, which are given in pixels.
    pub fn moved(self: Arc<Self>, x: i32, y: i32) -> Self {
        let (across, down) = ((x / BLOCK) as u16, (y / BLOCK) as u16);
        let moved = |&Run { row, left, right, first }: &Run| Run {
            row: row + down,
            left: left + across,
            right: right + across,
            first,
        };
        let runs = self.runs.iter().map(moved).collect();
        Self { runs, blocks: Vec::new(), original: self.original.clone().or(Some(self)) }
    }

    /// Appends a run of fully covered blocks.
    #[inline]
    fn push_solid(&mut self, row: u16, left: u16, right: u16) {
        match self.runs.last_mut() {
            _ if left >= right => {}
            Some(last) if (last.row, last.right, last.first) == (row, left, SOLID) => {
                last.right = right
            }
            _ => self.runs.push(Run { row, left, right, first: SOLID }),
        }
    }

    /// Appends copies of one block.
    #[inline(always)]
    pub fn push_repeated(&mut self, row: u16, columns: Range<u16>, block: Block) {
        if block == FULL {
            self.push_solid(row, columns.start, columns.end);
        } else if block != [0; 16] {
            columns.for_each(|column| self.push_block(row, column, block));
        }
    }

    /// Appends one block.
    #[inline(always)]
    pub fn push_block(&mut self, row: u16, column: u16, block: Block) {
        if block == FULL {
            return self.push_solid(row, column, column + 1);
        }
        if block == [0; 16] {
            return;
        }
        match self.runs.last_mut() {
            Some(last) if (last.row, last.right) == (row, column) && last.first != SOLID => {
                last.right += 1
            }
            _ => self.runs.push(Run {
                row,
                left: column,
                right: column + 1,
                first: self.blocks.len() as u32,
            }),
        }
        self.blocks.push(block);
    }

    /// The intersection. `both` gives the coverage of a pixel that each covers in part.
    pub fn combine(&self, other: &Self, both: impl Fn(u8, u8) -> u8) -> Self {
        let mut product = Self::with_capacity(self.runs.len(), self.all_blocks().len());
        let Some(first) = self.runs.first() else { return product };
        let (mut mine, mut theirs) = (self.runs.as_slice(), other.runs_from(first.row));
        while let ([a, rest_of_mine @ ..], [b, rest_of_theirs @ ..]) = (mine, theirs) {
            let (left, right) = (a.left.max(b.left), a.right.min(b.right));
            if a.row == b.row && left < right {
                match (self.blocks_of(a, left, right), other.blocks_of(b, left, right)) {
                    (None, None) => product.push_solid(a.row, left, right),
                    (Some(blocks), None) | (None, Some(blocks)) => {
                        (left..)
                            .zip(blocks)
                            .for_each(|(x, &block)| product.push_block(a.row, x, block));
                    }
                    (Some(these), Some(those)) => {
                        for (x, (this, that)) in (left..).zip(these.iter().zip(those)) {
                            product.push_block(
                                a.row,
                                x,
                                std::array::from_fn(|i| both(this[i], that[i])),
                            );
                        }
                    }
                }
            }
            if (a.row, a.right) <= (b.row, b.right) {
                mine = rest_of_mine;
            } else {
                theirs = rest_of_theirs;
            }
        }
        product
    }

    /// What lies in `region`, which is whole blocks.
    #[inline(always)]
    pub fn spans(&self, region: Area) -> impl Iterator<Item = Span<'_>> {
        let [left, top, right, bottom] = [region.left, region.top, region.right, region.bottom]
            .map(|edge| (edge / BLOCK) as u16);
        self.runs_from(top).iter().take_while(move |run| run.row < bottom).filter_map(move |run| {
            let (left, right) = (run.left.max(left), run.right.min(right));
            let [x0, x1, y] = [left, right, run.row].map(|edge| i32::from(edge) * BLOCK);
            let area = Area::new(x0, y, x1, y + BLOCK);
            (left < right).then(|| Span { area, blocks: self.blocks_of(run, left, right) })
        })
    }

    #[inline(always)]
    fn all_blocks(&self) -> &Vec<Block> {
        &self.original.as_deref().unwrap_or(self).blocks
    }

    #[inline(always)]
    fn runs_from(&self, row: u16) -> &[Run] {
        &self.runs[self.runs.partition_point(|run| run.row < row)..]
    }

    #[inline(always)]
    fn blocks_of(&self, run: &Run, left: u16, right: u16) -> Option<&[Block]> {
        let start = || run.first as usize + usize::from(left - run.left);
        (run.first != SOLID).then(|| &self.all_blocks()[start()..][..usize::from(right - left)])
    }
}

impl Span<'_> {
    /// The coverage of a pixel inside the span.
    #[inline]
    pub fn at(&self, x: i32, y: i32) -> u8 {
        let (x, y) = ((x - self.area.left) as usize, (y - self.area.top) as usize);
        self.blocks.map_or(255, |blocks| blocks[x / 4][y * 4 + x % 4])
    }

    /// Each pixel's place and coverage.
    pub fn pixels(self) -> impl Iterator<Item = (i32, i32, u8)> {
        self.area.rows().flat_map(move |y| self.area.columns().map(move |x| (x, y, self.at(x, y))))
    }
}
