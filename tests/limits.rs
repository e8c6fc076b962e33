//! Clients that go over the limits on memory, work and connections.

use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::*;

const GOOD: &str = "startFrame rgb 0 1 0 paint done\n";

/// ctxd with its address space capped at 1 GiB.
pub fn capped_ctxd() -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 1048576 && exec "$@""#, "-", env!("CARGO_BIN_EXE_ctxd")]);
    shell
}

/// A daemon in 1 GiB of address space. It gets two threads, since their stacks count against that.
fn capped(arguments: &[&str]) -> Daemon {
    Daemon::start_in(Scratch::new(), capped_ctxd(), &[&["--threads", "2"], arguments].concat())
}

fn frame(drawing: String) -> String {
    format!("startFrame rgb 1 0 0 paint {drawing} done\n")
}

fn doubling_document(levels: u32) -> String {
    let level = |n: u32| format!("container \"n{n}\" {{ \"n{0}\"; \"n{0}\"; }}", n - 1);
    format!("\x1b_gsk;color \"n0\" {{ }} {}\x1b\\", (1..=levels).map(level).collect::<String>())
}

/// Named inputs that are fairly short, and that each go over one limit.
pub fn over_limit_inputs() -> Vec<(&'static str, String)> {
    vec![
        (
            "dashes",
            frame(format!("lineDash .001 .001 moveTo 0 0 {} stroke", "L800 480 L0 1 ".repeat(50))),
        ),
        ("saves", frame("g ".repeat(1_000_000))),
        ("groups", frame("{".repeat(100_000))),
        ("blends", frame(format!("blendMode hue {}", "rgba 1 0 1 .5 paint ".repeat(20_000)))),
        (
            "shadows",
            frame(format!(
                "rgba 1 1 1 .5 shadowColor 0 0 0 1 {}",
                (0..9000).map(|n| format!("shadowBlur 7.{n} r0 0 800 480F ")).collect::<String>()
            )),
        ),
        ("shared nodes", doubling_document(60)),
        ("nesting", format!("\x1b_gsk;{}\x1b\\", "opacity { child: ".repeat(100_000))),
    ]
}

#[test]
fn input_over_a_limit_is_refused_and_the_last_picture_stays_and_the_next_frame_shows() {
    let daemon = capped(&[]);
    let mut client = daemon.connect();
    for (name, input) in over_limit_inputs() {
        client.show(GOOD);
        let replies = client.show(input);
        assert!(replies.starts_with("message refused: "), "{name}: {replies}");
        assert_eq!(daemon.screenshot().rgb(400, 9), GREEN, "{name}");
    }
    assert_eq!(client.show("startFrame rgb 0 0 1 paint done\n"), "");
    assert_eq!(daemon.screenshot().rgb(400, 9), BLUE);
}

#[test]
fn ten_times_the_usual_drawing_on_ten_times_the_usual_screen_is_within_the_limits() {
    let daemon = capped(&["--size", "2560x1520"]);
    let mut rng = fastrand::Rng::with_seed(0);
    let plot: String = (0..20_000).map(|x| format!("L{} {} ", x / 8, rng.u8(..) / 8)).collect();
    let card = |n| {
        let (x, y) = (n % 40 * 64, 40 + n / 40 * 58);
        format!("roundRectangle {x} {y} 60 54 6 fill g gray 0 M{x} {} x'{n}' G ", y + 30)
    };
    let cards: String = (0..1000).map(card).collect();
    let drawing = format!("gray 1 M0 0 {plot} stroke shadowColor 0 0 0 1 shadowBlur 8 {cards}");
    assert_eq!(daemon.connect().show(frame(drawing)), "");
    assert_eq!(daemon.screenshot().rgb(2530, 1480), [255; 3]);
}

#[test]
fn a_frame_that_is_too_much_to_draw_is_reported_at_its_last_command() {
    let heavy = frame(format!("blendMode hue {}\n", "rgba 1 0 1 .5 paint ".repeat(2000)));
    let outcome = run(&["check", "-"], format!("{GOOD}{heavy}{GOOD}"));
    assert!(
        (outcome.text() + &outcome.stderr).contains(":3:2: error: the frame is too much work"),
        "{outcome:?}"
    );
}

/// A picture of 64 MiB in a few kilobytes.
fn image_bomb() -> String {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 4096, 4096);
    writer.set_depth(png::BitDepth::One);
    writer.write_header().unwrap().write_image_data(&vec![0; 2 << 20]).unwrap();
    let url = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file));
    format!("\x1b_gsk;texture {{ texture: url(\"{url}\"); }}\x1b\\")
}

#[test]
fn many_clients_within_their_limits_cannot_exhaust_memory_together() {
    let daemon = capped(&["--size", "32x32"]);
    for heavy in [image_bomb(), frame("r1 1 9 9F ".repeat(300_000))] {
        let mut clients: Vec<_> = (0..20).map(|_| daemon.connect()).collect();
        let (one_by_one, at_once) = clients.split_at_mut(12);
        let mut replies: Vec<_> = one_by_one.iter_mut().map(|client| client.show(&heavy)).collect();
        at_once.iter_mut().for_each(|client| client.send(&heavy));
        replies.extend(at_once.iter_mut().map(|client| client.show("")));
        assert_eq!(replies[0], "");
        assert!(replies[19].starts_with("message refused: ") && replies[19].contains("memory"));

        assert_eq!(daemon.connect().show(GOOD), "");
        clients.into_iter().for_each(|client| drop(client.finish()));
        assert_eq!(daemon.connect().show(&heavy), "");
    }
}

