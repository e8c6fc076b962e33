//! Frames that refer to the one before.

use ctxd_ctx::Era;

use super::transcript::*;
use crate::Medium;

const FIRST: &str = "kf20rgb1 0 0r10 10 40 30F M9 40x \"héllo\"";
const RESIZE: &str = "resize-event 480 320 16 48\n";

/// A number as a UTF-8 character would be written, surrogates too.
fn number(value: usize) -> Vec<u8> {
    let (lead, continuations) = match value {
        ..0x80 => (0, 0),
        0x80..0x800 => (0xc0, 1),
        0x800..0x10000 => (0xe0, 2),
        _ => (0xf0, 3),
    };
    let rest = (0..continuations).rev().map(|place| 0x80 | (value >> (6 * place)) as u8 & 0x3f);
    [lead | (value >> (6 * continuations)) as u8].into_iter().chain(rest).collect()
}

fn reference(offset: usize, length: usize) -> Vec<u8> {
    [vec![0x1a], number(offset + 1), number(length)].concat()
}

fn stream<T: AsRef<[u8]>>(frames: &[T]) -> Vec<u8> {
    let wrap = |frame: &T| [b"\x1b[5n\n", OPEN_2026.as_bytes(), frame.as_ref(), b" X\n"].concat();
    frames.iter().flat_map(wrap).collect()
}

fn resizes(transcript: &Transcript) -> usize {
    transcript.replies.matches(RESIZE).count()
}

#[test]
fn a_frame_copies_from_the_expansion_of_the_one_before() {
    assert_eq!(reference(199, 300), b"\x1a\xc3\x88\xc4\xac");
    let sent: [&[u8]; 3] = [
        b"rgb1 0 0r10 10 40 30F rgb0 1 0r60 10 40 30F",
        b"\x1a\x01\x092\x1a\x0b\x21",
        b"\x1a\x01\x1f9\x1a\x21\x0b",
    ];
    let expanded = [
        "rgb1 0 0r10 10 40 30F rgb0 1 0r60 10 40 30F",
        "rgb1 0 0r20 10 40 30F rgb0 1 0r60 10 40 30F",
        "rgb1 0 0r20 10 40 30F rgb0 1 0r90 10 40 30F",
    ];
    let expected = play(stream(&expanded)).frames;
    assert_eq!(play_on(Medium::Pty, Some(Era::V2026), stream(&sent)).frames, expected);
    let bare = sent.map(|frame| [b":\n", frame, b" X\n"].concat()).concat();
    assert_eq!(play_on(Medium::Socket, Some(Era::V2026), bare).frames, expected);
}

/// Commands with every kind of token, and an escape sequence among them.
fn random_frame(random: &mut fastrand::Rng) -> Vec<u8> {
    let mut frame = b"kf20".to_vec();
    for _ in 0..random.usize(8..24) {
        let value = random.u8(1..4);
        frame.extend(match random.u8(..6) {
            0 => format!("M9 {value}0x \"é{value} X\n:\n€\"").into_bytes(),
            1 => [b"I \"t\"2 1 1 =\xfe", &[b'a' + value][..], b"=yD "].concat(),
            2 => "\x1b[?25l".into(),
            3 => format!("rgb.{value} .5 1").into_bytes(),
            _ => format!("r{value}0 10.25 40 30F ").into_bytes(),
        });
    }
    [&frame[..], b"kw1"].concat()
}

/// Replaces runs of `frame` that `previous` also has, cut at random places.
fn compress(frame: &[u8], previous: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut sent = Vec::new();
    let mut rest = frame;
    while !rest.is_empty() {
        let run;
        (run, rest) = rest.split_at(random.usize(1..32).min(rest.len()));
        match previous.windows(run.len()).rposition(|window| window == run) {
            Some(offset) => sent.extend(reference(offset, run.len())),
            None => sent.extend(run),
        }
    }
    sent
}

#[test]
fn a_compressed_stream_equals_its_expansion_for_every_chunking() {
    let mut random = fastrand::Rng::with_seed(2026);
    let mut saved = 0;
    for round in 0..40 {
        let frames: Vec<_> = (0..4).map(|_| random_frame(&mut random)).collect();
        let later = frames.windows(2).map(|pair| compress(&pair[1], &pair[0], &mut random));
        let sent = stream(&[frames[0].clone()].into_iter().chain(later).collect::<Vec<_>>());
        saved += stream(&frames).len() as isize - sent.len() as isize;
        let expected = play(stream(&frames));
        assert_eq!((expected.frames.len(), &expected.diagnostics[..]), (4, &[][..]));
        assert_eq!(play(&sent), expected, "{}", sent.escape_ascii());
        assert_formatting_keeps_frames(&sent);
        for cut in (1..sent.len()).filter(|_| round < 2) {
            let pieces = [&sent[..cut], &sent[cut..]];
            assert_eq!(play_pieces(connect(Medium::Pty, None), pieces), expected, "cut at {cut}");
        }
    }
    assert!(saved > 1000, "references saved only {saved} bytes");
}

