//! Who may connect, and what a connection may do.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::limits::capped_ctxd;
use crate::support::*;

#[test]
fn an_address_beyond_loopback_needs_a_token_or_the_word_insecure() {
    let folder = Scratch::new();
    // Each is refused before anything is bound.
    for exposed in [
        ["--listen", "0.0.0.0:0", "--display", "png:a.png"],
        ["--socket", "s", "--display", "web:0.0.0.0:0"],
    ] {
        let outcome = Outcome::of(
            ctxd().current_dir(folder.root()).args(exposed).args(["--control", "control"]),
            b"",
        );
        assert!(
            outcome.code == 1
                && outcome.stderr.contains("token-file=")
                && outcome.stderr.contains("insecure"),
            "{outcome:?}"
        );
    }
}

#[test]
fn only_the_right_token_draws_and_no_token_is_logged() {
    let folder = Scratch::new();
    let (right, wrong) =
        (folder.write("right", "\u{feff}sesame-1\r\n"), folder.write("wrong", "sesame-2"));
    let mut command = ctxd();
    command.env("CTXD_LOG", "trace");
    let daemon = Daemon::start_in(folder, command, &["--listen", "127.0.0.1:0,token-file=right"]);
    let send = |token: &[&str]| {
        run(&[&["send", "-", "--to", &daemon.address()], token].concat(), "rgb 1 0 0 paint")
    };
    for (token, reason) in
        [(&[][..], "needs its token"), (&["--token-file", &wrong], "token is wrong")]
    {
        let outcome = send(token);
        assert!(outcome.code == 1 && outcome.stderr.contains(reason), "{outcome:?}");
        assert_ne!(daemon.screenshot().rgb(0, 0), RED);
    }
    send(&["--token-file", &right]).ok();
    assert_eq!(daemon.screenshot().rgb(0, 0), RED);
    assert!(!daemon.log().contains("sesame"));
}

#[test]
fn connections_without_the_token_cannot_keep_a_client_out() {
    for command in [ctxd(), capped_ctxd()] {
        let folder = Scratch::new();
        folder.write("token", "sesame");
        let arguments = ["--size", "8x8", "--listen", "127.0.0.1:0,token-file=token"];
        let daemon = Daemon::start_in(folder, command, &arguments);
        let authenticate = |client: &mut Peer| client.show("\x1b_auth;sesame\x1b\\");
        let mut early = daemon.connect();
        authenticate(&mut early);
        let mut unauthenticated: Vec<_> = (0..300).map(|_| daemon.connect()).collect();
        assert_eq!(authenticate(&mut daemon.connect()), "");
        assert!(unauthenticated[0].line().contains("needs its token"));
        assert_eq!(early.show(""), "");
    }
}

#[test]
fn http_on_the_drawing_port_gets_a_hint_and_draws_nothing() {
    let daemon = Daemon::start(&[]);
    let (before, mut browser) = (daemon.screenshot(), daemon.connect());
    browser.send("POST / HTTP/1.1\r\nContent-Length: 21\r\n\r\nrgb 1 0 0 paint done\n");
    let answer = browser.finish();
    assert!(answer.starts_with("HTTP/1.1 400") && answer.contains("web display"), "{answer}");
    assert_eq!(daemon.screenshot(), before);
}

#[test]
fn only_the_owner_may_use_the_control_socket() {
    let daemon = Daemon::start(&[]);
    assert_eq!(
        std::fs::metadata(daemon.folder.path("control")).unwrap().permissions().mode() & 0o777,
        0o600
    );
}

#[test]
fn control_characters_from_a_client_reach_neither_the_log_nor_the_status() {
    let daemon = Daemon::start(&[]);
    let mut client = daemon.connect();
    client.show("bo\u{9b}gus\n\x1b_set;a\u{7}\nforged.b=1\x1b\\\x1b_gsk;color { \"\\1b]0;x\\7 \": 1; }\x1b\\");
    for text in [daemon.log(), daemon.ctl(&["status"]).ok().text()] {
        assert!(
            text.contains("gus") && !text.contains(|c: char| c.is_control() && c != '\n'),
            "{text:?}"
        );
        assert!(!text.contains("\nforged"));
    }
}

#[test]
fn group_gives_a_socket_and_a_pty_to_that_group() {
    let own = rustix::process::getegid().as_raw();
    let daemon = Daemon::start(&[
        &format!("--socket=sock,group={own}"),
        &format!("--pty=group={own}"),
        "--pty-link=tty",
    ]);
    for name in ["sock", "tty"] {
        let file = std::fs::metadata(daemon.folder.path(name)).unwrap();
        assert_eq!((file.gid(), file.mode() & 0o777), (own, 0o660), "{name}");
    }
    let mut unknown = Daemon::spawn(Scratch::new(), ctxd(), &["--socket", "s,group=no-such-group"]);
    assert!(!unknown.wait().success() && unknown.log().contains("no group `no-such-group`"));
    assert!(!std::fs::exists(unknown.folder.path("s")).unwrap());
}

#[test]
fn only_members_of_the_group_can_draw_and_others_are_told_what_to_do() {
    let folder = Scratch::new();
    if ctxd_as_nobody(&folder, "0").is_none() {
        return;
    }
    let inputs = ["--socket=own", "--socket=sock,group=root", "--pty=group=root"];
    let daemon = Daemon::start_in(folder, ctxd(), &inputs);
    let pty = daemon.read("stdout").trim().to_owned();
    let send = |groups, target: &str| {
        let mut command = ctxd_as_nobody(&daemon.folder, groups).unwrap();
        command.current_dir(daemon.folder.root()).args(["send", "-", "--to", target]);
        Outcome::of(&mut command, b"rgb 1 0 0 paint")
    };
    let denied = send("0", "own");
    assert!(denied.code == 1 && denied.stderr.contains("add `,group=NAME`"), "{denied:?}");
    for target in ["sock", &pty] {
        let denied = send("65534", target);
        assert!(denied.code == 1 && denied.stderr.contains("usermod -aG root"), "{denied:?}");
        daemon.ctl(&["clear"]).ok();
        send("0", target).ok();
        assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    }
}
