//! Results kept from frame to frame, by the hash of all that they depend on.

use std::sync::Arc;

use ctxd_limits::memory::{Pool, Share};
use foldhash::HashMap;
use parking_lot::{RwLock, RwLockReadGuard};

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
    generations: RwLock<Generations<T>>,
}

struct Generations<T> {
    young: HashMap<u64, Arc<T>>,
    young_bytes: usize,
    old: HashMap<u64, Arc<T>>,
    old_bytes: usize,
    share: Share,
}

/// The young generation of a [`Cache`].
pub struct Recent<'a, T>(RwLockReadGuard<'a, Generations<T>>);

impl<T> Recent<'_, T> {
    #[inline]
    pub fn get(&self, key: u64) -> Option<&T> {
        self.0.young.get(&key).map(Arc::as_ref)
    }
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
        Self { limit, weigh, generations: RwLock::new(generations) }
    }

    /// Whether a value of this many bytes is small enough to be kept.
    pub fn can_hold(&self, bytes: usize) -> bool {
        bytes.saturating_add(ENTRY_BYTES) <= self.limit / 2
    }

    pub fn contains(&self, key: u64) -> bool {
        let generations = self.generations.read();
        generations.young.contains_key(&key) || generations.old.contains_key(&key)
    }

    /// For many look-ups at the price of one. Nothing can be added until it is dropped.
    pub fn recent(&self) -> Recent<'_, T> {
        Recent(self.generations.read())
    }

    pub fn get_or_make(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<T, Refusal>,
    ) -> Result<Arc<T>, Refusal> {
        if let Some(value) = self.generations.read().young.get(&key) {
            return Ok(Arc::clone(value));
        }
        let aged = self.generations.write().old.remove(&key);
        let value = match aged {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        let bytes = ENTRY_BYTES + (self.weigh)(&value);
        if bytes <= self.limit / 2 {
            let generations = &mut *self.generations.write();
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
