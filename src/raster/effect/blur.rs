//! Gaussian blur, at a cost that does not grow with its radius.

use crate::pixels::{Area, Bitmap, Pixel, Size};
use crate::raster::Refusal;
use crate::raster::pass::Pass;
use crate::scene::{Filter, Image, Node, Pattern, Rect, Spread, Transform};

/// A wider blur, in pixels, is done on a smaller picture that is then enlarged.
const MAX_SIGMA: f32 = 4.0;
const WORK_PER_TAP: usize = 3;

/// `area` of the blurred node.
pub fn blurred(
    pass: Pass<'_>,
    node: &Node,
    sigma: f32,
    transform: Transform,
    area: Area,
) -> Result<Bitmap, Refusal> {
    let (across, down) = transform.get_scale();
    let sigmas = [across, down].map(|scale| (sigma * scale).max(0.0).min(1e6));
    let [shrink_x, shrink_y] = sigmas.map(|sigma| (sigma / MAX_SIGMA).ceil().max(1.0));
    let kernels = [kernel(sigmas[0] / shrink_x), kernel(sigmas[1] / shrink_y)];

    let shrink = Transform::from_scale(1.0 / shrink_x, 1.0 / shrink_y);
    let wanted = Rect::from(area).transformed(shrink).round_out().outset(1, 1);
    let source = wanted.outset(kernels[0].len() as i32 / 2, kernels[1].len() as i32 / 2);
    let pixels = source.size().pixel_count();
    let _pictures = pass.budget.borrow(pixels.saturating_mul(3 * size_of::<Pixel>()))?;
    pass.budget
        .spend(pixels.saturating_mul((kernels[0].len() + kernels[1].len()) * WORK_PER_TAP))?;
    let sharp = pass.offscreen(node, transform.post_concat(shrink), source)?;
    let soft = convolve(&sharp, &kernels, wanted.size());

    if (shrink_x, shrink_y) == (1.0, 1.0) {
        return Ok(soft.crop(area.translate(-wanted.left, -wanted.top)));
    }
    let transform = Transform::from_scale(shrink_x, shrink_y)
        .pre_translate(wanted.left as f32, wanted.top as f32);
    let enlarged = Pattern {
        image: Image::new(soft),
        spread: Spread::Pad,
        filter: Filter::Bilinear,
        transform,
    };
    pass.offscreen(&Node::fill(Rect::from(area), enlarged), Transform::identity(), area)
}

/// An odd number of weights that add up to 65536.
fn kernel(sigma: f32) -> Vec<u32> {
    let reach = (3.0 * sigma + 0.5) as i32;
    let bell: Vec<f32> =
        (-reach..=reach).map(|x| (-0.5 * (x as f32 / sigma.max(0.1)).powi(2)).exp()).collect();
    let total: f32 = bell.iter().sum();
    let mut weights: Vec<u32> =
        bell.iter().map(|weight| (weight / total * 65_535.0) as u32).collect();
    weights[reach as usize] += 65_536 - weights.iter().sum::<u32>();
    weights
}

/// The picture of `size` for which `source` holds every tap.
fn convolve(source: &Bitmap, [across, down]: &[Vec<u32>; 2], size: Size) -> Bitmap {
    let mut result = Bitmap::new(size);
    let whole = source.size().area();
    let mut column_sums = vec![0_u32; whole.width() * 4];
    let mut sums = vec![0_u32; size.width as usize * 4];
    for y in size.area().rows() {
        column_sums.fill(128);
        for (y, weight) in (y..).zip(down) {
            let row = source.span(whole, y).as_flattened();
            column_sums
                .iter_mut()
                .zip(row)
                .for_each(|(sum, &value)| *sum += u32::from(value) * weight);
        }
        column_sums.iter_mut().for_each(|sum| *sum >>= 8);
        sums.fill(1 << 23);
        for (x, weight) in across.iter().enumerate() {
            sums.iter_mut()
                .zip(&column_sums[x * 4..])
                .for_each(|(sum, value)| *sum += value * weight);
        }
        let row = result.span_mut(size.area(), y).as_flattened_mut();
        row.iter_mut().zip(&sums).for_each(|(value, sum)| *value = (sum >> 24) as u8);
    }
    result
}
