//! Perspective. What can be seen of the child is drawn flat, as sharp as its nearest part needs, and
//! each pixel of the result is the mean of the patch that it covers there.

use ctxd_pixels::{Area, Bitmap, Pixel, Size};
use ctxd_scene::{Image, Projection, Rect, Transform};

use super::bilinear::{self, Position};
use super::job::{Job, empty_bitmap};
use crate::budget::{Budget, Refusal};

/// The flat picture has at most this many pixels for each of the result.
const MAX_OVERSAMPLING: f64 = 6.0;
/// Samples along each side of a patch. A longer patch is read from a smaller copy.
const MAX_SAMPLES: usize = 4;
/// Neighbouring pixels share one shape of patch while their depth differs by less than this share.
const MAX_DEPTH_CHANGE: f64 = 0.01;
const MAX_RUN: usize = 64;

const WORK_PER_RESULT_PIXEL: usize = 40;
/// The samples grow in number with the flat picture.
const WORK_PER_FLAT_PIXEL: usize = 40;

/// The flat picture that a perspective needs.
pub(super) struct Plan {
    /// From the child's units to its pixels.
    grid: Transform,
    flat: Area,
    result: Area,
    /// From the result to the child's units.
    back: Projection,
}

impl Plan {
    /// `None` if nothing of the child can be seen.
    pub fn new(job: Job<'_>, projection: &Projection) -> Option<Self> {
        let result = job.area;
        let projection = projection.then(job.transform);
        let seen = projection.visible_part(job.child.bounds(), Rect::from(result.outset(1, 1)));
        let bounds = seen.bounds();
        let back = projection.inverse().filter(|_| !bounds.is_empty() && !result.is_empty())?;

        let steps = seen.0.iter().filter_map(|&corner| projection.map(corner));
        let sharpest = steps.fold([0.0_f64; 2], |most, (_, steps)| {
            [0, 1].map(|axis| most[axis].max(length(steps[axis])))
        });
        let sides = [bounds.width(), bounds.height()].map(f64::from);
        let pixels =
            [0, 1].map(|axis| (sides[axis] * sharpest[axis]).clamp(1.0, Size::MAX_SIDE.into()));
        let allowed = MAX_OVERSAMPLING * result.size().pixel_count() as f64;
        let shrink = (allowed / (pixels[0] * pixels[1])).sqrt().min(1.0);
        let [across, down] = [0, 1].map(|axis| (pixels[axis] * shrink / sides[axis]) as f32);

        let grid = Transform::from_scale(across, down);
        let flat = bounds.transformed(grid).round_out().outset(2, 2);
        Some(Self { grid, flat, result, back })
    }

    /// The work of sampling. That of drawing the child comes on top.
    pub fn work(&self, budget: &Budget) -> usize {
        let [flat, result] = [self.flat, self.result].map(|area| area.size().pixel_count());
        let work = flat
            .saturating_mul(WORK_PER_FLAT_PIXEL)
            .saturating_add(result.saturating_mul(WORK_PER_RESULT_PIXEL));
        budget.slow(work)
    }
}

pub(super) fn draw(job: Job<'_>, projection: &Projection) -> Result<Bitmap, Refusal> {
    let Job { resources, area, .. } = job;
    let Some(plan) = Plan::new(job, projection) else { return Ok(empty_bitmap()) };
    resources.budget.spend(plan.work(resources.budget))?;
    let flat = Image::new(resources.offscreen.draw(job.child, plan.grid, plan.flat)?);
    let _pictures = resources
        .budget
        .reserve_temporary(flat.bitmap().bytes().len() * 4 / 3 + area.size().bytes())?;
    let back =
        plan.back.then(plan.grid.post_translate(-plan.flat.left as f32, -plan.flat.top as f32));

    let mut result = Bitmap::new(area.size());
    let [depth_by_x, depth_by_y, depth] = back.0[2];
    for (y, mut row) in area.rows().zip(result.pixels_mut().chunks_exact_mut(area.width())) {
        let (mut x, y) = (f64::from(area.left) + 0.5, f64::from(y) + 0.5);
        while !row.is_empty() {
            let steady = MAX_DEPTH_CHANGE * (depth_by_x * x + depth_by_y * y + depth) / depth_by_x;
            let count = (steady.abs().min(MAX_RUN as f64) as usize).clamp(1, row.len());
            let (run, rest) = row.split_at_mut(count);
            draw_run(&flat, &back, [x, y], run);
            (x, row) = (x + count as f64, rest);
        }
    }
    Ok(result)
}

fn length([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

/// Sets a run of transparent pixels whose patches are alike. The first has its centre at (`x`, `y`).
fn draw_run(flat: &Image, back: &Projection, [x, y]: [f64; 2], run: &mut [Pixel]) {
    let Some((middle, sides)) = back.map([x + (run.len() - 1) as f64 / 2.0, y]) else { return };
    let is_near = |axis: usize, end: u32| {
        let reach = sides[0][axis].abs() * run.len() as f64 + sides[1][axis].abs();
        middle[axis] + reach > 0.0 && middle[axis] - reach < end.into()
    };
    if !(is_near(0, flat.size().width) && is_near(1, flat.size().height)) {
        return;
    }
    let Some(patch) = Patch::new(flat, sides) else { return };
    let offsets = &patch.offsets[..patch.count];
    let [across, down, depth] = back.0.map(|[a, b, c]| [a * x + b * y + c, a]);
    // In a loop of their own, the divisions overlap.
    let mut middles = [[0; 2]; MAX_RUN];
    for (index, middle) in (0..run.len() as i32).zip(&mut middles) {
        let at = |[first, step]: [f64; 2]| first + step * f64::from(index);
        let scale = patch.scale / at(depth);
        *middle = bilinear::position([at(across) * scale, at(down) * scale]);
    }
    for (pixel, &middle) in run.iter_mut().zip(&middles) {
        *pixel = bilinear::mean(patch.bitmap, middle, offsets);
    }
}

/// The samples whose mean stands for a parallelogram.
struct Patch<'a> {
    /// The mipmap level that is read.
    bitmap: &'a Bitmap,
    /// Its pixels for each of the flat picture.
    scale: f64,
    offsets: [Position; MAX_SAMPLES * MAX_SAMPLES],
    count: usize,
}

impl<'a> Patch<'a> {
    /// `None` if the whole picture is lost in it.
    fn new(mut image: &'a Image, sides: [[f64; 2]; 2]) -> Option<Self> {
        let lengths = sides.map(length);
        let mut scale = 1.0;
        while lengths[0].max(lengths[1]) * scale > MAX_SAMPLES as f64 {
            if image.size().pixel_count() == 1 {
                return None;
            }
            (image, scale) = (image.half(), scale / 2.0);
        }
        // A sample is a pixel wide itself, so the outermost stay half a pixel inside the patch.
        let shares = |side: usize| {
            let length = lengths[side] * scale;
            let count = ((length + 0.9) as usize).clamp(1, MAX_SAMPLES);
            (0..count).map(move |index| match count {
                1 => 0.0,
                _ => (index as f64 / (count - 1) as f64 - 0.5) * (1.0 - 1.0 / length) * scale,
            })
        };
        let mut patch =
            Self { bitmap: image.bitmap(), scale, offsets: Default::default(), count: 0 };
        for a in shares(0) {
            for b in shares(1) {
                patch.offsets[patch.count] =
                    [0, 1].map(|axis| bilinear::fixed(a * sides[0][axis] + b * sides[1][axis]));
                patch.count += 1;
            }
        }
        Some(patch)
    }
}
