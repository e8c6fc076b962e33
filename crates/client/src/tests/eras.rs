//! Clients of each era: how they are recognised, their defaults, and their events.

use ctxd_ctx::Era;
use ctxd_input::{Action, Input};

use super::pointer;
use super::transcript::*;
use crate::Medium;

/// Shapes that show the fill rule, the join, the miter limit and the font size.
const SHAPES: &str = "r0 0 9 9r5 5 9 9F M0 0L9 9L0 9u M9 40x 'Hg'";

/// The last frame of `stream`, in which `{}` stands for `commands`.
#[track_caller]
fn last_frame(stream: &str, dialect: Option<Era>, commands: &str) -> u64 {
    let transcript = play_on(Medium::Pty, dialect, stream.replace("{}", commands));
    assert_eq!(transcript.diagnostics, [""; 0], "{stream:?}");
    *transcript.frames.last().unwrap()
}

const BARE: &str = ":\n{} X\n";
const CLIENT_2020: &str = "\x1b[?7020h reset {} done\n\x1b";
const CLIENT_LATE_2020: &str = "\x1b[?200hU\n\tD\nX\n\x1b\x1b[5n\x1b[?200hU\n{}\nX\n\x1b\x1b[5n";
const CLIENT_2021: &str = "\x1b[?200hU\nD\n\nX\n\x1b\x1b[5n\x1b[?200hU\n{}\n\nX\n\x1b\x1b[5n";
const CLIENT_2022: &str = "\x1b[?25l\x1b[?200hU\nD\n\nX\n\x1b[5n\x1b[?200hU\n{}\n\nX\n\x1b[5n";
const CLIENT_2024: &str = "\x1b[H\x1b[?25l\x1b[?200h:\nkf9 X\n\x1b[?200h:\n{}\n\nX\n\x1b[5n";
const CLIENT_2026: &str = "\x1b[H\x1b[?200h:\nkf9 X\n\x1b[5n\n\x1b[H\x1b[?200h:\n{} X\n";

#[test]
fn each_client_is_recognised_with_either_line_end_and_fmt_keeps_it_so() {
    let left_2026 = format!("{CLIENT_2026}\x1b[?200l\x1b[?200h{BARE}");
    for (stream, era) in [
        (BARE, Era::V2024),
        ("U {} X\n", Era::V2020),
        ("\x1b[?200hreset {} X\n", Era::V2020),
        // As `send` wraps a file.
        ("\x1b[?200h\x1bcU {} X\n", Era::V2020),
        (CLIENT_2020, Era::V2020),
        (CLIENT_LATE_2020, Era::V2020),
        (CLIENT_2021, Era::V2021),
        (CLIENT_2022, Era::V2022),
        (CLIENT_2024, Era::V2024),
        ("\x1b[H\x1b[?200hstartFrame\nfontSize 32 {} X\n", Era::V2024),
        ("\x1b[H\x1b[?200h:\nkw2 {} X\n", Era::V2024),
        (CLIENT_2026, Era::V2026),
        (&left_2026, Era::V2024),
    ] {
        let expected = last_frame(BARE, Some(era), SHAPES);
        assert_eq!(last_frame(stream, None, SHAPES), expected, "{stream:?}");
        assert_eq!(last_frame(&stream.replace('\n', "\r\n"), None, SHAPES), expected, "{stream:?}");
        assert_formatting_keeps_frames(stream.replace("{}", SHAPES).as_bytes());
    }
}

#[test]
fn each_era_has_its_defaults_and_numbers() {
    for (era, defaults, numbers) in [
        (Era::V2020, "kr evenOdd kf12 kj bevel", "kr winding kt left"),
        (Era::V2021, "kr winding kf23 kj bevel", "kr evenOdd kt left"),
        (Era::V2022, "kr winding kf32 kj bevel", "kr evenOdd kt center"),
        (Era::V2024, "kr winding kf32 kj bevel", "kr evenOdd kt center"),
        (Era::V2026, "kr winding kf20 kj miter kl4", "kr evenOdd kt center"),
    ] {
        let frame = |settings| last_frame(BARE, Some(era), &format!("{settings} {SHAPES}"));
        assert_eq!(frame(""), frame(defaults), "{era:?}");
        assert_eq!(frame("kr1 kt3"), frame(numbers), "{era:?}");
        assert_ne!(frame(""), frame(numbers), "{era:?}");
    }
    let in_2021 = |commands| last_frame(BARE, Some(Era::V2021), commands);
    assert_eq!(in_2021("kt5 x'a'"), in_2021("kt right x'a'"));
}

