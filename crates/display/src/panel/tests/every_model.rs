//! What holds for every serial model of the simulator. `usb_screens.rs` has the others.

use std::time::Duration;

use ctxd_input::{Action, Input};
use ctxd_pixels::{Area, Bitmap, Size, scale_pixel};
use fastrand::Rng;
use firmware_sim::display::{Config, Input as Touch, Model};
use firmware_sim::line::transfer_time;

use super::pictures::{LANDSCAPE, SMALL, busy, change, fill, noise, plain};
use super::rig::{Rig, SECOND, config, serial_models, session};
use crate::panel::{KINDS, PanelOptions};
use crate::{Hub, OnExit, Options, Rotation};

fn darkened(picture: &Bitmap, gain: u8) -> Bitmap {
    let mut picture = picture.clone();
    picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = scale_pixel(*pixel, gain));
    picture
}

#[test]
fn changes_at_any_moment_end_on_the_exact_picture_and_break_no_rule() {
    for model in serial_models() {
        let (mut picture, mut random) = (busy(SMALL, 1), Rng::with_seed(2));
        let mut rig = Rig::new(model, &picture);
        for _ in 0..12 {
            for _ in 0..5 {
                change(&mut picture, &mut random);
                rig.show(&picture);
                rig.run(Duration::from_millis(random.u64(..80)));
            }
            rig.converge(&picture);
        }
        rig.assert_no_violation();
    }
}

#[test]
fn an_identical_frame_sends_no_pixels_and_idling_takes_one_timer_a_second() {
    for model in serial_models() {
        let mut picture = busy(SMALL, 1);
        let mut rig = Rig::new(model, &picture);
        rig.converge(&picture);
        rig.run(SECOND);
        let (drawn, bytes, timers) = (rig.pixels_drawn(), rig.bytes(), rig.timers);
        // Too small a change for RGB565 to show is no change.
        picture.pixels_mut()[0][0] ^= u8::from(model != Model::TuringC);
        rig.show(&picture);
        rig.run(20 * SECOND);
        assert_eq!(rig.pixels_drawn(), drawn, "{model:?}");
        assert!(rig.bytes() - bytes <= 20 * 12 && rig.timers - timers <= 20, "{model:?}");
    }
}

#[test]
fn an_idle_panel_keeps_one_picture_and_then_sends_only_what_changes() {
    let mut rested = Vec::new();
    for model in serial_models() {
        let mut picture = busy(SMALL, 1);
        let mut rigs = [(); 2].map(|()| Rig::new(model, &picture));
        rigs.iter_mut().for_each(|rig| _ = rig.converge(&picture));
        rigs[0].run(10 * SECOND);
        rested.extend(rigs[0].is_at_rest().then_some(model));
        assert!(!rigs[1].is_at_rest());
        fill(&mut picture, Area::new(8, 8, 20, 20), || [255, 0, 255, 255]);
        let [after_rest, without] = rigs.each_mut().map(|rig| {
            let before = rig.pixels_drawn();
            rig.cost(&picture);
            rig.pixels_drawn() - before
        });
        assert_eq!(after_rest, without, "{model:?}");
    }
    assert!(rested.contains(&Model::Link) && rested.contains(&Model::TuringA), "{rested:?}");
}

#[test]
fn a_part_that_never_rests_starves_no_other() {
    for model in serial_models() {
        let mut picture = plain(SMALL);
        let mut rig = Rig::new(model, &picture);
        rig.converge(&picture);
        fill(&mut picture, Area::new(0, 63, 120, 64), || [0, 0, 255, 255]);
        let shown = (0..900).any(|frame| {
            picture.copy_from(&noise(SMALL, frame), Area::new(0, 0, 120, 24));
            rig.show(&picture);
            rig.run(SECOND / 60);
            frame % 10 == 9 && rig.device.picture().to_rgb().last() == Some(&255)
        });
        assert!(shown, "{model:?}");
    }
}

