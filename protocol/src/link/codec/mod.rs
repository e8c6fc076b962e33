//! The picture codecs, which turn drawing commands and pixels into packets and back.

mod canvas;
mod command;
mod decoder;
mod dense;
mod encoder;
mod fast;

pub use canvas::Canvas;
pub use decoder::Decoder;
pub use encoder::{Encoder, PacketWriter};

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
        self.length = 0;
        self.extend(bytes);
    }

    fn extend(&mut self, bytes: &[u8]) {
        self.bytes[self.length.into()..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len() as u8;
    }
}