#[test]
fn a_picture_that_takes_all_memory_is_drawn_or_refused() {
    let folder = Scratch::new();
    let render = ["render", "-", "-o", "a.png"];
    let serve = ["--socket", "s", "--display", "png:a.png", "--control", "c"];
    for arguments in [&render[..], &serve] {
        let mut command = capped_ctxd();
        command.current_dir(folder.root()).args(arguments).args(["--size", "8192x8192"]);
        let outcome = Outcome::of(&mut command, GOOD.as_bytes());
        let is_refused = outcome.code == 1 && outcome.stderr.contains("not enough memory");
        assert!(
            is_refused || (outcome.code == 0 && folder.root().join("a.png").exists()),
            "{outcome:?}"
        );
    }
}

#[test]
fn client_pictures_do_not_count_against_the_memory_total() {
    let daemon = Daemon::start(&["--size", "1920x1080", "--display", "web:127.0.0.1:0"]);
    let mut clients: Vec<_> = (0..70).map(|_| daemon.connect()).collect();
    for frame in [GOOD, &frame(String::new())] {
        clients.iter_mut().for_each(|client| assert_eq!(client.show(frame), ""));
    }
}

#[test]
fn a_client_is_refused_with_a_message_when_memory_is_short() {
    let daemon = capped(&[]);
    let mut clients = Vec::new();
    let refusal = loop {
        let mut client = daemon.connect();
        client.send(format!("{GOOD}\x1b[5n\x1b_errors;on\x1b\\bogus\n"));
        match client.line() {
            line if line.contains("refused") => break line,
            _ => clients.push(client),
        }
    };
    assert!(clients.len() >= 64 && refusal.contains("short of memory"), "{}", clients.len());
    clients.drain(1..).for_each(|client| drop(client.finish()));
    assert_eq!(daemon.connect().show(GOOD), "");
}

#[test]
fn a_frame_that_never_ends_is_refused_while_others_draw() {
    let daemon = capped(&[]);
    let (mut endless, mut other) = (daemon.connect(), daemon.connect());
    endless.send("startFrame ");
    let more = "r1 1 9 9F ".repeat(100_000);
    let refusal = (0..200).map(|_| endless.show(&more)).find(|replies| !replies.is_empty());
    assert!(refusal.is_some_and(|line| line.starts_with("message refused: ")));
    other.show(GOOD);
    assert_eq!(daemon.screenshot().rgb(5, 5), GREEN);
}

#[test]
fn a_client_that_never_reads_is_still_drawn_and_costs_bounded_memory() {
    let daemon = Daemon::start(&["--size", "32x32", "--socket", "sock"]);
    let mut never_reads =
        Peer::new(std::os::unix::net::UnixStream::connect(daemon.folder.path("sock")).unwrap());
    let questions = 300_000;
    never_reads.send("\x1b[14t".repeat(questions) + GOOD);
    daemon.wait_for_pixel(5, 5, GREEN);
    let answers = never_reads.finish();
    assert!(answers.len() < 1 << 20 && answers.replace("\x1b[4;32;32t", "").is_empty());
}

#[test]
fn extreme_numbers_cause_no_panic_and_the_next_frame_shows() {
    let daemon = capped(&["--size", "32x32"]);
    let mut client = daemon.connect();
    let commands = [
        "moveTo 1 1 lineTo N N stroke",
        "lineWidth N r1 1 9 9 stroke",
        "scale N N r1 1 9 9F",
        "arc N N N 0 N 0 stroke",
    ];
    let more = [
        "fontSize N M0 9 text 'a'",
        "shadowColor 1 1 1 1 shadowBlur N r1 1 9 9F",
        "lineDash N M0 0 C N 0 0 N 9 9 stroke",
    ];
    for number in ["1e999", "-1e999", "3e38", "7e8", "1e-44", "nan"] {
        for command in commands.iter().chain(&more) {
            client.show(format!("startFrame {} done\n", command.replace('N', number)));
        }
    }
    client.show(GOOD);
    assert_eq!(daemon.screenshot().rgb(5, 5), GREEN);
    assert!(!daemon.log().contains("panicked") && !daemon.log().contains("inside ctxd"));
}

#[test]
fn a_client_over_the_maximum_is_refused_until_another_leaves() {
    let daemon = Daemon::start(&["--size", "32x32"]);
    let mut clients: Vec<_> = (0..256).map(|_| daemon.connect()).collect();
    clients.iter_mut().for_each(|client| assert_eq!(client.show(GOOD), ""));
    assert!(daemon.connect().finish().contains("256 clients"));
    clients.pop().unwrap().finish();
    assert_eq!(daemon.connect().show(GOOD), "");
}

#[test]
fn the_configuration_sets_the_memory_total() {
    let folder = Scratch::new();
    folder.write("ctxd.toml", "listen = 0\ndisplay = 'png:a.png'\nmemory = '64M'\n");
    let small = Daemon::start_in(folder, ctxd(), &["--config", "ctxd.toml"]);
    let mut client = small.connect();
    let reply = client.show(image_bomb());
    assert!(reply.starts_with("message refused: ") && reply.contains("memory"), "{reply}");
    assert_eq!(client.show(GOOD), "");
    assert_eq!(small.status()["memory_total_bytes"], 64 << 20);
    assert!(small.ctl(&["status"]).ok().text().contains(" of 64 MiB\n"));

    assert_eq!(Daemon::start(&["--memory", "400M"]).connect().show(image_bomb()), "");
}
