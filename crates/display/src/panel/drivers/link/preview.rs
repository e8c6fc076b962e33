//! Decides whether a photograph should show coarse before it shows exact.

use ctxd_pixels::Area;
use ctxd_protocol::link::{Codec, Encoder, Info, PixelFormat};

use super::estimate::{Estimate, pixel_count};
use crate::panel::mirror::{Mirror, tiles};

/// An update that takes less on the line gets no preview.
const MIN_TIME_NS: u64 = 700_000_000;
/// The sides of block to choose from.
const SIDES: [u8; 5] = [4, 6, 8, 12, 16];
/// A preview may add this percentage to the bytes, and drawing it may take this one of the time.
const MAX_BYTES_PERCENT: u64 = 4;
const MAX_DRAWING_PERCENT: u64 = 10;
/// About what a block of a photograph costs, in hundredths of a byte.
const BLOCK_COST: u64 = 170;
/// The side of block by which an area is judged.
const TEST_SIDE: i32 = 8;

pub struct Preview {
    pub areas: Vec<Area>,
    pub side: u8,
}

/// `areas` will be sent in `codec`, over a line that takes `byte_ns` for a byte.
pub fn choose(
    encoder: &Encoder,
    codec: Codec,
    info: &Info,
    byte_ns: u64,
    areas: &[Area],
    mirror: &mut Mirror,
) -> Option<Preview> {
    let raw_bytes = pixel_count(areas) as u64 * u64::from(info.format.bits()) / 8;
    if info.format == PixelFormat::Mono || raw_bytes * byte_ns < MIN_TIME_NS {
        return None;
    }
    let areas: Vec<Area> =
        areas.iter().copied().filter(|&area| blocks_help(mirror, info.format, area)).collect();
    let pixels = pixel_count(&areas) as u64;
    let bytes = Estimate::new(encoder, codec, info, &areas, mirror).bytes;
    let (time, drawing) = (bytes * byte_ns, pixels * u64::from(info.profile.draw_ns));
    if time < MIN_TIME_NS || drawing * 100 > time * MAX_DRAWING_PERCENT {
        return None;
    }
    let is_cheap =
        |&side: &u8| pixels / u64::from(side).pow(2) * BLOCK_COST <= bytes * MAX_BYTES_PERCENT;
    SIDES.into_iter().find(is_cheap).map(|side| Preview { areas, side })
}

/// Whether blocks would cut the area's error by a third. They do not for text, nor for a
/// picture that is nearly right already.
fn blocks_help(mirror: &Mirror, format: PixelFormat, area: Area) -> bool {
    let (mut now, mut coarse) = (0, 0);
    // A third of the blocks is sample enough.
    for block in tiles(area, TEST_SIDE).step_by(3) {
        let mean = format.mean(mirror.indices(block).map(|at| mirror.wanted[at]));
        for at in mirror.indices(block) {
            now += u64::from(format.distance(mirror.wanted[at], mirror.shown[at]));
            coarse += u64::from(format.distance(mirror.wanted[at], mean));
        }
    }
    3 * coarse < 2 * now
}
