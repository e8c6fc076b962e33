//! ctxd from bytes to framebuffer, beside peers that are handed finished paths.

use std::path::Path;

use anyhow::{Result, ensure};
use ctxd::Canvas;
use ctxd::internals::{Size, split_frames};

use crate::peers::{self, Peer};
use crate::timing::{geometric_mean, race};
use crate::{files, heading};

const COLUMNS: [&str; 6] =
    ["Scene", "ctxd, 2 threads", "ctxd, 1 thread", "tiny-skia", "cairo", "vello_cpu"];
const RATIOS: [&str; 3] = ["1 thread / cairo", "1 thread / vello_cpu", "2 threads / 1 thread"];
/// The share of pixels in which two pictures may be plainly apart, as glyphs and thin edges are.
const MAX_DISAGREEMENT: f64 = 0.01;

/// Where frame `number` lies. No place comes twice, so nothing that depends on it can be kept.
fn offset(number: usize) -> [f32; 2] {
    [0.618_034, 0.414_214].map(|step: f64| ((number as f64 * step).fract() * 2.0) as f32)
}

pub fn redraw(corpus: &Path) -> Result<()> {
    table(
        "A full redraw when every shape has moved (ms)",
        &corpus.join("ctx/bench"),
        Size::new(800, 480),
        true,
    )
}

pub fn motion(corpus: &Path) -> Result<()> {
    table(
        "The next frame of an animation, sent whole (ms)",
        &corpus.join("ctx/motion"),
        Size::new(480, 320),
        false,
    )
}

fn table(title: &str, folder: &Path, size: Size, moves: bool) -> Result<()> {
    heading(title, &[&COLUMNS[..], &RATIOS].concat());
    let mut ratios = [const { Vec::new() }; 3];
    let only = std::env::var("SCENE").ok();
    for (name, path) in files(folder, "ctx")? {
        if only.as_ref().is_some_and(|only| *only != name) {
            continue;
        }
        let times = measure(&name, &std::fs::read(path)?, size, moves)?;
        let own = [times[1] / times[3], times[1] / times[4], times[0] / times[1]];
        ratios.iter_mut().zip(own).for_each(|(all, ratio)| all.push(ratio));
        let cells = times
            .iter()
            .map(|time| format!("{time:.3}"))
            .chain(own.map(|ratio| format!("{ratio:.2}")));
        println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
    let means = ratios.map(|ratios| format!("{:.2}", geometric_mean(&ratios)));
    println!("| geometric mean | | | | | | {} |", means.join(" | "));
    Ok(())
}

fn measure(name: &str, stream: &[u8], size: Size, moves: bool) -> Result<Vec<f64>> {
    let (texts, scenes): (Vec<_>, Vec<_>) = split_frames(stream, size).into_iter().unzip();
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
    let [mut skia, mut cairo, mut vello] = peers::all(&scenes, size)?;
    let times = race(
        &mut [
            &mut |number| feed(&mut two, number),
            &mut |number| feed(&mut one, number),
            &mut |number| draw(&mut skia, number),
            &mut |number| draw(&mut cairo, number),
            &mut |number| draw(&mut vello, number),
        ],
        if moves { 10 } else { scenes.len() - 1 },
    );

    let own = one.pixels();
    ensure!(own == two.pixels(), "{name}: the picture depends on the number of threads");
    for (peer, picture) in COLUMNS[3..].iter().zip([skia.pixels(), cairo.pixels(), vello.pixels()])
    {
        let share = disagreement(&own, &picture, size).max(disagreement(&picture, &own, size));
        ensure!(
            share <= MAX_DISAGREEMENT,
            "{name}: {peer} disagrees in {:.1}% of the pixels",
            share * 100.0
        );
    }
    Ok(times)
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
