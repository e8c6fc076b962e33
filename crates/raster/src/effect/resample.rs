//! A picture drawn at one pixel per unit, whatever the transform.

use ctxd_pixels::Bitmap;
use ctxd_scene::{Filter, Image, Node, Pattern, Spread, Transform};

use super::{Job, nothing};
use crate::Refusal;

pub(super) fn draw(job: Job<'_>) -> Result<Bitmap, Refusal> {
    let Transform { tx, ty, .. } = job.transform;
    if job.transform == Transform::from_translate(tx.round(), ty.round()) {
        return job.draw(job.child);
    }
    // Bilinear sampling reads two pixels each way, so more than that would be drawn for nothing.
    let [across, down] = job.scale().map(|scale| (2.0 * scale).min(1.0));
    let (grid, bounds) = (Transform::from_scale(across, down), job.child.bounds());
    let whole = bounds.transformed(grid).round_out();
    let wanted = job.view().transformed(grid).round_out().outset(1, 1).intersect(whole);
    if wanted.is_empty() {
        return Ok(nothing());
    }
    let mut picture = job.pass.offscreen(job.child, grid, wanted)?;
    let _picture = job.pass.budget.borrow(picture.bytes().len())?;
    picture.truncate(wanted.size());
    let transform = Transform::from_scale(1.0 / across, 1.0 / down)
        .pre_translate(wanted.left as f32, wanted.top as f32);
    let image = Image::new(picture);
    job.draw(&Node::fill(
        bounds,
        Pattern { image, spread: Spread::Pad, filter: Filter::Bilinear, transform },
    ))
}
