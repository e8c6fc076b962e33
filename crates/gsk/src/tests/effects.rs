//! What GTK gained after 4.18, against figures worked out from the format's rules.

use ctxd_pixels::{Area, Damage, Pixel};
use ctxd_raster::{LoadOp, Renderer, Workers};
use ctxd_scene::{Node, add_difference};

use super::drawing::assert_near;
use super::limits::on_a_drawing_stack;
use super::*;
use crate::limits::{MAX_DEPTH, MAX_OCTAVES};

const CLEAR: Pixel = [0; 4];
const BLACK: Pixel = [0, 0, 0, 255];
const RED: Pixel = [255, 0, 0, 255];
const BLUE: Pixel = [0, 0, 255, 255];

fn color(bounds: &str, color: &str) -> String {
    format!("color {{ bounds: {bounds}; color: {color}; }}")
}

fn placed(document: &str, canvas: Option<Size>) -> Node {
    let compiled = compile_for(canvas, document.as_bytes(), &embedded_fonts(), None).unwrap();
    assert_eq!(compiled.diagnostics, []);
    compiled.scene.transformed(compiled.placement)
}

fn alphas(picture: &Bitmap, y: i32) -> Vec<u8> {
    picture.span(picture.size().area(), y).iter().map(|pixel| pixel[3]).collect()
}

/// As GTK writes `backdrop-filter: blur()`.
fn backdrop_blur(bounds: &str) -> String {
    format!(
        "copy {{ child: rounded-clip {{ clip: {bounds} / 6; child: blur {{ blur: 8; child: repeat {{
           bounds: -999 -999 9999 9999; child: paste {{ bounds: {bounds}; }} repeat: reflect; }} }} }} }}"
    )
}

#[test]
fn a_gradient_goes_on_past_its_ends_as_its_mode_says() {
    let geometries = [
        "linear-gradient { start: 10.5 0; end: 20.5 0;",
        "radial-gradient { start: 0.5 0.5 10; end: 0.5 0.5 20;",
    ];
    let share = |blue: u8| [255 - blue, 0, blue, 255];
    for geometry in geometries {
        for (mode, before, after) in [
            ("none", CLEAR, CLEAR),
            ("pad", RED, BLUE),
            ("repeat", share(204), share(51)),
            ("reflect", share(51), share(204)),
        ] {
            let picture = render_valid(&format!(
                "{geometry} bounds: 0 0 30 1; stops: 0 red, 1 blue; repeat: {mode}; }}"
            ));
            for (x, expected) in [(8, before), (12, share(51)), (22, after)] {
                assert_near(picture.pixel(x, 0), expected);
            }
        }
    }
}

#[test]
fn a_hint_bends_its_span_at_any_value() {
    for hint in [0.0_f32, 0.02, 0.2, 0.7, 0.97, 1.0] {
        let picture = render_valid(&format!(
            "linear-gradient {{ bounds: 0 0 200 1; end: 200 0; stops: 0 black, 1 {hint} white; }}"
        ));
        for x in 0..200 {
            let share = ((x as f32 + 0.5) / 200.0).powf(0.5_f32.ln() / hint.ln());
            let level = if hint < 1.0 { (share * 255.0).round() as u8 } else { 0 };
            assert_near(picture.pixel(x, 0), [level, level, level, 255]);
        }
    }
}

#[test]
fn two_circles_make_a_cone_and_their_radii_are_the_horizontal_ones() {
    let picture = render_valid(
        "radial-gradient { bounds: 0 0 60 40; start: 20.5 10.5 0; end: 20.5 30.5 10;
           aspect-ratio: 2; stops: 0 red, 1 blue; repeat: none; }",
    );
    // The circle at t lies 20 t down and is 5 t high, so its top is 15 t down.
    assert_near(picture.pixel(20, 16), [153, 0, 102, 255]);
    assert_eq!([picture.pixel(20, 5), picture.pixel(40, 16)], [CLEAR; 2]);
}

#[test]
fn a_gradient_of_no_length_is_one_colour() {
    let flat = |mode: &str| {
        render_valid(&format!(
            "linear-gradient {{ start: 5 5; end: 5 5; stops: 0.25 red, 0.5 lime, 0.5 blue; repeat: {mode}; }}"
        ))
        .pixel(1, 1)
    };
    assert_eq!(flat("none"), CLEAR);
    assert_near(flat("pad"), [128, 0, 128, 255]);
    assert_near(flat("reflect"), [96, 32, 128, 255]);
}

