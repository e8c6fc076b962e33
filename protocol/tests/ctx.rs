//! The ctx parser and writer.

use ctxd_protocol::ctx::{
    ColorModel, Command, FixedBuffer, Form, FrameEnd, Op, Parser, Position, Problem, Sink, Unit,
    Value, Writer,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug, PartialEq)]
struct Owned(Op, Vec<Value>, ColorModel, Vec<u8>, Vec<u8>);

#[derive(Debug, Default, PartialEq)]
struct Log {
    commands: Vec<Owned>,
    positions: Vec<Position>,
    problems: Vec<String>,
}

impl Sink for Log {
    fn command(&mut self, command: Command<'_>, position: Position) {
        let Command { op, values, model, text, data, .. } = command;
        self.commands.push(Owned(op, values.into(), model, text.into(), data.into()));
        self.positions.push(position);
    }

    fn problem(&mut self, problem: Problem<'_>) {
        self.problems
            .push(format!("{}:{} {problem}", problem.position.line, problem.position.column));
    }
}

impl Log {
    /// As in `MoveTo 1 2; Text hi`.
    fn summary(&self) -> String {
        let describe = |Owned(op, values, model, text, data): &Owned| {
            let name = if *op == Op::Color { model.name().into() } else { format!("{op:?}") };
            let strings = [text, data]
                .into_iter()
                .filter(|bytes| !bytes.is_empty())
                .map(|b| b.escape_ascii().to_string());
            [name]
                .into_iter()
                .chain(values.iter().map(|v| v.number.to_string()))
                .chain(strings)
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.commands.iter().map(describe).collect::<Vec<_>>().join("; ")
    }
}

fn parser() -> Parser<FixedBuffer<600>> {
    Parser::new(FixedBuffer::default())
}

fn parse_pieces<'a>(pieces: impl IntoIterator<Item = &'a [u8]>, lossy: bool) -> Log {
    let (mut parser, mut log) = (parser(), Log::default());
    parser.set_lossy(lossy);
    for mut piece in pieces {
        while !piece.is_empty() {
            piece = &piece[parser.feed(piece, &mut log).0..];
        }
    }
    parser.finish(&mut log);
    log
}

fn parse(text: impl AsRef<[u8]>) -> Log {
    let whole = parse_pieces([text.as_ref()], false);
    assert_eq!(whole, parse_pieces(text.as_ref().chunks(1), false));
    whole
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let log = parse(text);
        assert_eq!((log.summary().as_str(), &log.problems[..]), (*expected, &[][..]), "{text}");
    }
}

#[test]
fn numbers() {
    check(&[
        ("L1-2-3-4", "LineTo 1 -2; LineTo -3 -4"),
        ("L.5.5 1.5.5", "LineTo 0.5 0.5; LineTo 1.5 0.5"),
        ("L2e1 2E1 1e-1+1e+1", "LineTo 20 20; LineTo 0.1 10"),
        ("H10E F", "HorLineTo 10; Stroke; Fill"),
        (
            "reset H10e5 5H1e-2-3",
            "Reset; HorLineTo 10; Translate 5 5; HorLineTo 1; Translate -2 -3",
        ),
        ("H1exit", "HorLineTo 1; Done"),
        (
            "H0.000000000000000000000000125 100000000000000000000",
            "HorLineTo 0.000000000000000000000000125; HorLineTo 100000000000000000000",
        ),
    ]);
    let units: Vec<_> = parse("r1%2@3^4~").commands[0].1.iter().map(|value| value.unit).collect();
    assert_eq!(units, [Unit::Percent, Unit::Cells, Unit::PercentOfHeight, Unit::PercentOfWidth]);
}

