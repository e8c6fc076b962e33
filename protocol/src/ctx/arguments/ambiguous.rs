//! Words whose meaning depends on what follows them.

use super::{Arguments, Expecting};
use crate::ctx::table::Signature;
use crate::ctx::words::Ambiguous;
use crate::ctx::{Buffer, Command, Note, Op, Sink, Syntax};

impl<B: Buffer> Arguments<B> {
    /// Runs a `u` or `U` that waits only to see what follows it.
    pub fn run_ambiguous_command(&mut self, sink: &mut impl Sink) {
        match self.expecting {
            Expecting::Decision(Ambiguous::ResetOrConicGradient) => self.run_held(sink),
            _ => self.run_ambiguous_stroke(sink),
        }
    }

    /// Runs a waiting `u` as `stroke`. A string that follows is still read as stroked text.
    pub fn run_ambiguous_stroke(&mut self, sink: &mut impl Sink) {
        if self.expecting == Expecting::Decision(Ambiguous::StrokeOrStrokeText) {
            self.run_held(sink);
            self.begin(Op::StrokeText, sink);
            self.ran = true;
        }
    }

    /// Runs what could not run before the end of its arguments was known.
    pub(super) fn run_held(&mut self, sink: &mut impl Sink) {
        match self.expecting {
            Expecting::Decision(ambiguous) => self.decide(ambiguous, sink),
            Expecting::List => {
                self.emit(Command::new(self.op, &self.values[..self.count]), sink);
                self.expecting = Expecting::Nothing;
                self.count = 0;
            }
            _ => {}
        }
    }

    /// Resolves an ambiguous word by the numbers held so far, and runs it on them.
    pub(super) fn decide(&mut self, ambiguous: Ambiguous, sink: &mut impl Sink) {
        let held = core::mem::take(&mut self.count);
        let op = match ambiguous {
            Ambiguous::ResetOrConicGradient if held == 0 => {
                self.note(Note::ResetAsCode, sink);
                Op::Reset
            }
            Ambiguous::ResetOrConicGradient => Op::ConicGradient,
            Ambiguous::StrokeOrStrokeText => Op::Stroke,
            // Upstream's clients write RGBA stops whatever the model.
            Ambiguous::Stop if held == 5 && self.model.components() != 4 => {
                self.expecting = Expecting::Nothing;
                return self.emit(Command::new(Op::AddStop, &self.values[..held]), sink);
            }
            Ambiguous::Stop => Op::AddStop,
            Ambiguous::Counted { old, .. } if held == arity(old) => old,
            Ambiguous::Counted { old, new }
                if held > arity(old).max(arity(new))
                    && self.syntax(sink) < first_syntax_with(new) =>
            {
                old
            }
            Ambiguous::Counted { new, .. } => new,
        };
        self.begin(op, sink);
        for index in 0..held {
            self.number(self.values[index], self.position, sink);
        }
    }
}

pub(super) fn arity(op: Op) -> usize {
    if let Signature::Numbers(count) = op.signature() { count } else { 0 }
}

/// The first syntax in which `op` has the word that it shares with an older command.
fn first_syntax_with(op: Op) -> Syntax {
    if op == Op::Translate { Syntax::V2024 } else { Syntax::V2022 }
}
