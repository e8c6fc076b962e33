//! One step of scrolling in each language, with content that never comes twice.

use std::path::Path;

use anyhow::{Result, ensure};
use ctxd::internals::{Input, Session, Size};

use crate::timing::{ROUNDS, race};
use crate::{cells, generated, heading, phases};

const SIZE: Size = Size::new(480, 320);
const CALLS: usize = 30;
const TIMED_STEPS: usize = ROUNDS * (CALLS + 1);
const STEPS: usize = TIMED_STEPS + 4 * CALLS;
/// Neither a whole block nor a whole cell, as under a finger.
const PIXELS_PER_STEP: f32 = 7.0;

pub fn steps(_: &Path) -> Result<()> {
    heading(
        "One step of scrolling at 480x320, with new text in each (ms)",
        &[&["Content", "2 threads", "1 thread"], &phases::COLUMNS[..]].concat(),
    );
    let frames: Vec<_> = (0..=STEPS).map(generated::log).collect();
    row("a log in ctx, by a line", false, b"", |session, step| session.feed(&frames[step]))?;

    let line = |number| {
        format!("\r\n[  \x1b[32mOK\x1b[m  ] {}", generated::sentence(number, 48)).into_bytes()
    };
    let lines: Vec<_> = (100..=100 + STEPS).map(line).collect();
    let screenful: Vec<_> = (0..100).flat_map(line).collect();
    row("a console, by a line", true, &screenful, |session, step| session.feed(&lines[step]))?;

    let wheel = Input::Wheel { x: 470, y: 160, dx: 0.0, dy: PIXELS_PER_STEP };
    let page = generated::settings_page(60);
    row("a GGUIML page, by 7 pixels", false, &page, |session, _| session.input(&wheel))
}

fn row(
    name: &str,
    is_console: bool,
    first: &[u8],
    step: impl Fn(&mut Session, usize),
) -> Result<()> {
    let [mut two, mut one] = [2, 1].map(|threads| Session::new(SIZE, threads, is_console));
    two.feed(first);
    one.feed(first);
    let times = race(&mut [&mut |n| step(&mut two, n), &mut |n| step(&mut one, n)], CALLS);
    ensure!(one.pixels() == two.pixels(), "{name}: the picture depends on the number of threads");
    let phases = phases::measure(STEPS - TIMED_STEPS, |n| step(&mut one, TIMED_STEPS + n));

    let before = one.pixels();
    step(&mut one, STEPS);
    let changed = before.iter().zip(one.pixels()).filter(|&(&old, new)| old != new).count();
    ensure!(changed > before.len() / 50, "{name}: it has stopped scrolling");
    ensure!(one.diagnostics().is_empty(), "{name}: {}", one.diagnostics().join("; "));
    println!("| {name} | {} | {} |", cells(&times, 3), cells(&phases, 3));
    Ok(())
}
