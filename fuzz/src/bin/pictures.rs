//! Picture files: finding them in a stream, decoding them, and playing them.
#![no_main]

use ctxd_fuzz::{fonts, piece_length};
use ctxd_picture::{Animation, Foreign, PayloadDecoder, Piece, Splitter, decode};
use ctxd_pixels::decode::DecodeBudget;

const MAX_PIXELS: u64 = 1 << 18;
const MAX_FRAMES: usize = 20;

/// The length of each picture, when the stream comes in pieces of this size.
fn split(stream: &[u8], piece_length: usize) -> Vec<usize> {
    let mut splitter = Splitter::default();
    let mut lengths = Vec::new();
    let mut start = 0;
    for end in (0..stream.len()).step_by(piece_length).chain([stream.len()]) {
        loop {
            start += match splitter.next(&stream[start..end], end == stream.len()) {
                Piece::Picture(length) => {
                    lengths.push(length);
                    length
                }
                Piece::CutShort(_, length) | Piece::Skip(length) => length,
                Piece::Escape | Piece::Incomplete => break,
            };
        }
    }
    lengths
}

libfuzzer_sys::fuzz_target!(init: ctxd_fuzz::allow_panics_in_usvg(), |data: &[u8]| {
    assert_eq!(split(data, piece_length(data)), split(data, data.len().max(1)));
    let _ = Foreign::of_binary(data);
    let mut payload = PayloadDecoder::default();
    let _ = payload.push(data).and_then(|_| payload.finish());
    if decode(data, &fonts(), &mut DecodeBudget::new(MAX_PIXELS)).is_ok()
        && let Ok(Some(mut animation)) = Animation::open(data)
    {
        for _ in 0..MAX_FRAMES {
            if animation.deadline().is_none_or(|due| animation.advance(due).is_err()) {
                break;
            }
        }
    }
});
