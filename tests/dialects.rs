//! Clients of 2022 and 2026 through the real binary, and what `fmt` and `render` refuse to lose.

use crate::support::*;

/// All that a small program linked with ctx 0.1.19 wrote. Its last two frames are compressed.
const COMPRESSED_2026: &[u8] = include_bytes!("streams/compressed-2026.vt");
const DIALECT_2022: &[u8] = include_bytes!("streams/dialect-2022.vt");

fn draw(stream: impl AsRef<[u8]>) -> Outcome {
    run(&["render", "-", "-o", "-", "--size", "480x320"], stream).ok()
}

#[test]
fn a_recording_of_2026_ends_on_its_last_frame() {
    let text = String::from_utf8_lossy(COMPRESSED_2026);
    let first_frame = text.split_inclusive(" X\n").next().unwrap();
    let drawn = draw(COMPRESSED_2026);
    assert!(drawn.stdout == draw(first_frame.replace("frame 0", "frame 2")).stdout);
    assert!(drawn.stdout != draw(first_frame).stdout);
    assert!(drawn.stderr.lines().count() == 1 && drawn.stderr.contains("`glyph` takes an id"));
}

#[test]
fn a_frame_of_2022_is_centred_at_size_32_and_has_no_hole() {
    let drawn = draw(DIALECT_2022).stdout;
    let spelt_out = String::from_utf8_lossy(DIALECT_2022)
        .replace("kt 3", "textAlign center fontSize 32 fillRule winding");
    assert!(drawn == draw(spelt_out).stdout);
    assert_eq!(Picture::decode(&drawn).rgb(100, 250), [255; 3]);
}

#[test]
fn the_dialect_option_fixes_the_era_and_a_bad_reference_asks_for_a_whole_frame() {
    let daemon = Daemon::start(&[
        "--size",
        "480x320",
        "--listen",
        "127.0.0.1:0,dialect=2026",
        "--socket",
        "sock,dialect=2022",
    ]);
    let mut client = daemon.connect();
    client.show(":\nrgb1 0 0D X\n:\nrgb0 1\x1a\x07\x03 X\n");
    assert_eq!(daemon.screenshot().rgb(5, 5), GREEN);
    let replies = client.show(":\n\x1a\x01\x7f X\n");
    assert!(replies.starts_with("msg refused: "), "{replies}");
    assert!(replies.contains("\nresize-event 480 320 16 48\n"), "{replies}");
    assert_eq!(daemon.screenshot().rgb(5, 5), GREEN);

    let overlapping = "reset rgb 0 0 1 rect 0 0 9 9 rect 0 0 9 9 fill";
    client.finish();
    run(&["send", "-", "--to", &daemon.folder.path("sock")], overlapping).ok();
    assert_eq!(daemon.screenshot().rgb(5, 5), BLUE);
}

#[test]
fn fmt_fails_if_it_leaves_out_what_it_cannot_read_and_warns_of_dropped_comments() {
    let folder = Scratch::new();
    for (name, text, code, message) in [
        ("a.ctx", "paint bogus 1 2 fill", 1, "the output lacks"),
        ("b.ctx", "rgb 1 0 0 1 paint", 1, "leaves 1 over"),
        ("c.css", "// note\nlabel { color: red }", 1, "the output lacks"),
        ("d.css", "label { color red; padding: 1px }", 1, "the output lacks"),
        ("a.node", "color { colr: red; }", 1, "the output lacks"),
        (
            "b.node",
            "\n/* a */ color { }",
            0,
            "b.node:2:1: warning: the canonical form has no comments",
        ),
        (
            "a.css",
            "a { content: '/*'; b: url(/*) } /* a */",
            0,
            "a.css:1:33: warning: the canonical",
        ),
    ] {
        let outcome = run(&["fmt", &folder.write(name, text)], "");
        assert!(outcome.code == code && outcome.stderr.contains(message), "{outcome:?}");
    }
}

#[test]
fn render_does_not_write_over_its_input() {
    let folder = Scratch::new();
    let input = folder.write("drawing", "paint");
    let outcome = run(&["render", &input, "-o", &folder.path("./drawing")], "");
    assert!(outcome.code == 1 && outcome.stderr.contains("is the input"), "{outcome:?}");
    assert_eq!(std::fs::read(input).unwrap(), b"paint");
}

#[test]
fn render_writes_no_png_under_the_name_of_another_format() {
    let folder = Scratch::new();
    for (name, is_written) in [("x.jpg", false), ("x.SVG", false), ("x.png", true), ("x.tmp", true)]
    {
        let outcome = run(&["render", "-", "-o", &folder.path(name)], "paint");
        assert_eq!(folder.root().join(name).exists(), is_written);
        assert_eq!(outcome.code == 0, is_written);
        assert_eq!(outcome.stderr.contains("x.png"), !is_written, "{outcome:?}");
    }
}
