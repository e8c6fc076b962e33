//! ctxd from bytes to framebuffer, beside peers that are handed finished paths.

use std::path::Path;

use anyhow::{Result, ensure};
use ctxd::Canvas;
use ctxd::internals::{Size, split_frames};

use crate::peers::{self, Peer};
use crate::timing::{ROUNDS, geometric_mean, race};
use crate::{cells, files, generated, heading, phases, targets};

const REDRAW_SIZE: Size = Size::new(800, 480);
const MOTION_SIZE: Size = Size::new(480, 320);
const TIMES: [&str; 6] =
    ["ctxd", "tiny-skia", "cairo", "vello_cpu", "ctxd, 2 threads", "vello_cpu, 2 threads"];
const RATIOS: [&str; 3] = ["ctxd / vello_cpu", "The same, 2 threads", "ctxd / fastest peer"];
/// The share of pixels in which two pictures may be plainly apart, as glyphs and thin edges are.
const MAX_DISAGREEMENT: f64 = 0.01;
/// The same for a page of nothing but glyphs, which cairo rounds to whole pixels.
const MAX_TEXT_DISAGREEMENT: f64 = 0.03;

/// Where frame `number` lies. No place comes twice, so nothing that depends on it can be kept.
fn offset(number: usize) -> [f32; 2] {
    [0.618_034, 0.414_214].map(|step: f64| ((number as f64 * step).fract() * 2.0) as f32)
}

struct Scene {
    name: String,
    /// Sent once, before any frame is timed.
    textures: Vec<u8>,
    frames: Vec<u8>,
    max_disagreement: f64,
}

impl Scene {
    fn new(name: impl Into<String>, (textures, frames): (Vec<u8>, Vec<u8>)) -> Self {
        Self { name: name.into(), textures, frames, max_disagreement: MAX_DISAGREEMENT }
    }
}

/// One scene's milliseconds, in the order of [`TIMES`] and of [`phases::COLUMNS`].
struct Row {
    name: String,
    times: [f64; 6],
    phases: [f64; 4],
    /// The `num_threads` with which vello_cpu was fastest on two processors.
    vello_workers: usize,
}

impl Row {
    /// In the order of [`RATIOS`].
    fn ratios(&self) -> [f64; 3] {
        let [own, skia, cairo, vello, own_on_two, vello_on_two] = self.times;
        [own / vello, own_on_two / vello_on_two, own / skia.min(cairo).min(vello)]
    }
}

pub fn redraw(corpus: &Path) -> Result<()> {
    let scenes = scenes_in(&corpus.join("ctx/bench"))?;
    let rows = table("A full redraw when every shape has moved", scenes, REDRAW_SIZE, true)?;
    let means = [0, 1, 2].map(|column| {
        geometric_mean(&rows.iter().map(|row| row.ratios()[column]).collect::<Vec<_>>())
    });
    println!("| geometric mean | | | | | | | | {} |", cells(&means, 2));
    print_phases(&rows);
    let measure = "Full redraw over vello_cpu's, one thread each";
    targets::record(format!("{measure}: geometric mean"), means[0], 1.0);
    targets::record_worst(measure, &named_ratios(&rows, 0), 1.25);
    targets::record("The same, two threads each: geometric mean", means[1], 1.0);
    Ok(())
}

pub fn content(_: &Path) -> Result<()> {
    let text = Scene::new("page of text", (Vec::new(), generated::page_of_text()));
    let scenes = vec![
        Scene { max_disagreement: MAX_TEXT_DISAGREEMENT, ..text },
        Scene::new("photograph from 500x300", generated::photograph(500, 300)),
        Scene::new("photograph from 1200x720", generated::photograph(1200, 720)),
    ];
    print_phases(&table("A full redraw of other content", scenes, REDRAW_SIZE, true)?);
    Ok(())
}

pub fn motion(corpus: &Path) -> Result<()> {
    let scenes = scenes_in(&corpus.join("ctx/motion"))?;
    let rows = table("The next frame of an animation, sent whole", scenes, MOTION_SIZE, false)?;
    print_phases(&rows);
    let measure = "An animation's next frame over the fastest peer's redraw";
    targets::record_worst(measure, &named_ratios(&rows, 2), 0.6);
    Ok(())
}

fn scenes_in(folder: &Path) -> Result<Vec<Scene>> {
    let read = |(name, path)| Ok(Scene::new(name, (Vec::new(), std::fs::read(path)?)));
    files(folder, "ctx")?.into_iter().map(read).collect()
}

