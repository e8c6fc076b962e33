mod overlays;
mod sharing;

use std::sync::mpsc::{Receiver, channel};

use ctxd_input::Action;
use ctxd_pixels::Bitmap;
use ctxd_raster::{Rasterizer, Workers};
use ctxd_scene::{Node, Rect, Transform, Update};
use ctxd_testkit::random::RandomScenes;

use super::*;

const BACKGROUND: Pixel = [10, 20, 30, 255];

fn fresh(size: Size, rasterizer: Rasterizer, updates: &[Update]) -> Bitmap {
    let screen =
        Screen::new(size, BACKGROUND, RenderOptions { workers: Workers::new(1), rasterizer });
    let mut surface = screen.surface(size.area(), drop);
    updates.iter().for_each(|update| surface.show(update.clone()).unwrap());
    screen.hub().screenshot()
}

/// Shows ten frames, and compares the screen after each with a fresh render on one thread. A frame
/// has a random scene in each of `tiles`, some of which change from frame to frame. Odd seeds use
/// tiny-skia.
fn assert_updates_equal_fresh_renders(seed: u64, size: Size, tiles: &[Area], workers: &Workers) {
    let mut random = RandomScenes::new(seed, tiles[0].size());
    let rasterizer = [Rasterizer::Fast, Rasterizer::TinySkia][seed as usize % 2];
    let screen =
        Screen::new(size, BACKGROUND, RenderOptions { workers: workers.clone(), rasterizer });
    let mut surface = screen.surface(size.area(), drop);
    let place = |(scene, tile): (&Node, &Area)| {
        let offset = Transform::from_translate(tile.left as f32, tile.top as f32);
        let moved = scene.clone().transformed(offset);
        if *tile == size.area() { moved } else { moved.clipped(Rect::from(*tile)) }
    };
    let whole = |scenes: &[Node]| Node::container(scenes.iter().zip(tiles).map(place).collect());
    let mut scenes: Vec<Node> = tiles.iter().map(|_| random.scene()).collect();
    let mut since_replaced = Vec::new();
    let mut feed = screen.hub().subscribe(Default::default());
    for frame in 0..10 {
        if frame % 4 == 3 {
            let more: Vec<Node> = tiles.iter().map(|_| random.scene()).collect();
            since_replaced.push(Update::Over(whole(&more)));
        } else {
            scenes.iter_mut().for_each(|scene| *scene = random.vary(scene));
            since_replaced = vec![Update::Replace(whole(&scenes))];
        }
        surface.show(since_replaced.last().unwrap().clone()).unwrap();
        feed.refresh();
        let is_equal = *feed.picture() == fresh(size, rasterizer, &since_replaced);
        assert!(is_equal, "seed {seed}, frame {frame}");
    }
}

#[test]
fn after_any_frames_the_framebuffer_equals_a_fresh_render() {
    let size = Size::new(150, 70);
    for seed in 0..60 {
        assert_updates_equal_fresh_renders(seed, size, &[size.area()], &Workers::new(1));
    }
}

#[test]
fn frames_drawn_by_several_threads_equal_a_fresh_render_on_one() {
    const TILE: Area = Area::new(0, 0, 50, 42);
    let tiles: Vec<Area> = (0..80).map(|n| TILE.translate(n % 8 * 50, n / 8 * 42)).collect();
    let workers = Workers::new(3);
    // On a busy host the helpers start late and get fewer bands, so it takes more seeds.
    let has_proof = (0..100).any(|seed| {
        assert_updates_equal_fresh_renders(seed, Size::new(400, 420), &tiles, &workers);
        seed > 0 && workers.bands_painted_by_helpers() >= 100
    });
    assert!(has_proof, "helpers painted only {} bands", workers.bands_painted_by_helpers());
}

#[test]
fn the_pointer_goes_to_the_topmost_under_it_and_stays_through_a_drag_and_keys_go_to_the_top() {
    let screen = Screen::new(Size::new(100, 100), BACKGROUND, Workers::new(1));
    let appear = |region| -> (Surface, Receiver<Input>) {
        let (sender, inputs) = channel();
        let mut surface = screen.surface(region, move |input| sender.send(input).unwrap());
        surface.show(Update::Replace(Node::empty())).unwrap();
        (surface, inputs)
    };
    let ((_lower, lower), (_upper, upper)) =
        (appear(Area::new(0, 0, 100, 100)), appear(Area::new(50, 50, 90, 90)));
    let pointer = |action, x, y| Input::Pointer { action, x, y, button: 1, touch: false };
    let feed = screen.hub().subscribe(Default::default());
    for input in [
        pointer(Action::Press, 60, 55),
        pointer(Action::Release, 5, 5),
        pointer(Action::Press, 5, 5),
    ] {
        feed.send_input(input);
    }
    feed.send_input(Input::Key("a".into()));
    let expected = [
        pointer(Action::Press, 10, 5),
        pointer(Action::Release, -45, -45),
        Input::Leave,
        Input::Key("a".into()),
    ];
    assert_eq!(upper.try_iter().collect::<Vec<_>>(), expected);
    assert_eq!(lower.try_iter().collect::<Vec<_>>(), [pointer(Action::Press, 5, 5)]);
}

#[test]
fn a_key_goes_up_on_the_surface_where_it_went_down() {
    let screen = Screen::new(Size::new(9, 9), BACKGROUND, Workers::new(1));
    let (sender, inputs) = channel();
    let _first = screen.surface(screen.size().area(), move |input| sender.send(input).unwrap());
    let shift = |is_down| Input::KeyState { is_down, code: 16, modifiers: 0 };
    let feed = screen.hub().subscribe(Default::default());
    feed.send_input(shift(true));
    let mut second = screen.surface(screen.size().area(), drop);
    second.show(Update::Replace(Node::empty())).unwrap();
    feed.send_input(Input::Text("for the second".into()));
    feed.send_input(shift(false));
    assert_eq!(inputs.try_iter().collect::<Vec<_>>(), [shift(true), shift(false)]);
}
