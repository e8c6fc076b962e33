//! Paints a picture with nothing but solid rectangles, the coarse ones first.
//!
//! Colours go in order of how much they cover. A fill may spill over pixels that are still stale,
//! since those are painted later anyway: so one fill clears a whole page of text.

use std::cmp::Reverse;

use ctxd_pixels::Area;

use crate::panel::mirror::{Mirror, tiles};
use crate::panel::rectangles::bounds;

/// A colour is common if it has one in so many of the stale pixels.
const COMMON: usize = 32;
/// How many rows or columns that gain nothing a fill may bridge. Rare colours stay near their own
/// pixels, or they would paint over the coarse picture.
const COMMON_REACH: i32 = 32;
const RARE_REACH: i32 = 3;
/// The side of the blocks in which a photograph is first shown.
const BLOCK: i32 = 16;

/// The work that remains. Each list is taken from its end.
#[derive(Default)]
pub struct Fills {
    clear: bool,
    /// The indices of stale pixels.
    common: Vec<u32>,
    blocks: Vec<Area>,
    rare: Vec<u32>,
}

impl Fills {
    pub fn plan(mirror: &Mirror) -> Self {
        let changes = mirror.changes();
        let pixels = changes.iter().flat_map(|&area| mirror.indices(area));
        let mut stale: Vec<u32> =
            pixels.filter(|&at| mirror.is_stale(at)).map(|at| at as u32).collect();
        let color = |at: u32| mirror.wanted[at as usize] as usize;
        let mut counts = vec![0_u32; 1 << 16];
        stale.iter().for_each(|&at| counts[color(at)] += 1);
        stale.sort_by_cached_key(|&at| (counts[color(at)], color(at), Reverse(at)));
        let rare = stale.partition_point(|&at| counts[color(at)] as usize * COMMON < stale.len());
        let blocks = tiles(bounds(&changes), BLOCK).filter(|&block| is_photographic(mirror, block));
        let mut blocks: Vec<Area> = blocks.collect();
        blocks.reverse();
        Self { clear: mirror.is_unknown(), common: stale.split_off(rare), blocks, rare: stale }
    }

    pub fn is_empty(&self) -> bool {
        !self.clear && self.common.is_empty() && self.blocks.is_empty() && self.rare.is_empty()
    }

    /// The next fill, which the caller must then mark in the mirror.
    pub fn next(&mut self, mirror: &Mirror) -> Option<(Area, u32)> {
        if std::mem::take(&mut self.clear) {
            return Some((mirror.size().area(), mirror.background()));
        }
        let seed = |seeds: &mut Vec<u32>| {
            std::iter::from_fn(|| seeds.pop()).map(|at| at as usize).find(|&at| mirror.is_stale(at))
        };
        if let Some(at) = seed(&mut self.common) {
            return Some(fill_from(mirror, at, COMMON_REACH));
        }
        match std::iter::from_fn(|| self.blocks.pop()).find(|&block| is_photographic(mirror, block))
        {
            Some(block) => Some((block, mean(mirror, block))),
            None => seed(&mut self.rare).map(|at| fill_from(mirror, at, RARE_REACH)),
        }
    }
}

/// Whether nearly all of a block is stale, and painting it will take many fills.
fn is_photographic(mirror: &Mirror, block: Area) -> bool {
    let wanted = &mirror.wanted;
    let width = mirror.size().width as usize;
    let inner = Area { left: block.left + 1, top: block.top + 1, ..block };
    let is_corner = |&at: &usize| wanted[at] != wanted[at - 1] && wanted[at] != wanted[at - width];
    let mut right = mirror.indices(block).filter(|&at| !mirror.is_stale(at));
    right.nth(block.size().pixel_count() / 8).is_none()
        && mirror.indices(inner).filter(is_corner).count() >= BLOCK as usize
}

fn mean(mirror: &Mirror, block: Area) -> u32 {
    let channel = |mask: u32| {
        let sum: u32 = mirror.indices(block).map(|at| mirror.wanted[at] & mask).sum();
        (sum / block.size().pixel_count() as u32) & mask
    };
    channel(0xf800) | channel(0x07e0) | channel(0x001f)
}

/// A fill that corrects the pixel `at`, and as many others as growing it two ways finds.
fn fill_from(mirror: &Mirror, at: usize, reach: i32) -> (Area, u32) {
    const RIGHT: Side = |area| Area { left: area.right, right: area.right + 1, ..area };
    const LEFT: Side = |area| Area { left: area.left - 1, right: area.left, ..area };
    const BELOW: Side = |area| Area { top: area.bottom, bottom: area.bottom + 1, ..area };

    let width = mirror.size().width as usize;
    let (x, y) = ((at % width) as i32, (at / width) as i32);
    let seed = Fill { area: Area::new(x, y, x + 1, y + 1), color: mirror.wanted[at], corrected: 1 };
    let grow = |sides: [Side; 3]| {
        sides.into_iter().fold(seed, |fill, side| fill.grow(mirror, side, reach))
    };
    let (wide, tall) = (grow([RIGHT, BELOW, LEFT]), grow([BELOW, RIGHT, LEFT]));
    (if tall.corrected > wide.corrected { tall.area } else { wide.area }, seed.color)
}

/// Gives the row or column beside an area.
type Side = fn(Area) -> Area;

#[derive(Clone, Copy)]
struct Fill {
    area: Area,
    color: u32,
    corrected: usize,
}

impl Fill {
    /// Grown as far as corrects more pixels and overwrites no correct one.
    fn grow(mut self, mirror: &Mirror, side: Side, reach: i32) -> Self {
        let mut strip = side(self.area);
        let mut useless_strips = 0;
        while useless_strips <= reach && mirror.size().area().contains(strip) {
            let mut corrected = 0;
            for at in mirror.indices(strip) {
                match (mirror.wanted[at] == self.color, mirror.is_stale(at)) {
                    (false, false) => return self,
                    (true, true) => corrected += 1,
                    _ => {}
                }
            }
            useless_strips += 1;
            if corrected > 0 {
                self.area = self.area.union(strip);
                self.corrected += corrected;
                useless_strips = 0;
            }
            strip = side(strip);
        }
        self
    }
}
