//! The panel link's promises.

use std::time::Duration;

use ctxd_input::{Action, Input};
use ctxd_pixels::{Area, Bitmap, Size};
use fastrand::Rng;
use firmware_sim::display::{Config, Input as Touch, Model, PixelFormat};
use firmware_sim::line::Faults;

use super::pictures::{LANDSCAPE, SMALL, busy, change, noise, plain, scroll};
use super::rig::{Rig, SECOND, config};
use crate::Options;
use crate::panel::kind::PanelOptions;

/// `baud=` and `codec=`. A rate of 0 leaves the default.
pub fn panel_options(baud: u32, codec: &'static str) -> PanelOptions {
    let baud = Some(baud).filter(|&baud| baud > 0);
    PanelOptions { baud, driver_options: vec![("codec", codec)], ..PanelOptions::default() }
}

/// ctxd at the device's own baud rate.
pub fn rig(config: Config, codec: &'static str, picture: &Bitmap) -> Rig {
    let options = panel_options(config.baud, codec);
    Rig::with_all(config, Options::default(), options, picture)
}

#[test]
fn every_format_size_and_buffer_ends_on_the_exact_picture() {
    let formats = [PixelFormat::Rgb565, PixelFormat::Rgb888, PixelFormat::Gray8, PixelFormat::Mono];
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let size =
            [Size::new(1, 1), Size::new(600, 3), Size::new(2, 300), Size::new(259, 101), SMALL]
                [seed as usize % 5];
        let (mut config, mut picture) = (config(Model::Link, size), busy(size, seed));
        (config.format, config.read_back) = (formats[seed as usize % 4], seed % 3 > 0);
        config.buffer = [128, 200, 1024, 65_535][random.usize(..4)];
        config.baud = [9600, 115_200, 3_000_000][random.usize(..3)];
        config.link.mhz = [None, Some(16), Some(240)][random.usize(..3)];
        match random.u8(..4) {
            0 => config.link.version_1 = true,
            1 => {
                config.link.small = true;
                config.buffer = [32, 63, 4096][random.usize(..3)];
            }
            _ => {}
        }
        let mut rig = rig(config, ["auto", "dense", "fast"][random.usize(..3)], &picture);
        for _ in 0..10 {
            change(&mut picture, &mut random);
            rig.show(&picture);
            rig.run(Duration::from_millis(random.u64(..300)));
        }
        rig.converge(&picture);
        rig.assert_no_violation();
    }
}

/// Says how long the last picture took. A buffer under 128 is that of a small device.
fn run_with_faults(faults: Faults, buffer: u16, codec: &'static str) -> Duration {
    let (mut config, mut random) = (config(Model::Link, SMALL), Rng::with_seed(faults.seed));
    (config.faults, config.buffer, config.read_back) =
        (faults, buffer, !faults.seed.is_multiple_of(4));
    let mut picture = noise(SMALL, faults.seed);
    config.link.small = buffer < 128;
    let mut rig = rig(config, codec, &picture);
    rig.converge(&picture);
    for number in 0..8 {
        change(&mut picture, &mut random);
        rig.show(&picture);
        rig.device.input(Touch::ButtonDown(10 + number), rig.now);
        rig.run(SECOND / 10);
    }
    let time = rig.converge(&picture);
    rig.run(10 * SECOND);
    let keys: Vec<Input> = (10..18).map(|number| Input::Key(format!("button{number}"))).collect();
    assert_eq!(rig.inputs.try_iter().collect::<Vec<_>>(), keys, "{faults:?}");
    rig.assert_no_violation();
    time
}

#[test]
fn one_byte_in_a_thousand_dropped_or_flipped_loses_no_pixel_and_no_input() {
    for seed in 0..100 {
        for (drop, flip, buffer) in [(0.001, 0.0, 1024), (0.0, 0.001, 128), (0.001, 0.001, 1024)] {
            let time = run_with_faults(Faults { drop, flip, seed }, buffer, "dense");
            assert!(time < 3 * SECOND, "seed {seed} took {time:?}");
        }
    }
}

#[test]
fn the_fast_codec_loses_nothing_to_that_noise_with_any_buffer() {
    for seed in 0..30 {
        for buffer in [63, 1024, 65_535] {
            let time = run_with_faults(Faults { drop: 0.001, flip: 0.001, seed }, buffer, "fast");
            assert!(time < 4 * SECOND, "seed {seed} took {time:?} with {buffer}");
        }
    }
}

#[test]
fn ten_times_that_noise_is_survived() {
    for seed in 0..10 {
        run_with_faults(Faults { drop: 0.005, flip: 0.005, seed }, 1024, "dense");
        run_with_faults(Faults { drop: 0.005, flip: 0.005, seed }, 1024, "fast");
    }
}

#[test]
fn after_a_fast_client_stops_the_panel_is_right_within_one_frame() {
    let size = Size::new(160, 120);
    for (frames, read_back) in [(37, true), (60, false), (101, true), (150, true)] {
        let (mut config, last) = (config(Model::Link, size), noise(size, frames));
        config.read_back = read_back;
        let one_frame = Rig::with(config.clone(), Options::default(), &last).converge(&last);
        let mut rig = Rig::with(config, Options::default(), &plain(size));
        for frame in 0..=frames {
            rig.run(SECOND / 60);
            rig.show(&noise(size, frame));
        }
        let time = rig.converge(&last);
        assert!(time <= one_frame + 3 * SECOND / 10, "{time:?}, and a frame takes {one_frame:?}");
    }
}

#[test]
fn scrolling_any_way_in_any_pane_is_a_copy() {
    let mut picture = noise(LANDSCAPE, 1);
    let mut config = config(Model::Link, LANDSCAPE);
    config.baud = 0;
    let mut rig = Rig::with(config, Options::default(), &picture);
    rig.converge(&picture);
    let (pane, other) = (Area::new(33, 50, 200, 290), Area::new(260, 10, 470, 200));
    for (dx, dy) in [(0, 1), (0, -37), (5, 0), (-1, 0), (-7, 13)] {
        scroll(&mut picture, pane, dx, dy);
        scroll(&mut picture, other, dy, dx);
        let bytes = rig.cost(&picture);
        assert!(bytes < 60, "{bytes} bytes for {dx}, {dy}");
    }
    scroll(&mut picture, LANDSCAPE.area(), 0, 100);
    assert!(rig.cost(&picture) < 40);
}

#[test]
fn a_drag_arrives_with_its_ends_and_buttons_are_keys() {
    let mut rig = Rig::new(Model::Link, &noise(SMALL, 1));
    rig.run(SECOND / 2);
    for input in [
        Touch::Press(1, 2),
        Touch::Move(3, 4),
        Touch::Release(5, 6),
        Touch::ButtonDown(0),
        Touch::ButtonUp(0),
    ] {
        rig.device.input(input, rig.now);
        rig.run(SECOND / 4);
    }
    let touch = |action, x, y| Input::Pointer { action, x, y, button: 1, touch: true };
    let wanted = [
        touch(Action::Press, 1, 2),
        touch(Action::Move, 3, 4),
        touch(Action::Release, 5, 6),
        Input::Key("return".into()),
    ];
    assert_eq!(rig.inputs.try_iter().collect::<Vec<_>>(), wanted);
}
