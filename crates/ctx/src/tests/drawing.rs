//! Geometry and sources, against values from the canvas and SVG formulas.

use ctxd_scene::Rect;

use super::{assert_near, assert_same_picture, draw, scene};

#[test]
fn units_follow_the_command_and_the_argument() {
    for (with_units, plain) in [
        ("r10% 10% 10^ 10~ F", "r20 10 10 20 F"),
        ("r1@ 1@ 2@ 2@ F", "r10 0 20 20 F"),
        ("B50% 50% 20% 0 7 0 kw4% u", "B100 50 20 0 7 0 kw4 u"),
        ("M0 0 V50% H50% A10% 10% 0 0 1 10% 10% F", "M0 0 V50 H100 A10 10 0 0 1 20 10 F"),
        ("R10 10 50 50 r20 20 50% 50% F", "r20 20 50 50 F"),
    ] {
        assert_eq!(scene(with_units).hash(), scene(plain).hash(), "{with_units}");
    }
}

#[test]
fn paths_follow_svg_and_canvas() {
    for (first, second) in [
        ("M10 50 c0-40 40-40 40 0 s40 40 40 0 F", "M10 50 C10 10 50 10 50 50 50 90 90 90 90 50 F"),
        ("M10 50 q20-40 40 0 t40 0 F", "M10 50 Q30 10 50 50 70 90 90 50 F"),
        ("M10 10 A90 10 90 90 30 V90 F", "M10 10 B60 40 30 -1.5708 0 0 V90 F"),
        ("M90 90 A90 10 10 10 30 H10 F", "M90 90 B60 40 30 0 -1.5708 1 H10 F"),
        ("M50 10 a40 20 90 0 1 0 80 F", "Y50 50 O.5 1 B0 0 40 -1.5708 1.5708 0 F"),
        ("r5 5 9 9 B50 50 20 0 3 0 u", "r5 5 9 9 u B50 50 20 0 3 0 u"),
        ("M9 9 x' ' B50 50 20 0 3 0 u", "B50 50 20 0 3 0 u"),
        ("B50 50 40 1 0 0 F", "B50 50 40 1 6.2832 0 F"),
        ("M10 10 H50 V50 z L10 90 u", "M10 10 H50 V50 z M10 10 L10 90 u"),
        ("|90 90 -80 -80 99 F", "B50 50 40 0 7 0 F"),
        ("|10 10 80 60 20 F", "|10 10 80 60 20 r0 0 0 0 F"),
        ("M10 10 O2 2 l20 0 0 20 F", "M10 10 l40 0 0 40 F"),
        ("O4 1 M10 10 v80 kw5 u", "r30 10 20 80 F"),
        ("W0 1 -1 0 50 0 r0 0 20 10 F", "W0 -1 50 1 0 0 0 0 1 r0 0 20 10 F"),
        ("W1 0 0 0 1 0 .01 0 1 r0 0 100 80 F", "M0 0 50 0 50 40 0 80 F"),
        ("g r0 0 50 50 b g r20 20 90 90 b G D G", "fillRect 0 0 50 50"),
        ("reset r0 0 50 50 r0 0 50 20 F", "r0 20 50 30 F"),
    ] {
        assert_same_picture(first, second);
    }
    assert_eq!(scene("g b D G").bounds(), Rect::EMPTY);
}

#[test]
fn a_miter_reaches_its_tip_within_the_limit() {
    // A right angle: the tip is half the width times √2 from the corner, and the ratio is √2.
    let corner = "kw20 M60 90 100 50 140 90 u";
    let tip = "M52.929 82.929 100 35.858 147.071 82.929 132.929 97.071 100 64.142 67.071 97.071 F";
    assert_same_picture(&format!("kj miter kl1.42 {corner}"), tip);
    assert_same_picture(&format!("kj miter kl1.41 {corner}"), corner);
    assert_eq!(draw(corner).pixel(100, 40)[3], 0);
}

#[test]
fn uneven_dashes_keep_their_lengths() {
    let row = |style: &str| {
        let picture = draw(format!("{style} M0 5 H100 u"));
        (0..24).map(|x| if picture.pixel(x, 5)[3] > 127 { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(row("d10 2"), "##########..##########..");
    assert_eq!(row("d3 1 2 kD1"), "##.##...#..###.##...#..#");
    assert_eq!(row("O2 1 d3 1"), "######..######..######..");
    assert_eq!(row("d3 1 d"), "#".repeat(24));
}

#[test]
fn a_shadow_is_a_gaussian_of_half_the_blur_whatever_the_transform() {
    let picture = draw("kC1 0 0 .8 ks10 kx60 O2 2 r-50 -50 70 150 F");
    // The normal distribution at the pixels' centres, from the edge at x = 100.
    for (x, share) in [(70, 1.0), (94, 0.864), (99, 0.540), (104, 0.184), (109, 0.029), (125, 0.0)]
    {
        let alpha = f32::from(picture.pixel(x, 50)[3]) / 255.0;
        assert!((alpha - 0.8 * share).abs() < 0.025, "{alpha} at {x}");
    }
    assert_eq!(picture.pixel(20, 50), [255; 4]);
    assert_near(
        draw("kC0 0 1 1 ky20 ka.5 r0 0 9 9 F").pixel(5, 25),
        [0.0, 0.0, 0.5, 0.5],
        "a sharp shadow",
    );
}

#[test]
fn colour_models() {
    for (color, expected) in [
        ("graya .5 .5", [0.25, 0.25, 0.25, 0.5]),
        ("cmyk 1 .5 0 .2", [0.0, 0.4, 0.8, 1.0]),
        ("lab 54.29 80.8 69.89", [1.0, 0.0, 0.0, 1.0]),
        ("lab 50 0 0", [0.466, 0.466, 0.466, 1.0]),
        ("lcha 29.57 131.2 301.36 .5", [0.0, 0.0, 0.5, 0.5]),
    ] {
        assert_near(draw(format!("{color} D")).pixel(0, 0), expected, color);
    }
}

#[test]
fn gradients() {
    for (source, x, y, level) in [
        ("f.5 0 100.5 0", 25, 0, 0.25),
        ("g O2 1 f.25 0 50.25 0 y gray p1 0 p0 1", 25, 0, 0.75),
        ("o50.5 50.5 0 70.5 50.5 40", 80, 50, 0.5),
        ("U50.5 50.5 0 0", 10, 50, 0.25),
        ("U50.5 50.5 .7854 2", 10, 50, 0.75),
        ("U50.5 50.5 0 -1", 10, 50, 0.75),
    ] {
        assert_near(draw(format!("{source} D")).pixel(x, y), [level, level, level, 1.0], source);
    }
    let straight = draw("f.5 0 100.5 0 p0 1 0 0 1 p1 0 0 1 0 D").pixel(50, 0);
    assert_near(straight, [0.25, 0.0, 0.25, 0.5], "interpolation");
    assert_eq!(
        draw("_ f0 0 9 0 p0 0 1 0 1 rgb1 0 0 kw9 r0 0 50 50 j F u").pixel(50, 25),
        [0, 255, 0, 255]
    );
}