#[test]
fn edges_snap_to_the_pixels_of_the_device() {
    let document = |transform: &str, snap: &str| {
        let bar = format!("color \"bar\" {{ bounds: 1.3 -9 1.3 18; color: red; snap: {snap}; }}");
        let moved = "transform { transform: translate(2.5, 0); child: \"bar\"; }";
        let bars =
            format!("transform {{ transform: {transform}; child: container {{ {bar} {moved} }} }}");
        format!("{} clip {{ clip: 0 0 12 2; child: {bars} }}", color("0 0 12 2", "transparent"))
    };
    for (transform, snap, width, expected) in [
        ("none", "round", 12, ".##.#......."),
        ("none", "shrink", 12, "....#......."),
        ("scale(2)", "floor", 12, "..###..###.."),
        ("scale(2)", "ceil", 6, "..#.##"),
        ("translate(12, 0) scale(-1, 1)", "grow", 12, "......#####."),
    ] {
        let canvas = Size::new(width, 2);
        let picture =
            ctxd_raster::render(&placed(&document(transform, snap), Some(canvas)), canvas);
        let expected: Vec<u8> = expected.bytes().map(|c| if c == b'#' { 255 } else { 0 }).collect();
        assert_eq!(alphas(&picture.unwrap(), 0), expected, "{snap} under {transform}");
    }
}

#[test]
fn every_node_that_snaps_has_sharp_edges_at_any_scale() {
    const FRAME: &str = "3.3 3.3 20.4 20.4; snap: round;";
    let file = Bitmap::filled(Size::new(2, 2), RED).encode_png().unwrap();
    let texture = format!("texture: {};", url::inline(&file));
    let big = color("-9 -9 99 99", "red");
    for node in [
        format!("conic-gradient {{ bounds: {FRAME} }}"),
        format!("texture {{ bounds: {FRAME} {texture} }}"),
        format!("texture-scale {{ bounds: {FRAME} {texture} }}"),
        format!("clip {{ clip: {FRAME} child: {big} }}"),
        format!("color-matrix {{ bounds: {FRAME} child: {big} }}"),
        format!("repeat {{ bounds: {FRAME} child: {big} }}"),
        format!("displacement {{ bounds: {FRAME} child: {big} }}"),
        format!("arithmetic {{ bounds: {FRAME} k: 0 0 0 1; }}"),
        format!("border {{ outline: {FRAME} widths: 2.2; border-snap: round; }}"),
    ] {
        let document = format!("{} {node}", color("0 0 30 30", "transparent"));
        for canvas in [30, 23].map(|side| Size::new(side, side)) {
            let picture = ctxd_raster::render(&placed(&document, Some(canvas)), canvas).unwrap();
            let levels: std::collections::BTreeSet<u8> =
                picture.pixels().iter().map(|pixel| pixel[3]).collect();
            assert_eq!(levels, [0, 255].into(), "{node} on {canvas}");
        }
    }
}

#[test]
fn a_paste_shows_the_copy_that_its_depth_names_through_any_group() {
    let pasted = |depth: u8| {
        let (red, blue) = (color("0 0 1 1", "red"), color("0 0 1 1", "blue"));
        render_valid(&format!(
            "{red} copy {{ child: container {{ {blue} copy {{ child: opacity {{ opacity: 1; child:
               transform {{ transform: translate(1, 0); child: paste {{ bounds: 0 0 1 1; depth: {depth}; }} }} }} }} }} }}"
        ))
        .pixel(1, 0)
    };
    assert_eq!([0, 1, 2].map(pasted), [BLUE, RED, CLEAR]);
}

#[test]
fn a_composite_reaches_through_clips_and_fills_but_not_out_of_a_group() {
    let hole = format!("composite {{ mask: {} operator: clear; }}", color("0 0 4 4", "white"));
    for (wrapper, expected) in [
        ("clip { clip: 0 0 4 4; child:", CLEAR),
        ("fill { path: \"M0 0h4v4h-4z\"; child:", CLEAR),
        ("isolation { isolations: copy-paste; child:", CLEAR),
        ("isolation { child:", RED),
        ("blur { blur: 0; child:", RED),
        ("shadow { shadows: transparent 0 0; child:", RED),
    ] {
        let picture = render_valid(&format!("{} {wrapper} {hole} }}", color("0 0 4 4", "red")));
        assert_eq!(picture.pixel(2, 2), expected, "{wrapper}");
    }
}

