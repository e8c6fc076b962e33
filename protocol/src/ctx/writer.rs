//! Commands to text.

use core::fmt::{self, Write};

use super::quoted::{self, ESC, SUB};
use super::table::{Signature, Slot};
use super::{ColorModel, Command, Op, Value};

const INDENT: &[u8] = b"                                ";

/// How a [`Writer`] spells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Long names, one command on a line, blobs in Ascii85.
    Long,
    /// Codes, few spaces, and blobs in yEnc, which needs a line that carries all eight bits.
    Compact,
}

/// Writes ctx that means the same in every dialect, in small pieces, to a closure.
///
/// Each command has a method, which takes plain numbers or [`Value`]s and can be chained.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    form: Form,
    /// Ten to the power of the decimals to keep.
    rounding: Option<f32>,
    last: Last,
    /// The reader's colour model, where it is certain.
    model: Option<ColorModel>,
    depth: usize,
}

/// What was written last, which decides whether a space must follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Last {
    LineFeed,
    Word,
    Number,
    String,
}

impl<W: FnMut(&[u8])> Writer<W> {
    /// A writer that hands its bytes to `out`.
    pub fn new(form: Form, out: W) -> Self {
        Self { out, form, rounding: None, last: Last::LineFeed, model: None, depth: 0 }
    }

    /// Rounds every number to so many decimals, at most six. Otherwise each reads back exactly.
    pub fn with_decimals(self, decimals: u8) -> Self {
        Self { rounding: Some(10_u32.pow(decimals.min(6).into()) as f32), ..self }
    }

    /// Writes any command. It is the caller's job to give it the arguments that it takes.
    pub fn command(&mut self, command: Command<'_>) -> &mut Self {
        let Command { op, values, model, text, data } = command;
        self.begin(op, model);
        match op.signature() {
            Signature::Text => self.string(text),
            Signature::Choice(_) => values.iter().for_each(|&value| self.choice(op, value)),
            Signature::Slots(slots) => {
                let mut values = values.iter();
                for (index, slot) in slots.iter().enumerate() {
                    match slot {
                        Slot::Number => self.number(values.next().copied().unwrap_or_default()),
                        Slot::Choice(_) => {
                            self.choice(op, values.next().copied().unwrap_or_default())
                        }
                        Slot::String => self.string(if index == 0 { text } else { data }),
                        Slot::Blob => self.blob(data),
                    }
                }
            }
            _ => values.iter().for_each(|&value| self.number(value)),
        }
        self.end(op)
    }

    /// Writes `#` and `text` as a line of its own.
    pub fn comment(&mut self, text: &[u8]) -> &mut Self {
        for line in text.split(|byte| matches!(*byte, b'\n' | b'\r' | ESC)) {
            self.end_line();
            self.word("#");
            (self.out)(line);
        }
        self.end_line()
    }

    /// Ends the line unless it is empty, so that the reader runs the last command without waiting for more.
    pub fn end_line(&mut self) -> &mut Self {
        if self.last != Last::LineFeed {
            (self.out)(b"\n");
            self.last = Last::LineFeed;
        }
        self
    }

    /// Assumes nothing about the reader any more: for after an escape sequence that resets it.
    pub fn restart(&mut self) -> &mut Self {
        self.model = None;
        self.depth = 0;
        self
    }

    /// A command that takes one string.
    pub(super) fn displayed(&mut self, op: Op, text: impl fmt::Display) -> &mut Self {
        self.begin(op, ColorModel::Rgba);
        (self.out)(b" \"");
        print(text, |piece| quoted::write_escaped(piece.as_bytes(), &mut self.out));
        (self.out)(b"\"");
        self.last = Last::String;
        self.end(op)
    }

