//! TCP, Unix sockets, UARTs and ptys.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Stdio;

use rustix::fs::{Mode, OFlags};
use rustix::process::Signal;
use rustix::termios::{LocalModes, tcgetattr};

use crate::support::*;

const CORPUS_CANVAS: [&str; 4] = ["--size", "480x320", "--cell", "24x32"];
const RED_FRAME: &str = "startFrame rgb 1 0 0 rect 0 0 100% 100% fill done\n";

/// Compares the picture that `replay` gives for each recording with `ctxd render` of its last frame.
fn assert_recordings_end_on_their_last_frame(replay: impl Fn(&Path) -> Picture) {
    let Some(folder) = corpus("ctx/clients") else { return };
    for recording in files(&folder, "vt") {
        let expected = render(&recording.with_extension("ctx"), &CORPUS_CANVAS);
        assert_eq!(replay(&recording), expected, "{}", recording.display());
    }
}

fn with_corpus_canvas<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    [&CORPUS_CANVAS[..], arguments].concat()
}

/// Runs a shell script on the pty, to its end.
fn run_on_pty(script: &str, stdin: &[u8]) -> (Outcome, Picture) {
    let folder = Scratch::new();
    let arguments =
        ["--control", "control", "--display", "png:out.png", "--size", "200x100", "--pty", "--"];
    let outcome = Outcome::of(
        ctxd().current_dir(folder.root()).args(arguments).args(["bash", "-c", script]),
        stdin,
    );
    (outcome, Picture::read(folder.path("out.png")))
}

#[test]
fn recordings_replay_over_tcp() {
    assert_recordings_end_on_their_last_frame(|recording| {
        let daemon = Daemon::start(&CORPUS_CANVAS);
        let mut client = daemon.connect();
        client.send(std::fs::read(recording).unwrap());
        client.finish();
        daemon.screenshot()
    });
}

#[test]
fn recordings_replay_over_a_serial_port() {
    assert_recordings_end_on_their_last_frame(|recording| {
        let folder = Scratch::new();
        let mut uart = Uart::plug_in(&folder.path("tty"));
        let daemon =
            Daemon::start_in(folder, ctxd(), &with_corpus_canvas(&["--serial", "tty,baud=921600"]));
        uart.device.show(std::fs::read(recording).unwrap());
        daemon.screenshot()
    });
}

#[test]
fn recordings_replay_from_a_command_on_a_pty() {
    assert_recordings_end_on_their_last_frame(|recording| {
        let arguments = with_corpus_canvas(&["--pty", "--", "cat", recording.to_str().unwrap()]);
        let mut daemon = Daemon::spawn(Scratch::new(), ctxd(), &arguments);
        assert!(daemon.wait().success());
        Picture::read(daemon.folder.path("screen.png"))
    });
}

#[test]
fn recordings_replay_into_an_open_pty() {
    assert_recordings_end_on_their_last_frame(|recording| {
        let daemon = Daemon::start(&with_corpus_canvas(&["--pty", "--pty-link", "tty"]));
        Peer::open(daemon.folder.path("tty")).show(std::fs::read(recording).unwrap());
        daemon.screenshot()
    });
}

#[test]
fn a_one_line_script_leaves_its_drawing_and_the_png_has_it_at_exit() {
    let mut daemon = Daemon::start(&[]);
    let mut client = daemon.connect();
    client.send("rgb 1 0 0 rect 10% 10% 80% 80% fill");
    assert_eq!(client.finish(), "");
    assert!(daemon.stop().success());
    let picture = Picture::read(daemon.folder.path("screen.png"));
    assert_eq!(
        [picture.rgb(79, 48), picture.rgb(80, 48), picture.rgb(719, 431)],
        [BLACK, RED, RED]
    );
}

#[test]
fn commands_outside_a_frame_show_once_the_stream_is_idle() {
    let daemon = Daemon::start(&[]);
    let mut client = daemon.connect();
    client.send("rgb 0 1 0 rect 0 0 9 9 fill\n");
    daemon.wait_for_pixel(4, 4, GREEN);
}

#[test]
fn a_unix_socket_serves_and_is_removed_on_ctrl_c() {
    let mut daemon = Daemon::start(&["--socket", "draw.sock"]);
    let path = daemon.folder.path("draw.sock");
    Peer::new(UnixStream::connect(&path).unwrap()).show(RED_FRAME);
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    daemon.signal(Signal::INT);
    assert!(daemon.wait().success());
    assert!(!Path::new(&path).exists() && !Path::new(&daemon.folder.path("control")).exists());
}

