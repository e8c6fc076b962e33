//! What reaches a console's terminal, and when it is shown.

use super::*;

const PICTURE: &str = "replace 100";

/// Sixteen columns and four rows.
fn console_on(medium: Medium) -> Harness {
    Harness::new(|settings| {
        settings.mode = Mode::Console;
        settings.medium = medium;
        settings.has_cooked_pty = medium == Medium::Pty;
        settings.use_console_cell();
    })
}

fn text(harness: &Harness) -> String {
    harness.client.console.as_ref().unwrap().rows().join("|").trim_end_matches('|').into()
}

/// The text that `sent` leaves, which must be the same however it is cut.
fn text_after(medium: Medium, sent: &[u8]) -> String {
    let [whole, bytewise] = [sent.len(), 1].map(|length| {
        let mut harness = console_on(medium);
        sent.chunks(length).for_each(|chunk| drop(harness.feed(chunk)));
        text(&harness)
    });
    assert_eq!(whole, bytewise, "{}", sent.escape_ascii());
    whole
}

#[test]
fn noise_on_a_uart_costs_at_most_its_line() {
    for noise in
        [&b"\x1b]"[..], b"\x1bP", b"\x1b^", b"\x1b_x", b"\x1bk", b"\x1b[", b"\x1b(", b"\x1b"]
    {
        for more in [&b""[..], b"\xff\x80", b"\r]", b"\xffP"] {
            let text = text_after(Medium::Uart, &[noise, more, b"\nboot\nready"].concat());
            assert!(text.ends_with("|boot|ready"), "{} gave {text}", noise.escape_ascii());
        }
    }
}

#[test]
fn a_picture_that_breaks_off_costs_three_lines_of_a_log() {
    let sent = b"one\n\x1b[?200hrect 0 0\nboot\nwifi\nready\nup";
    assert_eq!(text_after(Medium::Uart, sent), "one|up");
    let sent = b"\x1b[?200hbogus\nbogus\ngray 1\nbogus\nbogus\ndone\nafter";
    assert_eq!(text_after(Medium::Uart, sent), "after");
}

#[test]
fn strings_for_other_terminals_show_nothing() {
    let long = "x".repeat(10_000);
    for string in [
        "\x1bkvim\x1b\\".into(),
        "\x1bPq#0~~\n-~~\x1b\\".into(),
        format!("\x1b]52;c;{long}\x07"),
        format!("\x1b_Gf=100;{long}\x1b\\"),
        format!("\x1b__{long}\x1b[m"),
        format!("\x1b_gsk;{long}\x1b[m"),
    ] {
        assert_eq!(text_after(Medium::Pty, format!("a{string}b").as_bytes()), "ab");
    }
    // What cuts a packet or an envelope short still takes effect.
    for start in ["\x1b__", "\x1b_gsk;"] {
        assert_eq!(text_after(Medium::Pty, format!("a{start}{long}\x1b[Cb").as_bytes()), "a b");
    }
}

#[test]
fn the_first_key_is_echoed_without_a_second() {
    assert_eq!(text_after(Medium::Pty, b"a"), "a");
}

#[test]
fn a_prompt_ends_a_ctx_program_that_was_killed() {
    let mut harness = console_on(Medium::Pty);
    harness.feed("\x1b[?201h\x1b[?200h startFrame text 'cut off");
    assert_eq!(harness.input(Input::Key("w".into())), [r"reply w\n"]);
    harness.feed("\x1b[?2004h$ ");
    assert_eq!(text(&harness), "$");
    assert_eq!(harness.input(Input::Key("w".into())), ["reply w"]);
}

#[test]
fn a_program_of_2026_gets_the_alternate_screen_that_it_lost() {
    let mut harness = console_on(Medium::Pty);
    harness.feed("$ clock\r\n\x1b[5n\n\x1b[H\x1b[?200h:\nkf12 r0 0 9 9F X\n");
    assert_eq!(text(&harness), "");
    harness.feed("\x1b[?201l\x1b[?200l\x1b[?1049l");
    assert_eq!(text(&harness), "$ clock");
}

#[test]
fn every_status_request_is_answered_once() {
    for request in ["\x1b[5n".into(), format!("\x1b[{:05000}n", 5), format!("\x1b[5{:;<40}n", "")] {
        assert_eq!(console_on(Medium::Socket).feed(request), [ACK]);
    }
}

#[test]
fn changes_are_shown_together_and_an_idle_console_sleeps() {
    let mut harness = console_on(Medium::Socket);
    let mut delay = |text: &str| {
        let start = harness.now;
        assert_eq!(harness.feed(text), NOTHING);
        while harness.wait() != [PICTURE] {}
        let delay = harness.now - start;
        while harness.client.deadline().is_some() {
            assert_eq!(harness.wait(), NOTHING);
        }
        delay.as_millis()
    };
    assert_eq!(delay("a key"), 5);
    assert_eq!(delay(&"a flood\n".repeat(500)), 25);
    assert_eq!(delay("\x1b[?2026h an update that never ends"), 200);
}
