//! What a device can decode, and how fast.

use super::message::{MAX_PACKET, NEWEST_VERSION, SLOTS};

/// The widest rectangle of pixels: the device keeps one row of it.
pub const MAX_PIXELS_WIDTH: u16 = 256;

const MIN_PACKET: u8 = 32;
const MIN_WIDTH: u16 = 16;

/// A way to code drawing in packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// A range coder: the fewest bytes. The only codec of version 1.
    Dense,
    /// Whole bytes: typically twice as many, for a fraction of the work and memory.
    Fast,
}

impl Codec {
    /// The first byte of its packets in version 2, and its bit in a Welcome.
    pub(super) const fn code(self) -> u8 {
        match self {
            Self::Dense => 1,
            Self::Fast => 2,
        }
    }
}

/// The time that a device takes to decode, in nanoseconds. Zero means unknown or negligible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// For each pixel that is decoded.
    pub pixel_ns: u16,
    /// For each byte of a packet.
    pub byte_ns: u16,
}

impl Cost {
    const UNKNOWN: Self = Self { pixel_ns: 0, byte_ns: 0 };

    /// The nanoseconds for so many pixels in so many bytes.
    pub const fn of(self, pixels: u64, bytes: u64) -> u64 {
        pixels * self.pixel_ns as u64 + bytes * self.byte_ns as u64
    }

    const fn from_instructions([pixel, byte]: [u32; 2], mhz: u16) -> Self {
        const fn nanoseconds(instructions: u32, mhz: u16) -> u16 {
            // A simple core takes about 1.5 cycles an instruction.
            match (instructions * 1500).checked_div(mhz as u32) {
                Some(time @ ..=0xffff) => time as u16,
                Some(_) => u16::MAX,
                None => 0,
            }
        }
        Self { pixel_ns: nanoseconds(pixel, mhz), byte_ns: nanoseconds(byte, mhz) }
    }
}

/// The C library's instructions for a pixel and for a byte on a Cortex-M0+, as in its `ctxd_link.c`.
const DENSE_INSTRUCTIONS: [u32; 2] = [25, 1000];
const FAST_INSTRUCTIONS: [u32; 2] = [2, 90];

/// What a device can decode, and how fast. Start from one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// In an [`Info`](super::Info), the version of the session. For a device, the newest it speaks.
    pub version: u8,
    /// Whether it has the dense codec. Every device of version 2 has the fast one.
    pub dense: bool,
    /// How far ahead it keeps packets after a loss, counting the missing one: 1 to 8.
    pub slots: u8,
    /// The most bytes in a packet: 32 to 247, and 247 with the dense codec.
    pub max_packet: u8,
    /// The widest rectangle of pixels: 16 to 256, and 256 with the dense codec.
    pub max_width: u16,
    /// The kilobytes a second that USB or a network brings it. 0 is a UART, at the host's baud rate.
    pub line_rate: u16,
    /// Its time to decode the dense codec.
    pub dense_cost: Cost,
    /// Its time to decode the fast codec.
    pub fast_cost: Cost,
    /// Its time to put one pixel on the display, in nanoseconds.
    pub draw_ns: u16,
}

impl Profile {
    /// Both codecs, on a UART, with nothing known of the speed.
    pub const FULL: Self = Self {
        version: NEWEST_VERSION,
        dense: true,
        slots: SLOTS as u8,
        max_packet: MAX_PACKET as u8,
        max_width: MAX_PIXELS_WIDTH,
        line_rate: 0,
        dense_cost: Cost::UNKNOWN,
        fast_cost: Cost::UNKNOWN,
        draw_ns: 0,
    };

    /// The limits of the C library's small profile, which has only the fast codec.
    pub const SMALL: Self =
        Self { dense: false, slots: 1, max_packet: 96, max_width: 128, ..Self::FULL };

    /// Any device in a session of version 1.
    pub const VERSION_1: Self = Self { version: 1, ..Self::FULL };

    /// This profile with the costs of the C library on a 32-bit processor at that clock rate.
    #[must_use]
    pub const fn at_mhz(self, mhz: u16) -> Self {
        Self {
            dense_cost: Cost::from_instructions(DENSE_INSTRUCTIONS, mhz),
            fast_cost: Cost::from_instructions(FAST_INSTRUCTIONS, mhz),
            ..self
        }
    }

    /// Whether packets may be in this codec.
    pub const fn has(&self, codec: Codec) -> bool {
        match codec {
            Codec::Dense => self.dense,
            Codec::Fast => self.version >= 2,
        }
    }

    /// Its time to decode this codec.
    pub const fn cost(&self, codec: Codec) -> Cost {
        match codec {
            Codec::Dense => self.dense_cost,
            Codec::Fast => self.fast_cost,
        }
    }

    /// The bytes a second that reach the device through a port set to `baud`.
    pub fn bytes_per_second(&self, baud: u32) -> u32 {
        match self.line_rate {
            0 => (baud / 10).max(1),
            kilobytes => 1000 * u32::from(kilobytes),
        }
    }

    pub(super) const fn is_valid(&self) -> bool {
        let (min_packet, min_width) =
            if self.dense { (MAX_PACKET as u8, MAX_PIXELS_WIDTH) } else { (MIN_PACKET, MIN_WIDTH) };
        (self.version == NEWEST_VERSION || self.version == 1 && self.dense)
            && (self.slots >= 1 && self.slots as usize <= SLOTS)
            && (self.max_packet >= min_packet && self.max_packet as usize <= MAX_PACKET)
            && (self.max_width >= min_width && self.max_width <= MAX_PIXELS_WIDTH)
    }

    /// What version 2 appends to a Welcome.
    pub(super) fn to_bytes(self) -> [u8; PROFILE_BYTES] {
        let codecs = Codec::Fast.code() | if self.dense { Codec::Dense.code() } else { 0 };
        let words = [
            self.max_width,
            self.line_rate,
            self.dense_cost.pixel_ns,
            self.dense_cost.byte_ns,
            self.fast_cost.pixel_ns,
            self.fast_cost.byte_ns,
            self.draw_ns,
        ];
        let mut bytes = [0; PROFILE_BYTES];
        bytes[..3].copy_from_slice(&[codecs, self.slots, self.max_packet]);
        bytes[3..].copy_from_slice(words.map(u16::to_le_bytes).as_flattened());
        bytes
    }

    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let &[codecs, slots, max_packet, ref words @ ..] = bytes.first_chunk::<PROFILE_BYTES>()?;
        let word = |at: usize| u16::from_le_bytes([words[2 * at], words[2 * at + 1]]);
        let profile = Self {
            version: 2,
            dense: codecs & Codec::Dense.code() != 0,
            slots,
            max_packet,
            max_width: word(0),
            line_rate: word(1),
            dense_cost: Cost { pixel_ns: word(2), byte_ns: word(3) },
            fast_cost: Cost { pixel_ns: word(4), byte_ns: word(5) },
            draw_ns: word(6),
        };
        (codecs & Codec::Fast.code() != 0 && profile.is_valid()).then_some(profile)
    }
}

pub const PROFILE_BYTES: usize = 17;
