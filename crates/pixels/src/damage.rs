//! The parts of a picture that have changed, on a fixed grid.

use super::{Area, Size};

/// The side of a grid cell, in pixels.
pub const CELL: i32 = 16;

const WORD: usize = u64::BITS as usize;

/// A set of changed grid cells. Its memory is fixed, however much is added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    size: Size,
    words_per_row: usize,
    /// A bit for each cell, the leftmost lowest. Each row starts a new word.
    words: Vec<u64>,
    /// How many cells the picture has.
    cells: usize,
    count: usize,
}

impl Damage {
    /// No cell of a picture of `size`.
    pub fn none(size: Size) -> Self {
        let columns = size.width.div_ceil(CELL as u32).max(1) as usize;
        let rows = size.height.div_ceil(CELL as u32) as usize;
        let words_per_row = columns.div_ceil(WORD);
        let words = vec![0; words_per_row * rows];
        Self { size, words_per_row, words, cells: columns * rows, count: 0 }
    }

    /// Every cell of a picture of `size`.
    pub fn all(size: Size) -> Self {
        let mut damage = Self::none(size);
        damage.add(size.area());
        damage
    }

    /// The size of the picture.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether it has no cell.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether it has every cell.
    #[inline]
    pub fn is_all(&self) -> bool {
        self.count == self.cells
    }

    /// The damaged pixels. A cell that overhangs the picture's edge counts whole.
    pub fn pixel_count(&self) -> usize {
        self.count * (CELL * CELL) as usize
    }

    /// Adds every cell that `area` touches.
    pub fn add(&mut self, area: Area) {
        let area = area.intersect(self.size.area()).align_out(CELL);
        let [left, top, right, bottom] =
            [area.left, area.top, area.right, area.bottom].map(|edge| (edge / CELL) as usize);
        for word in left / WORD..right.div_ceil(WORD) {
            let mask = u64::MAX << left.saturating_sub(word * WORD)
                & u64::MAX >> ((word + 1) * WORD).saturating_sub(right);
            for row in top..bottom {
                let cells = &mut self.words[row * self.words_per_row + word];
                let new = mask & !*cells;
                if new != 0 {
                    self.count += new.count_ones() as usize;
                    *cells |= new;
                }
            }
        }
    }

    /// Adds the cells of `other`, which is for a picture of the same size.
    pub fn merge(&mut self, other: &Self) {
        self.combine(other, |mine, theirs| mine | theirs);
    }

    /// Removes the cells of `other`, which is for a picture of the same size.
    pub fn subtract(&mut self, other: &Self) {
        self.combine(other, |mine, theirs| mine & !theirs);
    }

    /// Marks every cell as undamaged.
    pub fn clear(&mut self) {
        self.words.fill(0);
        self.count = 0;
    }

    /// Returns the damage, leaving none.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::none(self.size))
    }

    /// Each horizontal run of cells, cut to the picture: top down, then left to right.
    pub fn areas(&self) -> impl Iterator<Item = Area> {
        (0..self.words.len() / self.words_per_row).flat_map(|row| self.areas_in_row(row))
    }

    /// The runs in one row of cells.
    pub fn areas_in_row(&self, row: usize) -> impl Iterator<Item = Area> {
        let top = row as i32 * CELL;
        let words = self.words.chunks(self.words_per_row).nth(row).unwrap_or_default();
        let mut right = 0;
        std::iter::from_fn(move || {
            let left = next_cell(words, right, true)?;
            right = next_cell(words, left, false).unwrap_or(words.len() * WORD);
            let run = Area::new(left as i32 * CELL, top, right as i32 * CELL, top + CELL);
            Some(run.intersect(self.size.area()))
        })
    }

    /// The smallest rectangle around it.
    pub fn bounds(&self) -> Area {
        self.areas().fold(Area::EMPTY, Area::union)
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) {
        for (mine, &theirs) in self.words.iter_mut().zip(&other.words) {
            *mine = operation(*mine, theirs);
        }
        self.count = self.words.iter().map(|word| word.count_ones() as usize).sum();
    }
}

/// The first cell of a row, from `start` on, that is damaged or not as wanted.
#[inline]
fn next_cell(words: &[u64], start: usize, is_damaged: bool) -> Option<usize> {
    let mut mask = u64::MAX << (start % WORD);
    for (index, &word) in words.iter().enumerate().skip(start / WORD) {
        let wanted = if is_damaged { word } else { !word } & mask;
        if wanted != 0 {
            return Some(index * WORD + wanted.trailing_zeros() as usize);
        }
        mask = u64::MAX;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_are_whole_cells_cut_to_the_picture() {
        let mut damage = Damage::none(Size::new(70, 20));
        damage.add(Area::new(-5, 3, 17, 4));
        damage.add(Area::new(69, 15, 500, 17));
        damage.add(Area::new(40, 9, 40, 12));
        let expected =
            [Area::new(0, 0, 32, 16), Area::new(64, 0, 70, 16), Area::new(64, 16, 70, 20)];
        assert_eq!(damage.areas().collect::<Vec<_>>(), expected);

        let mut rest = Damage::all(damage.size());
        rest.subtract(&damage);
        assert!(!rest.is_all());
        rest.merge(&damage);
        assert!(rest.is_all());
    }

    #[test]
    fn runs_start_end_and_join_at_any_cell_of_a_wide_picture() {
        let edges = [0, 1, 63, 64, 65, 127, 128, 129, 192];
        let cells = |left: i32, right: i32| Area::new(left * CELL, CELL, right * CELL, 2 * CELL);
        for (index, &left) in edges.iter().enumerate() {
            for &right in &edges[index + 1..] {
                let mut damage = Damage::none(Size::new(192 * CELL as u32, 40));
                damage.add(cells(left, (left + right) / 2));
                damage.add(cells(left + 1, right));
                damage.add(cells(left, left + 1));
                assert_eq!(damage.areas().collect::<Vec<_>>(), [cells(left, right)]);
                assert_eq!(damage.pixel_count(), cells(left, right).size().pixel_count());
            }
        }
    }
}
