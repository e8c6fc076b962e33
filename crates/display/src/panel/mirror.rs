//! A copy of what a device shows, beside what it should show. A pixel is stale where they differ.

use std::ops::Range;

use ctxd_pixels::{Area, Damage, Pixel, Size, scale_pixel};
use ctxd_protocol::link::PixelFormat;

use crate::{Feed, Rotation, luma, quantize, rgb565};

/// Marks a pixel whose colour on the device is not known. No format has this value.
const UNKNOWN: u32 = u32::MAX;
/// The side of the squares in which changes are reported. It divides the side of a damage cell.
pub const TILE: i32 = 8;
/// One pixel in so many is looked at to find the background. A prime, so as to hit every column.
const SAMPLE_STRIDE: usize = 37;

/// How the screen's pixels become the device's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Conversion {
    pub format: PixelFormat,
    pub dither: bool,
    /// Darkens the pixels, for a device that cannot dim. 255 changes nothing.
    pub gain: u8,
}

impl Conversion {
    fn color(self, pixel: Pixel, x: i32, y: i32) -> u32 {
        let pixel = if self.gain == u8::MAX { pixel } else { scale_pixel(pixel, self.gain) };
        let dither = self.dither.then_some((x, y));
        match self.format {
            PixelFormat::Rgb565 => rgb565(pixel, dither).into(),
            PixelFormat::Gray8 => luma(pixel).into(),
            PixelFormat::Mono => quantize(luma(pixel), 1, dither).into(),
            PixelFormat::Rgb888 => u32::from_be_bytes(pixel) >> 8,
            // The enum is open, but the link refuses a device whose format is not one of these.
            _ => 0,
        }
    }
}

/// Both pictures have the size and pixel format of the device's buffer, and run row by row.
pub struct Mirror {
    size: Size,
    /// From the screen to the buffer.
    rotation: Rotation,
    /// Empty from [`Self::rest`] until [`Self::wake`].
    pub wanted: Vec<u32>,
    pub shown: Vec<u32>,
    /// Where they may differ, and the driver has not planned yet.
    dirty: Damage,
    conversion: Option<Conversion>,
}

