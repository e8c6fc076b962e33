//! ctxd and the C firmware on emulated processors, joined by a pty.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PIXELS: f64 = 480.0 * 320.0;
const NOISE: [&str; 2] = ["--drop=0.0005", "--flip=0.0005"];

/// `firmware/emulate`, and a daemon that drives it.
struct Board {
    daemon: Daemon,
    client: Peer,
    emulator: KillOnDrop,
    reports: Lines<BufReader<ChildStdout>>,
    folder: Scratch,
}

type Report = HashMap<String, u64>;

impl Board {
    /// `None`, and the test is skipped, if the emulator or its compiler is not installed.
    fn start(arguments: &[&str], options: &str) -> Option<Self> {
        let uno = arguments.contains(&"--uno");
        // An absolute path is looked up as it is.
        let tools = if uno {
            ["arduino-builder", "/usr/include/simavr/sim_avr.h"]
        } else {
            ["qemu-system-arm", "arm-none-eabi-gcc"]
        };
        if !tools.into_iter().all(installed) {
            return None;
        }
        let folder = Scratch::new();
        let mut command = Command::new(format!("{ROOT}/firmware/emulate"));
        command.args(["--pty-link", &folder.path("port"), "--png", &folder.path("png")]);
        // It is killed, and so cannot remove what it built.
        command.args(arguments).env("TMPDIR", folder.root());
        let process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut emulator = KillOnDrop(process.unwrap());
        let mut reports = BufReader::new(emulator.0.stdout.take().unwrap()).lines();
        // The first answer comes when it has been built.
        report(&emulator, &mut reports);
        let display = format!("--display=link:{}{options}", folder.path("port"));
        let daemon =
            Daemon::start(&[&display, if uno { "--size=320x240" } else { "--size=480x320" }]);
        Some(Self { client: daemon.connect(), daemon, emulator, reports, folder })
    }

