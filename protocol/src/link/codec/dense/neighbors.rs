//! The neighbours from which a pixel is predicted.

/// The already coded neighbours of a pixel.
#[derive(Clone, Copy)]
pub struct Neighbors {
    pub west: u32,
    pub north: u32,
    pub north_west: u32,
    pub north_east: u32,
}

impl Neighbors {
    /// The [`shape`](Self::shape) of four equal neighbours.
    pub const FLAT: usize = 15;

    /// One bit for each of four pairs of neighbours, set if the two are equal.
    pub fn shape(&self) -> usize {
        usize::from(self.west == self.north_west)
            | usize::from(self.north == self.north_west) << 1
            | usize::from(self.north == self.north_east) << 2
            | usize::from(self.west == self.north) << 3
    }

    pub fn hash(&self) -> u32 {
        let mix = |hash: u32, color: u32| (hash.rotate_left(15) ^ color).wrapping_mul(0x9e37_79b1);
        [self.west, self.north, self.north_west, self.north_east].into_iter().fold(1, mix)
    }

    /// West and north, the likelier first: an edge above tends to continue downwards.
    pub fn likeliest_first(&self) -> [u32; 2] {
        if self.west == self.north_west { [self.north, self.west] } else { [self.west, self.north] }
    }
}
