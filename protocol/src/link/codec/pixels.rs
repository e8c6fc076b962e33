//! The pixel model: a short list of guesses, each confirmed or denied by one adaptive bit.
//!
//! It looks only at the rectangle's previous row, so the display need not be readable.

use super::novel::NovelModel;
use super::range::{Coder, Odds};
use crate::link::picture::{PixelFormat, Rect};

/// The widest rectangle of pixels: the device keeps one row of it.
pub const MAX_PIXELS_WIDTH: u16 = 256;

const WIDTH: usize = MAX_PIXELS_WIDTH as usize;
const MEMORY_BITS: u32 = 11;
/// Dither and hatching repeat at this distance, or at one that divides it.
const PERIOD: usize = 8;

/// Marks on a coded pixel, which are context for the pixels right of it and below it.
const KEPT: u8 = 1;
const RECALLED: u8 = 2;
const NOVEL: u8 = 4;

/// The coded neighbours of a pixel.
#[derive(Clone, Copy)]
pub struct Around {
    pub west: u32,
    pub north: u32,
    pub north_west: u32,
    pub north_east: u32,
}

impl Around {
    /// Which neighbours are alike; 15 if all are.
    fn shape(&self) -> usize {
        usize::from(self.west == self.north_west)
            | usize::from(self.north == self.north_west) << 1
            | usize::from(self.north == self.north_east) << 2
            | usize::from(self.west == self.north) << 3
    }

    fn hash(&self) -> u32 {
        let mix = |hash: u32, color: u32| (hash.rotate_left(15) ^ color).wrapping_mul(0x9e37_79b1);
        [self.west, self.north, self.north_west, self.north_east].into_iter().fold(1, mix)
    }
}

/// What followed some neighbourhood before: 24 bits of colour, 6 of its hash and 2 of trust.
/// This is what makes a glyph cheap the second time.
#[derive(Clone, Copy)]
struct Memory(u32);

impl Memory {
    fn color(self) -> u32 {
        self.0 >> 8
    }

    fn is_for(self, check: u32) -> bool {
        self.0 >> 2 & 63 == check
    }

    fn trust(self) -> usize {
        self.0 as usize & 3
    }

    fn learn(&mut self, check: u32, color: u32) {
        if self.is_for(check) && self.color() == color {
            self.0 += u32::from(self.trust() < 3);
        } else if self.trust() > 0 {
            self.0 -= 1;
        } else {
            self.0 = color << 8 | check << 2;
        }
    }
}

#[derive(Clone, Copy)]
struct GuessOdds {
    kept: [Odds; 32],
    periodic: [Odds; 4],
    recalled: [Odds; 64],
    nearest: [Odds; 64],
    other: [Odds; 64],
    background: [Odds; 64],
}

impl GuessOdds {
    const NEW: Self = Self {
        kept: [Odds::EVEN; 32],
        periodic: [Odds::EVEN; 4],
        recalled: [Odds::EVEN; 64],
        nearest: [Odds::EVEN; 64],
        other: [Odds::EVEN; 64],
        background: [Odds::EVEN; 64],
    };
}

/// The guesses at one pixel so far.
struct Guesser<'a, C> {
    coder: &'a mut C,
    /// Known only to an encoder.
    actual: u32,
    denied: [u32; 6],
    count: usize,
    mono: bool,
}

impl<C: Coder> Guesser<'_, C> {
    /// Breaks with the pixel's colour if this guess settles it. A repeated guess costs nothing.
    #[inline]
    fn guess(&mut self, color: u32, odds: &mut Odds) -> Settled {
        if self.denied[..self.count].contains(&color) {
            return Settled::Continue(());
        }
        if self.coder.bit(odds, self.actual == color) {
            return Settled::Break(color);
        }
        if self.mono {
            return Settled::Break(color ^ 1);
        }
        self.denied[self.count] = color;
        self.count += 1;
        Settled::Continue(())
    }
}

type Settled = core::ops::ControlFlow<u32>;

pub struct PixelModel {
    format: PixelFormat,
    memories: [Memory; 1 << MEMORY_BITS],
    odds: GuessOdds,
    novel: NovelModel,
    /// The colour last seen in a flat area.
    background: u32,
    /// The rows of the rectangle that remain, and the column reached in the first of them.
    rest: Rect,
    column: usize,
    over: bool,
    /// The present row left of `column`, and the previous row from there on.
    row: [u32; WIDTH],
    marks: [u8; WIDTH],
    north_west: u32,
    /// How many changes of colour in a row were the same as `PERIOD` pixels earlier.
    streak: u8,
}

impl PixelModel {
    pub const fn new(format: PixelFormat) -> Self {
        Self {
            format,
            memories: [Memory(0); 1 << MEMORY_BITS],
            odds: GuessOdds::NEW,
            novel: NovelModel::NEW,
            background: 0,
            rest: Rect::new(0, 0, 0, 0),
            column: 0,
            over: false,
            row: [0; WIDTH],
            marks: [0; WIDTH],
            north_west: 0,
            streak: 0,
        }
    }

