//! Gathers words, numbers and strings into commands.

mod ambiguous;
mod strings;

use ambiguous::arity;

use super::table::{Signature, Slot};
use super::words::{self, Ambiguous, Word};
use super::{
    Buffer, ColorModel, Command, Dialect, FrameEnd, MAX_VALUES, Note, Op, Position, Problem,
    ProblemKind, Sink, Syntax, Value,
};

/// What the last word waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expecting {
    Nothing,
    /// After a problem, anything up to the next word is dropped in silence.
    NextWord,
    Numbers,
    Choice,
    List,
    Text,
    Slots(&'static [Slot]),
    Decision(Ambiguous),
}

#[derive(Debug)]
pub(super) struct Arguments<B> {
    pub buffer: B,
    pub dialect: Dialect,
    pub dialect_is_fixed: bool,
    pub in_frame: bool,
    model: ColorModel,

    op: Op,
    position: Position,
    expecting: Expecting,
    /// How many arguments make one run of the command.
    arity: usize,
    /// Whether the command has run at least once.
    ran: bool,
    /// `Some` if the word names a colour model, and so may have no numbers. `true` if it ends in `S`.
    color_for_stroke: Option<bool>,
    values: [Value; MAX_VALUES],
    count: usize,
    slot: usize,
    /// Where in the buffer the first string ends.
    first_string: Option<usize>,
}

impl<B: Buffer> Arguments<B> {
    pub fn new(buffer: B) -> Self {
        Self {
            buffer,
            dialect: Dialect::V2024,
            dialect_is_fixed: false,
            in_frame: false,
            model: ColorModel::Rgba,
            op: Op::NewPage,
            position: Position::START,
            expecting: Expecting::Nothing,
            arity: 0,
            ran: false,
            color_for_stroke: None,
            values: [Value::default(); MAX_VALUES],
            count: 0,
            slot: 0,
            first_string: None,
        }
    }

    pub fn reset(&mut self) {
        self.abandon();
        self.expecting = Expecting::Nothing;
        self.model = ColorModel::Rgba;
        self.in_frame = false;
    }

    pub fn suggest_dialect(&mut self, dialect: Dialect) {
        if !self.dialect_is_fixed {
            self.dialect = dialect;
        }
    }

    pub fn syntax(&self, sink: &impl Sink) -> Syntax {
        sink.syntax().unwrap_or(self.dialect.into())
    }

    /// Tells the sink about the spelling of the current command.
    pub fn note(&self, note: Note, sink: &mut impl Sink) {
        sink.note(note, self.position);
    }

    /// To be called before anything that is no number is handled.
    pub fn note_missing_color(&self, sink: &mut impl Sink) {
        let is_due = match (self.expecting, self.op.signature()) {
            (Expecting::Numbers, Signature::Color(before)) => !self.ran && self.count == before,
            (Expecting::Decision(Ambiguous::Stop), _) => self.count == 1,
            _ => false,
        };
        if is_due {
            self.note(Note::ColorExpected, sink);
        }
    }

    pub fn expects_string(&self) -> bool {
        matches!(
            self.expecting,
            Expecting::Text | Expecting::Decision(Ambiguous::StrokeOrStrokeText)
        ) || matches!(self.next_slot(), Some(Slot::String | Slot::Blob))
    }

    /// Drops the waiting command and whatever else comes before the next word.
    pub fn abandon(&mut self) {
        self.forget_arguments();
        self.expecting = Expecting::NextWord;
    }

    #[cold]
    pub fn fail(&mut self, kind: ProblemKind<'_>, position: Position, sink: &mut impl Sink) {
        if self.expecting != Expecting::NextWord {
            sink.problem(Problem { position, kind });
        }
        self.abandon();
    }

    pub fn is_skipping(&self) -> bool {
        self.expecting == Expecting::NextWord
    }

    pub fn expects_blob(&self) -> bool {
        self.next_slot() == Some(Slot::Blob)
    }

    /// Whether a word would first be tried as the value of an enum.
    #[inline]
    pub fn expects_enum_word(&self) -> bool {
        match self.expecting {
            Expecting::Choice => !self.ran,
            Expecting::Slots([Slot::Choice(_), ..]) => self.slot == 0 && !self.ran,
            _ => false,
        }
    }