    fn begin(&mut self, op: Op, model: ColorModel) {
        match op {
            Op::Restore | Op::EndGroup => self.depth = self.depth.saturating_sub(1),
            Op::StartFrame | Op::Reset => self.end_line().depth = 0,
            _ => {}
        }
        if matches!(op.signature(), Signature::Color(_)) {
            let changes = self.model.replace(model) != Some(model);
            if op == Op::Color && (changes || self.form == Form::Long) {
                return self.word(model.name());
            } else if changes {
                self.word(model.name());
            }
        }
        self.word(
            op.codes().first().filter(|_| self.form == Form::Compact).copied().unwrap_or(op.name()),
        );
    }

    fn end(&mut self, op: Op) -> &mut Self {
        self.depth += usize::from(matches!(op, Op::Save | Op::StartGroup));
        // A reader may join, or start afresh, at any frame.
        let bounds_frame = matches!(op, Op::StartFrame | Op::Reset | Op::EndFrame | Op::Done);
        self.model = self.model.filter(|_| !bounds_frame);
        if bounds_frame || self.form == Form::Long { self.end_line() } else { self }
    }

    fn word(&mut self, word: &str) {
        match (self.last, self.form) {
            (Last::LineFeed, Form::Long) => {
                (self.out)(&INDENT[..(2 * self.depth).min(INDENT.len())])
            }
            (Last::Word, _) | (_, Form::Long) => (self.out)(b" "),
            // These would pass for an exponent or a unit.
            (Last::Number, _) if word.starts_with(['e', '@']) => (self.out)(b" "),
            _ => {}
        }
        (self.out)(word.as_bytes());
        self.last = Last::Word;
    }

    fn choice(&mut self, op: Op, value: Value) {
        let numbers_differ_by_dialect = matches!(op, Op::FillRule | Op::TextAlign);
        match op.choices().get(value.number as usize) {
            Some(names) if self.form == Form::Long || numbers_differ_by_dialect => {
                self.word(names[0])
            }
            _ => self.number(value),
        }
    }

    fn number(&mut self, Value { number, unit }: Value) {
        let number = self.rounding.map_or(number, |scale| round(number, scale));
        let is_negative = number < 0.0;
        if self.form == Form::Long
            || !number.is_finite()
            || (self.last == Last::Number && !is_negative)
        {
            (self.out)(b" ");
        }
        if is_negative {
            (self.out)(b"-");
        }
        let mut drops_zero = self.form == Form::Compact && number != 0.0 && number.abs() < 1.0;
        print(format_args!("{}{}", number.abs(), unit.suffix()), |piece| {
            (self.out)(
                &piece.as_bytes()
                    [usize::from(!piece.is_empty() && core::mem::take(&mut drops_zero))..],
            );
        });
        self.last = if number.is_finite() { Last::Number } else { Last::Word };
    }

    fn string(&mut self, text: &[u8]) {
        (self.out)(b" ");
        if text.contains(&ESC) || text.contains(&SUB) {
            quoted::write_ascii85(text, &mut self.out);
        } else {
            (self.out)(b"\"");
            quoted::write_escaped(text, &mut self.out);
            (self.out)(b"\"");
        }
        self.last = Last::String;
    }

    fn blob(&mut self, data: &[u8]) {
        (self.out)(b" ");
        match self.form {
            Form::Long => quoted::write_ascii85(data, &mut self.out),
            Form::Compact => quoted::write_yenc(data, &mut self.out),
        }
        self.last = Last::String;
    }
}

fn round(number: f32, scale: f32) -> f32 {
    const FIRST_WITHOUT_FRACTION: f32 = 8_388_608.0;
    let scaled = number * scale;
    if scaled.abs() < FIRST_WITHOUT_FRACTION {
        (scaled + 0.5_f32.copysign(scaled)) as i32 as f32 / scale
    } else {
        number
    }
}

fn print(text: impl fmt::Display, out: impl FnMut(&str)) {
    struct Pieces<F>(F);

    impl<F: FnMut(&str)> Write for Pieces<F> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0(piece);
            Ok(())
        }
    }

    // Only `text` itself can fail, and then what it wrote so far is all that there is.
    let _ = write!(Pieces(out), "{text}");
}
