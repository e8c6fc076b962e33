//! A stream in canonical form.

use std::cell::RefCell;
use std::collections::VecDeque;

use ctxd_lang::{Diagnostic, decode};
use ctxd_protocol::ctx::{Command, Form, FrameEnd, Op, Parser, Position, Problem, Sink, Writer};
use ctxd_protocol::escape::{Control, Scanner, Token};

use super::error::{DiagnosticQueue, to_diagnostic};
use super::memory::StringBuffer;

/// Prints a stream in the long or the compact form, and returns the problems found in it.
///
/// Escape sequences and terminal text stay as they are, and so do comments in the long form.
pub fn format(bytes: &[u8], compact: bool) -> (Vec<u8>, Vec<Diagnostic>) {
    let bytes = decode(bytes);
    let output = RefCell::new(Vec::new());
    let copy = |bytes: &[u8]| output.borrow_mut().extend_from_slice(bytes);
    let writer = Writer::new(if compact { Form::Compact } else { Form::Long }, copy);
    let mut printer = Printer {
        writer,
        keeps_comments: !compact,
        comments: VecDeque::new(),
        problems: DiagnosticQueue::default(),
    };
    let mut scanner = Scanner::default();
    let mut parser = Parser::new(StringBuffer::default());
    // From the first enter sequence on, only what lies between one and `done` is ctx.
    let mut is_terminal = false;
    let mut in_ctx = true;
    let mut offset = 0;
    while offset < bytes.len() {
        scanner.set_terminal(!in_ctx);
        let (taken, token) = scanner.next(&bytes[offset..]);
        let mut piece = &bytes[offset..][..taken];
        let leaves = |end| is_terminal && end == Some(FrameEnd::Done);
        if let Some(Token::Text(text)) = token {
            piece = text;
            while in_ctx && !piece.is_empty() {
                let (taken, end) = parser.feed(piece, &mut printer);
                piece = &piece[taken..];
                in_ctx = !leaves(end);
            }
        } else if in_ctx {
            in_ctx = !leaves(parser.separate(&mut printer));
            printer.write_comments_before(parser.position());
            printer.writer.end_line();
        }
        match token {
            Some(Token::Control(Control::Enter(dialect))) => {
                if !is_terminal {
                    output.replace(bytes[..offset].to_vec());
                    printer.problems.take();
                }
                parser.set_dialect(dialect);
                is_terminal = true;
                in_ctx = true;
            }
            None if taken == 0 => break,
            _ => {}
        }
        if matches!(token, Some(Token::Control(Control::Enter(_) | Control::Reset))) {
            parser.reset();
            printer.writer.restart();
        }
        parser.skip(piece);
        copy(piece);
        offset += taken;
    }
    parser.finish(&mut printer);
    printer.write_comments_before(parser.position());
    printer.writer.end_line();
    (output.take(), printer.problems.take())
}

struct Printer<W> {
    writer: Writer<W>,
    keeps_comments: bool,
    /// Comments wait here, because the command before one may be complete only at the word after it.
    comments: VecDeque<(Position, Vec<u8>)>,
    problems: DiagnosticQueue,
}

impl<W: FnMut(&[u8])> Printer<W> {
    fn write_comments_before(&mut self, position: Position) {
        while let Some((_, text)) = self.comments.pop_front_if(|(start, _)| *start < position) {
            self.writer.comment(text.trim_ascii_end());
        }
    }
}

impl<W: FnMut(&[u8])> Sink for Printer<W> {
    fn command(&mut self, command: Command<'_>, position: Position) {
        self.write_comments_before(position);
        let mut command = command;
        let mut text = Vec::new();
        if matches!(command.op, Op::Text | Op::StrokeText) {
            let rests = (0..command.text.len()).map(|start| &command.text[start..]);
            text.extend(rests.filter(|rest| !rest.starts_with(b"\r\n")).map(|rest| rest[0]));
            command.text = &text;
        }
        self.writer.command(command);
    }

    fn problem(&mut self, problem: Problem<'_>) {
        self.problems.push(|| to_diagnostic(problem));
    }

    fn comment(&mut self, piece: &[u8], position: Position) {
        match self.comments.back_mut() {
            Some((start, text)) if *start == position => text.extend_from_slice(piece),
            _ if self.keeps_comments => self.comments.push_back((position, piece.to_vec())),
            _ => {}
        }
    }
}
