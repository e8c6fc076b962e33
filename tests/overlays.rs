//! Overlays, durations, regions and notices.

use std::fs::File;
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use ctxd_protocol::link::Input;
use firmware_sim::display::{Config, Model, PtyDisplay};

use crate::support::*;

const BLUE_FRAME: &str = "startFrame rgb 0 0 1 paint done\n";
const RED_CORNER: &str = "startFrame rgb 1 0 0 rect 0 0 20 20 fill done\n";
const BUTTON: &str =
    "\x1b_guil;!GGUIML\n100%x100% button 'b'\n\tTYPEARG text='0' event='go'\n\x1b\\";

fn surface(options: &str) -> String {
    format!("\x1b_surface;{options}\x1b\\")
}

/// Runs a tool that connects to the first input.
fn tool(daemon: &Daemon, name: &str, arguments: &[&str], stdin: &str) -> Outcome {
    run(&[&[name, "--to", &daemon.address()], arguments].concat(), stdin)
}

fn notify(daemon: &Daemon, arguments: &[&str]) {
    let outcome = tool(daemon, "notify", &[&["--for", "1h"], arguments].concat(), "").ok();
    assert_eq!(outcome.stderr, "");
}

fn spawn_send(daemon: &Daemon, arguments: &[&str]) -> KillOnDrop {
    let mut command = ctxd();
    command.args(["send", "--to", &daemon.address()]).args(arguments).stdin(Stdio::piped());
    KillOnDrop(command.stderr(File::create(daemon.folder.path("stderr")).unwrap()).spawn().unwrap())
}

fn count_temporary(daemon: &Daemon) -> usize {
    daemon.status()["temporary_surfaces"].as_array().unwrap().len()
}

#[track_caller]
fn wait_for_temporary(daemon: &Daemon, count: usize) {
    wait_for(&format!("{count} overlays"), || (count_temporary(daemon) == count).then_some(()));
}

#[test]
fn beneath_a_notice_an_interface_updates_and_takes_touches_and_no_trace_is_left() {
    let folder = Scratch::new();
    let mut config = Config::new(Model::Link);
    config.baud = 0;
    let panel = PtyDisplay::start(config, folder.path("port").as_ref()).unwrap();
    let daemon = Daemon::start_in(folder, ctxd(), &["--display", "link:port"]);
    let Picture { width, height, .. } = daemon.screenshot();
    let tap = |x: u32, y: u32| {
        panel.input(Input::Press(x as u16, y as u16));
        panel.input(Input::Release(x as u16, y as u16));
    };
    let mut program = daemon.connect();
    program.show(BUTTON);
    tap(width / 2, height - 20);
    assert_eq!(program.line(), "event go []");
    let mut set = |text: &str| {
        assert_eq!(program.show(format!("\x1b_set;b.text={text}\x1b\\")), "");
        daemon.screenshot()
    };
    let [expected, before] = ["1", "0"].map(&mut set);

    notify(&daemon, &["The first"]);
    let first = daemon.screenshot();
    notify(&daemon, &["--title", "Queued", "The second"]);
    assert_ne!(first, before);
    assert_eq!(daemon.screenshot(), first);
    let status = daemon.ctl(&["status"]).ok().text();
    assert!(status.contains(": shown, ") && status.contains(": queued, 3600.0 s left"), "{status}");

    let updated = set("1");
    let top = (width * height / 3) as usize;
    assert!(updated.pixels[..top] == first.pixels[..top]);
    assert!(updated.pixels[top..] == expected.pixels[top..] && expected != before);
    // Beside the notice, and inside its overlay's region.
    tap(20, 25);
    assert_eq!(program.line(), "event go []");
    let is_shaded = |&y: &u32| first.rgb(width / 2, y) != before.rgb(width / 2, y);
    tap(width / 2, (0..height).rfind(is_shaded).unwrap());
    assert_eq!(program.line(), "event go []");

    tap(width / 2, 25);
    wait_for_temporary(&daemon, 1);
    assert!(![&updated, &expected].contains(&&daemon.screenshot()));
    tap(width / 2, 25);
    wait_for_temporary(&daemon, 0);
    assert_eq!(program.show(""), "");
    assert_eq!(daemon.screenshot(), expected);
    program.finish();
    assert_eq!(daemon.screenshot(), expected);
}