    /// Returns whether `word` is a value of the enum that is waited for.
    pub fn take_enum_word(&mut self, word: &[u8], sink: &mut impl Sink) -> bool {
        words::find_choice(word, self.op.choices())
            .map(|index| self.take_choice(index, sink))
            .is_some()
    }

    #[cold]
    pub fn unknown_word(&mut self, word: &[u8], position: Position, sink: &mut impl Sink) {
        let is_float = ["nan", "inf", "infinity"]
            .iter()
            .any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
        let kind = match word {
            _ if is_float => ProblemKind::NotFinite,
            _ if self.expects_enum_word() => ProblemKind::UnknownChoice(self.op, word),
            _ => ProblemKind::UnknownWord(word),
        };
        // If the word cut a command short, one message is enough for both.
        if !is_float {
            self.note_missing_color(sink);
            self.run_held(sink);
        }
        self.abandon();
        sink.problem(Problem { position, kind });
    }

    #[inline(always)]
    pub fn word(
        &mut self,
        word: Word,
        position: Position,
        sink: &mut impl Sink,
    ) -> Option<FrameEnd> {
        self.end(sink);
        self.position = position;
        self.ran = false;
        self.color_for_stroke = None;
        match word {
            Word::Op(op) => return self.begin(op, sink),
            Word::Color { model, for_stroke } => {
                self.model = model;
                self.color_for_stroke = Some(for_stroke);
                self.begin(Op::Color, sink);
            }
            Word::Ambiguous(ambiguous) => self.expecting = Expecting::Decision(ambiguous),
        }
        None
    }

    #[inline(always)]
    fn begin(&mut self, op: Op, sink: &mut impl Sink) -> Option<FrameEnd> {
        self.op = op;
        (self.expecting, self.arity) = match op.signature() {
            Signature::Nothing => return self.run_without_arguments(op, sink),
            Signature::Numbers(count) => (Expecting::Numbers, count),
            Signature::Color(before) => (Expecting::Numbers, before + self.model.components()),
            Signature::Choice(_) => (Expecting::Choice, 1),
            Signature::List => (Expecting::List, 0),
            Signature::Text => (Expecting::Text, 1),
            Signature::Slots(slots) => (Expecting::Slots(slots), slots.len()),
        };
        None
    }

    #[inline(never)]
    fn run_without_arguments(&mut self, op: Op, sink: &mut impl Sink) -> Option<FrameEnd> {
        self.expecting = Expecting::Nothing;
        self.emit(Command::new(op, &[]), sink);
        match op {
            Op::StartFrame | Op::Reset => {
                self.in_frame = true;
                self.suggest_dialect(if op == Op::Reset { Dialect::V2020 } else { Dialect::V2024 });
                None
            }
            Op::EndFrame | Op::Done => {
                self.in_frame = false;
                Some(if op == Op::Done { FrameEnd::Done } else { FrameEnd::Flush })
            }
            _ => None,
        }
    }

    /// No more arguments will come.
    #[inline]
    pub fn end(&mut self, sink: &mut impl Sink) {
        match self.expecting {
            Expecting::Numbers if self.count == 0 && self.ran => {}
            Expecting::Nothing if self.count == 0 => {}
            _ => self.end_unfinished(sink),
        }
    }

    #[inline(never)]
    fn end_unfinished(&mut self, sink: &mut impl Sink) {
        self.run_held(sink);
        let given =
            if matches!(self.expecting, Expecting::Slots(_)) { self.slot } else { self.count };
        let may_be_bare = self.ran
            || self.color_for_stroke.is_some()
            || matches!(self.expecting, Expecting::Nothing | Expecting::NextWord);
        if given > 0 || !may_be_bare {
            let name =
                if self.color_for_stroke.is_some() { self.model.name() } else { self.op.name() };
            let kind = ProblemKind::Incomplete { name, wanted: self.arity, given, ran: self.ran };
            self.fail(kind, self.position, sink);
        }
        self.expecting = Expecting::Nothing;
    }

    #[inline(always)]
    pub fn number(&mut self, value: Value, position: Position, sink: &mut impl Sink) {
        if !matches!(self.expecting, Expecting::Numbers) {
            return self.other_number(value, position, sink);
        }
        self.hold(value);
        if self.count == self.arity {
            self.run_numbers(sink);
        }
    }

