//! Codes a colour that no guess found, as its difference from a prediction.
//!
//! Green goes first, as its distance from a prediction. Along an anti-aliased edge green nearly
//! determines the colour, so the last two colours with that green are offered next. Failing those,
//! red and blue are predicted to be off by as much as green was, which suits photographs.

use super::neighbors::Neighbors;
use super::range::{BitModel, Coder, NumberModel};
use crate::link::picture::PixelFormat;

/// How many green levels have their own entry in `recent`.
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
    fn predict(self, neighbors: &Neighbors) -> i32 {
        let (west, north) = (self.of(neighbors.west), self.of(neighbors.north));
        (west + north - self.of(neighbors.north_west)).clamp(west.min(north), west.max(north))
    }

    /// Codes this channel of `actual` as a distance from `base`: 0, -1, 1, -2 and so on, wrapping.
    fn code(self, coder: &mut impl Coder, number: &mut NumberModel, base: i32, actual: u32) -> i32 {
        let spare = i32::BITS - self.bits;
        let distance = (self.of(actual) - base) << spare >> spare;
        let folded = number.code(coder, (distance << 1 ^ distance >> 31) as u32) as i32;
        (base + (folded >> 1 ^ -(folded & 1))) & self.mask()
    }
}

#[derive(Clone)]
pub struct ResidualModel {
    green: [NumberModel; 7],
    red: [NumberModel; 4],
    blue: [NumberModel; 4],
    /// For each green, the last two reds and blues that came with it, as `red << 8 | blue`.
    recent: [[u16; 2]; GREENS],
    recent_models: [[BitModel; 2]; 4],
    /// Whether each of the last two colours was found in `recent`.
    history: usize,
}

impl ResidualModel {
    pub const NEW: Self = Self {
        green: [NumberModel::NEW; 7],
        red: [NumberModel::NEW; 4],
        blue: [NumberModel::NEW; 4],
        recent: [[0; 2]; GREENS],
        recent_models: [[BitModel::EVEN; 2]; 4],
        history: 0,
    };

    pub fn reset(&mut self) {
        self.green
            .iter_mut()
            .chain(&mut self.red)
            .chain(&mut self.blue)
            .for_each(|n| *n = NumberModel::NEW);
        self.recent.fill([0; 2]);
        self.recent_models = Self::NEW.recent_models;
        self.history = 0;
    }

    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        format: PixelFormat,
        neighbors: &Neighbors,
        actual: u32,
    ) -> u32 {
        let (green, red_and_blue) = match format {
            PixelFormat::Rgb565 => {
                (Channel::new(5, 6), Some([Channel::new(11, 5), Channel::new(0, 5)]))
            }
            PixelFormat::Rgb888 => {
                (Channel::new(8, 8), Some([Channel::new(16, 8), Channel::new(0, 8)]))
            }
            PixelFormat::Gray8 | PixelFormat::Mono => (Channel::new(0, 8), None),
        };
        let step = |from: u32, to: u32| (green.of(from) - green.of(to)).abs();
        let roughness = step(neighbors.west, neighbors.north_west)
            + step(neighbors.north_west, neighbors.north)
            + step(neighbors.north, neighbors.north_east);
        let predicted = green.predict(neighbors);
        let level = green.code(coder, &mut self.green[magnitude(roughness, 6)], predicted, actual);
        let Some([red, blue]) = red_and_blue else { return level as u32 };

        let recent = &mut self.recent[level as usize % GREENS];
        let wanted = (red.of(actual) << 8 | blue.of(actual)) as u16;
        let [first, second] = &mut self.recent_models[self.history];
        let known = if coder.bit(first, wanted == recent[0]) {
            Some(recent[0])
        } else {
            coder.bit(second, wanted == recent[1]).then_some(recent[1])
        };
        self.history = (self.history << 1 | usize::from(known.is_some())) & 3;
        let pair = known.unwrap_or_else(|| {
            let drift = (level - predicted) >> (green.bits - red.bits);
            let base =
                |channel: Channel| (channel.predict(neighbors) + drift).clamp(0, channel.mask());
            let r = red.code(coder, &mut self.red[magnitude(drift, 3)], base(red), actual);
            let b =
                blue.code(coder, &mut self.blue[magnitude(r - base(red), 3)], base(blue), actual);
            (r << 8 | b) as u16
        });
        if pair != recent[0] {
            *recent = [pair, recent[0]];
        }
        u32::from(pair >> 8) << red.shift | (level as u32) << green.shift | u32::from(pair & 0xff)
    }
}

/// The length in bits of the size of `value`, up to `most`.
fn magnitude(value: i32, most: u32) -> usize {
    (u32::BITS - value.unsigned_abs().leading_zeros()).min(most) as usize
}
