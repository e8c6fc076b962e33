//! The raw USB screens, on a simulated clock.

use std::time::Duration;

use ctxd_pixels::{Area, Bitmap, Size};
use firmware_sim::display::{Config, Display, Model, PixelFormat};

use super::pictures::{SMALL, fill, noise, plain, smooth};
use super::rig::{Rig, SECOND, config, kind, raw_usb_models, reduced};
use crate::panel::PanelOptions;
use crate::panel::driver::{DriverOutput, Event};
use crate::panel::kind::DriverConfig;
use crate::{OnExit, Options};

const HID: (u16, u16) = (0x0416, 0x5302);
const BAR: (u16, u16) = (0x0416, 0x5408);
const COOLER: (u16, u16) = (0x87ad, 0x70db);
/// The mean error of a channel, out of 255, that JPEG may leave in a smooth picture.
const JPEG_ERROR: f64 = 1.0;

/// The mean difference of a channel. It is 0 if the device shows the picture in its own format.
pub fn error(device: &Display, picture: &Bitmap) -> f64 {
    let shown = device.picture();
    assert_eq!(shown.pixels.len(), picture.pixels().len());
    if shown.pixels == reduced(picture, shown.format) {
        return 0.0;
    }
    if shown.format == PixelFormat::Rgb565 {
        return f64::INFINITY;
    }
    let wanted = picture.pixels().iter().flat_map(|pixel| &pixel[..3]);
    let sum: f64 = wanted.zip(shown.to_rgb()).map(|(a, b)| f64::from(a.abs_diff(b))).sum();
    sum / (3 * shown.pixels.len()) as f64
}

pub fn thermalright(usb_id: (u16, u16), size: Size, firmware: Option<&str>) -> Config {
    let mut config = config(Model::Thermalright, size);
    config.usb_id = Some(usb_id);
    config.firmware = firmware.map(Into::into);
    config
}

/// One unit of each protocol, cropped to a small picture.
fn one_of_each() -> impl Iterator<Item = Config> {
    let usual = raw_usb_models().map(|model| config(model, SMALL));
    usual.chain([HID, COOLER].map(|id| thermalright(id, SMALL, None)))
}

#[track_caller]
fn assert_shows(rig: &Rig, picture: &Bitmap, most: f64) {
    let error = error(&rig.device, picture);
    assert!(
        error <= most,
        "{:x?} at {} is off by {error}\n{}",
        rig.device.usb_id(),
        picture.size(),
        rig.device.report()
    );
    rig.assert_no_violation();
}

/// A first frame and a change to it, on a screen that the picture fills.
#[track_caller]
fn check_unit(config: Config, panel_options: PanelOptions, most: f64) {
    let (width, height) = config.size.unwrap();
    let size = Size::new(width.into(), height.into());
    let mut picture = smooth(size);
    let mut rig = Rig::with_all(config, Options::default(), panel_options, &picture);
    rig.run(SECOND * 5 / 4);
    let reported = rig.reported_size().unwrap();
    assert!(reported == size || reported == Size::new(size.height, size.width), "{reported}");
    assert_shows(&rig, &picture, most);
    fill(&mut picture, Area::new(0, 128, 208, 304), || [0, 0, 255, 255]);
    rig.show(&picture);
    rig.run(SECOND * 3 / 5);
    assert_shows(&rig, &picture, most);
}

#[test]
fn every_turzx_and_the_ax206_end_on_the_picture_exactly_unless_they_need_jpeg() {
    for (model, width, height, most) in [
        (Model::Ax206, 480, 320, 0.0),
        (Model::Turzx, 480, 480, 0.0),
        (Model::Turzx, 320, 960, 0.0),
        (Model::Turzx, 1280, 720, JPEG_ERROR),
        (Model::Turzx, 800, 1280, 0.0),
        (Model::Turzx, 480, 1920, 0.0),
        (Model::Turzx, 1920, 480, 0.0),
        (Model::Turzx, 1920, 462, 0.0),
        (Model::Turzx, 720, 1920, 0.0),
    ] {
        check_unit(config(model, Size::new(width, height)), PanelOptions::default(), most);
    }
    let jpeg = PanelOptions { driver_options: vec![("format", "jpeg")], ..PanelOptions::default() };
    check_unit(config(Model::Turzx, Size::new(1920, 462)), jpeg, JPEG_ERROR);
}

#[test]
fn every_thermalright_ends_on_the_picture_the_right_way_up() {
    for (usb_id, width, height, firmware) in [
        (HID, 1280, 480, "128.1"),
        (HID, 1280, 480, "128.2"),
        (BAR, 1920, 462, "2.0"),
        (BAR, 1920, 462, "3.1"),
        (BAR, 1280, 480, "4.0"),
        (BAR, 1920, 440, "5.2"),
        (BAR, 1920, 440, "5.3"),
        (COOLER, 240, 320, "5"),
        (COOLER, 640, 480, "7"),
        (COOLER, 854, 480, "9"),
        (COOLER, 854, 480, "11"),
        (COOLER, 960, 540, "10"),
        (COOLER, 800, 480, "12"),
        (COOLER, 320, 320, "32"),
        (COOLER, 1600, 720, "64"),
        (COOLER, 1600, 720, "1.48"),
        (COOLER, 1920, 462, "65"),
        (COOLER, 1920, 462, "1.49"),
        (COOLER, 480, 480, "1.1"),
    ] {
        let config = thermalright(usb_id, Size::new(width, height), Some(firmware));
        check_unit(config, PanelOptions::default(), JPEG_ERROR);
    }
}