impl Mirror {
    /// For a device that shows a picture of `size`, once that is turned by `rotation`.
    pub fn new(size: Size, rotation: Rotation) -> Self {
        let size = rotation.size(size);
        let wanted = vec![0; size.pixel_count()];
        let shown = vec![UNKNOWN; size.pixel_count()];
        Self { size, rotation, wanted, shown, dirty: Damage::all(size), conversion: None }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Takes what has changed on the screen, whose top left corner is the device's.
    pub fn load(&mut self, feed: &mut Feed, conversion: Conversion) {
        if self.conversion.replace(conversion) != Some(conversion) {
            feed.invalidate();
        }
        feed.read_changes(|area, pixels| self.load_area(area, pixels, conversion));
    }

    fn load_area(&mut self, given: Area, pixels: &[Pixel], conversion: Conversion) {
        let unturned = self.rotation.size(self.size);
        let area = given.intersect(unturned.area());
        if area.is_empty() {
            return;
        }
        self.wake();
        let mut differs = false;
        let mut set = |old: &mut u32, new| differs |= std::mem::replace(old, new) != new;
        for (y, line) in area.rows().zip(pixels.chunks(given.width())) {
            let colors = area.columns().zip(line).map(|(x, &pixel)| conversion.color(pixel, x, y));
            if self.rotation == Rotation::None {
                let span = self.span(area, y);
                self.wanted[span].iter_mut().zip(colors).for_each(|(old, new)| set(old, new));
                continue;
            }
            for (x, color) in area.columns().zip(colors) {
                let (x, y) = self.rotation.point(unturned, x, y);
                let at = self.index(x, y);
                set(&mut self.wanted[at], color);
            }
        }
        if differs {
            self.dirty.add(self.rotation.area(unturned, area));
        }
    }

    /// Frees one of the two pictures, if they are the same.
    pub fn rest(&mut self) {
        if self.wanted == self.shown {
            self.wanted = Vec::new();
        }
    }

    /// Undoes [`Self::rest`]. A driver is only given a mirror that is awake.
    pub fn wake(&mut self) {
        if self.wanted.is_empty() {
            self.wanted = self.shown.clone();
        }
    }

    pub fn needs_plan(&self) -> bool {
        !self.dirty.is_empty()
    }

    pub fn mark_planned(&mut self) {
        self.dirty.clear();
    }

    pub fn index(&self, x: i32, y: i32) -> usize {
        y as usize * self.size.width as usize + x as usize
    }

    /// The indices of the part of row `y` that lies between the sides of `area`.
    pub fn span(&self, area: Area, y: i32) -> Range<usize> {
        self.index(area.left, y)..self.index(area.right, y)
    }

    /// The indices of the pixels in `area`, row by row.
    pub fn indices(&self, area: Area) -> impl Iterator<Item = usize> {
        area.rows().flat_map(move |y| self.span(area, y))
    }

    #[inline]
    pub fn is_stale(&self, at: usize) -> bool {
        self.wanted[at] != self.shown[at]
    }

    /// Whether nothing has been drawn yet.
    pub fn is_unknown(&self) -> bool {
        self.shown.iter().all(|&color| color == UNKNOWN)
    }

    /// The bounds of the stale pixels in each tile that has any.
    pub fn changes(&self) -> Vec<Area> {
        let tiles = self.dirty.areas().flat_map(|run| tiles(run, TILE));
        tiles.map(|tile| self.stale_bounds(tile)).filter(|area| !area.is_empty()).collect()
    }

    /// The bounds of the stale pixels in `area`.
    pub fn stale_bounds(&self, area: Area) -> Area {
        let mut bounds = Area::EMPTY;
        for y in area.rows() {
            let span = self.span(area, y);
            if self.wanted[span.clone()] != self.shown[span.clone()] {
                let left = span.clone().take_while(|&at| !self.is_stale(at)).count() as i32;
                let right = span.rev().take_while(|&at| !self.is_stale(at)).count() as i32;
                bounds = bounds.union(Area::new(area.left + left, y, area.right - right, y + 1));
            }
        }
        bounds
    }

    /// The wanted colour that the largest part of the screen has, judged by a sample.
    pub fn background(&self) -> u32 {
        let mut sample: Vec<u32> = self.wanted.iter().copied().step_by(SAMPLE_STRIDE).collect();
        sample.sort_unstable();
        sample.chunk_by(u32::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
    }

    /// Notes that the wanted pixels of `area` were sent.
    pub fn mark_sent(&mut self, area: Area) {
        for y in area.rows() {
            let span = self.span(area, y);
            self.shown[span.clone()].copy_from_slice(&self.wanted[span]);
        }
    }

    /// Notes that `area` was filled.
    pub fn mark_filled(&mut self, area: Area, color: u32) {
        for y in area.rows() {
            let span = self.span(area, y);
            self.shown[span].fill(color);
        }
        self.dirty.add(area);
    }

    /// Notes that `area` was given the pixels that lay `dx` right of it and `dy` below it.
    pub fn mark_copied(&mut self, area: Area, dx: i32, dy: i32) {
        for step in 0..area.height() as i32 {
            let y = if dy < 0 { area.bottom - 1 - step } else { area.top + step };
            let from = self.span(area.translate(dx, 0), y + dy);
            let to = self.index(area.left, y);
            self.shown.copy_within(from, to);
        }
        self.dirty.add(area);
    }

    /// Makes `area` stale, whatever was sent for it.
    pub fn invalidate(&mut self, area: Area) {
        self.wake();
        self.mark_filled(area.intersect(self.size.area()), UNKNOWN);
    }
}

/// `area` in squares from its top left corner, row by row.
pub fn tiles(area: Area, side: i32) -> impl Iterator<Item = Area> {
    area.rows().step_by(side as usize).flat_map(move |y| {
        let lefts = area.columns().step_by(side as usize);
        lefts.map(move |x| Area::new(x, y, x + side, y + side).intersect(area))
    })
}
