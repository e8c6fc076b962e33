//! The files in `systemd/`, and what ctxd does for a service manager.

use std::net::{TcpListener, TcpStream};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::{Command, Stdio};

use crate::support::*;

const SERVICE: &str = include_str!("../systemd/ctxd.service");
const SOCKET: &str = include_str!("../systemd/ctxd.socket");
const MQTT_SERVICE: &str = include_str!("../systemd/ctxd-mqtt.service");
const CONFIG: &str = include_str!("../systemd/ctxd.toml");

/// Runs `systemd-analyze` on the units, as they would be if this build were installed.
fn analyze(arguments: &[&str]) -> Outcome {
    let folder = Scratch::new();
    folder.write("ctxd.service", SERVICE.replace("/usr/bin/ctxd", env!("CARGO_BIN_EXE_ctxd")));
    folder.write("ctxd.socket", SOCKET);
    folder.write(
        "ctxd-mqtt.service",
        MQTT_SERVICE.replace("/usr/bin/ctxd", env!("CARGO_BIN_EXE_ctxd")),
    );
    Outcome::of(Command::new("systemd-analyze").current_dir(folder.root()).args(arguments), b"")
        .ok()
}

#[test]
fn systemd_finds_no_fault_in_the_units_and_the_service_well_confined() {
    if installed("systemd-analyze") {
        let verdict = analyze(&[
            "verify",
            "--man=no",
            "./ctxd.service",
            "./ctxd.socket",
            "./ctxd-mqtt.service",
        ])
        .stderr;
        assert!(!verdict.contains("ctxd.") && !verdict.contains("ctxd-mqtt."), "{verdict}");
        // Exposure runs from 0 to 100, and a service with no confinement has 96.
        analyze(&["security", "--offline=yes", "--threshold=15", "./ctxd.service"]);
        analyze(&["security", "--offline=yes", "--threshold=15", "./ctxd-mqtt.service"]);
    }
}

#[test]
fn the_first_client_of_an_activated_socket_is_served_with_its_options() {
    if !installed("systemd-socket-activate") {
        return;
    }
    // It takes no port 0. The other tests bind on 127.0.0.1, so this port stays free.
    let address = TcpListener::bind("127.0.0.2:0").unwrap().local_addr().unwrap().to_string();
    let folder = Scratch::new();
    let path = folder.path("draw.sock");
    let mut activate = Command::new("systemd-socket-activate");
    activate.args(["--listen", &address, "--listen", &path, env!("CARGO_BIN_EXE_ctxd")]);
    let mut daemon =
        Daemon::spawn(folder, activate, &["--listen", &format!("{address},region=10x10+0+0")]);

    let mut first = Peer::new(wait_for("the socket", || UnixStream::connect(&path).ok()));
    first.show("rgb 1 0 0 paint\n");
    let mut second = Peer::new(TcpStream::connect(&address).unwrap());
    second.show("rgb 0 1 0 paint\n");
    assert_eq!([9, 10].map(|x| daemon.screenshot().rgb(x, 0)), [GREEN, RED]);
    assert!(daemon.stop().success());
    assert!(std::fs::exists(&path).unwrap(), "the socket is the service manager's to remove");
}

#[test]
fn systemd_is_notified_of_readiness_liveness_and_stopping() {
    let folder = Scratch::new();
    let manager = UnixDatagram::bind(folder.path("notify")).unwrap();
    manager.set_read_timeout(Some(TIMEOUT)).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", "WATCHDOG_PID=$$ exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_ctxd")]);
    command.env("NOTIFY_SOCKET", folder.path("notify")).env("WATCHDOG_USEC", "100000");
    let mut daemon = Daemon::spawn(folder, command, &[]);
    // A manager that stopped reading would block the daemon.
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut buffer = [0; 256];
        while let Ok(length) = manager.recv(&mut buffer) {
            let _ = sender.send(String::from_utf8_lossy(&buffer[..length]).trim_end().to_owned());
        }
    });
    let mut messages = receiver.iter();

    assert_eq!(messages.next().unwrap(), "READY=1");
    daemon.connect().show("rgb 1 0 0 paint\n");
    assert_eq!(messages.by_ref().take(3).collect::<Vec<_>>(), ["WATCHDOG=1"; 3]);
    daemon.signal(rustix::process::Signal::TERM);
    assert_eq!(messages.find(|message| message != "WATCHDOG=1").unwrap(), "STOPPING=1");
    assert!(daemon.wait().success());
}

#[test]
fn the_example_configuration_serves_and_its_commented_settings_are_valid() {
    let folder = Scratch::new();
    folder.write("ctxd.toml", CONFIG.replace(":7020", ":0").replace(":7080", ":0"));
    let daemon = Daemon::start_in(folder, ctxd(), &["--config", "ctxd.toml"]);
    daemon.connect().show("rgb 1 0 0 paint\n");
    assert_eq!(daemon.screenshot().rgb(799, 479), RED);

    // The file is read whole before the missing folder ends ctxd, with nothing opened.
    let lines = CONFIG.lines().map(str::trim).filter(|line| !line.starts_with("# "));
    let everything = lines.map(|line| line.trim_start_matches('#')).collect::<Vec<_>>().join("\n");
    let path = daemon.folder.write("all.toml", everything);
    let outcome = run(&["--config", &path, "--font-dir", &daemon.folder.path("missing-fonts")], "");
    assert!(outcome.code == 1 && outcome.stderr.contains("missing-fonts"), "{outcome:?}");
}

#[test]
fn a_hangup_stops_it_unless_it_runs_under_nohup() {
    let under = |wrapper: &[&str]| {
        let mut command = Command::new(wrapper[0]);
        command.args(&wrapper[1..]).arg(env!("CARGO_BIN_EXE_ctxd")).stdin(Stdio::null());
        let daemon = Daemon::start_in(Scratch::new(), command, &[]);
        daemon.signal(rustix::process::Signal::HUP);
        daemon
    };
    assert!(under(&["env", "--default-signal=HUP"]).wait().success());

    let mut daemon = under(&["nohup"]);
    for _ in 0..3 {
        daemon.connect().show("rgb 1 0 0 paint\n");
        assert_eq!(daemon.screenshot().rgb(0, 0), RED);
    }
    assert!(daemon.stop().success());
}

#[test]
fn the_journal_gets_each_line_with_its_priority() {
    let with_journal_on = |descriptor: u8, arguments: &[&str]| {
        let script =
            format!(r#"JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/{descriptor}) exec "$0" "$@""#);
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_ctxd")]).stdin(Stdio::null());
        Daemon::spawn(Scratch::new(), command, arguments)
    };
    let daemon = with_journal_on(2, &["--serial", "absent"]);
    daemon.wait_for_log("\n<6> INFO the 800x480 screen is ready");
    daemon.wait_for_log("\n<4> WARN cannot open absent");

    let mut failed = with_journal_on(2, &["--font-dir", "absent\nfolder"]);
    assert!(!failed.wait().success());
    assert_eq!(failed.log(), "<3>ctxd: --font-dir absent\n<3>folder is not a folder\n");

    // A terminal that a service started has the variable too, though it is not the journal.
    let daemon = with_journal_on(1, &[]);
    daemon.wait_for_log("Z  INFO the 800x480 screen is ready");
}
