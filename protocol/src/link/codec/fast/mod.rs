//! The fast codec: commands and pixels in whole bytes.
//!
//! A pixel is part of a run, one of the last 64 new colours, a small step from the mean of its
//! west and north neighbours, or written out. The device keeps one row and those colours.

mod decoder;
mod encoder;
mod model;

pub use decoder::{FastDecoder, Reader};
pub use encoder::{FastEncoder, Writer};
