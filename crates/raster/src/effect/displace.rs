//! Displacement: each pixel shows the child at a place that the colour of a map chooses.

use ctxd_pixels::{Area, Bitmap};
use ctxd_scene::{Displacement, Rect, Transform};

use super::bilinear;
use super::job::{Job, empty_bitmap};
use crate::budget::Refusal;

pub(super) const WORK_PER_PIXEL: usize = 30;

pub(super) fn draw(job: Job<'_>, displacement: &Displacement) -> Result<Bitmap, Refusal> {
    let Job { resources, child, transform, area } = job;
    if area.is_empty() {
        return Ok(empty_bitmap());
    }
    resources.budget.spend(area.size().pixel_count().saturating_mul(WORK_PER_PIXEL))?;
    let Transform { sx, kx, ky, sy, .. } = transform;
    let [across, down] = displacement.reach();
    let reach = |of_x: f32, of_y: f32| (of_x * across).abs() + (of_y * down).abs() + 1.0;
    let read: Area = Rect::from(area).outset(reach(sx, kx), reach(ky, sy)).round_out();
    let read = read.intersect(child.device_bounds(transform));
    if read.is_empty() {
        return Ok(empty_bitmap());
    }
    let source = resources.offscreen.draw(child, transform, read)?;
    let _source = resources.budget.reserve_temporary(source.bytes().len())?;

    // Each pixel of the map is replaced by the one that it chooses.
    let mut picture = job.draw(&displacement.map)?;
    let own = area.size().area();
    for y in own.rows() {
        for (x, pixel) in own.columns().zip(picture.span_mut(own, y)) {
            let [dx, dy] = displacement.shift(*pixel);
            let place = [
                f64::from(x + area.left - read.left) + 0.5 + f64::from(sx * dx + kx * dy),
                f64::from(y + area.top - read.top) + 0.5 + f64::from(ky * dx + sy * dy),
            ];
            *pixel = bilinear::mean(&source, bilinear::position(place), &[[0; 2]]);
        }
    }
    Ok(picture)
}
