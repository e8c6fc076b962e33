//! Results kept from frame to frame, by the hash of all that they depend on.

use std::sync::Arc;

use ctxd_limits::memory::{Pool, Share};
use foldhash::HashMap;
use parking_lot::Mutex;

use crate::budget::Refusal;

/// What an entry costs besides its content.
const ENTRY_BYTES: usize = 128;
/// Shared by all clients. Once it is used up, results are computed again instead of being cached.
static CACHE_MEMORY: Pool = Pool::new(96 << 20);

/// Holds two generations, each up to half of its limit. When the young one is full the old one is
/// dropped. An old entry that is used moves to the young generation.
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
    /// `weigh` gives the bytes of a value, and `limit` those of the whole cache.
    pub fn new(limit: usize, weigh: fn(&T) -> usize) -> Self {
        let generations = Generations {
            young: HashMap::default(),
            young_bytes: 0,
            old: HashMap::default(),
            old_bytes: 0,
            share: CACHE_MEMORY.share(),
        };
        Self { limit, weigh, generations: Mutex::new(generations) }
    }

    pub fn contains(&self, key: u64) -> bool {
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
