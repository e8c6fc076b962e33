//! What escape sequences and envelopes do to a client.

use ctxd_protocol::escape::{Control, Envelope, Token};

use super::auth::MAX_TOKEN_ENVELOPE_BYTES;
use super::document_buffer::DocumentBuffer;
use super::output::Clear;
use super::surface::MAX_SURFACE_ENVELOPE_BYTES;
use super::{Client, ClientSink, Mode, StreamState, queries};

impl<S: ClientSink> Client<S> {
    pub(super) fn take_sequence(&mut self, token: Token<'_>) {
        match token {
            Token::Control(control) => self.control(control),
            Token::Open(kind) => self.open_envelope(kind),
            Token::Payload(text) if self.image_envelope.is_some() => {
                self.extend_image_envelope(text)
            }
            Token::Close if self.image_envelope.is_some() => self.close_image_envelope(),
            Token::Payload(bytes) => {
                if let Some((_, buffer)) = &mut self.envelope {
                    buffer.extend(bytes, &mut self.output);
                }
            }
            Token::Close => {
                if let Some((kind, buffer)) = self.envelope.take()
                    && let Some(payload) = buffer.bytes()
                {
                    self.deliver(kind, payload);
                }
            }
            Token::Abandon => {
                let image = self.image_envelope.take().map(|_| Envelope::Image);
                if let Some(kind) = self.envelope.take().map(|(kind, _)| kind).or(image) {
                    self.output
                        .refuse_stream(format!("an ESC cut the `{}` envelope short", kind.name()));
                }
            }
            _ => self.end_token(),
        }
    }

    fn control(&mut self, control: Control) {
        self.end_text();
        if self.is_closed() {
            return;
        }
        if !self.is_authenticated {
            return self.reject_unauthenticated();
        }
        match control {
            Control::Enter(dialect) => {
                if self.mode == Mode::Auto {
                    self.mode = Mode::Terminal;
                    self.output.drop_unframed();
                }
                self.interpreter.enter(dialect);
                self.state = StreamState::Ctx;
                self.has_sent_enter_sequence = true;
            }
            Control::Reset => self.interpreter.reset_parser(),
            Control::EventsOn(dialect) => self.events_dialect = Some(dialect),
            Control::EventsOff => self.events_dialect = None,
            Control::Clear | Control::EnterAlternateScreen | Control::LeaveAlternateScreen => {
                let leaves = control == Control::LeaveAlternateScreen;
                if leaves || !self.interpreter.in_frame() {
                    self.interpreter.discard();
                }
                self.documents.drop_interface();
                self.output.clear(if leaves { Clear::Surface } else { Clear::Picture });
            }
            Control::AskMode(mode) if self.answer_surface_question(mode) => {}
            question => {
                if question == Control::AskStatus {
                    self.show_unframed();
                    self.documents.show_changes(&mut self.output);
                }
                self.output.sink.reply(queries::answer(question, &self.settings).as_bytes());
            }
        }
    }

    fn open_envelope(&mut self, kind: Option<Envelope>) {
        self.end_text();
        match kind {
            Some(Envelope::Auth) => {
                self.envelope =
                    Some((Envelope::Auth, DocumentBuffer::up_to(MAX_TOKEN_ENVELOPE_BYTES)))
            }
            _ if !self.is_authenticated => self.reject_unauthenticated(),
            Some(Envelope::Image) => self.open_image_envelope(),
            Some(kind @ Envelope::Surface) => {
                self.envelope = Some((kind, DocumentBuffer::up_to(MAX_SURFACE_ENVELOPE_BYTES)))
            }
            Some(kind) => self.envelope = Some((kind, DocumentBuffer::document())),
            None => {
                let kinds: Vec<_> = Envelope::ALL.iter().map(|kind| kind.name()).collect();
                self.output.warn(format!(
                    "skipped an envelope of an unknown kind; use {}",
                    kinds.join(", ")
                ));
            }
        }
    }

    fn deliver(&mut self, kind: Envelope, payload: &[u8]) {
        match (kind, payload.trim_ascii()) {
            (Envelope::Auth, offered) => self.try_token(offered),
            (Envelope::Errors, b"on") => self.output.sends_diagnostics = true,
            (Envelope::Errors, b"off") => self.output.sends_diagnostics = false,
            (Envelope::Errors, _) => {
                self.output.warn("the `errors` envelope takes `on` or `off`".into())
            }
            (Envelope::Surface, options) => self.configure_surface(options),
            _ => {
                self.show_unframed();
                self.documents.take_envelope(kind, payload, &mut self.output);
            }
        }
    }
}
