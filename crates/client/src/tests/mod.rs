//! A client on a simulated clock.

mod compression;
mod console;
mod eras;
mod pictures;
mod transcript;

use ctxd_input::Action;
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_scene::Update;
use ctxd_screen::DrawError;
use ctxd_text::Fonts;

use super::*;

/// Everything that a client did, in order. A picture is noted by its width.
#[derive(Default)]
struct RecordingSink(Vec<String>);

impl ClientSink for RecordingSink {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        self.0.push(match update {
            Update::Replace(scene) => format!("replace {}", scene.bounds().width()),
            Update::ReplaceKeepingOpacity(scene) => format!("restart {}", scene.bounds().width()),
            Update::Over(scene) => format!("over {}", scene.bounds().width()),
            Update::Hide => "hide".into(),
        });
        Ok(())
    }

    fn report(&mut self, _: &Diagnostic) {
        self.0.push("diagnostic".into());
    }

    fn reply(&mut self, bytes: &[u8]) {
        self.0.push(format!("reply {}", bytes.escape_ascii()));
    }

    fn print(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(last) if last.starts_with("print ") => *last += text,
            _ if text.is_empty() => {}
            _ => self.0.push(format!("print {text}")),
        }
    }
}

struct Harness {
    client: Client<RecordingSink>,
    now: Instant,
}

impl Harness {
    fn new(change: impl FnOnce(&mut Settings)) -> Self {
        let mut settings =
            Settings::new(Size::new(100, 50), DEFAULT_CELL, Fonts::isolated(Vec::new()));
        settings.medium = Medium::Socket;
        change(&mut settings);
        let now = Instant::now();
        Self { client: Client::new(settings, RecordingSink::default(), now), now }
    }

    fn plain() -> Self {
        Self::new(|_| {})
    }

    fn feed(&mut self, bytes: impl AsRef<[u8]>) -> Vec<String> {
        self.client.feed(bytes.as_ref(), self.now);
        self.seen()
    }

    /// Lets time pass to the next deadline.
    fn wait(&mut self) -> Vec<String> {
        self.now = self.client.deadline().expect("a deadline");
        self.client.on_deadline(self.now);
        self.seen()
    }

    fn finish(&mut self) -> Vec<String> {
        self.client.finish(self.now);
        self.seen()
    }

    fn input(&mut self, input: Input) -> Vec<String> {
        self.client.input(&input, self.now);
        self.seen()
    }

    fn seen(&mut self) -> Vec<String> {
        std::mem::take(&mut self.client.sink().0)
    }
}

const NOTHING: [&str; 0] = [];
const ACK: &str = r"reply \x1b[0n";
const GSK: &str = "color { bounds: 5 5 30 10; color: red; }";

fn pointer(action: Action) -> Input {
    Input::Pointer { action, x: 3, y: 4, button: 1, touch: false }
}

#[test]
fn quiet_shows_unframed_drawing_but_no_open_frame_and_then_nothing_is_due() {
    let mut harness = Harness::plain();
    assert_eq!(harness.feed("rect 0 0 7 7 fill\n"), NOTHING);
    assert_eq!(harness.wait(), ["over 7"]);
    assert_eq!(harness.feed("startFrame rect 0 0 8 8 fill\n\x1b[5n"), [ACK]);
    assert_eq!(harness.wait(), NOTHING);
    assert_eq!(harness.client.deadline(), None);
    assert_eq!(harness.feed("done\x1b[5n"), ["replace 8", ACK]);
}

#[test]
fn a_burst_of_values_is_drawn_at_its_end_or_when_it_has_gone_on_too_long() {
    let mut harness = Harness::plain();
    harness.feed("\x1b_guil;!GGUIML\nlabel 'a'\n\x1b\\");
    let set = |text| format!("\x1b_set;a.text={text}\x1b\\");
    for (text, delay, frames) in [("1", 0, 0), ("2", 60, 0), ("3", 40, 1), ("4", 50, 0)] {
        harness.now += Duration::from_millis(delay);
        harness.client.feed_burst(set(text).as_bytes(), harness.now, || true);
        assert_eq!(harness.seen().len(), frames, "{text}");
    }
    assert_eq!(harness.feed(set("5")).len(), 1);
}

#[test]
fn the_end_of_input_shows_an_open_frame_unless_the_client_ends_its_frames() {
    for (before, expected) in [("", &["replace 2"][..]), ("startFrame done\n", &[])] {
        let mut harness = Harness::plain();
        harness.feed(format!("{before}startFrame rect 0 0 2 2 fill"));
        assert_eq!(harness.finish(), expected);
    }
}

