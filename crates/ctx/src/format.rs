//! A stream in canonical form.

use std::cell::RefCell;
use std::collections::VecDeque;

use ctxd_lang::{Diagnostic, decode};
use ctxd_protocol::ctx::{Command, Form, FrameEnd, Op, Parser, Position, Problem, Sink, Writer};
use ctxd_protocol::escape::{Control, Scanner, Token};

use super::fault::{Queue, describe};
use super::memory::Strings;

/// Escape sequences and terminal text stay as they are, and so do comments in the long form.
pub fn format(bytes: &[u8], compact: bool) -> (Vec<u8>, Vec<Diagnostic>) {
    let (bytes, output) = (decode(bytes), RefCell::new(Vec::new()));
    let copy = |bytes: &[u8]| output.borrow_mut().extend_from_slice(bytes);
    let writer = Writer::new(if compact { Form::Compact } else { Form::Long }, copy);
    let mut printer = Printer {
        writer,
        keeps_comments: !compact,
        comments: VecDeque::new(),
        problems: Queue::default(),
    };
    let (mut scanner, mut parser) = (Scanner::default(), Parser::new(Strings::default()));
    // From the first enter sequence on, only what lies between one and `done` is ctx.
    let (mut is_terminal, mut in_ctx, mut offset) = (false, true, 0);
    while offset < bytes.len() {
        scanner.set_terminal(!in_ctx);
        let (taken, token) = scanner.next(&bytes[offset..]);
        let mut piece = &bytes[offset..][..taken];
        let leaves = |end| is_terminal && end == Some(FrameEnd::Done);
        if let Some(Token::Text(text)) = token {
            piece = text;
            while in_ctx && !piece.is_empty() {
                let (taken, end) = parser.feed(piece, &mut printer);
                (piece, in_ctx) = (&piece[taken..], !leaves(end));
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
                (is_terminal, in_ctx) = (true, true);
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
    /// They wait because a command may be complete only at the word after them.
    comments: VecDeque<(Position, Vec<u8>)>,
    problems: Queue,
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
        let (mut command, mut text) = (command, Vec::new());
        if matches!(command.op, Op::Text | Op::StrokeText) {
            let rests = (0..command.text.len()).map(|start| &command.text[start..]);
            text.extend(rests.filter(|rest| !rest.starts_with(b"\r\n")).map(|rest| rest[0]));
            command.text = &text;
        }
        self.writer.command(command);
    }

    fn problem(&mut self, problem: Problem<'_>) {
        self.problems.push(|| describe(problem));
    }

    fn comment(&mut self, piece: &[u8], position: Position) {
        match self.comments.back_mut() {
            Some((start, text)) if *start == position => text.extend_from_slice(piece),
            _ if self.keeps_comments => self.comments.push_back((position, piece.to_vec())),
            _ => {}
        }
    }
}
