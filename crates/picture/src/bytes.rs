//! Reads the integers of file headers. Each function returns `None` past the end of the data.

/// The little-endian integer of `size` bytes at `offset`.
pub fn little(data: &[u8], offset: usize, size: usize) -> Option<usize> {
    Some(field(data, offset, size)?.iter().rfold(0, push))
}

/// The big-endian integer of `size` bytes at `offset`.
pub fn big(data: &[u8], offset: usize, size: usize) -> Option<usize> {
    Some(field(data, offset, size)?.iter().fold(0, push))
}

pub fn field(data: &[u8], offset: usize, size: usize) -> Option<&[u8]> {
    data.get(offset..)?.get(..size)
}

/// It saturates, so that a huge offset is past the end of any data.
fn push(sum: usize, &byte: &u8) -> usize {
    sum.saturating_mul(256).saturating_add(byte.into())
}
