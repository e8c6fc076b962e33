//! Pictures go from clients to displays without copies, and neither waits for the other.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ctxd_scene::Color;

use super::*;

const SIZE: Size = Size::new(100, 60);

fn screen() -> Arc<Screen> {
    Screen::new(SIZE, BACKGROUND, Workers::new(1))
}

fn square(x: i32) -> Node {
    Node::fill(Rect::from_xywh(x as f32, 0.0, 10.0, 10.0), Color::WHITE)
}

/// Where the pixels of each plane are.
fn addresses(screen: &Screen) -> Vec<*const Pixel> {
    let planes = &screen.hub().composition().planes;
    planes.iter().map(|plane| plane.picture.pixels().as_ptr()).collect()
}

/// If any step waited for the reader, this would never end.
#[test]
fn nothing_that_a_client_does_waits_for_a_display_that_is_compositing() {
    let screen = screen();
    let input = screen.hub().subscribe(Default::default());
    let reader = screen.hub().pause_readers();
    let mut held = Vec::new();
    for x in (0..100).step_by(10) {
        let mut surface = screen.surface(SIZE.area(), drop);
        for _ in 0..3 {
            surface.show(Update::Over(square(0))).unwrap();
            held.push(screen.hub().composition());
        }
        surface.set_region(Area { left: x, ..SIZE.area() }).unwrap();
        assert_eq!(surface.hidden(Moment::AfterLeaving), Hidden::Nothing);
        input.send_input(Input::Key("a".into()));
        screen.hub().update_clients(Vec::clear);
        if x == 20 {
            screen.clear();
        }
    }
    drop(reader);
    let picture = screen.hub().screenshot();
    assert!((0..100).all(|x| (picture.pixel(x, 5) == [255; 4]) == (x >= 30)));
}

#[test]
fn a_picture_stays_as_it_was_while_a_display_reads_it_and_later_ones_are_still_exact() {
    for seed in 0..30 {
        let (mut scenes, mut random) =
            (RandomScenes::new(seed, SIZE), fastrand::Rng::with_seed(seed));
        let screen = screen();
        let mut feed = screen.hub().subscribe(Default::default());
        let mut surface = screen.surface(SIZE.area(), drop);
        let (mut updates, mut held) = (Vec::new(), Vec::new());
        for step in 0..20 {
            match random.u8(..4) {
                0 => updates = vec![Update::Replace(scenes.scene())],
                1 => updates = vec![Update::Replace(square(random.i32(0..90)))],
                _ => updates.push(Update::Over(square(random.i32(0..90)))),
            }
            surface.show(updates.last().unwrap().clone()).unwrap();
            let expected = fresh(SIZE, Rasterizer::default(), &updates);
            feed.refresh();
            assert!(*feed.picture() == expected, "seed {seed}, step {step}");
            match random.u8(..8) {
                0..3 => held.push((screen.hub().composition(), expected)),
                3 => surface.rest(),
                _ => {}
            }
            assert!(held.iter().all(|(composition, then)| composition.flatten() == *then));
            held.retain(|_| random.u8(..4) > 0);
        }
    }
}

#[test]
fn displays_read_the_two_pictures_that_a_client_draws_into_and_the_last_stays_when_it_leaves() {
    let screen = screen();
    let mut surface = screen.surface(SIZE.area(), drop);
    let shown = [0, 10, 20, 30].map(|x| {
        surface.show(Update::Replace(square(x))).unwrap();
        addresses(&screen)
    });
    assert!(shown[0] != shown[1] && shown[..2] == shown[2..]);
    drop(surface);
    assert_eq!(addresses(&screen), shown[3]);
}

#[test]
fn a_surface_at_rest_keeps_only_the_picture_on_show() {
    let screen = screen();
    let mut surface = screen.surface(SIZE.area(), drop);
    surface.show(Update::Replace(square(0))).unwrap();
    let first = Arc::downgrade(&screen.hub().composition().planes[0].picture);
    surface.show(Update::Replace(square(10))).unwrap();
    assert_eq!(first.strong_count(), 1);
    surface.rest();
    assert_eq!(first.strong_count(), 0);
}

#[test]
fn the_backdrop_stays_small_however_many_clients_leave() {
    let screen = screen();
    let squares: Vec<_> = (0..45).map(|n| Update::Over(square(2 * n))).collect();
    for (n, update) in (0..).zip(&squares) {
        let region = if n < 20 { Area::new(0, 0, 100, 10) } else { SIZE.area() };
        screen.surface(region, drop).show(update.clone()).unwrap();
        assert!(addresses(&screen).len() <= if n < 21 { 8 } else { 1 });
    }
    assert_eq!(screen.hub().screenshot(), fresh(SIZE, Rasterizer::default(), &squares));
}

#[test]
fn drawing_beneath_an_opaque_surface_wakes_no_display() {
    let screen = screen();
    let mut lower = screen.surface(SIZE.area(), drop);
    lower.show(Update::Replace(square(0))).unwrap();
    let mut upper = screen.surface(Area::new(0, 0, 64, 60), drop);
    upper.show(Update::Replace(Node::empty())).unwrap();
    let (feed, wakes) = (screen.hub().subscribe(Default::default()), Arc::new(AtomicUsize::new(0)));
    feed.on_change({
        let wakes = Arc::clone(&wakes);
        move || _ = wakes.fetch_add(1, Relaxed)
    });
    lower.show(Update::Replace(square(40))).unwrap();
    assert_eq!(wakes.load(Relaxed), 0);
    lower.show(Update::Replace(square(60))).unwrap();
    assert_eq!(wakes.load(Relaxed), 1);
}
