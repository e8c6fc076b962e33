//! ctxd and `firmware-sim display`, joined by a pty.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use clap::ValueEnum;
use firmware_sim::display::Model;

use crate::support::{Daemon, Outcome, Picture, Scratch, corpus, files, run, wait_for};

const CARD: &str =
    "startFrame rgb .1 .2 .4 rect 0 0 100% 100% fill rgb 1 .8 0 arc 40 30 12 0 7 0 fill done\n";

/// Cargo builds only this package's binaries for its tests.
static FIRMWARE_SIM: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR")).args([
        "build",
        "--offline",
        "--workspace",
        "--bin",
        "firmware-sim",
        "--message-format=json",
    ]);
    let messages = Outcome::of(&mut cargo, b"").ok().text();
    let executable = |line| {
        Some(serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?.into())
    };
    messages.lines().find_map(executable).unwrap()
});

/// Killed when it is dropped.
struct Panel {
    model: &'static str,
    process: Child,
    folder: Scratch,
}

impl Panel {
    fn start(model: &'static str, arguments: &[&str]) -> Self {
        let folder = Scratch::new();
        let mut command = Command::new(&*FIRMWARE_SIM);
        command.args([
            "display",
            "--model",
            model,
            "--pty-link",
            &folder.path("port"),
            "--png",
            &folder.path("png"),
        ]);
        let process = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(File::create(folder.path("out")).unwrap());
        let panel = Self { model, process: process.spawn().unwrap(), folder };
        wait_for("the simulator", || Path::new(&panel.folder.path("png")).exists().then_some(()));
        panel
    }

    fn unpaced(model: &'static str) -> Self {
        Self::start(model, &["--size", "480x320", "--baud", "0"])
    }

    fn spec(&self, options: &str) -> String {
        format!("--display={}:{}{options}", self.model, self.folder.path("port"))
    }

