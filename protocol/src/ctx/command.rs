//! What a parser gives and a writer takes.

use super::{ColorModel, Op, Position, Problem, Syntax};

/// The most numbers that one command has. Only `lineDash` can have more than nine.
pub const MAX_VALUES: usize = 64;

/// One run of a command, with all that depends on the dialect settled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Command<'a> {
    /// What to do.
    pub op: Op,
    /// The numbers: finite, and as many as `op` takes. An enum is its number in the 2024 dialect.
    pub values: &'a [Value],
    /// How to read the colour of [`Op::Color`], [`Op::AddStop`] and [`Op::ShadowColor`]. Otherwise RGBA.
    pub model: ColorModel,
    /// The first string, which need not be valid UTF-8.
    pub text: &'a [u8],
    /// The blob, or the second string.
    pub data: &'a [u8],
}

impl<'a> Command<'a> {
    /// A command without strings.
    pub const fn new(op: Op, values: &'a [Value]) -> Self {
        Self { op, values, model: ColorModel::Rgba, text: &[], data: &[] }
    }

    /// With its colour in `model`.
    pub const fn in_model(self, model: ColorModel) -> Self {
        Self { model, ..self }
    }

    /// With these strings.
    pub const fn with_strings(self, text: &'a [u8], data: &'a [u8]) -> Self {
        Self { text, data, ..self }
    }
}

/// Gives meaning to what a [`Parser`](super::Parser) reads.
pub trait Sink {
    /// A command, whose word is at `position`.
    fn command(&mut self, command: Command<'_>, position: Position);

    /// Something that was skipped.
    fn problem(&mut self, problem: Problem<'_>);

    /// The next piece of the comment whose `#` is at `position`.
    fn comment(&mut self, _piece: &[u8], _position: Position) {}

    /// The syntax in force, for a sink that knows better than the parser's dialect: one that also
    /// sees the escape sequences, for example. It is asked wherever the answer matters.
    fn syntax(&self) -> Option<Syntax> {
        None
    }

    /// A detail of how the command whose word is at `position` was written.
    fn note(&mut self, _note: Note, _position: Position) {}
}

/// A spelling that makes no difference to a [`Command`], but tells something about its writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The next [`Op::Reset`] is spelt `U`.
    ResetAsCode,
    /// The last [`Op::EndFrame`] was spelt `flush`.
    EndFrameAsFlush,
    /// Only a comma stands between a whole number and the next digit, as in `0,5`.
    CommaBetweenDigits,
    /// The next comment, string or unknown word stands where the numbers of a colour are due.
    ColorExpected,
    /// The next string stands where the value of an enum is due.
    ChoiceExpected,
}

/// A number as it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Value {
    /// How many.
    pub number: f32,
    /// Of what.
    pub unit: Unit,
}

/// The suffix of a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    /// No suffix.
    #[default]
    Plain,
    /// `%`: percent of the canvas, along the axis that suits the argument.
    Percent,
    /// `@`: text cells, along the axis that suits the argument.
    Cells,
    /// `^`: percent of the canvas's height.
    PercentOfHeight,
    /// `~`: percent of the canvas's width.
    PercentOfWidth,
}

impl Unit {
    #[inline]
    pub(super) fn from_suffix(byte: u8) -> Self {
        static UNITS: [Unit; 256] = {
            let (mut units, mut byte) = ([Unit::Plain; 256], 0);
            while byte < units.len() {
                units[byte] = Unit::with_suffix(byte as u8);
                byte += 1;
            }
            units
        };
        UNITS[usize::from(byte)]
    }

    const fn with_suffix(byte: u8) -> Self {
        match byte {
            b'%' => Self::Percent,
            b'@' => Self::Cells,
            b'^' => Self::PercentOfHeight,
            b'~' => Self::PercentOfWidth,
            _ => Self::Plain,
        }
    }

    pub(super) fn suffix(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Percent => "%",
            Self::Cells => "@",
            Self::PercentOfHeight => "^",
            Self::PercentOfWidth => "~",
        }
    }
}

impl Value {
    /// `number` percent of the canvas.
    pub const fn percent(number: f32) -> Self {
        Self { number, unit: Unit::Percent }
    }

    /// `number` text cells.
    pub const fn cells(number: f32) -> Self {
        Self { number, unit: Unit::Cells }
    }
}

macro_rules! plain_value_from {
    ($($number:ty),*) => {$(
        impl From<$number> for Value {
            #[inline]
            fn from(number: $number) -> Self {
                Self { number: number as f32, unit: Unit::Plain }
            }
        }
    )*};
}

plain_value_from!(f32, f64, i16, i32, u8, u16, u32, usize);
