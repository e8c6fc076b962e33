//! The picture codec: drawing commands and pixels, through an adaptive range coder.
//!
//! Encoder and decoder run the same model code, over the two implementations of `Coder`.

mod command;
mod decoder;
mod encoder;
mod neighbors;
mod pixels;
mod range;
mod residual;

pub use decoder::{Canvas, Decoder};
pub use encoder::{Encoder, PacketWriter};
pub use pixels::MAX_PIXELS_WIDTH;

use super::message::MAX_PACKET;

/// A piece of the coded picture. A device must be given every packet, in order.
#[derive(Clone, Copy)]
pub struct Packet {
    bytes: [u8; MAX_PACKET],
    length: u8,
}

impl Packet {
    pub(super) const EMPTY: Self = Self { bytes: [0; MAX_PACKET], length: 0 };

    /// Its bytes, without framing.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    /// `bytes` comes from a frame, so it fits.
    pub(super) fn set(&mut self, bytes: &[u8]) {
        self.bytes[..bytes.len()].copy_from_slice(bytes);
        self.length = bytes.len() as u8;
    }
}