    #[inline(always)]
    fn hold(&mut self, value: Value) {
        self.values[self.count % MAX_VALUES] = value;
        self.count += 1;
    }

    #[inline]
    fn run_numbers(&mut self, sink: &mut impl Sink) {
        if self.color_for_stroke == Some(true) {
            self.emit(Command::new(Op::StrokeSource, &[]), sink);
        }
        let model = if matches!(self.op.signature(), Signature::Color(_)) {
            self.model
        } else {
            ColorModel::Rgba
        };
        self.emit(Command::new(self.op, &self.values[..self.count]).in_model(model), sink);
        self.count = 0;
        self.ran = true;
        self.op = match self.op {
            Op::MoveTo => Op::LineTo,
            Op::RelMoveTo => Op::RelLineTo,
            op => op,
        };
    }

    #[inline(never)]
    fn other_number(&mut self, value: Value, position: Position, sink: &mut impl Sink) {
        match (self.expecting, self.next_slot()) {
            (Expecting::Decision(ambiguous), _) => {
                self.hold(value);
                let longest_exact_count = match ambiguous {
                    Ambiguous::Counted { old, new } => arity(old).max(arity(new)),
                    Ambiguous::Stop => 5,
                    Ambiguous::ResetOrConicGradient | Ambiguous::StrokeOrStrokeText => 0,
                };
                if self.count > longest_exact_count {
                    self.decide(ambiguous, sink);
                }
            }
            (Expecting::Choice, _) | (_, Some(Slot::Choice(_))) => {
                match self.numbered_choice(value, self.syntax(sink)) {
                    Some(index) => self.take_choice(index, sink),
                    None => self.fail(ProblemKind::UnknownChoice(self.op, &[]), position, sink),
                }
            }
            (Expecting::List, _) if self.count == MAX_VALUES => {
                self.fail(ProblemKind::TooManyValues, position, sink)
            }
            (Expecting::List, _) => self.hold(value),
            (Expecting::Text, _) => {
                self.emit(Command::new(Op::Kern, &[value]), sink);
                self.ran = true;
            }
            (_, Some(Slot::Number)) => {
                self.hold(value);
                self.fill_slot(sink);
            }
            (_, Some(Slot::String | Slot::Blob)) => {
                self.fail(ProblemKind::NeedsString(self.op), position, sink)
            }
            (_, None) => self.fail(ProblemKind::StrayNumber, position, sink),
        }
    }

    fn numbered_choice(&self, value: Value, syntax: Syntax) -> Option<usize> {
        let number = usize::from(value.number as u8);
        let index = match (syntax, self.op, number) {
            (Syntax::V2020, Op::FillRule, ..=1) => 1 - number,
            (Syntax::V2020, Op::TextAlign, 2..) | (Syntax::V2021, Op::TextAlign, 2..=4) => {
                number + 1
            }
            _ => number,
        };
        (number as f32 == value.number && index < self.op.choices().len()).then_some(index)
    }

    fn take_choice(&mut self, index: usize, sink: &mut impl Sink) {
        self.hold(index.into());
        if self.expecting == Expecting::Choice {
            self.run_numbers(sink)
        } else {
            self.fill_slot(sink)
        }
    }

    fn next_slot(&self) -> Option<Slot> {
        if let Expecting::Slots(slots) = self.expecting {
            slots.get(self.slot).copied()
        } else {
            None
        }
    }

    fn fill_slot(&mut self, sink: &mut impl Sink) {
        self.slot += 1;
        if self.slot == self.arity {
            self.run_with_strings(sink);
        }
    }

    fn run_with_strings(&mut self, sink: &mut impl Sink) {
        let bytes = self.buffer.bytes();
        let (text, data) = bytes.split_at(self.first_string.unwrap_or(bytes.len()));
        self.emit(Command::new(self.op, &self.values[..self.count]).with_strings(text, data), sink);
        self.forget_arguments();
        self.ran = true;
    }

    fn forget_arguments(&mut self) {
        self.buffer.clear();
        self.count = 0;
        self.slot = 0;
        self.first_string = None;
    }

    #[inline]
    fn emit(&self, command: Command<'_>, sink: &mut impl Sink) {
        sink.command(command, self.position);
    }
}