    fn tell(&self, line: &str) {
        writeln!(self.process.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    /// One figure of a fresh report.
    fn figure(&self, name: &str) -> u64 {
        let read = || std::fs::read_to_string(self.folder.path("out")).unwrap();
        let old = read().len();
        self.tell("report");
        let report = wait_for("a report", || {
            Some(read().split_off(old))
                .filter(|new| new.contains("violations") && new.ends_with('\n'))
        });
        report
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok())
            .unwrap()
    }

    /// Waits until it shows exactly `screen`, in its own pixel format.
    #[track_caller]
    fn wait_for_picture(&self, screen: &Picture) {
        // In a rev C's partial updates, the low two bits of green and blue are the opacity.
        let kept: [u8; 4] = if self.model == "turing-c" {
            [0xff, 0xfc, 0xfc, 0xff]
        } else {
            [0xf8, 0xfc, 0xf8, 0xff]
        };
        let same = |(a, b): (&[u8; 4], &[u8; 4])| {
            (u32::from_ne_bytes(*a) ^ u32::from_ne_bytes(*b)) & u32::from_ne_bytes(kept) == 0
        };
        wait_for(&format!("{} to show the screen", self.model), || {
            let shown = Picture::read(self.folder.path("png"));
            let fits = (shown.width, shown.height) == (screen.width, screen.height);
            (fits && shown.pixels.iter().zip(&screen.pixels).all(same)).then_some(())
        });
    }

    #[track_caller]
    fn wait_for_figure(&self, name: &str, good: impl Fn(u64) -> bool) {
        wait_for(&format!("{name} of {}", self.model), || good(self.figure(name)).then_some(()));
    }
}

impl Drop for Panel {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// An unpaced panel of each serial model that is `wanted`.
fn serial_panels(wanted: impl Fn(Model) -> bool) -> Vec<Panel> {
    let models = Model::value_variants().iter().filter(|&&it| !it.is_raw_usb() && wanted(it));
    let names = models.map(|model| model.to_possible_value().unwrap().get_name().to_owned());
    names.map(|name| Panel::unpaced(name.leak())).collect()
}

fn daemon_for(panels: &[Panel], options: &str) -> Daemon {
    let specs: Vec<String> = panels.iter().map(|panel| panel.spec(options)).collect();
    Daemon::start(&specs.iter().map(String::as_str).chain(["--size=480x320"]).collect::<Vec<_>>())
}

#[track_caller]
fn wait_for_all(panels: &[Panel], daemon: &Daemon) {
    let screen = daemon.screenshot();
    panels.iter().for_each(|panel| panel.wait_for_picture(&screen));
}

#[test]
fn every_model_ends_each_animation_on_the_framebuffer_and_an_identical_frame_sends_no_pixels() {
    let Some(folder) = corpus("ctx/motion") else { return };
    let panels = serial_panels(|_| true);
    let daemon = daemon_for(&panels, "");
    let mut client = daemon.connect();
    for file in files(&folder, "ctx") {
        let stream = std::fs::read_to_string(file).unwrap();
        let frames: Vec<&str> = stream.split_inclusive("done\n").collect();
        frames.iter().for_each(|frame| _ = client.show(frame));
        wait_for_all(&panels, &daemon);

        let drawn = || panels.iter().map(|panel| panel.figure("pixels drawn")).collect::<Vec<_>>();
        let before = drawn();
        client.show(frames[frames.len() - 1]);
        std::thread::sleep(Duration::from_millis(200));
        assert_eq!(drawn(), before);
    }
    panels.iter().for_each(|panel| assert_eq!(panel.figure("violations"), 0, "{}", panel.model));
}

#[test]
fn every_model_recovers_from_a_power_cycle_dims_and_goes_dark_at_the_end() {
    let panels = serial_panels(Model::can_dim);
    let mut daemon = daemon_for(&panels, ",brightness=80,on-exit=off");
    daemon.connect().show(CARD);
    wait_for_all(&panels, &daemon);
    panels.iter().for_each(|panel| panel.wait_for_figure("brightness", |level| level == 204));

    daemon.ctl(&["brightness", "40"]).ok();
    for panel in &panels {
        panel.wait_for_figure("brightness", |level| level == 102);
        let drawn = panel.figure("pixels drawn");
        panel.tell("power-cycle");
        panel.wait_for_figure("pixels drawn", |now| now >= drawn + 480 * 320);
        panel.wait_for_figure("brightness", |level| level == 102);
    }
    wait_for_all(&panels, &daemon);

    assert!(daemon.stop().success());
    panels.iter().for_each(|panel| panel.wait_for_figure("brightness", |level| level == 0));
}

#[test]
fn the_screen_takes_the_panel_s_size_and_touches_are_turned_with_it() {
    for (model, size) in [("link", "200x120"), ("nextion", "320x240")] {
        let panel = Panel::start(model, &["--size", size, "--baud", "0"]);
        let daemon = Daemon::start(&[&panel.spec(",rotate=90")]);
        let screen = daemon.screenshot();
        assert_eq!(format!("{}x{}", screen.height, screen.width), size);
        let mut client = daemon.connect();
        client.show(format!("\x1b[?201h{CARD}"));
        panel.tell(&format!("touch {} 10", screen.height - 21));
        assert!(client.read_until("pr 10 20").contains("pp 10 20"));
    }
}

#[test]
fn a_panel_that_comes_late_or_under_a_new_name_gets_the_picture() {
    let folder = Scratch::new();
    let link = folder.path("by-id");
    let daemon = Daemon::start(&["--display", &format!("xuanfang:{link}")]);
    daemon.wait_for_log("it is not there");
    daemon.connect().show(CARD);
    for _ in 0..2 {
        let panel = Panel::start("xuanfang", &["--baud", "0"]);
        std::os::unix::fs::symlink(panel.folder.path("port"), &link).unwrap();
        wait_for_all(&[panel], &daemon);
        std::fs::remove_file(&link).unwrap();
    }
}

#[test]
fn a_restart_repairs_a_panel_that_a_signal_left_in_the_middle_of_a_frame() {
    let panels =
        ["link", "turing-a", "xuanfang"].map(|model| Panel::start(model, &["--size", "480x320"]));
    let circles: String = (0..60)
        .map(|n| format!("rgba .{n} .5 1 .4 arc {} {} 60 0 7 0 fill\n", n * 8, n * 47 % 320))
        .collect();
    for kill in [false, true] {
        let drawn = panels[1].figure("pixels drawn");
        let mut daemon = daemon_for(&panels, "");
        daemon.connect().show(format!("startFrame {circles} done\n"));
        panels[1].wait_for_figure("pixels drawn", |now| now > drawn + 10_000);
        if !kill {
            assert!(daemon.stop().success());
        }
        drop(daemon);
        let daemon = daemon_for(&panels, "");
        daemon.connect().show(CARD);
        wait_for_all(&panels, &daemon);
        assert!(kill || panels.iter().all(|panel| panel.figure("violations") == 0));
    }
}

#[test]
fn a_slow_and_noisy_link_does_not_slow_a_client_down() {
    let panels = [
        Panel::start("link", &["--baud", "300"]),
        Panel::start("link", &["--drop", "0.001", "--flip", "0.001"]),
    ];
    let daemon = daemon_for(&panels, "");
    let mut client = daemon.connect();
    for frame in 0..120 {
        client.show(format!("startFrame rgb 1 .5 0 arc {} 160 90 0 7 0 fill done\n", 4 * frame));
    }
    // Those frames would keep the first panel busy for an hour.
    assert!(panels[0].figure("bytes received") < 10_000);
    wait_for_all(&panels[1..], &daemon);
}

#[test]
fn a_nextion_at_its_factory_rate_is_found_and_sped_up() {
    let panels = [Panel::start("nextion", &[])];
    let daemon = daemon_for(&panels, ",baud=921600");
    daemon.connect().show(CARD);
    wait_for_all(&panels, &daemon);
}

#[test]
fn a_busy_port_and_a_wrong_one_are_explained() {
    let panels = [Panel::unpaced("weact")];
    let first = daemon_for(&panels, "");
    let second = daemon_for(&panels, "");
    second.wait_for_log(&format!("it is busy: ctxd (process {})", first.process.id()));
    drop(first);
    second.connect().show(CARD);
    wait_for_all(&panels, &second);

    let file = second.folder.write("file", "");
    let refused = run(&["--listen", "127.0.0.1:0", "--display", &format!("link:{file}")], "");
    assert!(refused.code == 1 && refused.stderr.contains("not a serial port"), "{refused:?}");
    let listing = run(&["ports"], "").ok().text();
    assert!(listing.contains("/dev/") || listing.contains("There is no serial port"), "{listing}");
}

#[test]
fn a_nextion_that_refuses_the_rate_is_not_left_slow_in_silence() {
    let panels = [Panel::start("nextion", &["--max-baud", "256000"])];
    let daemon = daemon_for(&panels, ",baud=921600");
    daemon.wait_for_log("it refuses 921600 baud, and runs at 256000");
    daemon.connect().show(CARD);
    wait_for_all(&panels, &daemon);
}

#[test]
fn a_rev_a_starts_at_half_brightness_and_says_why() {
    let panels = [Panel::unpaced("turing-a")];
    let daemon = daemon_for(&panels, "");
    daemon.wait_for_log("brightness is 50, because this screen gets hot");
    panels[0].wait_for_figure("brightness", |level| level == 127);
    daemon.ctl(&["brightness", "100"]).ok();
    panels[0].wait_for_figure("brightness", |level| level == 255);
}

#[test]
fn a_raw_usb_screen_or_a_tcp_panel_that_is_absent_is_waited_for_and_a_bad_address_is_refused() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let link = format!("--display=link:tcp://{}", listener.local_addr().unwrap());
    let mut daemon = Daemon::start(&["--display=ax206:250-1.2,rotate=90", &link]);
    drop(listener);
    daemon.wait_for_log("ax206:250-1.2: cannot open it: no such screen is plugged in");
    daemon.wait_for_log("Connection refused");
    let screen = daemon.screenshot();
    assert_eq!((screen.width, screen.height), (320, 480));
    assert!(daemon.stop().success());

