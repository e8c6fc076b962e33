//! From the bytes of a file to its text, and whether that is GGUIML.

use ctxd_lang::position_after;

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
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
        let message = format!(
            "byte 0x{:02X} is not UTF-8; it is read as Latin-1, so save the file as UTF-8",
            bytes[valid]
        );
        report.warn(Span { file, position: position_after(&bytes[..valid]) }, message);
        ctxd_lang::with_legacy_bytes(bytes).into_owned()
    })
}
