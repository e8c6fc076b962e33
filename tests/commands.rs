//! `render`, `send`, `check`, `fmt`, `ctl` and `--config`.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::support::*;

const CARD: &str = "rgb 1 0 0\nrect 1@ 2@ 50% 50%\nfill\n";

#[test]
fn render_draws_the_last_frame_and_recovers_from_errors() {
    let stream = "\x1b[?1049h\x1b[?200hstartFrame rgb 0 1 0 paint done\n\
                  \x1b[?200hstartFrame bogus rgb 1 0 0 rect 0 0 1@ 100% fill done\n\x1b[?1049l";
    let outcome = run(
        &["render", "-", "-o", "-", "--size", "20x10", "--cell", "5x5", "--background", "00f"],
        stream,
    )
    .ok();
    let picture = Picture::decode(&outcome.stdout);
    assert_eq!((picture.width, picture.rgb(4, 5), picture.rgb(5, 5)), (20, RED, BLUE));
    assert!(outcome.stderr.starts_with("<stdin>:2:19: error: "), "{}", outcome.stderr);
}

#[test]
fn check_names_file_line_and_column_and_fails_only_on_errors() {
    let folder = Scratch::new();
    let (good, bad) =
        (folder.write("good.ctx", CARD), folder.write("bad.ctx", "fill\n  lineWidht 3"));
    assert_eq!(run(&["check", &good], "").ok().text(), "");
    let outcome = run(&["check", &bad, &folder.path("absent.ctx"), &good], "");
    assert_eq!(outcome.code, 1);
    assert!(
        outcome.text().starts_with(&format!("{bad}:2:3: error: "))
            && outcome.text().contains("lineWidth"),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("absent.ctx"));
}

#[test]
fn fmt_keeps_the_picture_and_is_stable() {
    let draw = |text: &[u8]| run(&["render", "-", "-o", "-"], text).ok().stdout;
    let [long, compact] =
        [&["fmt", "-"][..], &["fmt", "-", "--compact"]].map(|flags| run(flags, CARD).ok().stdout);
    assert!(compact.len() < long.len());
    assert_eq!(run(&["fmt", "-"], &compact).ok().stdout, long);
    assert!(draw(&long) == draw(CARD.as_bytes()) && draw(&compact) == draw(&long));
}

#[test]
fn send_shows_a_file_on_any_input_and_gives_line_and_column_of_errors() {
    let daemon = Daemon::start(&[
        "--listen",
        "127.0.0.1:0",
        "--socket",
        "sock,mode=terminal",
        "--pty",
        "--pty-link",
        "tty",
    ]);
    let file = daemon.folder.write("open.ctx", "startFrame rgb 1 0 0 bogus paint");
    for target in [daemon.address(), daemon.folder.path("sock"), daemon.folder.path("tty")] {
        daemon.ctl(&["clear"]).ok();
        let outcome = run(&["send", &file, "--to", &target], "").ok();
        assert!(outcome.stderr.starts_with(&format!("{file}:1:22: error: ")), "{}", outcome.stderr);
        assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    }
}

#[test]
fn send_takes_a_host_or_a_port_alone() {
    // The default port, on a loopback address that is this process's alone.
    let [_, high, middle, low] = std::process::id().to_be_bytes();
    let host = format!("127.{}.{middle}.{low}", high | 0x80);
    let daemon = Daemon::start(&["--listen", "127.0.0.1:0", "--listen", &format!("{host}:7020")]);
    let port = daemon.address().replace("127.0.0.1:", "");
    // A file of the same name is no input.
    daemon.folder.write(&port, "");
    for target in [&host, &port, &format!("localhost:{port}")] {
        daemon.ctl(&["clear"]).ok();
        let mut send = ctxd();
        send.current_dir(daemon.folder.root()).args(["send", "-", "--to", target]);
        Outcome::of(&mut send, b"rgb 1 0 0 paint").ok();
        assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    }
}

