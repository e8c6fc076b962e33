use std::sync::mpsc::{Receiver, channel};

use ctxd_input::Action;
use ctxd_scene::{Node, Update};
use ctxd_testkit::random::RandomScenes;

use super::*;

const BACKGROUND: Pixel = [10, 20, 30, 255];

fn fresh(size: Size, updates: &[Update]) -> Bitmap {
    let screen = Screen::new(size, BACKGROUND, Workers::new(1));
    let mut surface = screen.surface(size.area(), drop);
    updates.iter().for_each(|update| surface.show(update.clone()).unwrap());
    screen.hub().screenshot()
}

#[test]
fn after_any_frames_the_framebuffer_equals_a_fresh_render_on_one_thread() {
    let size = Size::new(150, 70);
    for seed in 0..40 {
        let (mut random, screen) =
            (RandomScenes::new(seed, size), Screen::new(size, BACKGROUND, Workers::new(3)));
        let (mut surface, mut scene) = (screen.surface(size.area(), drop), random.scene());
        let mut since_replaced = Vec::new();
        for frame in 0..10 {
            if frame % 4 == 3 {
                since_replaced.push(Update::Over(random.scene()));
            } else {
                scene = random.vary(&scene);
                since_replaced = vec![Update::Replace(scene.clone())];
            }
            surface.show(since_replaced.last().unwrap().clone()).unwrap();
            assert!(
                screen.hub().screenshot() == fresh(size, &since_replaced),
                "seed {seed}, frame {frame}"
            );
        }
    }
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
    let feed = screen.hub().feed(Default::default());
    for input in [
        pointer(Action::Press, 60, 55),
        pointer(Action::Release, 5, 5),
        pointer(Action::Press, 5, 5),
    ] {
        feed.send(input);
    }
    feed.send(Input::Key("a".into()));
    let expected = [
        pointer(Action::Press, 10, 5),
        pointer(Action::Release, -45, -45),
        Input::Leave,
        Input::Key("a".into()),
    ];
    assert_eq!(upper.try_iter().collect::<Vec<_>>(), expected);
    assert_eq!(lower.try_iter().collect::<Vec<_>>(), [pointer(Action::Press, 5, 5)]);
}