#[test]
fn a_power_cycle_brings_back_the_picture_and_the_settings() {
    for model in serial_models() {
        let (picture, options) =
            (busy(SMALL, 3), Options { brightness: Some(40), ..Options::default() });
        let mut rig = Rig::with(config(model, SMALL), options, &picture);
        let (shown, backlight) =
            if model.can_dim() { (picture.clone(), 102) } else { (darkened(&picture, 102), 255) };
        for _ in 0..2 {
            rig.converge(&shown);
            assert_eq!(rig.device.brightness(), backlight, "{model:?}");
            rig.device.power_cycle(rig.now);
            // Of a device on a UART that never sends anything, only a restart of ctxd can tell.
            if model.is_usb() || rig.device.report().bytes_sent == 0 {
                rig.reopen();
            }
        }
        rig.converge(&shown);
        for (percent, level) in [(0, 0), (100, 255)] {
            rig.set_brightness(percent);
            rig.run(SECOND);
            if model.can_dim() {
                assert_eq!(rig.device.brightness(), level, "{model:?}");
            } else {
                rig.converge(&darkened(&picture, level));
            }
        }
        rig.assert_no_violation();
    }
}

#[test]
fn a_kill_in_the_middle_of_a_bitmap_is_mended_by_the_next_start() {
    for model in serial_models() {
        let mut cuts: &[usize] = &[17, 100, 201];
        for (special, its_cuts) in [
            (Model::Link, &[30, 77, 150][..]),
            (Model::Nextion, &[100, 101, 118]),
            (Model::TuringC, &[251, 700_001]),
            // Their writes are single packets, which leave whole or not at all.
            (Model::Aoostar, &[58]),
            (Model::Kipye, &[63]),
        ] {
            if model == special {
                cuts = its_cuts;
            }
        }
        let is_packets = [Model::Aoostar, Model::Kipye].contains(&model);
        for (&cut, distinct_writes) in cuts.iter().flat_map(|cut| [(cut, true), (cut, is_packets)])
        {
            let mut config = config(model, SMALL);
            config.distinct_writes = distinct_writes;
            let mut rig = Rig::with(config, Options::default(), &noise(SMALL, 1));
            if model == Model::TuringA {
                rig.run(SECOND);
            }
            // Only a rev C that USB identifies is sent filler, and only after 30 s.
            let mut limit = 15 * SECOND;
            if model == Model::TuringC {
                rig.identify_as("1d6b 0106 20080411");
                limit = 35 * SECOND;
            }
            rig.kill_within_write(cut);
            let picture = busy(SMALL, 5);
            rig.show(&picture);
            assert!(rig.converge(&picture) < limit, "{model:?} cut at {cut}");
        }
    }
}

#[test]
fn ending_shows_the_last_frame_or_goes_dark() {
    for (model, on_exit) in
        serial_models().flat_map(|model| [(model, OnExit::Keep), (model, OnExit::Off)])
    {
        let mut picture = plain(SMALL);
        let mut rig =
            Rig::with(config(model, SMALL), Options { on_exit, ..Options::default() }, &picture);
        rig.converge(&picture);
        fill(&mut picture, Area::new(0, 0, 9, 9), || [255; 4]);
        rig.show(&picture);
        let black_frame = transfer_time(2 * SMALL.pixel_count(), Config::new(model).baud);
        assert!(
            rig.stop() < SECOND + if model.can_dim() { Duration::ZERO } else { black_frame },
            "{model:?}"
        );
        let (lit, corner) = (rig.device.brightness() > 0, rig.device.picture().to_rgb()[0]);
        assert_eq!(
            (lit, corner),
            if on_exit == OnExit::Keep { (true, 255) } else { (lit && !model.can_dim(), 0) },
            "{model:?}"
        );

        rig.assert_no_violation();
    }
}

#[test]
fn ending_on_a_slow_line_finishes_only_the_bitmap_in_flight() {
    // These two show nothing until a whole frame has arrived.
    for model in serial_models().filter(|model| ![Model::TuringC, Model::Aoostar].contains(model)) {
        let mut config = Config::new(model);
        config.baud = 115_200;
        let mut rig = Rig::with(config, Options::default(), &noise(LANDSCAPE, 1));
        rig.run(2 * SECOND);
        assert!(rig.stop() < 9 * SECOND, "{model:?}");
        // An open bitmap would draw these.
        let drawn = rig.pixels_drawn();
        rig.assert_no_violation();
        rig.device.write(&[0; 8], rig.now + SECOND);
        rig.device.advance(rig.now + 2 * SECOND);
        assert!(drawn > 0 && rig.pixels_drawn() == drawn, "{model:?}");
    }
}

