//! Layers, durations, queues and regions. The tests choose the time that `expire` is given.

use std::time::Duration;

use ctxd_scene::Color;

use super::*;

const SIZE: Size = Size::new(100, 60);
const HOUR: Duration = Duration::from_secs(3600);
const WHITE: Pixel = [255; 4];

fn screen() -> Arc<Screen> {
    Screen::new(SIZE, BACKGROUND, Workers::new(1))
}

fn client(screen: &Arc<Screen>) -> (Surface, Receiver<Input>) {
    let (sender, inputs) = channel();
    (screen.surface(SIZE.area(), move |input| drop(sender.send(input))), inputs)
}

/// A frame with a white square of 10 pixels, at the top and `x` from the left.
fn square(x: i32) -> Update {
    Update::Replace(Node::fill(Rect::from_xywh(x as f32, 0.0, 10.0, 10.0), Color::WHITE))
}

/// Leaves a square behind for an hour, as `ctxd notify` does.
fn notify(screen: &Arc<Screen>, region: Area) {
    let (mut surface, _) = client(screen);
    surface.set_layer(Layer::Overlay);
    surface.set_region(region).unwrap();
    surface.set_queued(true);
    surface.set_dismissed_by_tap(true);
    surface.set_duration(HOUR).unwrap();
    surface.show(square(0)).unwrap();
}

fn from_column(x: i32) -> Area {
    Area { left: x, ..SIZE.area() }
}

/// The left edges of the squares that show.
fn squares(screen: &Screen) -> Vec<i32> {
    let picture = screen.hub().screenshot();
    (0..100).step_by(10).filter(|x| picture.pixel(x + 5, 5) == WHITE).collect()
}

fn touch(action: Action, x: i32) -> Input {
    Input::Pointer { action, x, y: 5, button: 1, touch: true }
}

fn tap(screen: &Screen, x: i32) {
    screen.route(touch(Action::Press, x));
    screen.route(touch(Action::Release, x));
}

fn received(inputs: &Receiver<Input>) -> Vec<Input> {
    inputs.try_iter().filter(|input| *input != Input::Leave).collect()
}

#[test]
fn an_overlay_takes_the_pointer_only_where_it_has_drawn_and_never_a_key() {
    let screen = screen();
    let (mut overlay, above) = client(&screen);
    overlay.set_layer(Layer::Overlay);
    overlay.show(square(0)).unwrap();
    screen.route(Input::Key("a".into()));
    let (mut program, beneath) = client(&screen);
    program.show(square(50)).unwrap();
    assert_eq!(squares(&screen), [0, 50]);

    tap(&screen, 9);
    tap(&screen, 10);
    screen.route(Input::Key("b".into()));
    assert_eq!(received(&above), [touch(Action::Press, 9), touch(Action::Release, 9)]);
    let expected = [touch(Action::Press, 10), touch(Action::Release, 10), Input::Key("b".into())];
    assert_eq!(received(&beneath), expected);
    drop(overlay);
    assert_eq!(squares(&screen), [50]);
}

#[test]
fn a_drag_stays_where_it_began_while_overlays_come_and_go() {
    let screen = screen();
    let (mut program, beneath) = client(&screen);
    program.show(square(50)).unwrap();
    let drag = [touch(Action::Press, 5), touch(Action::Move, 6), touch(Action::Release, 7)];

    screen.route(drag[0].clone());
    notify(&screen, from_column(0));
    drag[1..].iter().for_each(|input| screen.route(input.clone()));
    assert_eq!(received(&beneath), drag);
    assert_eq!(squares(&screen), [0, 50]);

    // It begins on a notice, and ends on the one that has taken its place.
    notify(&screen, from_column(0));
    screen.route(drag[0].clone());
    screen.expire(Instant::now() + HOUR);
    drag[1..].iter().for_each(|input| screen.route(input.clone()));
    assert_eq!(squares(&screen), [0, 50]);

    // It slides off.
    screen.route(drag[0].clone());
    screen.route(touch(Action::Release, 30));
    assert_eq!(squares(&screen), [0, 50]);

    tap(&screen, 5);
    assert_eq!(squares(&screen), [50]);
    assert_eq!(received(&beneath), []);
}

#[test]
fn queued_surfaces_that_overlap_take_turns_and_each_gets_its_whole_time() {
    let screen = screen();
    for x in [20, 40, 30] {
        notify(&screen, from_column(x));
    }
    notify(&screen, Area::new(0, 0, 20, 20));
    assert_eq!(squares(&screen), [0, 20]);
    screen.expire(Instant::now() + HOUR / 2);
    assert_eq!(squares(&screen), [0, 20]);
    screen.expire(Instant::now() + 9 * HOUR);
    assert_eq!(squares(&screen), [40]);
    tap(&screen, 45);
    assert_eq!(squares(&screen), [30]);

    notify(&screen, from_column(0));
    screen.clear();
    assert!(screen.temporary_surfaces().is_empty() && squares(&screen).is_empty());
}

#[test]
fn a_surface_whose_time_is_up_stays_away_until_it_is_given_more() {
    let screen = screen();
    let (mut surface, inputs) = client(&screen);
    surface.set_duration(HOUR).unwrap();
    screen.expire(Instant::now() + 9 * HOUR);
    surface.show(square(0)).unwrap();
    assert_eq!(squares(&screen), [0]);

    screen.expire(Instant::now() + HOUR);
    surface.show(square(10)).unwrap();
    screen.route(Input::Key("a".into()));
    assert!(squares(&screen).is_empty() && received(&inputs).is_empty());

    surface.set_duration(HOUR).unwrap();
    surface.show(square(10)).unwrap();
    drop(surface);
    assert_eq!(squares(&screen), [10]);
    screen.stop();
    assert!(squares(&screen).is_empty());
}

