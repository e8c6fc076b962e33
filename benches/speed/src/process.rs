//! What only the whole program can show: start-up, memory, idling and latency.

use std::fmt::Write;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ctxd::internals::{Size, split_frames};
use firmware_sim::display::Model;
use wait4::Wait4;

use crate::daemon::{Daemon, ctxd};
use crate::timing::{milliseconds, percentile};
use crate::{files, heading, targets};

const RUNS: usize = 15;

fn median_of<const N: usize>(mut measure: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let runs = (0..RUNS).map(|_| measure()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|column| {
        percentile(&mut runs.iter().map(|run| run[column]).collect::<Vec<_>>(), 50)
    }))
}

pub fn apps(corpus: &Path) -> Result<()> {
    heading(
        "`ctxd render` of a GSK document, the whole process",
        &["App", "ms", "GTK's ms", "Ratio", "Peak MB"],
    );
    let (readme, out) =
        (std::fs::read_to_string(corpus.join("gsk/README.md"))?, tempfile::tempdir()?);
    for (name, path) in files(&corpus.join("gsk/apps"), "node")? {
        let mut command = ctxd()?;
        command
            .arg("render")
            .arg(path)
            .arg("-o")
            .arg(out.path().join("out.png"))
            .stderr(Stdio::null());
        command.arg("--font-dir").arg(corpus.join("gsk/fonts"));
        let [time, peak] = median_of(|| {
            let (time, used) = milliseconds(|| command.spawn()?.wait4());
            let used = used?;
            ensure!(used.status.success(), "{name} did not render");
            Ok([time, used.rusage.maxrss as f64 / f64::from(1 << 20)])
        })?;
        let row = readme.lines().find(|line| line.starts_with(&format!("| `{name}` |")));
        let gtk = row
            .and_then(|row| row.rsplit('|').nth(1)?.trim().strip_suffix(" ms")?.parse().ok())
            .unwrap_or(f64::NAN);
        println!("| {name} | {time:.1} | {gtk} | {:.2} | {peak:.1} |", time / gtk);
    }
    Ok(())
}

/// A frame with `count` of something, at places that look random.
fn crowd(kind: &str, count: usize) -> String {
    let mut frame = "startFrame rgba .2 .6 1 .5 fontSize 14 lineWidth 1 moveTo 0 0\n".to_owned();
    for n in 0..count {
        let [x, y] = [(0.618_034, 800.0), (0.414_214, 480.0)]
            .map(|(step, side)| (n as f64 * step).fract() * side);
        let _ = match kind {
            "shapes" => writeln!(frame, "arc {x:.2} {y:.2} 6 0 6.3 0 fill"),
            "points" => writeln!(
                frame,
                "lineTo {:.3} {:.2}",
                n as f64 * 800.0 / count as f64,
                200.0 + y / 20.0
            ),
            _ => writeln!(frame, "moveTo {x:.2} {y:.2} text \"Reading {n}\""),
        };
    }
    frame + "stroke done\n"
}

/// An interface of `count` labels, and a `set` for each.
fn labels_and_sets(count: usize) -> (String, String) {
    let mut document = "\x1b_guil;!GGUIML\n100%x100% scroll-rect\n".to_owned();
    let mut sets = String::new();
    for n in 0..count {
        let _ = writeln!(document, "\tlabel 'l{n}'\n\t\tTYPEARG text='none'");
        let _ = write!(sets, "\x1b_set;l{n}.text=Reading {n}\x1b\\");
    }
    (document + "\x1b\\", sets)
}

pub fn growth(_: &Path) -> Result<()> {
    heading(
        "Ten times the content, in a new daemon",
        &["Content", "ms", "Ten times", "Ratio", "Peak MB", "Ten times", "Ratio"],
    );
    let (mut time_ratios, mut memory_ratios) = (Vec::new(), Vec::new());
    for (kind, count) in [("shapes", 5000), ("points", 20_000), ("text", 1000), ("sets", 1900)] {
        let [few, many] = [count, count * 10].map(|count| match kind {
            "sets" => labels_and_sets(count),
            _ => ("startFrame paint done\n".into(), crowd(kind, count)),
        });
        let measure = |(first, frame): &(String, String)| {
            let daemon = Daemon::start(&["--threads", "1"])?;
            let mut client = daemon.connect()?;
            client.show(first.as_bytes())?;
            let (time, shown) = milliseconds(|| client.show(frame.as_bytes()));
            shown.and_then(|()| Ok((time, daemon.memory("VmHWM")?)))
        };
        // The two sizes take turns, so that noise hits both alike.
        let [time, peak, more_time, more_peak] = median_of(|| {
            let ((time, peak), (more_time, more_peak)) = (measure(&few)?, measure(&many)?);
            Ok([time, peak, more_time, more_peak])
        })?;
        let (slower, larger) = (more_time / time, more_peak / peak);
        println!(
            "| {count} {kind} | {time:.1} | {more_time:.1} | {slower:.1} | {peak:.1} | {more_peak:.1} | {larger:.1} |"
        );
        time_ratios.push((kind.to_owned(), slower));
        memory_ratios.push((kind.to_owned(), larger));
    }
    targets::record_worst("Ten times the content, in time", &time_ratios, 11.0);
    targets::record_worst("Ten times the content, in memory", &memory_ratios, 11.0);
    Ok(())
}

