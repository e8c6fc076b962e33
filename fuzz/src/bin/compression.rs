//! A compressed stream gives the same frames however it is cut, and the frames of its expansion.
#![no_main]

use ctxd::internals::ctx::{Interpreter, Options, format};
use ctxd::internals::{Size, Update};
use ctxd_fuzz::{CANVAS, fonts, piece_length};
use ctxd_protocol::escape::{Control, Scanner, Token};

const SUB: u8 = 0x1a;
const OPENER: &[u8] = b"\x1b[H\x1b[?200h:\n";
const FIRST_FRAME: &[u8] = b"kf20rgb1 0 0r10 10 40 30F M9 40x \"text\"I \"t\"2 1 1 =ab=yD";

#[derive(Debug, Default, PartialEq)]
struct Played {
    frames: Vec<u64>,
    expansion: Vec<u8>,
    has_lost_a_frame: bool,
}

fn play(stream: &[u8], piece_length: usize) -> Played {
    let options = Options { canvas: CANVAS, cell: Size::new(10, 20), dialect: None };
    let mut interpreter = Interpreter::new(options, fonts());
    let mut scanner = Scanner::default();
    let mut played = Played::default();
    for mut bytes in stream.chunks(piece_length) {
        while !bytes.is_empty() {
            let (taken, piece) = interpreter.expand(bytes);
            bytes = &bytes[taken..];
            played.expansion.extend_from_slice(&piece);
            played.has_lost_a_frame |= interpreter.take_needs_whole_frame();
            scan(&piece, &mut scanner, &mut interpreter, &mut played.frames);
        }
    }
    played
}

fn scan(
    mut bytes: &[u8],
    scanner: &mut Scanner,
    interpreter: &mut Interpreter,
    frames: &mut Vec<u64>,
) {
    let mut show = |interpreter: &mut Interpreter| {
        if let Ok(Some(Update::Replace(scene) | Update::Over(scene))) = interpreter.take_update() {
            frames.push(scene.hash());
        }
    };
    loop {
        let (taken, token) = scanner.next(bytes);
        let piece;
        (piece, bytes) = bytes.split_at(taken);
        match token {
            None => return interpreter.skip(piece),
            Some(Token::Text(mut text)) => {
                while let (taken, Some(_)) = interpreter.feed(text) {
                    text = &text[taken..];
                    show(interpreter);
                }
            }
            Some(token) => {
                if interpreter.end_token().is_some() {
                    show(interpreter);
                }
                match token {
                    Token::Control(Control::Enter(dialect)) => interpreter.enter(dialect),
                    Token::Control(Control::Reset) => interpreter.reset_parser(),
                    _ => {}
                }
                interpreter.skip(piece);
            }
        }
    }
}

// Byte 0xff, which no reference holds, divides the input into frames.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let frames = [FIRST_FRAME].into_iter().chain(data.split(|&byte| byte == 0xff));
    let stream: Vec<u8> = frames.flat_map(|frame| [OPENER, frame, b" X\n"].concat()).collect();
    let whole = play(&stream, usize::MAX);
    assert_eq!(whole, play(&stream, piece_length(data)));
    if !whole.has_lost_a_frame && !whole.expansion.contains(&SUB) {
        assert_eq!(whole.frames, play(&whole.expansion, usize::MAX).frames);
    }
    format(&stream, data.len().is_multiple_of(2));
});