#[test]
fn surfaces_that_outlive_their_clients_are_bounded_in_number_and_in_bytes() {
    let screen = screen();
    (0..64).for_each(|_| notify(&screen, from_column(0)));
    let (mut late, _) = client(&screen);
    assert!(matches!(late.set_duration(HOUR), Err(ConfigureError::TooMany)));
    tap(&screen, 5);
    late.set_duration(HOUR).unwrap();

    // One picture of this screen is the whole allowance, unless it is an overlay and can be trimmed.
    let large = Screen::new(Size::new(4096, 2048), BACKGROUND, Workers::new(1));
    let leave_square = |layer| {
        let mut surface = large.surface(large.size().area(), drop);
        surface.set_layer(layer);
        surface.set_duration(HOUR).map(|()| surface.show(square(0)).unwrap())
    };
    leave_square(Layer::Overlay).unwrap();
    leave_square(Layer::Normal).unwrap();
    assert!(matches!(leave_square(Layer::Overlay), Err(ConfigureError::TooLarge)));
}

#[test]
fn a_region_moves_the_picture_and_stays_inside_the_inputs() {
    let screen = screen();
    let (sender, inputs) = channel();
    let mut surface = screen.surface(Area::new(20, 0, 70, 60), move |it| sender.send(it).unwrap());
    surface.show(square(0)).unwrap();
    surface.set_region(Area::new(30, 0, 900, 900)).unwrap();
    assert_eq!((surface.region(), squares(&screen)), (Area::new(50, 0, 70, 60), vec![50]));
    assert!(surface.set_region(Area::new(50, 0, 60, 10)).is_err());

    surface.show(square(10)).unwrap();
    surface.show(square(20)).unwrap();
    assert!(squares(&screen).is_empty());
    surface.set_region(Area::new(10, 0, 50, 10)).unwrap();
    surface.show(square(20)).unwrap();
    assert_eq!(squares(&screen), [50]);
    screen.route(touch(Action::Press, 33));
    assert_eq!(received(&inputs), [touch(Action::Press, 3)]);
}

#[test]
fn only_what_a_connected_client_covers_is_hidden() {
    let screen = screen();
    let (mut cover, _) = client(&screen);
    cover.set_region(from_column(15)).unwrap();
    cover.show(square(50)).unwrap();
    notify(&screen, from_column(0));
    let (mut own, _) = client(&screen);
    for (x, expected) in [(0, Hidden::Nothing), (10, Hidden::Part), (20, Hidden::All)] {
        own.show(square(x)).unwrap();
        assert_eq!(own.hidden(Moment::Now), Hidden::Nothing);
        assert_eq!(own.hidden(Moment::AfterLeaving), expected);
    }
    own.set_duration(HOUR).unwrap();
    assert_eq!(own.hidden(Moment::AfterLeaving), Hidden::Nothing);
    cover.show(Update::Hide).unwrap();
    cover.show(square(50)).unwrap();
    assert_eq!(own.hidden(Moment::Now), Hidden::All);
}

/// Two screens get the same permanent clients, and one also gets temporary ones that do anything.
#[test]
fn temporary_surfaces_leave_no_trace() {
    for seed in 0..40 {
        let mut scenes = RandomScenes::new(seed, SIZE);
        let mut random = fastrand::Rng::with_seed(seed);
        let screens = [screen(), screen()];
        let [plain, busy] = &screens;
        let welcome = Update::Replace(scenes.scene());
        for screen in &screens {
            client(screen).0.show(welcome.clone()).unwrap();
            screen.keep_backdrop_until_next_picture();
        }
        let mut feed = busy.hub().subscribe(Default::default());
        let mut permanent = Vec::new();
        let mut temporary = Vec::new();
        for step in 0..40 {
            let update = match random.u8(..5) {
                0 => Update::Hide,
                1 | 2 => Update::Over(scenes.scene()),
                _ => Update::Replace(scenes.scene()),
            };
            let corner = [random.i32(0..90), random.i32(0..50)];
            let region = Area::new(0, 0, random.i32(1..120), random.i32(1..70));
            let region = region.translate(corner[0], corner[1]);
            let pick = random.usize(..4);
            match random.u8(..10) {
                0 => permanent.push(screens.each_ref().map(|screen| client(screen).0)),
                1 if pick < permanent.len() => drop(permanent.remove(pick)),
                2 | 3 if pick < permanent.len() => {
                    permanent[pick].iter_mut().for_each(|it| it.show(update.clone()).unwrap())
                }
                4 | 5 => {
                    let (mut surface, _) = client(busy);
                    let is_timed = random.bool();
                    if is_timed {
                        surface.set_duration(HOUR).unwrap();
                    }
                    if !is_timed || random.bool() {
                        surface.set_layer(Layer::Overlay);
                    }
                    surface.set_queued(random.bool());
                    surface.show(update).unwrap();
                    temporary.push(surface);
                }
                6 if pick < temporary.len() => drop(temporary.remove(pick)),
                7 if pick < temporary.len() => temporary[pick].show(update).unwrap(),
                8 if pick < temporary.len() => temporary[pick].set_region(region).unwrap(),
                9 => busy.expire(Instant::now() + HOUR),
                _ => {}
            }
            feed.refresh();
            assert!(*feed.picture() == busy.hub().screenshot(), "seed {seed}, step {step}");
        }
        drop(temporary);
        while !busy.temporary_surfaces().is_empty() {
            busy.expire(Instant::now() + HOUR);
        }
        assert!(plain.hub().screenshot() == busy.hub().screenshot(), "seed {seed}");
        drop(permanent);
        assert!(plain.hub().screenshot() == busy.hub().screenshot(), "seed {seed}, the backdrop");
    }
}