#[test]
fn a_number_may_be_any_byte_or_a_surrogate() {
    let rect = "r0 0 9 9F";
    let spaces = format!("kf20{}{rect}", " ".repeat(0x10010));
    let expected = play(stream(&[&spaces, &spaces])).frames;
    for value in [0x0a, 0x0d, 0x11, 0x1a, 0x1b, 0x7ff, 0xd800, 0xdfff, 0x10000] {
        // After ESC, these lengths would begin an escape sequence.
        let mut copies: Vec<u8> =
            b"c[_".iter().flat_map(|&length| reference(0x1a, length.into())).collect();
        copies.extend(
            [
                reference(value - 1, 1),
                reference(4, value),
                reference(spaces.len() - rect.len(), rect.len()),
            ]
            .concat(),
        );
        let sent = stream(&[spaces.as_bytes(), &copies]);
        let transcript = play_pieces(connect(Medium::Pty, None), sent.chunks(997));
        assert_eq!(
            (&transcript.frames, &transcript.diagnostics[..]),
            (&expected, &[][..]),
            "{value}"
        );
    }
}

#[test]
fn a_bad_reference_costs_only_the_frames_until_the_next_whole_one() {
    let copy = reference(0, FIRST.len());
    let whole = "kf20r1 1 5 5F";
    let expected = play(stream(&[FIRST, whole, whole])).frames;
    for (bad, reason) in [
        (reference(0, FIRST.len() + 1), "from offset 0 of a frame of 41"),
        (reference(FIRST.len(), 1), "from offset 41"),
        (b"\x1a\x00\x01".to_vec(), "malformed"),
        (b"\x1a\x01\x80".to_vec(), "malformed"),
        (b"\x1a\xc3a".to_vec(), "malformed"),
        // What the rest holds must neither open a frame nor end this one, nor hide its end.
        ([&reference(99, 1)[..], b": D X axis\"x \"open"].concat(), "from offset 99"),
    ] {
        let frames: [&[u8]; 5] =
            [FIRST.as_bytes(), &bad, &copy, whole.as_bytes(), &reference(0, whole.len())];
        let bare = frames.map(|frame| [b":\n", frame, b" X\n"].concat()).concat();
        for transcript in [play(stream(&frames)), play_on(Medium::Uart, Some(Era::V2026), bare)] {
            assert_eq!((&transcript.frames, resizes(&transcript)), (&expected, 2), "{reason}");
            let [first, second] = &transcript.diagnostics[..] else { panic!("{transcript:?}") };
            assert!(
                first.contains(reason) && second.contains("was not received"),
                "{transcript:?}"
            );
            assert_eq!(transcript.printed.trim(), "");
        }
        assert!(ctxd_ctx::format(&stream(&frames), false).is_incomplete);
    }
}

#[test]
fn joining_a_running_client_asks_it_for_a_whole_frame() {
    let transcript = play_on(Medium::Uart, None, stream(&[&reference(0, 9)[..], FIRST.as_bytes()]));
    assert_eq!((resizes(&transcript), transcript.frames), (1, play(stream(&[FIRST])).frames));
}

#[test]
fn a_frame_that_lost_its_start_or_end_is_not_built_upon() {
    let copy = reference(0, 13);
    for lost in [[OPEN_2026.as_bytes(), b"kf20x \"cut"].concat(), [&copy[..], b" X\n"].concat()] {
        let sent = [stream(&[FIRST]), lost, stream(&[&copy])].concat();
        let transcript = play_on(Medium::Uart, None, sent);
        assert_eq!((transcript.frames.len(), resizes(&transcript)), (1, 1));
    }
}

#[test]
fn noise_in_a_compressed_frame_on_a_uart_asks_for_a_whole_one() {
    let sent = stream(&[FIRST.as_bytes(), &[&reference(0, FIRST.len())[..], b"noise"].concat()]);
    assert_eq!(
        [Medium::Uart, Medium::Pty].map(|medium| resizes(&play_on(medium, None, &sent))),
        [1, 0]
    );
}

#[test]
fn a_dropped_frame_still_stores_its_textures() {
    let dropped = [&reference(99, 1)[..], b" I \"t\"1 1 1 =a=y"].concat();
    let transcript = play(stream(&[FIRST.as_bytes(), &dropped, b"kf20i \"t\"0 0D"]));
    assert_eq!((transcript.frames.len(), transcript.diagnostics.len()), (2, 1));
}

#[test]
fn expansion_is_bounded() {
    let large = format!("kf20#{}\n", "-".repeat(1 << 20));
    let sent =
        stream(&[large.as_bytes(), &reference(0, large.len()).repeat(100_000), FIRST.as_bytes()]);
    let transcript = play_pieces(connect(Medium::Pty, None), [&sent[..]]);
    assert_eq!((transcript.frames.len(), resizes(&transcript)), (2, 1));
    assert!(matches!(&transcript.diagnostics[..], [only] if only.contains("more than 16 MiB")));
}

#[test]
fn older_clients_may_send_sub_in_a_blob() {
    let frame = |blob: &str| play(format!("\x1b[?200h:\nI \"t\"3 1 1 ={blob}=yD X\n"));
    assert_eq!(frame("\x1aab"), frame("=Zab"));
    assert_eq!(frame("\x1aab").diagnostics, [""; 0]);
}
