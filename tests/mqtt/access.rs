//! Logins and TLS, and what a payload cannot do.

use std::process::Command;

use super::rig::{Broker, bridge};
use super::{COLOURS, HALVES, SMALL, paint};
use crate::interfaces::{start_on_panel_with, tap};
use crate::support::*;

#[test]
fn it_logs_in_over_tls_and_names_each_failure() {
    let Some(mut broker) = Broker::new().filter(|_| installed("openssl")) else { return };
    let [cert, key, users] = ["cert.pem", "key.pem", "users"].map(|name| broker.folder.path(name));
    let mut openssl = Command::new("openssl");
    openssl.args(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hub".split(' '),
    );
    openssl.args(["-addext", &format!("subjectAltName=IP:{}", broker.host())]);
    Outcome::of(openssl.args(["-keyout", &key, "-out", &cert]), b"").ok();
    Outcome::of(
        Command::new("mosquitto_passwd").args(["-c", "-b", &users, "ann", "a secret "]),
        b"",
    )
    .ok();
    broker.restart_with(&format!("certfile {cert}\nkeyfile {key}\npassword_file {users}"));
    let mut publish = broker.client("mosquitto_pub", "ctxd/a/draw");
    publish.args(["--cafile", &cert, "-u", "ann", "-P", "a secret ", "-q", "1", "-r", "-s"]);
    Outcome::of(&mut publish, paint(RED).as_bytes()).ok();

    let daemon = Daemon::start(&SMALL);
    daemon.folder.write("right", "a secret \r\n");
    daemon.folder.write("wrong", "a secret\n");
    let (plain, secure) = (broker.address(), format!("tls://{}", broker.address()));
    let start = |address, arguments: &[&str]| bridge(address, daemon.folder.root(), "a", arguments);
    start(&plain, &[]).wait_for_log("tls://");
    start(&secure, &[]).wait_for_log("certificate");
    let mut refused = start(&secure, &["--ca", &cert, "--user=ann", "--password-file=wrong"]);
    assert_eq!(wait_for("its end", || refused.process.0.try_wait().unwrap()).code(), Some(1));
    refused.wait_for_log("check --user and --password-file");
    assert_ne!(daemon.screenshot().rgb(5, 5), RED);

    let _bridge = start(&secure, &["--ca", &cert, "--user=ann", "--password-file=right"]);
    daemon.wait_for_pixel(5, 5, RED);
}

#[test]
fn an_interface_reaches_only_the_topics_that_the_flags_allow() {
    let Some(broker) = Broker::start() else { return };
    let (daemon, panel) = start_on_panel_with("", &[]);
    let bridge = broker.bridge(&daemon, "a", &["--allow-subscribe=hall/#", "--allow-publish=lamp"]);
    let seen = broker.record(&["door", "lamp"]);
    broker.retain("home/colour", r#"{"name":"green"}"#);
    broker.publish("ctxd/a/style", COLOURS);
    let button = "top 100%x40 button 'b'\n\tTYPEARG event='publish(door, open)'";
    broker.publish("ctxd/a/draw", format!("{HALVES}{button}"));
    bridge.wait_for_log("ctxd/a/draw:3:");
    bridge.wait_for_log("pass --allow-subscribe 'home/colour'");
    tap(&panel, 160, 20);
    bridge.wait_for_log("pass --allow-publish 'door'");

    broker.publish("ctxd/a/set/b.event", "publish(lamp, on)");
    broker.publish("ctxd/a/set/left.style", "red");
    daemon.wait_for_pixel(80, 120, RED);
    tap(&panel, 160, 20);
    seen.wait_for_log("lamp on\n");
    assert!(!seen.log().contains("door"));
    assert_ne!(daemon.screenshot().rgb(240, 120), GREEN);
}

#[test]
fn a_payload_names_no_file() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&SMALL);
    let red = daemon.folder.write("red.ctx", paint(RED));
    run(&["render", &red, "--size=9x9", "-o", &daemon.folder.path("red.png")], "").ok();
    // A name would be taken from the working folder, or from the topic as a path.
    std::fs::create_dir_all(daemon.folder.path("ctxd/a")).unwrap();
    std::fs::copy(daemon.folder.path("red.png"), daemon.folder.path("ctxd/a/red.png")).unwrap();
    let bridge = broker.bridge(&daemon, "a", &[]);
    broker.publish("ctxd/a/draw", "!GGUIML\n100%x100% image\n\tTYPEARG path='red.png'");
    bridge.wait_for_log("a message cannot name a file");
    assert_ne!(daemon.screenshot().rgb(80, 20), RED);
    let image =
        r#"<rect width="4" height="3" fill="blue"/><image href="red.png" width="2" height="3"/>"#;
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3">{image}</svg>"#);
    broker.publish("ctxd/a/draw", svg);
    daemon.wait_for_pixel(120, 60, BLUE);
    assert_ne!(daemon.screenshot().rgb(40, 60), RED);
}