#[test]
fn words() {
    check(&[
        (
            "ctx_move_to(1,2); CTX_SET_LINE_WIDTH=3 setFontSize = 4",
            "MoveTo 1 2; LineWidth 3; FontSize 4",
        ),
        ("kw.172gray0u", "LineWidth 0.172; gray 0; Stroke"),
        (
            "zM3 3 4 4zF gjFG",
            "ClosePath; MoveTo 3 3; LineTo 4 4; ClosePath; Fill; Save; Preserve; Fill; Restore",
        ),
        (
            "_rgb 1 0 0 grayS 1 0",
            "StrokeSource; rgb 1 0 0; StrokeSource; gray 1; StrokeSource; gray 0",
        ),
        ("{F}X:g", "StartGroup; Fill; EndGroup; Done; StartFrame; Save"),
        (
            "blend color color 0 0 0 1 km destination_out",
            "BlendMode 14; rgba 0 0 0 1; CompositingMode 9",
        ),
        ("M1 # 2 \"\r2", "MoveTo 1 2"),
    ]);
}

#[test]
fn strings_and_blobs() {
    check(&[
        (r#"x"a\n\"\q" 3 'b"'"#, r#"Text a\n\"q; Kern 3; Text b\""#),
        ("x~BOu!rD]\niP3 GQ~", "Text hello ctx"),
        ("I 'a',2,1,1, =+\n=J=yF", r"DefineTexture 2 1 1 a \x01\xe0; Fill"),
        ("colorSpace userRGB =k=y [ 'a' 'b' 1", "ColorSpace 2 A; KerningPair 1 a b"),
    ]);
}

#[test]
fn escapes_and_blobs_as_other_programs_write_them() {
    for (written, meant) in [
        (r#""caf\u00e9 \u20AC""#, "café €"),
        (r#""\ud83d\ude00\U0001F600\u{1f600}\u{41}""#, "😀😀😀A"),
        (r#""\xc3\xa9\303\251""#, "éé"),
        (
            r#""\ud83d!\ude00\ud83d\n\UFFFFFFFF\ud83d""#,
            "\u{fffd}!\u{fffd}\u{fffd}\n\u{fffd}\u{fffd}",
        ),
        // What is no such escape loses only its backslash, as upstream.
        (
            r#""\users\x\u12\u{}\u{1234567}\29\101\0123\u00""#,
            "usersxu12u{}u{1234567}29101\x00123u00",
        ),
        (r#""\\u00e9\ud83d\U0010FFF""#, "\\u00e9\u{fffd}U0010FFF"),
        ("~z@:E_Wy~", "\0\0\0\0abcd    "),
        ("<~@:E_W~>", "abcd"),
    ] {
        let log = parse(format!("x {written}F"));
        assert_eq!(log.problems, [""; 0], "{written}");
        assert_eq!(
            (&log.commands[0].3[..], log.commands[1].0),
            (meant.as_bytes(), Op::Fill),
            "{written}"
        );
    }
    assert_eq!(parse("x ~@:z~").problems.len(), 1);
}

#[test]
fn shared_words_go_by_what_follows() {
    check(&[
        ("U U1 2 3 4 u u 'a'", "Reset; ConicGradient 1 2 3 4; Stroke; StrokeText a"),
        (
            "W1 2 3 4 5 6 U W1 2 3 4 5 6 7 8 9",
            "Transform 1 2 3 4 5 6; Reset; Matrix 1 2 3 4 5 6 7 8 9",
        ),
        ("U W1 2 3 4 5 6 6 5 4 3 2 1", "Reset; Transform 1 2 3 4 5 6; Transform 6 5 4 3 2 1"),
        (
            "Y1 2 3 4 5Y1 2 3 4 5 6",
            "RoundRectangle 1 2 3 4 5; Translate 1 2; Translate 3 4; Translate 5 6",
        ),
        ("A1 2 3 4 5 U a1 2 3 4 5 6 7", "ArcTo 1 2 3 4 5; Reset; RelSvgArcTo 1 2 3 4 5 6 7"),
        ("kr0kt3 U kr0kt2", "FillRule 0; TextAlign 3; Reset; FillRule 1; TextAlign 3"),
        (
            "gray p0 1 1 0 p0 1 1 1 1 d1 2 3d",
            "AddStop 0 1; AddStop 1 0; AddStop 0 1 1 1 1; LineDash 1 2 3; LineDash",
        ),
    ]);
}

#[test]
fn problems_say_where_and_why_and_the_stream_goes_on() {
    let long = format!("x '{}'", "a".repeat(601));
    for (text, message) in [
        (
            &b"x '\xc3\xa9'\nx '\xc3\xa9' rectnagle 1 2 'a'"[..],
            "2:7 unknown command `rectnagle`; did you mean `rectangle`?",
        ),
        (b"lineCap rund", "1:9 `lineCap` has no value `rund`; did you mean `round`?"),
        (b"kj7", "1:3 `lineJoin` has no value with this number; use bevel, round, miter"),
        (b"rect 1 2 3", "1:1 `rectangle` takes 4 arguments, but has 3"),
        (b"rgb 1 1 1 1", "1:1 `rgb` takes 3 arguments, which leaves 1 over"),
        ("text “hi”".as_bytes(), "1:6 curly quotes"),
        (b"caf\xe9", r"1:1 `caf\xe9` is not UTF-8: it is Latin-1"),
        (b"M 1 nan 2", "1:5 this number is NaN"),
        (b"M 1e39 2", "1:3 this number is NaN"),
        (b"M 'a' 1 2", "1:3 no command takes this string"),
        (b"x ~abcdw~", "1:3 this blob is not Ascii85"),
        (long.as_bytes(), "1:3 this string or blob is too long"),
    ] {
        let log = parse([text, b" F"].concat());
        assert!(
            matches!(&log.problems[..], [only] if only.starts_with(message)),
            "{:?}",
            log.problems
        );
        assert!(log.summary().ends_with("Fill"));
    }
    assert_eq!(parse("\n x 'a").problems, ["2:4 this string or blob is never closed"]);
}

#[test]
fn a_pause_runs_only_what_draws_or_ends_a_frame() {
    let paused = |pieces: &[&str]| {
        let (mut parser, mut log) = (parser(), Log::default());
        for piece in pieces {
            parser.feed(piece.as_bytes(), &mut log);
            parser.pause(&mut log);
        }
        assert_eq!(log.problems, [""; 0]);
        log.summary()
    };
    assert_eq!(paused(&["fill", "\n", "u", " ", "zF"]), "Fill; Stroke; ClosePath; Fill");
    assert_eq!(paused(&["fill", "gray 1 "]), "Fill; gray 1");
    assert_eq!(paused(&["g", "ray 0.", "2", "5 H1"]), "gray 0.25");
    assert_eq!(
        paused(&[": fill", "Rule 1 stroke", "Source done"]),
        "StartFrame; FillRule 1; StrokeSource; Done"
    );
}

#[test]
fn feeding_stops_after_the_separator_that_follows_a_frame() {
    let (mut parser, mut log) = (parser(), Log::default());
    assert_eq!(parser.feed(b"flush  X", &mut log), (6, Some(FrameEnd::Flush)));
    assert_eq!(parser.feed(b" X", &mut log), (2, None));
    assert_eq!(parser.feed(b"\n\n", &mut log), (1, Some(FrameEnd::Done)));
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(7020),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Bits of ctx and of noise, in any order.
fn soup() -> impl Strategy<Value = Vec<u8>> {
    let words: Vec<_> =
        Op::ALL.iter().flat_map(|op| op.codes().iter().chain(op.names())).copied().collect();
    let marks = [
        " ",
        " ",
        "\n",
        "\"",
        "'",
        "~",
        "=",
        "=y",
        "\\",
        "#",
        "e",
        "E",
        "%",
        "é",
        "rgbS",
        "round",
        r"\ud83d",
        r"\u{",
        r"\x",
        "<~",
        "~>",
        "I'a'1 1 1 =",
    ];
    let piece = prop_oneof![
        3 => prop::sample::select(words).prop_map(Vec::from),
        4 => prop::sample::select(marks.to_vec()).prop_map(Vec::from),
        4 => "[-+]?[0-9]{0,11}\\.?[0-9]{0,11} ?".prop_map(Vec::from),
        1 => prop::collection::vec(any::<u8>(), 1..4),
    ];
    prop::collection::vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}

/// A command of any kind with arguments that suit it, found by asking the parser what it takes.
fn command() -> impl Strategy<Value = Owned> {
    let mut shapes = Vec::new();
    for word in Op::ALL.iter().map(|op| op.name()) {
        let numbers = (0..10).map(|count| " 1".repeat(count));
        for arguments in numbers.chain(
            [" 'a'", " 'a' 1", " 'a' 1 1", " 'a' 1 1 1 'b'", " 1 'b'", " 'a' 'b' 1"]
                .map(String::from),
        ) {
            for model in ColorModel::ALL {
                let log =
                    parse_pieces([format!("{} {word}{arguments}", model.name()).as_bytes()], false);
                shapes.extend(
                    log.commands
                        .into_iter()
                        .filter(|found| !shapes.contains(found))
                        .collect::<Vec<_>>(),
                );
            }
        }
    }
    assert!(Op::ALL.iter().all(|op| shapes.iter().any(|shape| shape.0 == *op)));
    let units = [
        Unit::Plain,
        Unit::Plain,
        Unit::Percent,
        Unit::Cells,
        Unit::PercentOfHeight,
        Unit::PercentOfWidth,
    ];
    let value = (
        prop_oneof![-2.0_f32..2.0, prop::num::f32::NORMAL, Just(0.0)],
        prop::sample::select(units.to_vec()),
    );
    let bytes = || prop::collection::vec(any::<u8>(), 0..20);
    (
        prop::sample::select(shapes),
        prop::collection::vec(value, 9),
        any::<usize>(),
        bytes(),
        bytes(),
    )
        .prop_map(
            |(Owned(op, shape, model, has_text, has_data), values, choice, text, data)| {
                let values = match op.choices().len() {
                    0 => values[..shape.len()]
                        .iter()
                        .map(|&(number, unit)| Value { number, unit })
                        .collect(),
                    count => vec![(choice % count).into()],
                };
                let like =
                    |example: Vec<u8>, bytes| if example.is_empty() { example } else { bytes };
                Owned(op, values, model, like(has_text, text), like(has_data, data))
            },
        )
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_chunking_gives_the_same(text in soup(), size in 1_usize..9, lossy: bool) {
        prop_assert_eq!(parse_pieces([&text[..]], lossy), parse_pieces(text.chunks(size), lossy));
    }

    #[test]
    fn writing_then_parsing_changes_nothing(commands in prop::collection::vec(command(), 0..20), compact: bool) {
        let mut text = Vec::new();
        let mut writer = Writer::new(if compact { Form::Compact } else { Form::Long }, |bytes| text.extend_from_slice(bytes));
        for Owned(op, values, model, first, second) in &commands {
            writer.command(Command::new(*op, values).in_model(*model).with_strings(first, second));
        }
        let log = parse_pieces([&text[..]], false);
        prop_assert_eq!((log.commands, log.problems), (commands, vec![]), "{}", text.escape_ascii());
    }

    #[test]
    fn on_a_lossy_line_noise_costs_at_most_one_frame(
        noise in soup(),
        frame in prop::sample::select(vec![":\nx 'hi'F X\n", "startFrame x \"hi\" fill done ", "reset x 'hi' F done "]),
    ) {
        let log = parse_pieces([&noise[..], frame.repeat(2).as_bytes()], true);
        let last: Vec<_> = log.commands.iter().rev().take(4).map(|command| command.0).collect();
        prop_assert!(matches!(last[..], [Op::Done, Op::Fill, Op::Text, Op::StartFrame | Op::Reset]), "{}", noise.escape_ascii());
    }
}

#[test]
fn the_writer_rounds_on_request() {
    let mut text = Vec::new();
    Writer::new(Form::Compact, |bytes| text.extend_from_slice(bytes)).with_decimals(2).rectangle(
        1.0 / 3.0,
        -0.126,
        -0.001,
        7.999,
    );
    assert_eq!(text, b"r.33-.13 0 8");
}