#[test]
fn noise_that_looks_like_a_document_does_not_hold_a_uart() {
    for noise in ["/* x", "text { \n", "!GGUIML\n"] {
        let seen = Harness::new(|settings| settings.medium = Medium::Uart)
            .feed(format!("{noise}\nstartFrame rect 0 0 2 2 fill done\n"));
        assert_eq!(seen.last().unwrap(), "replace 2");
    }
}

#[test]
fn each_mode_takes_its_own_part_of_a_stream_for_ctx_however_it_is_cut() {
    let stream =
        "rect 0 0 1 1 fill \x1b[?200hrect 0 0 2 2 fill done\nrect 0 0 3 3 fill é\x1b]0;title\x07";
    for (mode, expected) in [
        (Mode::Auto, &["over 2", "print rect 0 0 3 3 fill é"][..]),
        (Mode::Terminal, &["print rect 0 0 1 1 fill ", "over 2", "print rect 0 0 3 3 fill é"]),
    ] {
        for piece in [1, 2, 5, 1000] {
            let mut harness = Harness::new(|settings| settings.mode = mode);
            stream
                .as_bytes()
                .chunks(piece)
                .for_each(|bytes| harness.client.feed(bytes, harness.now));
            assert_eq!(harness.finish(), expected, "{mode:?} in pieces of {piece}");
        }
    }
    let mut raw = Harness::new(|settings| settings.mode = Mode::Raw);
    assert_eq!(
        raw.feed("\x1b[?200hrect 0 0 2 2 fill done\nrect 0 0 3 3 fill done\n"),
        ["over 2", "over 3"]
    );
}

#[test]
fn what_was_shown_before_the_first_enter_sequence_is_taken_back() {
    let mut harness = Harness::plain();
    harness.feed("rect 0 0 1 1 fill\n");
    assert_eq!(harness.wait(), ["over 1"]);
    assert_eq!(harness.feed("\x1b[?200hrect 0 0 2 2 fill done\n"), ["hide", "over 2"]);
}

#[test]
fn clearing_waits_for_the_next_picture() {
    let mut harness = Harness::plain();
    harness.feed("\x1b[?200hrect 0 0 1 1 fill done\n");
    assert_eq!(harness.feed("\x1b[2J\x1b[?200hrect 0 0 2 2 fill done\n"), ["restart 2"]);
    assert_eq!(harness.feed("\x1b[2J"), NOTHING);
    assert_eq!(harness.wait(), ["restart 0"]);
    harness.feed("\x1b[?1049l");
    assert_eq!(harness.finish(), ["hide"]);
}

#[test]
fn a_reset_or_an_enter_sequence_gets_out_of_anything() {
    for stuck in [
        "text \"open",
        "# comment",
        "defineTexture \"t\" 1 1 4 =",
        "text ~87",
        "\x1b_gsk;color {",
        "\x1b[12",
    ] {
        for way_out in ["\x1bc", "\x1b[?200h"] {
            let seen = Harness::plain()
                .feed(format!("{stuck}{way_out}startFrame rect 0 0 4 4 fill done\n"));
            assert_eq!(seen.last().unwrap(), "replace 4", "{stuck:?} then {way_out:?}");
        }
    }
}

#[test]
fn events_come_in_the_dialect_that_asked_and_keys_are_otherwise_typed() {
    let mut harness = Harness::plain();
    assert_eq!(harness.input(pointer(Action::Press)), NOTHING);
    assert_eq!(harness.input(Input::Key("return".into())), [r"reply \r"]);
    harness.feed("\x1b[?201h");
    assert_eq!(harness.input(pointer(Action::Release)), [r"reply pr 3 4 1\n"]);
    assert_eq!(harness.input(Input::Key("return".into())), [r"reply return\n"]);
    harness.feed("\x1b[?6150h");
    let moves = [Action::Move, Action::Press, Action::Move]
        .map(|action| harness.input(pointer(action)).remove(0));
    assert_eq!(moves, ["motion", "press", "drag"].map(|word| format!(r"reply mouse-{word} 3 4\n")));
    harness.feed("\x1b[?6150l");
    assert_eq!(harness.input(pointer(Action::Release)), NOTHING);
}

