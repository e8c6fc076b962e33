//! Recognises the start and the end of a document in a stream.

use cssparser::Token;
use ctxd_limits::memory::Claim;

use super::table::{NODE_TYPES, NodeType};
use super::tokens::{all_tokens, as_closer, closer_of};

/// A stream that has shown nothing but comments for this many bytes is not taken for GSK.
const MAX_UNDECIDED: usize = 64 << 10;

/// Whether a stream that begins with `prefix` is a GSK document; `None` if more is needed to tell.
///
/// A document begins with a node type or `@cicp`, perhaps a name, and `{`. The brace decides,
/// because `fill`, `clip`, `color`, `text`, `stroke` and `transform` are ctx commands too.
pub fn sniff(prefix: &[u8]) -> Option<bool> {
    let verdict = sniff_text(&String::from_utf8_lossy(&prefix[..prefix.len().min(MAX_UNDECIDED)]));
    verdict.or((prefix.len() >= MAX_UNDECIDED).then_some(false))
}

fn sniff_text(text: &str) -> Option<bool> {
    let types = || NODE_TYPES.iter().map(|node_type| node_type.name);
    let starts = |name: &str, start: &str| {
        name.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
    };
    let mut tokens = all_tokens(text).map(|(token, span)| (token, span.end == text.len()));
    match tokens.next()? {
        // At the very end, a token may be the first part of another, or of a comment.
        (Token::Delim('/' | '@'), true) => return None,
        (Token::Ident(word), true) if types().any(|name| starts(name, &word)) => {
            return None;
        }
        (Token::AtKeyword(word), true) if starts("cicp", &word) => return None,
        (Token::Ident(word), _) if NodeType::named(&word).is_some() => {}
        (Token::AtKeyword(word), _) if word.eq_ignore_ascii_case("cicp") => {}
        _ => return Some(false),
    }
    let after_name = match tokens.next()? {
        (Token::QuotedString(_), _) => tokens.next()?,
        other => other,
    };
    match after_name {
        (Token::Delim('/'), true) => None,
        (token, _) => Some(token == Token::CurlyBracketBlock),
    }
}

/// Whether `document` ends where one could: after a whole node, with every block closed.
pub fn is_complete(document: &[u8]) -> bool {
    // Memory for the decoded text and the stack of open blocks.
    const BYTES_PER_BYTE: usize = 4;
    // If there is none, the document counts as complete, so that parsing it reports the error.
    let Ok(_claim) = Claim::of(document.len().saturating_mul(BYTES_PER_BYTE)) else { return true };
    let mut closers = Vec::new();
    let mut ends_a_statement = false;
    for (token, _) in all_tokens(&String::from_utf8_lossy(document)) {
        if as_closer(&token).is_some_and(|closer| closers.last() == Some(&closer)) {
            closers.pop();
        } else {
            closers.extend(closer_of(&token));
        }
        ends_a_statement = matches!(token, Token::CloseCurlyBracket | Token::Semicolon);
    }
    closers.is_empty() && ends_a_statement
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_prefix_of_a_stream_is_judged_wrongly() {
        let documents = [
            "color{",
            "\r\n/* é */\n\nText \"a\" /**/ {",
            "@cicp 'x' {",
            "fill\n{",
            "copy {",
            "color-matrix {",
        ];
        let drawings = [
            "fill\nrgb",
            "text \"a\" fill ",
            "color 1",
            "transform 1",
            "clip;",
            "#x",
            "\x1b[",
            "M0",
            "{",
        ];
        for (streams, verdict) in [(&documents[..], true), (&drawings[..], false)] {
            for stream in streams.iter().map(|stream| stream.as_bytes()) {
                assert_eq!(sniff(stream), Some(verdict), "{}", stream.escape_ascii());
                assert!((0..stream.len()).all(|length| sniff(&stream[..length]) != Some(!verdict)));
            }
        }
    }

    #[test]
    fn endless_white_space_is_not_waited_for() {
        assert_eq!(sniff(&[b' '; 100]), None);
        assert_eq!(sniff(&vec![b' '; MAX_UNDECIDED]), Some(false));
    }

    #[test]
    fn complete_means_every_block_is_closed() {
        for document in
            ["color { }\n", "color \"a\" { } \"a\"; /* { */", "debug { message: \"{\"; }"]
        {
            assert!(is_complete(document.as_bytes()), "{document}");
        }
        for document in
            ["", "color", "clip { child: color { }", "color { } tex", "debug { message: \"}"]
        {
            assert!(!is_complete(document.as_bytes()), "{document}");
        }
    }
}
