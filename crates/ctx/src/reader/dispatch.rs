//! The parser's sink. It follows the era, adds warnings and hints, and passes commands on.

use std::mem;

use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{Command, Dialect, Note, Op, Position, Problem, Sink, Syntax};

use super::compression::BadReference;
use super::detect::{EraDetector, Opener};
use super::lint::Linter;
use crate::Era;

/// Takes what a [`Reader`](super::Reader) has read.
pub trait Consumer {
    /// The era from the next opener or restart on.
    fn set_era(&mut self, era: Era);

    fn command(&mut self, command: Command<'_>, position: Position);

    /// Something was skipped. The message is made only on demand, since noise brings very many.
    fn problem(&mut self, problem: Problem<'_>, diagnostic: impl FnOnce() -> Diagnostic);

    /// A command ran, but probably not as its writer meant.
    fn warn(&mut self, warning: Diagnostic);

    /// The current frame cannot be read whole.
    fn drop_frame(&mut self, reason: &str, position: Position);

    /// The next piece of the comment whose `#` is at `position`.
    fn comment(&mut self, _piece: &[u8], _position: Position) {}

    /// See [`Sink::note`].
    fn note(&mut self, _note: Note) {}
}

pub struct Dispatcher<C> {
    pub consumer: C,
    pub eras: EraDetector,
    pub frame: FrameFacts,
    /// Whether the current frame lacks bytes, so that only its textures are of use.
    pub is_dropping: bool,
    /// Whether the last `endFrame` was spelt `flush`.
    pub was_flush: bool,
    next_reset_is_code: bool,
    linter: Linter,
}

/// What has happened since a frame of 2026 opened.
#[derive(Clone, Copy, Default)]
pub struct FrameFacts {
    pub has_second_opener: bool,
    pub has_problem: bool,
}

impl<C: Consumer> Dispatcher<C> {
    pub fn new(consumer: C, fixed_era: Option<Era>) -> Self {
        Self {
            consumer,
            eras: EraDetector::new(fixed_era),
            frame: FrameFacts::default(),
            is_dropping: false,
            was_flush: false,
            next_reset_is_code: false,
            linter: Linter::default(),
        }
    }

    pub fn enter(&mut self, dialect: Dialect) {
        self.eras.enter(dialect);
        self.consumer.set_era(self.eras.era());
    }

    pub fn drop_frame(&mut self, reason: BadReference, position: Position) {
        self.is_dropping = true;
        self.consumer.drop_frame(&reason.to_string(), position);
    }

    pub fn end_dropped_frame(&mut self, position: Position) {
        self.is_dropping = false;
        self.consumer.command(Command::new(Op::Done, &[]), position);
    }

    /// The stream has ended.
    pub fn finish(&mut self) {
        if let Some(warning) = self.linter.end_word(None) {
            self.consumer.warn(warning);
        }
    }

    #[cold]
    fn open_frame(&mut self, op: Op) {
        self.eras.open_frame(match (op, mem::take(&mut self.next_reset_is_code)) {
            (Op::StartFrame, _) => Opener::StartFrame,
            (_, true) => Opener::ResetCode,
            (_, false) => Opener::ResetWord,
        });
        self.frame.has_second_opener = true;
        self.consumer.set_era(self.eras.era());
    }
}

impl<C: Consumer> Sink for Dispatcher<C> {
    #[inline]
    fn command(&mut self, command: Command<'_>, position: Position) {
        match command.op {
            op if self.is_dropping && !matches!(op, Op::DefineTexture | Op::Texture) => return,
            Op::StartFrame | Op::Reset => self.open_frame(command.op),
            Op::EndFrame => self.was_flush = false,
            _ => {}
        }
        if let Some(warning) = self.linter.end_word(Some(position)) {
            self.consumer.warn(warning);
        }
        if let Some(warning) = self.linter.command(command, position) {
            self.consumer.warn(warning);
        }
        self.consumer.command(command, position);
    }

    fn problem(&mut self, problem: Problem<'_>) {
        self.frame.has_problem = true;
        let cause = self.linter.problem(problem);
        if !self.is_dropping {
            self.consumer.problem(problem, || super::hint::diagnostic(problem, cause));
        }
    }

    fn comment(&mut self, piece: &[u8], position: Position) {
        if self.is_dropping {
            return;
        }
        if let Some(warning) = self.linter.comment(piece, position) {
            self.consumer.warn(warning);
        }
        self.consumer.comment(piece, position);
    }

    fn syntax(&self) -> Option<Syntax> {
        Some(match self.eras.era() {
            Era::V2020 => Syntax::V2020,
            Era::V2021 => Syntax::V2021,
            Era::V2022 => Syntax::V2022,
            Era::V2024 | Era::V2026 => Syntax::V2024,
        })
    }

    fn note(&mut self, note: Note, position: Position) {
        match note {
            _ if self.is_dropping => return,
            Note::ResetAsCode => self.next_reset_is_code = true,
            Note::EndFrameAsFlush => self.was_flush = true,
            _ => self.linter.note(note, position),
        }
        self.consumer.note(note);
    }
}