fn named_ratios(rows: &[Row], column: usize) -> Vec<(String, f64)> {
    rows.iter().map(|row| (row.name.clone(), row.ratios()[column])).collect()
}

/// Measures and prints each scene, or only the one that `SCENE` names.
fn table(title: &str, mut scenes: Vec<Scene>, size: Size, moves: bool) -> Result<Vec<Row>> {
    let columns = [&["Scene"], &TIMES[..], &["Its workers"], &RATIOS].concat();
    heading(&format!("{title} (ms)"), &columns);
    scenes.retain(|scene| std::env::var("SCENE").map_or(true, |only| only == scene.name));
    let print = |row: &Row| {
        let (times, ratios) = (cells(&row.times, 3), cells(&row.ratios(), 2));
        println!("| {} | {times} | {} | {ratios} |", row.name, row.vello_workers);
    };
    scenes.into_iter().map(|scene| measure(scene, size, moves).inspect(print)).collect()
}

fn print_phases(rows: &[Row]) {
    heading("The same by phase, on one thread (ms)", &[&["Scene"], &phases::COLUMNS[..]].concat());
    rows.iter().for_each(|row| println!("| {} | {} |", row.name, cells(&row.phases, 3)));
}

fn measure(scene: Scene, size: Size, moves: bool) -> Result<Row> {
    let Scene { name, textures, frames, max_disagreement } = scene;
    let stream = [&textures[..], &frames].concat();
    let (mut texts, scenes): (Vec<_>, Vec<_>) = split_frames(&stream, size).into_iter().unzip();
    ensure!(!texts.is_empty(), "{name} has no frame");
    texts[0] = &texts[0][textures.len()..];
    let place = |number| if moves { offset(number) } else { [0.0; 2] };
    let feed = |canvas: &mut Canvas, number: usize| {
        let text = texts[number % texts.len()].trim_ascii_start();
        let (opener, rest) =
            text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(0));
        let [x, y] = place(number);
        canvas.feed(opener);
        if moves {
            canvas.feed(format!(" translate {x} {y}").as_bytes());
        }
        canvas.feed(rest);
    };
    let draw =
        |peer: &mut Box<dyn Peer>, number: usize| peer.draw(number % scenes.len(), place(number));

    let (mut two, mut one) =
        (Canvas::new(size.width, size.height, 2)?, Canvas::new(size.width, size.height, 1)?);
    two.feed(&textures);
    one.feed(&textures);
    let mut peers = peers::all(&scenes, size)?;
    let [skia, cairo, vello, vello_with_one, vello_with_two] = &mut peers;
    let calls = if moves { 10 } else { scenes.len() - 1 };
    let times = race(
        &mut [
            &mut |number| feed(&mut one, number),
            &mut |number| draw(skia, number),
            &mut |number| draw(cairo, number),
            &mut |number| draw(vello, number),
            &mut |number| feed(&mut two, number),
            &mut |number| draw(vello_with_one, number),
            &mut |number| draw(vello_with_two, number),
        ],
        calls,
    );

    let own = one.pixels();
    ensure!(own == two.pixels(), "{name}: the picture depends on the number of threads");
    for (peer_name, peer) in peers::NAMES.iter().zip(&mut peers) {
        let picture = peer.pixels();
        let share = disagreement(&own, &picture, size).max(disagreement(&picture, &own, size));
        ensure!(
            share <= max_disagreement,
            "{name}: {peer_name} disagrees in {:.1}% of the pixels",
            share * 100.0
        );
    }
    let raced = ROUNDS * (calls + 1);
    let phases = phases::measure(raced / 3, |number| feed(&mut one, raced + number));
    let (vello_workers, vello_on_two) = [(0, times[3]), (1, times[5]), (2, times[6])]
        .into_iter()
        .fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
    let times = [times[0], times[1], times[2], times[3], times[4], vello_on_two];
    Ok(Row { name, times, phases, vello_workers })
}

/// The share of pixels with a colour more than 20 outside the range of the other's 3x3 around them.
fn disagreement(these: &[u8], those: &[u8], size: Size) -> f64 {
    let (width, height) = (size.width as usize, size.height as usize);
    let is_apart = |&(x, y): &(usize, usize)| {
        (0..3).any(|channel| {
            let around =
                (0..9).map(|n| those[((y + n / 3 - 1) * width + x + n % 3 - 1) * 4 + channel]);
            let own = these[(y * width + x) * 4 + channel];
            around.clone().all(|other| other > own.saturating_add(20))
                || around.max() < Some(own.saturating_sub(20))
        })
    };
    let places = (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y)));
    places.filter(is_apart).count() as f64 / (width * height) as f64
}
