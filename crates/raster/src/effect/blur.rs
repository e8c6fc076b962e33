//! Gaussian blur, at a cost that does not grow with its radius.

use ctxd_pixels::{Area, Bitmap, Size};
use ctxd_scene::Transform;

use super::job::{Job, empty_bitmap};
use crate::budget::Refusal;

/// A wider blur, in pixels, is done on a smaller picture that is then enlarged.
const MAX_SIGMA: f32 = 4.0;
/// The variance, in small pixels, that shrinking and enlarging add by themselves.
const RESAMPLING_VARIANCE: f32 = 0.25;
/// For each channel of each pixel that is read, besides one unit for every two taps.
const WORK_PER_READ: usize = 2;
/// For each channel of each pixel of the result.
const WORK_PER_WRITE: usize = 3;

/// The blurred child.
pub(super) fn colors(job: Job<'_>, sigma: f32) -> Result<Bitmap, Refusal> {
    let pixels = bytemuck::cast_vec(blurred::<4>(job, sigma)?);
    Ok(Bitmap::from_pixels(job.area.size(), pixels).unwrap_or_else(empty_bitmap))
}

/// The blurred child's alpha alone.
pub(super) fn alphas(job: Job<'_>, sigma: f32) -> Result<Vec<u8>, Refusal> {
    blurred::<1>(job, sigma)
}

/// The blur along one axis.
struct Axis {
    /// Pixels of the result for each pixel that is blurred.
    shrink: i32,
    /// An odd number of weights that add up to 65535.
    kernel: Vec<u16>,
}

impl Axis {
    fn new(sigma: f32) -> Self {
        let sigma = if sigma > 0.0 { sigma.min(1e6) } else { 0.0 };
        let shrink = (sigma / MAX_SIGMA).ceil().max(1.0);
        let added = if shrink > 1.0 { RESAMPLING_VARIANCE } else { 0.0 };
        let sigma = ((sigma / shrink).powi(2) - added).sqrt();
        let reach = (3.0 * sigma + 0.5) as i32;
        let gaussian = (-reach..=reach).map(|x| (-0.5 * (x as f32 / sigma.max(0.1)).powi(2)).exp());
        let total: f32 = gaussian.clone().sum();
        let mut kernel: Vec<u16> =
            gaussian.map(|weight| (weight / total * 65_534.0) as u16).collect();
        kernel[reach as usize] += u16::MAX - kernel.iter().sum::<u16>();
        Self { shrink: shrink as i32, kernel }
    }

    /// Where the centre of result pixel `place` lies in the shrunk picture: a pixel, and 256ths past it.
    fn locate(&self, place: i32) -> (i32, u16) {
        let (halves, whole) = (2 * place + 1 - self.shrink, 2 * self.shrink);
        (halves.div_euclid(whole), (halves.rem_euclid(whole) * 256 / whole) as u16)
    }
}

/// The pictures that a blur goes through.
pub(super) struct Plan {
    axes: [Axis; 2],
    is_shrunk: bool,
    /// The sharp picture, in small pixels.
    source: Area,
    /// The blurred picture, in small pixels.
    small: Area,
    result: Area,
}

impl Plan {
    pub fn new(sigma: f32, transform: Transform, result: Area) -> Self {
        let (across, down) = transform.get_scale();
        let [across, down] = [across, down].map(|scale| Axis::new(sigma * scale));
        let is_shrunk = across.shrink > 1 || down.shrink > 1;
        let small = match is_shrunk {
            false => result,
            true => Area::new(
                across.locate(result.left).0,
                down.locate(result.top).0,
                across.locate(result.right - 1).0 + 2,
                down.locate(result.bottom - 1).0 + 2,
            ),
        };
        let source = small.outset(across.kernel.len() as i32 / 2, down.kernel.len() as i32 / 2);
        Self { axes: [across, down], is_shrunk, source, small, result }
    }

    /// The work of blurring, plus that of drawing an empty sharp picture.
    pub fn least_work(&self, channels: usize) -> usize {
        self.own_work(channels) + self.source.size().pixel_count()
    }

    fn own_work(&self, channels: usize) -> usize {
        let taps: usize = self.axes.iter().map(|axis| axis.kernel.len()).sum();
        let [read, written] = [self.source, self.result].map(|area| area.size().pixel_count());
        (read * (taps / 2 + WORK_PER_READ) + written * WORK_PER_WRITE) * channels
    }
}

