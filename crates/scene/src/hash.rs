//! Content hashes: equal for what draws the same, within one run of the program.

use std::hash::{BuildHasher, Hash, Hasher as _};
use std::sync::LazyLock;

use foldhash::quality::{FoldHasher, RandomState};

use super::{Path, Point, Transform};

/// Seeded anew in each run, so that a client cannot prepare a collision.
static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// Builds a content hash. The methods can be chained.
pub struct Hasher(FoldHasher<'static>);

impl Default for Hasher {
    fn default() -> Self {
        Self::new()
    }
}

impl Hasher {
    /// A hasher with this run's seed.
    #[inline]
    pub fn new() -> Self {
        Self(SEED.build_hasher())
    }

    /// Adds what has an ordinary hash: integers, enums, bytes.
    #[inline]
    pub fn plain(&mut self, value: impl Hash) -> &mut Self {
        value.hash(&mut self.0);
        self
    }

    /// Adds the bits of each value.
    #[inline]
    pub fn floats(&mut self, values: &[f32]) -> &mut Self {
        let (pairs, rest) = values.as_chunks();
        pairs.iter().for_each(|&[a, b]| self.0.write_u64(pair_bits(a, b)));
        rest.iter().for_each(|value| self.0.write_u32(value.to_bits()));
        self
    }

    /// Adds a value that holds floats.
    #[inline]
    pub fn content(&mut self, value: &impl ContentHash) -> &mut Self {
        value.hash_into(self);
        self
    }

    /// The hash of all that was added.
    #[inline]
    pub fn finish(&self) -> u64 {
        self.0.finish()
    }
}

#[inline]
fn pair_bits(a: f32, b: f32) -> u64 {
    u64::from(a.to_bits()) | u64::from(b.to_bits()) << 32
}

/// Like `Hash`, for types that hold floats.
pub trait ContentHash {
    /// Adds everything that affects how the value is drawn.
    fn hash_into(&self, hasher: &mut Hasher);
}

impl ContentHash for Point {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.x, self.y]);
    }
}

impl ContentHash for Transform {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.sx, self.ky, self.kx, self.sy, self.tx, self.ty]);
    }
}

impl ContentHash for Path {
    #[inline]
    fn hash_into(&self, hasher: &mut Hasher) {
        // The hasher multiplies once for each 128 bits, however they are cut.
        hasher.plain((self.len(), self.points().len()));
        let bits = |point: Point| u128::from(pair_bits(point.x, point.y));
        let (pairs, rest) = self.points().as_chunks();
        pairs.iter().for_each(|&[a, b]| hasher.0.write_u128(bits(a) | bits(b) << 64));
        rest.iter().for_each(|&point| hasher.0.write_u128(bits(point)));
        let (groups, rest) = self.verbs().as_chunks::<16>();
        for group in groups {
            hasher.0.write_u128(u128::from_ne_bytes(group.map(|verb| verb as u8)));
        }
        hasher.0.write_u64(rest.iter().fold(0, |all, &verb| all << 4 | verb as u64));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PathBuilder;

    #[test]
    fn every_coordinate_and_verb_of_a_path_counts() {
        let hash = |length: usize, (changed, how): (usize, u8)| {
            let mut path = PathBuilder::new();
            path.move_to(0.0, 0.0);
            for index in 0..length {
                let at = index as f32;
                match (index == changed).then_some(how) {
                    Some(0) => path.line_to(0.5, at),
                    Some(1) => path.line_to(at, 0.5),
                    Some(_) => path.move_to(at, at),
                    None => path.line_to(at, at),
                }
            }
            Hasher::new().content(&path.finish().unwrap()).finish()
        };
        for length in [2, 3, 14, 15, 16, 33] {
            let changes = (0..length).flat_map(|index| [0, 1, 2].map(|how| (index, how)));
            let hashes: foldhash::HashSet<_> =
                changes.chain([(length, 0)]).map(|change| hash(length, change)).collect();
            assert_eq!(hashes.len(), 3 * length + 1);
        }
    }
}
