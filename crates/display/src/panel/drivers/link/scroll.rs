//! Finds parts of the picture that have moved, which the device can copy for itself.

use std::cmp::Reverse;
use std::ops::Range;

use ctxd_pixels::Area;
use foldhash::HashMap;

use crate::panel::mirror::Mirror;
use crate::panel::rectangles::bounds;

/// A feature is a corner in the picture. The pixels at these offsets from it make its hash; they
/// span more than one letter.
const PATCH: [(i32, i32); 10] =
    [(0, 0), (1, 0), (0, 1), (2, 1), (1, 2), (4, 0), (6, 2), (9, 1), (12, 0), (15, 2)];
const PATCH_SIZE: (i32, i32) = (16, 3);
/// About how many changed pixels are looked at; of more, a sample is taken.
const MAX_FEATURES: usize = 1 << 14;
/// A feature that is in more places than this says little, and only its first few vote.
const MAX_MATCHES: usize = 4;
const MIN_VOTES: u32 = 8;
const OFFSETS_TRIED: usize = 3;
/// What a pixel costs to send: one that starts a new colour, and one that goes on with it.
const EDGE_COST: i8 = 8;
const FLAT_COST: i8 = 1;
/// What a copy must save, in those units.
const MIN_GAIN: i64 = 400;

/// `area` takes the pixels that lie `dx` right of it and `dy` below it.
#[derive(Clone, Copy)]
pub struct Scroll {
    pub area: Area,
    pub dx: i32,
    pub dy: i32,
}

/// The copy that saves most, if any is worth its bytes.
pub fn find(mirror: &Mirror, changes: &[Area]) -> Option<Scroll> {
    let (screen, changed) = (mirror.size().area(), bounds(changes));
    let tries = likely_offsets(mirror, changes).into_iter().map(|(dx, dy)| {
        let within = changed.intersect(screen.translate(-dx, -dy));
        let (gain, area) = Gains::new(mirror, within, dx, dy).best_area();
        (gain, Scroll { area, dx, dy })
    });
    tries
        .filter(|&(gain, _)| gain >= MIN_GAIN)
        .max_by_key(|&(gain, _)| gain)
        .map(|(_, scroll)| scroll)
}

/// Each feature of the new picture votes for the offsets to the places where the old one has it.
fn likely_offsets(mirror: &Mirror, changes: &[Area]) -> Vec<(i32, i32)> {
    let old = features(mirror, &mirror.shown, changes);
    let mut votes = HashMap::<(i32, i32), u32>::default();
    for (hash, x, y) in features(mirror, &mirror.wanted, changes) {
        let places = &old[old.partition_point(|feature| feature.0 < hash)..];
        for place in places.iter().take(MAX_MATCHES).take_while(|place| place.0 == hash) {
            *votes.entry((place.1 - x, place.2 - y)).or_default() += 1;
        }
    }
    let mut votes: Vec<_> = votes.into_iter().filter(|&(_, count)| count >= MIN_VOTES).collect();
    votes.sort_unstable_by_key(|&(offset, count)| (Reverse(count), offset));
    // Offsets with far fewer votes than the best come from letters and words that recur.
    let enough = votes.first().map_or(0, |&(_, count)| count / 4);
    votes
        .into_iter()
        .take(OFFSETS_TRIED)
        .filter(|vote| vote.1 >= enough)
        .map(|vote| vote.0)
        .collect()
}

