//! Compositing, blending and groups, against the W3C formulas.

use ctxd_protocol::ctx::{BlendMode, CompositingMode};

use super::{assert_near, draw};

const BACKDROP: [f32; 3] = [0.8, 0.4, 0.2];
const SOURCE: [f32; 3] = [0.32, 0.6, 0.92];
const BACKDROP_ALPHA: f32 = 0.8;
const SOURCE_ALPHA: f32 = 0.6;

/// At x = 5 there is only backdrop, at 15 both, and at 25 only source.
fn overlap(setting: &str) -> ctxd_pixels::Bitmap {
    let color = |[r, g, b]: [f32; 3], alpha| format!("rgba {r} {g} {b} {alpha}");
    draw(format!(
        "{} r0 0 20 9 F {setting} {} r10 0 20 9 F",
        color(BACKDROP, BACKDROP_ALPHA),
        color(SOURCE, SOURCE_ALPHA)
    ))
}

fn weighted(source: [f32; 3], source_weight: f32, backdrop_weight: f32) -> [f32; 4] {
    let level = |index: usize| source[index] * source_weight + BACKDROP[index] * backdrop_weight;
    [level(0), level(1), level(2), source_weight + backdrop_weight]
}

#[test]
fn every_compositing_mode() {
    for mode in CompositingMode::ALL.iter().map(|mode| mode.name()) {
        let picture = overlap(&format!("km {mode}"));
        for (x, s, b) in
            [(5, 0.0, BACKDROP_ALPHA), (15, SOURCE_ALPHA, BACKDROP_ALPHA), (25, SOURCE_ALPHA, 0.0)]
        {
            let (of_source, of_backdrop) = match mode {
                "copy" | "clear" if s == 0.0 => (0.0, 1.0),
                "sourceOver" => (1.0, 1.0 - s),
                "copy" => (1.0, 0.0),
                "sourceIn" => (b, 0.0),
                "sourceOut" => (1.0 - b, 0.0),
                "sourceAtop" => (b, 1.0 - s),
                "clear" => (0.0, 0.0),
                "destinationOver" => (1.0 - b, 1.0),
                "destination" => (0.0, 1.0),
                "destinationIn" => (0.0, s),
                "destinationOut" => (0.0, 1.0 - s),
                "destinationAtop" => (1.0 - b, s),
                _ => (1.0 - b, 1.0 - s),
            };
            assert_near(
                picture.pixel(x, 5),
                weighted(SOURCE, s * of_source, b * of_backdrop),
                &format!("{mode} at {x}"),
            );
        }
    }
}

fn blend(mode: &str, b: f32, s: f32) -> f32 {
    match mode {
        "normal" => s,
        "multiply" => b * s,
        "screen" => b + s - b * s,
        "overlay" => blend("hardLight", s, b),
        "darken" => b.min(s),
        "lighten" => b.max(s),
        "colorDodge" => (b / (1.0 - s)).min(1.0),
        "colorBurn" => 1.0 - ((1.0 - b) / s).min(1.0),
        "hardLight" if s <= 0.5 => b * 2.0 * s,
        "hardLight" => blend("screen", b, 2.0 * s - 1.0),
        "softLight" if s <= 0.5 => b - (1.0 - 2.0 * s) * b * (1.0 - b),
        "softLight" => {
            b + (2.0 * s - 1.0)
                * (if b <= 0.25 { ((16.0 * b - 12.0) * b + 4.0) * b } else { b.sqrt() } - b)
        }
        "difference" => (b - s).abs(),
        "exclusion" => b + s - 2.0 * b * s,
        "divide" => (b / s).min(1.0),
        "addition" => (b + s).min(1.0),
        _ => (b - s).max(0.0),
    }
}

#[test]
fn every_blend_mode() {
    for mode in BlendMode::ALL.iter().map(|mode| mode.name()) {
        // Both colours have a saturation of 0.6, and their luminosities are 0.498 and 0.5512.
        let blended = match mode {
            "hue" | "color" => SOURCE.map(|level| level - 0.0532),
            "saturation" => BACKDROP,
            "luminosity" => BACKDROP.map(|level| level + 0.0532),
            _ => [0, 1, 2].map(|index| blend(mode, BACKDROP[index], SOURCE[index])),
        };
        let mixed = [0, 1, 2]
            .map(|index| (1.0 - BACKDROP_ALPHA) * SOURCE[index] + BACKDROP_ALPHA * blended[index]);
        let expected = weighted(mixed, SOURCE_ALPHA, BACKDROP_ALPHA * (1.0 - SOURCE_ALPHA));
        assert_near(overlap(&format!("kB {mode}")).pixel(15, 5), expected, mode);
    }
    let on_red = |mode| draw(format!("rgb1 0 0 D kB {mode} rgb.4 .4 .6 D")).pixel(0, 0);
    assert_near(on_red("saturation"), [0.44, 0.24, 0.24, 1.0], "saturation");
    assert_near(on_red("hue"), [0.2135, 0.2135, 1.0, 1.0], "hue");
    assert_near(on_red("color"), [0.278, 0.278, 0.478, 1.0], "color");
}

#[test]
fn a_group_is_composited_once_with_the_state_at_its_end() {
    let shapes = "rgb1 0 0 r0 0 20 9 F rgb0 0 1 r10 0 20 9 F";
    assert_near(
        draw(format!("{{{shapes} ka.5}}")).pixel(15, 5),
        [0.0, 0.0, 0.5, 0.5],
        "alpha at the end",
    );
    assert_near(
        draw(format!("ka.5{{{shapes}}}")).pixel(15, 5),
        [0.125, 0.0, 0.25, 0.375],
        "inherited alpha",
    );
    assert_near(
        draw(format!("gray.5 D {{{shapes} kB multiply}}")).pixel(15, 5),
        [0.0, 0.0, 0.5, 1.0],
        "blending",
    );
    assert_eq!(draw("{g rgb1 0 0 ka.5} D").pixel(0, 0), [255; 4]);
}
