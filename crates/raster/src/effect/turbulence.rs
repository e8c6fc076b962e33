//! Perlin noise, as the SVG standard defines it for `feTurbulence`.

use ctxd_pixels::Bitmap;
use ctxd_scene::{Color, Turbulence};

use super::job::{Job, empty_bitmap};
use crate::budget::{Budget, Refusal};
use crate::paint::color_filter;

/// Each octave has half the strength of the last, so all further ones add less than a quarter of a level.
const MAX_OCTAVES: u32 = 11;
/// The lattice repeats after this many points.
const PERIOD: usize = 256;
/// The standard adds this to each coordinate. It matters only to where stitching wraps.
const ORIGIN: f64 = 4096.0;

const WORK_PER_LATTICE: usize = 20_000;
const WORK_PER_PIXEL: usize = 20;
const WORK_PER_OCTAVE: usize = 25;

/// The work of drawing so many pixels.
pub(super) fn work(noise: &Turbulence, pixels: usize, budget: &Budget) -> usize {
    let octaves = noise.octaves.min(MAX_OCTAVES) as usize;
    let per_pixel =
        WORK_PER_PIXEL + octaves * WORK_PER_OCTAVE + color_filter::conversion_work(noise.space);
    budget.slow(pixels.saturating_mul(per_pixel).saturating_add(WORK_PER_LATTICE))
}

pub(super) fn draw(job: Job<'_>, noise: &Turbulence) -> Result<Bitmap, Refusal> {
    let Job { resources, area, .. } = job;
    let Some(back) = job.transform.invert().filter(|_| !area.is_empty()) else {
        return Ok(empty_bitmap());
    };
    resources.budget.spend(work(noise, area.size().pixel_count(), resources.budget))?;
    let _picture = resources.budget.reserve_temporary(area.size().bytes())?;
    let lattice = Lattice::new(noise.seed);
    let tile = |axis: usize| {
        noise.stitch.map(|tile| [[tile.left, tile.width()], [tile.top, tile.height()]][axis])
    };
    let first = [0, 1].map(|axis| Axis::new(noise.frequency[axis], tile(axis)));
    let octaves = std::iter::successors(Some(first), |axes| Some(axes.map(Axis::doubled)));
    let octaves: Vec<_> = octaves.take(noise.octaves.min(MAX_OCTAVES) as usize).collect();

    let [sx, kx, tx, ky, sy, ty] =
        [back.sx, back.kx, back.tx, back.ky, back.sy, back.ty].map(f64::from);
    let mut picture = Bitmap::new(area.size());
    for (y, row) in area.rows().zip(picture.pixels_mut().chunks_exact_mut(area.width())) {
        for (x, pixel) in area.columns().zip(row) {
            // A pixel is sampled at its top left corner.
            let (x, y) = (f64::from(x), f64::from(y));
            let point = [sx * x + kx * y + tx, ky * x + sy * y + ty];
            let [r, g, b, a] = lattice.sum(&octaves, point, noise.is_fractal);
            *pixel = color_filter::from_space(Color::new(r, g, b, a).components(), noise.space);
        }
    }
    Ok(picture)
}

/// One axis of one octave.
#[derive(Clone, Copy)]
struct Axis {
    frequency: f64,
    /// Lattice points from this one on are moved back by `stitch_width`.
    stitch_end: i64,
    stitch_width: i64,
}

impl Axis {
    /// `tile` is the start and length of what is to be stitched.
    fn new(frequency: f32, tile: Option<[f32; 2]>) -> Self {
        let frequency = f64::from(frequency);
        let Some([start, length]) = tile.map(|tile| tile.map(f64::from)) else {
            return Self { frequency, stitch_end: 0, stitch_width: 0 };
        };
        // The tile holds a whole number of cells: the nearer of two, by ratio.
        let wanted = frequency * length;
        let (fewer, more) = (wanted.floor(), wanted.ceil());
        let cells = if wanted / fewer < more / wanted { fewer } else { more };
        let frequency = cells / length;
        let stitch_end = (start * frequency + ORIGIN + cells) as i64;
        Self { frequency, stitch_end, stitch_width: cells as i64 }
    }

