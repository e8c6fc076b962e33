//! The variants and quirks of the commercial serial screens.

use ctxd_pixels::{Area, Bitmap, Size};
use firmware_sim::display::{Model, Overflow};

use super::pictures::{LANDSCAPE, SMALL, busy, fill, noise, plain};
use super::rig::{Rig, SECOND, config};
use crate::Options;
use crate::panel::PanelOptions;

#[test]
fn every_size_and_firmware_shows_the_exact_picture() {
    for (model, width, height, firmware) in [
        (Model::TuringA, 320, 480, None),
        (Model::TuringA, 800, 480, None),
        (Model::TuringA, 600, 1024, None),
        (Model::TuringC, 480, 480, None),
        (Model::TuringC, 480, 1920, Some("1.88")),
        (Model::TuringC, 480, 1920, Some("1.90")),
        (Model::TuringC, 1920, 480, None),
        (Model::TuringC, 440, 1920, None),
        (Model::TuringC, 240, 320, None),
        (Model::TuringC, 320, 320, None),
        (Model::TuringC, 720, 720, None),
        (Model::TuringC, 720, 1568, Some("1.88")),
        (Model::TuringC, 1080, 2320, None),
        (Model::TuringC, 1280, 800, None),
        (Model::TuringC, 800, 480, Some("1.90")),
        (Model::Aoostar, 960, 376, None),
        (Model::Kipye, 320, 480, None),
        (Model::Kipye, 480, 320, None),
        (Model::Weact, 80, 160, Some("")),
        (Model::Weact, 480, 320, Some("")),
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
        // It must not be taken for lost, and sent the whole picture again.
        let drawn = rig.pixels_drawn();
        rig.run(10 * SECOND);
        assert_eq!(rig.pixels_drawn(), drawn, "{model:?} {size}");
        rig.assert_no_violation();
    }
}

#[test]
fn usb_gives_a_turing_c_its_size_but_the_hello_tells_the_11_3_inch_from_the_8_8() {
    for (usb, width, height) in
        [("1d6b 0121 20080411", 480, 480), ("1d6b a040", 720, 720), ("0525 a4a7", 440, 1920)]
    {
        let size = Size::new(width, height);
        let mut rig = Rig::with(config(Model::TuringC, size), Options::default(), &plain(SMALL));
        rig.identify_as(usb);
        rig.run(2 * SECOND);
        assert_eq!(rig.reported_size(), Some(size));
        rig.assert_no_violation();
    }
}

#[test]
fn the_disputed_pixel_size_of_a_turing_c_has_an_option() {
    let mut config = config(Model::TuringC, SMALL);
    config.firmware = Some("1.90+".into());
    let driver_options = vec![("pixel-bytes", "4")];
    let panel_options = PanelOptions { driver_options, ..PanelOptions::default() };
    let mut rig = Rig::with_all(config, Options::default(), panel_options, &plain(SMALL));
    rig.converge(&plain(SMALL));
    rig.cost(&busy(SMALL, 1));
    rig.assert_no_violation();
}

#[test]
fn a_silent_turing_c_is_asked_once_a_second_and_sent_no_filler_unless_usb_vouches_for_it() {
    for (usb, seconds) in [(Some("0525 a4a7"), 29), (None, 120)] {
        let mut config = config(Model::TuringC, SMALL);
        config.faults.drop = 1.0;
        let mut rig = Rig::with(config, Options::default(), &plain(SMALL));
        usb.into_iter().for_each(|usb| rig.identify_as(usb));
        rig.run(seconds * SECOND);
        assert_eq!(rig.bytes(), u64::from(seconds) * 500 - 250);
    }
}

#[test]
fn a_rev_a_gets_a_second_to_answer_before_it_is_taken_for_a_silent_one() {
    let mut rig = Rig::new(Model::TuringA, &plain(SMALL));
    rig.run(SECOND);
    assert_eq!(rig.reported_size(), None);
    rig.run(SECOND / 5);
    assert_eq!(rig.reported_size(), Some(Size::new(320, 480)));
}

#[test]
fn an_early_xuanfang_that_was_left_dark_is_switched_on() {
    let mut config = config(Model::Xuanfang, SMALL);
    config.firmware = Some("01".into());
    let mut rig = Rig::with(config, Options::default(), &plain(SMALL));
    rig.device.write(&[0xce, 1, 0, 0, 0, 0, 0, 0, 0, 0xce], rig.now);
    rig.device.advance(SECOND);
    rig.now = SECOND;
    assert_eq!(rig.device.brightness(), 0);
    rig.converge(&plain(SMALL));
    assert_eq!(rig.device.brightness(), 255);
}

#[test]
fn a_nextion_that_refuses_a_rate_gets_the_highest_that_it_takes() {
    let mut config = config(Model::Nextion, SMALL);
    config.max_baud = Some(230_400);
    let mut rig = Rig::at_baud(config, Some(921_600), &plain(SMALL));
    rig.writes = Some(Vec::new());
    rig.converge(&plain(SMALL));
    let writes = rig.writes.iter().flatten().map(|bytes| String::from_utf8_lossy(bytes));
    let rates: Vec<_> =
        writes.filter_map(|text| Some(text.strip_prefix("baud=")?[..6].to_owned())).collect();
    assert_eq!(rates, ["921600", "512000", "256000", "250000", "230400"]);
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