pub fn start(corpus: &Path) -> Result<()> {
    const FONTS: usize = 500;
    heading(
        "From starting the daemon to its first frame's acknowledgement",
        &["Fonts added", "ms"],
    );
    let (frame, folder) =
        (std::fs::read(corpus.join("ctx/bench/dashboard.ctx"))?, tempfile::tempdir()?);
    for count in [0, FONTS] {
        for number in 0..count {
            std::fs::write(folder.path().join(format!("{number}.ttf")), dejavu::serif::regular())?;
        }
        let [time, _] = median_of(|| {
            let (time, daemon) = milliseconds(|| {
                let daemon = Daemon::start(&["--font-dir", &folder.path().to_string_lossy()])?;
                daemon.connect()?.show(&frame).map(|()| daemon)
            });
            daemon.map(|_| [time, 0.0])
        })?;
        println!("| {count} | {time:.1} |");
    }
    Ok(())
}

pub fn idle(corpus: &Path) -> Result<()> {
    const SECONDS: u64 = 10;
    heading(
        "Idle, with a simulated panel and a client connected",
        &["Panel", "Wake-ups a second", "Resident MB"],
    );
    let stream = std::fs::read(corpus.join("ctx/motion/gauges.ctx"))?;
    let mut resident = Vec::new();
    for (name, model) in [("link", Model::Link), ("turing-a", Model::TuringA)] {
        let folder = tempfile::tempdir()?;
        let port = folder.path().join("panel");
        let _panel = crate::daemon::panel(model, &port)?;
        let daemon = Daemon::start(&["--display", &format!("{name}:{}", port.display())])?;
        let mut client = daemon.connect()?;
        split_frames(&stream, Size::new(480, 320))
            .iter()
            .try_for_each(|(frame, _)| client.show(frame))?;
        std::thread::sleep(Duration::from_secs(4));
        let before = daemon.sleeps()?;
        std::thread::sleep(Duration::from_secs(SECONDS));
        let (wake_ups, memory) = (daemon.sleeps()? - before, daemon.memory("VmRSS")?);
        println!("| {name} | {:.1} | {memory:.1} |", wake_ups / SECONDS as f64);
        resident.push((name.to_owned(), memory));
    }
    let measure = "MB resident when idle, with a panel and a client that has drawn text";
    targets::record_worst(measure, &resident, 10.0);
    Ok(())
}

pub fn latency(corpus: &Path) -> Result<()> {
    const FRAMES: u32 = 300;
    const PERIOD: Duration = Duration::from_micros(16_667);
    let title = "From a `gauges` frame's last byte to its acknowledgement over TCP, each client at 60 frames a second (ms)";
    heading(title, &["Clients", "50th percentile", "99th percentile"]);
    let stream = std::fs::read(corpus.join("ctx/motion/gauges.ctx"))?;
    let frames: Vec<_> =
        split_frames(&stream, Size::new(480, 320)).into_iter().map(|(frame, _)| frame).collect();
    for clients in [1, 32] {
        let (daemon, start) =
            (Daemon::start(&["--size", "480x320"])?, Instant::now() + Duration::from_millis(500));
        let animate = |client: u32| -> Result<Vec<f64>> {
            let mut connection = daemon.connect()?;
            connection.show(frames[frames.len() - 1])?;
            let send = |(number, frame): (u32, &&[u8])| {
                std::thread::sleep(
                    (start + PERIOD * number + PERIOD * client / clients) - Instant::now(),
                );
                let (time, shown) = milliseconds(|| connection.show(frame));
                shown.map(|()| time)
            };
            (0..FRAMES).zip(frames.iter().cycle()).map(send).collect()
        };
        let times = std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..clients).map(|client| scope.spawn(move || animate(client))).collect();
            threads
                .into_iter()
                .map(|thread| thread.join().expect("a client"))
                .collect::<Result<Vec<_>>>()
        });
        let mut times = times?.concat();
        println!(
            "| {clients} | {:.2} | {:.2} |",
            percentile(&mut times, 50),
            percentile(&mut times, 99)
        );
    }
    Ok(())
}
