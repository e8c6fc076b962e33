//! Strings, blobs and comments, which run to a closing mark.

use super::{Parser, PartialToken};
use crate::ctx::quoted::Quoted;
use crate::ctx::words::Word;
use crate::ctx::{Buffer, Op, Problem, ProblemKind, Sink};

impl<B: Buffer> Parser<B> {
    /// Takes the plain start of a string, and decodes up to 256 more bytes of it or of a blob.
    pub(super) fn continue_quoted(
        &mut self,
        mut quoted: Quoted,
        bytes: &[u8],
        mut index: usize,
        sink: &mut impl Sink,
    ) -> usize {
        if !self.resyncs {
            let plain = &bytes[index..][..quoted.plain_length(&bytes[index..])];
            self.arguments.append(plain, self.start, sink);
            index += plain.len();
        }
        let mut decoded = [0; 256];
        let mut length = 0;
        let mut is_closed = false;
        let mut opener = None;
        while index < bytes.len()
            && length + Quoted::MAX_OUTPUT <= decoded.len()
            && !is_closed
            && opener.is_none()
        {
            let byte = bytes[index];
            self.cursor.pass(byte, index);
            is_closed = quoted.push(byte, |byte| {
                decoded[length] = byte;
                length += 1;
            });
            opener = if self.resyncs { self.opener_detector.push(byte) } else { None };
            index += 1;
        }
        self.arguments.append(&decoded[..length], self.start, sink);
        self.token = if is_closed { PartialToken::None } else { PartialToken::Quoted(quoted) };
        if is_closed && matches!(quoted, Quoted::Ascii85 { .. }) {
            self.ascii85_end = Some(self.cursor.at(index));
        }
        if let Some(opener) = opener {
            self.abandon_quoted(sink);
            self.resume_at(opener, sink);
        } else if is_closed && quoted.is_bad() {
            self.arguments.fail(ProblemKind::BadAscii85, self.start, sink);
        } else if is_closed {
            self.arguments.close_string(sink);
        }
        index
    }

    pub(super) fn abandon_quoted(&mut self, sink: &mut impl Sink) {
        self.arguments.abandon();
        sink.problem(Problem { position: self.start, kind: ProblemKind::Unterminated });
    }

    pub(super) fn continue_comment(
        &mut self,
        bytes: &[u8],
        start: usize,
        sink: &mut impl Sink,
    ) -> usize {
        for (index, &byte) in bytes.iter().enumerate().skip(start) {
            let opener = if self.resyncs { self.opener_detector.push(byte) } else { None };
            if opener.is_some() || matches!(byte, b'\n' | b'\r') {
                sink.comment(&bytes[start..index], self.start);
                self.token = PartialToken::None;
                if let Some(opener) = opener {
                    self.resume_at(opener, sink);
                }
                return index;
            }
            self.cursor.pass(byte, index);
        }
        sink.comment(&bytes[start..], self.start);
        bytes.len()
    }

    fn resume_at(&mut self, opener: Op, sink: &mut impl Sink) {
        self.token = PartialToken::None;
        self.arguments.word(Word::Op(opener), self.start, sink);
    }
}