#[test]
fn a_notice_from_standard_input_stays_above_a_later_overlay() {
    let daemon = Daemon::start(&["--size", "320x240"]);
    notify(&daemon, &["Hello"]);
    let card = |picture: Picture| (30..290).map(|x| picture.rgb(x, 20)).collect::<Vec<_>>();
    let expected = card(daemon.screenshot());
    daemon.ctl(&["clear"]).ok();
    tool(&daemon, "notify", &["--for", "1h", "-"], "Hello\n").ok();
    tool(&daemon, "send", &["-", "--overlay", "--for", "1h"], BLUE_FRAME).ok();
    assert_eq!(daemon.screenshot().rgb(160, 200), BLUE);
    assert_eq!(card(daemon.screenshot())[100..160], expected[100..160]);
}

#[test]
fn notices_go_by_themselves_and_with_the_daemon_and_leave_the_welcome_picture() {
    let mut daemon = Daemon::start(&["--size", "320x240"]);
    let welcome = daemon.screenshot();
    for text in ["one", "two"] {
        tool(&daemon, "notify", &["--for", "100ms", text], "").ok();
    }
    wait_for_temporary(&daemon, 0);
    assert_eq!(daemon.screenshot(), welcome);
    notify(&daemon, &["three"]);
    let png = daemon.folder.path("screen.png");
    wait_for("the notice", || (Picture::read(&png) == daemon.screenshot()).then_some(()));
    assert_ne!(Picture::read(&png), welcome);
    daemon.stop();
    assert_eq!(Picture::read(&png), welcome);
}

