//! The programs in `examples/`, run as their README says.

use std::io::Write;
use std::net::TcpStream;
use std::process::Command;

use serde_json::json;
use tungstenite::{ClientRequestBuilder, WebSocket};

use crate::support::*;

const SCREEN: [&str; 4] = ["--display", "web:127.0.0.1:0", "--size", "480x320"];
const TEAL: [u8; 3] = [46, 212, 191];
const INDIGO: [u8; 3] = [140, 148, 252];
const AMBER: [u8; 3] = [250, 184, 64];
const TRACK: [u8; 3] = [48, 56, 74];

fn example(name: &str) -> String {
    format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn on_pty(program: &str) -> Daemon {
    Daemon::start(&[&SCREEN[..], &["--pty", "--", program]].concat())
}

/// Waits until the client has drawn this many frames, none of them with a diagnostic.
#[track_caller]
fn wait_for_clean_frames(daemon: &Daemon, frames: u64) {
    wait_for("frames", || {
        (daemon.status()["clients"][0]["frames"].as_u64() >= Some(frames)).then_some(())
    });
    assert_eq!(daemon.status()["clients"][0]["diagnostics"], json!([]));
}

/// Sends input as the live page does.
struct PageInput(WebSocket<TcpStream>);

impl PageInput {
    fn new(daemon: &Daemon) -> Self {
        let address = daemon.web_address();
        let request = ClientRequestBuilder::new(format!("ws://{address}/live").parse().unwrap());
        Self(tungstenite::client(request, TcpStream::connect(address).unwrap()).unwrap().0)
    }

    fn pointer(&mut self, kind: &str, x: u32, y: u32) {
        self.0
            .send(
                json!({"type": kind, "x": x, "y": y, "button": 1, "touch": false})
                    .to_string()
                    .into(),
            )
            .unwrap();
    }

    fn key(&mut self, name: &str) {
        self.0.send(json!({"type": "key", "name": name}).to_string().into()).unwrap();
    }
}

/// The monitor's button takes the colour of the current chart while it is held.
fn press_the_monitors_button_twice(daemon: &Daemon) -> PageInput {
    wait_for_clean_frames(daemon, 1);
    let mut input = PageInput::new(daemon);
    for color in [TEAL, INDIGO] {
        input.pointer("press", 416, 24);
        daemon.wait_for_pixel(416, 11, color);
        input.pointer("release", 416, 24);
        daemon.wait_for_pixel(416, 11, TRACK);
    }
    wait_for_clean_frames(daemon, 5);
    input
}

#[test]
fn the_clock_ticks() {
    let daemon = on_pty(&example("clock.sh"));
    wait_for_clean_frames(&daemon, 1);
    let first = daemon.screenshot();
    assert_eq!(first.rgb(240, 160), TEAL);
    wait_for("the second hand to move", || (daemon.screenshot() != first).then_some(()));
}

#[test]
fn the_monitors_button_works_on_a_pty_and_q_ends_it() {
    if installed("python3") {
        let mut daemon = on_pty(&example("monitor.py"));
        let mut input = press_the_monitors_button_twice(&daemon);
        input.key("q");
        assert!(daemon.wait().success());
        assert_eq!(daemon.read("stdout"), "");
    }
}

#[test]
fn the_monitors_button_works_over_tcp_and_it_ends_with_the_daemon() {
    if installed("python3") {
        let mut daemon = Daemon::start(&SCREEN);
        let mut monitor =
            KillOnDrop(Command::new(example("monitor.py")).arg(daemon.address()).spawn().unwrap());
        press_the_monitors_button_twice(&daemon);
        daemon.stop();
        assert!(wait_for("the monitor to end", || monitor.0.try_wait().unwrap()).success());
    }
}

#[test]
fn the_sketchs_slider_follows_a_drag() {
    if installed("c++") {
        let build = Scratch::new();
        let (source, program) = (example("arduino/mock/board.cpp"), build.path("dimmer"));
        Outcome::of(Command::new("c++").args(["-Wall", "-Werror", "-o", &program, &source]), b"")
            .ok();
        let daemon = on_pty(&program);
        wait_for_clean_frames(&daemon, 2);
        assert_eq!([100, 350].map(|x| daemon.screenshot().rgb(x, 275)), [AMBER, TRACK]);
        let mut input = PageInput::new(&daemon);
        input.pointer("press", 200, 275);
        input.pointer("motion", 400, 275);
        daemon.wait_for_pixel(350, 275, AMBER);
    }
}

#[test]
fn the_welcome_picture_stays_until_a_client_draws() {
    for size in ["800x480", "320x240", "80x160"] {
        let daemon = Daemon::start(&["--size", size]);
        let welcome = daemon.screenshot();
        assert!(
            welcome.pixels.iter().any(|&[r, g, b, _]| r.min(g).min(b) > 230),
            "it has white text"
        );
        let mut client = daemon.connect();
        client.show("");
        assert_eq!(daemon.screenshot(), welcome);
        client.show("rgb 1 0 0 rect 0 0 1 1 fill\n");
        assert_eq!([0, 1].map(|x| daemon.screenshot().rgb(x, 0)), [RED, BLACK]);
    }
}

#[test]
fn the_sandboxed_program_draws_and_is_confined() {
    if !installed("bwrap") {
        return;
    }
    if Outcome::of(
        Command::new("bwrap").args([
            "--unshare-all",
            "--ro-bind",
            "/",
            "/",
            "--proc",
            "/proc",
            "true",
        ]),
        b"",
    )
    .code
        != 0
    {
        // Containers often forbid this, so it is no failure even in CI.
        let _ = writeln!(
            std::io::stderr(),
            "skipped the sandbox test: bubblewrap cannot make namespaces here"
        );
        return;
    }
    let script = r"printf '\033[?200h rgb 1 0 0 paint done\n'; cd /; echo * /proc/[0-9]*; ls -m /proc/self/fd; grep -o '[a-z0-9]*:' /proc/net/dev";
    let mut daemon = Daemon::spawn(
        Scratch::new(),
        ctxd(),
        &["--pty", "--", &example("sandbox.sh"), "/bin/sh", "-c", script],
    );
    assert!(daemon.wait().success());
    assert_eq!(Picture::read(daemon.folder.path("screen.png")).rgb(0, 0), RED);
    // Descriptor 3 is the folder that `ls` reads.
    let expected = "bin dev etc lib lib64 proc program tmp usr /proc/1 /proc/2\n0, 1, 2, 3\nlo:";
    assert_eq!(daemon.read("stdout").trim(), expected);

    if installed("/usr/bin/python3") {
        let command = ["--pty", "--", &example("sandbox.sh"), &example("monitor.py")];
        press_the_monitors_button_twice(&Daemon::start(&[&SCREEN[..], &command].concat()));
    }
}

#[test]
fn the_readmes_picture_has_no_fault() {
    let checked = run(&["check", &example("hero.ctx")], "").ok();
    assert_eq!(checked.text() + &checked.stderr, "");
}