/// Starts `send --watch`, with its messages in `watch.log` of `folder`.
fn watch(folder: &Scratch, file: &str, target: &str) -> KillOnDrop {
    let log = std::fs::File::create(folder.path("watch.log")).unwrap();
    let arguments = ["send", file, "--watch", "--to", target];
    KillOnDrop(ctxd().args(arguments).stdout(Stdio::null()).stderr(log).spawn().unwrap())
}

#[test]
fn send_watch_replaces_the_picture_as_the_file_changes() {
    let daemon = Daemon::start(&[]);
    let file = daemon.folder.write("live.ctx", "translate 10 0 rgb 1 0 0 rect 0 0 9 9 fill");
    let _watcher = watch(&daemon.folder, &file, &daemon.address());
    daemon.wait_for_pixel(15, 5, RED);
    daemon.folder.write("live.ctx", "rgb 0 1 0 rect 0 0 9 9 fill");
    daemon.wait_for_pixel(5, 5, GREEN);
    assert_eq!(daemon.screenshot().rgb(15, 5), BLACK);
}

#[test]
fn send_watch_shows_a_file_that_grows_to_several_frames_in_any_mode() {
    for input in ["--listen=127.0.0.1:0", "--listen=127.0.0.1:0,mode=terminal"] {
        let daemon = Daemon::start(&[input]);
        let first = "startFrame rgb 1 0 0 paint done\n";
        let file = daemon.folder.write("live.ctx", first);
        let _watcher = watch(&daemon.folder, &file, &daemon.address());
        daemon.wait_for_pixel(5, 5, RED);
        let more = ":rgb 0 1 0 r0 0 9 9FX\nrgb 0 0 1 rect 20 0 9 9 fill done";
        daemon.folder.write("live.ctx", format!("{first}{more}"));
        daemon.wait_for_pixel(25, 5, BLUE);
        assert_eq!(daemon.screenshot(), render(file.as_ref(), &[]));
    }
}

#[test]
fn send_watch_waits_for_a_daemon_that_has_gone_and_shows_the_latest_file() {
    for flags in [&["--socket"][..], &["--pty", "--pty-link"]] {
        let folder = Scratch::new();
        let input = folder.path("input");
        let start = || Daemon::start(&[flags, &[&input]].concat());
        let file = folder.write("live.ctx", "rgb 1 0 0 paint");
        let daemon = start();
        let _watcher = watch(&folder, &file, &input);
        daemon.wait_for_pixel(5, 5, RED);
        // The daemon has answered the watcher by the time that it answers this.
        daemon.ctl(&["set", "a.b", "c"]);
        drop(daemon);
        let log = || std::fs::read_to_string(folder.path("watch.log")).unwrap();
        wait_for("the notice", || log().contains("waiting for it to come back").then_some(()));
        folder.write("live.ctx", "rgb 0 1 0 paint");
        start().wait_for_pixel(5, 5, GREEN);
    }
}

#[test]
fn send_watch_does_not_wait_after_a_wrong_token_or_for_a_pty_without_a_link() {
    let folder = Scratch::new();
    folder.write("token", "sesame");
    let mut daemon = Daemon::start_in(folder, ctxd(), &["--listen", "0,token-file=token", "--pty"]);
    let file = daemon.folder.write("live.ctx", "rgb 1 0 0 paint");
    assert_eq!(run(&["send", &file, "--watch", "--to", &daemon.address()], "").code, 1);

    let mut watcher = watch(&daemon.folder, &file, daemon.read("stdout").trim());
    daemon.wait_for_pixel(5, 5, RED);
    daemon.folder.write("live.ctx", "rgb 0 1 0 paint");
    daemon.wait_for_pixel(5, 5, GREEN);
    daemon.stop();
    assert_eq!(wait_for("the watcher to end", || watcher.0.try_wait().unwrap()).code(), Some(1));
    assert!(daemon.read("watch.log").contains("--pty-link"));
}

