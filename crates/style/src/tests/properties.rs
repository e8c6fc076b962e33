use super::*;
use crate::properties;
use crate::properties::{Property, longhands};

#[test]
fn every_longhand_has_a_definition_that_takes_its_initial_value_and_refuses_nonsense() {
    for longhand in longhands() {
        let (name, definition) = (&longhand.name, grammar().property(&longhand.name).unwrap());
        assert_eq!(grammar().unknown_reference(definition), None);
        assert!(Property::named(name).unwrap().expand(longhand.initial).is_ok(), "{name}");
        let error = grammar().check(definition, "3hz").unwrap_err();
        assert!(report(&format!("{name}: 3hz")).ends_with(&format!("`{name}`: {error}")));
    }
    assert_eq!(*style_of(""), Style::default());
}

#[test]
fn errors_are_worded_from_the_definition() {
    for (declaration, expected) in [
        ("colr: red", "1:1: warning: unknown property `colr`; did you mean `color`?"),
        ("color: 12px", "1:8: warning: `color`: expected <color>, found `12px`"),
        (
            "padding: 1px red",
            "1:10: warning: `padding`: expected <length-percentage [0,∞]> or the end, found `red`",
        ),
        (
            "font-style: italics",
            "1:13: warning: `font-style`: expected `normal`, `italic` or `oblique`, found `italics`; did you mean `italic`?",
        ),
        ("box-shadow: 1px", "1:13: warning: `box-shadow`: expected <length>, found the end"),
    ] {
        assert_eq!(report(declaration), expected);
    }
}

#[test]
fn colours_come_in_every_notation() {
    for color in [
        "lime",
        "#0f0",
        "#00FF00ff",
        "rgb(0, 255, 0)",
        "RGBA(0%, 100%, 0%, 1)",
        "rgb(0 calc(200 + 55) none / 100%)",
        "hsl(120, 100%, 50%)",
        "hsla(120deg , 100% , 50% , 100%)",
        "hsl(0.33333turn 100 50)",
        "hwb(120 0% 0%)",
        "oklch(0.86644 0.29483 142.495)",
        "color(srgb 0 2 0)",
        "color-mix(in srgb, red 0%, lime)",
        "light-dark(red, lime)",
    ] {
        assert_eq!(rgba(style_of(&format!("color: {color}")).color), LIME, "{color}");
    }
    let faded =
        style_of("color: red; background: color-mix(in srgb, currentColor 20%, transparent)");
    assert_eq!(rgba(faded.background_color), [255, 0, 0, 51]);
}

#[test]
fn shorthands_mean_their_longhands() {
    for (short, long) in [
        ("padding: 1px 2px 3px", "padding-top: 1px; padding-inline: 2px; padding-bottom: 3px"),
        ("margin: 1px 2em", "margin-block: 1px; margin-left: 2em; margin-right: 2em"),
        ("padding: 1px 2%", "padding-block: 1px; padding-left: 2%; padding-right: 2%"),
        ("gap: 1px 2px", "row-gap: 1px; column-gap: 2px"),
        ("border: red dashed 2px", "border-width: 2px; border-style: dashed; border-color: red"),
        ("border-left: solid", "border-left-style: solid; border-left-width: 3px"),
        ("border: 9px solid; border: none; opacity: 50%", "opacity: 0.5"),
        ("border-radius: 1px 0 0 / 2px 0 0", "border-top-left-radius: 1px 2px"),
        (
            "font: italic 700 12pt/2 'A B', C D",
            "font-style: oblique; font-weight: bold; line-height: 2; font-family: A B, 'C D'",
        ),
        ("font-weight: bold; font: 2em sans-serif", "font-size: 32px"),
        (
            "background: linear-gradient(red, blue), lime",
            "background-image: linear-gradient(to bottom, red, blue); background-color: lime",
        ),
        ("background: linear-gradient(red, blue); background: red", "background-color: red"),
    ] {
        assert_eq!(style_of(short), style_of(long), "{short}");
        assert_ne!(*style_of(short), Style::default());
    }
}

