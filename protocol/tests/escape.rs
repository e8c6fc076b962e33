//! Escape sequences and event lines, both ways.

use ctxd_protocol::ctx::Dialect;
use ctxd_protocol::escape::{Control, Envelope, Scanner, Token};
use ctxd_protocol::event::{Action, Event, Reader};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The tokens as text, in which a split of text or payload does not show.
fn scan(stream: &[u8], piece: usize, terminal: bool) -> String {
    let (mut scanner, mut seen) = (Scanner::default(), String::new());
    scanner.set_terminal(terminal);
    for mut bytes in stream.chunks(piece) {
        while let (taken, Some(token)) = scanner.next(bytes) {
            bytes = &bytes[taken..];
            seen += &match token {
                Token::Text(text) => text.escape_ascii().to_string(),
                Token::Payload(text) => text.escape_ascii().to_string().to_uppercase(),
                Token::Control(control) => format!("<{control:?}>"),
                other => format!("<{other:?}>"),
            };
        }
    }
    seen
}

#[test]
fn every_control_is_found_as_it_was_written() {
    use Control::*;
    let modes = [Dialect::V2020, Dialect::V2024]
        .into_iter()
        .flat_map(|dialect| [Enter(dialect), EventsOn(dialect)]);
    let others = [EventsOff, EnterAlternateScreen, LeaveAlternateScreen, Clear, Reset];
    let questions =
        [AskStatus, AskCursor, AskTerminal, AskMode(200), AskCanvasSize, AskCellSize, AskGridSize];
    for control in modes.chain(others).chain(questions) {
        assert_eq!(scan(format!("a{control}b").as_bytes(), 1, false), format!("a<{control:?}>b"));
    }
}

#[test]
fn sequences_end_where_a_terminal_would_end_them() {
    for (stream, in_ctx, in_terminal) in [
        ("\x1b\x1b[?25;200hx", "<Other><Other><Enter(V2024)>x", "<Other><Other><Enter(V2024)>x"),
        ("\x1b]0;t\x07x", "<Other>]0;t\\x07x", "<Other>x"),
        ("\x1b(Bx", "<Other>(Bx", "<Other>x"),
        ("\x1b_Ga=T\x1b\\x", "<Other>Ga=T<Other>\\\\x", "<Other><Other>x"),
        ("\x1bPstuck\x1b[5n", "<Other>Pstuck<AskStatus>", "<Other><AskStatus>"),
        ("\x1b_set;a\x1b\\x", "<Open(Some(Set))>A<Close>x", "<Open(Some(Set))>A<Close>x"),
        ("\x1b_svg;a\x1bcx", "<Open(None)>A<Abandon><Reset>x", "<Open(None)>A<Abandon><Reset>x"),
    ] {
        assert_eq!(scan(stream.as_bytes(), 99, false), in_ctx);
        assert_eq!(scan(stream.as_bytes(), 99, true), in_terminal);
    }
    for kind in Envelope::ALL {
        assert_eq!(
            scan(kind.around("p").to_string().as_bytes(), 2, false),
            format!("<Open(Some({kind:?}))>P<Close>")
        );
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_chunking_gives_the_same_tokens_and_a_reset_always_works(
        stream in r"(\x1b|\x1b\[|\x1b_|\x1b\\|\x1b\]|set;|\?200|[0-9;?$hlnpc]|\x07|.){0,40}",
        piece in 1..9_usize,
        terminal: bool,
    ) {
        let stream = stream + "\x1bc";
        let whole = scan(stream.as_bytes(), stream.len(), terminal);
        prop_assert!(whole.ends_with("<Reset>"));
        prop_assert_eq!(scan(stream.as_bytes(), piece, terminal), whole);
    }
}

fn read(stream: &str) -> Vec<String> {
    let mut reader = Reader::<200>::new();
    stream.bytes().filter_map(|byte| reader.push(byte).map(|event| format!("{event:?}"))).collect()
}

#[test]
fn every_event_is_read_as_it_was_written() {
    for (event, bytes) in [
        (Event::Pointer { action: Action::Release, x: -3, y: 40, button: 3 }, "pr -3 40 3\n"),
        (Event::Mouse { action: Action::Move, x: 1, y: 2, dragging: true }, "mouse-drag 1 2\n"),
        (Event::Key("shift-control-up"), "shift-control-up\n"),
        (Event::Key("é"), "é\n"),
        (Event::Message("1:2: error: no"), "message 1:2: error: no\n"),
        (Event::Interface { name: "join", arguments: r#"["a b"]"# }, "event join [\"a b\"]\n"),
        (Event::Acknowledgement, "\x1b[0n"),
    ] {
        assert_eq!(event.to_string(), bytes);
        assert_eq!(
            read(&format!("\x1b[4;9;9t{}\n{bytes}", "x".repeat(300))),
            [format!("{event:?}")]
        );
    }
}

#[test]
fn a_message_is_one_short_line_whatever_it_holds() {
    let line = Event::Message(&"é\npp 1 1 1\x1b[0n".repeat(50)).to_string();
    assert!(line.len() < 200);
    assert_eq!(read(&line).len(), 1);
}

#[test]
fn the_events_of_2026_read_back() {
    use ctxd_protocol::event::{Direction, Event, message_2026};
    for (event, line) in [
        (Event::Text(" é"), "  é"),
        (Event::KeyState { is_down: true, code: 65, modifiers: 1 }, "kd 65 1"),
        (Event::KeyState { is_down: false, code: 16, modifiers: 0 }, "ku 16 0"),
        (Event::Scroll { x: 3, y: -4, direction: Direction::Left }, "sc 3 -4 2"),
        (
            Event::Resize { width: 480, height: 320, rows: 16, columns: 48 },
            "resize-event 480 320 16 48",
        ),
    ] {
        assert_eq!((event.to_string(), Event::parse(line)), (format!("{line}\n"), Some(event)));
    }
    assert_eq!(message_2026("a\nb").to_string(), "msg a b\n");
    assert_eq!(Event::parse("msg a b"), Some(Event::Message("a b")));
}
