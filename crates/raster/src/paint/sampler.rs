//! Samples images that are shrunk or seen in perspective, neither of which tiny-skia can do well,
//! and those that are enlarged upright, which it does slowly.
//!
//! A pixel is the mean of the texels around it, weighted by a tent that reaches to the centres of the
//! neighbouring pixels. Where the image is not shrunk, that is bilinear interpolation. A mipmap level
//! keeps the number of texels under the tent small.

use ctxd_pixels::{Area, Bitmap, Pixel, TRANSPARENT};
use ctxd_scene::{Filter, Image, Projection, Spread};
use fearless_simd::dispatch;

use crate::band::Band;

/// A smaller mipmap level is used while the tent's radius, in texels, is above this along both axes.
/// A lower limit would be quicker, but would let more of the levels' own aliasing through.
const MAX_RADIUS: f64 = 4.0;
/// The same for either axis alone. An image that is squeezed more than this is blurred along the other.
const MAX_LONG_RADIUS: f64 = 32.0;
const MAX_TAPS: usize = 2 * MAX_LONG_RADIUS as usize;
/// Texel positions are clamped to this, so that they fit an i32.
const MAX_POSITION: f64 = 1e9;

const WORK_PER_PIXEL: usize = 30;
/// For each texel under a pixel's tent.
const WORK_PER_TAP: usize = 2;
/// In perspective the tents vary, and each is counted as this many texels.
const TAPS_IN_PERSPECTIVE: usize = 64;

/// Shades with an image under any projection.
pub struct Sampler<'a> {
    image: &'a Image,
    spread: Spread,
    filter: Filter,
    /// From the picture to the image's texels.
    to_image: Projection,
}

/// The mipmap level for one size of tent.
struct Level<'a> {
    bitmap: &'a Bitmap,
    axes: [Axis; 2],
}

/// How one axis of a [`Level`] is sampled.
#[derive(Clone, Copy)]
struct Axis {
    length: i32,
    spread: Spread,
    /// The level's texels for each of the full image.
    scale: f64,
    /// The tent's radius in the level's texels; at least 1.
    radius: f64,
    /// The width of each of the tent's slopes. If it is less than `radius`, the tent is narrower and
    /// has a flat top; at 1 it gives each texel the exact area that it covers of the pixel.
    slope: f64,
}

impl<'a> Sampler<'a> {
    /// `None` if `to_picture` collapses the image.
    pub fn new(
        image: &'a Image,
        spread: Spread,
        filter: Filter,
        to_picture: Projection,
    ) -> Option<Self> {
        let to_image = to_picture.inverse().filter(|_| image.size().pixel_count() > 0)?;
        Some(Self { image, spread, filter, to_image })
    }

    pub fn work_per_pixel(&self) -> usize {
        let taps = match (self.to_image.0[2], self.to_image.map([0.0; 2])) {
            ([0.0, 0.0, _], Some((_, steps))) => {
                self.level(steps).axes.map(Axis::taps).iter().product()
            }
            _ => TAPS_IN_PERSPECTIVE,
        };
        WORK_PER_PIXEL + taps * WORK_PER_TAP
    }

    /// Sets every pixel of `area`. A pixel's value does not depend on the area.
    pub fn shade(&self, simd: fearless_simd::Level, band: &mut Band<'_>, area: Area) {
        if let [[_, 0.0, _], [0.0, _, _], [0.0, 0.0, _]] = self.to_image.0
            && self.filter != Filter::Nearest
            && let Some((origin, steps)) = self.to_image.map([0.5; 2])
        {
            let (level, step) = (self.level(steps), [steps[0][0], steps[1][1]]);
            return dispatch!(simd, _ => shade_upright(&level, origin, step, band, area));
        }
        let mut tents = [[(0, 0.0); MAX_TAPS]; 2];
        for y in area.rows() {
            for (x, pixel) in area.columns().zip(band.span_mut(area, y)) {
                *pixel = match self.to_image.map([x, y].map(|n| f64::from(n) + 0.5)) {
                    Some((centre, steps)) => self.sample(centre, steps, &mut tents),
                    None => TRANSPARENT,
                };
            }
        }
    }

