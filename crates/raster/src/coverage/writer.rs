//! Builds a coverage from the blocks that edges pass through.

use std::hint::select_unpredictable;

use super::{Block, Coverage, FULL, Run, SOLID};

/// A gap of up to this many blocks becomes part of the run around it, which is quicker to paint than three runs.
const MAX_BRIDGED: usize = 4;

/// One thread's buffers.
#[derive(Default)]
pub struct CoverageWriter {
    runs: Vec<Run>,
    blocks: Vec<Block>,
}

/// The writing of one coverage. To avoid branches it writes ahead, and then counts what it keeps.
pub struct Writing<'a> {
    runs: &'a mut [Run],
    blocks: &'a mut Vec<Block>,
    /// The index of the current run. Run 0 is in no row, and is left out of the result.
    last_run: usize,
    current: Run,
    block_count: usize,
}

impl CoverageWriter {
    /// Starts a coverage that gets `pushes` blocks.
    #[inline(always)]
    pub fn start(&mut self, pushes: usize) -> Writing<'_> {
        let current = Run { row: u16::MAX, left: 0, right: 0, first: 0 };
        if self.runs.len() < 2 * pushes + 1 {
            self.runs.resize(2 * pushes + 1, current);
        }
        Writing {
            runs: &mut self.runs,
            blocks: &mut self.blocks,
            last_run: 0,
            current,
            block_count: 0,
        }
    }
}

impl Writing<'_> {
    /// Appends `block`. All between it and the one before, if that is in the same row, are copies of `gap`.
    #[inline(always)]
    pub fn push(&mut self, row: u16, column: u16, gap: Block, block: Block) {
        let Run { row: last_row, right: gap_start, .. } = self.current;
        let in_row = row == last_row;
        let length = usize::from(select_unpredictable(in_row, column.wrapping_sub(gap_start), 0));
        let is_partial = (gap != FULL) & (gap != [0; 16]);
        let continues = in_row & ((length <= MAX_BRIDGED) | is_partial);
        let bridged = select_unpredictable(continues, length, 0);

        let count = self.block_count;
        if self.blocks.len() <= count + length + MAX_BRIDGED {
            grow(self.blocks, count + length + MAX_BRIDGED);
        }
        let blocks = &mut self.blocks[count..];
        blocks[..MAX_BRIDGED].fill(gap);
        if bridged > MAX_BRIDGED {
            blocks[..bridged].fill(gap);
        }
        blocks[bridged] = block;
        self.block_count += bridged + 1;

        self.runs[self.last_run + 1] = Run { row, left: gap_start, right: column, first: SOLID };
        self.last_run += usize::from(!continues) + usize::from(!continues & in_row & (gap == FULL));
        self.current = Run {
            row,
            left: select_unpredictable(continues, self.current.left, column),
            right: column + 1,
            first: select_unpredictable(continues, self.current.first, count as u32),
        };
        self.runs[self.last_run] = self.current;
    }

    #[inline(always)]
    pub fn finish(self) -> Coverage {
        Coverage {
            runs: self.runs[1..self.last_run + 1].to_vec(),
            blocks: self.blocks[..self.block_count].to_vec(),
            original: None,
        }
    }
}

#[cold]
fn grow(blocks: &mut Vec<Block>, index: usize) {
    blocks.resize(index + index / 4 + 256, [0; 16]);
}