    for (display, reason) in [
        ("turzx:/dev/ttyACM0", "is no USB path"),
        ("link:tcp://panel", "lacks a host or a port"),
        ("turzx,format=gif", "one of: auto, jpeg"),
        ("weact:/dev/null,pixel-bytes=4", "unknown option"),
    ] {
        let refused = run(&["--display", display], "");
        assert!(refused.code != 0 && refused.stderr.contains(reason), "{refused:?}");
    }
}

#[test]
fn a_scrolled_line_of_a_log_costs_a_twentieth_of_a_first_frame_on_the_link() {
    let panel = Panel::unpaced("link");
    let daemon =
        Daemon::start(&[&panel.spec(""), "--size=480x320", "--listen=127.0.0.1:0,mode=console"]);
    let mut random = fastrand::Rng::with_seed(1);
    let mut line = || {
        let mut pick =
            |words: &'static str| random.choice(words.split(',').collect::<Vec<_>>()).unwrap();
        let unit = pick("kernel,sshd,systemd,cron,nginx");
        let what = pick("Accepted key for,Started session of,Lost the link to,Renewed lease of");
        let (seconds, id, address) = (random.u32(..60), random.u16(..), random.u8(..));
        format!("Mar 14 09:26:{seconds:02} pi {unit}[{id}]: {what} 10.0.0.{address}\n")
    };
    let mut client = daemon.connect();
    let mut cost = |text: String| {
        panel.wait_for_picture(&daemon.screenshot());
        let before = panel.figure("bytes received");
        client.show(text);
        panel.wait_for_picture(&daemon.screenshot());
        panel.figure("bytes received") - before
    };
    cost("\x1b[2J".into());
    let first =
        cost(format!("\x1b[?2026h{}\x1b[?2026l", (0..40).map(|_| line()).collect::<String>()));
    let scrolled: u64 = (0..20).map(|_| cost(line())).sum::<u64>() / 20;
    println!("a first frame takes {first} bytes, and a scrolled line {scrolled}");
    assert!(20 * scrolled <= first);
}