    fn sample(
        &self,
        centre: [f64; 2],
        steps: [[f64; 2]; 2],
        tents: &mut [[Tap; MAX_TAPS]; 2],
    ) -> Pixel {
        let Level { bitmap, axes: [across, down] } = self.level(steps);
        if self.filter == Filter::Nearest {
            let nearest =
                |axis: Axis, position: f64| axis.wrap(axis.locate(position).floor() as i32);
            return bitmap.pixel(nearest(across, centre[0]), nearest(down, centre[1]));
        }
        let [columns, rows] = tents;
        let columns = across.wrapped_tent(centre[0], columns);
        let mut sum = [0.0; 4];
        for &(y, weight) in down.wrapped_tent(centre[1], rows) {
            let row = bitmap.span(bitmap.size().area(), y);
            let mut row_sum = [0.0; 4];
            for &(x, weight) in columns {
                add(&mut row_sum, row[x as usize].map(f32::from), weight);
            }
            add(&mut sum, row_sum, weight);
        }
        to_pixel(sum)
    }

    /// The level to read, given how far a step right and a step down move in the image.
    fn level(&self, [right, down]: [[f64; 2]; 2]) -> Level<'a> {
        let mut image = self.image;
        let mut axes = [(0, image.size().width), (1, image.size().height)].map(|(axis, length)| {
            let radius = match self.filter {
                Filter::Mipmapped => (right[axis].powi(2) + down[axis].powi(2)).sqrt(),
                Filter::Nearest | Filter::Bilinear => 1.0,
            };
            Axis::new(length, self.spread, 1.0, radius)
        });
        // It ends, since an axis of one texel has a radius of 1.
        while axes[0].radius.min(axes[1].radius) > MAX_RADIUS
            || axes[0].radius.max(axes[1].radius) > MAX_LONG_RADIUS
        {
            image = image.half();
            axes = [axes[0].halved(image.size().width), axes[1].halved(image.size().height)];
        }
        Level { bitmap: image.bitmap(), axes }
    }
}

/// A texel's index along one axis, and its weight.
type Tap = (i32, f32);

impl Axis {
    fn new(length: u32, spread: Spread, scale: f64, radius: f64) -> Self {
        let radius = if length > 1 { radius.max(1.0) } else { 1.0 };
        // Exact areas keep edges sharp in an image that is barely shrunk, or made for twice the resolution.
        let is_halved = (radius - 2.0).abs() < 1e-4;
        // A tent would give the padded ends of an image within one pixel too much weight.
        let is_within_a_pixel = spread == Spread::Pad && radius > f64::from(length) - 1e-4;
        let slope = if is_halved || is_within_a_pixel {
            1.0
        } else {
            (2.0 * radius - 1.5).max(1.0).min(radius)
        };
        Self { length: length as i32, spread, scale, radius, slope }
    }

    /// The same axis of the next level, which has `length` texels.
    fn halved(self, length: u32) -> Self {
        // An odd length is rounded up. Copies are squeezed by that much, to keep their period.
        let factor = match self.spread {
            Spread::Pad | Spread::None => 0.5,
            Spread::Repeat | Spread::Reflect => f64::from(length) / f64::from(self.length),
        };
        Self::new(length, self.spread, self.scale * factor, self.radius * factor)
    }

    /// A position in the full image as one in this level.
    fn locate(self, position: f64) -> f64 {
        (position * self.scale).clamp(-MAX_POSITION, MAX_POSITION)
    }

    /// The most texels that a tent covers.
    fn taps(self) -> usize {
        (self.radius + self.slope).ceil() as usize
    }

    /// The consecutive texels around a position in the full image, with weights that add up to 1.
    fn tent(self, position: f64, taps: &mut [Tap; MAX_TAPS]) -> &mut [Tap] {
        let centre = self.locate(position) - 0.5;
        let reach = (self.radius + self.slope) / 2.0;
        let first = (centre - reach).floor() + 1.0;
        let taps = &mut taps[..self.taps()];
        let mut distance = (first - centre) as f32;
        let mut total = 0.0;
        for (index, tap) in (first as i32..).zip(&mut *taps) {
            *tap = (index, (reach as f32 - distance.abs()).max(0.0).min(self.slope as f32));
            total += tap.1;
            distance += 1.0;
        }
        let normalize = total.recip();
        taps.iter_mut().for_each(|tap| tap.1 *= normalize);
        taps
    }

    /// [`Self::tent`], with indices inside the image.
    fn wrapped_tent(self, position: f64, taps: &mut [Tap; MAX_TAPS]) -> &[Tap] {
        let taps = self.tent(position, taps);
        taps.iter_mut().for_each(|tap| tap.0 = self.wrap(tap.0));
        taps
    }