#[test]
fn a_soft_mask_mixes_an_operators_result_with_the_background() {
    let picture = render_valid(&format!(
        "{} composite {{ child: {} mask: {} operator: source-in-dest; }}",
        color("0 0 1 1", "rgba(255,0,0,0.8)"),
        color("0 0 1 1", "rgba(0,0,255,0.5)"),
        color("0 0 1 1", "rgba(0,0,0,0.25)"),
    ));
    assert_near(picture.pixel(0, 0), [153, 0, 26, 179]);
}

#[test]
fn filters_work_in_their_colour_state() {
    let (grey, white) = (color("0 0 1 1", "rgb(188,188,188)"), color("0 0 1 1", "white"));
    for (node, in_srgb, in_linear) in [
        (format!("blend {{ mode: difference; bottom: {grey} top: {white}"), 67, 187),
        (format!("color-matrix {{ matrix: scale3d(0.5, 0.5, 0.5); child: {white}"), 128, 188),
        (format!("component-transfer {{ red: table(1, 0); child: {grey}"), 67, 187),
        (format!("component-transfer {{ red: gamma(0.5, 0, 0); child: {grey}"), 128, 188),
        (format!("component-transfer {{ red: discrete(0, 0.5, 1); child: {grey}"), 255, 188),
        (format!("arithmetic {{ k: 1 0.5 0 -0.5; first: {white} second: {grey}"), 188, 188),
    ] {
        for (state, red) in [("srgb", in_srgb), ("srgb-linear", in_linear)] {
            let [drawn, .., alpha] =
                render_valid(&format!("{node} color-state: {state}; }}")).pixel(0, 0);
            assert!(drawn.abs_diff(red) <= 1 && alpha == 255, "{drawn} for {node} in {state}");
        }
    }
}

#[test]
fn a_colour_matrix_covers_its_bounds_and_no_more() {
    let filtered = |more: &str| {
        let child = color("0 0 2 1", "red");
        let filter = format!("color-matrix {{ bounds: 1 0 2 1; child: {child} {more} }}");
        render_valid(&format!("{} {filter}", color("0 0 4 1", "transparent"))).pixels().to_vec()
    };
    assert_eq!(filtered(""), [CLEAR, RED, CLEAR, CLEAR]);
    assert_eq!(filtered("offset: 0 0 0 1;"), [CLEAR, RED, BLACK, CLEAR]);
}

#[test]
fn an_updated_backdrop_blur_equals_a_fresh_one() {
    let size = Size::new(320, 96);
    let frame = |ball: i32| {
        let (wall, ball) =
            (color("0 0 320 96", "white"), color(&format!("{ball} 30 14 14"), "red"));
        let panes = [backdrop_blur("100 10 90 70"), backdrop_blur("170 20 60 70")].concat();
        placed(&format!("{wall} container {{ {ball} }} {panes}"), None)
    };
    let (mut renderer, mut target) = (Renderer::new(Workers::new(1)), Renderer::new_target(size));
    let mut shown = Node::empty();
    for ball in (0..300).step_by(13) {
        let (scene, mut damage) = (frame(ball), Damage::none(size));
        add_difference(&shown, &scene, &mut damage);
        renderer.draw(&scene, LoadOp::Clear, &damage, &mut target).unwrap();
        assert!(target == ctxd_raster::render(&scene, size).unwrap(), "the ball is at {ball}");
        if (13..60).contains(&ball) {
            assert!(
                Area::new(0, 16, 80, 48).contains(damage.bounds()),
                "the panes are not redrawn"
            );
        }
        if ball == 130 {
            let [_, green, ..] = target.pixel(147, 37);
            assert!((180..240).contains(&green), "the ball's edge is soft: {green}");
        }
        shown = scene;
    }
}

#[test]
fn panes_side_by_side_do_not_hold_one_another() {
    let pane = |n: u32| {
        backdrop_blur(&format!(
            "{} {} 10.1 10.1",
            f64::from(n % 30) * 10.1,
            f64::from(n / 30) * 10.1
        ))
    };
    let panes: String = (0..900).map(pane).collect();
    assert!(placed(&format!("{} {panes}", color("0 0 303 303", "red")), None).count() < 9000);
}

