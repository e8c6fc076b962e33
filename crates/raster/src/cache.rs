//! Results kept from frame to frame, by the hash of all that they depend on.

use std::sync::Arc;

use ctxd_limits::memory::{Pool, Share};
use foldhash::HashMap;
use parking_lot::Mutex;

use super::Refusal;
use super::coverage::Coverage;
use super::effect::Offscreen;
use super::glyphs::GlyphMask;
use super::ramp::Ramp;

/// What an entry costs besides its content.
const ENTRY_BYTES: usize = 128;
/// For all clients. Once it is used up, less is kept and more is drawn again.
static KEPT: Pool = Pool::new(96 << 20);

pub struct Caches {
    pub coverage: Cache<Coverage>,
    pub glyphs: Cache<GlyphMask>,
    pub effects: Cache<Offscreen>,
    pub ramps: Cache<Ramp>,
}

impl Default for Caches {
    fn default() -> Self {
        Self {
            coverage: Cache::new(2 << 20, Coverage::bytes),
            glyphs: Cache::new(1 << 20, GlyphMask::bytes),
            effects: Cache::new(16 << 20, Offscreen::bytes),
            ramps: Cache::new(1 << 20, Ramp::bytes),
        }
    }
}

/// Holds two generations, each up to half of its limit. When the young one is full the old one is
/// dropped, less what was used in the meantime.
pub struct Cache<T> {
    limit: usize,
    weigh: fn(&T) -> usize,
    generations: Mutex<Generations<T>>,
}

struct Generations<T> {
    young: HashMap<u64, Arc<T>>,
    young_bytes: usize,
    old: HashMap<u64, Arc<T>>,
    old_bytes: usize,
    share: Share,
}

impl<T> Cache<T> {
    fn new(limit: usize, weigh: fn(&T) -> usize) -> Self {
        let (young, old) = Default::default();
        let generations =
            Generations { young, young_bytes: 0, old, old_bytes: 0, share: KEPT.share() };
        Self { limit, weigh, generations: Mutex::new(generations) }
    }

    pub fn has(&self, key: u64) -> bool {
        let generations = self.generations.lock();
        generations.young.contains_key(&key) || generations.old.contains_key(&key)
    }

    pub fn get_or_make(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<T, Refusal>,
    ) -> Result<Arc<T>, Refusal> {
        let aged = {
            let mut generations = self.generations.lock();
            if let Some(value) = generations.young.get(&key) {
                return Ok(Arc::clone(value));
            }
            generations.old.remove(&key)
        };
        let value = match aged {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        let bytes = ENTRY_BYTES + (self.weigh)(&value);
        if bytes <= self.limit / 2 {
            let generations = &mut *self.generations.lock();
            if generations.young_bytes + bytes > self.limit / 2 {
                std::mem::swap(&mut generations.young, &mut generations.old);
                generations.young.clear();
                generations.old_bytes = std::mem::take(&mut generations.young_bytes);
            }
            if generations.share.resize(generations.old_bytes + generations.young_bytes + bytes) {
                generations.young_bytes += bytes;
                generations.young.insert(key, Arc::clone(&value));
            }
        }
        Ok(value)
    }
}
