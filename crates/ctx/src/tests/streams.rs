//! Frames, limits and bad input.

use std::sync::Mutex;

use ctxd_protocol::ctx::Op;
use ctxd_raster::render;
use ctxd_scene::{Rect, Update};

use super::{CANVAS, draw, interpreter, lower, scene};
use crate::{FrameEnd, format, limits};

/// Held by the tests that need most of the memory that all interpreters share.
static POOL: Mutex<()> = Mutex::new(());

#[test]
fn an_opener_replaces_and_anything_else_draws_over() {
    let mut client = interpreter(CANVAS);
    client.feed(b"r0 0 5 5 b rect 0 0 9 9 fill");
    client.pause();
    assert!(matches!(client.take_update(), Ok(Some(Update::Over(_)))));
    client.feed(b" D ");
    let still_clipped = Rect::new(0.0, 0.0, 5.0, 5.0);
    assert!(
        matches!(client.take_update(), Ok(Some(Update::Over(node))) if node.bounds() == still_clipped)
    );
    assert_eq!(client.feed(b"D : flush D done"), (10, Some(FrameEnd::Flush)));
    assert!(
        matches!(client.take_update(), Ok(Some(Update::Replace(node))) if node.bounds().is_empty())
    );
    client.feed(b"D done");
    assert_eq!(client.pause(), Some(FrameEnd::Done));
    assert!(matches!(client.take_update(), Ok(Some(Update::Over(_)))));
    assert!(matches!(client.take_update(), Ok(None)));
}

#[test]
fn a_frame_past_a_limit_is_refused_at_once_and_the_next_works() {
    let _pool = POOL.lock();
    for (excess, reason) in [
        ("g ".repeat(limits::MAX_SAVE_DEPTH + 1), "saves"),
        ("{".repeat(limits::MAX_NESTING + 1), "groups"),
        (format!("f0 0 1 1 gray p{}", "0 0 ".repeat(limits::MAX_STOPS + 1)), "stops"),
        (format!("x'{}'", "a".repeat(limits::MAX_TEXT_BYTES + 1)), "text"),
        (format!("n'{}'", "a".repeat(limits::MAX_NAME_BYTES + 1)), "font's name"),
        ("D ".repeat(limits::MAX_NODES), "shapes"),
        (format!("M0 0 L{}", "1 2 ".repeat(limits::MAX_PATH_POINTS)), "points"),
        (format!("M0 0 L{}{}", "1 2 ".repeat(9999), "jF ".repeat(9999)), "MiB of shapes"),
        (format!("x'{}'", "a".repeat(limits::MAX_BLOB_BYTES + 1)), "string or blob"),
        (" ".repeat(limits::MAX_FRAME_BYTES), "bytes"),
        (format!("I'a' 8192 4096 12 ={}=y", "*".repeat(4 << 20)), "textures"),
    ] {
        let mut client = interpreter(CANVAS);
        client.feed(format!(": D {excess} ").as_bytes());
        let refusal = client.take_refusal().expect(reason).message;
        assert!(refusal.contains(reason), "{refusal}");
        client.feed(b"D X ");
        assert!(matches!(client.take_update(), Ok(None)));
        client.feed(b": D X ");
        assert!(
            matches!(client.take_update(), Ok(Some(Update::Replace(node))) if node.count() == 2)
        );
    }
}

#[test]
fn the_deepest_nesting_draws() {
    let deepest = "{r0 0 9 9 b ".repeat(limits::MAX_NESTING / 2) + "D";
    assert_eq!(render(&scene(deepest), CANVAS).unwrap().pixel(1, 1), [255; 4]);
}

#[test]
fn noise_fills_no_memory_with_diagnostics() {
    assert_eq!(lower("junk ".repeat(9999).as_bytes(), CANVAS).1.len(), limits::MAX_DIAGNOSTICS + 1);
}

#[test]
fn wild_numbers_never_panic() {
    let numbers = [
        "0", "1", "-1", ".5", "3", "40", "90", "7e8", "-7e8", "3e38", "-3e38", "1e-40", "1e-9",
        "3e38%",
    ];
    let mut random = fastrand::Rng::with_seed(7020);
    for _ in 0..400 {
        let mut stream = String::from("I'a' 1 1 1 'a' gray1 ");
        for _ in 0..40 {
            let op = random.choice(Op::ALL).unwrap();
            let string =
                if matches!(op, Op::Text | Op::StrokeText | Op::Texture) { "'a'" } else { "" };
            let values: Vec<_> =
                (0..random.usize(..10)).map(|_| random.choice(numbers).unwrap()).collect();
            stream += &format!(
                "{} {string} {} {}",
                op.name(),
                values.join(" "),
                random.choice(["", "", "jF ", "ju "]).unwrap()
            );
        }
        let drawn =
            std::panic::catch_unwind(|| drop(render(&lower(stream.as_bytes(), CANVAS).0, CANVAS)));
        assert!(drawn.is_ok(), "{stream}");
    }
}

#[test]
fn formatting_keeps_units_comments_and_terminal_text() {
    let formatted =
        |text: &str, compact| String::from_utf8(format(text.as_bytes(), compact).text).unwrap();
    let source = "g r0,0 50% 2@ # box\nkc1 F G";
    assert_eq!(
        formatted(source, false),
        "save\n  rectangle 0 0 50% 2@\n  # box\n  lineCap round\n  fill\nrestore\n"
    );
    assert_eq!(formatted("x'a\r\nb'\r\n", false), formatted("x'a\nb'\n", false));
    assert_eq!(formatted(source, true), "g r0 0 50% 2@kc1F G\n");
    assert_eq!(
        formatted("$ run\x1b[?200hpaint done bye\x1b[5n", true),
        "$ run\x1b[?200hD X\nbye\x1b[5n"
    );
}

#[test]
fn as_many_plain_rectangles_as_a_frame_may_have_fit_in_its_memory_and_are_drawn() {
    let _pool = POOL.lock();
    let dot = |n: usize| format!("r{} {} 1 1F ", n % 200, n / 200 % 100);
    let frame: String = (0..limits::MAX_NODES).map(dot).collect();
    assert!(draw(&frame).pixels().iter().all(|pixel| *pixel == [255; 4]));

    let mut interpreter = interpreter(CANVAS);
    interpreter.feed((frame + &dot(0)).as_bytes());
    let refusal = interpreter.take_refusal().unwrap().to_string();
    assert!(refusal.contains("400000 shapes"), "{refusal}");
}
