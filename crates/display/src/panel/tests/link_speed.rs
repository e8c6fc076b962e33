//! How soon the panel link gets a picture up: the choice of codec, the window, fills and previews.

use std::time::Duration;

use ctxd_pixels::{Area, Bitmap, Size};
use fastrand::Rng;
use firmware_sim::display::{Config, Model, PixelFormat};

use super::link::{panel_options, rig};
use super::pictures::{busy, fill, noise, plain};
use super::rig::{Rig, SECOND, config, reduced};
use crate::Options;

const SIZE: Size = Size::new(320, 240);

/// Smooth colours with grain.
fn photograph(seed: u64) -> Bitmap {
    let mut picture = plain(SIZE);
    let mut random = Rng::with_seed(seed);
    for (at, pixel) in picture.pixels_mut().iter_mut().enumerate() {
        let (x, y) = ((at % 320) as f32, (at / 320) as f32);
        let grain = random.f32() * 20.0;
        let wave = |phase: f32| (115.0 + 110.0 * (phase + seed as f32).sin() + grain) as u8;
        *pixel = [wave(x / 40.0), wave(y / 30.0), wave((x + y) / 70.0), 255];
    }
    picture
}

fn device(baud: u32, mhz: u16) -> Config {
    let mut config = config(Model::Link, SIZE);
    config.baud = baud;
    config.link.mhz = Some(mhz);
    config
}

#[test]
fn auto_takes_the_codec_that_is_sooner() {
    let cases = [(115_200, 240, "dense"), (3_000_000, 48, "fast"), (921_600, 16, "fast")];
    for picture in [busy(SIZE, 3), photograph(1)] {
        for (baud, mhz, winner) in cases {
            let [auto, dense, fast] = ["auto", "dense", "fast"]
                .map(|codec| rig(device(baud, mhz), codec, &picture).converge(&picture));
            let what = format!("{baud} baud, {mhz} MHz: {auto:?}, {dense:?}, {fast:?}");
            assert_eq!(if dense < fast { "dense" } else { "fast" }, winner, "{what}");
            assert!(auto <= dense.min(fast).mul_f64(1.06), "{what}");
        }
    }
}

/// The host is not told a baud rate, and hears each answer up to a millisecond late.
#[test]
fn a_device_that_states_its_line_rate_gets_that_rate() {
    let picture = noise(SIZE, 1);
    let mut config = config(Model::Link, SIZE);
    config.baud = 10_000_000;
    config.buffer = 32_768;
    config.link.line_rate = Some(1000);
    let mut rig = Rig::with_all(config, Options::default(), panel_options(0, "fast"), &picture);
    let seconds = rig.converge(&picture).as_secs_f64();
    assert!(rig.bytes() as f64 / seconds > 900_000.0, "{} bytes in {seconds} s", rig.bytes());
    rig.assert_no_violation();
}

#[test]
fn flat_strips_are_not_decoded() {
    let mut picture = plain(SIZE);
    let mut random = Rng::with_seed(1);
    fill(&mut picture, Area::new(0, 0, 240, 90), || [200, 0, 0, 255]);
    for left in [0, 232] {
        fill(&mut picture, Area::new(left, 0, left + 8, 90), || [random.u8(..2) * 99, 0, 0, 255]);
    }
    let mut rig = rig(device(3_000_000, 6), "dense", &plain(SIZE));
    rig.converge(&plain(SIZE));
    rig.show(&picture);
    // At 6 MHz, decoding the strip's 20,160 pixels would alone take over 100 ms.
    let time = rig.converge(&picture);
    assert!(time < Duration::from_millis(100), "{time:?}");
}

/// The mean error of a pixel after 0.4 s, in levels, and the bytes until the picture is exact.
fn first_impression(config: Config, codec: &'static str, pictures: [&Bitmap; 2]) -> (u32, u64) {
    let mut rig = rig(config, codec, pictures[0]);
    rig.converge(pictures[0]);
    let before = rig.bytes();
    rig.show(pictures[1]);
    rig.run(SECOND * 4 / 10);
    let wanted = reduced(pictures[1], PixelFormat::Rgb565);
    let shown = rig.device.picture().pixels;
    let errors = shown.iter().zip(&wanted).map(|(&a, &b)| PixelFormat::Rgb565.distance(a, b));
    let error = errors.sum::<u32>() / wanted.len() as u32;
    rig.converge(pictures[1]);
    rig.assert_no_violation();
    (error, rig.bytes() - before)
}

#[test]
fn on_a_slow_line_a_photograph_shows_coarse_first_for_few_bytes() {
    let pictures = [&photograph(1), &photograph(3)];
    let (error_without, bytes_without) = first_impression(device(115_200, 240), "dense", pictures);
    let (error, bytes) = first_impression(device(115_200, 240), "auto", pictures);
    assert!(error * 5 < error_without, "{error} against {error_without}");
    assert!(bytes * 100 <= bytes_without * 105, "{bytes} against {bytes_without}");

    let mut small = device(115_200, 16);
    small.link.small = true;
    small.read_back = false;
    assert!(first_impression(small, "auto", pictures).0 * 5 < error_without);
}

#[test]
fn there_is_no_preview_of_noise_of_a_small_change_or_on_a_fast_line() {
    let photo = photograph(1);
    let mut darker = photo.clone();
    darker.pixels_mut().iter_mut().for_each(|pixel| pixel[1] = pixel[1].saturating_sub(4));
    let cases = [
        (115_200, [&noise(SIZE, 1), &noise(SIZE, 2)]),
        (115_200, [&photo, &darker]),
        (2_000_000, [&photo, &photograph(3)]),
    ];
    for (baud, pictures) in cases {
        let [auto, dense] =
            ["auto", "dense"].map(|codec| first_impression(device(baud, 0), codec, pictures));
        // A preview would add over 1%.
        assert!(auto.1 * 1000 <= dense.1 * 1002, "{auto:?} against {dense:?} at {baud} baud");
    }
}
