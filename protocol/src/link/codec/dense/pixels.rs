//! The pixel model: a short list of guesses, each confirmed or rejected by one adaptive bit.
//!
//! It looks only at the rectangle's previous row, so the display need not be readable.

use super::neighbors::Neighbors;
use super::range::{BitModel, Coder};
use super::residual::ResidualModel;
use crate::link::picture::{PixelFormat, Rect};
use crate::link::profile::MAX_PIXELS_WIDTH;

const WIDTH: usize = MAX_PIXELS_WIDTH as usize;
const CACHE_BITS: u32 = 11;
/// Dither and hatching repeat at this distance, or at one that divides it.
const PERIOD: usize = 8;

/// Flags on a coded pixel, which are context for the pixels right of it and below it.
const UNCHANGED: u8 = 1;
const CACHED: u8 = 2;
const RESIDUAL: u8 = 4;

/// The colour that last followed some neighbours: 24 bits of colour, 6 of their hash and 2 of
/// confidence. This cache makes a repeated glyph cheap.
#[derive(Clone, Copy)]
struct CacheEntry(u32);

impl CacheEntry {
    fn color(self) -> u32 {
        self.0 >> 8
    }

    fn matches(self, check: u32) -> bool {
        self.0 >> 2 & 63 == check
    }

    fn confidence(self) -> usize {
        self.0 as usize & 3
    }

    fn update(&mut self, check: u32, color: u32) {
        if self.matches(check) && self.color() == color {
            self.0 += u32::from(self.confidence() < 3);
        } else if self.confidence() > 0 {
            self.0 -= 1;
        } else {
            self.0 = color << 8 | check << 2;
        }
    }
}

#[derive(Clone, Copy)]
struct GuessModels {
    unchanged: [BitModel; 32],
    periodic: [BitModel; 4],
    cached: [BitModel; 64],
    nearest: [BitModel; 64],
    other: [BitModel; 64],
    background: [BitModel; 64],
}

impl GuessModels {
    const NEW: Self = Self {
        unchanged: [BitModel::EVEN; 32],
        periodic: [BitModel::EVEN; 4],
        cached: [BitModel::EVEN; 64],
        nearest: [BitModel::EVEN; 64],
        other: [BitModel::EVEN; 64],
        background: [BitModel::EVEN; 64],
    };
}

/// The guesses at one pixel so far.
struct Guesser<'a, C> {
    coder: &'a mut C,
    /// Known only to an encoder.
    actual: u32,
    rejected: [u32; 6],
    count: usize,
    mono: bool,
}

impl<C: Coder> Guesser<'_, C> {
    /// Breaks with the pixel's colour if this guess determines it. A repeated guess costs nothing.
    #[inline]
    fn guess(&mut self, color: u32, models: &mut BitModel) -> Outcome {
        if self.rejected[..self.count].contains(&color) {
            return Outcome::Continue(());
        }
        if self.coder.bit(models, self.actual == color) {
            return Outcome::Break(color);
        }
        if self.mono {
            return Outcome::Break(color ^ 1);
        }
        self.rejected[self.count] = color;
        self.count += 1;
        Outcome::Continue(())
    }
}

type Outcome = core::ops::ControlFlow<u32>;

#[derive(Clone)]
pub struct PixelModel {
    format: PixelFormat,
    cache: [CacheEntry; 1 << CACHE_BITS],
    models: GuessModels,
    residual: ResidualModel,
    /// The colour last seen in a flat area.
    background: u32,
    /// The rows of the rectangle that remain, and the column reached in the first of them.
    remaining: Rect,
    column: usize,
    over: bool,
    /// The present row left of `column`, and the previous row from there on.
    row: [u32; WIDTH],
    flags: [u8; WIDTH],
    north_west: u32,
    /// How many changes of colour in a row were the same as `PERIOD` pixels earlier.
    streak: u8,
}

impl PixelModel {
    pub const fn new(format: PixelFormat) -> Self {
        Self {
            format,
            cache: [CacheEntry(0); 1 << CACHE_BITS],
            models: GuessModels::NEW,
            residual: ResidualModel::NEW,
            background: 0,
            remaining: Rect::new(0, 0, 0, 0),
            column: 0,
            over: false,
            row: [0; WIDTH],
            flags: [0; WIDTH],
            north_west: 0,
            streak: 0,
        }
    }

