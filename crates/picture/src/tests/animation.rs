//! Animations, on a made-up clock.

use std::time::Duration;

use super::*;

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// The colour of the new frame at this time, if there is one.
fn color_at(animation: &mut Animation, milliseconds: u64) -> Option<Pixel> {
    let size = Size::new(32, 16);
    let scene = animation.advance(ms(milliseconds)).unwrap()?.fitted(Fit::None, size);
    let [color, beside, ..] = quarters(&ctxd_raster::render(&scene, size).unwrap());
    assert_eq!(beside, CLEAR);
    Some(color)
}

#[test]
fn each_frame_shows_for_its_own_time() {
    for (name, file) in samples("once") {
        let mut animation = Animation::open(&file).unwrap().expect(&name);
        let colors = [0, 199, 200, 499, 500, 5000].map(|time| color_at(&mut animation, time));
        assert_eq!(colors, [Some(RED), None, Some(GREEN), None, Some(BLUE), None], "{name}");
        assert_eq!(animation.deadline(), None, "{name}");
        assert_eq!(Timing::of(&file).unwrap().unwrap().duration(), Some(ms(900)), "{name}");
    }
}

#[test]
fn an_endless_one_starts_again_and_skips_late_frames() {
    for (name, file) in samples("endless") {
        let mut animation = Animation::open(&file).unwrap().expect(&name);
        let colors = [0, 600, 900, 2000].map(|time| color_at(&mut animation, time));
        assert_eq!(colors, [RED, BLUE, RED, GREEN].map(Some), "{name}");
        assert_eq!(animation.deadline(), Some(ms(2300)), "{name}");
    }
}

#[test]
fn a_still_picture_is_no_animation() {
    assert!(samples("clear").iter().all(|(_, file)| Animation::open(file).unwrap().is_none()));
}
