//! Picture files and film, through `render`, `send` and sockets. `images/make.py` describes the samples.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::*;

const WHITE: [u8; 3] = [255; 3];
pub const ONE_OF_EACH: [&str; 7] =
    ["clear.png", "turned.jpg", "clear.gif", "clear.webp", "clear.bmp", "clear.tif", "clear.svg"];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/images").join(name)
}

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn send(daemon: &Daemon) -> Command {
    let mut command = ctxd();
    command.args(["send", "--to", &daemon.address()]);
    command
}

#[test]
fn send_and_a_socket_show_every_format_as_render_does() {
    let daemon = Daemon::start(&["--size", "64x64"]);
    for name in ONE_OF_EACH {
        let expected = render(&path(name), &["--size", "64x64"]);
        assert_eq!(expected.rgb(0, 0), BLACK, "{name}");
        // The name must not matter.
        let misnamed = daemon.folder.write("picture.ctx", sample(name));
        assert_eq!(Outcome::of(send(&daemon).arg(misnamed), b"").ok().stderr, "");
        assert_eq!(daemon.screenshot(), expected, "{name}");
        daemon.ctl(&["clear"]).ok();
        let mut peer = daemon.connect();
        peer.send(sample(name));
        assert_eq!(peer.finish(), "");
        assert_eq!(daemon.screenshot(), expected, "{name}");
    }
}

#[test]
fn render_keeps_a_pictures_size_and_transparency_unless_it_is_given_a_size() {
    let own = render(&path("clear.webp"), &[]);
    assert_eq!((own.width, own.height, own.rgba(24, 12)[3]), (32, 16, 0));
    let fitted = render(&path("clear.webp"), &["--size", "64x64", "--background", "white"]);
    assert_eq!([15, 16, 47, 48].map(|y| fitted.rgb(8, y)), [WHITE, RED, BLUE, WHITE]);
    assert_eq!(render(&path("once.gif"), &[]).rgb(0, 0), BLUE);
    assert_eq!(render(&path("endless.gif"), &[]).rgb(0, 0), RED);
}

#[test]
fn send_takes_a_fit_also_to_a_pty() {
    let daemon = Daemon::start(&["--size", "64x64", "--pty-link", "pty", "--pty"]);
    let file = path("plain.png");
    for (fit, corner) in [("cover", RED), ("none", BLACK), ("fill", RED)] {
        let arguments = ["send", "-", "--fit", fit, "--to", &daemon.folder.path("pty")];
        run(&arguments, sample("plain.png")).ok();
        assert_eq!(daemon.screenshot(), render(&file, &["--size", "64x64", "--fit", fit]));
        assert_eq!(daemon.screenshot().rgb(0, 0), corner);
    }
}

#[test]
fn what_cannot_be_shown_gets_one_refusal_and_leaves_the_screen() {
    let daemon = Daemon::start(&["--size", "64x64"]);
    Outcome::of(send(&daemon).arg(path("plain.png")), b"").ok();
    let before = daemon.screenshot();
    let cut = ONE_OF_EACH.map(|name| (name, sample(name)[..50].to_vec(), "file is cut short"));
    let others = [
        (
            "my film.mp4",
            b"\0\0\0\x20ftypisom\0\0\x02\0".into(),
            "my film.mp4' -q:v 3 -f image2pipe",
        ),
        ("nothing.png", Vec::new(), "is empty"),
        ("paper", b"%PDF-1.7\n".into(), "a PDF document"),
        ("core", (0..=255).collect(), "binary data"),
        ("page.jpg", b"<html>Not found</html>".into(), "not a PNG, JPEG"),
        (
            "huge.gif",
            b"GIF89a\xff\xff\xff\xff\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\0;".into(),
            "65535x65535",
        ),
    ];
    for (name, contents, words) in cut.into_iter().chain(others) {
        let file = daemon.folder.write(name, contents);
        let sent = Outcome::of(send(&daemon).arg(&file), b"");
        for outcome in [sent, run(&["render", &file, "-o", "-"], "")] {
            assert_eq!((outcome.code, outcome.stderr.lines().count()), (1, 1), "{outcome:?}");
            assert!(outcome.stderr.contains(words) && outcome.stdout.is_empty(), "{outcome:?}");
        }
    }
    assert_eq!(daemon.screenshot(), before);
}

