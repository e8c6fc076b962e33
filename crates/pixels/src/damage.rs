//! The parts of a picture that have changed, on a fixed grid.

use super::{Area, Size};

/// The side of a grid cell, in pixels.
pub const CELL: i32 = 16;

/// A set of changed grid cells. Its memory is fixed, however much is added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    size: Size,
    columns: usize,
    cells: Vec<bool>,
    count: usize,
}

impl Damage {
    /// No cell of a picture of `size`.
    pub fn none(size: Size) -> Self {
        let columns = size.width.div_ceil(CELL as u32).max(1) as usize;
        let rows = size.height.div_ceil(CELL as u32) as usize;
        Self { size, columns, cells: vec![false; columns * rows], count: 0 }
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
        self.count == self.cells.len()
    }

    /// The damaged pixels. A cell that overhangs the picture's edge counts whole.
    pub fn pixel_count(&self) -> usize {
        self.count * (CELL * CELL) as usize
    }

    /// Adds every cell that `area` touches.
    pub fn add(&mut self, area: Area) {
        let area = area.intersect(self.size.area()).align_out(CELL);
        let (first, count) = ((area.left / CELL) as usize, area.width() / CELL as usize);
        for row in area.top / CELL..area.bottom / CELL {
            let cells = &mut self.cells[row as usize * self.columns + first..][..count];
            self.count += cells.iter().filter(|&&cell| !cell).count();
            cells.fill(true);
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
        *self = Self::none(self.size);
    }

    /// Returns the damage, leaving none.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::none(self.size))
    }

    /// Each horizontal run of cells, cut to the picture: top down, then left to right.
    pub fn areas(&self) -> impl Iterator<Item = Area> {
        (0..self.cells.len() / self.columns).flat_map(|row| self.areas_in_row(row))
    }

    /// The runs in one row of cells.
    pub fn areas_in_row(&self, row: usize) -> impl Iterator<Item = Area> {
        let top = row as i32 * CELL;
        let cells = self.cells.chunks(self.columns).nth(row).unwrap_or_default();
        let mut right = 0;
        cells.chunk_by(|a, b| a == b).filter_map(move |run| {
            let left = right;
            right += run.len() as i32 * CELL;
            run[0].then(|| Area::new(left, top, right, top + CELL).intersect(self.size.area()))
        })
    }

    /// The smallest rectangle around it.
    pub fn bounds(&self) -> Area {
        self.areas().fold(Area::EMPTY, Area::union)
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(bool, bool) -> bool) {
        for (mine, &theirs) in self.cells.iter_mut().zip(&other.cells) {
            *mine = operation(*mine, theirs);
        }
        self.count = self.cells.iter().filter(|&&cell| cell).count();
    }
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
}
