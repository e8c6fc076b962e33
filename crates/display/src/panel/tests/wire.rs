//! Bytes on the wire, framing included. With `--nocapture`, this is the benchmark.

use ctxd_ctx::Interpreter;
use ctxd_pixels::decode::{MAX_PIXELS, decode};
use ctxd_pixels::{Area, Bitmap, Size, over};
use ctxd_scene::{Color, Node, Rect, Update};
use ctxd_testkit::corpus;
use ctxd_text::Fonts;
use firmware_sim::display::{Model, PixelFormat};

use super::link::rig;
use super::pictures::{LANDSCAPE, noise};
use super::rig::{Rig, config, reduced, serial_models};
use crate::Options;
use crate::panel::mirror::tiles;

const CODECS: [&str; 2] = ["dense", "fast"];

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
    cost_on(Rig::with(config, Options::default(), &frames[0]), frames)
}

fn link_cost(codec: &'static str, frames: &[Bitmap]) -> (u64, u64) {
    cost_on(rig(config(Model::Link, frames[0].size()), codec, &frames[0]), frames)
}

fn cost_on(mut rig: Rig, frames: &[Bitmap]) -> (u64, u64) {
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

/// The pictures are files, so their counts are exact. They are for the dense and the fast codec.
#[test]
fn first_frames_of_other_pictures() {
    let (Some(ctx), Some(gsk)) = (corpus("ctx"), corpus("gsk")) else { return };
    let files = [
        (&ctx, "clients/tiger", [23_129, 36_503]),
        (&ctx, "clients/image", [6103, 13_289]),
        (&ctx, "clients/spirals", [25_065, 44_181]),
        (&ctx, "clients/terminal", [1927, 2977]),
        (&ctx, "bench/circles1000", [126_376, 190_505]),
        (&ctx, "bench/gradients-clips", [46_756, 122_388]),
        (&ctx, "bench/plot2000", [10_951, 31_095]),
        (&ctx, "bench/dashboard", [17_561, 32_129]),
        (&ctx, "upstream/gradient", [3489, 10_463]),
        (&ctx, "upstream/landscape", [26_247, 46_053]),
        (&gsk, "apps/css-effects", [16_276, 37_503]),
        (&gsk, "apps/file-list", [14_082, 22_565]),
        (&gsk, "apps/settings", [9373, 15_459]),
        (&gsk, "apps/text-scripts", [33_074, 50_874]),
        (&gsk, "apps/dashboard", [12_904, 21_712]),
    ];
    let pictures = files.into_iter().map(|(folder, name, expected)| {
        let file = std::fs::read(folder.join(name).with_extension("png")).unwrap();
        let mut picture = decode(&file, MAX_PIXELS).unwrap();
        picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, [0, 0, 0, 255]));
        (name, picture, expected)
    });
    // Nothing compresses noise, so it shows what framing and wrong guesses cost.
    let mut wrong = Vec::new();
    for (name, picture, expected) in
        pictures.chain([("noise", noise(LANDSCAPE, 1), [329_354, 499_945])])
    {
        let baseline = baseline(None, &picture);
        let bytes = CODECS.map(|codec| link_cost(codec, std::slice::from_ref(&picture)).0);
        let [dense, fast] = bytes.map(|bytes| beside(bytes, baseline));
        println!("{name:<22} baseline {baseline:>7}  dense {dense}  fast {fast}");
        wrong.extend((bytes != expected).then_some((name, bytes)));
    }
    assert_eq!(wrong, []);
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

/// Prints the bytes of the first frame and the mean of the others, in the dense and the fast codec.
/// Returns them if they are off by over 2%; a change to anti-aliasing may move them a little.
fn measure_link(name: &str, frames: &[Bitmap], expected: [[u64; 2]; 2]) -> Option<String> {
    let base = [
        baseline(None, &frames[0]),
        mean(frames.windows(2).map(|pair| baseline(Some(&pair[0]), &pair[1]))),
    ];
    let counts: [[u64; 2]; 2] = CODECS.map(|codec| link_cost(codec, frames).into());
    let [dense, fast] = counts.map(|[first, later]| {
        format!("{} then {}", beside(first, base[0]), beside(later, base[1]))
    });
    println!("{name:<10} baseline {:>7} then {:>6}  dense {dense}  fast {fast}", base[0], base[1]);
    let mut pairs = counts.as_flattened().iter().zip(expected.as_flattened());
    let is_off = pairs.any(|(&bytes, &expected)| bytes.abs_diff(expected) > expected.div_ceil(50));
    is_off.then(|| format!("{name}: {counts:?}"))
}

#[test]
fn the_link_meets_its_targets_on_the_animations() {
    let mut wrong = Vec::new();
    for (name, expected) in [
        ("ticker", [[8225, 69], [16_016, 118]]),
        ("gauges", [[8139, 2302], [16_078, 4177]]),
        ("log", [[13_164, 607], [26_420, 1275]]),
        ("chart", [[4680, 67], [8799, 118]]),
    ] {
        let Some(frames) = animation(name) else { return };
        wrong.extend(measure_link(name, &frames, expected));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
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
    let scenes: [(&str, [[u64; 2]; 2], Scene); 6] = [
        ("list", [[7889, 237], [11_014, 311]], &|n| format!("{} {side}", rows(-7 * n))),
        ("marquee", [[2287, 26], [3650, 29]], &|n| {
            format!(
                "gray 1 fontSize 40 moveTo {} 99 text \"The quick brown fox jumps over the lazy dog\"",
                -3 * n
            )
        }),
        ("pan", [[7624, 147], [10_675, 188]], &|n| {
            format!("translate {} {} {}", -5 * n, -3 * n, rows(0))
        }),
        ("needle", [[1050, 449], [12_806, 1196]], &|n| {
            format!("{slope} translate 240 160 rotate {} rect -3 0 6 150 fill", f64::from(n) / 9.0)
        }),
        ("on slope", [[11_158, 6070], [25_640, 13_933]], &|n| format!("{slope} {}", rows(-24 * n))),
        ("fade", [[3338, 5726], [7003, 8827]], &|n| format!("globalAlpha .{} {}", n + 1, rows(0))),
    ];
    let mut wrong = Vec::new();
    for (name, expected, scene) in scenes {
        let stream: String =
            (0..6).map(|n| format!("startFrame fontSize 18 {} done\n", scene(n))).collect();
        wrong.extend(measure_link(name, &frames(&stream), expected));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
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
