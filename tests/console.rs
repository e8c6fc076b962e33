//! The console: programs on `--terminal`, text on other inputs, and ctx among the text.

use std::io::Write;
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;
use tungstenite::WebSocket;

use crate::support::*;

const SIZE: &str = "--size=480x320";
/// The default cell and the grid at that size.
const CELL: (u32, u32) = (6, 12);
const GRID: (u32, u32) = (80, 26);
const CONSOLE_INPUT: &str = "--listen=127.0.0.1:0,mode=console";
const WEB: &str = "--display=web:127.0.0.1:0";
/// Keeps the user's settings from the programs, and tells both terminals' programs the same.
const ENVIRONMENT: &str = "env -i PATH=\"$PATH\" HOME=. LANG=C.UTF-8 TERM=xterm-256color";

fn render_text(text: &str) -> Picture {
    Picture::decode(&run(&["render", "-", "--format=text", "-o", "-", SIZE], text).ok().stdout)
}

#[track_caller]
fn wait_for_text(daemon: &Daemon, text: &str) {
    let expected = render_text(text);
    wait_for(&format!("{text:?}"), || (daemon.screenshot() == expected).then_some(()));
}

/// The live page's connection, for keys and touches.
struct Page(WebSocket<TcpStream>);

impl Page {
    fn open(daemon: &Daemon) -> Self {
        let address = daemon.web_address();
        let stream = TcpStream::connect(&address).unwrap();
        Self(tungstenite::client(format!("ws://{address}/live"), stream).unwrap().0)
    }

    fn send(&mut self, event: serde_json::Value) {
        self.0.send(event.to_string().into()).unwrap();
    }

    fn key(&mut self, name: &str) {
        self.send(json!({"type": "key", "name": name}));
    }

    fn drag(&mut self, x: u32, from: u32, to: u32) {
        self.send(json!({"type": "press", "x": x, "y": from, "button": 1, "touch": true}));
        self.send(json!({"type": "motion", "x": x, "y": to}));
        self.send(json!({"type": "release", "x": x, "y": to, "button": 1}));
    }
}

/// A tmux server on a socket of its own, with one pane of the console's size.
struct Tmux(Scratch);

impl Tmux {
    fn start(folder: Scratch, command: &str) -> Self {
        folder.write("tmux.conf", "set -g status off\n");
        let tmux = Self(folder);
        let size = ["-x", &GRID.0.to_string(), "-y", &GRID.1.to_string()];
        tmux.run(&[&["new-session", "-d"], &size[..], &[command]].concat());
        tmux
    }

    fn command(&self) -> Command {
        let mut command = Command::new("tmux");
        command.current_dir(self.0.root()).env_remove("TMUX").env("SHELL", "/bin/sh");
        command.args(["-u", "-f", "tmux.conf", "-S", &self.0.path("socket")]);
        command
    }

    fn run(&self, arguments: &[&str]) -> String {
        Outcome::of(self.command().args(arguments), b"").ok().text()
    }

    /// Its characters, attributes and cursor, as output that draws them on an empty terminal.
    fn grid(&self) -> String {
        let rows = self.run(&["capture-pane", "-p", "-e", "-N"]);
        let cursor = "#{e|+:#{cursor_y},1};#{e|+:#{cursor_x},1}H#{?cursor_flag,ESC[?25h,}";
        let cursor = self.run(&["display-message", "-p", cursor]);
        let rows = rows.strip_suffix('\n').unwrap();
        format!("\x1b)0{rows}\x1b[{}", cursor.trim_end().replace("ESC", "\x1b"))
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").output();
    }
}