/// The hash and place of changed pixels that differ from those right of and below them, sorted.
fn features(mirror: &Mirror, picture: &[u32], changes: &[Area]) -> Vec<(u32, i32, i32)> {
    let (screen, width) = (mirror.size().area(), mirror.size().width as usize);
    let inside = Area::new(0, 0, screen.right + 1 - PATCH_SIZE.0, screen.bottom + 1 - PATCH_SIZE.1);
    let patch = PATCH.map(|(x, y)| mirror.index(x, y));
    let changed: usize = changes.iter().map(|area| area.size().pixel_count()).sum();
    // Sampling by hash keeps the same features in both pictures.
    let largest_hash = u32::MAX / (changed / (4 * MAX_FEATURES) + 1) as u32;
    let mut found = Vec::new();
    for area in changes.iter().map(|area| area.intersect(inside)) {
        for y in area.rows() {
            for (x, at) in area.columns().zip(mirror.span(area, y)) {
                if picture[at] != picture[at + 1]
                    && picture[at] != picture[at + width]
                    && mirror.is_stale(at)
                {
                    let mix = |hash: u32, step: &usize| {
                        (hash.rotate_left(13) ^ picture[at + step]).wrapping_mul(0x9e37_79b1)
                    };
                    let hash = patch.iter().fold(1, mix);
                    if hash <= largest_hash {
                        found.push((hash, x, y));
                    }
                }
            }
        }
    }
    found.sort_unstable();
    found
}

/// What one copy would save or cost at each pixel of an area.
struct Gains {
    area: Area,
    pixels: Vec<i8>,
}

impl Gains {
    fn new(mirror: &Mirror, area: Area, dx: i32, dy: i32) -> Self {
        let mut pixels = Vec::with_capacity(area.size().pixel_count());
        for y in area.rows() {
            let (wanted, shown) =
                (&mirror.wanted[mirror.span(area, y)], &mirror.shown[mirror.span(area, y)]);
            let copied = &mirror.shown[mirror.span(area.translate(dx, 0), y + dy)];
            let mut west = wanted[0];
            pixels.extend(wanted.iter().zip(shown).zip(copied).map(
                |((&wanted, &shown), &copied)| {
                    let cost = if std::mem::replace(&mut west, wanted) == wanted {
                        FLAT_COST
                    } else {
                        EDGE_COST
                    };
                    cost * (i8::from(copied == wanted) - i8::from(shown == wanted))
                },
            ));
        }
        Self { area, pixels }
    }

    /// The part that gains most, found by choosing its rows and its columns in turn.
    fn best_area(&self) -> (i64, Area) {
        if self.area.is_empty() {
            return (0, Area::EMPTY);
        }
        // A pane beside one that stays still is found only by starting with the columns.
        let starts = [self.best_rows(0..self.area.width()).1, 0..self.area.height()];
        let ends = starts.map(|rows| {
            let columns = self.best_columns(rows);
            let (gain, rows) = self.best_rows(columns.clone());
            let area = Area::new(
                columns.start as i32,
                rows.start as i32,
                columns.end as i32,
                rows.end as i32,
            );
            (gain, area.translate(self.area.left, self.area.top))
        });
        ends[usize::from(ends[1].0 > ends[0].0)]
    }

    fn best_rows(&self, columns: Range<usize>) -> (i64, Range<usize>) {
        let sum = |row: &[i8]| row[columns.clone()].iter().map(|&gain| i32::from(gain)).sum();
        best_run(self.pixels.chunks(self.area.width()).map(sum))
    }

    fn best_columns(&self, rows: Range<usize>) -> Range<usize> {
        let mut sums = vec![0; self.area.width()];
        for row in self.pixels.chunks(self.area.width()).take(rows.end).skip(rows.start) {
            sums.iter_mut().zip(row).for_each(|(sum, &gain)| *sum += i32::from(gain));
        }
        best_run(sums.into_iter()).1
    }
}

/// The consecutive gains with the largest sum.
fn best_run(gains: impl Iterator<Item = i32>) -> (i64, Range<usize>) {
    let mut best = (0, 0..0);
    let mut sum = 0;
    let mut start = 0;
    for (at, gain) in gains.enumerate() {
        if sum <= 0 {
            sum = 0;
            start = at;
        }
        sum += i64::from(gain);
        if sum > best.0 {
            best = (sum, start..at + 1);
        }
    }
    best
}
