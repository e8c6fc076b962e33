//! A stream in canonical form.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem;

use ctxd_lang::{Diagnostic, decode};
use ctxd_protocol::ctx::{Command, Form, FrameEnd, Note, Op, Position, Problem, Writer};
use ctxd_protocol::escape::{Control, Scanner, Token};

use super::Era;
use super::error::DiagnosticQueue;
use super::reader::{Consumer, Exit, Probe, Reader};

/// The start of a frame that is read as 2026 if `kf` comes next.
const START_OF_2026: &[u8] = b"\x1b[H\x1b[?200h:\n";

/// The result of [`format()`].
pub struct Formatted {
    /// The stream in the form that was asked for.
    pub text: Vec<u8>,
    /// The errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether something could not be read, and so is missing from `text`.
    pub is_incomplete: bool,
}

/// Prints a stream in the long or the compact form, with compressed frames expanded.
///
/// Escape sequences and terminal text stay as they are, and so do comments in the long form and the
/// spellings that show a client's era.
pub fn format(bytes: &[u8], compact: bool) -> Formatted {
    let bytes = decode(bytes);
    let output = RefCell::new(Vec::new());
    let form = if compact { Form::Compact } else { Form::Long };
    let printer = Printer {
        writer: Writer::new(form, |bytes: &[u8]| output.borrow_mut().extend_from_slice(bytes)),
        output: &output,
        form,
        era: Era::V2024,
        has_entered: false,
        next_reset_is_code: false,
        frame_end: None,
        comments: VecDeque::new(),
        diagnostics: DiagnosticQueue::default(),
        is_incomplete: false,
    };
    let mut formatter = Formatter {
        reader: Reader::new(printer, None),
        scanner: Scanner::default(),
        exit: Exit::Stay,
        preamble: Vec::new(),
    };
    let mut rest = &bytes[..];
    while !rest.is_empty() {
        let (taken, piece) = formatter.reader.expand(rest);
        rest = &rest[taken..];
        formatter.scan(&piece);
    }
    let end = formatter.reader.finish();
    formatter.end_line(end);
    let printer = formatter.reader.consumer_mut();
    Formatted {
        text: output.take(),
        diagnostics: printer.diagnostics.take(),
        is_incomplete: printer.is_incomplete,
    }
}

/// Divides a stream into ctx and the rest, as a client in `auto` mode does.
struct Formatter<'a, W> {
    reader: Reader<Printer<'a, W>>,
    scanner: Scanner,
    /// What the last frame end or enter sequence has left in force.
    exit: Exit,
    /// The stream so far. If an enter sequence comes, it was terminal text.
    preamble: Vec<u8>,
}

impl<W: FnMut(&[u8])> Formatter<'_, W> {
    fn scan(&mut self, mut bytes: &[u8]) {
        loop {
            self.scanner.set_terminal(self.exit != Exit::Stay);
            let (taken, token) = self.scanner.next(bytes);
            let (piece, rest) = bytes.split_at(taken);
            bytes = rest;
            match token {
                None if taken == 0 => return,
                Some(Token::Text(text)) => self.take_text(text),
                _ => self.take_sequence(token, piece),
            }
            if !self.reader.consumer().has_entered {
                self.preamble.extend_from_slice(piece);
            }
        }
    }

    fn take_text(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            if self.exit == Exit::LeaveUnlessCtxFollows {
                let mut probe = Probe::default();
                match probe.extend(text).or_else(|| probe.finish()) {
                    Some(true) => self.exit = Exit::Stay,
                    Some(false) => self.exit = Exit::Leave,
                    None => {}
                }
            }
            if self.exit != Exit::Stay {
                return self.copy(text);
            }
            let (taken, end) = self.reader.feed(text);
            text = &text[taken..];
            self.end_frame(end);
        }
    }

    fn take_sequence(&mut self, token: Option<Token<'_>>, bytes: &[u8]) {
        if self.exit == Exit::Stay {
            let end = self.reader.end_token();
            self.end_line(end);
        }
        match token {
            Some(Token::Control(Control::Enter(dialect))) => {
                self.reader.enter(dialect);
                self.reader.consumer_mut().enter(mem::take(&mut self.preamble));
                self.exit = Exit::Stay;
            }
            Some(Token::Control(Control::Reset)) => {
                self.reader.reset();
                self.reader.consumer_mut().writer.restart();
            }
            _ => {}
        }
        self.copy(bytes);
    }

    fn copy(&mut self, bytes: &[u8]) {
        self.reader.skip(bytes);
        self.reader.consumer().output.borrow_mut().extend_from_slice(bytes);
    }

    fn end_frame(&mut self, end: Option<FrameEnd>) {
        let Some(end) = end else { return };
        let after_empty_line = self.reader.eras().ended_after_empty_line();
        self.reader.consumer_mut().write_frame_end(after_empty_line);
        if self.reader.consumer().has_entered {
            self.exit = self.reader.exit_after(end);
        }
    }

    fn end_line(&mut self, end: Option<FrameEnd>) {
        self.end_frame(end);
        let position = self.reader.position();
        let printer = self.reader.consumer_mut();
        printer.write_comments_before(position);
        printer.writer.end_line();
    }
}

