//! Frame compression: a client of 2026 sends parts of a frame as references to the one before.
//!
//! A reference is SUB, the offset plus 1, and the length. Each number is written like a UTF-8
//! character. Offsets count from the byte after the opener's line feed, in the expanded frame.

use std::mem;
use std::ops::{Deref, Range};
use std::sync::Arc;

use ctxd_protocol::ctx::Op;

use crate::limits::{MAX_COPIED_BYTES, MAX_KEPT_FRAME_BYTES, SCENE_POOL};
use crate::memory::MemoryMeter;

pub const SUB: u8 = 0x1a;

/// Bytes of the expanded stream.
pub struct Piece<'a>(Source<'a>);

enum Source<'a> {
    Literal(&'a [u8]),
    Copy(Arc<Vec<u8>>, Range<usize>),
}

impl<'a> Piece<'a> {
    pub(super) fn literal(bytes: &'a [u8]) -> Self {
        Self(Source::Literal(bytes))
    }
}

impl Deref for Piece<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            Source::Literal(bytes) => bytes,
            Source::Copy(frame, range) => &frame[range.clone()],
        }
    }
}

pub enum Expansion {
    Incomplete,
    Copy(Piece<'static>),
    Failed(BadReference),
}

/// Why a frame cannot be expanded.
#[derive(Debug, thiserror::Error)]
pub enum BadReference {
    #[error("it is compressed, and the frame that it refers to was not received")]
    NoPreviousFrame,
    #[error(
        "it is compressed, and refers to {length} bytes from offset {offset} of a frame of {available}"
    )]
    OutOfRange { offset: usize, length: usize, available: usize },
    #[error("it is compressed, and a reference in it is malformed")]
    Malformed,
    #[error("it copies more than {} MiB from the frame before", MAX_COPIED_BYTES >> 20)]
    TooMuch,
}

/// The previous frame, and the current one so far.
pub struct History {
    previous: Option<Arc<Vec<u8>>>,
    current: Vec<u8>,
    /// The length of `current` without escape sequences at its end.
    ctx_length: usize,
    /// Whether `current` is only the start of the frame, for lack of room.
    is_cut: bool,
    /// How many bytes the current frame has copied.
    copied: usize,
    reference: Option<PartialReference>,
    meter: MemoryMeter,
}

#[derive(Default)]
struct PartialReference {
    /// The offset plus 1, once it is complete.
    first: Option<usize>,
    number: usize,
    /// How many continuation bytes `number` still lacks.
    lacking: u32,
}

impl Default for History {
    fn default() -> Self {
        Self {
            previous: None,
            current: Vec::new(),
            ctx_length: 0,
            is_cut: false,
            copied: 0,
            reference: None,
            meter: MemoryMeter::new("frames", 2 * MAX_KEPT_FRAME_BYTES, &SCENE_POOL),
        }
    }
}

impl History {
    pub fn is_in_reference(&self) -> bool {
        self.reference.is_some()
    }

    pub fn has_copied(&self) -> bool {
        self.copied > 0
    }

    /// Reads from the SUB that starts a reference, or on from the last call. Returns how many bytes
    /// it took. A byte that cannot be part of the reference is left.
    pub fn read_reference(&mut self, bytes: &[u8]) -> (usize, Expansion) {
        let start = usize::from(self.reference.is_none());
        let mut reference = self.reference.take().unwrap_or_default();
        for (index, &byte) in bytes.iter().enumerate().skip(start) {
            let ones = byte.leading_ones();
            let bits = usize::from(byte) & (0x7f >> ones.min(7));
            match (reference.lacking, ones) {
                (0, 0 | 2..=4) => {
                    reference.number = bits;
                    reference.lacking = ones.saturating_sub(1);
                }
                (1.., 1) => {
                    reference.number = reference.number << 6 | bits;
                    reference.lacking -= 1;
                }
                _ => return (index, Expansion::Failed(BadReference::Malformed)),
            }
            if reference.lacking == 0
                && let Some(first) = reference.first.replace(reference.number)
            {
                let copy = self.copy(first, reference.number);
                return (index + 1, copy.map_or_else(Expansion::Failed, Expansion::Copy));
            }
        }
        self.reference = Some(reference);
        (bytes.len(), Expansion::Incomplete)
    }

    fn copy(
        &mut self,
        offset_plus_one: usize,
        length: usize,
    ) -> Result<Piece<'static>, BadReference> {
        let offset = offset_plus_one.checked_sub(1).ok_or(BadReference::Malformed)?;
        let previous = self.previous.as_ref().ok_or(BadReference::NoPreviousFrame)?;
        if offset + length > previous.len() {
            return Err(BadReference::OutOfRange { offset, length, available: previous.len() });
        }
        self.copied += length;
        if self.copied > MAX_COPIED_BYTES {
            return Err(BadReference::TooMuch);
        }
        Ok(Piece(Source::Copy(Arc::clone(previous), offset..offset + length)))
    }

    pub fn start_frame(&mut self) {
        self.ctx_length = 0;
        self.is_cut = false;
        self.copied = 0;
    }

    pub fn record_ctx(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.record_other(bytes);
            self.ctx_length = self.current.len();
        }
    }

    /// Records an escape sequence, which counts as part of the frame if more ctx follows.
    pub fn record_other(&mut self, bytes: &[u8]) {
        if !self.is_cut {
            let kept = bytes.len().min(MAX_KEPT_FRAME_BYTES - self.current.len());
            let kept = self.meter.charge(kept).map_or(0, |()| kept);
            self.current.extend_from_slice(&bytes[..kept]);
            self.is_cut = kept < bytes.len();
        }
    }

    /// Makes the current frame the previous one.
    pub fn end_frame(&mut self) {
        let mut frame = mem::take(&mut self.current);
        if !self.is_cut {
            frame.truncate(without_end(&frame[..self.ctx_length]).len());
        }
        frame.shrink_to_fit();
        self.meter.refund(self.meter.used() - frame.len());
        self.previous = Some(Arc::new(frame));
    }

    /// Drops both frames, so that every reference fails until a whole frame has come.
    pub fn forget(&mut self) {
        self.previous = None;
        self.current = Vec::new();
        self.meter.clear();
    }
}

/// `frame` without the word that ended it, the separator after that, and a blank before it.
fn without_end(frame: &[u8]) -> &[u8] {
    let word_end = frame.iter().rposition(u8::is_ascii_alphabetic).map_or(0, |index| index + 1);
    let frame = &frame[..word_end];
    let mut words =
        [Op::Done.codes(), Op::Done.names(), Op::EndFrame.names()].into_iter().flatten();
    match words.find_map(|word| frame.strip_suffix(word.as_bytes())).unwrap_or(frame) {
        [commands @ .., b' '] | commands => commands,
    }
}
