//! Bytes on the wire, framing included. With `--nocapture`, this is the benchmark.

use ctxd_ctx::Interpreter;
use ctxd_pixels::decode::{MAX_PIXELS, decode};
use ctxd_pixels::{Area, Bitmap, Size, over};
use ctxd_scene::{Color, Node, Rect, Update};
use ctxd_testkit::corpus;
use ctxd_text::Fonts;
use firmware_sim::display::{Model, PixelFormat};

use super::pictures::{LANDSCAPE, noise};
use super::rig::{Rig, config, reduced, serial_models};
use crate::Options;
use crate::panel::mirror::tiles;

/// The changed 16x16 RGB565 tiles, each behind a two-byte index, through deflate level 9.
fn baseline(before: Option<&Bitmap>, frame: &Bitmap) -> u64 {
    let colors = |picture: &Bitmap, tile: Area| reduced(&picture.crop(tile), PixelFormat::Rgb565);
    let mut bytes = Vec::new();
    for (index, tile) in (0_u16..).zip(tiles(frame.size().area(), 16)) {
        let same = |before: &Bitmap| {
            tile.rows().all(|y| before.span(tile, y) == frame.span(tile, y))
                || colors(before, tile) == colors(frame, tile)
        };
        if !before.is_some_and(same) {
            bytes.extend(index.to_le_bytes());
            bytes.extend(
                colors(frame, tile).into_iter().flat_map(|color| (color as u16).to_le_bytes()),
            );
        }
    }
    miniz_oxide::deflate::compress_to_vec(&bytes, 9).len() as u64
}

/// The bytes of the first frame, with the handshake, and the mean of the others.
fn cost(model: Model, read_back: bool, frames: &[Bitmap]) -> (u64, u64) {
    let mut config = config(model, frames[0].size());
    config.read_back = read_back;
    let mut rig = Rig::with(config, Options::default(), &frames[0]);
    rig.converge(&frames[0]);
    let first = rig.bytes();
    let later = mean(frames[1..].iter().map(|frame| rig.cost(frame)));
    rig.assert_no_violation();
    (first, later)
}

fn mean(costs: impl ExactSizeIterator<Item = u64>) -> u64 {
    let count = costs.len().max(1) as u64;
    costs.sum::<u64>().div_ceil(count)
}

fn beside(bytes: u64, baseline: u64) -> String {
    format!("{bytes:>7} ({:.2}x)", bytes as f64 / baseline as f64)
}

/// The pictures are files, so their counts are exact.
#[test]
fn first_frames_of_other_pictures() {
    let (Some(ctx), Some(gsk)) = (corpus("ctx"), corpus("gsk")) else { return };
    let files = [
        (&ctx, "clients/tiger", 23_019),
        (&ctx, "clients/image", 6071),
        (&ctx, "clients/spirals", 24_930),
        (&ctx, "clients/terminal", 1918),
        (&ctx, "bench/circles1000", 125_714),
        (&ctx, "bench/gradients-clips", 46_508),
        (&ctx, "bench/plot2000", 10_883),
        (&ctx, "bench/dashboard", 17_464),
        (&ctx, "upstream/gradient", 3469),
        (&ctx, "upstream/landscape", 26_110),
        (&gsk, "apps/css-effects", 16_179),
        (&gsk, "apps/file-list", 14_044),
        (&gsk, "apps/settings", 9330),
        (&gsk, "apps/text-scripts", 32_869),
        (&gsk, "apps/dashboard", 12_852),
    ];
    let pictures = files.into_iter().map(|(folder, name, expected)| {
        let file = std::fs::read(folder.join(name).with_extension("png")).unwrap();
        let mut picture = decode(&file, MAX_PIXELS).unwrap();
        picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, [0, 0, 0, 255]));
        (name, picture, expected)
    });
    // Nothing compresses noise, so it shows what framing and wrong guesses cost.
    for (name, picture, expected) in pictures.chain([("noise", noise(LANDSCAPE, 1), 327_707)]) {
        let baseline = baseline(None, &picture);
        let (bytes, _) = cost(Model::Link, true, &[picture]);
        println!("{name:<22} baseline {baseline:>7}  link {}", beside(bytes, baseline));
        assert_eq!(bytes, expected, "{name}");
    }
}

/// ctxd's own frames of an animation.
fn frames(stream: &str) -> Vec<Bitmap> {
    let options = ctxd_ctx::Options { canvas: LANDSCAPE, cell: Size::new(10, 20), dialect: None };
    let mut interpreter = Interpreter::new(options, Fonts::isolated(Vec::new()));
    let black = Node::fill(Rect::EVERYTHING, Color::BLACK);
    let draw = |frame: &str| {
        let (taken, _) = interpreter.feed(frame.as_bytes());
        let Ok(Some(Update::Replace(scene))) = interpreter.take_update() else { panic!("{frame}") };
        interpreter.feed(&frame.as_bytes()[taken..]);
        ctxd_raster::render(&Node::container(vec![black.clone(), scene]), LANDSCAPE).unwrap()
    };
    stream.split_inclusive("done\n").map(draw).collect()
}

