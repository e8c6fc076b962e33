//! GGUIML interfaces, from files and from clients.

use std::path::Path;
use std::process::Stdio;

use firmware_sim::display::{Config, Input, Model, PtyDisplay};

use crate::support::*;

const THERMOSTAT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/thermostat/thermostat");
const SHEET: &str = "screen { background: black } rect { background: var(--tint, red) }";

pub fn envelope(kind: &str, payload: &str) -> String {
    format!("\x1b_{kind};{payload}\x1b\\")
}

/// A touch panel of 320x240 on the panel link, and a daemon that shows on it.
fn start_on_panel(arguments: &[&str]) -> (Daemon, PtyDisplay) {
    start_on_panel_with("", arguments)
}

/// `options` go at the end of `--display`.
pub fn start_on_panel_with(options: &str, arguments: &[&str]) -> (Daemon, PtyDisplay) {
    let (folder, mut config) = (Scratch::new(), Config::new(Model::Link));
    config.size = Some((320, 240));
    let port = folder.path("panel");
    let panel = PtyDisplay::start(config, Path::new(&port)).unwrap();
    let display = format!("--display=link:{port}{options}");
    (Daemon::start_in(folder, ctxd(), &[&[&*display, "--size=320x240"], arguments].concat()), panel)
}

/// Waits until the panel shows `picture`, and gives how many bytes it has received.
#[track_caller]
pub fn wait_for_panel(panel: &PtyDisplay, picture: &Picture) -> u64 {
    let rgb565 = |&[r, g, b, _]: &[u8; 4]| {
        u32::from(r >> 3) << 11 | u32::from(g >> 2) << 5 | u32::from(b >> 3)
    };
    let expected: Vec<u32> = picture.pixels.iter().map(rgb565).collect();
    wait_for("the panel to show the picture", || {
        let display = panel.display();
        (display.picture().pixels == expected).then(|| display.report().bytes_received)
    })
}

pub fn tap(panel: &PtyDisplay, x: u16, y: u16) {
    panel.input(Input::Press(x, y));
    panel.input(Input::Release(x, y));
}

#[test]
fn a_touch_on_the_thermostat_reaches_its_script_and_the_answer_costs_under_2_kib() {
    let folder = Scratch::new();
    let source = std::fs::read_to_string(format!("{THERMOSTAT}.ggui")).unwrap();
    let expected = |document: &str| {
        let document = folder.write("expected.ggui", document);
        render(Path::new(&document), &["--size=320x240", "--style", &format!("{THERMOSTAT}.css")])
    };
    let (before, after) = (expected(&source), expected(&source.replace("=21.0", "=21.5")));

    let (daemon, panel) = start_on_panel(&["--pty", "--", &format!("{THERMOSTAT}.sh")]);
    let start = wait_for_panel(&panel, &before);
    tap(&panel, 286, 210);
    let bytes = wait_for_panel(&panel, &after) - start;
    println!("the button, the label, the gauge and the slider took {bytes} bytes");
    assert!(bytes < 2048, "{bytes} bytes");

    // The slider's low end, where the script turns the heating off.
    tap(&panel, 64, 210);
    let idle = source.replace("=21.0", "=10.0").replace("'heating'", "'idle'");
    wait_for_panel(&panel, &expected(&idle.replace("flame", "check").replace("Heating", "Idle")));
    assert_eq!(daemon.status()["clients"][0]["diagnostics"], serde_json::json!([]));
}