#[test]
fn a_uart_may_be_plugged_in_late_send_noise_and_be_unplugged() {
    let daemon = Daemon::start(&["--serial", "tty"]);
    daemon.wait_for_log("cannot open tty");
    for (round, (frame, color)) in [("rgb 1 0 0", RED), ("rgb 0 0 1", BLUE)].into_iter().enumerate()
    {
        let mut uart = Uart::plug_in(&daemon.folder.path("tty"));
        wait_for("the port to open", || {
            (daemon.log().matches("reading tty").count() > round).then_some(())
        });
        uart.device
            .send(b"\xff\xfe\0ets Jan 8,rst:0x1 'boot\x1b]\x80\r\n0 40 fill text \"half a fra");
        let frame = format!("\nstartFrame {frame} rect 0 0 100% 100% fill done\n");
        uart.device.show(frame.repeat(2));
        assert_eq!(daemon.screenshot().rgb(5, 5), color);
    }
    assert!(daemon.log().contains("lost tty"));
}

#[test]
fn an_open_pty_serves_one_opener_after_another() {
    let daemon = Daemon::start(&["--pty"]);
    let path = daemon.read("stdout").trim().to_owned();
    for (x, (color, rgb)) in
        [("1 0 0", RED), ("0 1 0", GREEN), ("0 0 1", BLUE)].into_iter().enumerate()
    {
        Peer::open(&path).send(format!("rgb {color} rect {x} 0 1 1 fill"));
        daemon.wait_for_pixel(x as u32, 0, rgb);
        wait_for("the client to leave", || (daemon.status()["clients"][0].is_null()).then_some(()));
    }
    assert_eq!(daemon.screenshot().rgb(0, 0), RED);
}

#[test]
fn a_pty_command_gets_a_terminal_and_its_answers() {
    let script = r#"
        echo "$CTX_BACKEND $CTX_VERSION $(stty size)" > /dev/tty
        for question in '14t t' '16t t' '?200$p y' '5n n'; do
            printf '\e[%s' "${question% *}"; read -rsd "${question#* }" answer; echo "${answer:2}"
        done
        exit 7"#;
    let (outcome, _) = run_on_pty(script, b"");
    assert_eq!(outcome.text(), "ctx 0 5 20\n4;100;200\n6;20;10\n?200;2$\n0\n");
    assert_eq!(outcome.code, 7);
}

#[test]
fn a_pty_command_reads_standard_input_and_cannot_act_on_the_users_terminal() {
    let script = r#"
        read -r name
        printf '\e]52;c;aGk=\a\e[31mhello\e[0m \e(0\x9b6n\xc2\x9b\a%s\n' "$name"
        printf '\e[?200hrgb 1 0 0 rect 0 0 9 9 fill done\nbye\n'"#;
    let (outcome, picture) = run_on_pty(script, b"you\n");
    assert_eq!(outcome.ok().text(), "hello \u{fffd}6nyou\nbye\n");
    assert_eq!(picture.rgb(4, 4), RED);
}