#[test]
fn a_configuration_file_has_the_names_of_the_flags_and_flags_override_it() {
    let folder = Scratch::new();
    folder.write(
        "ctxd.toml",
        "listen = ['127.0.0.1:0']\ndisplay = 'png:a.png'\nsize = '64x48'\nbackground = 'red'\n",
    );
    let daemon =
        Daemon::start_in(folder, ctxd(), &["--config", "ctxd.toml", "--background", "lime"]);
    daemon.connect().show("startFrame done\n");
    daemon.ctl(&["brightness", "40"]).ok();
    let status = daemon.status();
    assert_eq!((&status["width"], &status["brightness"]), (&64.into(), &40.into()));
    assert_eq!(daemon.screenshot().rgb(0, 0), GREEN);
}

#[test]
fn errors_say_what_is_wrong_and_what_to_try() {
    let daemon = Daemon::start(&[]);
    let (taken, absent) = (daemon.address(), daemon.folder.path("absent"));
    let config = daemon.folder.write("bad.toml", "\nsise = '1x1'");
    let own =
        ["--control", &daemon.folder.path("other"), "--display", &format!("png:{absent}.png")];
    for (arguments, expected) in [
        (&[&own[..], &["--listen", &taken]].concat()[..], "the port is in use"),
        (&["--display", "turing_a:tty"], "did you mean `turing-a`"),
        (&["--config", &config], "bad.toml:2:1: unknown field `sise`"),
        (&["--", "true"], "needs --pty"),
        (&[&own[..], &["--pty", "--", &absent]].concat(), "cannot run"),
        (&["ctl", "--control", &absent, "status"], "start ctxd"),
        (&["send", "-", "--to", &absent], "start ctxd"),
        (&["render", &absent, "-o", "-"], "cannot read"),
    ] {
        let outcome = run(arguments, "");
        assert!(
            outcome.code != 0 && outcome.stderr.contains(expected),
            "{arguments:?}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn the_theme_can_start_light() {
    let draw = |theme| {
        Picture::decode(
            &run(&["render", "-", "-o", "-", "--theme", theme], "!GGUIML\n9x9 rect\n").ok().stdout,
        )
    };
    assert!(draw("light").rgb(0, 0)[0] > 200 && draw("dark").rgb(0, 0)[0] < 50);
}

#[test]
fn check_accepts_what_gtk_writes() {
    let Some(gsk) = corpus("gsk") else { return };
    let apps = files(&gsk.join("apps"), "node");
    let outcome =
        Outcome::of(ctxd().arg("check").args(apps).arg("--font-dir").arg(gsk.join("fonts")), b"");
    assert_eq!(outcome.code, 0, "{}", outcome.text());
}

#[test]
fn a_word_that_is_no_tool_gets_the_command_that_was_meant() {
    let folder = Scratch::new();
    folder.write("photo.png", "");
    let script = folder.write("clock", "#!/bin/sh\n");
    std::fs::set_permissions(script, PermissionsExt::from_mode(0o755)).unwrap();
    folder.write("my drawing", CARD);
    for (arguments, tip) in [
        (&["status"][..], "`ctxd ctl status`"),
        (&["--control", "c", "screenshoot", "a.png"], "`ctxd ctl screenshot a.png --control c`"),
        (&["rendr", "a.ctx", "-o", "a.png"], "`ctxd render a.ctx -o a.png`"),
        (&["--size", "9x9", "render", "a.ctx"], "`ctxd render a.ctx --size 9x9`"),
        (&["hero.ctx"], "ctxd send hero.ctx\n"),
        (&["examples/hero.ctx"], "ctxd render examples/hero.ctx -o hero.png\n"),
        (&["photo.png"], "ctxd render photo.png -o photo.out.png\n"),
        (&["my drawing"], "ctxd send 'my drawing'\n"),
        (&["ctxd.toml"], "ctxd --config ctxd.toml\n"),
        (&["clock", "-u"], "ctxd --pty -- ./clock -u\n"),
        (&["frobnicate"], "the tools are render, send"),
    ] {
        let outcome = Outcome::of(ctxd().current_dir(folder.root()).args(arguments), b"");
        assert!(outcome.code == 2 && outcome.stderr.contains(tip), "{arguments:?}: {outcome:?}");
    }
}
