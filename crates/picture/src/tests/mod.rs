//! The samples are described in `tests/images/make.py`.

mod animation;
mod formats;
mod stream;
mod svg;

use std::path::Path;

use ctxd_pixels::decode::{DecodeBudget, MAX_PIXELS};
use ctxd_pixels::{Bitmap, Pixel, Size};
use ctxd_text::Fonts;

use super::*;

const RED: Pixel = [255, 0, 0, 255];
const GREEN: Pixel = [0, 255, 0, 255];
const BLUE: Pixel = [0, 0, 255, 255];
const WHITE: Pixel = [255; 4];
const CLEAR: Pixel = [0; 4];

/// The name and contents of each sample whose name begins with `prefix`.
fn samples(prefix: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/images");
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.retain(|name| name.starts_with(prefix) && !name.ends_with(".py"));
    names.sort();
    assert!(!names.is_empty(), "{prefix}");
    names
        .into_iter()
        .map(|name| (name.clone(), std::fs::read(folder.join(name)).unwrap()))
        .collect()
}

fn sample(name: &str) -> Vec<u8> {
    samples(name).remove(0).1
}

fn bitmap(file: &[u8]) -> Result<Bitmap, PictureError> {
    decode_bitmap(file, &Fonts::isolated(Vec::new()), &mut DecodeBudget::new(MAX_PIXELS))
}

/// The middle of each quarter in reading order. Each channel is rounded to none or all, if it is
/// as near to that as lossy formats come.
fn quarters(bitmap: &Bitmap) -> [Pixel; 4] {
    let Size { width, height } = bitmap.size();
    let round = |channel| match channel {
        ..=12 => 0,
        243.. => 255,
        other => other,
    };
    let at = |(x, y): (u32, u32)| bitmap.pixel((width * x / 4) as i32, (height * y / 4) as i32);
    [(1, 1), (3, 1), (1, 3), (3, 3)].map(|place| at(place).map(round))
}
