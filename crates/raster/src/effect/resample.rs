//! A picture drawn at one pixel per unit, whatever the transform.

use ctxd_pixels::Bitmap;
use ctxd_scene::{Filter, Image, Node, Pattern, Spread, Transform};

use super::job::{Job, empty_bitmap};
use crate::budget::Refusal;

pub(super) fn draw(job: Job<'_>) -> Result<Bitmap, Refusal> {
    let Transform { tx, ty, .. } = job.transform;
    if job.transform == Transform::from_translate(tx.round(), ty.round()) {
        return job.draw(job.child);
    }
    // When it is shrunk, two pixels each way for each of the result are enough.
    let [across, down] = job.scale().map(|scale| (2.0 * scale).min(1.0));
    let grid = Transform::from_scale(across, down);
    let bounds = job.child.bounds();
    let whole = bounds.transformed(grid).round_out();
    let wanted = job.view().transformed(grid).round_out().outset(2, 2).intersect(whole);
    if wanted.is_empty() {
        return Ok(empty_bitmap());
    }
    let mut picture = job.resources.offscreen.draw(job.child, grid, wanted)?;
    let _picture = job.resources.budget.reserve_temporary(picture.bytes().len())?;
    picture.truncate(wanted.size());
    let transform = Transform::from_scale(1.0 / across, 1.0 / down)
        .pre_translate(wanted.left as f32, wanted.top as f32);
    let image = Image::new(picture);
    job.draw(&Node::fill(
        bounds,
        Pattern { image, spread: Spread::Pad, filter: Filter::Mipmapped, transform },
    ))
}
