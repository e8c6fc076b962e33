//! Strings and blobs as arguments.

use super::{Arguments, Expecting};
use crate::ctx::table::Slot;
use crate::ctx::words::Ambiguous;
use crate::ctx::{Buffer, Note, Op, Position, ProblemKind, Sink};

impl<B: Buffer> Arguments<B> {
    /// A string starts. Returns whether a command takes it, in which case it belongs in the buffer.
    pub fn open_string(&mut self, position: Position, sink: &mut impl Sink) -> bool {
        if self.expecting == Expecting::Decision(Ambiguous::StrokeOrStrokeText) {
            self.begin(Op::StrokeText, sink);
        }
        let is_wanted = self.expecting == Expecting::Text
            || matches!(self.next_slot(), Some(Slot::String | Slot::Blob));
        if !is_wanted {
            self.note_missing_color(sink);
            if self.expects_enum_word() {
                self.note(Note::ChoiceExpected, sink);
            }
            self.run_held(sink);
            self.fail(ProblemKind::StrayString, position, sink);
        }
        is_wanted
    }

    /// Adds to the open string, unless it is being skipped.
    pub fn append(&mut self, bytes: &[u8], position: Position, sink: &mut impl Sink) {
        if !bytes.is_empty() && !self.is_skipping() && !self.buffer.append(bytes) {
            self.fail(ProblemKind::TooLong, position, sink);
        }
    }

    pub fn close_string(&mut self, sink: &mut impl Sink) {
        match self.next_slot() {
            Some(slot) => {
                self.first_string.get_or_insert(if slot == Slot::Blob {
                    0
                } else {
                    self.buffer.bytes().len()
                });
                self.fill_slot(sink);
            }
            None if self.expecting == Expecting::Text => self.run_with_strings(sink),
            None => {}
        }
    }
}
