//! `wait=`: displays that are absent when the daemon starts.

use std::net::{TcpListener, TcpStream};
use std::os::unix::net::{UnixDatagram, UnixStream};

use firmware_sim::display::{Config, Model, PtyDisplay};

use crate::support::*;

const RED_FRAME: &str = "startFrame rgb 1 0 0 paint done\n";

/// Plugs a 160x120 panel in at `port` of the daemon's folder.
fn plug_in(daemon: &Daemon) -> PtyDisplay {
    let mut config = Config::new(Model::Link);
    config.size = Some((160, 120));
    config.baud = 0;
    PtyDisplay::start(config, daemon.folder.path("port").as_ref()).unwrap()
}

fn wait_until_red(panel: &PtyDisplay) {
    let is_red = || panel.display().picture().pixels.iter().all(|&pixel| pixel == 0xf800);
    wait_for("the panel to be red", || is_red().then_some(()));
}

#[test]
fn an_absent_display_stops_ctxd_unless_it_is_a_service_or_is_told_to_wait() {
    for (display, is_service, stays) in [
        ("fbdev:absent", false, false),
        ("fbdev:absent", true, true),
        ("fbdev:absent,wait=on", false, true),
        ("fbdev:absent,wait=off", true, false),
        ("fbdev:/dev/null,wait=on", true, false),
        ("drm:absent", false, false),
        ("drm:absent", true, true),
        ("drm:/dev/null,wait=on", true, false),
        ("png:absent/a.png", true, false),
        ("link:absent", false, true),
        ("link:absent,wait=off", false, false),
    ] {
        let folder = Scratch::new();
        let _manager = UnixDatagram::bind(folder.path("notify")).unwrap();
        let mut command = ctxd();
        if is_service {
            command.env("NOTIFY_SOCKET", folder.path("notify"));
        }
        let mut daemon = Daemon::spawn(folder, command, &["--display", display]);
        let is_up = wait_for("its start or its end", || match daemon.process.try_wait().unwrap() {
            Some(_) => Some(false),
            None => daemon.log().contains(" ready\n").then_some(true),
        });
        assert_eq!(is_up, stays, "{display}, as a service: {is_service}");
    }
}

#[test]
fn auto_waits_for_a_screen_and_clients_are_served_meanwhile() {
    // With a real screen plugged in, this would draw on it.
    if run(&["ports"], "").text().contains("--display") {
        return eprintln!("skipped: a screen may be plugged in");
    }
    let daemon = Daemon::start(&["--display", "auto,wait=on"]);
    daemon.connect().show(RED_FRAME);
    assert_eq!(daemon.screenshot().rgb(0, 0), RED);
    assert_eq!(daemon.status()["displays"][0], "auto (waiting)");
    assert_eq!(daemon.log().matches("auto: waiting for it").count(), 1);
}

#[test]
fn displays_of_every_kind_join_a_running_screen() {
    let taken = TcpListener::bind("127.0.0.3:0").unwrap();
    let address = taken.local_addr().unwrap();
    let daemon = Daemon::start(&[
        "--size=160x120",
        "--display=link:port,wait=on",
        "--display=png:later/a.png,wait=on",
        &format!("--display=web:{address},wait=on"),
    ]);
    let mut client = daemon.connect();
    client.show(RED_FRAME);
    let panel = plug_in(&daemon);
    std::fs::create_dir(daemon.folder.path("later")).unwrap();
    drop(taken);

    wait_until_red(&panel);
    wait_for("every display", || (!daemon.status().to_string().contains("waiting")).then_some(()));
    assert_eq!(Picture::read(daemon.folder.path("later/a.png")).rgb(0, 0), RED);
    TcpStream::connect(address).unwrap();
    assert_eq!(client.show(""), "");
}

#[test]
fn the_screen_takes_the_size_of_a_late_display_and_only_then_runs_its_command() {
    let script = format!("stty size; printf '\\033[?200h{RED_FRAME}'; sleep 600");
    let flags =
        ["--display=link:port,wait=on", "--socket=sock", "--pty", "--", "sh", "-c", &script];
    let mut daemon = Daemon::start(&flags);
    let connect = || Peer::new(UnixStream::connect(daemon.folder.path("sock")).unwrap());
    let mut early = connect();
    assert_eq!(early.show("\x1b[14t"), "\x1b[4;480;800t");

    let panel = plug_in(&daemon);
    wait_until_red(&panel);
    assert_eq!(daemon.read("stdout"), "6 16\n");
    assert_eq!(early.finish(), "");
    assert_eq!(connect().show("\x1b[14t"), "\x1b[4;120;160t");
    assert_eq!(daemon.status()["width"], 160);
    assert!(daemon.stop().success());
}

#[test]
fn an_activated_socket_outlasts_the_restart_and_no_client_thread_does() {
    if !installed("systemd-socket-activate") {
        return;
    }
    let folder = Scratch::new();
    let path = folder.path("sock");
    let mut activate = std::process::Command::new("systemd-socket-activate");
    activate.args(["--listen", &path, env!("CARGO_BIN_EXE_ctxd")]);
    let daemon = Daemon::spawn(folder, activate, &["--display=link:port,wait=on"]);
    let connect = || Peer::new(wait_for("the socket", || UnixStream::connect(&path).ok()));
    let mut early = connect();
    early.show(RED_FRAME);

    let panel = plug_in(&daemon);
    daemon.wait_for_log("the 160x120 screen is ready");
    wait_for("the early client's thread to end", || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", daemon.process.id())).unwrap();
        let mut names = threads.flatten().flat_map(|it| std::fs::read(it.path().join("comm")));
        names.all(|name| name != b"client\n").then_some(())
    });
    connect().show(RED_FRAME);
    wait_until_red(&panel);
}
