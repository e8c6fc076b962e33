//! Divides a client's bytes into escape sequences, ctx, terminal text and documents.

use ctxd_ctx::Probe;
use ctxd_protocol::escape::{Control, Token};

use super::detect::{self, Detector, StreamKind};
use super::document_buffer::DocumentBuffer;
use super::{Client, ClientSink, Medium, StreamState};
use crate::language::Framing;

impl<S: ClientSink> Client<S> {
    /// References to the previous frame come first, because their bytes may look like anything.
    pub(super) fn expand(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() && !self.is_closed() {
            let (taken, piece) = self.interpreter.expand(bytes);
            bytes = &bytes[taken..];
            if piece.is_empty() {
                self.report_and_show(None);
            }
            self.scan(&piece);
        }
    }

    pub(super) fn scan(&mut self, mut bytes: &[u8]) {
        while !self.is_closed() {
            if let Some(taken) = self.take_picture_bytes(bytes) {
                bytes = &bytes[taken..];
                continue;
            }
            let is_terminal = self.mode.is_terminal() && !matches!(self.state, StreamState::Ctx);
            self.scanner.set_terminal(is_terminal);
            let (taken, token) = self.scanner.next(bytes);
            let (piece, rest) = bytes.split_at(taken);
            bytes = rest;
            match token {
                Some(Token::Text(text)) => self.take_text(text),
                Some(token) => {
                    match self.console {
                        Some(_) => self.take_console_sequence(token, piece),
                        None => self.take_sequence(token),
                    }
                    self.interpreter.skip(piece);
                    self.follow_era();
                    if token == Token::Control(Control::Reset)
                        && self.settings.medium != Medium::File
                    {
                        self.interpreter.restart_position();
                    }
                }
                None => {
                    self.console.iter_mut().for_each(|console| console.hold(piece));
                    return self.interpreter.skip(piece);
                }
            }
        }
    }

    pub(super) fn take_text(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            match &mut self.state {
                StreamState::Undecided(detector) => {
                    if let Some(kind) = detector.extend(bytes) {
                        self.on_detected(kind);
                    }
                    return;
                }
                StreamState::Pictures(_) | StreamState::Foreign | StreamState::Closed => return,
                _ if !self.is_authenticated => return,
                StreamState::Ctx if self.console.is_some() => {
                    bytes = &bytes[self.feed_ctx_on_console(bytes)..];
                }
                StreamState::Ctx => {
                    let (taken, end) = self.interpreter.feed(bytes);
                    bytes = &bytes[taken..];
                    self.report_and_show(end);
                }
                StreamState::AfterEndFrame(probe) => {
                    let Some(is_ctx) = probe.extend(bytes) else { return };
                    self.release_probe(is_ctx);
                }
                StreamState::ProbablyTerminal { start, finder } => {
                    let (start, found) = (*start, finder.find(bytes));
                    let Some((word, end)) = found else { return self.take_terminal_text(bytes) };
                    self.take_terminal_text(&bytes[..end]);
                    self.resume_ctx(word, start);
                    bytes = &bytes[end..];
                }
                StreamState::Terminal => return self.take_terminal_text(bytes),
                StreamState::Document { buffer, has_new_bytes, .. } => {
                    *has_new_bytes = true;
                    return buffer.extend(bytes, &mut self.output);
                }
            }
        }
    }

    fn take_terminal_text(&mut self, bytes: &[u8]) {
        self.interpreter.skip(bytes);
        if let Some(console) = &mut self.console {
            console.note_text();
            return self.print_on_console(bytes);
        }
        let text = self.terminal_filter.filter(bytes);
        self.text_hint.note_text(&text, self.output.now);
        self.output.sink.print(&text);
    }

    /// Acts on what the stream has turned out to be.
    fn on_detected(&mut self, kind: StreamKind) {
        let outside_frames = self.state_outside_frames();
        let StreamState::Undecided(detector) = std::mem::replace(&mut self.state, outside_frames)
        else {
            return;
        };

        match kind {
            StreamKind::Http => {
                self.output.sink.reply(detect::http_hint().as_bytes());
                self.output.warn("this is HTTP; the page is on the web display's port".into());
                self.state = StreamState::Closed;
            }
            StreamKind::Tls => {
                self.close("this is TLS, which an input speaks only with cert=PATH,key=PATH")
            }
            _ if !self.is_authenticated => self.reject_unauthenticated(),
            StreamKind::Language(language) => match language.frontend().framing() {
                // Pictures are found before the scanner, which would take their bytes for sequences.
                Framing::CtxStream | Framing::Pictures => {}
                Framing::Document(reader) => {
                    let buffer = DocumentBuffer::document();
                    self.state = StreamState::Document { reader, buffer, has_new_bytes: false };
                }
            },
        }
        self.take_text(&detector.into_bytes());
    }

    pub(super) fn state_outside_frames(&self) -> StreamState {
        if self.mode.is_terminal() { StreamState::Terminal } else { StreamState::Ctx }
    }

    /// Completes the text so far, because a sequence that ctxd acts on, or the end, has come.
    pub(super) fn end_text(&mut self) {
        self.end_token();
        if matches!(self.state, StreamState::Document { .. }) {
            self.show_document();
            self.state = StreamState::Undecided(Detector::new(&self.settings));
        }
    }

    /// Ends the ctx word or number in progress, as any escape sequence does.
    pub(super) fn end_token(&mut self) {
        if let StreamState::Undecided(detector) = &self.state
            && let Some(kind) = detector.kind_at_end()
        {
            self.on_detected(kind);
        }
        if let StreamState::AfterEndFrame(probe) = &mut self.state {
            let is_ctx = probe.finish();
            self.release_probe(is_ctx == Some(true));
            if is_ctx.is_none() {
                self.state = StreamState::AfterEndFrame(Probe::default());
            }
        }
        if matches!(self.state, StreamState::Ctx) {
            let end = self.interpreter.end_token();
            self.report_and_show(end);
        }
    }

    /// A sender that stays connected for events can end a document only by pausing.
    pub(super) fn show_paused_document(&mut self) {
        if let StreamState::Document { reader, buffer, has_new_bytes: true } = &self.state
            && buffer.bytes().is_some_and(reader.could_be_whole)
        {
            self.show_document();
        }
    }

    fn show_document(&mut self) {
        if let StreamState::Document { reader, buffer, has_new_bytes: has_new_bytes @ true } =
            &mut self.state
            && let Some(document) = buffer.bytes()
        {
            *has_new_bytes = false;
            self.documents.show(*reader, document, &mut self.output);
        }
    }
}
