//! Pixel formats and rectangles.

/// How a device stores a pixel. On the link a colour is a number in this format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelFormat {
    /// 16 bits, with red in the top five.
    Rgb565,
    /// `0xRRGGBB`.
    Rgb888,
    /// 0 is black and 255 white.
    Gray8,
    /// 0 is dark and 1 lit.
    Mono,
}

impl PixelFormat {
    /// The bits in one colour.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Rgb565 => 16,
            Self::Rgb888 => 24,
            Self::Gray8 => 8,
            Self::Mono => 1,
        }
    }

    pub(super) const fn mask(self) -> u32 {
        (1 << self.bits()) - 1
    }

    /// The shift and the mask of red, green and blue. Grey and one bit count as green.
    pub(super) const fn channels(self) -> [(u32, u32); 3] {
        match self {
            Self::Rgb565 => [(11, 31), (5, 63), (0, 31)],
            Self::Rgb888 => [(16, 255), (8, 255), (0, 255)],
            Self::Gray8 | Self::Mono => [(0, 0), (0, self.mask()), (0, 0)],
        }
    }

    /// The mean of some colours in each channel, to the nearest level.
    pub fn mean(self, colors: impl IntoIterator<Item = u32>) -> u32 {
        let (mut sums, mut count) = ([0_u64; 3], 0);
        for color in colors {
            for (sum, (shift, mask)) in sums.iter_mut().zip(self.channels()) {
                *sum += u64::from(color >> shift & mask);
            }
            count += 1;
        }
        let means = sums.map(|sum| ((sum + count / 2) / count.max(1)) as u32);
        means.into_iter().zip(self.channels()).map(|(mean, (shift, _))| mean << shift).sum()
    }

    /// The sum of the differences of two colours in each channel, in levels.
    pub fn distance(self, first: u32, second: u32) -> u32 {
        let apart =
            |(shift, mask): (u32, u32)| (first >> shift & mask).abs_diff(second >> shift & mask);
        self.channels().into_iter().map(apart).sum()
    }

    pub(super) const fn code(self) -> u8 {
        self as u8
    }

    pub(super) fn from_code(code: u8) -> Option<Self> {
        [Self::Rgb565, Self::Rgb888, Self::Gray8, Self::Mono].get(usize::from(code)).copied()
    }
}

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// The leftmost column.
    pub x: u16,
    /// The top row.
    pub y: u16,
    /// The number of columns.
    pub width: u16,
    /// The number of rows.
    pub height: u16,
}

impl Rect {
    /// A rectangle from its top left corner and its size.
    pub const fn new(x: u16, y: u16, width: u16, height: u16) -> Self {
        Self { x, y, width, height }
    }

    /// Whether it has pixels, and all are on a screen of this size.
    pub(super) fn is_on(self, width: u16, height: u16) -> bool {
        let fits = |start: u16, length: u16, limit: u16| {
            length > 0 && start.checked_add(length).is_some_and(|end| end <= limit)
        };
        fits(self.x, self.width, width) && fits(self.y, self.height, height)
    }
}