/// The last `CHANNELS` channels of each pixel of the job's area.
fn blurred<const CHANNELS: usize>(job: Job<'_>, sigma: f32) -> Result<Vec<u8>, Refusal> {
    let Job { resources, area, .. } = job;
    if area.is_empty() {
        return Ok(Vec::new());
    }
    let plan = Plan::new(sigma, job.transform, area);
    resources.budget.spend(plan.own_work(CHANNELS))?;

    let Plan { axes: ref axes @ [ref across, ref down], is_shrunk, source, small, .. } = plan;
    let shrink = Transform::from_scale(1.0 / across.shrink as f32, 1.0 / down.shrink as f32);
    let sharp = resources.offscreen.draw(job.child, job.transform.post_concat(shrink), source)?;
    let (read, written) = (source.size().pixel_count(), area.size().pixel_count());
    let _pictures =
        resources.budget.reserve_temporary(read * (4 + CHANNELS) + 2 * written * CHANNELS)?;
    let soft = convolve::<CHANNELS>(&sharp, axes, small.size());
    drop(sharp);
    Ok(if is_shrunk { enlarge::<CHANNELS>(&soft, small, axes, area) } else { soft })
}

/// Blurs `source` into a picture of `size`. The source is larger by the reach of the kernels.
///
/// Rows that repeat, as along the sides of a box, are copied instead of computed again.
fn convolve<const CHANNELS: usize>(
    source: &Bitmap,
    [across, down]: &[Axis; 2],
    size: Size,
) -> Vec<u8> {
    let taps = down.kernel.len();
    let read =
        Size::new(size.width + across.kernel.len() as u32 - 1, size.height + taps as u32 - 1)
            .area();
    let (wide, narrow) = (read.width() * CHANNELS, size.width as usize * CHANNELS);
    let mut result = Vec::with_capacity(size.pixel_count() * CHANNELS);
    // The last rows read, in a ring, with 16 bits a channel.
    let mut ring = vec![0_u16; wide * taps];
    let (mut column_sums, mut sums) = (vec![0; wide], vec![0; narrow]);
    let mut repeats = 0;
    for y in 0..read.height() {
        let row = source.span(read, y as i32);
        repeats = if y > 0 && row == source.span(read, y as i32 - 1) { repeats + 1 } else { 0 };
        if repeats >= taps {
            result.extend_from_within(result.len() - narrow..);
            continue;
        }
        for (values, pixel) in
            ring[y % taps * wide..].as_chunks_mut::<CHANNELS>().0.iter_mut().zip(row)
        {
            *values = std::array::from_fn(|channel| u16::from(pixel[4 - CHANNELS + channel]) * 257);
        }
        if y + 1 >= taps {
            weighted_sum(&mut column_sums, &down.kernel, |tap| {
                &ring[(y + 1 + tap) % taps * wide..]
            });
            weighted_sum(&mut sums, &across.kernel, |tap| &column_sums[tap * CHANNELS..]);
            // Each product was rounded down, by half a unit on average.
            let half = 128 + (taps + across.kernel.len()) as u16 / 2;
            result.extend(
                sums.iter().map(|&sum| ((sum - (sum >> 8)).saturating_add(half) >> 8) as u8),
            );
        }
    }
    result
}

/// Sets `sums` to the weighted sum of rows. It works in 16 bits, which all SIMD units can multiply.
#[inline]
fn weighted_sum<'a>(sums: &mut [u16], kernel: &[u16], values: impl Fn(usize) -> &'a [u16]) {
    sums.fill(0);
    for (tap, &weight) in kernel.iter().enumerate() {
        for (sum, &value) in sums.iter_mut().zip(values(tap)) {
            *sum = sum.wrapping_add(((u32::from(value) * u32::from(weight)) >> 16) as u16);
        }
    }
}

/// `area`, interpolated from `soft`, which holds the small pixels of `small`.
fn enlarge<const CHANNELS: usize>(
    soft: &[u8],
    small: Area,
    [across, down]: &[Axis; 2],
    area: Area,
) -> Vec<u8> {
    let mix = |a: u8, b: u8, share: u16| {
        ((u16::from(a) * (256 - share) + u16::from(b) * share + 128) >> 8) as u8
    };
    let columns: Vec<_> = area.columns().map(|x| across.locate(x)).collect();
    let (narrow, wide) = (small.width() * CHANNELS, area.width() * CHANNELS);
    let mut widened = Vec::with_capacity(wide * small.height());
    let mut previous = None;
    for row in soft.chunks_exact(narrow) {
        if previous.replace(row) == Some(row) {
            widened.extend_from_within(widened.len() - wide..);
            continue;
        }
        let pixels = row.as_chunks::<CHANNELS>().0;
        widened.extend(columns.iter().flat_map(|&(x, share)| {
            let (a, b) = (pixels[(x - small.left) as usize], pixels[(x - small.left) as usize + 1]);
            std::array::from_fn::<_, CHANNELS, _>(|channel| mix(a[channel], b[channel], share))
        }));
    }
    let mut result = Vec::with_capacity(wide * area.height());
    for (y, share) in area.rows().map(|y| down.locate(y)) {
        let (above, below) = widened[(y - small.top) as usize * wide..].split_at(wide);
        result.extend(above.iter().zip(below).map(|(&a, &b)| mix(a, b, share)));
    }
    result
}