    /// Resets in place: a second model would not fit a device's stack.
    pub fn reset(&mut self, format: PixelFormat) {
        self.format = format;
        self.cache.fill(CacheEntry(0));
        self.models = GuessModels::NEW;
        self.residual.reset();
        self.background = 0;
        self.remaining = Rect::default();
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    pub fn set_background(&mut self, color: u32) {
        self.background = color;
    }

    /// Starts on a rectangle, which is 1 to `MAX_PIXELS_WIDTH` wide.
    pub fn begin(&mut self, rect: Rect, over: bool) {
        self.remaining = rect;
        self.over = over;
        self.column = 0;
        self.streak = 0;
        self.row.fill(self.background);
        self.flags.fill(0);
    }

    /// The row's memory, which holds nothing of value between rectangles.
    pub fn spare_row(&mut self) -> &mut [u32] {
        &mut self.row
    }

    /// The position of the next pixel, unless the rectangle is complete.
    pub fn position(&self) -> Option<(u16, u16)> {
        (self.remaining.height > 0)
            .then_some((self.remaining.x + self.column as u16, self.remaining.y))
    }

    /// Whether `code` must be told what the screen shows at `position`.
    pub fn is_over(&self) -> bool {
        self.over
    }

    /// The row that the last pixel completed, if it did: its x, its y and its colours.
    pub fn finished_row(&self) -> Option<(u16, u16, &[u32])> {
        (self.column == 0).then(|| {
            (self.remaining.x, self.remaining.y - 1, &self.row[..self.remaining.width.into()])
        })
    }

    /// Codes the pixel at `position`.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, actual: u32, shown: Option<u32>) {
        let (x, width) = (self.column, usize::from(self.remaining.width));
        let north = self.row[x];
        let neighbors = Neighbors {
            west: self.row[x.saturating_sub(1)],
            north,
            north_west: if x > 0 { self.north_west } else { north },
            north_east: self.row[(x + 1).min(width - 1)],
        };
        let shape = neighbors.shape();
        let slot = (shape != Neighbors::FLAT).then(|| {
            let hash = neighbors.hash();
            ((hash >> (32 - CACHE_BITS)) as usize, hash >> (26 - CACHE_BITS) & 63)
        });
        let cached =
            slot.and_then(|(at, check)| Some(self.cache[at]).filter(|found| found.matches(check)));

        let mono = self.format == PixelFormat::Mono;
        let mut guesser = Guesser { coder, actual, rejected: [0; 6], count: 0, mono };
        let (color, residual) = match self.guess(&mut guesser, &neighbors, shown, cached) {
            Outcome::Break(color) => (color, false),
            Outcome::Continue(()) => {
                (self.residual.code(coder, self.format, &neighbors, actual), true)
            }
        };

        match slot {
            // Do not cache what the neighbours already predict.
            Some(_) if cached.is_none() && color == neighbors.likeliest_first()[0] => {}
            Some((at, check)) => self.cache[at].update(check, color),
            None if color == north => self.background = color,
            None => {}
        }
        if x < PERIOD || color != self.row[x - PERIOD] {
            self.streak = 0;
        } else if color != neighbors.west {
            self.streak = self.streak.saturating_add(1);
        }
        self.flags[x] = (UNCHANGED * u8::from(shown == Some(color)))
            | (CACHED * u8::from(cached.is_some_and(|entry| entry.color() == color)))
            | (RESIDUAL * u8::from(residual));
        self.row[x] = color;
        self.north_west = north;
        self.column += 1;
        if self.column == width {
            self.column = 0;
            self.streak = 0;
            self.remaining.y += 1;
            self.remaining.height -= 1;
        }
    }

    #[inline]
    fn guess(
        &mut self,
        guesser: &mut Guesser<impl Coder>,
        neighbors: &Neighbors,
        shown: Option<u32>,
        cached: Option<CacheEntry>,
    ) -> Outcome {
        let (x, models) = (self.column, &mut self.models);
        let has_flag = |x: usize, flag: u8| usize::from(self.flags[x] & flag != 0);
        let flags = |flag: u8| has_flag(x.saturating_sub(1), flag) | has_flag(x, flag) << 1;
        let equal_neighbors = |color: u32| {
            usize::from(color == neighbors.west) | usize::from(color == neighbors.north) << 1
        };

        if let Some(color) = shown {
            let ahead = has_flag((x + 1).min(usize::from(self.remaining.width) - 1), UNCHANGED);
            guesser.guess(
                color,
                &mut models.unchanged[ahead << 4 | flags(UNCHANGED) << 2 | equal_neighbors(color)],
            )?;
        }
        if self.streak >= 2 {
            let color = self.row[x - PERIOD];
            let agreed = cached.is_some_and(|entry| entry.color() == color);
            let context = usize::from(self.streak >= 6) << 1 | usize::from(agreed);
            guesser.guess(color, &mut models.periodic[context])?;
        }
        if let Some(entry) = cached {
            let context =
                entry.confidence() << 4 | flags(CACHED) << 2 | equal_neighbors(entry.color());
            guesser.guess(entry.color(), &mut models.cached[context])?;
        }
        let context = neighbors.shape() << 2 | flags(RESIDUAL);
        let [nearest, other] = neighbors.likeliest_first();
        guesser.guess(nearest, &mut models.nearest[context])?;
        guesser.guess(other, &mut models.other[context])?;
        guesser.guess(self.background, &mut models.background[context])
    }
}