    /// Forgets everything, in place: a second model would not fit a device's stack.
    pub fn reset(&mut self, format: PixelFormat) {
        self.format = format;
        self.memories.fill(Memory(0));
        self.odds = GuessOdds::NEW;
        self.novel.reset();
        self.background = 0;
        self.rest = Rect::default();
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    pub fn set_background(&mut self, color: u32) {
        self.background = color;
    }

    /// Starts on a rectangle, which is 1 to `MAX_PIXELS_WIDTH` wide.
    pub fn begin(&mut self, rect: Rect, over: bool) {
        (self.rest, self.column, self.over, self.streak) = (rect, 0, over, 0);
        self.row.fill(self.background);
        self.marks.fill(0);
    }

    /// The position of the next pixel, unless the rectangle is complete.
    pub fn position(&self) -> Option<(u16, u16)> {
        (self.rest.height > 0).then_some((self.rest.x + self.column as u16, self.rest.y))
    }

    /// Whether `code` must be told what the screen shows at `position`.
    pub fn is_over(&self) -> bool {
        self.over
    }

    /// The row that the last pixel completed, if it did: its x, its y and its colours.
    pub fn finished_row(&self) -> Option<(u16, u16, &[u32])> {
        (self.column == 0)
            .then(|| (self.rest.x, self.rest.y - 1, &self.row[..self.rest.width.into()]))
    }

    /// Codes the pixel at `position`.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, actual: u32, shown: Option<u32>) {
        let (x, width) = (self.column, usize::from(self.rest.width));
        let north = self.row[x];
        let around = Around {
            west: self.row[x.saturating_sub(1)],
            north,
            north_west: if x > 0 { self.north_west } else { north },
            north_east: self.row[(x + 1).min(width - 1)],
        };
        let shape = around.shape();
        let memory = (shape != 15).then(|| {
            let hash = around.hash();
            ((hash >> (32 - MEMORY_BITS)) as usize, hash >> (26 - MEMORY_BITS) & 63)
        });
        let recalled = memory
            .and_then(|(at, check)| Some(self.memories[at]).filter(|found| found.is_for(check)));

        let mono = self.format == PixelFormat::Mono;
        let mut guesser = Guesser { coder, actual, denied: [0; 6], count: 0, mono };
        let (color, novel) = match self.guess(&mut guesser, &around, shown, recalled) {
            Settled::Break(color) => (color, false),
            Settled::Continue(()) => (self.novel.code(coder, self.format, &around, actual), true),
        };

        match memory {
            // What the neighbours foretell anyway is not worth a place.
            Some(_) if recalled.is_none() && color == nearest_first(&around)[0] => {}
            Some((at, check)) => self.memories[at].learn(check, color),
            None if color == north => self.background = color,
            None => {}
        }
        if x < PERIOD || color != self.row[x - PERIOD] {
            self.streak = 0;
        } else if color != around.west {
            self.streak = self.streak.saturating_add(1);
        }
        self.marks[x] = (KEPT * u8::from(shown == Some(color)))
            | (RECALLED * u8::from(recalled.is_some_and(|memory| memory.color() == color)))
            | (NOVEL * u8::from(novel));
        (self.row[x], self.north_west) = (color, north);
        self.column += 1;
        if self.column == width {
            (self.column, self.streak) = (0, 0);
            self.rest.y += 1;
            self.rest.height -= 1;
        }
    }

    #[inline]
    fn guess(
        &mut self,
        guesser: &mut Guesser<impl Coder>,
        around: &Around,
        shown: Option<u32>,
        recalled: Option<Memory>,
    ) -> Settled {
        let (x, odds) = (self.column, &mut self.odds);
        let marked = |x: usize, mark: u8| usize::from(self.marks[x] & mark != 0);
        let marks = |mark: u8| marked(x.saturating_sub(1), mark) | marked(x, mark) << 1;
        let likeness = |color: u32| {
            usize::from(color == around.west) | usize::from(color == around.north) << 1
        };

        if let Some(color) = shown {
            let ahead = marked((x + 1).min(usize::from(self.rest.width) - 1), KEPT);
            guesser
                .guess(color, &mut odds.kept[ahead << 4 | marks(KEPT) << 2 | likeness(color)])?;
        }
        if self.streak >= 2 {
            let color = self.row[x - PERIOD];
            let agreed = recalled.is_some_and(|memory| memory.color() == color);
            let context = usize::from(self.streak >= 6) << 1 | usize::from(agreed);
            guesser.guess(color, &mut odds.periodic[context])?;
        }
        if let Some(memory) = recalled {
            let context = memory.trust() << 4 | marks(RECALLED) << 2 | likeness(memory.color());
            guesser.guess(memory.color(), &mut odds.recalled[context])?;
        }
        let context = around.shape() << 2 | marks(NOVEL);
        let [nearest, other] = nearest_first(around);
        guesser.guess(nearest, &mut odds.nearest[context])?;
        guesser.guess(other, &mut odds.other[context])?;
        guesser.guess(self.background, &mut odds.background[context])
    }
}

/// West and north, the likelier first: an edge above tends to go on downwards.
fn nearest_first(around: &Around) -> [u32; 2] {
    if around.west == around.north_west {
        [around.north, around.west]
    } else {
        [around.west, around.north]
    }
}
