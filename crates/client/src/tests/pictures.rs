//! Picture files in a stream. The canvas is 100x50, so a wide sample is 100 wide and a tall one 25.

use ctxd_picture::{Fit, encode_payload};

use super::*;

const WIDE: &[u8] = include_bytes!("../../../../tests/images/plain.jpg");
const TALL: &[u8] = include_bytes!("../../../../tests/images/turned.png");
const ENDLESS: &[u8] = include_bytes!("../../../../tests/images/endless.gif");

fn enveloped(file: &[u8], fit: Fit) -> String {
    Envelope::Image.around(encode_payload(file, fit)).to_string()
}

#[test]
fn bare_pictures_and_sequences_mix_however_the_stream_is_cut() {
    // Its length, within its signature, has an ESC.
    let mut bmp = include_bytes!("../../../../tests/images/plain.bmp").to_vec();
    bmp[2] = 0x1b;
    let ask = &b"\x1b[5n"[..];
    let svg = b"\n <svg width='1' height='1'><circle r='9' fill='red'/></svg>";
    let parts =
        [b"\x1b_auth;key\x1b\\", TALL, ask, &bmp, b"trailer", ask, svg, ask, GSK.as_bytes(), ask];
    let stream = parts.concat();
    for piece_bytes in [1, 2, 3, 17, stream.len()] {
        let mut harness = Harness::new(|settings| settings.token = Some(b"key".into()));
        let seen: Vec<_> =
            stream.chunks(piece_bytes).flat_map(|piece| harness.feed(piece)).collect();
        let expected =
            ["replace 25", ACK, "replace 100", ACK, "replace 50", ACK, "replace 30", ACK];
        assert_eq!(seen, expected, "{piece_bytes}");
    }
}

#[test]
fn a_picture_needs_the_token() {
    let mut harness = Harness::new(|settings| settings.token = Some(b"key".into()));
    assert!(harness.feed(WIDE)[0].contains("needs its token") && harness.client.is_closed());
}

#[test]
fn ctx_that_begins_like_a_signature_is_still_ctx() {
    let mut harness = Harness::plain();
    assert_eq!(harness.feed("M"), NOTHING);
    assert_eq!(harness.feed("0 0L7 0L7 7F\n\x1b[5n"), ["over 7", ACK]);
    let mut harness = Harness::plain();
    assert_eq!(harness.feed("BM0 0\n\x1b[5n"), NOTHING);
    assert_eq!(harness.wait().last().unwrap(), ACK);
}

#[test]
fn a_frame_is_skipped_if_the_next_is_already_there() {
    let mut harness = Harness::plain();
    assert_eq!([harness.feed(WIDE), harness.feed(WIDE), harness.feed(TALL)], [NOTHING; 3]);
    assert_eq!(harness.wait(), ["replace 25"]);
    let mut shown = 0;
    for _ in 0..100 {
        harness.now += Duration::from_millis(1);
        shown += harness.feed(WIDE).len();
    }
    assert_eq!(shown, 2, "a stream that never settles still shows");
    assert_eq!(harness.finish(), ["replace 100"]);
}

#[test]
fn a_cut_or_foreign_file_is_refused_once() {
    let film = [&b"\0\0\0\x1cftypisom"[..], &b"\x1b[5n junk".repeat(50)].concat();
    for (file, words) in [(&WIDE[..300], "JPEG file is cut short"), (&film, "ffmpeg -re -i")] {
        let mut harness = Harness::plain();
        let seen = [harness.feed(file), harness.finish()].concat();
        assert!(seen.len() == 2 && seen[0].contains(words), "{seen:?}");
    }
}

#[test]
fn the_envelope_works_in_any_mode_and_names_its_faults() {
    let mut harness = Harness::new(|settings| settings.mode = Mode::Raw);
    assert_eq!(harness.feed(enveloped(TALL, Fit::None)), ["replace 16"]);
    for (stream, words) in [
        (enveloped(b"words", Fit::None), "not a PNG"),
        ("\x1b_image;fit=snug;AAAAAAAAAAAA\x1b\\".into(), "a fit is"),
        ("\x1b_image;AAAA\x1bc".into(), "cut the `image` envelope short"),
    ] {
        let seen = harness.feed(stream);
        assert!(seen.len() == 2 && seen[0].contains(words), "{seen:?}");
    }
}

#[test]
fn an_animation_plays_until_something_replaces_it() {
    let mut harness = Harness::plain();
    let start = harness.now;
    assert_eq!(harness.feed(enveloped(ENDLESS, Fit::None)), ["replace 32"]);
    assert_eq!(harness.wait(), NOTHING);
    for due in [200, 500, 900, 1100] {
        assert_eq!(harness.wait(), ["replace 32"]);
        assert_eq!(harness.now - start, Duration::from_millis(due));
    }
    assert_eq!(harness.feed("startFrame rect 0 0 8 8 fill done\n"), ["replace 8"]);
    assert_eq!((harness.wait(), harness.client.deadline()), (vec![], None));
}

#[test]
fn only_a_bare_animation_plays_on_after_its_stream_and_only_once() {
    let mut harness = Harness::plain();
    let mut seen = [harness.feed(ENDLESS), harness.finish()].concat();
    while harness.client.is_playing_out() {
        seen.extend(harness.wait());
    }
    assert_eq!(seen, ["replace 100"; 3]);
    let mut harness = Harness::plain();
    harness.feed(enveloped(ENDLESS, Fit::None));
    harness.finish();
    assert!(!harness.client.is_playing_out());
}

#[test]
fn a_black_icon_gets_a_warning() {
    let icon = b"<svg width='9' height='9'><circle r='5'/></svg>";
    assert_eq!(Harness::plain().feed(enveloped(icon, Fit::Fill))[0], "diagnostic");
}
