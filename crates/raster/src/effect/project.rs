//! Perspective. What can be seen of the child is drawn flat, as sharp as its nearest part needs, and
//! each pixel of the result is the mean of the patch that it covers there.

use ctxd_pixels::{Bitmap, Pixel, Size, TRANSPARENT};
use ctxd_scene::{Image, Projection, Rect, Transform};

use super::job::{Job, empty_bitmap};
use crate::budget::Refusal;

/// The flat picture has at most this many pixels for each of the result.
const MAX_OVERSAMPLING: f64 = 6.0;
/// Samples along each side of a patch. A longer patch is read from a smaller copy.
const MAX_SAMPLES: f64 = 4.0;
const WORK_PER_SAMPLE: usize = 40;

pub(super) fn draw(job: Job<'_>, projection: &Projection) -> Result<Bitmap, Refusal> {
    let Job { resources, area, .. } = job;
    let projection = projection.then(job.transform);
    let seen = projection.visible_part(job.child.bounds(), Rect::from(area.outset(1, 1)));
    let Some(back) = projection.inverse() else { return Ok(empty_bitmap()) };
    let bounds = seen.bounds();
    if bounds.is_empty() {
        return Ok(empty_bitmap());
    }

    let steps = seen.0.iter().filter_map(|&corner| projection.map(corner)).map(|(_, steps)| steps);
    let sharpest = steps
        .fold([0.0_f64; 2], |most, steps| [0, 1].map(|axis| most[axis].max(length(steps[axis]))));
    let sides = [bounds.width(), bounds.height()].map(f64::from);
    let pixels =
        [0, 1].map(|axis| (sides[axis] * sharpest[axis]).clamp(1.0, Size::MAX_SIDE.into()));
    let allowed = MAX_OVERSAMPLING * area.size().pixel_count() as f64;
    let shrink = (allowed / (pixels[0] * pixels[1])).sqrt().min(1.0);
    let [across, down] = [0, 1].map(|axis| (pixels[axis] * shrink / sides[axis]) as f32);

    let grid = Transform::from_scale(across, down);
    let drawn = bounds.transformed(grid).round_out().outset(2, 2);
    let flat = Image::new(resources.offscreen.draw(job.child, grid, drawn)?);
    let _pictures = resources
        .budget
        .reserve_temporary(flat.bitmap().bytes().len() * 4 / 3 + area.size().bytes())?;
    let back = back.then(grid.post_translate(-drawn.left as f32, -drawn.top as f32));

    let mut result = Bitmap::new(area.size());
    for (y, row) in area.rows().zip(result.pixels_mut().chunks_exact_mut(area.width())) {
        let mut samples = row.len();
        for (x, pixel) in area.columns().zip(row) {
            if let Some((middle, sides)) = back.map([f64::from(x) + 0.5, f64::from(y) + 0.5]) {
                *pixel = mean(&flat, middle, sides, &mut samples);
            }
        }
        resources.budget.spend(samples * WORK_PER_SAMPLE)?;
    }
    Ok(result)
}

fn length([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

/// The mean of the parallelogram with these `sides` around `middle`. Counts the `samples` it takes.
fn mean(
    mut image: &Image,
    mut middle: [f64; 2],
    mut sides: [[f64; 2]; 2],
    samples: &mut usize,
) -> Pixel {
    let Size { width, height } = image.size();
    let is_near = |axis: usize, end: u32| {
        let reach = (sides[0][axis].abs() + sides[1][axis].abs()) / 2.0;
        middle[axis] + reach > 0.0 && middle[axis] - reach < end.into()
    };
    if !(is_near(0, width) && is_near(1, height)) {
        return TRANSPARENT;
    }
    let mut lengths = sides.map(length);
    while lengths[0].max(lengths[1]) > MAX_SAMPLES {
        if image.size().pixel_count() == 1 {
            return TRANSPARENT;
        }
        let halve = |pair: [f64; 2]| pair.map(|number| number / 2.0);
        (image, middle, sides, lengths) =
            (image.half(), halve(middle), sides.map(halve), halve(lengths));
    }
    // A sample is a pixel wide itself, so the outermost stay half a pixel inside the patch.
    let counts = lengths.map(|length| (length + 0.9).clamp(1.0, MAX_SAMPLES) as u8);
    let share = |side: usize, index: u8| match counts[side] {
        1 => 0.0,
        count => (f64::from(index) / f64::from(count - 1) - 0.5) * (1.0 - 1.0 / lengths[side]),
    };
    let mut sum = [0.0; 4];
    for a in (0..counts[0]).map(|index| share(0, index)) {
        for b in (0..counts[1]).map(|index| share(1, index)) {
            add_sample(
                &mut sum,
                image.bitmap(),
                [0, 1].map(|i| middle[i] + a * sides[0][i] + b * sides[1][i]),
            );
        }
    }
    let count = counts[0] * counts[1];
    *samples += usize::from(count);
    sum.map(|channel| (channel / f32::from(count) + 0.5) as u8)
}

/// Adds a bilinear sample. The bitmap counts as transparent outside its edges.
fn add_sample(sum: &mut [f32; 4], bitmap: &Bitmap, place: [f64; 2]) {
    let [columns, rows] = place.map(|place| {
        // Moved to where rounding towards zero rounds down.
        let after = (place + 1.5).clamp(0.0, 1e6);
        let (index, share) = (after as i32, (after - f64::from(after as i32)) as f32);
        [(index - 2, 1.0 - share), (index - 1, share)]
    });
    for (y, of_row) in rows {
        for (x, of_column) in columns {
            if bitmap.size().area().has_point(x, y) {
                let (pixel, weight) = (bitmap.pixel(x, y), of_row * of_column);
                *sum = std::array::from_fn(|channel| {
                    sum[channel] + f32::from(pixel[channel]) * weight
                });
            }
        }
    }
}
