//! Made-up pictures.

use ctxd_pixels::{Area, Bitmap, Pixel, Size};
use fastrand::Rng;

pub const SMALL: Size = Size::new(120, 64);
pub const LANDSCAPE: Size = Size::new(480, 320);

pub fn plain(size: Size) -> Bitmap {
    Bitmap::filled(size, [16, 24, 40, 255])
}

/// Differs in every corner and along both axes, and has no detail that JPEG would lose.
pub fn smooth(size: Size) -> Bitmap {
    let mut picture = plain(size);
    for (at, pixel) in (0..).zip(picture.pixels_mut()) {
        let [red, green] =
            [at % size.width * 255 / size.width, at / size.width * 255 / size.height];
        *pixel = [red as u8, green as u8, 90, 255];
    }
    fill(&mut picture, Area::new(32, 16, 96, 48), || [255; 4]);
    picture
}

pub fn fill(picture: &mut Bitmap, area: Area, mut color: impl FnMut() -> Pixel) {
    let area = area.intersect(picture.size().area());
    area.rows().for_each(|y| picture.span_mut(area, y).fill_with(&mut color));
}

fn color(random: &mut Rng) -> Pixel {
    (random.u32(..) | 0xff00_0000).to_le_bytes()
}

fn area(size: Size, random: &mut Rng) -> Area {
    let (width, height) = (size.width as i32, size.height as i32);
    let area = Area::new(0, 0, random.i32(1..=width) / 2 + 1, random.i32(1..=height) / 2 + 1);
    area.translate(random.i32(0..width), random.i32(0..height)).intersect(size.area())
}

pub fn noise(size: Size, seed: u64) -> Bitmap {
    let (mut picture, mut random) = (plain(size), Rng::with_seed(seed));
    fill(&mut picture, size.area(), || color(&mut random));
    picture
}

/// Gives `area` the pixels that lie `dx` right of it and `dy` below it, where there are any.
pub fn scroll(picture: &mut Bitmap, area: Area, dx: i32, dy: i32) {
    let (old, area) = (picture.clone(), area.intersect(picture.size().area().translate(-dx, -dy)));
    for y in area.rows() {
        picture.span_mut(area, y).copy_from_slice(old.span(area.translate(dx, 0), y + dy));
    }
}

/// One change of some kind: a solid, a patch of noise or of two colours, a dot, or a scroll.
pub fn change(picture: &mut Bitmap, random: &mut Rng) {
    let (area, colors) = (area(picture.size(), random), [color(random), color(random)]);
    match random.u8(..5) {
        0 => fill(picture, area, || colors[0]),
        1 => fill(picture, Area { bottom: area.top + 6, ..area }, || color(random)),
        2 => fill(picture, area, || colors[random.usize(..2)]),
        3 => {
            fill(picture, Area { right: area.left + 1, bottom: area.top + 1, ..area }, || colors[0])
        }
        _ => scroll(
            picture,
            area.outset(40, 40).intersect(picture.size().area()),
            random.i32(-9..9),
            random.i32(-9..9),
        ),
    }
}

pub fn busy(size: Size, seed: u64) -> Bitmap {
    let (mut picture, mut random) = (plain(size), Rng::with_seed(seed));
    (0..12).for_each(|_| change(&mut picture, &mut random));
    picture
}
