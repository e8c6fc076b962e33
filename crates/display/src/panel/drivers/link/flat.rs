//! Cuts flat strips out of an area. They then go as fills, which a device need not decode.

use ctxd_pixels::Area;

use super::update::flat_color;
use crate::panel::mirror::Mirror;

/// Adds the parts of `area` to `parts`. Only strips of at least `min_pixels` are cut out, and only
/// those that cross the area, so that a cut adds at most two rectangles.
pub fn split(mirror: &Mirror, area: Area, min_pixels: usize, parts: &mut Vec<Area>) {
    let pixels = |area: &Area| area.size().pixel_count();
    if pixels(&area) <= min_pixels {
        return parts.push(area);
    }
    let rows = area.rows().map(|top| Area { top, bottom: top + 1, ..area });
    let columns = area.columns().map(|left| Area { left, right: left + 1, ..area });
    let strips = flat_strips(mirror, rows).into_iter().chain(flat_strips(mirror, columns));
    let Some(strip) = strips.max_by_key(pixels).filter(|strip| pixels(strip) >= min_pixels) else {
        return parts.push(area);
    };
    parts.push(strip);
    for rest in area.without(strip).into_iter().filter(|rest| !rest.is_empty()) {
        split(mirror, rest, min_pixels, parts);
    }
}

/// Joins the consecutive lines that are flat and of one colour.
fn flat_strips(mirror: &Mirror, lines: impl Iterator<Item = Area>) -> Vec<Area> {
    let mut strips: Vec<Area> = Vec::new();
    let mut previous = None;
    for line in lines {
        let color = flat_color(mirror, line);
        match strips.last_mut() {
            _ if color.is_none() => {}
            Some(strip) if color == previous => *strip = strip.union(line),
            _ => strips.push(line),
        }
        previous = color;
    }
    strips
}