    /// The texel that shows at `index`.
    #[inline]
    fn wrap(self, index: i32) -> i32 {
        match self.spread {
            _ if (0..self.length).contains(&index) => index,
            // With `None`, the shape's coverage is cut to the image.
            Spread::Pad | Spread::None => index.clamp(0, self.length - 1),
            Spread::Repeat => index.rem_euclid(self.length),
            Spread::Reflect => {
                let phase = index.rem_euclid(2 * self.length);
                phase.min(2 * self.length - 1 - phase)
            }
        }
    }
}

/// Filters down and then across, which takes fewer steps than both at once. Pixel (0, 0) lies at
/// `origin` in the image, and each further one a `step` on.
#[inline(always)]
fn shade_upright(
    level: &Level<'_>,
    origin: [f64; 2],
    step: [f64; 2],
    band: &mut Band<'_>,
    area: Area,
) {
    let Level { bitmap, axes: [across, down] } = *level;
    let mut tent = [(0, 0.0); MAX_TAPS];
    // The texel columns that are read, and each pixel's first of them and its weights.
    let mut columns: Vec<i32> = Vec::new();
    let mut firsts = Vec::with_capacity(area.width());
    let mut weights = Vec::with_capacity(area.width() * across.taps());
    let mut unwrapped = 0..0;
    // In the order of rising texels, so that each tent shares its first columns with the one before.
    let is_mirrored = step[0] < 0.0;
    for index in 0..area.width() as i32 {
        let x = if is_mirrored { area.right - 1 - index } else { area.left + index };
        let taps = across.tent(origin[0] + f64::from(x) * step[0], &mut tent);
        let needed = taps[0].0..taps[0].0 + taps.len() as i32;
        let shared =
            if unwrapped.contains(&needed.start) { unwrapped.end - needed.start } else { 0 };
        firsts.push(columns.len() - shared as usize);
        columns.extend((needed.start + shared..needed.end).map(|column| across.wrap(column)));
        weights.extend(taps.iter().map(|tap| tap.1));
        unwrapped = needed;
    }

    // Neighbouring columns are summed together, which vectorizes.
    let stretches: Vec<&[i32]> = columns.chunk_by(|&a, &b| a + 1 == b).collect();
    let mut sums = vec![[0.0; 4]; columns.len()];
    let mut totals = vec![[0.0; 4]; area.width()];
    for y in area.rows() {
        sums.fill([0.0; 4]);
        for &(row, weight) in down.wrapped_tent(origin[1] + f64::from(y) * step[1], &mut tent) {
            let row = bitmap.span(bitmap.size().area(), row);
            let mut start = 0;
            for stretch in &stretches {
                let texels = row[stretch[0] as usize..][..stretch.len()].as_flattened();
                for (sum, &texel) in sums[start..].as_flattened_mut().iter_mut().zip(texels) {
                    *sum += f32::from(texel) * weight;
                }
                start += stretch.len();
            }
        }
        // With a constant count, the loop over the taps is unrolled.
        match across.taps() {
            2 => filter_across(&sums, &firsts, &weights, 2, &mut totals),
            3 => filter_across(&sums, &firsts, &weights, 3, &mut totals),
            4 => filter_across(&sums, &firsts, &weights, 4, &mut totals),
            taps => filter_across(&sums, &firsts, &weights, taps, &mut totals),
        }
        let pixels = band.span_mut(area, y);
        for (channel, &total) in pixels.as_flattened_mut().iter_mut().zip(totals.as_flattened()) {
            *channel = rounded(total);
        }
        if is_mirrored {
            pixels.reverse();
        }
    }
}

/// Each total is that of `taps` sums from its first on, with its own weights.
#[inline(always)]
fn filter_across(
    sums: &[[f32; 4]],
    firsts: &[usize],
    weights: &[f32],
    taps: usize,
    totals: &mut [[f32; 4]],
) {
    for ((total, &first), weights) in totals.iter_mut().zip(firsts).zip(weights.chunks_exact(taps))
    {
        let mut own = [0.0; 4];
        for (&sum, &weight) in sums[first..first + taps].iter().zip(weights) {
            add(&mut own, sum, weight);
        }
        *total = own;
    }
}

#[inline(always)]
fn add(sum: &mut [f32; 4], color: [f32; 4], weight: f32) {
    for (sum, channel) in sum.iter_mut().zip(color) {
        *sum += channel * weight;
    }
}

#[inline(always)]
fn to_pixel(sum: [f32; 4]) -> Pixel {
    sum.map(rounded)
}

/// A mean of levels as a level. A cast would saturate, which does not vectorize.
#[inline(always)]
fn rounded(level: f32) -> u8 {
    // From 32768 on, the last eight bits of an `f32` are its fraction.
    ((level + 32_768.5).to_bits() >> 8) as u8
}
