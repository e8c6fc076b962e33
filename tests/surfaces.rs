//! Several clients on one screen.

use std::net::TcpStream;

use crate::support::*;

fn fill(color: &str, area: &str) -> String {
    format!("rgb {color} rect {area} fill\n")
}

fn frame(drawing: &str) -> String {
    format!("startFrame {drawing} done\n")
}

#[test]
fn a_region_is_the_canvas_and_nothing_outside_it_changes() {
    let daemon = Daemon::start(&[
        "--size",
        "100x50",
        "--background",
        "blue",
        "--listen",
        "127.0.0.1:0,region=40x20+10+5",
    ]);
    let mut client = daemon.connect();
    client.show(frame(&(fill("1 0 0", "-999 -999 9999 9999") + &fill("0 1 0", "50% 0 50% 100%"))));
    let picture = daemon.screenshot();
    let row = [9, 10, 29, 30, 49, 50].map(|x| picture.rgb(x, 5));
    assert_eq!(row, [BLUE, RED, RED, GREEN, GREEN, BLUE]);
    assert_eq!([4, 24, 25].map(|y| picture.rgb(10, y)), [BLUE, RED, BLUE]);
    client.send("\x1b[14t");
    assert_eq!(client.read_until("t"), "\x1b[4;20;40");
}

#[test]
fn the_last_to_appear_is_on_top_and_only_a_frame_is_opaque() {
    let daemon = Daemon::start(&["--size", "30x10"]);
    let (mut lower, mut script, mut upper) = (daemon.connect(), daemon.connect(), daemon.connect());
    let thirds = || [5, 15, 25].map(|x| daemon.screenshot().rgb(x, 5));
    lower.show(frame(&fill("1 0 0", "0 0 30 10")));
    script.show(fill("0 1 0", "10 0 10 10"));
    assert_eq!(thirds(), [RED, GREEN, RED]);
    upper.show(frame(&fill("0 0 1", "20 0 10 10")));
    lower.show(frame(&fill("1 0 0", "0 0 20 10")));
    assert_eq!(thirds(), [BLACK, BLACK, BLUE]);

    lower.show("\x1b[?1049l");
    lower.show(frame(&fill("1 0 0", "0 0 30 10")));
    assert_eq!(thirds(), [RED; 3]);
    lower.show(frame(&fill("1 0 0", "0 0 20 10")));
    upper.send("\x1b[?1049l");
    upper.finish();
    assert_eq!(thirds(), [RED, RED, BLACK]);
    lower.finish();
    script.finish();
    assert_eq!(thirds(), [RED, GREEN, BLACK]);
    daemon.ctl(&["clear"]).ok();
    assert_eq!(thirds(), [BLACK; 3]);
}

#[test]
fn an_unfinished_frame_never_shows_and_a_broken_connection_drops_it() {
    let daemon = Daemon::start(&["--size", "30x10"]);
    let stream = TcpStream::connect(daemon.address()).unwrap();
    rustix::net::sockopt::set_socket_linger(&stream, Some(std::time::Duration::ZERO)).unwrap();
    let mut client = Peer::new(stream);
    client.show(frame(&fill("1 0 0", "0 0 30 10")) + "startFrame " + &fill("0 1 0", "0 0 30 10"));
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    drop(client);
    wait_for("the client to leave", || daemon.status()["clients"][0].is_null().then_some(()));
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
}

#[test]
fn bad_input_is_reported_and_the_stream_carries_on() {
    let daemon = Daemon::start(&[]);
    let mut client = daemon.connect();
    let replies = client
        .show(format!("\x1b_errors;on\x1b\\\nrectangel 1 2 3 4 {}", fill("1 0 0", "0 0 9 9")));
    assert!(
        replies.starts_with("message 2:1: error: ") && replies.contains("rectangle"),
        "{replies}"
    );
    assert_eq!(daemon.screenshot().rgb(5, 5), RED);
    assert!(daemon.ctl(&["status"]).ok().text().contains("rectangel"));
}
