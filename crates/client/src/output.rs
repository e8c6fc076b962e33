//! Pictures and diagnostics on their way out of a client.

use std::time::Instant;

use ctxd_ctx::Era;
use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::rate::RateCounter;
use ctxd_protocol::event::{Event, message_2026};
use ctxd_scene::{Node, Update};
use ctxd_screen::{DrawError, Surface};

use super::Medium;

/// How a `message` line begins if what the client sent was not shown.
pub const REFUSED: &str = "refused: ";
const MAX_DIAGNOSTICS_PER_SECOND: u32 = 20;

/// Where a client's pictures, diagnostics and replies go.
pub trait ClientSink {
    /// Returns once the update is in the framebuffer. After an error the last picture stays.
    fn show(&mut self, update: Update) -> Result<(), DrawError>;

    /// The surface that it shows on. Without one, the `surface` envelope can only start a console.
    fn surface(&mut self) -> Option<&mut Surface> {
        None
    }

    /// Reports an error or warning that did not stop the picture.
    fn report(&mut self, diagnostic: &Diagnostic);

    /// Reports why a frame, a document or the whole stream was not shown.
    fn refuse(&mut self, diagnostic: &Diagnostic) {
        self.report(diagnostic);
    }

    /// Sends bytes to the client, in one piece.
    fn reply(&mut self, _bytes: &[u8]) {}

    /// Passes on terminal text, from which escape sequences and controls have been removed.
    fn print(&mut self, _text: &str) {}

    /// Says, at most once, that the client has printed for a while and sent no enter sequence.
    fn prints_without_ctx(&mut self) {}
}

pub(super) struct Output<S> {
    pub sink: S,
    pub now: Instant,
    pub sends_diagnostics: bool,
    /// Whether no message is sent at all. On a console, one would type the client's own text.
    pub is_silent: bool,
    /// It decides how a message line begins.
    pub era: Era,
    medium: Medium,
    shown: Shown,
    /// Clients clear and then draw. The clearing waits for the drawing, so that nothing flickers.
    pending_clear: Option<Clear>,
    diagnostics: RateCounter,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Nothing,
    Unframed,
    Frame,
}

/// What a clear removes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Clear {
    /// The picture becomes empty.
    Picture,
    /// The surface goes away.
    Surface,
}

impl<S: ClientSink> Output<S> {
    pub fn new(sink: S, medium: Medium, now: Instant) -> Self {
        Self {
            sink,
            now,
            sends_diagnostics: false,
            is_silent: false,
            era: Era::V2024,
            medium,
            shown: Shown::Nothing,
            pending_clear: None,
            diagnostics: RateCounter::new(now),
        }
    }

    /// The clear takes effect with the next drawing, or at [`Self::flush_clear`].
    pub fn clear(&mut self, clear: Clear) {
        if self.shown != Shown::Nothing {
            self.pending_clear = self.pending_clear.max(Some(clear));
        }
    }

    /// Removes drawing outside any frame, because it has turned out to be terminal text.
    pub fn drop_unframed(&mut self) {
        if self.shown == Shown::Unframed {
            self.clear(Clear::Surface);
        }
    }

    /// Carries out a pending clear that no drawing has followed.
    pub fn flush_clear(&mut self) {
        match self.pending_clear.take() {
            Some(Clear::Picture) => drop(self.show(Update::ReplaceKeepingOpacity(Node::empty()))),
            Some(Clear::Surface) => drop(self.show(Update::Hide)),
            None => {}
        }
    }

    /// Whether showing `update` would remove the present picture.
    pub fn would_replace(&self, update: &Update) -> bool {
        self.pending_clear.is_some() || !matches!(update, Update::Over(_))
    }

    /// Returns whether the update was shown.
    pub fn show(&mut self, update: Update) -> bool {
        self.show_from(Position::START, update)
    }

    /// [`Self::show`], for an update that has a place in the stream.
    pub fn show_from(&mut self, position: Position, update: Update) -> bool {
        let update = match (self.pending_clear, update) {
            (Some(Clear::Surface), update @ Update::Over(_)) => {
                self.flush_clear();
                update
            }
            (Some(Clear::Picture), Update::Over(scene)) => Update::ReplaceKeepingOpacity(scene),
            (_, update) => update,
        };
        let shown = match update {
            Update::Hide => Shown::Nothing,
            Update::Over(_) | Update::ReplaceKeepingOpacity(_) if self.shown != Shown::Frame => {
                Shown::Unframed
            }
            _ => Shown::Frame,
        };
        let result = self.sink.show(update);
        match &result {
            Ok(()) => {
                self.shown = shown;
                self.pending_clear = None;
            }
            Err(reason) => self.refuse(&Diagnostic::error(position, reason.to_string())),
        }
        result.is_ok()
    }

    pub fn report(&mut self, diagnostic: &Diagnostic) {
        if self.is_within_rate(diagnostic.position) {
            self.emit(diagnostic);
        }
    }

    pub fn warn(&mut self, message: String) {
        self.report(&Diagnostic::warning(Position::START, message));
    }

    /// Reports why something was not shown. Only a socket is told without having asked, because a
    /// program on a terminal would read the line as typed input.
    pub fn refuse(&mut self, diagnostic: &Diagnostic) {
        if self.sends_diagnostics || self.medium == Medium::Socket {
            self.message(&format!("{REFUSED}{}", diagnostic.with_file()));
        }
        if self.is_within_rate(diagnostic.position) {
            self.sink.refuse(diagnostic);
        }
    }

    /// [`Self::refuse`], for a reason that has no place in a document.
    pub fn refuse_stream(&mut self, reason: String) {
        self.refuse(&Diagnostic::error(Position::START, reason));
    }

    fn emit(&mut self, diagnostic: &Diagnostic) {
        self.sink.report(diagnostic);
        if self.sends_diagnostics {
            self.message(&diagnostic.with_file());
        }
    }

    fn message(&mut self, text: &str) {
        if self.is_silent {
            return;
        }
        let line = if self.era == Era::V2026 {
            message_2026(text).to_string()
        } else {
            Event::Message(text).to_string()
        };
        self.sink.reply(line.as_bytes());
    }

    fn is_within_rate(&mut self, position: Position) -> bool {
        if self.medium == Medium::File {
            return true;
        }
        let count = self.diagnostics.count(self.now);
        if count == MAX_DIAGNOSTICS_PER_SECOND + 1 {
            let message = format!(
                "over {MAX_DIAGNOSTICS_PER_SECOND} diagnostics a second; `ctxd check` lists them all"
            );
            self.emit(&Diagnostic::warning(position, message));
        }
        count <= MAX_DIAGNOSTICS_PER_SECOND
    }
}