    fn doubled(self) -> Self {
        Self {
            frequency: 2.0 * self.frequency,
            stitch_end: self.stitch_end.wrapping_mul(2).wrapping_sub(ORIGIN as i64),
            stitch_width: self.stitch_width.wrapping_mul(2),
        }
    }

    /// The lattice points before and after `place`, and how far it is past the first.
    #[inline(always)]
    fn locate(self, place: f64) -> ([u8; 2], f32) {
        let place = place * self.frequency + ORIGIN;
        let truncated = place as i64;
        let before = truncated.wrapping_sub((truncated as f64 > place).into());
        let wrap = |point: i64| {
            point.wrapping_sub(if point >= self.stitch_end { self.stitch_width } else { 0 }) as u8
        };
        ([wrap(before), wrap(before.wrapping_add(1))], (place - before as f64) as f32)
    }
}

/// The random slopes that the noise passes through.
struct Lattice {
    shuffle: [u8; PERIOD],
    /// For each point, the slopes of the four channels along x, and those along y.
    slopes: [[[f32; 4]; 2]; PERIOD],
}

impl Lattice {
    fn new(seed: i32) -> Self {
        // Park and Miller's minimal standard generator.
        const MODULUS: i64 = i32::MAX as i64;
        let seed = i64::from(seed);
        let mut state = if seed > 0 { seed.min(MODULUS - 1) } else { 1 - seed % (MODULUS - 1) };
        let mut below = |limit: usize| {
            state = state * 16_807 % MODULUS;
            state as usize % limit
        };
        let mut slopes = [[[0.0; 4]; 2]; PERIOD];
        for channel in 0..4 {
            for [along_x, along_y] in &mut slopes {
                let [x, y] = [(); 2].map(|()| below(2 * PERIOD) as f32 - PERIOD as f32);
                let length = x.hypot(y).max(1.0);
                (along_x[channel], along_y[channel]) = (x / length, y / length);
            }
        }
        let mut shuffle = std::array::from_fn(|index| index as u8);
        (1..PERIOD).rev().for_each(|index| shuffle.swap(index, below(PERIOD)));
        Self { shuffle, slopes }
    }

    /// Straight RGBA, unclamped.
    #[inline(always)]
    fn sum(&self, octaves: &[[Axis; 2]], [x, y]: [f64; 2], is_fractal: bool) -> [f32; 4] {
        let (mut sum, mut strength) = if is_fractal { ([0.5; 4], 0.5) } else { ([0.0; 4], 1.0) };
        for [across, down] in octaves {
            let noise = self.noise(across.locate(x), down.locate(y));
            let noise = if is_fractal { noise } else { noise.map(f32::abs) };
            sum = std::array::from_fn(|channel| sum[channel] + noise[channel] * strength);
            strength /= 2.0;
        }
        sum
    }

    #[inline(always)]
    fn noise(&self, (columns, x): ([u8; 2], f32), (rows, y): ([u8; 2], f32)) -> [f32; 4] {
        let shuffled = |index: u8| self.shuffle[usize::from(index)];
        let corner = |column: usize, row: usize| -> [f32; 4] {
            let point = shuffled(shuffled(columns[column]).wrapping_add(rows[row]));
            let [along_x, along_y] = self.slopes[usize::from(point)];
            let (dx, dy) = (x - column as f32, y - row as f32);
            std::array::from_fn(|channel| along_x[channel] * dx + along_y[channel] * dy)
        };
        let ease = |from: [f32; 4], to: [f32; 4], share: f32| -> [f32; 4] {
            let share = share * share * (3.0 - 2.0 * share);
            std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * share)
        };
        ease(ease(corner(0, 0), corner(1, 0), x), ease(corner(0, 1), corner(1, 1), x), y)
    }
}
