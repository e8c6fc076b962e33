//! Framing: a message and its CRC, COBS-encoded and ended by a zero.

use crc::{CRC_32_ISCSI, Crc};

/// The longest message. With its CRC it fits one COBS block.
pub const MAX_MESSAGE: usize = 249;
/// What framing adds to a message: the CRC, the COBS code and the closing zero.
pub const OVERHEAD: usize = CRC_BYTES + 2;

const CRC_BYTES: usize = 4;
const MAX_ENCODED: usize = MAX_MESSAGE + CRC_BYTES + 1;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Frames the message `head` + `body`. A `leading_zero` ends whatever noise came before it.
pub fn write(head: &[u8], body: &[u8], leading_zero: bool, send: &mut dyn FnMut(&[u8])) {
    let mut digest = CRC.digest();
    digest.update(head);
    digest.update(body);
    let check = digest.finalize().to_le_bytes();

    let mut wire = [0; MAX_ENCODED + 2];
    let mut encoder = cobs::CobsEncoder::new(&mut wire[1..=MAX_ENCODED]);
    let fits = [head, body, &check].iter().all(|part| encoder.push(part).is_ok());
    debug_assert!(fits, "messages are at most MAX_MESSAGE bytes");
    let end = encoder.finalize() + 2;
    send(&wire[usize::from(!leading_zero)..end]);
}

/// Finds the intact messages in a stream of bytes.
pub struct Deframer {
    encoded: [u8; MAX_ENCODED],
    /// May exceed the buffer's size; such a frame is dropped.
    length: usize,
}

impl Deframer {
    pub const fn new() -> Self {
        Self { encoded: [0; MAX_ENCODED], length: 0 }
    }

    /// Takes one byte, and returns the message that it completes.
    pub fn push(&mut self, byte: u8) -> Option<&[u8]> {
        if byte != 0 {
            if let Some(slot) = self.encoded.get_mut(self.length) {
                *slot = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        let frame = self.encoded.get_mut(..core::mem::take(&mut self.length))?;
        let length = cobs::decode_in_place(frame).ok()?;
        let (message, check) = frame.get(..length)?.split_last_chunk::<CRC_BYTES>()?;
        (!message.is_empty() && CRC.checksum(message) == u32::from_le_bytes(*check))
            .then_some(message)
    }
}