#[test]
fn a_client_of_2022_has_the_old_codes_and_the_new_matrices() {
    let frame = |commands| last_frame(CLIENT_2022, None, commands);
    assert_eq!(frame("kw3e5 5r0 0 9 9E"), frame("lineWidth 3 translate 5 5 rect 0 0 9 9 stroke"));
    assert_eq!(frame("Y0 0 9 9 2 20 0 9 9 2F"), frame("|0 0 9 9 2|20 0 9 9 2F"));
    assert_eq!(frame("W2 0 0 0 2 0 0 0 1 1 0 3 0 1 0 0 0 1r0 0 9 9F"), frame("O2 2Y3 0r0 0 9 9F"));
}

#[test]
fn a_configured_dialect_overrides_the_stream() {
    for era in [Era::V2020, Era::V2022, Era::V2024, Era::V2026] {
        for stream in [CLIENT_2020, CLIENT_2022, CLIENT_2026] {
            assert_eq!(last_frame(stream, Some(era), SHAPES), last_frame(BARE, Some(era), SHAPES));
        }
    }
}

#[test]
fn a_font_size_of_0_at_the_start_of_a_2026_frame_is_the_cells_height() {
    let frame = |commands| last_frame(CLIENT_2026, None, commands);
    assert_eq!(frame("kf0x 'a'"), frame("kf1@x 'a'"));
    assert_ne!(frame("kw1kf0x 'a'"), frame("kf1@x 'a'"));
}

#[test]
fn glyph_ids_draw_nothing_and_warn_once() {
    let transcript =
        play(format!("{OPEN_2026}kf20w71w-1 X\n{OPEN_2026}kf20w71 X\n{OPEN_2026} X\n"));
    assert_eq!(transcript.frames, [transcript.frames[2]; 3]);
    assert!(matches!(&transcript.diagnostics[..], [only] if only.contains("`glyph` takes an id")));
}

fn inputs() -> [Input; 7] {
    let key_state = |is_down| Input::KeyState { is_down, code: 65, modifiers: 1 };
    [
        pointer(Action::Press),
        key_state(true),
        Input::Key("A".into()),
        key_state(false),
        Input::Wheel { x: 5, y: 6, dx: 0.0, dy: 100.0 },
        Input::Text("é b\r\n".into()),
        Input::Leave,
    ]
}

#[test]
fn each_client_gets_only_the_events_of_its_era() {
    let keys = "A\né\nspace\nb\nreturn\n";
    for (stream, pointer) in [
        (CLIENT_2020, "pp 3 4 1"),
        (CLIENT_LATE_2020, "mouse-press 3 4"),
        (CLIENT_2021, "mouse-press 3 4"),
        (CLIENT_2022, "pp 3 4 1"),
        (CLIENT_2024, "pp 3 4 1"),
    ] {
        assert_eq!(events_after(stream, inputs()), "Aé b\r", "{stream:?}");
        let events = events_after(&format!("\x1b[?201h{stream}"), inputs());
        assert_eq!(events, format!("{pointer}\n{keys}"), "{stream:?}");
    }
    // It need not have turned events on.
    assert_eq!(
        events_after(CLIENT_2026, inputs()),
        "pp 3 4 1\nkd 65 1\nshift-a\n A\nku 65 1\nsc 5 6 1\n é b\nreturn\n"
    );
    assert_eq!(events_after(&format!("{CLIENT_2026}\x1b[?201l{CLIENT_2026}"), inputs()), "Aé b\r");
}

#[test]
fn a_notch_of_the_wheel_is_one_step_and_smaller_amounts_add_up() {
    let turn = |amounts: &[(f32, f32)]| {
        let inputs = amounts.iter().map(|&(dx, dy)| Input::Wheel { x: 0, y: 0, dx, dy });
        events_after(CLIENT_2026, inputs).replace("sc 0 0 ", "").replace('\n', "")
    };
    assert_eq!(turn(&[(0.0, -120.0), (0.0, 60.0), (-100.0, 0.0), (300.0, 0.0)]), "012333");
    assert_eq!(turn(&[(0.0, 20.0); 7]), "11");
    assert_eq!(turn(&[(0.0, 40.0), (0.0, -20.0), (0.0, 40.0)]), "");
}