    fn tell(&self, line: &str) {
        writeln!(self.emulator.0.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    /// The PNG is up to date when this returns.
    fn report(&mut self) -> Report {
        report(&self.emulator, &mut self.reports)
    }

    /// Waits until it shows exactly the daemon's screen, and returns that in RGB565.
    #[track_caller]
    fn wait_until_exact(&self) -> Vec<u16> {
        let screen = rgb565(&self.daemon.screenshot());
        let shows = || rgb565(&Picture::read(self.folder.path("png"))) == screen;
        wait_for("the board to show the screen", || shows().then_some(()));
        screen
    }

    /// What it costs to send the screen in a new session.
    fn first_frame(&mut self) -> Cost {
        let screen = self.wait_until_exact();
        let before = self.report();
        self.tell("power-cycle");
        self.report();
        self.wait_until_exact();
        Cost::between(&before, &self.report(), 1, baseline(&screen))
    }
}

fn report(emulator: &KillOnDrop, lines: &mut Lines<BufReader<ChildStdout>>) -> Report {
    writeln!(emulator.0.stdin.as_ref().unwrap(), "report").unwrap();
    let mut report = Report::new();
    while !report.contains_key("stack bytes") {
        let line = lines.next().expect("the emulator has ended").unwrap();
        let (name, value) = line.split_once(": ").unwrap();
        report.insert(name.into(), value.parse().unwrap());
    }
    report
}

fn rgb565(picture: &Picture) -> Vec<u16> {
    let reduce = |[r, g, b, _]: [u16; 4]| r >> 3 << 11 | g >> 2 << 5 | b >> 3;
    picture.pixels.iter().map(|pixel| reduce(pixel.map(u16::from))).collect()
}

/// The 16x16 tiles of a 480x320 screen, each behind a two-byte index, through deflate level 9.
fn baseline(screen: &[u16]) -> u64 {
    let mut words = Vec::new();
    for tile in 0..600 {
        words.push(tile as u16);
        for row in screen.chunks(480).skip(tile / 30 * 16).take(16) {
            words.extend(&row[tile % 30 * 16..][..16]);
        }
    }
    let bytes: Vec<u8> = words.into_iter().flat_map(u16::to_le_bytes).collect();
    miniz_oxide::deflate::compress_to_vec(&bytes, 9).len() as u64
}

/// Of one frame. The instructions are the library's: with framing, and without the callbacks.
#[derive(Debug)]
struct Cost {
    bytes: u64,
    instructions: u64,
    baseline: u64,
}

impl Cost {
    fn between(before: &Report, after: &Report, frames: u64, baseline: u64) -> Self {
        let mean = |name: &str| (after[name] - before[name]) / frames;
        Self { bytes: mean("bytes received"), instructions: mean("instructions"), baseline }
    }

    fn per_pixel(&self) -> f64 {
        self.instructions as f64 / PIXELS
    }

    fn print(&self, name: &str, codec: &str) {
        let Self { bytes, instructions, baseline } = self;
        let (per_pixel, ratio) = (self.per_pixel(), *bytes as f64 / *baseline as f64);
        let ratio = if *baseline > 0 { format!(", {ratio:.2} of the baseline") } else { "".into() };
        println!(
            "{name:<14}{codec:<6}{instructions:>10} instructions, {per_pixel:>5.1} a pixel, {bytes:>6} bytes{ratio}"
        );
    }
}

fn gallery() -> String {
    let document = std::fs::read_to_string(format!("{ROOT}/examples/gallery.ggui")).unwrap();
    format!("\x1b_guil;{document}\x1b\\")
}

fn frames(file: &Path) -> Vec<String> {
    std::fs::read_to_string(file).unwrap().split_inclusive("done\n").map(Into::into).collect()
}

fn ends_every_animation_exact(arguments: &[&str], codec: &str) {
    let Some(folder) = corpus("ctx/motion") else { return };
    for noise in [&[][..], &NOISE] {
        let options = format!(",baud=921600,codec={codec}");
        let Some(mut board) = Board::start(&[arguments, noise].concat(), &options) else { return };
        for file in files(&folder, "ctx") {
            frames(&file).iter().for_each(|frame| _ = board.client.show(frame));
            board.wait_until_exact();
        }
        board.client.show("\x1b[?201hstartFrame rgb 0 0 1 rect 0 0 99 99 fill done\n");
        board.tell("touch 12 34");
        assert!(board.client.read_until("pr 12 34").contains("pp 12 34"));
    }
}

#[test]
fn the_dense_codec_ends_exact_with_and_without_noise_and_touches_arrive() {
    ends_every_animation_exact(&[], "dense");
}

#[test]
fn the_fast_codec_ends_exact_with_and_without_noise_and_touches_arrive() {
    ends_every_animation_exact(&["--buffer=32768", "--line-rate=1000"], "fast");
}

#[test]
fn the_small_profile_ends_exact_with_and_without_noise_and_touches_arrive() {
    ends_every_animation_exact(&["--small", "--write-only", "--buffer=512"], "auto");
}

/// Counted instructions do not depend on the machine or its load.
#[test]
fn the_gallery_is_within_each_codec_s_budget() {
    for (codec, instructions, bytes) in [("dense", 120.0, 0.6), ("fast", 40.0, 1.3)] {
        let Some(mut board) = Board::start(&[], &format!(",codec={codec}")) else { return };
        board.client.show(gallery());
        let cost = board.first_frame();
        cost.print("gallery", codec);
        assert!(cost.per_pixel() <= instructions, "{cost:?}");
        assert!(cost.bytes as f64 <= bytes * cost.baseline as f64, "{cost:?}");
    }
}

#[test]
fn the_small_profile_fits_a_kibibyte_with_its_stack_and_receive_buffer() {
    let Some(mut board) = Board::start(&["--small", "--buffer=63"], "") else { return };
    board.client.show(gallery());
    board.first_frame().print("gallery", "small");
    let report = board.report();
    let (state, stack) = (report["state bytes"], report["stack bytes"]);
    println!("small profile: state {state} + stack {stack} + receive buffer 64");
    assert!(state + stack + 64 <= 1024);
}

#[test]
fn the_uno_sketch_ends_exact() {
    let Some(mut board) = Board::start(&["--uno"], "") else { return };
    for screen in [gallery(), "startFrame rgb 1 .5 0 arc 99 99 80 0 7 0 fill done\n".into()] {
        board.client.show(screen);
        board.wait_until_exact();
    }
    let report = board.report();
    let (state, stack) = (report["state bytes"], report["stack bytes"]);
    println!("the whole Uno sketch: variables {state} + stack {stack}");
    assert!(state + stack <= 1024);
}

#[test]
#[ignore = "the benchmark; CTXD_PHOTO may name a PNG to add"]
fn benchmark() {
    let Some(folder) = corpus("ctx/motion") else { return };
    for codec in ["dense", "fast"] {
        let Some(mut board) = Board::start(&[], &format!(",baud=921600,codec={codec}")) else {
            return;
        };
        for file in files(&folder, "ctx") {
            let (name, frames) = (file.file_stem().unwrap().to_str().unwrap(), frames(&file));
            board.client.show(&frames[0]);
            board.first_frame().print(name, codec);
            let before = board.report();
            for frame in &frames[1..] {
                board.client.show(frame);
                board.wait_until_exact();
            }
            let later = Cost::between(&before, &board.report(), frames.len() as u64 - 1, 0);
            later.print(&format!("{name}, later"), codec);
        }
        board.client.show(gallery());
        board.first_frame().print("gallery", codec);
        if let Some(path) = std::env::var_os("CTXD_PHOTO") {
            let data = BASE64_STANDARD.encode(std::fs::read(path).unwrap());
            let texture = format!("url(\"data:image/png;base64,{data}\")");
            let node = format!("texture {{ bounds: 0 0 480 320; texture: {texture}; }}");
            board.client.show(format!("\x1b_gsk;{node}\x1b\\"));
            board.first_frame().print("photograph", codec);
        }
    }
}
