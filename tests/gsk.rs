//! GSK documents, from files and on every kind of input.

use std::net::TcpStream;
use std::process::Stdio;

use tungstenite::{ClientRequestBuilder, Message};

use crate::support::*;

/// A blue card with a shadow and a label on white, and a lamp of `color` at (150, 50).
fn card(color: &str) -> String {
    format!(
        "color {{ bounds: 0 0 200 100; color: white; }}
outset-shadow {{ outline: 10 10 180 80 / 8; blur: 6; }}
rounded-clip {{
  clip: 10 10 180 80 / 8;
  child: container {{
    color {{ bounds: 0 0 200 100; color: blue; }}
    text {{ font: \"sans 16px\"; glyphs: \"Lamp\"; offset: 20 55; color: white; }}
    transform {{ transform: translate(146, 46); child: color {{ bounds: 0 0 8 8; color: {color}; }} }}
  }}
}}
"
    )
}

fn enveloped(document: &str) -> String {
    format!("\x1b_gsk;{document}\x1b\\")
}

fn rendered(document: impl AsRef<[u8]>) -> Picture {
    Picture::decode(&run(&["render", "-", "-o", "-"], document).ok().stdout)
}

fn daemon_for_card(folder: Scratch, arguments: &[&str]) -> Daemon {
    Daemon::start_in(folder, ctxd(), &[&["--size", "200x100"], arguments].concat())
}

#[test]
fn render_gives_a_document_its_own_bounds_on_transparency() {
    let picture = rendered("color { bounds: -3.5 7.5 10 10.2; color: red; }");
    assert_eq!((picture.width, picture.height), (10, 11));
    assert_eq!([picture.rgba(0, 0), picture.rgba(9, 10)], [[255, 0, 0, 255], [255, 0, 0, 51]]);
}

#[test]
fn check_and_fmt_name_a_mistake_and_go_on() {
    let folder = Scratch::new();
    let file = folder.write("a.node", "color{\n  colour:red;bounds:0 0 1 2;}");
    let checked = run(&["check", &file], "");
    assert_eq!(checked.code, 1);
    let expected = "a.node:2:3: error: `color` has no property `colour`; did you mean `color`?";
    assert!((checked.text() + &checked.stderr).contains(expected), "{checked:?}");
    let formatted = run(&["fmt", &file], "");
    assert_eq!(formatted.text(), "color {\n  bounds: 0 0 1 2;\n  color: rgb(255,0,204);\n}\n");
}

#[test]
fn a_bare_stream_shows_when_it_pauses_and_stays_after_it_ends() {
    let daemon = daemon_for_card(Scratch::new(), &[]);
    let mut client = daemon.connect();
    client.send(card("red"));
    daemon.wait_for_pixel(150, 50, RED);
    client.finish();
    assert_eq!(daemon.screenshot(), rendered(card("red")));
}

#[test]
fn envelopes_replace_each_other_on_a_uart_and_a_pty() {
    let folder = Scratch::new();
    let mut uart = Uart::plug_in(&folder.path("port"));
    let inputs = ["--serial", "port", "--pty", "--pty-link", "tty"];
    let daemon = daemon_for_card(folder, &inputs);
    let mut terminal = Peer::open(daemon.folder.path("tty"));
    for (peer, colors) in [(&mut uart.device, ["red", "lime"]), (&mut terminal, ["gold", "black"])]
    {
        for document in colors.map(card) {
            peer.show(enveloped(&document));
            assert_eq!(daemon.screenshot(), rendered(&document));
        }
    }
}

#[test]
fn a_document_that_differs_a_little_sends_only_what_changed() {
    let daemon = daemon_for_card(Scratch::new(), &["--display", "web:127.0.0.1:0"]);
    let mut client = daemon.connect();
    client.show(enveloped(&card("red")));
    let address = daemon.web_address();
    let request = ClientRequestBuilder::new(format!("ws://{address}/live").parse().unwrap());
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    let (mut page, _) = tungstenite::client(request.with_sub_protocol("ctxd"), stream).unwrap();
    let mut next_frame_pixels = || {
        let frame = std::iter::repeat_with(|| page.read().unwrap()).find(Message::is_binary);
        page.send(r#"{"type":"shown"}"#.into()).unwrap();
        let frame = frame.unwrap().into_data();
        let inflated = || miniz_oxide::inflate::decompress_to_vec_zlib(&frame[5..]).unwrap().len();
        (if frame[4] == 1 { inflated() } else { frame.len() - 5 }) / 3
    };
    assert!(next_frame_pixels() >= 200 * 100);
    client.show(enveloped(&card("lime")));
    // The lamp lies across two cells of 16x16.
    assert!(next_frame_pixels() < 3 * 16 * 16);
    assert_eq!(daemon.screenshot(), rendered(card("lime")));
}

#[test]
fn a_document_larger_than_its_surface_is_scaled_down() {
    let daemon = Daemon::start(&["--size", "100x100"]);
    daemon.connect().show(enveloped(&card("red")));
    let screen = daemon.screenshot();
    assert_eq!([screen.rgb(75, 25), screen.rgb(90, 40), screen.rgb(75, 60)], [RED, BLUE, BLACK]);
}

#[test]
fn a_file_url_works_from_send_and_not_from_an_input() {
    let mut daemon = daemon_for_card(Scratch::new(), &[]);
    let image = run(&["render", "-", "-o", "-"], "color { color: lime; }").ok().stdout;
    let image = daemon.folder.write("lime.png", image);
    let document = format!("texture {{ texture: url(\"file://{image}\"); }}");

    let replies = daemon.connect().show(format!("\x1b_errors;on\x1b\\{}", enveloped(&document)));
    assert!(replies.contains("cannot open files"), "{replies}");
    assert_ne!(daemon.screenshot().rgb(5, 5), GREEN);

    let file = daemon.folder.write("live.node", document);
    let arguments = ["send", &file, "--watch", "--to", &daemon.address()];
    let mut watcher = ctxd().args(arguments).stdout(Stdio::null()).spawn().unwrap();
    daemon.wait_for_pixel(5, 5, GREEN);
    daemon.folder.write("live.node", card("red"));
    daemon.wait_for_pixel(150, 50, RED);
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    daemon.stop();
}

#[test]
fn a_missing_font_is_named_until_its_folder_is_given() {
    let Some(root) = corpus("gsk") else { return };
    let folder = Scratch::new();
    let file = folder.write("a.node", "text { font: \"boxes 16px\"; glyphs: 2; }");
    let said = |more: &[&str]| {
        let outcome = run(&[&["check", &file], more].concat(), "").ok();
        outcome.text() + &outcome.stderr
    };
    assert!(said(&[]).contains("1:1: warning: the font `boxes` is missing"));
    assert_eq!(said(&["--font-dir", root.join("fonts").to_str().unwrap()]), "");
}

#[test]
fn a_file_as_an_editor_saves_it_draws_the_same() {
    let clean = card("red");
    let windows = format!("\u{FEFF}\r\n/* é */\r\n{}", clean.trim_end().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"/* \xE9 */", clean.as_bytes()].concat();
    for saved in [windows.into_bytes(), utf16, latin1] {
        assert_eq!(rendered(saved), rendered(&clean));
    }
}