#[test]
fn a_turned_screen_is_turned_with_its_touches() {
    for model in serial_models() {
        let options = Options { rotation: Rotation::Quarter, ..Options::default() };
        let (mut picture, mut turned) = (plain(Size::new(64, 120)), plain(SMALL));
        fill(&mut picture, Area::new(10, 20, 11, 21), || [255; 4]);
        fill(&mut turned, Area::new(99, 10, 100, 11), || [255; 4]);
        let mut rig = Rig::with(config(model, SMALL), options, &picture);
        rig.converge(&turned);
        if model.has_touch() {
            rig.device.input(Touch::Press(99, 10), rig.now);
            rig.run(SECOND);
            // The release is lost with the power, and must not leave a client dragging.
            rig.device.power_cycle(rig.now);
            rig.run(5 * SECOND);
            let touch = |action| Input::Pointer { action, x: 10, y: 20, button: 1, touch: true };
            assert_eq!(
                rig.inputs.try_iter().collect::<Vec<_>>(),
                [touch(Action::Press), touch(Action::Release)]
            );
        }
    }
}

#[test]
fn dithering_mixes_two_levels_and_leaves_what_did_not_change() {
    let mut picture = Bitmap::filled(SMALL, [4, 0, 0, 255]);
    let options = Options { dither: true, ..Options::default() };
    let mut rig = Rig::with(config(Model::TuringA, SMALL), options, &picture);
    rig.run(5 * SECOND);
    let lit = rig.device.picture().pixels.into_iter().filter(|&color| color == 1 << 11).count();
    assert_eq!(lit, SMALL.pixel_count() / 2);
    let drawn = rig.pixels_drawn();
    picture.pixels_mut()[500] = [255; 4];
    rig.show(&picture);
    rig.run(SECOND);
    assert_eq!(rig.pixels_drawn(), drawn + 1);
}

#[test]
fn no_bytes_from_a_device_upset_a_driver() {
    let replies: [&[u8]; 15] = [
        b"A",
        b"\x02\x02\x02\x02\x02\x02",
        b"\xcaHELLO\x0a\x11\x00\xca",
        b"\xc2V1.0.0.2_00000000\n",
        b"\xc3AD",
        b"chs_5inch.dev1_rom1.87",
        b"media_stop",
        b"needReSend:0",
        b"comok 1,1,NX3224T028,\xff\xff\xff",
        b"comok 1,1,\xc3\xa9\xe2\x82\xac0\xc3\xa9,\xff\xff\xff",
        b"\x71\x03\0\0\0\xff\xff\xff",
        b"\x01\xff\xff\xff",
        b"\x1a\xff\xff\xff",
        b"\x67\xff\xff\xff\xff\x01",
        b"\xff\xff\xff",
    ];
    let hub = Hub::new(busy(SMALL, 1), drop);
    for kind in KINDS {
        let (mut random, mut feed) = (Rng::with_seed(7), hub.subscribe(Options::default()));
        let (mut session, mut now) = (session(kind, PanelOptions::default(), 0), Duration::ZERO);
        let mut found = false;
        for _ in 0..600 {
            let junk: Vec<u8> = (0..random.usize(..400)).map(|_| random.u8(..)).collect();
            session.receive(
                replies.get(random.usize(..17)).unwrap_or(&&junk[..]),
                now,
                Some(&feed),
            );
            session.next_step(now, Some(&mut feed));
            now += Duration::from_millis(random.u64(..30));
            found |= session.size().is_some();
        }
        // These have a checksum, or a reply that is not among those above.
        let is_picky = ["link", "turzx", "thermalright", "ax206"].contains(&kind.name);
        assert_eq!(found, !is_picky, "{}", kind.name);
    }
}
