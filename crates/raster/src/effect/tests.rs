use ctxd_pixels::Size;
use ctxd_scene::{Color, Effect, Node, Projection, Rect, RoundedRect, Transform};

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
        let tiled = Node::fill(tile, Color::WHITE)
            .with_effect(Effect::Repeat { tile, area: Rect::EVERYTHING });
        for transform in [Transform::identity(), Transform::from_rotate(30.0).pre_scale(1.3, 0.8)] {
            let picture = render(&tiled.clone().transformed(transform), SIZE).unwrap();
            assert!(
                picture.pixels().iter().all(|pixel| pixel[3] >= 250),
                "period {period}, {transform:?}"
            );
        }
    }
}

#[test]
fn tiles_repeat_from_where_the_child_stands() {
    let repeat = Effect::Repeat {
        tile: Rect::new(-8.0, 0.0, -5.0, 1.0),
        area: Rect::new(0.0, 0.0, 7.0, 1.0),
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
