//! From the bytes of a file to its text, and whether that is GGUIML.

use crate::report::{Report, Span};

pub const HEADER: &str = "!GGUIML";

/// Whether a stream that begins with `prefix` is GGUIML; `None` if it is too soon to tell.
pub fn sniff(prefix: &[u8]) -> Option<bool> {
    const MAX_PREAMBLE: usize = 4096;
    let undecided = if prefix.len() > MAX_PREAMBLE { Some(false) } else { None };
    let mut rest = &prefix[..prefix.len().min(MAX_PREAMBLE)];
    loop {
        rest = rest.trim_ascii_start();
        let closer: &[u8] = match rest {
            [b'#', b'(', ..] | [b'#', b'#', b'(', ..] => b")#",
            [b'#', ..] => b"\n",
            _ if rest.starts_with(HEADER.as_bytes()) => return Some(true),
            _ if HEADER.as_bytes().starts_with(rest) => return undecided,
            _ => return Some(false),
        };
        let Some(end) = memchr::memmem::find(rest, closer) else { return undecided };
        rest = &rest[end + closer.len()..];
    }
}

/// The text of a file. Bytes that are not UTF-8 are most likely Latin-1, and are read as that.
pub fn decode(bytes: &[u8], file: usize, report: &mut Report) -> String {
    let mut bytes = ctxd_lang::decode(bytes).into_owned();
    if !bytes.contains(&b'\n') {
        // Then any CR ends a line, as on the classic Mac.
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let (text, warning) = ctxd_lang::utf8_or_legacy(&bytes);
    if let Some(warning) = warning {
        report.warn(Span { file, position: warning.position }, warning.message);
    }
    text.into_owned()
}