#[test]
fn a_stream_that_begins_as_a_document_is_one_in_any_encoding_and_pieces() {
    let utf16: Vec<u8> =
        format!("\u{feff}\r\n{GSK}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for stream in [GSK.into(), format!("\x1b_errors;on\x1b\\\n/* a */ {GSK}").into_bytes(), utf16] {
        for piece in [1, 3, 1000] {
            let mut harness = Harness::plain();
            stream.chunks(piece).for_each(|bytes| harness.client.feed(bytes, harness.now));
            assert_eq!(harness.finish(), ["replace 30"]);
        }
    }
}

#[test]
fn a_pause_shows_a_document_only_if_it_is_whole_and_the_end_does_not_show_it_again() {
    let mut harness = Harness::plain();
    harness.feed(&GSK[..20]);
    assert_eq!(harness.wait(), NOTHING);
    harness.feed(&GSK[20..]);
    assert_eq!(harness.wait(), ["replace 30"]);
    assert_eq!(harness.finish(), NOTHING);
}

#[test]
fn a_document_too_large_for_its_surface_is_scaled_down() {
    assert_eq!(
        Harness::plain().feed("\x1b_gsk;color { bounds: -9 -9 300 200; }\x1b\\"),
        ["replace 75"]
    );
}

#[test]
fn nothing_is_drawn_answered_or_told_before_the_token() {
    let guarded = |medium| {
        Harness::new(|settings| (settings.token, settings.medium) = (Some("sesame".into()), medium))
    };
    for attempt in [
        "rect 0 0 1 1 fill done\n",
        "\x1b[5n",
        "\x1b_auth;sesam\x1b\\",
        "\x1b_gsk;color {}\x1b\\",
        GSK,
    ] {
        let mut harness = guarded(Medium::Socket);
        assert_eq!(harness.input(Input::Key("a".into())), NOTHING);
        let seen = harness.feed(format!("{attempt}\x1b_auth;sesame\x1b\\rect 0 0 1 1 fill done\n"));
        assert!(
            matches!(&seen[..], [reply, _] if reply.starts_with("reply message refused: ")),
            "{seen:?}"
        );
        assert!(harness.client.is_closed() && harness.finish().is_empty());
    }
    let mut silent = guarded(Medium::Socket);
    silent.wait();
    assert!(silent.client.is_closed());
    assert_eq!(guarded(Medium::Socket).feed("\n\x1b_auth;sesame\n\x1b\\\x1b[5n"), [ACK]);
    let noisy = guarded(Medium::Uart)
        .feed("boot rect 0 0 1 1 fill done\n\x1b_auth;sesame\x1b\\rect 0 0 2 2 fill done\n");
    assert_eq!(noisy, ["over 2"]);
}

#[test]
fn a_browser_gets_a_hint_and_draws_nothing_in_any_mode() {
    for mode in [Mode::Auto, Mode::Raw, Mode::Terminal] {
        let mut harness = Harness::new(|settings| settings.mode = mode);
        let request = "POST / HTTP/1.1\r\n\r\n\x1b[?200hrect 0 0 1 1 fill done\n";
        request.as_bytes().chunks(1).for_each(|byte| harness.client.feed(byte, harness.now));
        let seen = harness.finish();
        assert!(
            matches!(&seen[..], [reply, _] if reply.starts_with("reply HTTP/1.1 400")),
            "{seen:?}"
        );
        assert!(harness.client.is_closed());
    }
}

#[test]
fn diagnostics_are_rate_limited() {
    let mut harness = Harness::plain();
    assert_eq!((0..100).flat_map(|_| harness.feed("bogus\n")).count(), 21);
    harness.now += Duration::from_secs(1);
    assert_eq!(harness.feed("bogus\n"), ["diagnostic"]);
}

#[test]
fn an_envelope_past_the_limit_is_refused_at_once_and_the_stream_goes_on() {
    let mut harness = Harness::plain();
    harness.feed("\x1b_gsk;");
    let seen: Vec<_> =
        (0..=MAX_DOCUMENT_BYTES >> 20).flat_map(|_| harness.feed(vec![b' '; 1 << 20])).collect();
    assert!(seen[0].contains("refused") && seen[0].contains("at most"), "{seen:?}");
    assert_eq!(harness.feed(format!("{GSK}\x1b\\\x1b_gsk;{GSK}\x1b\\")), ["replace 30"]);
}

#[test]
fn every_kind_of_envelope_has_a_reader() {
    for kind in Envelope::ALL {
        let seen = Harness::plain().feed(kind.around("").to_string());
        assert!(!seen.concat().contains("nothing in ctxd reads"), "{seen:?}");
    }
}