#[test]
fn a_bad_payload_is_logged_and_leaves_the_picture_and_the_connection() {
    let Some(broker) = Broker::start() else { return };
    broker.retain("ctxd/all/draw", paint(GREEN));
    broker.retain("ctxd/a/draw", vec![b' '; 9 << 20]);
    let daemon = Daemon::start(&SMALL);
    let bridge = broker.bridge(&daemon, "a", &["--group=all"]);
    bridge.wait_for_log("ctxd/a/draw: a payload of 9437184 bytes is dropped");
    daemon.wait_for_pixel(5, 5, GREEN);
    let payloads: [(&str, &[u8], &str); 6] = [
        ("draw", b"!GGUIML\nlabl\n", "ctxd/a/draw:2:1: error:"),
        ("draw", b"\x89PNG\r\n\x1a\ncut short", "PNG"),
        ("draw", b"%PDF-1.7\n\0\0\0\0", "PDF"),
        ("light/set", b"bright", "ctxd/a/light/set: expected"),
        ("set/a=b", b"c", "ctxd/a/set/a=b: expected"),
        ("notify", br#"{"message":"a","for":"ever"}"#, "ctxd/a/notify: `for`"),
    ];
    for (leaf, payload, warning) in payloads {
        broker.publish(&format!("ctxd/a/{leaf}"), payload);
        bridge.wait_for_log(warning);
        daemon.wait_for_pixel(5, 5, GREEN);
    }
    // Questions whose answers nobody reads meanwhile, and an envelope that never ends.
    broker.publish("ctxd/a/draw", "\x1b[5n".repeat(200_000) + &paint(RED) + "\nflush\n\x1b_set;a");
    daemon.wait_for_pixel(5, 5, RED);
    broker.publish("ctxd/a/draw", paint(BLUE));
    daemon.wait_for_pixel(5, 5, BLUE);
    assert_eq!(bridge.log().matches("connected to the broker").count(), 1);
}

#[test]
fn a_mistake_stops_it_with_advice() {
    let folder = Scratch::new();
    let broker = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, control) = (broker.local_addr().unwrap().to_string(), folder.path("control"));
    let (empty, faulty) = (folder.write("empty", ""), folder.write("a.ggui", "!GGUIML\nlabl"));
    for (arguments, code, advice) in [
        (&["--group", "a/b"][..], 2, "a name has"),
        (&["--allow-publish", "a#"], 2, "a final #"),
        (&["--password-file", &empty], 2, "--user"),
        (&["--user=ann", "--password-file", &empty], 1, "must hold the password"),
        (&["--ca", &empty], 1, "--ca needs --broker tls://"),
        (&["--interface", &faulty], 1, "a.ggui:2:1: error:"),
    ] {
        let common = ["mqtt", "--broker", &address, "--name=a", "--control", &control];
        let outcome = run(&[&common, arguments].concat(), "");
        assert!(outcome.code == code && outcome.stderr.contains(advice), "{outcome:?}");
    }
}
