//! `ctxd mqtt`, against a real mosquitto and its own clients.

mod access;
mod rig;

use std::path::Path;
use std::process::Command;

use rig::{Broker, bridge};
use serde_json::{Value, json};

use crate::interfaces::{start_on_panel_with, tap, wait_for_panel};
use crate::support::*;

const SMALL: [&str; 2] = ["--size", "160x120"];
const LIGHTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lights/lights.ggui");
const COLOURS: &str =
    ".red { background: #f00 } .green { background: #0f0 } .blue { background: #00f }";
/// Its left half takes the style that `set/left.style` gives, and its right half that of `home/colour`.
const HALVES: &str =
    "!GGUIML\nleft 50%x100% rect 'left'\nright 50%x100% rect bind-style='home/colour#name'\n";

fn paint([r, g, b]: [u8; 3]) -> String {
    format!("rgb {} {} {} paint", r / 255, g / 255, b / 255)
}

#[track_caller]
fn wait_for_picture(daemon: &Daemon, picture: &Picture) {
    wait_for("the picture", || (daemon.screenshot() == *picture).then_some(()));
}

#[test]
fn one_message_to_a_group_reaches_20_daemons() {
    let Some(broker) = Broker::start() else { return };
    let screens = (0..=20).map(|number| {
        let daemon = Daemon::start(&SMALL);
        let group = if number == 0 { "others" } else { "all" };
        (broker.bridge(&daemon, &format!("s{number}"), &["--group", group]), daemon)
    });
    let screens: Vec<_> = screens.collect();
    broker.publish("ctxd/all/draw", paint(RED));
    screens[1..].iter().for_each(|(_, daemon)| daemon.wait_for_pixel(5, 5, RED));
    broker.publish("ctxd/s7/draw", paint(BLUE));
    screens[7].1.wait_for_pixel(5, 5, BLUE);
    let is_red = |number: usize| screens[number].1.screenshot().rgb(5, 5) == RED;
    assert_eq!([0, 6, 8].map(is_red), [false, true, true]);
}

#[test]
fn draw_shows_every_language_as_send_does_whatever_came_before() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&SMALL);
    let _bridge = broker.bridge(&daemon, "a", &[]);
    let png =
        std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/notice.png")).unwrap();
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3"><circle r="2" fill="teal"/></svg>"#;
    let payloads: [(&str, &[u8]); 9] = [
        ("draw", b"rgb 1 0 1 rect 9 9 40 40 fill 'a string that never ends"),
        ("draw", b"color { bounds: 0 0 80 40; color: teal; }"),
        ("draw/text", b"two\n\x1b[31mlines\n"),
        ("draw", b"!GGUIML\nlabel\n\tTYPEARG text='Hello'\n"),
        ("draw", &png),
        ("draw", b"\x1b_surface;region=20x20+0+0\x1b\\rgb 0 1 0 paint"),
        ("draw", svg.as_bytes()),
        ("draw/text", b"one line"),
        ("draw", b"startFrame rgb 0 0 1 arc 50% 50% 30% 0 6.3 0 fill done"),
    ];
    for (leaf, payload) in payloads {
        broker.publish(&format!("ctxd/a/{leaf}"), payload);
        if payload[0] == 0x1b {
            daemon.wait_for_pixel(5, 5, GREEN);
            continue;
        }
        let reference = Daemon::start(&SMALL);
        let mut send = ctxd();
        send.args(["send", &reference.folder.write("file", payload), "--to", &reference.address()]);
        send.args(["--format", "text"].iter().filter(|_| leaf == "draw/text"));
        let _send = KillOnDrop(send.spawn().unwrap());
        wait_for(&format!("{:?}", String::from_utf8_lossy(&payload[..8])), || {
            let expected = reference.screenshot();
            let is_drawn = expected.pixels.iter().any(|it| *it != expected.pixels[0]);
            (is_drawn && daemon.screenshot() == expected).then_some(())
        });
    }
}

