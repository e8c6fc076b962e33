//! The binary range coder, and the two things it codes: bits and numbers.

use crate::link::message::MAX_PACKET;

/// A probability has this many bits.
const PRECISION: u32 = 13;
const EVEN: u32 = 1 << (PRECISION - 1);
/// A byte is shifted in whenever the range falls below this.
const MIN_RANGE: u32 = 1 << 24;
/// How far a probability moves, by how often it has been used: fast at first, then steadily.
const SHIFTS: [u8; 8] = [1, 2, 2, 3, 3, 4, 4, 5];

/// The learned chance that a bit is 0, above a three-bit count of its uses.
///
/// It is stored with its top bit flipped, so that fresh memory means a probability of one half.
#[derive(Clone, Copy)]
pub struct BitModel(u16);

impl BitModel {
    pub const EVEN: Self = Self(0);

    fn of_zero(self) -> u32 {
        u32::from(self.0 >> 3) ^ EVEN
    }

    fn update(&mut self, bit: bool) {
        let (chance, uses) = (self.of_zero(), self.0 & 7);
        let shift = SHIFTS[usize::from(uses)];
        let chance =
            if bit { chance - (chance >> shift) } else { chance + ((2 * EVEN - chance) >> shift) };
        self.0 = ((chance ^ EVEN) as u16) << 3 | (uses + 1).min(7);
    }
}

/// One direction of coding. Each method returns the value coded: an encoder writes its argument,
/// and a decoder ignores that and reads one.
pub trait Coder {
    /// Codes a bit that is 0 with the chance `of_zero` in 8192.
    fn split(&mut self, of_zero: u32, bit: bool) -> bool;

    /// Codes a bit, and learns from it.
    #[inline]
    fn bit(&mut self, model: &mut BitModel, bit: bool) -> bool {
        let bit = self.split(model.of_zero(), bit);
        model.update(bit);
        bit
    }

    /// Codes the low `count` bits of `value` with probability one half, the highest first.
    fn raw_bits(&mut self, count: u32, value: u32) -> u32 {
        (0..count)
            .rev()
            .fold(0, |sum, at| sum << 1 | u32::from(self.split(EVEN, value >> at & 1 != 0)))
    }

    /// Codes a value below `tree.len()`, a power of two, with a model for each prefix of its bits.
    fn tree(&mut self, tree: &mut [BitModel], value: u32) -> u32 {
        let mut node = 1;
        for at in (0..tree.len().ilog2()).rev() {
            node = node << 1 | usize::from(self.bit(&mut tree[node], value >> at & 1 != 0));
        }
        (node - tree.len()) as u32
    }
}

/// The models for a number below 32768: its length in bits, then the bits under its leading one.
#[derive(Clone, Copy)]
pub struct NumberModel {
    length: [BitModel; 16],
    second_bit: [BitModel; 16],
}

impl NumberModel {
    pub const NEW: Self = Self { length: [BitModel::EVEN; 16], second_bit: [BitModel::EVEN; 16] };

    pub fn code(&mut self, coder: &mut impl Coder, value: u32) -> u32 {
        let length = coder.tree(&mut self.length, u32::BITS - value.leading_zeros());
        let Some(rest) = length.checked_sub(2) else { return length };
        let second = coder.bit(&mut self.second_bit[length as usize], value >> rest & 1 != 0);
        (2 | u32::from(second)) << rest | coder.raw_bits(rest, value)
    }
}

pub struct RangeEncoder {
    bytes: [u8; MAX_PACKET],
    length: usize,
    low: u32,
    range: u32,
}

impl RangeEncoder {
    pub fn new() -> Self {
        Self { bytes: [0; MAX_PACKET], length: 0, low: 0, range: u32::MAX }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// The shortest bytes that decode to what was coded, when zeros follow them.
    pub fn finish(&mut self) -> &[u8] {
        self.add_to_low(MIN_RANGE - 1);
        self.shift();
        let end = self.bytes[..self.length].iter().rposition(|&byte| byte != 0);
        &self.bytes[..end.map_or(0, |last| last + 1)]
    }

    fn add_to_low(&mut self, amount: u32) {
        let mut carry;
        (self.low, carry) = self.low.overflowing_add(amount);
        let mut at = self.length;
        while carry && at > 0 {
            at -= 1;
            (self.bytes[at], carry) = self.bytes[at].overflowing_add(1);
        }
    }

    fn shift(&mut self) {
        self.bytes[self.length] = (self.low >> 24) as u8;
        self.length += 1;
        self.low <<= 8;
    }
}

/// The part of `range` that stands for `bit`: below `bound` for 0, and the rest for 1.
#[inline]
fn narrowed(range: u32, bound: u32, bit: bool) -> u32 {
    if bit { range - bound } else { bound }
}

impl Coder for RangeEncoder {
    #[inline]
    fn split(&mut self, of_zero: u32, bit: bool) -> bool {
        let bound = (self.range >> PRECISION) * of_zero;
        if bit {
            self.add_to_low(bound);
        }
        self.range = narrowed(self.range, bound, bit);
        while self.range < MIN_RANGE {
            self.shift();
            self.range <<= 8;
        }
        bit
    }
}

pub struct RangeDecoder<'a> {
    bytes: core::slice::Iter<'a, u8>,
    code: u32,
    range: u32,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { bytes: bytes.iter(), code: 0, range: u32::MAX };
        (0..4).for_each(|_| decoder.shift());
        decoder
    }

    fn shift(&mut self) {
        self.code = self.code << 8 | self.bytes.next().map_or(0, |&byte| byte.into());
    }
}

impl Coder for RangeDecoder<'_> {
    #[inline]
    fn split(&mut self, of_zero: u32, _: bool) -> bool {
        let bound = (self.range >> PRECISION) * of_zero;
        let bit = self.code >= bound;
        if bit {
            self.code -= bound;
        }
        self.range = narrowed(self.range, bound, bit);
        while self.range < MIN_RANGE {
            self.shift();
            self.range <<= 8;
        }
        bit
    }
}
