//! Counting memory against a client's own limit and a pool that all clients share.

use ctxd_limits::memory::{Pool, Share};
use ctxd_protocol::ctx::Buffer;

use super::error::{CommandError, CommandResult};
use super::limits::{MAX_BLOB_BYTES, SCENE_POOL, UNPOOLED_BYTES};

/// The pool is asked for this much at a time.
const STEP_BYTES: usize = 64 << 10;

/// Counts the bytes in use for one purpose, and reserves them from a pool.
#[derive(Debug)]
pub struct MemoryMeter {
    what: &'static str,
    limit: usize,
    used: usize,
    granted: usize,
    share: Share,
}

impl MemoryMeter {
    pub fn new(what: &'static str, limit: usize, pool: &'static Pool) -> Self {
        Self { what, limit, used: 0, granted: 0, share: pool.share() }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) -> CommandResult {
        let used = self.used.saturating_add(bytes);
        if used > self.granted {
            self.grant(used)?;
        }
        self.used = used;
        Ok(())
    }

    pub fn refund(&mut self, bytes: usize) {
        self.used -= bytes;
        if self.granted > UNPOOLED_BYTES {
            self.grant(self.used).expect("a share can always shrink");
        }
    }

    pub fn clear(&mut self) {
        self.refund(self.used);
    }

    #[cold]
    fn grant(&mut self, bytes: usize) -> CommandResult {
        if bytes > self.limit {
            return Err(CommandError::Limit(format!(
                "more than {} MiB of {}",
                self.limit >> 20,
                self.what
            )));
        }
        let granted = bytes.next_multiple_of(STEP_BYTES).max(UNPOOLED_BYTES).min(self.limit);
        if !self.share.resize(granted.saturating_sub(UNPOOLED_BYTES)) {
            return Err(CommandError::Limit(format!(
                "more {} than ctxd has memory for just now",
                self.what
            )));
        }
        self.granted = granted;
        Ok(())
    }
}

/// The parser's strings and blobs.
#[derive(Debug)]
pub struct StringBuffer {
    bytes: Vec<u8>,
    meter: MemoryMeter,
}

impl Default for StringBuffer {
    fn default() -> Self {
        Self { bytes: Vec::new(), meter: MemoryMeter::new("strings", MAX_BLOB_BYTES, &SCENE_POOL) }
    }
}

impl Buffer for StringBuffer {
    fn append(&mut self, bytes: &[u8]) -> bool {
        self.meter.charge(bytes.len()).map(|()| self.bytes.extend_from_slice(bytes)).is_ok()
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(STEP_BYTES);
        self.meter.clear();
    }
}