#[test]
fn a_touch_comes_back_as_an_event() {
    let Some(broker) = Broker::start() else { return };
    let (daemon, panel) = start_on_panel_with("", &[]);
    let _bridge = broker.bridge(&daemon, "a", &[]);
    let events = broker.record(&["ctxd/a/event"]);
    broker.publish("ctxd/a/draw", "!GGUIML\ntop 300x40 slider\n\tTYPEARG event=\"dim(@value)\"");
    // Its name is declared before the first touch, or Home Assistant would drop that.
    broker.wait_for("homeassistant/device/ctxd_a/config", r#""event_types":["press","dim"]"#);
    tap(&panel, 179, 20);
    events.wait_for_log("ctxd/a/event {\"event_type\":\"dim\",\"args\":[\"57\"]}\n");

    broker.publish("ctxd/a/draw", paint(RED));
    daemon.wait_for_pixel(5, 5, RED);
    wait_for("a press", || {
        tap(&panel, 30, 40);
        events.log().contains(r#"{"event_type":"press","args":["30","40"]}"#).then_some(())
    });
}

#[test]
fn the_screen_is_right_again_after_the_daemon_the_bridge_or_the_broker_is_killed() {
    let Some(mut broker) = Broker::start() else { return };
    // The value comes before its interface, and all of it before the bridge.
    broker.retain("ctxd/a/set/left.style", "red");
    broker.retain("ctxd/a/light/set", r#"{"state":"ON","brightness":102}"#);
    broker.retain("home/colour", r#"{"name":"green"}"#);
    broker.retain("ctxd/a/draw", HALVES);
    broker.retain("ctxd/all/draw", paint(BLUE));
    broker.retain("ctxd/all/style", COLOURS);
    let folder = Scratch::new();
    let address = broker.address();
    let start_bridge =
        || bridge(&address, folder.root(), "a", &["--group=all", "--allow-subscribe=home/#"]);
    let start_daemon = || {
        let daemon = Daemon::start(&SMALL);
        let _ = std::fs::remove_file(folder.path("control"));
        std::os::unix::fs::symlink(daemon.folder.path("control"), folder.path("control")).unwrap();
        daemon
    };
    let expect = |daemon: &Daemon, left, right| {
        daemon.wait_for_pixel(40, 60, left);
        daemon.wait_for_pixel(120, 60, right);
        wait_for("the backlight", || (daemon.status()["brightness"] == 40).then_some(()));
    };
    let first_bridge = start_bridge();
    broker.wait_for("ctxd/a/status", "offline");
    let daemon = start_daemon();
    expect(&daemon, RED, GREEN);
    broker.wait_for("ctxd/a/status", "online");

    drop(first_bridge);
    broker.wait_for("ctxd/a/status", "offline");
    drop(daemon);
    let daemon = start_daemon();
    let bridge = start_bridge();
    expect(&daemon, RED, GREEN);
    broker.wait_for("ctxd/a/status", "online");

    drop(daemon);
    broker.wait_for("ctxd/a/status", "offline");
    broker.publish("ctxd/a/set/left.style", "blue");
    let daemon = start_daemon();
    expect(&daemon, BLUE, GREEN);

    // Even with no broker to ask.
    broker.kill();
    bridge.wait_for_log("cannot reach the broker");
    drop(daemon);
    let daemon = start_daemon();
    expect(&daemon, BLUE, GREEN);

    broker.restart();
    broker.wait_for("ctxd/a/status", "online");
    broker.wait_for("ctxd/a/light", r#""brightness":102"#);
    broker.wait_for("homeassistant/device/ctxd_a/config", "components");
    assert_eq!(Picture::decode(&broker.read("ctxd/a/image")), daemon.screenshot());
    broker.publish("home/colour", r#"{"name":"red"}"#);
    broker.publish("ctxd/all/set/left.style", "green");
    expect(&daemon, GREEN, RED);
}

#[test]
fn a_withdrawn_picture_gives_way_to_the_one_before_and_at_last_to_other_clients() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&SMALL);
    let mut beneath = daemon.connect();
    beneath.show("startFrame rgb 0 1 0 paint done\n");
    let _bridge = broker.bridge(&daemon, "a", &["--group", "all"]);
    assert_eq!(daemon.screenshot().rgb(5, 5), GREEN);
    for (topic, payload, colour) in [
        ("ctxd/a/draw", &*paint(RED), RED),
        ("ctxd/all/draw", &paint(BLUE), BLUE),
        ("ctxd/all/draw", "", RED),
        ("ctxd/a/draw", "", GREEN),
        ("ctxd/a/draw", &paint(BLUE), BLUE),
    ] {
        broker.publish(topic, payload);
        daemon.wait_for_pixel(5, 5, colour);
    }
}

#[test]
fn the_light_panel_follows_its_lamps_and_works_them() {
    let Some(broker) = Broker::start() else { return };
    let (daemon, panel) = start_on_panel_with("", &[]);
    let flags = ["--allow-subscribe=zigbee2mqtt/+", "--allow-publish=zigbee2mqtt/+/set"];
    let bridge = broker.bridge(&daemon, "a", &[&["--interface", LIGHTS], &flags[..]].concat());
    let commands = broker.record(&["zigbee2mqtt/+/set"]);
    let sheet = Path::new(LIGHTS).with_extension("css");
    let with_values = |state: &str, brightness: &str| {
        let text = std::fs::read_to_string(LIGHTS).unwrap();
        let text = text.replace("text=@title", &format!("text=@title value={state}"));
        let text = text.replace("min=1", &format!("min=1 value={brightness}"));
        let text = text.replace("icon='thermometer'", "icon='thermometer' text='21.4 °C'");
        let file = daemon.folder.write("expected.ggui", text);
        render(Path::new(&file), &["--size=320x240", "--style", sheet.to_str().unwrap()])
    };
    broker.publish("zigbee2mqtt/climate", r#"{"temperature":21.37}"#);
    for (state, brightness) in [("OFF", "200"), ("ON", "60")] {
        for lamp in ["ceiling", "desk", "porch"] {
            let report = format!(r#"{{"state":"{state}","brightness":{brightness}}}"#);
            broker.publish(&format!("zigbee2mqtt/{lamp}"), report);
        }
        wait_for_picture(&daemon, &with_values(&state.to_lowercase(), brightness));
    }
    let lit = daemon.screenshot();
    // The values outlast another picture, though none is retained.
    broker.publish("ctxd/a/draw", paint(RED));
    daemon.wait_for_pixel(5, 5, RED);
    broker.publish("ctxd/a/draw", "");
    wait_for_picture(&daemon, &lit);
    wait_for_panel(&panel, &lit);

    tap(&panel, 60, 140);
    commands.wait_for_log("zigbee2mqtt/desk/set {\"state\":\"off\"}\n");
    // No lamp answers, so the switch goes back.
    wait_for_picture(&daemon, &lit);
    tap(&panel, 250, 140);
    commands.wait_for_log("zigbee2mqtt/desk/set {\"brightness\":");
    assert!(!bridge.log().contains("WARN"));
}

#[test]
fn each_entity_that_home_assistant_is_told_of_works_on_its_topics() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&SMALL);
    let _bridge = broker.bridge(&daemon, "hall", &["--image-interval", "100ms"]);
    let config: Value =
        serde_json::from_slice(&broker.read("homeassistant/device/+/config")).unwrap();
    assert_eq!(config["device"]["identifiers"], json!(["ctxd_hall"]));
    assert_eq!(config["origin"]["name"], "ctxd");
    assert_eq!(broker.read(config["availability_topic"].as_str().unwrap()), b"online");
    let topic = |platform: &str, key: &str| {
        let mut components = config["components"].as_object().unwrap().values();
        let component = components.find(|it| it["platform"] == platform).unwrap();
        assert!(component["unique_id"].as_str().unwrap().starts_with("ctxd_hall_"));
        component[key].as_str().unwrap()
    };
    assert_eq!(topic("event", "state_topic"), "ctxd/hall/event");

    for (command, state, percent) in [
        (r#"{"state":"ON","brightness":128}"#, r#""ON","brightness":128"#, 50),
        (r#"{"state":"OFF"}"#, r#""OFF""#, 0),
        (r#"{"state":"ON"}"#, r#""ON","brightness":128"#, 50),
    ] {
        broker.publish(topic("light", "command_topic"), command);
        broker.wait_for(topic("light", "state_topic"), state);
        assert_eq!(daemon.status()["brightness"], percent);
    }
    daemon.ctl(&["brightness", "20"]).ok();
    broker.wait_for(topic("light", "state_topic"), r#""brightness":51"#);

    let reference = Daemon::start(&SMALL);
    for daemon in [&daemon, &reference] {
        run(&["send", "-", "--to", &daemon.address()], paint(BLUE)).ok();
    }
    run(&["notify", "--to", &reference.address(), "--title=Door", "--for=10m", "\"$open\""], "")
        .ok();
    let notice = json!({"title": "Door", "message": "\"$open\"", "for": 600});
    broker.publish(topic("notify", "command_topic"), notice.to_string());
    let expected = reference.screenshot();
    assert!(expected.pixels.iter().any(|it| *it != expected.pixels[0]));
    wait_for("the notice in the picture", || {
        (Picture::decode(&broker.read(topic("image", "image_topic"))) == expected).then_some(())
    });
}

#[test]
fn a_flood_ends_on_its_newest_value_at_a_bounded_rate() {
    let Some(mut broker) = Broker::new() else { return };
    broker.restart_with("allow_anonymous true\nmax_queued_messages 0");
    let daemon = Daemon::start(&SMALL);
    let _bridge = broker.bridge(&daemon, "a", &[]);
    let lines: String =
        (0..5000).map(|it| format!("rgb 1 0 0 rect 0 0 {} 9 fill\n", it % 99)).collect();
    let start = std::time::Instant::now();
    let mut flood: Command = broker.client("mosquitto_pub", "ctxd/a/draw");
    Outcome::of(flood.arg("-l"), (lines + &paint(GREEN) + "\n").as_bytes()).ok();
    daemon.wait_for_pixel(5, 5, GREEN);
    let frames = daemon.status()["clients"][0]["frames"].as_u64().unwrap();
    // The bound grows with the time, so a slow machine cannot fail it.
    assert!(frames <= 4 + start.elapsed().as_millis() as u64 / 50, "{frames} frames");
}

#[test]
fn a_socket_with_a_relative_path_is_found_from_another_folder() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&["--socket", "draw.sock", "--size", "160x120"]);
    let elsewhere = Scratch::new();
    std::os::unix::fs::symlink(daemon.folder.path("control"), elsewhere.path("control")).unwrap();
    let _bridge = bridge(&broker.address(), elsewhere.root(), "hall", &[]);
    broker.retain("ctxd/hall/draw", paint(RED));
    daemon.wait_for_pixel(5, 5, RED);
}

#[test]
fn without_a_token_it_takes_the_input_that_needs_none() {
    let Some(broker) = Broker::start() else { return };
    let folder = Scratch::new();
    folder.write("token", "a long enough secret");
    let inputs = ["--listen=127.0.0.1:0,token-file=token", "--socket=draw.sock", "--size=160x120"];
    let daemon = Daemon::start_in(folder, ctxd(), &inputs);
    let _bridge = broker.bridge(&daemon, "hall", &[]);
    broker.publish("ctxd/hall/draw", paint(RED));
    daemon.wait_for_pixel(5, 5, RED);
}

#[test]
fn a_value_that_comes_before_its_interface_waits_without_a_warning() {
    let Some(broker) = Broker::start() else { return };
    let daemon = Daemon::start(&SMALL);
    broker.retain("ctxd/hall/style", COLOURS);
    broker.retain("ctxd/hall/set/left.style", "green");
    let bridge = broker.bridge(&daemon, "hall", &[]);
    for stream in [paint(RED), format!("\x1b[2J{}", paint(BLUE))] {
        broker.publish("ctxd/hall/draw", &stream);
        daemon.wait_for_pixel(5, 5, if stream == paint(RED) { RED } else { BLUE });
    }
    broker.publish("ctxd/hall/draw", "!GGUIML\n100%x100% rect 'left'\n");
    daemon.wait_for_pixel(5, 5, GREEN);
    assert!(!(bridge.log() + &daemon.log()).contains("no GGUIML interface"));
}