/// The cells that differ. tmux does not report the colour of an erased cell, so one that is black
/// in `expected` may be of any one colour.
fn differing_cells(actual: &Picture, expected: &Picture) -> Vec<(u32, u32)> {
    let cell = |picture: &Picture, (column, row): (u32, u32)| -> Vec<[u8; 3]> {
        let pixel = |n| picture.rgb(column * CELL.0 + n % CELL.0, row * CELL.1 + n / CELL.0);
        (0..CELL.0 * CELL.1).map(pixel).collect()
    };
    let differs = |&place: &(u32, u32)| {
        let actual = cell(actual, place);
        let expected = cell(expected, place);
        let is_erased = expected.iter().all(|pixel| *pixel == BLACK)
            && actual.iter().all(|pixel| *pixel == actual[0]);
        actual != expected && !is_erased
    };
    (0..GRID.0 * GRID.1).map(|n| (n % GRID.0, n / GRID.0)).filter(differs).collect()
}

/// Waits until tmux shows `text`, and ctxd shows the same grid.
#[track_caller]
fn wait_for_same_grid(daemon: &Daemon, tmux: &Tmux, text: &str) {
    let start = Instant::now();
    loop {
        let rows = tmux.run(&["capture-pane", "-p"]);
        let cells = differing_cells(&daemon.screenshot(), &render_text(&tmux.grid()));
        if rows.contains(text) && cells.is_empty() {
            return;
        }
        assert!(start.elapsed() < TIMEOUT, "waiting for {text:?}, {cells:?} differ from\n{rows}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

fn folder_with_a_file() -> Scratch {
    let folder = Scratch::new();
    let line = |n: usize| format!("line {n}\t│ 漢字 e\u{301} {}\n", "word ".repeat(n % 23));
    folder.write("file", (1..200).map(line).collect::<String>());
    folder
}

fn terminal(folder: Scratch, command: &str) -> Daemon {
    Daemon::start_in(folder, ctxd(), &[SIZE, WEB, "--pty", "--terminal", "--", "sh", "-c", command])
}

/// Runs `program` in both terminals. Each step is keys, by their ctx names, and text that then shows.
fn compare_with_tmux(program: &str, steps: &[(&str, &str)]) {
    if !installed("tmux") || !installed(program.split(' ').next().unwrap()) {
        return;
    }
    let command = format!("{ENVIRONMENT} {program} file; echo ended; exec cat");
    let daemon = terminal(folder_with_a_file(), &command);
    let tmux = Tmux::start(folder_with_a_file(), &command);
    let mut page = Page::open(&daemon);
    for (keys, text) in steps {
        for key in keys.split_whitespace() {
            page.key(key);
            let name = key.replace("control-", "C-").replace("page-down", "NPage");
            tmux.run(&["send-keys", &name.replace("return", "Enter")]);
        }
        wait_for_same_grid(&daemon, &tmux, text);
    }
}

#[test]
fn less_shows_the_same_grid_as_in_tmux() {
    let steps = [
        ("", "line 1 "),
        ("space down down", "line 35 "),
        ("/ 1 5 0 return up up", "line 150"),
        ("q", "ended"),
    ];
    compare_with_tmux("less", &steps);
}

#[test]
fn vim_shows_the_same_grid_as_in_tmux() {
    let steps = [
        ("", "line 1 "),
        ("down down d d O é x escape", "éx"),
        ("control-f control-e control-y control-y", "line 30 "),
        (": v s return v j j", "VISUAL"),
        ("escape : q a ! return", "ended"),
    ];
    // vim would choose its colours by asking for the background, which tmux does not answer.
    compare_with_tmux("vim --clean -n --cmd 'set background=dark'", &steps);
}

#[test]
fn nano_shows_the_same_grid_as_in_tmux() {
    let steps = [
        ("", "line 1 "),
        ("down right a b control-k down x", "xline 4"),
        ("page-down page-down", "line 45 "),
        ("control-x n", "ended"),
    ];
    compare_with_tmux("nano", &steps);
}

/// No two runs of these programs print the same, so tmux is given what ctxd got.
#[test]
fn top_and_htop_show_the_same_grid_as_in_tmux() {
    for (program, steps) in [
        ("top -d 100", [("", "PID"), ("z", "PID"), ("h", "Help for Interactive")]),
        ("htop -d 100", [("", "F10Quit"), ("down down", "F10Quit"), ("F2", "Categories")]),
    ] {
        if !["tmux", "script", program.split(' ').next().unwrap()].into_iter().all(installed) {
            continue;
        }
        let folder = Scratch::new();
        let record = folder.write("record", "");
        let daemon =
            terminal(folder, &format!("exec {ENVIRONMENT} script -qfc '{program}' record"));
        let tmux = Tmux::start(Scratch::new(), &format!("stty raw -echo; tail -c +1 -f {record}"));
        let mut page = Page::open(&daemon);
        for (keys, text) in steps {
            keys.split_whitespace().for_each(|key| page.key(key));
            wait_for_same_grid(&daemon, &tmux, text);
        }
    }
}

#[test]
fn the_terminal_runs_the_shell_on_an_ordinary_pty_of_the_grids_size() {
    let mut command = ctxd();
    command.env("SHELL", "/bin/sh").env("PS1", "> ").env("TMUX", "outer").env_remove("ENV");
    let mut daemon = Daemon::start_in(Scratch::new(), command, &[SIZE, WEB, "--pty", "--terminal"]);
    wait_for_text(&daemon, "> \x1b[?25h");
    let mut page = Page::open(&daemon);
    page.send(json!({"type": "text", "text": "stty size $TMUX\n"}));
    wait_for_text(&daemon, "> stty size $TMUX\n26 80\n> \x1b[?25h");
    page.send(json!({"type": "text", "text": "exit 7\n"}));
    assert_eq!(daemon.wait().code(), Some(7));
    assert_eq!(daemon.read("stdout"), "");
}

#[test]
fn a_drag_scrolls_back_unless_the_program_wants_the_mouse() {
    let daemon = Daemon::start(&[SIZE, WEB, CONSOLE_INPUT]);
    let lines =
        |numbers: std::ops::Range<u32>| numbers.map(|n| format!("\n{n}")).collect::<String>();
    let mut client = daemon.connect();
    client.show("\x1b[?25l".to_owned() + &lines(0..100));
    let mut page = Page::open(&daemon);
    page.drag(50, 20, 20 + 10 * CELL.1);
    let expected = render_text(&lines(0..90));
    wait_for("the scrollback", || {
        let is_scroll_bar = |&(column, _): &(u32, u32)| column == GRID.0 - 1;
        differing_cells(&daemon.screenshot(), &expected).iter().all(is_scroll_bar).then_some(())
    });
    client.show("\x1b[?1000;1006h");
    page.drag(50, 20, 40);
    assert_eq!(client.read_until("m"), "\x1b[<0;9;2M\x1b[<0;9;4");
}

#[test]
fn a_uart_shows_a_log_with_bare_line_feeds() {
    let folder = Scratch::new();
    let port = folder.path("port");
    let mut uart = Uart::plug_in(&port);
    let daemon =
        Daemon::start_in(folder, ctxd(), &[SIZE, &format!("--serial={port},mode=console")]);
    wait_for_text(&daemon, "\x1b[?25h");
    assert_eq!(uart.device.show("boot\nready\x1b[6n"), "\x1b[2;6R");
    assert_eq!(daemon.screenshot(), render_text("boot\x1b[2Hready\x1b[?25h"));
}

#[test]
fn pictures_lie_on_their_lines_and_scroll_with_them() {
    let daemon = Daemon::start(&[SIZE, CONSOLE_INPUT]);
    let mut client = daemon.connect();
    for share in [30, 60, 90] {
        client
            .send(format!("disk {share}%\n\x1b[?200h rgb 1 0 0 rect 0 0 {share}% 1@ fill done \n"));
    }
    let mut bars_after = |text: &str| {
        client.show(text);
        let screen = daemon.screenshot();
        let width = |row| (0..480).filter(|&x| screen.rgb(x, row * CELL.1 + 5) == RED).count();
        [0, 1, 2, 3, 4, 5].map(width)
    };
    assert_eq!(bars_after(""), [0, 144, 0, 288, 0, 432]);
    assert_eq!(bars_after("\x1b[26H\n\n\n"), [288, 0, 432, 0, 0, 0]);
    assert_eq!(bars_after("\x1b[H\x1b[?200h done "), [0, 0, 432, 0, 0, 0]);
    assert_eq!(bars_after("\x1b[?1049h"), [0; 6]);
    assert_eq!(bars_after("\x1b[?1049l"), [0, 0, 432, 0, 0, 0]);
    bars_after("\x1b[?200h startFrame text 'never ended\x1bcafter");
    assert_eq!(daemon.screenshot(), render_text("after\x1b[?25h"));
}

#[test]
fn paint_fills_the_window_wherever_its_line_is() {
    let paint = "\x1b[?200h rgb 1 0 0 paint done ";
    let red = render_text(paint);
    assert_eq!([red.rgb(0, 0), red.rgb(479, 319)], [RED; 2]);
    assert_eq!(render_text(&format!("\x1b[26H{paint}")), red);
    assert_eq!(render_text(&format!("{paint}{}", "\n".repeat(100))), red);
}

#[test]
fn send_says_that_a_console_shows_no_document() {
    let daemon = Daemon::start(&[SIZE, CONSOLE_INPUT]);
    let send = |format, file| run(&["send", "-", format, "--to", &daemon.address()], file);
    for (format, file) in [("--format=gsk", "color { }"), ("--format=guil", "9x9 label")] {
        let refused = send(format, file);
        assert!(refused.code == 1 && refused.stderr.contains("mode=console"), "{refused:?}");
    }
    send("--format=ctx", "rgb 1 0 0 paint").ok();
    assert_eq!(daemon.screenshot().rgb(99, 99), RED);
}

#[test]
fn untrusted_text_is_never_sent_back_and_cannot_leave_the_console() {
    let daemon = Daemon::start(&[SIZE, CONSOLE_INPUT]);
    let replies = daemon.connect().show(concat!(
        "\x1b[?25l\x1b]2;reboot\x07\x1b[21t\x1b]52;c;?\x07\x1bP$qreboot\x1b\\\x05",
        "s\x1b_errors;on\x1b\\\x1b[?200h reboot done \x1b_set;reboot=1\x1b\\",
        "\x1b_gsk;color { bounds: 0 0 99 99; }\x1b\\\x1b_surface;region=9x9+0+0\x1b\\afe",
    ));
    assert_eq!(replies, "");
    assert_eq!(daemon.screenshot(), render_text("safe"));
}

#[test]
fn a_console_waits_for_its_token() {
    let folder = Scratch::new();
    let token = folder.write("token", "a-long-enough-secret");
    let input = format!("{CONSOLE_INPUT},token-file={token}");
    let daemon = Daemon::start_in(folder, ctxd(), &[SIZE, &input]);
    let before = daemon.screenshot();
    let send = ["send", "-", "--format=text", "--to", &daemon.address()];
    assert_eq!(run(&send, "no").code, 1);
    assert_eq!(daemon.screenshot(), before);
    run(&[&send[..], &["--token-file", &token]].concat(), "yes").ok();
    assert_eq!(daemon.screenshot(), render_text("yes"));
}

#[test]
fn send_shows_each_line_of_a_pipe_as_it_comes() {
    let daemon = Daemon::start(&[SIZE]);
    let mut command = ctxd();
    command.args(["send", "-", "--format", "text", "--to", &daemon.address()]);
    let mut send = KillOnDrop(command.stdin(Stdio::piped()).spawn().unwrap());
    let mut pipe = send.0.stdin.take().unwrap();
    let mut sent = String::new();
    for line in ["GET / HTTP/1.1\n", "\x1b[31mrect 0 0 9 9 fill\x1b[5n\n", "\x1b]0;cut off"] {
        pipe.write_all(line.as_bytes()).unwrap();
        sent += line;
        wait_for_text(&daemon, &sent);
    }
    drop(pipe);
    assert!(send.0.wait().unwrap().success());
    assert_eq!(daemon.screenshot(), render_text(&sent));
}

#[test]
fn send_takes_utf16_and_a_single_byte() {
    let daemon = Daemon::start(&[SIZE]);
    let utf16 = "\u{feff}é\r\nb".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (file, text) in [(utf16, "é\nb"), (vec![b'x'], "x")] {
        run(&["send", "-", "--format=text", "--to", &daemon.address()], file).ok();
        assert_eq!(daemon.screenshot(), render_text(text));
    }
}

#[test]
fn a_command_that_only_prints_gets_one_hint() {
    let hints = |script: &str| {
        let arguments = ["--pty", "--", "sh", "-c", script];
        let mut daemon = Daemon::spawn(Scratch::new(), ctxd(), &arguments);
        assert!(daemon.wait().success());
        assert!(daemon.read("stdout").contains("hello"));
        daemon.log().matches("--terminal").count()
    };
    assert_eq!(hints("echo hello"), 1);
    assert_eq!(hints("echo hello; until grep -q -e --terminal log; do sleep .1; done; echo 2"), 1);
    assert_eq!(hints("printf 'hello\\033[?200h rect 0 0 9 9 fill done '"), 0);
}

/// It prints the figures that the manual gives.
#[test]
fn cat_of_a_hundred_megabytes_leaves_memory_flat_and_other_clients_served() {
    let folder = Scratch::new();
    let line = |n| format!("{n:8} \x1b[32mINFO\x1b[m {:.<77}\n", "a line of a log, which wraps");
    folder.write("megabyte", (0..10_000).map(line).collect::<String>());
    let cat = |megabytes| format!("cat{}", " megabyte".repeat(megabytes));
    let steps = [("idle", "sleep 1".into()), ("5MB", cat(5)), ("100MB", cat(100))];
    // Each step starts when its file appears, and removes that file at its end.
    let gated = steps.iter().map(|(name, command)| {
        format!("until [ -e {name} ]; do sleep .05; done; {command}; rm {name}; ")
    });
    let script = gated.collect::<String>() + "exec sleep 600";
    let inputs = ["--pty=region=480x320+0+0", "--listen=127.0.0.1:0,region=480x320+480+0"];
    let arguments =
        [&inputs[..], &["--size=960x320", WEB, "--terminal", "--", "sh", "-c", &script]];
    let daemon = Daemon::start_in(folder, ctxd(), &arguments.concat());
    let mut other = daemon.connect();
    let [_, small, large] = steps.map(|(name, _)| {
        let marker = daemon.folder.path(name);
        std::fs::write(&marker, "").unwrap();
        let start = Instant::now();
        let mut delays = Vec::new();
        while delays.is_empty() || std::fs::exists(&marker).unwrap() {
            assert!(start.elapsed() < 20 * TIMEOUT, "cat has not ended");
            let sent = Instant::now();
            other.show(format!("startFrame gray {} paint done\n", delays.len() % 2));
            delays.push(sent.elapsed());
            std::thread::sleep(Duration::from_millis(16));
        }
        delays.sort();
        let [median, worst] = [50, 99].map(|share| delays[delays.len() * share / 100]);
        let peak = peak_kilobytes(&daemon);
        println!(
            "{name}: {:.1?}, peak {peak} kB; another client's frames: {median:.1?}, 99th percentile {worst:.1?}",
            start.elapsed()
        );
        (peak, delays.len())
    });
    assert!(large.0 < small.0 + 4096);
    assert!(large.1 >= 10, "the other client was served only {} times", large.1);
}

fn peak_kilobytes(daemon: &Daemon) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", daemon.process.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap()
}
