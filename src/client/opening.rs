//! Tells from its first bytes what a stream is.

use super::{Line, Mode, Settings};

/// Up to here every new byte is looked at; later ones in ever larger steps, to keep the work linear.
const EAGER_BYTES: usize = 512;
const HTTP_STARTS: [&str; 9] =
    ["GET /", "HEAD /", "POST /", "PUT /", "PATCH /", "DELETE /", "OPTIONS ", "CONNECT ", "PRI * "];
const TLS_START: [u8; 2] = [0x16, 0x03];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Ctx,
    Gsk,
    #[value(alias = "gguiml")]
    Guil,
}

impl Language {
    /// The language of a text that begins with `prefix`, or `None` if more is needed to tell.
    pub fn sniff(prefix: &[u8]) -> Option<Self> {
        match (ctxd_gguiml::sniff(prefix), ctxd_gsk::sniff(prefix)) {
            (Some(true), _) => Some(Self::Guil),
            (_, Some(true)) => Some(Self::Gsk),
            (Some(false), Some(false)) => Some(Self::Ctx),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Language(Language),
    Http,
    Tls,
}

pub(super) struct Opening {
    bytes: Vec<u8>,
    judged: usize,
    may_be_document: bool,
    may_be_browser: bool,
}

impl Opening {
    pub fn new(settings: &Settings) -> Self {
        // A UART has no end of input, so noise that looked like a document would hold it for ever.
        let may_be_document =
            settings.mode == Mode::Auto && matches!(settings.line, Line::Socket | Line::Pty);
        Self {
            bytes: Vec::new(),
            judged: 0,
            may_be_document,
            may_be_browser: settings.line == Line::Socket,
        }
    }

    pub fn extend(&mut self, more: &[u8]) -> Option<Verdict> {
        self.bytes.extend_from_slice(more);
        if self.bytes.len() > EAGER_BYTES && self.bytes.len() < self.judged + self.judged / 16 {
            return None;
        }
        self.judged = self.bytes.len();
        self.verdict()
    }

    /// The verdict if no more text follows. Mere white space leaves the question open.
    pub fn last_verdict(&self) -> Option<Verdict> {
        let is_blank = self.bytes.trim_ascii().is_empty();
        self.verdict().or((!is_blank).then_some(Verdict::Language(Language::Ctx)))
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    fn verdict(&self) -> Option<Verdict> {
        if self.may_be_browser {
            let http = HTTP_STARTS.iter().map(|start| (start.as_bytes(), Verdict::Http));
            let mut starts = http.chain([(&TLS_START[..], Verdict::Tls)]);
            let agrees = |start: &[u8]| start.iter().zip(&self.bytes).all(|(a, b)| a == b);
            if let Some((start, verdict)) = starts.find(|(start, _)| agrees(start)) {
                return (self.bytes.len() >= start.len()).then_some(verdict);
            }
        }
        match self.may_be_document {
            true => Language::sniff(&self.bytes).map(Verdict::Language),
            false => (!self.bytes.is_empty()).then_some(Verdict::Language(Language::Ctx)),
        }
    }
}

pub(super) fn http_hint() -> String {
    let body = "This is ctxd's drawing port, which speaks ctx and not HTTP. To watch the screen, open the \
                address of its web display, http://127.0.0.1:7080 unless --display says otherwise.\n";
    let headers = "Content-Type: text/plain; charset=utf-8\r\nConnection: close";
    format!("HTTP/1.1 400 Bad Request\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}
