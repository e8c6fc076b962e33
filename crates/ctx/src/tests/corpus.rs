//! Upstream's pictures, under the rule in the corpus's README.

use std::collections::HashMap;
use std::path::Path;

use ctxd_pixels::{Area, Bitmap, Pixel, Size};
use ctxd_raster::render;

use super::lower;
use crate::format;

/// The pictures that the README lists as wrong, unless a part of them is compared.
const WRONG_UPSTREAM: [&str; 7] =
    ["caps", "comps", "gradient", "join", "line-dash", "shadow", "stroke-rect"];
/// The pictures that are right only in this part.
const PARTS: [(&str, Area); 2] = [
    // Upstream cuts half a texel off three sides of the image and adds half at the bottom.
    ("image", Area::new(46, 32, 435, 292)),
    // The text on the sky. The radial gradients beside it ignore their second centre.
    ("landscape", Area::new(0, 0, 110, 120)),
];
const TOLERANCE: u8 = 20;

fn read_png(path: &Path) -> Bitmap {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    let pixels = bytes.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
    Bitmap::from_pixels(Size::new(info.width, info.height), pixels).unwrap()
}

fn is_misplaced(pixel: Pixel, other: &Bitmap, x: i32, y: i32) -> bool {
    let around = (y - 1..=y + 1).flat_map(|y| (x - 1..=x + 1).map(move |x| (x, y)));
    let around = around
        .filter(|&(x, y)| other.size().area().has_point(x, y))
        .map(|(x, y)| other.pixel(x, y));
    (0..3).any(|channel| {
        let mut levels = around.clone().map(|pixel| pixel[channel]);
        levels.clone().all(|level| level > pixel[channel].saturating_add(TOLERANCE))
            || levels.all(|level| level < pixel[channel].saturating_sub(TOLERANCE))
    })
}

/// As a share of the reference's ink. Premultiplied colours are over black already.
fn misplaced(ours: &Bitmap, reference: &Bitmap) -> f32 {
    let area = reference.size().area();
    let wrong = area.rows().flat_map(|y| area.columns().map(move |x| (x, y))).filter(|&(x, y)| {
        let (a, b) = (ours.pixel(x, y), reference.pixel(x, y));
        a != b && (is_misplaced(a, reference, x, y) || is_misplaced(b, ours, x, y))
    });
    let mut counts = HashMap::<Pixel, usize>::new();
    reference.pixels().iter().for_each(|&pixel| *counts.entry(pixel).or_default() += 1);
    wrong.count() as f32 / (reference.pixels().len() - counts.values().max().unwrap()) as f32
}

/// The lines of text in a picture where only their position and size can be compared.
fn lines_to_measure(name: &str) -> Option<Vec<Area>> {
    match name {
        // Upstream's monospace is another typeface, Cousine.
        "text-mono" => {
            Some((0..9).map(|line| Area::new(0, 32 * line + 7, 480, 32 * line + 39)).collect())
        }
        // At 10 pixels most of the ink is antialiasing. The shapes below have the wrong join.
        "aa" => Some(vec![Area::new(0, 0, 60, 13), Area::new(60, 0, 160, 13)]),
        _ => None,
    }
}

/// The left, top, right and bottom of the dark pixels in `area`.
fn ink(picture: &Bitmap, area: Area) -> [i32; 4] {
    let pixels = area.rows().flat_map(|y| area.columns().map(move |x| (x, y)));
    let dark = pixels.filter(|&(x, y)| picture.pixel(x, y).iter().any(|&level| level < 160));
    dark.map(|(x, y)| [x, y, x, y])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
        .unwrap()
}

/// Whether a line's length is within 3% of upstream's, with two pixels for the shapes of its glyphs.
fn is_alike(ours: [i32; 4], theirs: [i32; 4]) -> bool {
    let allowed = [2, 2, 2 + (theirs[2] - theirs[0]) * 3 / 100, 2];
    (0..4).all(|side| (ours[side] - theirs[side]).abs() <= allowed[side])
}

/// With `CTXD_PICTURES` set to a folder, every picture is saved there to be looked at.
fn check(folder: &str) {
    let Some(corpus) = ctxd_testkit::corpus("ctx") else { return };
    let files = std::fs::read_dir(corpus.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let (mut compared, mut failures) = (0, Vec::new());
    for path in files.filter(|path| path.extension().is_some_and(|extension| extension == "ctx")) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (stream, reference) =
            (std::fs::read(&path).unwrap(), read_png(&path.with_extension("png")));
        let (scene, diagnostics) = lower(&stream, reference.size());
        failures.extend(diagnostics.iter().map(|diagnostic| format!("{name}:{diagnostic}")));
        for compact in [false, true] {
            let formatted = format(&stream, compact).text;
            assert_eq!(
                lower(&formatted, reference.size()).0.hash(),
                scene.hash(),
                "{name}, formatted"
            );
            assert!(format(&formatted, compact).text == formatted, "{name}, formatted twice");
        }
        let picture = render(&scene, reference.size()).unwrap();
        if let Some(pictures) = std::env::var_os("CTXD_PICTURES") {
            std::fs::write(
                Path::new(&pictures).join(format!("{folder}-{name}.png")),
                picture.encode_png().unwrap(),
            )
            .unwrap();
        }
        if let Some(lines) = lines_to_measure(name) {
            for line in lines {
                let [ours, theirs] = [&picture, &reference].map(|picture| ink(picture, line));
                let figures = format!("{folder}/{name}: a line's ink is {ours:?} for {theirs:?}");
                println!("{figures}");
                failures.extend((!is_alike(ours, theirs)).then_some(figures));
            }
        } else if !WRONG_UPSTREAM.contains(&name) {
            let part = PARTS.iter().find(|(scene, _)| *scene == name);
            let area = part.map_or(reference.size().area(), |&(_, area)| area);
            let share = misplaced(&picture.crop(area), &reference.crop(area));
            println!("{folder}/{name}: {:.2}% misplaced", share * 100.0);
            failures.extend((share > 0.02).then(|| format!("{name} does not match")));
            compared += 1;
        }
    }
    assert!(compared > 0 && failures.is_empty(), "{failures:#?}");
}

#[test]
fn upstream_tests_match() {
    check("upstream");
}

#[test]
fn real_clients_match() {
    check("clients");
}

#[test]
fn benchmark_scenes_match() {
    check("bench");
}
