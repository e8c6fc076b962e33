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
        values.iter().for_each(|value| self.0.write_u32(value.to_bits()));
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

/// Like `Hash`, for types that hold floats.
pub trait ContentHash {
    /// Adds everything that affects how the value is drawn.
    fn hash_into(&self, hasher: &mut Hasher);
}

impl ContentHash for Point {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.x, self.y]);
    }
}

impl ContentHash for Transform {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.floats(&[self.sx, self.ky, self.kx, self.sy, self.tx, self.ty]);
    }
}

impl ContentHash for Path {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(self.len());
        self.points().iter().for_each(|point| point.hash_into(hasher));
        self.verbs().iter().for_each(|&verb| hasher.0.write_u8(verb as u8));
    }
}
