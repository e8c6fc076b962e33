//! A document or payload that is still arriving.

use ctxd_limits::memory::{Pool, Share};

use super::output::{ClientSink, Output};

/// The most that one document or envelope may hold.
pub const MAX_DOCUMENT_BYTES: usize = 64 << 20;
static POOL: Pool = Pool::new(2 * MAX_DOCUMENT_BYTES);
/// This many bytes need no share of the pool, so that other clients cannot keep a small document out.
const UNPOOLED_BYTES: usize = 256 << 10;

pub(super) struct DocumentBuffer {
    /// `None` once it has been refused.
    contents: Option<(Vec<u8>, Share)>,
    limit: usize,
}

impl DocumentBuffer {
    pub fn document() -> Self {
        Self::up_to(MAX_DOCUMENT_BYTES)
    }

    pub fn up_to(limit: usize) -> Self {
        Self { contents: Some((Vec::new(), POOL.share())), limit }
    }

    pub fn extend(&mut self, more: &[u8], output: &mut Output<impl ClientSink>) {
        let Some((bytes, share)) = &mut self.contents else { return };
        let length = bytes.len() + more.len();
        let capacity = length.next_power_of_two().min(self.limit);
        let reason = if length > self.limit {
            format!("this document or envelope may have at most {} bytes", self.limit)
        } else if !share.resize(capacity.saturating_sub(UNPOOLED_BYTES)) {
            "ctxd is short of memory for large documents; try again later".to_owned()
        } else {
            bytes.reserve_exact(capacity - bytes.len());
            return bytes.extend_from_slice(more);
        };
        self.contents = None;
        output.refuse_stream(reason);
    }

    pub fn discard_front(&mut self, length: usize) {
        if let Some((bytes, _)) = &mut self.contents {
            bytes.drain(..length);
        }
    }

    /// Splits off the first `length` bytes. Only the rest is copied.
    pub fn take_front(&mut self, length: usize, output: &mut Output<impl ClientSink>) -> Self {
        let mut rest = Self::up_to(self.limit);
        if let Some((bytes, _)) = &mut self.contents {
            rest.extend(&bytes[length..], output);
            bytes.truncate(length);
        }
        std::mem::replace(self, rest)
    }

    pub fn bytes(&self) -> Option<&[u8]> {
        self.contents.as_ref().map(|(bytes, _)| &bytes[..])
    }
}
