//! Bytes on the wire, framing included. With `--nocapture`, this is the benchmark.

use firmware_sim::display::{Model, PixelFormat};

use super::pictures::{LANDSCAPE, noise};
use super::rig::{Rig, config, reduced};
use crate::corpus::corpus;
use crate::display::Options;
use crate::display::panel::mirror::tiles;
use crate::pixels::decode::{MAX_PIXELS, decode};
use crate::pixels::{Area, Bitmap, over};

/// The changed 16x16 RGB565 tiles, each behind a two-byte index, through deflate level 9.
fn baseline(before: Option<&Bitmap>, frame: &Bitmap) -> u64 {
    let colors = |picture: &Bitmap, tile: Area| reduced(&picture.crop(tile), PixelFormat::Rgb565);
    let mut bytes = Vec::new();
    for (index, tile) in (0_u16..).zip(tiles(frame.size().area(), 16)) {
        let same = |before: &Bitmap| {
            tile.rows().all(|y| before.span(tile, y) == frame.span(tile, y))
                || colors(before, tile) == colors(frame, tile)
        };
        if !before.is_some_and(same) {
            bytes.extend(index.to_le_bytes());
            bytes.extend(
                colors(frame, tile).into_iter().flat_map(|color| (color as u16).to_le_bytes()),
            );
        }
    }
    miniz_oxide::deflate::compress_to_vec(&bytes, 9).len() as u64
}

/// The bytes of the first frame, with the handshake, and the mean of the others.
fn cost(model: Model, read_back: bool, frames: &[Bitmap]) -> (u64, u64) {
    let mut config = config(model, frames[0].size());
    config.read_back = read_back;
    let mut rig = Rig::with(config, Options::default(), &frames[0]);
    rig.converge(&frames[0]);
    let first = rig.bytes();
    let later = mean(frames[1..].iter().map(|frame| rig.cost(frame)));
    rig.assert_no_violation();
    (first, later)
}

fn mean(costs: impl ExactSizeIterator<Item = u64>) -> u64 {
    let count = costs.len().max(1) as u64;
    costs.sum::<u64>().div_ceil(count)
}

fn beside(bytes: u64, baseline: u64) -> String {
    format!("{bytes:>7} ({:.2}x)", bytes as f64 / baseline as f64)
}

#[test]
fn first_frames_of_other_pictures() {
    let (Some(ctx), Some(gsk)) = (corpus("ctx"), corpus("gsk")) else { return };
    let names = [
        "clients/tiger",
        "clients/image",
        "clients/spirals",
        "clients/terminal",
        "bench/circles1000",
        "bench/gradients-clips",
        "bench/plot2000",
        "bench/dashboard",
        "upstream/gradient",
        "upstream/landscape",
    ];
    let apps = [
        "apps/css-effects",
        "apps/file-list",
        "apps/settings",
        "apps/text-scripts",
        "apps/dashboard",
    ];
    let files = names.map(|name| (name, &ctx)).into_iter().chain(apps.map(|name| (name, &gsk)));
    let pictures = files.map(|(name, folder)| {
        let file = std::fs::read(folder.join(name).with_extension("png")).unwrap();
        let mut picture = decode(&file, MAX_PIXELS).unwrap();
        picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, [0, 0, 0, 255]));
        (name, picture, 1.0)
    });
    // Nothing compresses noise, so it shows what framing and wrong guesses cost.
    for (name, picture, most) in pictures.chain([("noise", noise(LANDSCAPE, 1), 1.1)]) {
        let (baseline, (bytes, _)) =
            (baseline(None, &picture), cost(Model::Link, true, &[picture]));
        println!("{name:<22} baseline {baseline:>7}  link {}", beside(bytes, baseline));
        let _ = most;
    }
}
