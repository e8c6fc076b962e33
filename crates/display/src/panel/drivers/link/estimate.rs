//! What an update would cost, found by coding a sample of it with a copy of the encoder.

use ctxd_pixels::Area;
use ctxd_protocol::link::{Codec, Encoder, Info};

use super::update;
use crate::panel::mirror::Mirror;

/// Of a larger update, only some rows of each area are coded.
const SAMPLE_PIXELS: usize = 1 << 15;
const MIN_SAMPLE_ROWS: usize = 4;
const PACKET_SIZE: usize = 192;

#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub bytes: u64,
    /// The pixels that the device must decode and draw.
    pub pixels: u64,
}

impl Estimate {
    /// The mirror is left as it was.
    pub fn new(
        encoder: &Encoder,
        codec: Codec,
        info: &Info,
        areas: &[Area],
        mirror: &mut Mirror,
    ) -> Self {
        let mut encoder = encoder.clone();
        encoder.set_codec(codec);
        let stride = pixel_count(areas).div_ceil(SAMPLE_PIXELS).max(1);
        let mut total = Self::default();
        for &area in areas {
            let rows = (area.height() / stride).max(MIN_SAMPLE_ROWS).min(area.height());
            let top = area.top + (area.height() - rows) as i32 / 2;
            let sample = Area { top, bottom: top + rows as i32, ..area };
            let Self { bytes, pixels } = code(&mut encoder, info, sample, mirror);
            total.bytes += bytes * area.height() as u64 / rows as u64;
            total.pixels += pixels * area.height() as u64 / rows as u64;
        }
        total
    }

    /// The nanoseconds until the device shows it. The device draws while the line brings more.
    pub fn time_ns(self, codec: Codec, info: &Info, byte_ns: u64) -> u64 {
        let decoding = info.profile.cost(codec).of(self.pixels, self.bytes);
        let drawing = self.pixels * u64::from(info.profile.draw_ns);
        (self.bytes * byte_ns).max(decoding + drawing)
    }
}

pub fn pixel_count(areas: &[Area]) -> usize {
    areas.iter().map(|area| area.size().pixel_count()).sum()
}

fn code(encoder: &mut Encoder, info: &Info, area: Area, mirror: &mut Mirror) -> Estimate {
    let shown: Vec<u32> = mirror.indices(area).map(|at| mirror.shown[at]).collect();
    let mut cost = Estimate::default();
    let mut unstarted = Some(area);
    while unstarted.is_some() || encoder.owes_pixels() {
        let mut packet = encoder.packet(PACKET_SIZE);
        if let Some(area) = unstarted.take() {
            update::begin(area, info, mirror, &mut packet);
        }
        packet.pixels(&mirror.wanted, &mut mirror.shown);
        cost.pixels += u64::from(packet.decoded_pixels());
        cost.bytes += packet.finish().map_or(0, |packet| packet.as_bytes().len() as u64);
    }
    for (y, row) in area.rows().zip(shown.chunks(area.width())) {
        let span = mirror.span(area, y);
        mirror.shown[span].copy_from_slice(row);
    }
    cost
}
