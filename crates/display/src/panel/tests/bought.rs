//! The variants and quirks of the bought screens.

use ctxd_pixels::{Area, Bitmap, Size};
use firmware_sim::display::{Model, Overflow};

use super::pictures::{LANDSCAPE, SMALL, busy, fill, noise, plain};
use super::rig::{Rig, SECOND, config};
use crate::Options;

#[test]
fn every_size_and_firmware_shows_the_exact_picture() {
    for (model, width, height, firmware) in [
        (Model::TuringA, 320, 480, None),
        (Model::TuringA, 800, 480, None),
        (Model::TuringA, 600, 1024, None),
        (Model::TuringC, 480, 480, None),
        (Model::TuringC, 480, 1920, Some("1.88")),
        (Model::TuringC, 480, 1920, Some("1.90")),
        (Model::Xuanfang, 320, 480, Some("02")),
        (Model::Weact, 160, 80, Some("V1.0.0.0")),
        (Model::Weact, 320, 480, Some("V1.0.0.0")),
        (Model::Nextion, 480, 272, None),
        (Model::Nextion, 1024, 600, None),
    ] {
        let size = Size::new(width, height);
        let (mut config, mut picture) = (config(model, size), plain(size));
        config.firmware = firmware.map(Into::into);
        let mut rig = Rig::with(config, Options::default(), &picture);
        rig.converge(&picture);
        fill(&mut picture, size.area().translate(width as i32 - 20, height as i32 - 9), || {
            [250, 130, 10, 255]
        });
        rig.cost(&picture);
        rig.assert_no_violation();
    }
}

#[test]
fn a_screen_that_cannot_dim_has_its_pixels_darkened() {
    let mut config = config(Model::Xuanfang, SMALL);
    config.firmware = Some("01".into());
    let options = Options { brightness: Some(50), ..Options::default() };
    let mut rig = Rig::with(config, options, &Bitmap::filled(SMALL, [255; 4]));
    rig.converge(&Bitmap::filled(SMALL, [127; 4]));
    assert_eq!(rig.device.brightness(), 255);
}

#[test]
fn a_picture_larger_than_the_device_is_cut() {
    let picture = busy(Size::new(100, 200), 1);
    let mut rig = Rig::with(config(Model::Weact, Size::new(80, 160)), Options::default(), &picture);
    rig.converge(&picture.crop(Area::new(0, 0, 80, 160)));
    rig.assert_no_violation();
}

#[test]
fn a_turing_c_that_asks_for_a_full_frame_gets_one() {
    let mut rig = Rig::new(Model::TuringC, &plain(SMALL));
    rig.converge(&plain(SMALL));
    rig.device.power_cycle(rig.now);
    assert!(rig.cost(&busy(SMALL, 1)) > 4 * 800 * 480);
}

#[test]
fn a_nextion_is_found_at_any_rate_and_never_overflows() {
    for (own, asked, overflow) in [
        (9600, Some(921_600), Overflow::Queued),
        (2400, None, Overflow::New),
        (921_600, None, Overflow::New),
        (115_200, Some(57_600), Overflow::Queued),
    ] {
        let (mut config, picture) = (config(Model::Nextion, SMALL), busy(SMALL, 4));
        (config.baud, config.overflow) = (own, overflow);
        let mut rig = Rig::at_baud(config, asked, &picture);
        let time = rig.converge(&picture).as_secs_f64();
        let line_time = rig.bytes() as f64 * 10.0 / f64::from(asked.unwrap_or(own.max(115_200)));
        assert!(time > 0.9 * line_time && time < 1.2 * line_time + 4.0, "{time} s from {own} baud");
        rig.assert_no_violation();
    }
}

#[test]
fn a_nextion_shows_a_photograph_coarsely_within_seconds() {
    let mut picture = noise(LANDSCAPE, 1);
    for (at, pixel) in picture.pixels_mut().iter_mut().enumerate() {
        *pixel = [
            (at % 480 / 3) as u8 + pixel[0] / 8,
            (at / 960) as u8 + pixel[1] / 8,
            pixel[2] / 8,
            255,
        ];
    }
    let mut rig = Rig::new(Model::Nextion, &picture);
    rig.run(3 * SECOND);
    let shown = rig.device.picture().to_rgb();
    let wanted = picture.pixels().iter().flat_map(|pixel| &pixel[..3]);
    let error: usize = wanted.zip(&shown).map(|(a, &b)| usize::from(a.abs_diff(b))).sum();
    assert!(error / shown.len() < 12, "off by {} on average", error / shown.len());
}

#[test]
fn a_nextion_clears_a_page_of_specks_with_one_fill() {
    let mut picture = plain(SMALL);
    picture.pixels_mut().iter_mut().step_by(7).for_each(|pixel| *pixel = [255; 4]);
    let mut rig = Rig::new(Model::Nextion, &picture);
    rig.converge(&picture);
    assert!(rig.cost(&plain(SMALL)) < 3 * 23);
}
