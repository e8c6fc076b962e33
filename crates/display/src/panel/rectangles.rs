//! Merges changes into the rectangles that cost a device least.

use ctxd_pixels::Area;

use super::mirror::TILE;

/// Disjoint rectangles around `changes`, which lie in one tile each, from the top down. Beginning
/// a rectangle costs as much as sending `overhead` pixels.
pub fn merge_into_rectangles(mut changes: Vec<Area>, overhead: usize) -> Vec<Area> {
    let mut rectangles = Vec::new();
    if !changes.is_empty() {
        divide(&mut changes, overhead, &mut rectangles);
    }
    rectangles.sort_unstable_by_key(|area| (area.top, area.left));
    rectangles
}

/// `area` in as few bands of at most `rows` rows as hold it.
pub fn split_rows(area: Area, rows: usize) -> impl Iterator<Item = Area> {
    let rows = area.height().div_ceil(area.height().div_ceil(rows.max(1)).max(1)).max(1);
    let band = move |top: i32| Area { top, bottom: area.bottom.min(top + rows as i32), ..area };
    area.rows().step_by(rows).map(band)
}

pub fn bounds(areas: &[Area]) -> Area {
    areas.iter().copied().fold(Area::EMPTY, Area::union)
}

fn pixels(area: Area) -> usize {
    area.size().pixel_count()
}

/// Adds the cheaper of one rectangle and the covers of two halves, and returns its cost.
fn divide(changes: &mut [Area], overhead: usize, rectangles: &mut Vec<Area>) -> usize {
    let whole = bounds(changes);
    let cost = overhead + pixels(whole);
    let start = rectangles.len();
    let unchanged = pixels(whole) - changes.iter().copied().map(pixels).sum::<usize>();
    if unchanged > overhead {
        let (axis, line) = choose_cut(changes, whole, overhead);
        changes.sort_unstable_by_key(|&area| axis(area) >= line);
        let (first, second) = changes.split_at_mut(changes.partition_point(|&a| axis(a) < line));
        let apart = divide(first, overhead, rectangles) + divide(second, overhead, rectangles);
        if apart < cost {
            return apart;
        }
        rectangles.truncate(start);
    }
    rectangles.push(whole);
    cost
}

/// Gives the column or row of tiles in which an area begins.
type Axis = fn(Area) -> i32;

/// The cut between tiles that saves the most pixels. If none saves any, the middle of the longer
/// side: a ring of changes gains only from its second cut.
fn choose_cut(changes: &[Area], whole: Area, overhead: usize) -> (Axis, i32) {
    let axes: [Axis; 2] = [|area| area.left / TILE, |area| area.top / TILE];
    let corner = Area { left: whole.right - 1, top: whole.bottom - 1, ..whole };
    let length = |axis: Axis| axis(corner) - axis(whole) + 1;
    let longer = axes[usize::from(length(axes[1]) > length(axes[0]))];
    let mut best = (pixels(whole) - overhead, longer, longer(whole) + length(longer) / 2);
    for axis in axes {
        let mut strips = vec![Area::EMPTY; length(axis) as usize];
        for &area in changes {
            let strip = &mut strips[(axis(area) - axis(whole)) as usize];
            *strip = strip.union(area);
        }
        let mut onwards = strips.clone();
        (1..strips.len()).rev().for_each(|at| onwards[at - 1] = onwards[at - 1].union(onwards[at]));
        let mut before = Area::EMPTY;
        for at in 1..strips.len() {
            before = before.union(strips[at - 1]);
            let cost = pixels(before) + pixels(onwards[at]);
            if cost < best.0 {
                best = (cost, axis, axis(whole) + at as i32);
            }
        }
    }
    (best.1, best.2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_of_a_rectangle_decides_what_is_merged() {
        let dots = vec![Area::new(0, 0, 2, 2), Area::new(98, 0, 100, 2)];
        assert_eq!(merge_into_rectangles(dots.clone(), 32), dots);
        assert_eq!(merge_into_rectangles(dots, 2000), [Area::new(0, 0, 100, 2)]);
    }

    #[test]
    fn a_frame_around_the_screen_is_sent_without_its_inside() {
        let tiles = super::super::mirror::tiles(Area::new(0, 0, 480, 320), TILE);
        let edge = |tile: &Area| !Area::new(8, 8, 472, 312).contains(*tile);
        let rectangles = merge_into_rectangles(tiles.filter(edge).collect(), 64);
        assert_eq!(rectangles.iter().copied().map(pixels).sum::<usize>(), 480 * 320 - 464 * 304);
        assert!(rectangles.len() <= 8, "{rectangles:?}");
    }
}