#[test]
fn lengths_shadows_and_radii_compute() {
    let style = style_of(
        "font-size: 10px; padding: 2em 10vw calc(50% - 1in) clamp(1px, 1vh, 3px); text-align: CENTER;
         box-shadow: inset 1px 2px 3px 4px red, 0 1em; text-shadow: blue 1px 1px; border-radius: 999px",
    );
    let Sides { top, right, bottom, left } = style.padding;
    assert_eq!([top, right, bottom, left].map(|side| side.of(200.0)), [20.0, 80.0, 4.0, 3.0]);
    let shadow = |it: &Shadow| ([it.x, it.y, it.blur, it.spread], rgba(it.color), it.inset);
    let shadows: Vec<_> = style.box_shadows.iter().chain(&style.text_shadows).map(shadow).collect();
    let expected = [
        ([1.0, 2.0, 3.0, 4.0], RED, true),
        ([0.0, 10.0, 0.0, 0.0], BLACK, false),
        ([1.0, 1.0, 0.0, 0.0], BLUE, false),
    ];
    assert_eq!((&shadows[..], style.text_align), (&expected[..], TextAlign::Center));
    assert_eq!(style.radii(100.0, 20.0).map(|corner| corner.map(f32::round)), [[10.0; 2]; 4]);
}

#[test]
fn gradients_fit_their_box() {
    let linear = |start, end| Geometry::Linear { start, end };
    for (image, geometry, offsets) in [
        (
            "linear-gradient(red, lime, blue)",
            linear([50.0, 0.0], [50.0, 40.0]),
            &[0.0, 0.5, 1.0][..],
        ),
        (
            "linear-gradient(to left, red 25px 50%, blue)",
            linear([100.0, 20.0], [0.0, 20.0]),
            &[0.0, 0.25, 0.5, 1.0],
        ),
        (
            "repeating-linear-gradient(red, blue 10px)",
            linear([50.0, 0.0], [50.0, 10.0]),
            &[0.0, 1.0],
        ),
        (
            "radial-gradient(circle closest-side, red, blue)",
            Geometry::Radial { center: [50.0, 20.0], radii: [20.0; 2] },
            &[0.0, 1.0],
        ),
        (
            "radial-gradient(10px 50% at bottom right, red, blue)",
            Geometry::Radial { center: [100.0, 40.0], radii: [10.0, 20.0] },
            &[0.0, 1.0],
        ),
        (
            "conic-gradient(from 0.25turn at 0 0, red 90deg, blue)",
            Geometry::Conic { center: [0.0; 2], degrees: 90.0 },
            &[0.0, 0.25, 1.0],
        ),
    ] {
        let placed =
            style_of(&format!("background: {image}")).background_images[0].place(100.0, 40.0);
        let found: Vec<_> = placed.stops.iter().map(|stop| stop.0).collect();
        assert_eq!((placed.geometry, &found[..]), (geometry, offsets), "{image}");
        assert_eq!([0, found.len() - 1].map(|stop| rgba(placed.stops[stop].1)), [RED, BLUE]);
    }
}

#[test]
fn absurd_numbers_stay_finite() {
    let style = style_of(
        "font-size: 1e39px; padding: calc(1px / 0) calc(0px / 0) 1e39% 1e30em; opacity: -1e39;
         box-shadow: 1e39px -1e39px 1e39px; color: rgb(1e39 -1e39 calc(0 / 0)); line-height: 1e39;
         background: repeating-radial-gradient(0px, red -1e39px, blue 1e39%), linear-gradient(1e39deg, red, blue)",
    );
    let placed: Vec<_> =
        style.background_images.iter().map(|image| image.place(0.0, 9.0)).collect();
    let printed = format!("{style:?} {placed:?}");
    assert!(!printed.contains("inf") && !printed.contains("NaN"), "{printed}");
}

#[test]
fn the_manual_gives_every_property_its_definition_and_its_examples_are_faultless() {
    let manual = include_str!("../../../../docs/styles.md");
    let (_, tables) = manual.split_once("## Properties").unwrap();
    for (name, definition) in properties::definitions() {
        let is_named = |line: &&str| {
            let names = line.split(" | ").next().unwrap().split('`').skip(1).step_by(2);
            names.flat_map(properties::expand_sides).any(|listed| listed == name)
        };
        let row = tables.lines().find(is_named).unwrap_or_else(|| panic!("{name} is missing"));
        assert!(row.replace("\\|", "|").contains(&format!("| `{definition}` |")), "{name}");
    }
    for fence in ["```css", "```json"] {
        cascade_of(manual.split(fence).nth(1).unwrap().split("```").next().unwrap());
    }
}