fn animation(name: &str) -> Option<Vec<Bitmap>> {
    Some(frames(
        &std::fs::read_to_string(corpus("ctx/motion")?.join(name).with_extension("ctx")).unwrap(),
    ))
}

/// Prints and checks the bytes of the first frame and the mean of the others. They may be off by
/// 2%, because a change to anti-aliasing changes the frames.
fn measure_link(name: &str, frames: &[Bitmap], expected: [u64; 2]) {
    let base = (
        baseline(None, &frames[0]),
        mean(frames.windows(2).map(|pair| baseline(Some(&pair[0]), &pair[1]))),
    );
    let (first, later) = cost(Model::Link, true, frames);
    println!(
        "{name:<10} baseline {:>7} then {:>6}  link {} then {}",
        base.0,
        base.1,
        beside(first, base.0),
        beside(later, base.1)
    );
    for (bytes, expected) in [first, later].into_iter().zip(expected) {
        assert!(
            bytes.abs_diff(expected) <= expected.div_ceil(50),
            "{name}: {bytes}, not {expected}"
        );
    }
}

#[test]
fn the_link_meets_its_targets_on_the_animations() {
    for (name, expected) in [
        ("ticker", [8180, 68]),
        ("gauges", [8101, 2290]),
        ("log", [13_104, 603]),
        ("chart", [4562, 66]),
    ] {
        let Some(frames) = animation(name) else { return };
        measure_link(name, &frames, expected);
    }
}

#[test]
fn the_link_beats_the_baseline_on_other_motion() {
    let rows = |top: i32| -> String {
        let row = |n: i32| {
            format!(
                "rgb .{} .8 .6 moveTo 170 {} text \"Item {} of the list\"\n",
                n % 9,
                top + 24 * n,
                n * n
            )
        };
        (0..24).map(row).collect()
    };
    let side = "gray .2 rect 0 0 160 320 fill gray 1 moveTo 9 30 text \"Menu\"";
    let slope = "linearGradient 0 0 480 320 addStop 0 .1 .1 .4 1 addStop 1 .6 .2 .1 1 rect 0 0 480 320 fill gray 1";
    type Scene<'a> = &'a dyn Fn(i32) -> String;
    let scenes: [(&str, [u64; 2], Scene); 6] = [
        ("list", [7846, 235], &|n| format!("{} {side}", rows(-7 * n))),
        ("marquee", [2277, 25], &|n| {
            format!(
                "gray 1 fontSize 40 moveTo {} 99 text \"The quick brown fox jumps over the lazy dog\"",
                -3 * n
            )
        }),
        ("pan", [7585, 146], &|n| format!("translate {} {} {}", -5 * n, -3 * n, rows(0))),
        ("needle", [1040, 446], &|n| {
            format!("{slope} translate 240 160 rotate {} rect -3 0 6 150 fill", f64::from(n) / 9.0)
        }),
        ("on slope", [11_101, 6034], &|n| format!("{slope} {}", rows(-24 * n))),
        ("fade", [3321, 5697], &|n| format!("globalAlpha .{} {}", n + 1, rows(0))),
    ];
    for (name, expected, scene) in scenes {
        let stream: String =
            (0..6).map(|n| format!("startFrame fontSize 18 {} done\n", scene(n))).collect();
        measure_link(name, &frames(&stream), expected);
    }
}

#[test]
fn a_turing_a_takes_under_half_a_percent_of_a_frame_for_a_tick() {
    let Some(frames) = animation("ticker") else { return };
    let mut rig = Rig::new(Model::TuringA, &frames[0]);
    rig.converge(&frames[0]);
    let most = frames.iter().map(|frame| rig.cost(frame)).max().unwrap();
    println!("turing-a: a ticker frame takes at most {most} bytes");
    assert!(most * 200 < 307_200);
}

#[test]
#[ignore = "a table for the manual, with no target"]
fn every_model_on_the_animations() {
    for name in ["ticker", "gauges", "log", "chart"] {
        let Some(frames) = animation(name) else { return };
        for (model, read_back) in serial_models().map(|model| (model, model != Model::Link)) {
            let (first, later) = cost(model, read_back, &frames);
            println!(
                "{name:<10} {model:?}{}: {first} then {later}",
                if read_back { "" } else { ", write-only" }
            );
        }
    }
}