#[test]
fn pastes_that_multiply_or_pile_up_are_refused() {
    on_a_drawing_stack(|| {
        let paste = "copy { child: paste { } }";
        assert_refused(&format!("color {{ }} {}", paste.repeat(60)), "pastes drawn again");
        let nested = format!(
            "{} {}",
            "copy { child: container { paste { } paste { }".repeat(60),
            "} }".repeat(60)
        );
        assert_refused(&format!("color {{ }} {nested}"), "pastes drawn again");

        let shingles = |count: u32| {
            let shingle = |n: u32| backdrop_blur(&format!("{} 0 12 12", n * 10));
            format!("{} {}", color("0 0 12 12", "red"), String::from_iter((0..count).map(shingle)))
        };
        assert!(ctxd_raster::render(&placed(&shingles(40), None), Size::new(400, 12)).is_ok());
        assert_refused(&shingles(100), "pastes drawn again");

        let nest = |inner: &str| {
            let levels = MAX_DEPTH as usize - 9;
            format!("{} {inner} {}", "blur { blur: 1; child:".repeat(levels), "}".repeat(levels))
        };
        let deep = nest("color { }");
        assert_refused(&format!("{deep} copy {{ child: {} }}", nest("paste { }")), "nesting limit");
        let many = format!(
            "{} copy {{ child: container {{ {} }} }}",
            "color { }".repeat(999),
            "paste { }".repeat(300)
        );
        assert_refused(&many, "nodes drawn again");

        let far = "copy { child: paste { bounds: 99 99 1 1; } }";
        assert_refused(&far.repeat(7000), "steps to find");
    });
}

#[test]
fn each_contour_of_no_length_gets_its_caps() {
    for (cap, expected) in [("butt", [0, 0]), ("round", [255, 0]), ("square", [255, 255])] {
        let picture = render_valid(&format!(
            "{} stroke {{ path: \"M5 5 L5 5 M15 5 Z\"; line-width: 10; line-cap: {cap}; child: {} }}",
            color("0 0 20 10", "transparent"),
            color("0 0 20 10", "red"),
        ));
        for left in [0, 10] {
            assert_eq!(
                [picture.pixel(left + 5, 5)[3], picture.pixel(left, 0)[3]],
                expected,
                "{cap}"
            );
        }
    }
}

#[test]
fn octaves_are_limited() {
    let noise =
        |octaves: u32| format!("turbulence {{ base-frequency: 0.1; num-octaves: {octaves}; }}");
    assert!(render_valid(&noise(MAX_OCTAVES)) != render_valid(&noise(2)));
    assert_refused(&noise(MAX_OCTAVES + 1), "octaves");
}

#[test]
fn noise_that_is_too_large_to_cache_counts_at_each_use() {
    let noise = |seed: u32| {
        format!(
            "turbulence {{ bounds: 0 0 4000 4000; base-frequency: 0.1; num-octaves: 10; seed: {seed}; }}"
        )
    };
    for document in [noise(0).repeat(12), noise(1) + &noise(2)] {
        let drawn = ctxd_raster::render(&placed(&document, None), Size::new(4000, 4000));
        assert_eq!(drawn.err(), Some(ctxd_raster::Refusal::Work));
    }
}

#[test]
fn ten_frosted_cards_can_lie_on_one_another_at_any_scale() {
    let card = |n: u32| {
        let bounds = format!("{} {} 300 200", 20 + 20 * n, 20 + 15 * n);
        backdrop_blur(&bounds) + &color(&bounds, "rgba(255,255,255,0.1)")
    };
    let document = color("0 0 800 480", "black") + &String::from_iter((0..10).map(card));
    for canvas in [Size::new(800, 480), Size::new(617, 480)] {
        let picture = ctxd_raster::render(&placed(&document, Some(canvas)), canvas).unwrap();
        // This point is far inside all ten, each of which lets nine tenths of the black through.
        let [x, y] = [260, 188].map(|place| place * canvas.width as i32 / 800);
        assert!(picture.pixel(x, y)[0].abs_diff(166) <= 3, "{:?}", picture.pixel(x, y));
    }
}

/// The colours are those of GTK's GL renderer.
#[test]
fn a_copy_sees_what_lies_behind_its_perspective() {
    let picture = render_valid(&format!(
        "{} {} transform {{ transform: perspective(200) rotateY(20); child: container {{ {}
           copy {{ child: transform {{ transform: translate(12, 7); child: paste {{ bounds: 0 0 50 40; }} }} }} }} }}",
        color("0 0 80 60", "black"),
        color("20 10 20 30", "blue"),
        color("0 0 25 25", "red"),
    ));
    for ([x, y], expected) in
        [([28, 20], RED), ([45, 30], BLUE), ([25, 35], BLACK), ([40, 13], BLACK)]
    {
        assert_near(picture.pixel(x, y), expected);
    }
}
