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
    /// For each copy of the child that reaches into it: the pixel of its origin, and its scale.
    copies: Vec<[f32; 2]>,
    /// Where it begins near the view, in units.
    start: f64,
}

impl TileAxis {
    fn new(tile: [f32; 2], view: [f32; 2], scale: f32, spread: Spread) -> Self {
        let [tile_start, tile_end] = tile.map(f64::from);
        let view = view.map(f64::from);
        let period = tile_end - tile_start;
        // Subtracting a little keeps a rounding error from adding a pixel.
        let pixels = (period * f64::from(scale) - 0.01).ceil().max(1.0);
        let scale = pixels / period;
        let [from, to] = view.map(|edge| (edge - tile_start) * scale);
        // A pixel more on each side, for interpolation.
        let (first, needed) = (from.floor() - 1.0, to.ceil() - from.floor() + 2.0);
        let (first, length) = match spread {
            Spread::Pad | Spread::None => {
                let [first, last] =
                    [first, first + needed - 1.0].map(|n| n.min(pixels - 1.0).max(0.0));
                (first, last - first + 1.0)
            }
            _ if needed < pixels => (first, needed),
            Spread::Repeat => ((first / pixels).floor() * pixels, pixels),
            Spread::Reflect => ((first / pixels / 2.0).floor() * 2.0 * pixels, pixels),
        };
        let phase = first.rem_euclid(pixels);
        let copy = |index: f64| {
            let edge = index * pixels - phase;
            let is_odd = (first.div_euclid(pixels) + index) % 2.0 != 0.0;
            match spread == Spread::Reflect && is_odd {
                true => [edge + tile_end * scale, -scale],
                false => [edge - tile_start * scale, scale],
            }
            .map(|number| number as f32)
        };
        let wraps = phase + length > pixels;
        let copies = if wraps { vec![copy(0.0), copy(1.0)] } else { vec![copy(0.0)] };
        Self { scale, length: length as u32, copies, start: tile_start + first / scale }
    }
}

pub(super) fn draw(
    job: Job<'_>,
    tile: Rect,
    area: Rect,
    spread: Spread,
) -> Result<Bitmap, Refusal> {
    let view = job.view().intersect(area);
    if view.is_empty() {
        return Ok(empty_bitmap());
    }
    if tile.contains(view) || spread == Spread::None {
        return job.draw(&job.child.clone().clipped(area.intersect(tile)));
    }
    let across =
        TileAxis::new([tile.left, tile.right], [view.left, view.right], job.scale()[0], spread);
    let down =
        TileAxis::new([tile.top, tile.bottom], [view.top, view.bottom], job.scale()[1], spread);
    if across.length.max(down.length) > 2 * Size::MAX_SIDE {
        return Err(Refusal::Memory);
    }
    let size = Size::new(across.length.max(1), down.length.max(1));

    let cut = job.child.clone().clipped(tile);
    let copy = |[x, sx]: [f32; 2], [y, sy]: [f32; 2]| {
        cut.clone().transformed(Transform::from_row(sx, 0.0, 0.0, sy, x, y))
    };
    let copies = down.copies.iter().flat_map(|&y| across.copies.iter().map(move |&x| copy(x, y)));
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
    job.draw(&Node::fill(area, Pattern { image, spread, filter: Filter::Bilinear, transform }))
}