#[test]
fn any_text_stays_text() {
    let daemon = Daemon::start(&["--size", "480x320"]);
    let alone = |arguments: &[&str]| {
        daemon.ctl(&["clear"]).ok();
        notify(&daemon, arguments);
        daemon.screenshot()
    };
    for text in [r#"-5° "a" 'b' \n \"#, "$x @text {@a} ?{a}{@b} #( x", "a\n\tlabel\n!GGUIML", "é%s"]
    {
        // A `set` envelope takes its value as it is.
        let notice = alone(&[text]);
        daemon.ctl(&["clear"]).ok();
        let style = include_str!("../src/cli/notify/notice.css");
        let document = "!GGUIML\ntop DYNAMICxDYNAMIC 'notice' rect\n\tleft 3x100% 'stripe' rect\n\
                        \t100%xDYNAMIC 'body' label 'a'";
        let mut client = daemon.connect();
        client.show(format!(
            "{}\x1b_istf;{style}\x1b\\\x1b_guil;{document}\x1b\\\x1b_set;a.text={}\x1b\\",
            surface("layer=overlay"),
            text.replace('\t', " ")
        ));
        assert_eq!(daemon.screenshot(), notice, "{text}");
        client.finish();
    }
    assert_eq!(alone(&["a\x1b\\\x1b[2J\x07b\r\nc\n"]), alone(&["a \\ [2J b\nc"]));
    let long = "word ".repeat(20_000);
    assert_eq!(alone(&["--title", &long, &long]), alone(&["--title", &long[..999], &long[..999]]));
    assert!(tool(&daemon, "notify", &[" "], "").stderr.contains("is empty"));
    assert_eq!(tool(&daemon, "notify", &["--for", "0s", "a"], "").code, 2);
}

#[test]
fn a_notice_has_the_daemons_theme_and_no_page_whatever_the_daemons_sheet_says() {
    let folder = Scratch::new();
    folder.write("host.css", "screen { --accent: red; background: lime }");
    let arguments = ["--size", "320x240", "--theme", "light", "--style", "host.css"];
    let daemon = Daemon::start_in(folder, ctxd(), &arguments);
    let mut program = daemon.connect();
    program.show(BLUE_FRAME);
    notify(&daemon, &["Hello"]);
    let picture = daemon.screenshot();
    let count = |color: [u8; 3]| picture.pixels.iter().filter(|it| it[..3] == color).count();
    assert!(count(RED) > 20 && count([255; 3]) > 1000 && count(GREEN) == 0);
    assert_eq!(picture.rgb(160, 120), BLUE);
}

#[test]
fn the_stripe_is_on_the_side_where_the_text_begins() {
    let folder = Scratch::new();
    folder.write("host.css", "screen { --accent: red }");
    let daemon = Daemon::start_in(folder, ctxd(), &["--size", "320x240", "--style", "host.css"]);
    for (text, is_left) in [("Hello עולם", true), ("12 שלום world", false), ("12:30", true)]
    {
        daemon.ctl(&["clear"]).ok();
        notify(&daemon, &[text]);
        let picture = daemon.screenshot();
        let stripe = (0..320).find(|&x| picture.rgb(x, 30) == RED).unwrap();
        assert_eq!(stripe < 160, is_left, "{text}");
    }
}

const RED_CORNER_SVG: &str = "<svg xmlns='http://www.w3.org/2000/svg' width='200' height='100'>\
                              <rect width='20' height='20' fill='red'/></svg>";

#[test]
fn every_language_can_be_an_overlay() {
    let daemon = Daemon::start(&["--size", "200x100"]);
    let mut program = daemon.connect();
    program.show(BLUE_FRAME);
    let sheet = daemon.folder.write("red.css", "rect { background: red }");
    for (arguments, file) in [
        (&["--format", "ctx"][..], RED_CORNER),
        (&["--format", "gsk"], "color { bounds: 0 0 20 20; color: red; }"),
        (&["--format", "guil", "--style", &sheet], "!GGUIML\ntop-left 20x20 rect"),
        (&["--format", "image", "--fit", "none"], RED_CORNER_SVG),
        (&["--format", "text"], "\x1b[48;2;255;0;0m    \n    "),
    ] {
        let path = daemon.folder.write("file", file);
        let mut send = spawn_send(&daemon, &[&[&path, "--overlay"], arguments].concat());
        daemon.wait_for_pixel(5, 5, RED);
        let picture = daemon.screenshot();
        assert_eq!(picture.rgb(150, 80), BLUE, "{file}");
        // A console has its background behind the rows that are in use.
        assert_eq!(picture.rgb(150, 5) == BLUE, arguments[1] != "text", "{file}");
        assert!(send.0.try_wait().unwrap().is_none());
        drop(send);
        daemon.wait_for_pixel(5, 5, BLUE);

        let timed = [&["-", "--overlay", "--for", "100ms"], arguments].concat();
        assert_eq!(tool(&daemon, "send", &timed, file).ok().stderr, "");
        wait_for_temporary(&daemon, 0);
    }
    // A pipe that never ends.
    let mut send = spawn_send(&daemon, &["-", "--format", "text", "--for", "100ms"]);
    assert!(wait_for("send to end", || send.0.try_wait().unwrap()).success());
    wait_for("send to leave", || daemon.status()["clients"][1].is_null().then_some(()));
    wait_for_temporary(&daemon, 0);
    program.finish();
    assert!(daemon.screenshot().pixels.iter().all(|pixel| pixel[..3] == BLUE));
}

#[test]
fn send_says_when_its_picture_is_hidden() {
    let daemon = Daemon::start(&["--size", "200x100"]);
    let send = |arguments: &[&str]| {
        tool(&daemon, "send", &[&["-"], arguments].concat(), RED_CORNER).ok().stderr
    };
    assert_eq!(send(&[]), "");
    let mut program = daemon.connect();
    program.show(BLUE_FRAME);
    for arguments in [&[][..], &["--format", "text"]] {
        let said = send(arguments);
        assert!(said.starts_with("ctxd: the picture is hidden") && said.contains("--overlay"));
    }
    program.show(surface("region=50x50+10+10"));
    assert!(send(&[]).starts_with("ctxd: part of the picture is hidden"));
    program.show(surface("region=50x50+20+20"));
    assert_eq!(send(&[]), "");
    program.show(surface("region=200x100") + BLUE_FRAME);
    assert_eq!(send(&["--overlay", "--for", "1h"]), "");
    assert_eq!([5, 50].map(|x| daemon.screenshot().rgb(x, 5)), [RED, BLUE]);
    daemon.ctl(&["clear"]).ok();
    assert_eq!((count_temporary(&daemon), daemon.screenshot().rgb(5, 5)), (0, BLACK));

    // A watcher is on top until a later client appears.
    let file = daemon.folder.write("file.ctx", RED_CORNER);
    let _watcher = spawn_send(&daemon, &[&file, "--watch"]);
    daemon.wait_for_pixel(5, 5, RED);
    let mut later = daemon.connect();
    later.show(BLUE_FRAME);
    daemon.folder.write("file.ctx", RED_CORNER.replace("20", "9"));
    wait_for("the note", || daemon.read("stderr").contains("is hidden").then_some(()));
}

#[test]
fn a_region_is_within_the_inputs_and_is_the_canvas_of_every_language() {
    let daemon =
        Daemon::start(&["--size", "200x100", "--listen", "127.0.0.1:0,region=100x50+50+20"]);
    let bounds_of = |color: [u8; 3]| {
        let picture = daemon.screenshot();
        let mut found = (0..200 * 100).filter(|n| picture.rgb(n % 200, n / 200) == color);
        [found.next(), found.next_back()].map(|n| n.map(|n| (n % 200, n / 200)).unwrap())
    };
    let mut client = daemon.connect();
    client.show(surface("layer=overlay,region=999x999+60+10") + BLUE_FRAME);
    assert_eq!(bounds_of(BLUE), [(110, 30), (149, 69)]);
    assert_eq!(daemon.status()["clients"][0]["region"], "40x40+110+30");

    let half = "startFrame rgb 1 0 0 rect 50% 0 50% 100% fill done\n";
    assert_eq!(client.show(surface("region=20x10") + half + "\x1b[14t"), "\x1b[4;10;20t");
    assert_eq!(bounds_of(RED), [(60, 20), (69, 29)]);
    for bad in ["region=9x9+100+0", "region=9x9+-5+0", "region=0x0", "for=5", "layer=top", "a"] {
        assert!(client.show(surface(bad)).starts_with("message refused: "), "{bad}");
    }
    assert_eq!(bounds_of(RED), [(60, 20), (69, 29)]);

    client.show("\x1b_istf;rect { background: lime }\x1b\\\x1b_guil;!GGUIML\n100%x100% rect\x1b\\");
    client.show(surface("region=30x30+5+5"));
    assert_eq!(bounds_of(GREEN), [(55, 25), (84, 54)]);
    client.show(surface("mode=console,region=60x40") + "\x1b[?25l\x1b[48;2;255;0;0m\x1b[2J");
    let [first, last] = bounds_of(RED);
    assert!(first == (50, 20) && (100..110).contains(&last.0) && last.1 < 60, "{last:?}");
}

#[test]
fn a_tool_draws_nothing_unless_it_has_its_overlay() {
    let folder = Scratch::new();
    let token = folder.write("token", "a long enough secret");
    let inputs = [
        "--listen=127.0.0.1:0,token-file=token",
        "--listen=127.0.0.1:0,mode=console",
        "--serial=tty",
    ];
    let daemon = Daemon::start_in(folder, ctxd(), &inputs);
    let welcome = daemon.screenshot();
    let fails = |to: &str, arguments: &[&str], reason: &str| {
        let outcome = run(&[arguments, &["--to", to]].concat(), RED_CORNER);
        assert!(outcome.code == 1 && outcome.stderr.contains(reason), "{outcome:?}");
    };
    fails(&daemon.address(), &["notify", "a"], "needs its token");
    fails(&daemon.addresses()[1], &["notify", "a"], "mode=console");
    let _timed: Vec<Peer> = (0..64)
        .map(|_| {
            let mut client = Peer::new(TcpStream::connect(daemon.address()).unwrap());
            client.show(format!("\x1b_auth;a long enough secret\x1b\\{}", surface("for=1h")));
            client
        })
        .collect();
    fails(
        &daemon.address(),
        &["send", "-", "--for=1s", "--token-file", &token],
        "ctxd: 64 surfaces",
    );
    assert_eq!(daemon.screenshot(), welcome);

    let mut uart = Uart::plug_in(&daemon.folder.path("tty"));
    daemon.wait_for_log("reading tty");
    let on_a_uart = uart.device.show("\x1b[?7021$p");
    // The first release answers 0 for any mode that it does not know.
    let unknown = || "\x1b[?7021;0$y".to_owned();
    let svg = daemon.folder.write("a.svg", RED_CORNER_SVG);
    for (answer, arguments, reason) in [
        (on_a_uart, &["notify", "a"][..], "serial line"),
        (unknown(), &["notify", "a"], "too old"),
        (unknown(), &["send", &svg, "--format", "text"], "too old for text"),
        (unknown(), &["send", &svg], "too old for pictures"),
        (unknown(), &["send", &svg, "--watch", "--format", "text"], "too old for text"),
        (unknown(), &["send", &svg, "--watch"], "too old for pictures"),
    ] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let server = std::thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            let mut peer = Peer::new(stream.try_clone().unwrap());
            assert!(peer.read_until("$p").ends_with("\x1b[?7021"));
            stream.write_all(answer.as_bytes()).unwrap();
            peer.finish()
        });
        fails(&address, arguments, reason);
        assert_eq!(server.join().unwrap(), "");
    }
}
