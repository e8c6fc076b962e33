//! Where a parser keeps the strings and blobs of the command that it is reading.

/// Storage for one command's strings. Its size is the limit on their length.
pub trait Buffer {
    /// Appends `bytes`, or says that they do not fit.
    fn append(&mut self, bytes: &[u8]) -> bool;
    /// All that was appended since the last [`clear`](Self::clear).
    fn bytes(&self) -> &[u8];
    /// Empties it.
    fn clear(&mut self);
}

/// A [`Buffer`] of `N` bytes.
#[derive(Clone, Debug)]
pub struct FixedBuffer<const N: usize> {
    bytes: [u8; N],
    length: usize,
}

impl<const N: usize> Default for FixedBuffer<N> {
    fn default() -> Self {
        Self { bytes: [0; N], length: 0 }
    }
}

impl<const N: usize> Buffer for FixedBuffer<N> {
    fn append(&mut self, bytes: &[u8]) -> bool {
        let Some(room) = self.bytes[self.length..].get_mut(..bytes.len()) else { return false };
        room.copy_from_slice(bytes);
        self.length += bytes.len();
        true
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    fn clear(&mut self) {
        self.length = 0;
    }
}