struct Printer<'a, W> {
    writer: Writer<W>,
    /// What `writer` writes to.
    output: &'a RefCell<Vec<u8>>,
    form: Form,
    era: Era,
    /// After an enter sequence, the spelling of an opener or a frame's end changes its meaning.
    has_entered: bool,
    next_reset_is_code: bool,
    /// The end of a frame waits here until its spelling is known, with whether that is `flush`.
    frame_end: Option<(Op, bool)>,
    /// Comments wait here, because the command before one may be complete only at the word after it.
    comments: VecDeque<(Position, Vec<u8>)>,
    diagnostics: DiagnosticQueue,
    is_incomplete: bool,
}

impl<W: FnMut(&[u8])> Printer<'_, W> {
    /// At the first enter sequence, `preamble` replaces what was made of it.
    fn enter(&mut self, preamble: Vec<u8>) {
        if !mem::replace(&mut self.has_entered, true) {
            self.output.replace(preamble);
            self.diagnostics.take();
            self.is_incomplete = false;
        }
        self.writer.restart();
    }

    fn write_comments_before(&mut self, position: Position) {
        while let Some((_, text)) = self.comments.pop_front_if(|(start, _)| *start < position) {
            self.writer.comment(text.trim_ascii_end());
        }
    }

    /// Writes an opener or a frame's end in a spelling that the writer would not choose.
    fn write_line(&mut self, line: &str) {
        self.writer.end_line().restart();
        self.output.borrow_mut().extend(line.bytes().chain(*b"\n"));
    }

    fn write_frame_end(&mut self, after_empty_line: bool) {
        let may_be_2021 = self.has_entered && matches!(self.era, Era::V2021 | Era::V2022);
        match self.frame_end.take() {
            Some((Op::Done, _)) if may_be_2021 && after_empty_line => self.write_line("\nX"),
            Some((_, true)) if self.has_entered => self.write_line("flush"),
            Some((op, _)) => {
                self.writer.command(Command::new(op, &[]));
            }
            None => {}
        }
    }

    /// The first command of a frame decides whether that is read as 2026.
    fn write_first_font_size(&mut self, command: Command<'_>) {
        let output = self.output;
        if self.era == Era::V2026 {
            let copy = |bytes: &[u8]| output.borrow_mut().extend_from_slice(bytes);
            Writer::new(Form::Compact, copy).command(command).end_line();
        } else {
            output.borrow_mut().push(b' ');
            self.writer.command(command);
        }
    }

    fn write_text(&mut self, command: Command<'_>) {
        let rests = (0..command.text.len()).map(|start| &command.text[start..]);
        let text: Vec<u8> =
            rests.filter(|rest| !rest.starts_with(b"\r\n")).map(|rest| rest[0]).collect();
        self.writer.command(command.with_strings(&text, &[]));
    }
}

impl<W: FnMut(&[u8])> Consumer for Printer<'_, W> {
    fn set_era(&mut self, era: Era) {
        self.era = era;
    }

    fn command(&mut self, command: Command<'_>, position: Position) {
        self.write_comments_before(position);
        let is_code = mem::take(&mut self.next_reset_is_code);
        match command.op {
            Op::Reset if self.has_entered => self.write_line(if is_code { "U" } else { "reset" }),
            Op::StartFrame if self.era == Era::V2026 => self.write_line(":"),
            Op::EndFrame | Op::Done => self.frame_end = Some((command.op, false)),
            Op::FontSize if self.output.borrow().ends_with(START_OF_2026) => {
                self.write_first_font_size(command);
            }
            Op::Text | Op::StrokeText => self.write_text(command),
            _ => {
                self.writer.command(command);
            }
        }
    }

    fn problem(&mut self, _: Problem<'_>, diagnostic: impl FnOnce() -> Diagnostic) {
        self.is_incomplete = true;
        self.diagnostics.push(diagnostic);
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(|| warning);
    }

    fn drop_frame(&mut self, reason: &str, position: Position) {
        self.is_incomplete = true;
        self.diagnostics
            .push(|| Diagnostic::error(position, format!("this frame is incomplete: {reason}")));
    }

    fn comment(&mut self, piece: &[u8], position: Position) {
        match self.comments.back_mut() {
            Some((start, text)) if *start == position => text.extend_from_slice(piece),
            _ if self.form == Form::Long => self.comments.push_back((position, piece.to_vec())),
            _ => {}
        }
    }

    fn note(&mut self, note: Note) {
        match (note, &mut self.frame_end) {
            (Note::ResetAsCode, _) => self.next_reset_is_code = true,
            (Note::EndFrameAsFlush, Some((_, is_flush))) => *is_flush = true,
            _ => {}
        }
    }
}