/// The answer of a real unit, which its owner's tool took for 854x480:
/// <https://github.com/Lexonight1/thermalright-trcc-linux/issues/171>.
#[test]
fn a_real_cooler_s_answer_gives_its_size() {
    let hex = "12345678535343524d2d56310000000000000000f32d0b9b0b000000400000000c000000\
               0500000001000000010000000825d4a8000000008100000000000000";
    let answer: Vec<u8> =
        (0..64).map(|at| u8::from_str_radix(&hex[2 * at..][..2], 16).unwrap()).collect();
    let config = DriverConfig { usb_id: Some(COOLER), ..DriverConfig::default() };
    let mut driver = (kind("thermalright").new_driver)(&config);
    let mut out = DriverOutput::default();
    driver.poll(Duration::ZERO, &mut out);
    driver.receive(&answer, Duration::ZERO, &mut out);
    driver.poll(Duration::ZERO, &mut out);
    assert!(matches!(out.events[..], [Event::Connected(info)] if info.size == Size::new(854, 480)));
}

#[test]
fn noise_is_made_to_fit_and_the_next_plain_picture_is_exact_again() {
    for config in [
        config(Model::Turzx, Size::new(720, 1920)),
        thermalright(COOLER, Size::new(1600, 720), None),
    ] {
        let (width, height) = config.size.unwrap();
        let size = Size::new(width.into(), height.into());
        let most = if config.model == Model::Turzx { 0.0 } else { JPEG_ERROR };
        let mut rig = Rig::with(config, Options::default(), &smooth(size));
        // Noise differs from any other picture by over 64.
        for (picture, most) in [(smooth(size), most), (noise(size, 1), 60.0), (smooth(size), most)]
        {
            rig.show(&picture);
            rig.run(SECOND * 2 / 5);
            assert_shows(&rig, &picture, most);
        }
    }
}

#[test]
fn an_unchanged_picture_is_sent_again_only_to_a_screen_that_would_drop_it() {
    for config in one_of_each() {
        let model = config.model;
        let mut rig = Rig::with(config, Options::default(), &plain(SMALL));
        rig.run(2 * SECOND);
        let bytes = rig.bytes();
        rig.show(&plain(SMALL));
        rig.run(4 * SECOND);
        assert_eq!(rig.bytes() > bytes, model == Model::Thermalright);
        assert_shows(&rig, &plain(SMALL), 2.0 * JPEG_ERROR);
    }
}

#[test]
fn brightness_follows_and_a_screen_can_go_dark_at_the_end() {
    for config in one_of_each() {
        let model = config.model;
        let options = Options { brightness: Some(71), on_exit: OnExit::Off, ..Options::default() };
        let mut rig = Rig::with(config, options, &Bitmap::filled(SMALL, [255; 4]));
        rig.run(2 * SECOND);
        let light = |rig: &Rig| {
            u32::from(rig.device.brightness()) * u32::from(rig.device.picture().to_rgb()[0]) / 255
        };
        assert!((180..=182).contains(&light(&rig)), "{model:?}: {}", light(&rig));
        rig.hub.stop();
        rig.show(&Bitmap::filled(SMALL, [255; 4]));
        rig.run(SECOND);
        assert_eq!(rig.device.picture().to_rgb()[0], 0, "{model:?}");
        assert_eq!(rig.device.brightness() == 0, model.can_dim());
        rig.assert_no_violation();
    }
}

#[test]
fn a_kill_in_the_middle_of_a_frame_is_mended_by_the_next_start() {
    for config in one_of_each() {
        let mut rig = Rig::with(config, Options::default(), &noise(SMALL, 1));
        rig.kill_within_write(3000);
        rig.show(&plain(SMALL));
        let is_mended = (0..20).any(|_| {
            rig.run(SECOND);
            error(&rig.device, &plain(SMALL)) <= 2.0 * JPEG_ERROR
        });
        assert!(is_mended, "{:x?}", rig.device.usb_id());
    }
}

#[test]
fn a_turzx_s_unread_replies_are_read_first() {
    let mut rig = Rig::new(Model::Turzx, &plain(SMALL));
    rig.kill_within_write(511);
    // The hello is complete, but ctxd is gone before it reads the reply.
    rig.device.write(&[0x1a], rig.now);
    rig.run(SECOND);
    assert_shows(&rig, &plain(SMALL), 0.0);
}

#[test]
fn a_thermalright_of_an_unknown_model_gets_nothing_but_one_hello() {
    for (usb_id, firmware, hello_bytes) in [(HID, "58", 512), (BAR, "6", 2048)] {
        let config = thermalright(usb_id, SMALL, Some(firmware));
        let mut rig = Rig::with(config, Options::default(), &plain(SMALL));
        rig.run(10 * SECOND);
        assert_eq!((rig.bytes(), rig.is_abandoned()), (hello_bytes, true));
    }
}
