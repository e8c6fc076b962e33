//! The formats that `ctxd-pixels` does not read, and the frames of those that move.

pub mod apng;
pub mod bmp;
pub mod gif;
pub mod webp;

mod canvas;

use std::time::Duration;

use ctxd_pixels::decode::DecodeError;
use ctxd_pixels::{Bitmap, Pixel, scale};

/// Each frame's delay as it is written, and how often they all play, where 0 is for ever.
pub type WrittenTiming = (Vec<Duration>, u32);

/// One pass through the frames of a file.
pub trait Frames: Send {
    /// Decodes the next frame.
    fn advance(&mut self) -> Result<(), DecodeError>;

    /// The picture as of the last frame that was decoded.
    fn picture(&self) -> Result<Bitmap, DecodeError>;
}

/// From the samples of one pixel: grey or RGB, with or without straight alpha.
fn premultiplied(samples: &[u8]) -> Pixel {
    let [r, g, b, a] = match *samples {
        [r, g, b, a] => [r, g, b, a],
        [r, g, b] => return [r, g, b, 255],
        [grey, a] => [grey, grey, grey, a],
        _ => return [samples[0], samples[0], samples[0], 255],
    };
    [scale(r, a), scale(g, a), scale(b, a), a]
}
