//! Whether a light client waits for a crowd of translucent ones.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::daemon::{Client, Daemon};
use crate::timing::{milliseconds, percentile};
use crate::{heading, targets};

const CROWD: usize = 100;
/// Each of the crowd repaints the whole screen this often.
const CROWD_PERIOD: Duration = Duration::from_millis(200);
const LIGHT_PERIOD: Duration = Duration::from_millis(16);
const ROUNDS: usize = 3;
const FRAMES: usize = 150;

pub fn acknowledgement(_: &Path) -> Result<()> {
    heading(
        "A light client's acknowledgement, alone and beside 100 translucent surfaces that are drawing (ms)",
        &["Percentile", "Alone", "Beside them", "Ratio"],
    );
    let (mut alone, mut beside) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        alone.extend(measure(0)?);
        beside.extend(measure(CROWD)?);
    }
    for percent in [50, 90, 99] {
        let [alone, beside] = [&mut alone, &mut beside].map(|times| percentile(times, percent));
        println!("| {percent}th | {alone:.2} | {beside:.2} | {:.1} |", beside / alone);
        if percent == 50 {
            let measure = "A light client's acknowledgement beside 100 translucent surfaces, over its own alone";
            targets::record(format!("{measure}: the median"), beside / alone, 5.0);
        }
    }
    Ok(())
}

/// The light client's times. A PNG display takes about 30 pictures a second, so all are composited.
fn measure(crowd: usize) -> Result<Vec<f64>> {
    let daemon = Daemon::start(&["--size", "480x320", "--display", "png:screen.png"])?;
    let join = |number| {
        let mut client = daemon.connect()?;
        client.show(format!("\x1b_surface;layer=overlay\x1b\\{}", haze(number)).as_bytes())?;
        Ok(client)
    };
    let mut crowd = (0..crowd).map(join).collect::<Result<Vec<_>>>()?;
    let mut light = daemon.connect()?;
    let mut move_square = |number: usize| {
        std::thread::sleep(LIGHT_PERIOD);
        let frame = format!("startFrame rgb 1 1 0 rect {} 100 20 20 fill done\n", number % 400);
        let (time, shown) = milliseconds(|| light.show(frame.as_bytes()));
        shown.map(|()| time)
    };
    let stop = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let drawing = scope.spawn(|| keep_drawing(&mut crowd, &stop));
        let times = (0..FRAMES).map(&mut move_square).collect();
        stop.store(true, Relaxed);
        drawing.join().expect("the crowd's thread").and(times)
    })
}

fn keep_drawing(crowd: &mut [Client], stop: &AtomicBool) -> Result<()> {
    let (start, count) = (Instant::now(), crowd.len());
    for number in (0..).take_while(|_| count > 0 && !stop.load(Relaxed)) {
        std::thread::sleep(start + CROWD_PERIOD * number as u32 / count as u32 - Instant::now());
        crowd[number % count].show(haze(number).as_bytes())?;
    }
    Ok(())
}

/// A frame that covers the screen with a faint colour, which differs from a client's last.
fn haze(number: usize) -> String {
    format!("startFrame rgba {} .5 1 .05 paint done\n", (number % 7) as f64 / 6.0)
}
