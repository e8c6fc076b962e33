//! Tiling. A tile is drawn on a whole number of pixels, so that copies meet without a seam, and only
//! as much of it as can be seen.

use ctxd_pixels::{Bitmap, Size};
use ctxd_scene::{Filter, Image, Node, Pattern, Rect, Spread, Transform};

use super::job::{Job, empty_bitmap};
use crate::budget::Refusal;

/// Along one axis, the part of the endless row of tiles that has to be drawn: at most one period.
struct TileAxis {
    /// Pixels for each unit.
    scale: f64,
    length: u32,
    /// The pixel at which each copy of the child that reaches into it has its origin.
    origins: Vec<f64>,
    /// Where it begins near the view, in units.
    start: f64,
}

impl TileAxis {
    fn new(tile: [f32; 2], view: [f32; 2], scale: f32) -> Self {
        let [tile_start, tile_end] = tile.map(f64::from);
        let view = view.map(f64::from);
        let period = tile_end - tile_start;
        // Subtracting a little keeps a rounding error from adding a pixel.
        let pixels = (period * f64::from(scale) - 0.01).ceil().max(1.0);
        let scale = pixels / period;
        let [from, to] = view.map(|edge| (edge - tile_start) * scale);
        // A pixel more on each side, for interpolation.
        let (first, needed) = (from.floor() - 1.0, to.ceil() - from.floor() + 2.0);
        let (first, length) = match needed < pixels {
            true => (first, needed),
            false => ((first / pixels).floor() * pixels, pixels),
        };
        let origin = -first.rem_euclid(pixels) - tile_start * scale;
        let wraps = first.rem_euclid(pixels) + length > pixels;
        let origins = if wraps { vec![origin, origin + pixels] } else { vec![origin] };
        Self { scale, length: length as u32, origins, start: tile_start + first / scale }
    }
}

pub(super) fn draw(job: Job<'_>, tile: Rect, area: Rect) -> Result<Bitmap, Refusal> {
    let view = job.view().intersect(area);
    if view.is_empty() {
        return Ok(empty_bitmap());
    }
    if tile.contains(view) {
        return job.draw(&job.child.clone().clipped(area.intersect(tile)));
    }
    let across = TileAxis::new([tile.left, tile.right], [view.left, view.right], job.scale()[0]);
    let down = TileAxis::new([tile.top, tile.bottom], [view.top, view.bottom], job.scale()[1]);
    if across.length.max(down.length) > 2 * Size::MAX_SIDE {
        return Err(Refusal::Memory);
    }
    let size = Size::new(across.length.max(1), down.length.max(1));

    let cut = job.child.clone().clipped(tile);
    let copy = |x: f64, y: f64| {
        let place = Transform::from_translate(x as f32, y as f32);
        cut.clone().transformed(place.pre_scale(across.scale as f32, down.scale as f32))
    };
    let copies = down.origins.iter().flat_map(|&y| across.origins.iter().map(move |&x| copy(x, y)));
    let mut picture = job.resources.offscreen.draw(
        &Node::container(copies.collect()),
        Transform::identity(),
        size.area(),
    )?;
    let _picture = job.resources.budget.reserve_temporary(picture.bytes().len())?;
    picture.truncate(size);

    let transform = Transform::from_translate(across.start as f32, down.start as f32)
        .pre_scale(across.scale.recip() as f32, down.scale.recip() as f32);
    let image = Image::new(picture);
    job.draw(&Node::fill(
        area,
        Pattern { image, spread: Spread::Repeat, filter: Filter::Bilinear, transform },
    ))
}
