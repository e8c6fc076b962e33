//! The system monitor, in the daemon and as a tool.

use std::collections::HashMap;
use std::fs::File;
use std::process::Command;

use crate::support::*;

/// A swatch whose colour is the text of the reading `colour`.
const SWATCH: &str = "!GGUIML\n100%x100% rect bind-style='colour'\n";
const COLOURS: &str = ".red { background: #f00 } .green { background: #0f0 }";

/// `ctxd monitor ARGUMENTS` in `folder`, where it leaves its log.
fn monitor(folder: &Scratch, arguments: &[&str]) -> KillOnDrop {
    let log = File::create(folder.path("monitor.log")).unwrap();
    let mut command = ctxd();
    command.current_dir(folder.root()).args(["monitor", "--interval", "100ms"]).args(arguments);
    KillOnDrop(command.stderr(log).spawn().unwrap())
}

fn wait_for_monitor_log(folder: &Scratch, text: &str) {
    let log = || std::fs::read_to_string(folder.path("monitor.log")).unwrap();
    wait_for(text, || log().contains(text).then_some(()));
}

fn list() -> HashMap<String, String> {
    let text = run(&["monitor", "--list"], "").ok().text();
    let pairs = text.lines().map(|line| line.split_once("  ").unwrap());
    pairs.map(|(name, value)| (name.to_owned(), value.trim().to_owned())).collect()
}

/// A listed amount of bytes, and the most that rounding has changed it.
fn bytes(text: &str) -> (f64, f64) {
    let (number, unit) = text.split_once(' ').unwrap();
    let power = ["B", "KiB", "MiB", "GiB", "TiB"].iter().position(|it| *it == unit).unwrap();
    let unit = 1024f64.powi(power as i32);
    (number.parse::<f64>().unwrap() * unit, unit * if number.contains('.') { 0.05 } else { 0.5 })
}

/// The numbers on the second line that a command prints.
fn figures(command: &mut Command) -> Vec<f64> {
    let text = Outcome::of(command.env("LC_ALL", "C"), b"").ok().text();
    let words = text.lines().nth(1).unwrap().split_whitespace();
    words.filter_map(|word| word.trim_end_matches('%').parse().ok()).collect()
}

#[test]
fn memory_and_disk_agree_with_free_and_df() {
    if !installed("free") || !installed("df") {
        return;
    }
    // Other programs change the figures between the two looks, but not every time.
    wait_for("the figures to agree", || {
        let readings = list();
        let free = figures(Command::new("free").arg("-b"));
        let df = figures(Command::new("df").args(["-B1", "--output=size,used,avail,pcent", "/"]));
        let pairs = [
            ("memory.total", free[0]),
            ("memory.used", free[0] - free[5]),
            ("memory.free", free[5]),
            ("disk.total", df[0]),
            ("disk.used", df[1]),
            ("disk.free", df[2]),
        ];
        let agrees = |(name, expected): &(&str, f64)| {
            let (listed, rounding) = bytes(&readings[*name]);
            (listed - expected).abs() <= rounding
        };
        (pairs.iter().all(agrees) && readings["disk.percent"] == format!("{}%", df[3]))
            .then_some(())
    });
}

#[test]
fn a_core_that_is_kept_busy_reads_as_full_and_its_process_is_listed() {
    if !installed("taskset") {
        return;
    }
    let allowed = rustix::thread::sched_getaffinity(None).unwrap();
    let core = (0..).find(|core| allowed.is_set(*core)).unwrap().to_string();
    let spin = ["-c", &core, "sh", "-c", "while :; do :; done"];
    let busy = KillOnDrop(Command::new("taskset").args(spin).spawn().unwrap());
    wait_for("the load to show", || {
        let readings = list();
        let is_listed = (1..=10).any(|rank| {
            readings.get(&format!("process.{rank}.id")) == Some(&busy.0.id().to_string())
        });
        (is_listed && readings[&format!("cpu.{core}.load")] == "100%").then_some(())
    });
}

#[test]
fn every_built_in_layout_shows_on_every_shape_without_a_warning() {
    for size in ["480x320", "320x480", "240x240", "960x240", "240x960", "160x80"] {
        let daemons = ["default", "graphs", "clock", "pages"].map(|layout| {
            Daemon::start(&["--size", size, &format!("--monitor={layout},interval=100ms")])
        });
        for daemon in daemons {
            // The document, its first values, and the first load.
            wait_for("frames", || {
                (daemon.status()["clients"][0]["frames"].as_u64()? >= 2).then_some(())
            });
            assert!(!daemon.log().contains("WARN"), "{size}");
        }
    }
}