#[test]
fn a_pty_command_inherits_no_descriptor_and_its_group_ends_with_ctxd() {
    let mut shell = std::process::Command::new("bash");
    shell
        .args(["-c", r#"exec "$@" 7</dev/zero"#, "-", env!("CARGO_BIN_EXE_ctxd")])
        .stdin(Stdio::null());
    let script = "trap '' HUP TERM; sleep 600 & ls /proc/$$/fd | xargs echo $!; wait";
    let mut daemon = Daemon::start_in(
        Scratch::new(),
        shell,
        &["--listen", "127.0.0.1:0", "--pty", "--", "bash", "-c", script],
    );
    let line = wait_for("the script's line", || {
        daemon.read("stdout").strip_suffix('\n').map(str::to_owned)
    });
    let (sleeper, descriptors) = line.split_once(' ').unwrap();
    let outside = |number: &&str| !["0", "1", "2"].contains(number);
    // The shell may still hold the ends of its own pipe.
    assert!(
        descriptors.split(' ').filter(outside).all(|number| ["3", "4"].contains(&number)),
        "{descriptors}"
    );
    assert!(daemon.stop().success());
    wait_for_end(sleeper);
}

fn wait_for_end(process: &str) {
    let state = || std::fs::read_to_string(format!("/proc/{process}/stat"));
    wait_for("the process to end", || state().map_or(true, |it| it.contains(") Z ")).then_some(()));
}

#[test]
fn a_pty_command_ends_even_if_ctxd_is_killed() {
    let daemon = Daemon::start(&["--pty", "--", "sh", "-c", "trap '' HUP; echo $$; exec sleep 99"]);
    let command =
        wait_for("its number", || daemon.read("stdout").strip_suffix('\n').map(str::to_owned));
    drop(daemon);
    wait_for_end(&command);
}

#[test]
fn the_users_terminal_is_set_raw_and_restored_on_exit() {
    let folder = Scratch::new();
    let _terminal = Uart::plug_in(&folder.path("tty"));
    let tty = std::fs::File::options().read(true).write(true).open(folder.path("tty")).unwrap();
    let mut cooked = tcgetattr(&tty).unwrap();
    cooked.local_modes.insert(LocalModes::ICANON | LocalModes::ECHO);
    rustix::termios::tcsetattr(&tty, rustix::termios::OptionalActions::Now, &cooked).unwrap();
    let mut command = ctxd();
    command.stdin(tty.try_clone().unwrap());
    let mut daemon = Daemon::start_in(folder, command, &["--pty", "--", "sleep", "600"]);
    assert!(!tcgetattr(&tty).unwrap().local_modes.contains(LocalModes::ICANON));
    daemon.stop();
    assert_eq!(tcgetattr(&tty).unwrap().local_modes, cooked.local_modes);
}

#[test]
fn typing_is_not_echoed_into_a_drawing_and_becomes_events_and_two_ctrl_c_end_it() {
    let folder = Scratch::new();
    let mut user = Uart::plug_in(&folder.path("tty"));
    let mut command = ctxd();
    command.stdin(std::fs::File::open(folder.path("tty")).unwrap());
    let script = r#"
        printf '\e[?200hdone\nready\n\e[?200hstartFrame rgb 1 0 0 '; read -r; printf 'paint done\n'
        stty raw; printf '\e[?201hkeys\n'; while read -r line; do echo "got $line"; done"#;
    let mut daemon = Daemon::start_in(folder, command, &["--pty", "--", "bash", "-c", script]);
    let mut type_after = |output: &str, keys: &str| {
        wait_for(output, || daemon.read("stdout").contains(output).then_some(()));
        // The answer comes once the session has finished with what it printed.
        daemon.ctl(&["set", "a.b", "c"]);
        user.device.send(keys);
    };
    type_after("ready", "\"\r");
    type_after("keys", "\x1b[A");
    type_after("got up", "\x03");
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    type_after("got control-c", "\x03");
    assert!(daemon.wait().success());
}

#[test]
fn a_signal_ends_it_even_if_nobody_reads_its_output() {
    let folder = Scratch::new();
    let arguments = ["--control", "control", "--display", "png:out.png", "--pty", "--", "yes"];
    let mut daemon = ctxd()
        .current_dir(folder.root())
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let pipe = daemon.stdout.take().unwrap();
    wait_for("the pipe to fill", || {
        (rustix::io::ioctl_fionread(&pipe).unwrap() > 30_000).then_some(())
    });
    rustix::process::kill_process(rustix::process::Pid::from_child(&daemon), Signal::TERM).unwrap();
    assert!(daemon.wait().unwrap().success());
}

#[test]
fn keep_leaves_the_picture_and_the_page_up_after_the_command_ends() {
    let script =
        r"printf '\e[?1049h\e[?200hstartFrame rgb 1 0 0 paint done\n\e[H\e[2J\e[?1049l'; exit 3";
    let flags = ["--keep", "--display", "web:127.0.0.1:0", "--pty", "--pty-link", "tty", "--"];
    let mut daemon = Daemon::start(&[&flags[..], &["bash", "-c", script]].concat());
    daemon.wait_for_log("ended with status 3");
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    let address = daemon.web_address();
    let mut browser = Peer::new(std::net::TcpStream::connect(&address).unwrap());
    browser.send(format!("GET / HTTP/1.1\r\nHost: {address}\r\n\r\n"));
    assert!(browser.line().contains("200 OK"));
    assert!(!Path::new(&daemon.folder.path("tty")).is_symlink());
    assert!(daemon.stop().success());
}

#[test]
fn a_serial_port_is_busy_only_while_its_daemon_lives() {
    let shared = Scratch::new();
    let port = shared.path("tty");
    let mut uart = Uart::plug_in(&port);
    std::fs::set_permissions(&port, PermissionsExt::from_mode(0o666)).unwrap();
    // Root may open a terminal that is marked exclusive, and so would not see the fault.
    let start = || {
        let folder = Scratch::new();
        std::fs::set_permissions(folder.root(), PermissionsExt::from_mode(0o777)).unwrap();
        let command = ctxd_as_nobody(&shared, "65534").unwrap_or_else(ctxd);
        Daemon::start_in(folder, command, &["--serial", &port])
    };
    let first = start();
    first.wait_for_log("reading ");
    let second = start();
    second.wait_for_log("another program may be holding it");
    drop(first);
    second.wait_for_log("reading ");
    uart.device.show(RED_FRAME);
    assert_eq!(second.screenshot().rgb(5, 5), RED);
}

#[test]
fn a_client_that_leaves_the_pty_marked_exclusive_does_not_keep_the_next_out() {
    let folder = Scratch::new();
    // Root may open a terminal that is marked exclusive, and so would not see the fault.
    let command = ctxd_as_nobody(&folder, "65534").unwrap_or_else(ctxd);
    let daemon = Daemon::start_in(folder, command, &["--pty"]);
    let path = daemon.read("stdout").trim().to_owned();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let exclusive = rustix::fs::open(&path, flags, Mode::empty()).unwrap();
    rustix::termios::ioctl_tiocexcl(&exclusive).unwrap();
    Peer::new(exclusive).show(RED_FRAME);
    wait_for("the client to leave", || daemon.status()["clients"][0].is_null().then_some(()));
    Peer::open(&path).send("startFrame rgb 0 1 0 paint done\n");
    daemon.wait_for_pixel(5, 5, GREEN);
}
