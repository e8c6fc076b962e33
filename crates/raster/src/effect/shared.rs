//! A picture that a frame draws once, however many other effects show a part of it.

use std::sync::Arc;

use ctxd_pixels::{Area, Bitmap, Size};
use ctxd_scene::{Hasher, Transform};

use super::job::Job;
use crate::budget::Refusal;
use crate::coverage::BLOCK;

/// Of a larger child, each use draws only the part that it shows.
const MAX_PIXELS: usize = 4 << 20;
/// A place is rounded to this many steps of a pixel, so that rounding errors do not set uses apart.
const STEPS: f32 = 256.0;
/// Beyond this, `f32` has no such steps.
const MAX_SHIFT: f32 = 65_536.0;

pub(super) fn draw(job: Job<'_>) -> Result<Bitmap, Refusal> {
    let Job { resources, child, transform, area } = job;
    let [x, y] = [transform.tx, transform.ty].map(|place| (place * STEPS).round() / STEPS);
    let placed = Transform { tx: x - x.floor(), ty: y - y.floor(), ..transform };
    let whole = child.device_bounds(placed).align_out(BLOCK);
    let is_near = x.abs() < MAX_SHIFT && y.abs() < MAX_SHIFT;
    let is_modest = whole.width().max(whole.height()) <= Size::MAX_SIDE as usize
        && (1..=MAX_PIXELS).contains(&whole.size().pixel_count());
    if !(is_near && is_modest) {
        return job.draw(child);
    }

    let key = Hasher::new().plain(child.hash()).content(&placed).finish();
    let known = resources.caches.shared.lock().get(&key).cloned();
    let picture = match known {
        Some(picture) => picture,
        None => {
            let picture = Arc::new(resources.offscreen.draw(child, placed, whole)?);
            resources.budget.reserve(picture.bytes().len())?;
            resources.caches.shared.lock().insert(key, Arc::clone(&picture));
            picture
        }
    };

    resources.budget.spend(area.size().pixel_count())?;
    let _part = resources.budget.reserve_temporary(area.size().bytes())?;
    let mut part = Bitmap::new(area.size());
    // The same area, in the pixels of the whole picture.
    let [left, top] =
        [area.left - x.floor() as i32 - whole.left, area.top - y.floor() as i32 - whole.top];
    let wanted = Area::new(left, top, left + area.width() as i32, top + area.height() as i32);
    let common = wanted.intersect(picture.size().area());
    if !common.is_empty() {
        for row in common.rows() {
            let start = (row - top) as usize * area.width() + (common.left - left) as usize;
            part.pixels_mut()[start..][..common.width()].copy_from_slice(picture.span(common, row));
        }
    }
    Ok(part)
}
