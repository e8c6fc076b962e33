use ctxd_pixels::Size;
use ctxd_pixels::decode::Cicp;
use ctxd_scene::{
    Color, Displacement, Effect, Node, Projection, Rect, RoundedRect, Spread, Transform, Turbulence,
};

use crate::render;

const SIZE: Size = Size::new(64, 48);

fn white(left: f32, top: f32, right: f32, bottom: f32) -> Node {
    Node::fill(Rect::new(left, top, right, bottom), Color::WHITE)
}

fn alphas(node: &Node, width: u32) -> Vec<u8> {
    render(node, Size::new(width, 1)).unwrap().pixels().iter().map(|pixel| pixel[3]).collect()
}

#[test]
fn a_white_shadow_is_the_blur_of_a_white_shape() {
    let shape =
        Node::fill(RoundedRect::uniform(Rect::new(10.5, -30.0, 50.0, 35.0), 9.0), Color::WHITE);
    for sigma in [0.0, 0.7, 3.0, 11.0] {
        let [blur, shadow] =
            [Effect::Blur { sigma }, Effect::Shadow { sigma, color: Color::WHITE }]
                .map(|effect| render(&shape.clone().with_effect(effect), SIZE).unwrap());
        assert!(blur == shadow, "sigma {sigma}");
    }
}

#[test]
fn tiles_meet_without_a_seam_at_any_period_and_phase() {
    for (period, start) in [(0.001, 0.0), (1.5, 0.25), (7.3, -100.4), (200.0, 20.5), (1e5, 30.0)] {
        let tile = Rect::from_xywh(start, start, period, period);
        let transforms = [Transform::identity(), Transform::from_rotate(30.0).pre_scale(1.3, 0.8)];
        let spreads = [Spread::Repeat, Spread::Reflect, Spread::Pad];
        for (transform, spread) in transforms.into_iter().flat_map(|t| spreads.map(|s| (t, s))) {
            let tiled = Node::fill(tile, Color::WHITE).with_effect(Effect::Repeat {
                tile,
                area: Rect::EVERYTHING,
                spread,
            });
            let picture = render(&tiled.transformed(transform), SIZE).unwrap();
            assert!(
                picture.pixels().iter().all(|pixel| pixel[3] >= 250),
                "period {period}, {spread:?}, {transform:?}"
            );
        }
    }
}

#[test]
fn tiles_repeat_from_where_the_child_stands() {
    let repeat = Effect::Repeat {
        tile: Rect::new(-8.0, 0.0, -5.0, 1.0),
        area: Rect::new(0.0, 0.0, 7.0, 1.0),
        spread: Spread::Repeat,
    };
    assert_eq!(
        alphas(&white(-9.0, 0.0, -7.0, 1.0).with_effect(repeat), 8),
        [0, 255, 0, 0, 255, 0, 0, 0]
    );
}

#[test]
fn a_resampled_edge_is_as_soft_as_one_unit() {
    let step = Node::container(vec![
        white(0.0, 0.0, 1.0, 1.0),
        Node::fill(Rect::new(1.0, 0.0, 2.0, 1.0), Color::TRANSPARENT),
    ]);
    let enlarged = step.with_effect(Effect::Resample).transformed(Transform::from_scale(2.0, 2.0));
    assert_eq!(alphas(&enlarged, 4), [255, 191, 64, 0]);
}

#[test]
fn a_floor_that_passes_behind_the_eye_ends_at_the_horizon() {
    // (x, y) goes to (32 + x / y, 10 + 100 / y).
    let floor = Projection([[1.0, 32.0, 0.0], [0.0, 10.0, 100.0], [0.0, 1.0, 0.0]]);
    let road = white(-50.0, -1000.0, 50.0, 50.0).with_effect(Effect::Project(floor.into()));
    let picture = render(&road, SIZE).unwrap();
    for (x, y, alpha) in [
        (32, 2, 0),
        (32, 9, 0),
        (32, 20, 255),
        (24, 20, 0),
        (16, 46, 255),
        (47, 46, 255),
        (53, 46, 0),
    ] {
        assert_eq!(picture.pixel(x, y)[3], alpha, "at {x}, {y}");
    }
}

