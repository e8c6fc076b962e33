//! The dense codec: commands and pixels through an adaptive range coder.
//!
//! Encoder and decoder run the same model code, over the two implementations of `Coder`.

mod command;
mod neighbors;
mod pixels;
mod range;
mod residual;

pub use command::CommandModel;
pub use pixels::PixelModel;
pub use range::{RangeDecoder, RangeEncoder};
