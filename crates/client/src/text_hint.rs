//! Notices a client that prints terminal text and does not draw.

use std::time::{Duration, Instant};

use super::{Client, ClientSink};

/// Many programs print something before their first frame.
const DELAY: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextHint {
    NoText,
    DueAt(Instant),
    Done,
}

impl TextHint {
    pub fn note_text(&mut self, text: &str, now: Instant) {
        if *self == Self::NoText && !text.trim().is_empty() {
            *self = Self::DueAt(now + DELAY);
        }
    }

    pub fn deadline(self) -> Option<Instant> {
        if let Self::DueAt(deadline) = self { Some(deadline) } else { None }
    }
}

impl<S: ClientSink> Client<S> {
    /// Tells the sink once, after the delay or at the end of the stream.
    pub(super) fn hint_at_console(&mut self, is_end: bool) {
        if self.text_hint.deadline().is_some_and(|deadline| is_end || deadline <= self.output.now) {
            self.text_hint = TextHint::Done;
            if !self.has_sent_enter_sequence && self.console.is_none() {
                self.output.sink.prints_without_ctx();
            }
        }
    }
}