#[test]
fn each_spread_continues_a_tile_alike_however_much_of_it_is_in_view() {
    const LENGTH: i32 = 20;
    let level = |index: i32| 10 + 12 * index as u8;
    let bar = |index: i32| {
        let color = Color::WHITE.faded(f32::from(level(index)) / 255.0);
        Node::fill(Rect::from_xywh(index as f32, 0.0, 1.0, 1.0), color)
    };
    let bars = Node::container((0..LENGTH).map(bar).collect());
    for spread in [Spread::None, Spread::Pad, Spread::Repeat, Spread::Reflect] {
        let expected = |x: i32| match (spread, x.rem_euclid(2 * LENGTH)) {
            (Spread::None, _) if !(0..LENGTH).contains(&x) => 0,
            (Spread::None | Spread::Pad, _) => level(x.clamp(0, LENGTH - 1)),
            (Spread::Repeat, phase) => level(phase % LENGTH),
            (Spread::Reflect, phase) => level(phase.min(2 * LENGTH - 1 - phase)),
        };
        for (left, width) in (-70..70).step_by(7).flat_map(|left| [(left, 6), (left, 50)]) {
            let area = Rect::from_xywh(left as f32, 0.0, width as f32, 1.0);
            let tiled =
                bars.clone().with_effect(Effect::Repeat { tile: bars.bounds(), area, spread });
            let drawn = alphas(
                &tiled.transformed(Transform::from_translate(-area.left, 0.0)),
                width as u32,
            );
            assert_eq!(
                drawn,
                Vec::from_iter((left..left + width).map(expected)),
                "{spread:?} from {left}"
            );
        }
    }
}

#[test]
fn displacement_is_in_the_nodes_units_and_stops_at_its_maximum() {
    let displaced = |red: f32, max: f32| {
        let map = Node::fill(Rect::EVERYTHING, Color::new(red, 0.0, 0.0, 0.4));
        let displacement = Displacement {
            map,
            channels: [0, 1],
            max: [max, 0.0],
            scale: [2.0; 2],
            offset: [0.5; 2],
        };
        let bar = white(1.0, 0.0, 2.0, 1.0).with_effect(Effect::Displace(displacement.into()));
        alphas(&bar.transformed(Transform::from_scale(2.0, 2.0)), 6)
    };
    assert_eq!(displaced(1.0, 9.0), [255, 255, 0, 0, 0, 0]);
    assert_eq!(displaced(0.0, 9.0), [0, 0, 0, 0, 255, 255]);
    assert_eq!(displaced(0.0, 0.25), [0, 0, 128, 255, 128, 0]);
}

#[test]
fn stitched_noise_is_the_same_on_opposite_edges_of_its_tile() {
    let edges_match = |stitch| {
        let noise = Turbulence {
            frequency: [0.07, 0.11],
            octaves: 3,
            seed: 5,
            is_fractal: true,
            stitch,
            space: Cicp::SRGB,
        };
        let picture =
            render(&Node::empty().with_effect(Effect::Turbulence(noise.into())), SIZE).unwrap();
        (0..40).all(|n| {
            picture.pixel(0, n) == picture.pixel(50, n)
                && picture.pixel(n, 0) == picture.pixel(n, 40)
        })
    };
    assert!(edges_match(Some(Rect::new(0.0, 0.0, 50.0, 40.0))));
    assert!(!edges_match(None));
}

#[test]
fn a_shared_picture_looks_like_its_child_at_each_use() {
    let child =
        Node::fill(RoundedRect::uniform(Rect::new(-3.0, 2.0, 17.0, 13.0), 4.0), Color::WHITE);
    let uses = |node: Node| {
        let places = [(0.0, 0.0), (21.0, -5.0), (30.5, 17.25), (55.5, 40.25), (1e6, 0.0)];
        let moved = places.map(|(x, y)| node.clone().transformed(Transform::from_translate(x, y)));
        render(&Node::container(moved.into()), SIZE).unwrap()
    };
    assert!(uses(child.clone().with_effect(Effect::Shared)) == uses(child));
}