#[test]
fn long_pasted_text_is_split_between_characters_into_short_lines() {
    let text = "€".repeat(200);
    let lines = events_after(CLIENT_2026, [Input::Text(format!("{text}\x1b"))]);
    assert!(lines.lines().all(|line| line.starts_with(' ') && line.len() < 199));
    assert_eq!(lines.replace([' ', '\n'], ""), text);
}

#[test]
fn a_client_of_2026_is_told_its_sizes_and_its_messages_in_its_own_form() {
    let asked = "\x1b[14t\x1b[18t\x1b[?200h\x1b[5n\n\x1b_errors;on\x1b\\";
    let replies = play(format!("{asked}{OPEN_2026}kf20bogus X\n")).replies;
    let (sizes, message) = replies.split_once("\x1b[0n").unwrap();
    assert_eq!(sizes, "\x1b[4;320;480t\x1b[8;16;48t");
    assert!(message.starts_with("msg 3:5: error: "), "{message}");
}

#[test]
fn packets_are_skipped_inside_ctx() {
    let with_packet = last_frame(CLIENT_2026, None, "r0 0 9 9\x1b__D \x07 bogus\x1b\\F");
    assert_eq!(with_packet, last_frame(CLIENT_2026, None, "r0 0 9 9F"));
}

#[test]
fn end_frame_leaves_ctx_unless_an_older_client_draws_on() {
    let rect = "rect 0 0 2 2 fill";
    for (stream, frames, printed) in [
        (format!("\x1b[?200h{rect} endFrame\nA label\n{rect}"), 1, format!("A label\n{rect}")),
        (format!("\x1b[?200h{rect} endFrame\n\x1b[5n50%\n"), 1, "50%\n".into()),
        (format!("{OPEN_2026}kf9{rect} endFrame\n{rect}"), 1, rect.into()),
        (format!("\x1b[?200h{rect} endFrame\n# more\n{rect} done\nbye"), 2, "bye".into()),
        (format!("\x1b[?200h{rect} endFrame\n\x1b[5nstartFrame {rect} endFrame\n"), 2, "".into()),
        (format!("\x1b[?200h{rect} flush\nkw1 {rect} done\n"), 2, "".into()),
    ] {
        let transcript = play(&stream);
        assert_eq!((transcript.frames.len(), transcript.printed), (frames, printed), "{stream:?}");
        assert_eq!(transcript.diagnostics, [""; 0]);
        assert_formatting_keeps_frames(stream.as_bytes());
    }
    for stream in ["\x1b[?200hflush\nbogus\n", "\x1b[?7020hendFrame\nbogus\n", "endFrame\nbogus\n"]
    {
        assert_eq!(play(stream).diagnostics.len(), 1, "{stream:?}");
    }
}

#[test]
fn a_mistake_after_end_frame_costs_no_later_frame_and_gets_a_warning() {
    let frame = |color| format!("startFrame rgb {color} paint endFrame\n");
    let [red, green, blue] = ["1 0 0", "0 1 0", "0 0 1"].map(frame);
    let expected = play(format!("\x1b[?200h{red}{green}{blue}")).frames;
    for mistake in ["lineWdth 2 ", "rgba 0 0 1 paint\n", "pant endFrame\n"] {
        let transcript = play(format!("\x1b[?200h{red}{mistake}{green}{blue}"));
        assert_eq!(transcript.frames, expected, "{mistake}");
        assert!(
            matches!(&transcript.diagnostics[..], [only] if only.contains("terminal text")),
            "{:?}",
            transcript.diagnostics
        );
    }
}

#[test]
fn many_end_frames_in_one_read_take_no_stack() {
    let stream = format!("\x1b[?200h{}", "startFrame endFrame\n".repeat(20_000));
    let transcript = play_pieces(connect(Medium::Pty, None), [stream.as_bytes()]);
    assert_eq!(transcript.frames.len(), 20_000);
}

#[test]
fn end_frame_ends_open_groups_in_2026() {
    let frames = |end| play(format!("{OPEN_2026}kf9{{D {end}\n")).frames;
    assert_eq!(frames("endFrame"), frames("X"));
}