#[test]
fn send_bundles_the_files_that_an_interface_uses_and_prints_events() {
    let (daemon, panel) = start_on_panel(&[]);
    let folder = Scratch::new();
    let red = folder.write("red.ctx", "rgb 1 0 0 paint");
    run(&["render", &red, "--size=4x4", "-o", &folder.path("red.png")], "").ok();
    folder
        .write("parts.ggui", "!GGUIML\nMODULE 'logo'\n\t20x20 image\n\t\tTYPEARG path='red.png'\n");
    let text = "!GGUIML\ntop textbox 'box'\n99x99 button\n\tTYPEARG event=\"go($box:@text)\"\n\tIMPORT $parts.ggui:$logo\n";
    let mut command = ctxd();
    command
        .args(["send", &folder.write("main.ggui", text), "--to", &daemon.address()])
        .stdout(Stdio::piped());
    let mut send = command.spawn().unwrap();
    let mut output = Peer::new(send.stdout.take().unwrap());
    daemon.wait_for_pixel(160, 120, RED);
    wait_for_panel(&panel, &daemon.screenshot());

    daemon.ctl(&["set", "box.text", "a, \"b\""]).ok();
    // The box, then Q and the key that hides the on-screen keyboard, then the button.
    [(300, 15), (16, 116), (248, 222), (160, 120)].into_iter().for_each(|(x, y)| tap(&panel, x, y));
    assert_eq!(output.line(), r#"event go ["a, \"b\"q"]"#);
    drop(daemon);
    send.wait().unwrap();
}

#[test]
fn values_and_sheets_change_an_interface_and_a_rejected_one_leaves_it_up() {
    let daemon = Daemon::start(&["--size=100x100"]);
    let mut client = daemon.connect();
    let document = envelope("guil", "!GGUIML\ntop-left 50x50 rect 'a'\n");
    assert_eq!(client.show(envelope("errors", "on") + &envelope("istf", SHEET) + &document), "");
    assert_eq!([daemon.screenshot().rgb(10, 10), daemon.screenshot().rgb(70, 10)], [RED, BLACK]);

    let message = client.show(envelope("guil", "!GGUIML\nlabel\ndial\n"));
    assert!(message.starts_with("message ") && message.contains("3:1: error"), "{message}");
    assert!(client.show(envelope("set", "b.scale=1x1")).contains("no element is named `b`"));
    client.show(envelope("set", "a.scale=80%x50") + &envelope("set", "tint=lime"));
    assert_eq!(daemon.screenshot().rgb(70, 10), GREEN);

    daemon.ctl(&["set", "a.appearance", "invisible"]).ok();
    daemon.wait_for_pixel(10, 10, BLACK);
    let refused = daemon.ctl(&["set", "a.appearance", "gone"]);
    assert!(refused.code != 0 && refused.stderr.contains("`visible`"), "{refused:?}");
}

#[test]
fn an_animation_runs_to_its_end_with_no_help_from_the_client() {
    let daemon = Daemon::start(&["--size=100x100"]);
    let mut client = daemon.connect();
    let sheet = format!(
        "{SHEET} rect {{ animation: a 0.3s forwards }} @keyframes a {{ to {{ background: blue }} }}"
    );
    client.show(envelope("istf", &sheet) + &envelope("guil", "!GGUIML\n50x50 rect\n"));
    daemon.wait_for_pixel(50, 50, BLUE);
}

#[test]
fn the_daemon_opens_no_file_for_a_client() {
    let daemon = Daemon::start(&["--size=100x100"]);
    daemon.folder.write("parts.ggui", "!GGUIML\nMODULE 'm'\n\tlabel\n");
    let mut client = daemon.connect();
    let message = client
        .show(envelope("errors", "on") + &envelope("guil", "!GGUIML\nIMPORT $parts.ggui:$m\n"));
    assert!(message.contains("did not come with the document"), "{message}");
}

#[test]
fn check_names_the_file_and_line_of_each_fault() {
    let folder = Scratch::new();
    folder.write("parts.ggui", "!GGUIML\nMODULE 'm'\n\t9x9 dial\n");
    let outcome = run(
        &["check", &folder.write("main.ggui", "!GGUIML\ntop() label\nIMPORT $parts.ggui:$m\n")],
        "",
    );
    let output = outcome.text() + &outcome.stderr;
    assert!(
        outcome.code == 1
            && output.contains("main.ggui:2:1: warning")
            && output.contains("parts.ggui:3:6: error"),
        "{output}"
    );
}

#[test]
fn the_documents_in_the_manual_and_the_examples_have_no_fault() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), Scratch::new());
    let manual = std::fs::read_to_string(root.join("docs/gguiml.md")).unwrap();
    let blocks = manual.split("```gguiml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut paths: Vec<_> = blocks
        .enumerate()
        .map(|(index, text)| folder.write(&format!("{index}.ggui"), text))
        .collect();
    assert_eq!(paths.len(), 5);
    for example in ["gallery", "controls"] {
        paths.push(root.join(format!("examples/{example}.ggui")).display().to_string());
    }
    for path in paths {
        let outcome = run(&["check", &path], "").ok();
        assert_eq!(outcome.text() + &outcome.stderr, "");
    }
}
