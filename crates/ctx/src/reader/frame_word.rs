//! Finds the way back into ctx that was mistaken for terminal text.

/// A word that only a stream of frames would hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameWord {
    /// `startFrame`
    Start,
    /// `endFrame`
    End,
}

/// Looks for a [`FrameWord`] in text that comes in pieces.
#[derive(Default)]
pub struct FrameWordFinder {
    last_bytes: [u8; 10],
}

impl FrameWordFinder {
    /// The first word that ends in `text`, and the index after it.
    pub fn find(&mut self, text: &[u8]) -> Option<(FrameWord, usize)> {
        text.iter().zip(1..).find_map(|(&byte, end)| {
            self.last_bytes.copy_within(1.., 0);
            self.last_bytes[9] = byte;
            match &self.last_bytes {
                b"startFrame" => Some((FrameWord::Start, end)),
                bytes => bytes.ends_with(b"endFrame").then_some((FrameWord::End, end)),
            }
        })
    }
}
