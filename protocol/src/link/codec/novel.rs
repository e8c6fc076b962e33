//! Codes a colour that no guess found.
//!
//! Green goes first, as its distance from a prediction. Along an anti-aliased edge green nearly
//! settles the colour, so the last two colours with that green are offered next. Failing those,
//! red and blue are predicted to be off by as much as green was, which suits photographs.

use super::pixels::Around;
use super::range::{Coder, Number, Odds};
use crate::link::picture::PixelFormat;

/// How many greens have partners of their own.
const GREENS: usize = 128;

/// One channel of a pixel format.
#[derive(Clone, Copy)]
struct Channel {
    shift: u32,
    bits: u32,
}

impl Channel {
    const fn new(shift: u32, bits: u32) -> Self {
        Self { shift, bits }
    }

    fn mask(self) -> i32 {
        (1 << self.bits) - 1
    }

    fn of(self, color: u32) -> i32 {
        (color >> self.shift) as i32 & self.mask()
    }

    /// Continues the slope of the neighbours, but not past west or north.
    fn predict(self, around: &Around) -> i32 {
        let (west, north) = (self.of(around.west), self.of(around.north));
        (west + north - self.of(around.north_west)).clamp(west.min(north), west.max(north))
    }

    /// Codes this channel of `actual` as a distance from `base`: 0, -1, 1, -2 and so on, wrapping.
    fn code(self, coder: &mut impl Coder, number: &mut Number, base: i32, actual: u32) -> i32 {
        let spare = i32::BITS - self.bits;
        let distance = (self.of(actual) - base) << spare >> spare;
        let folded = number.code(coder, (distance << 1 ^ distance >> 31) as u32) as i32;
        (base + (folded >> 1 ^ -(folded & 1))) & self.mask()
    }
}

pub struct NovelModel {
    green: [Number; 7],
    red: [Number; 4],
    blue: [Number; 4],
    /// For each green, the last two reds and blues that came with it, as `red << 8 | blue`.
    partners: [[u16; 2]; GREENS],
    partner_odds: [[Odds; 2]; 4],
    /// Whether each of the last two colours was among the partners.
    history: usize,
}

impl NovelModel {
    pub const NEW: Self = Self {
        green: [Number::NEW; 7],
        red: [Number::NEW; 4],
        blue: [Number::NEW; 4],
        partners: [[0; 2]; GREENS],
        partner_odds: [[Odds::EVEN; 2]; 4],
        history: 0,
    };

    pub fn reset(&mut self) {
        self.green
            .iter_mut()
            .chain(&mut self.red)
            .chain(&mut self.blue)
            .for_each(|n| *n = Number::NEW);
        self.partners.fill([0; 2]);
        self.partner_odds = Self::NEW.partner_odds;
        self.history = 0;
    }

    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        format: PixelFormat,
        around: &Around,
        actual: u32,
    ) -> u32 {
        let (green, sides) = match format {
            PixelFormat::Rgb565 => {
                (Channel::new(5, 6), Some([Channel::new(11, 5), Channel::new(0, 5)]))
            }
            PixelFormat::Rgb888 => {
                (Channel::new(8, 8), Some([Channel::new(16, 8), Channel::new(0, 8)]))
            }
            PixelFormat::Gray8 | PixelFormat::Mono => (Channel::new(0, 8), None),
        };
        let step = |from: u32, to: u32| (green.of(from) - green.of(to)).abs();
        let roughness = step(around.west, around.north_west)
            + step(around.north_west, around.north)
            + step(around.north, around.north_east);
        let predicted = green.predict(around);
        let level = green.code(coder, &mut self.green[class(roughness, 6)], predicted, actual);
        let Some([red, blue]) = sides else { return level as u32 };

        let partners = &mut self.partners[level as usize % GREENS];
        let wanted = (red.of(actual) << 8 | blue.of(actual)) as u16;
        let [first, second] = &mut self.partner_odds[self.history];
        let known = if coder.bit(first, wanted == partners[0]) {
            Some(partners[0])
        } else {
            coder.bit(second, wanted == partners[1]).then_some(partners[1])
        };
        self.history = (self.history << 1 | usize::from(known.is_some())) & 3;
        let pair = known.unwrap_or_else(|| {
            let drift = (level - predicted) >> (green.bits - red.bits);
            let base = |side: Channel| (side.predict(around) + drift).clamp(0, side.mask());
            let r = red.code(coder, &mut self.red[class(drift, 3)], base(red), actual);
            let b = blue.code(coder, &mut self.blue[class(r - base(red), 3)], base(blue), actual);
            (r << 8 | b) as u16
        });
        if pair != partners[0] {
            *partners = [pair, partners[0]];
        }
        u32::from(pair >> 8) << red.shift | (level as u32) << green.shift | u32::from(pair & 0xff)
    }
}

/// The length in bits of the size of `value`, up to `most`.
fn class(value: i32, most: u32) -> usize {
    (u32::BITS - value.unsigned_abs().leading_zeros()).min(most) as usize
}