#[test]
fn only_the_tools_read_the_files_that_an_svg_names() {
    let daemon = Daemon::start(&["--size", "32x16"]);
    let image = daemon.folder.write("photo.png", sample("plain.png"));
    let svg = format!("<svg width='32' height='16'><image href='{image}'/></svg>");
    let mut peer = daemon.connect();
    peer.show(&svg);
    assert_eq!(daemon.screenshot().rgb(0, 0), BLACK);
    peer.finish();
    daemon.wait_for_log("is left out");
    Outcome::of(send(&daemon).arg(daemon.folder.write("a.svg", svg)), b"").ok();
    assert_eq!(daemon.screenshot().rgb(0, 0), RED);
}

#[test]
fn an_animation_plays_to_its_end_or_until_send_is_stopped() {
    let daemon = Daemon::start(&["--size", "32x16"]);
    Outcome::of(send(&daemon).arg(path("once.webp")), b"").ok();
    assert_eq!(daemon.screenshot().rgb(0, 0), BLUE);
    daemon.ctl(&["clear"]).ok();
    let mut peer = daemon.connect();
    peer.send(sample("once.png"));
    peer.finish();
    assert_eq!(daemon.screenshot().rgb(0, 0), BLUE);
    let _sender = KillOnDrop(send(&daemon).arg(path("endless.gif")).spawn().unwrap());
    [GREEN, RED, GREEN].into_iter().for_each(|color| daemon.wait_for_pixel(0, 0, color));
}

#[test]
fn a_pipe_shows_each_picture_as_it_comes_and_skips_those_that_are_late() {
    let daemon = Daemon::start(&["--size", "32x32"]);
    let mut sender = KillOnDrop(send(&daemon).arg("-").stdin(Stdio::piped()).spawn().unwrap());
    let mut pipe = sender.0.stdin.take().unwrap();
    pipe.write_all(&sample("plain.png")).unwrap();
    daemon.wait_for_pixel(10, 10, RED);
    // While the daemon stands still, every frame but the last becomes late.
    daemon.signal(rustix::process::Signal::STOP);
    pipe.write_all(&[sample("plain.jpg").repeat(5000), sample("turned.png")].concat()).unwrap();
    daemon.signal(rustix::process::Signal::CONT);
    daemon.wait_for_pixel(10, 10, BLUE);
    assert!(daemon.status()["clients"][0]["frames"].as_u64().unwrap() < 500);
    drop(pipe);
    assert!(sender.0.wait().unwrap().success());
}

#[test]
fn ffmpegs_film_ends_on_its_last_frame() {
    if !installed("ffmpeg") {
        return;
    }
    let daemon = Daemon::start(&["--size", "160x120"]);
    for codec in ["mjpeg", "png"] {
        let ffmpeg = |filter: &str| {
            let mut command = Command::new("ffmpeg");
            command.args(["-f", "lavfi", "-i", "testsrc=size=160x120:duration=2", "-vf", filter]);
            command.args(["-c:v", codec, "-f", "image2pipe", "-"]);
            Outcome::of(&mut command, b"").ok().stdout
        };
        let film = ffmpeg("null");
        let last = run(&["render", "-", "-o", "-"], &film).ok().stdout;
        if codec == "png" {
            assert_eq!(Picture::decode(&last), Picture::decode(&ffmpeg("trim=start_frame=49")));
        }
        assert_eq!(Outcome::of(send(&daemon).arg("-"), &film).ok().stderr, "");
        assert_eq!(daemon.screenshot(), Picture::decode(&last));
        daemon.ctl(&["clear"]).ok();
        let mut peer = daemon.connect();
        peer.send(&film);
        assert_eq!(peer.finish(), "");
        assert_eq!(daemon.screenshot(), Picture::decode(&last));
    }
}