#[test]
fn the_configuration_puts_it_in_a_region_and_it_follows_edits() {
    let folder = Scratch::new();
    folder.write("a.ggui", SWATCH);
    folder.write("a.css", COLOURS);
    folder.write("colour", "red\n");
    let settings = "size = '40x20'\ndisplay = 'png:screen.png'\nreading = 'colour,file=colour'\n";
    folder.write(
        "ctxd.toml",
        format!("{settings}monitor = 'a.ggui,region=20x20+20+0,interval=100ms'"),
    );
    let mut daemon = Daemon::start_in(folder, ctxd(), &["--config", "ctxd.toml"]);
    daemon.wait_for_pixel(30, 10, RED);
    assert_eq!(daemon.screenshot().rgb(10, 10), BLACK);

    // After a faulty edit, the last version stays alive.
    daemon.folder.write("a.ggui", "!GGUIML\nlabl\n");
    daemon.wait_for_log("a.ggui:2:1: error:");
    daemon.folder.write("colour", "green\n");
    daemon.wait_for_pixel(30, 10, GREEN);

    // The region is square, so a file for that shape takes over when it appears.
    daemon.folder.write("a.square.ggui", SWATCH.replace("'colour'", "'x{colour}'"));
    daemon.folder.write("a.css", ".xgreen { background: #00f }");
    daemon.wait_for_pixel(30, 10, BLUE);
    daemon.folder.write("a.ggui", SWATCH);
    daemon.wait_for_log("a.ggui has changed, but a canvas of this shape shows a.square.ggui");
    assert_eq!(daemon.log().matches("has changed").count(), 1);
    assert!(daemon.stop().success());
}

#[test]
fn the_tool_waits_for_a_daemon_and_puts_the_layout_back_on_the_next() {
    let folder = Scratch::new();
    folder.write("a.ggui", SWATCH);
    folder.write("monitor.css", COLOURS);
    let socket = format!(
        "{},token-file={}",
        folder.path("draw.sock"),
        folder.write("token", "open sesame, twice over")
    );
    let to = ["--to", "draw.sock", "--token-file", "token"];
    let _monitor =
        monitor(&folder, &[&["a.ggui", "--reading", "colour,command=echo red"], &to[..]].concat());
    wait_for_monitor_log(&folder, "cannot reach a daemon at draw.sock");
    for _ in 0..2 {
        let daemon = Daemon::start(&["--size", "20x20", "--socket", &socket]);
        daemon.wait_for_pixel(10, 10, RED);
        let refused = run(&["monitor", "--to", &folder.path("draw.sock")], "");
        assert!(refused.code == 1 && refused.stderr.contains("token"), "{refused:?}");
    }
}

#[test]
fn a_mistake_stops_it_with_advice() {
    let folder = Scratch::new();
    let missing = folder.path("none.ggui");
    for (arguments, code, advice) in [
        (&["monitor", "grahps"][..], 2, "did you mean `graphs`?"),
        (&["--monitor", "graphs"], 2, "ctxd --monitor=graphs"),
        (&["--monitor=interval=1ms"], 2, "from 100ms to 1h"),
        (&["monitor", &missing, "--to", &folder.path("draw.sock")], 1, "cannot read"),
    ] {
        let outcome = run(arguments, "");
        assert!(outcome.code == code && outcome.stderr.contains(advice), "{outcome:?}");
    }
}

#[test]
fn it_reaches_a_daemon_over_tls_once_that_can_be_trusted() {
    if !installed("openssl") {
        return;
    }
    let folder = Scratch::new();
    let [own, live] = ["own", "live"].map(|name| Certificate::new(folder.root(), name));
    let daemon = Daemon::start(&["--listen", &format!("127.0.0.1:0,{}", live.options())]);
    let before = daemon.screenshot();
    let to = format!("tls://{}", daemon.address());
    let _monitor = monitor(&folder, &["clock", "--to", &to, "--ca", &own.cert]);
    wait_for_monitor_log(&folder, "the certificate is not trusted");
    assert_eq!(daemon.screenshot(), before);
    std::fs::rename(&own.cert, &live.cert).unwrap();
    std::fs::rename(&own.key, &live.key).unwrap();
    wait_for("the clock", || (daemon.screenshot() != before).then_some(()));
}
