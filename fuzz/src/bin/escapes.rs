//! The escape scanner gives the same tokens however its input is cut, and event lines survive rewriting.
#![no_main]

use ctxd_protocol::escape::{Scanner, Token};
use ctxd_protocol::event::{Event, Reader};

/// Each token, with text and payloads byte by byte.
fn scan(data: &[u8], piece: usize, terminal: bool) -> Vec<Token<'_>> {
    let (mut scanner, mut tokens) = (Scanner::default(), Vec::new());
    scanner.set_terminal(terminal);
    for mut bytes in data.chunks(piece) {
        while let (taken, Some(token)) = scanner.next(bytes) {
            bytes = &bytes[taken..];
            match token {
                Token::Text(text) => tokens.extend(text.chunks(1).map(Token::Text)),
                Token::Payload(payload) => tokens.extend(payload.chunks(1).map(Token::Payload)),
                other => tokens.push(other),
            }
        }
    }
    tokens
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for terminal in [false, true] {
        assert_eq!(
            scan(data, ctxd_fuzz::piece_length(data), terminal),
            scan(data, usize::MAX, terminal)
        );
    }
    let mut reader = Reader::<64>::new();
    for &byte in data {
        if let Some(event) = reader.push(byte).filter(|event| *event != Event::Acknowledgement) {
            assert_eq!(event.to_string().matches(char::is_control).collect::<Vec<_>>(), ["\n"]);
        }
    }
});
