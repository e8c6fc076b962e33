//! Tells from its first bytes what a stream is.

use super::{Medium, Mode, Settings};
use crate::language::Language;

/// Up to this length the prefix is checked whenever it grows. After that it is checked each time it
/// has grown by a sixteenth, which keeps the work linear.
const EAGER_BYTES: usize = 512;
const HTTP_STARTS: [&str; 9] =
    ["GET /", "HEAD /", "POST /", "PUT /", "PATCH /", "DELETE /", "OPTIONS ", "CONNECT ", "PRI * "];
const TLS_START: [u8; 2] = [0x16, 0x03];

#[derive(Clone, Copy)]
pub(super) enum StreamKind {
    Language(Language),
    Http,
    Tls,
}

/// Holds the first bytes of a stream until they show what it is.
pub(super) struct Detector {
    bytes: Vec<u8>,
    checked_length: usize,
    may_be_document: bool,
    may_be_browser: bool,
}

impl Detector {
    pub fn new(settings: &Settings) -> Self {
        // A UART has no end of input, so noise that looked like a document would hold it for ever.
        let may_be_document =
            settings.mode == Mode::Auto && matches!(settings.medium, Medium::Socket | Medium::Pty);
        Self {
            bytes: Vec::new(),
            checked_length: 0,
            may_be_document,
            may_be_browser: settings.medium == Medium::Socket,
        }
    }

    pub fn extend(&mut self, more: &[u8]) -> Option<StreamKind> {
        self.bytes.extend_from_slice(more);
        if self.bytes.len() > EAGER_BYTES
            && self.bytes.len() < self.checked_length + self.checked_length / 16
        {
            return None;
        }
        self.checked_length = self.bytes.len();
        self.kind()
    }

    /// What the stream is if no more text follows; `None` if it holds only white space.
    pub fn kind_at_end(&self) -> Option<StreamKind> {
        let is_blank = self.bytes.trim_ascii().is_empty();
        self.kind().or((!is_blank).then_some(StreamKind::Language(Language::Ctx)))
    }

    /// Whether a picture file could begin here, which is after no more than a little white space.
    pub fn may_begin_picture(&self) -> bool {
        self.may_be_document
            && self.bytes.len() <= EAGER_BYTES
            && self.bytes.trim_ascii().is_empty()
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    fn kind(&self) -> Option<StreamKind> {
        if self.may_be_browser {
            let http = HTTP_STARTS.iter().map(|start| (start.as_bytes(), StreamKind::Http));
            let mut starts = http.chain([(&TLS_START[..], StreamKind::Tls)]);
            let could_match = |start: &[u8]| start.iter().zip(&self.bytes).all(|(a, b)| a == b);
            if let Some((start, kind)) = starts.find(|(start, _)| could_match(start)) {
                return (self.bytes.len() >= start.len()).then_some(kind);
            }
        }
        match self.may_be_document {
            true => Language::sniff(&self.bytes).map(StreamKind::Language),
            false => (!self.bytes.is_empty()).then_some(StreamKind::Language(Language::Ctx)),
        }
    }
}

/// The response for a browser that has connected to a drawing port.
pub(super) fn http_hint() -> String {
    let body = "This is ctxd's drawing port, which speaks ctx and not HTTP. To watch the screen, open the \
                address of its web display, http://127.0.0.1:7080 unless --display says otherwise.\n";
    let headers = "Content-Type: text/plain; charset=utf-8\r\nConnection: close";
    format!("HTTP/1.1 400 Bad Request\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}
