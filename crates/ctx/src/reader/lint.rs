//! Warnings for commands that parse, but follow the habits of another language or locale.

use std::mem;

use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{ColorModel, Command, Note, Op, Position, Problem, Unit, Value};

use super::hint::{self, Cause, DECIMAL_COMMA, PACKED_FLAGS};

/// A component of a colour may overshoot 1 a little in a correct stream, as animations ease.
const FIRST_SUSPECT_COMPONENT: f32 = 2.0;
/// The fewest digits of a hex colour.
const SHORTEST_HEX_COLOR: usize = 3;

#[derive(Default)]
pub struct Linter {
    word: Word,
    /// Set from a [`Note::ColorExpected`] until the thing that it announced.
    is_color_expected: bool,
    /// The same for [`Note::ChoiceExpected`].
    is_choice_expected: bool,
    /// A `text` that has had only numbers so far.
    text_without_string: Option<Position>,
    /// A comment that stands where a colour is due: its position, and its start so far.
    color_comment: Option<(Position, Vec<u8>)>,
}

/// The command word whose arguments are being read. Further arguments run it again.
#[derive(Clone, Copy, Default)]
struct Word {
    position: Option<Position>,
    last_op: Option<Op>,
    /// How many commas had a digit on both sides.
    commas: usize,
    has_warning: bool,
}

impl Linter {
    fn word_at(&mut self, position: Position) -> &mut Word {
        if self.word.position != Some(position) {
            self.word = Word { position: Some(position), ..Word::default() };
        }
        &mut self.word
    }

    pub fn note(&mut self, note: Note, position: Position) {
        match note {
            Note::CommaBetweenDigits => self.word_at(position).commas += 1,
            Note::ColorExpected => self.is_color_expected = true,
            Note::ChoiceExpected => self.is_choice_expected = true,
            _ => {}
        }
    }

    /// Gives at most one warning for each command word.
    #[inline]
    pub fn command(&mut self, command: Command<'_>, position: Position) -> Option<Diagnostic> {
        use Op::*;
        match command.op {
            Color | ShadowColor | AddStop | GlobalAlpha | Rotate | Arc | Text | Kern | Font
            | Scale | Translate | LineWidth | FontSize | LineHeight | MiterLimit | ShadowBlur
            | ShadowOffsetX | ShadowOffsetY | LineDashOffset | ArcTo | RelArcTo | SvgArcTo
            | RelSvgArcTo => self.check(command, position),
            _ => None,
        }
    }

    /// Warns of a `text` that has ended without a string. `next` is where the next command stands.
    #[inline]
    pub fn end_word(&mut self, next: Option<Position>) -> Option<Diagnostic> {
        let position = self.text_without_string.take_if(|own| Some(*own) != next)?;
        let message = "a number after `text` only moves it; to show the number, put it in quotes";
        Some(Diagnostic::warning(position, message))
    }

    fn check(&mut self, command: Command<'_>, position: Position) -> Option<Diagnostic> {
        let is_first = self.word_at(position).last_op.is_none();
        self.text_without_string = (is_first && command.op == Op::Kern).then_some(position);
        let word = &mut self.word;
        let is_repeat = word.last_op.replace(command.op) == Some(command.op);
        if word.has_warning {
            return None;
        }
        let message = advice(command, is_repeat, word.commas)?;
        word.has_warning = true;
        Some(Diagnostic::warning(position, message))
    }

    pub fn problem(&mut self, problem: Problem<'_>) -> Cause {
        let is_this_word = self.word.position == Some(problem.position);
        Cause {
            is_color_expected: mem::take(&mut self.is_color_expected),
            is_choice_expected: mem::take(&mut self.is_choice_expected),
            has_comma: is_this_word && self.word.commas > 0 && !self.word.has_warning,
        }
    }

    /// Warns of `#ff8800` and its like after a colour word.
    pub fn comment(&mut self, piece: &[u8], position: Position) -> Option<Diagnostic> {
        if mem::take(&mut self.is_color_expected) {
            self.color_comment = Some((position, Vec::new()));
        }
        let (_, start) = self.color_comment.as_mut().filter(|(own, _)| *own == position)?;
        start.extend(piece.iter().take(SHORTEST_HEX_COLOR - start.len()));
        if !start.get(..SHORTEST_HEX_COLOR)?.iter().all(u8::is_ascii_hexdigit) {
            return None;
        }
        self.color_comment = None;
        let message = "`#` starts a comment, so this hex colour and the rest of its line are skipped; \
                       write numbers from 0 to 1, as `rgb 1 0.533 0` for #ff8800";
        Some(Diagnostic::warning(position, message))
    }
}

/// `is_repeat` is whether the same word has just run the same command.
fn advice(command: Command<'_>, is_repeat: bool, commas: usize) -> Option<String> {
    let Command { op, values, .. } = command;
    match op {
        Op::Text | Op::Font => None,
        Op::Kern => is_repeat.then(|| {
            "`text` takes no position, and each number moves it left; write `moveTo X Y` before it".into()
        }),
        Op::Arc => arc_in_degrees(values),
        Op::ArcTo | Op::RelArcTo | Op::SvgArcTo | Op::RelSvgArcTo => {
            has_packed_flags(values).then(|| PACKED_FLAGS.into())
        }
        // To set the same thing twice in a row makes no sense, but a gradient has several stops.
        _ if is_repeat && commas > 0 && op != Op::AddStop => Some(DECIMAL_COMMA.into()),
        Op::Rotate => is_common_in_degrees(values[0]).then(|| radians_advice(values[0].number)),
        Op::Color | Op::ShadowColor | Op::AddStop | Op::GlobalAlpha => out_of_range(command, commas),
        _ => None,
    }
}

fn out_of_range(Command { op, values, model, .. }: Command<'_>, commas: usize) -> Option<String> {
    let is_suspect =
        |value: &Value| value.unit == Unit::Plain && value.number >= FIRST_SUSPECT_COMPONENT;
    let (first, color) = values.split_at(usize::from(matches!(op, Op::AddStop | Op::GlobalAlpha)));
    let is_lab =
        matches!(model, ColorModel::Lab | ColorModel::LabA | ColorModel::Lch | ColorModel::LchA);
    let fractions = if is_lab { &color[3..] } else { color };
    let number = first.iter().chain(fractions).find(|value| is_suspect(value))?.number;
    // In `rgb 0,128,255` commas separate all the numbers; in `rgb 0,5 0,2` at most every other.
    if commas > 0 && 2 * commas <= values.len() && !is_suspect(&values[0]) {
        return Some(DECIMAL_COMMA.into());
    }
    Some(match op {
        Op::AddStop if first.iter().any(is_suspect) => {
            format!("a stop's position runs from 0 to 1, not to 100, so {number} counts as 1")
        }
        _ if is_lab || op == Op::GlobalAlpha => {
            format!("alpha runs from 0 to 1, not to 100 or 255, so {number} counts as 1")
        }
        _ => {
            // CSS has bytes for the colour, and a fraction for its alpha.
            let divide = |value: &Value| {
                if value.number > 1.0 { hint::rounded(value.number / 255.0) } else { value.number }
            };
            let divided: Vec<_> = color.iter().map(|value| divide(value).to_string()).collect();
            format!(
                "a colour's numbers run from 0 to 1, not to 255, so {number} counts as 1; try `{}`",
                divided.join(" ")
            )
        }
    })
}

/// Whether a number is a usual angle in degrees. As radians, it would be several turns and a
/// fraction that nobody would choose.
fn is_common_in_degrees(Value { number, unit }: Value) -> bool {
    unit == Unit::Plain && number % 15.0 == 0.0 && (15.0..=360.0).contains(&number.abs())
}

fn arc_in_degrees(values: &[Value]) -> Option<String> {
    let &[_, _, _, from, to, _] = values else { return None };
    let angle = if to.number == 0.0 { from } else { to };
    // People write `0 7` or `0 10` for a circle, and `0 360` gives the circle that was meant.
    let sweep = (to.number - from.number).abs();
    let is_beyond_a_circle = sweep > 360.0 && is_common_in_degrees(angle);
    let is_misread =
        angle.unit == Unit::Plain && ((15.0..360.0).contains(&sweep) || is_beyond_a_circle);
    is_misread.then(|| radians_advice(angle.number))
}

/// Whether these are the numbers of an SVG arc whose flags have no space after them, as minifiers
/// write it. `a5 5 0 0110 0` then has five numbers, as the arc of a canvas has.
fn has_packed_flags(values: &[Value]) -> bool {
    let number = |index: usize| values[index].number;
    if values.len() == 7 {
        return [3, 4].map(number).iter().any(|&flag| flag != 0.0 && flag != 1.0);
    }
    let [rx, ry, rotation, flags_and_x, y] = [0, 1, 2, 3, 4].map(number);
    let is_circular = rx > 0.0 && rx == ry && rotation == 0.0 && flags_and_x != ry;
    // As a canvas arc, it would have no radius, or a first arm far shorter than its second.
    is_circular && (y <= 0.0 || flags_and_x >= 100.0 && flags_and_x > 4.0 * ry)
}

fn radians_advice(degrees: f32) -> String {
    format!("angles are in radians; for {degrees} degrees, write {:.4}", degrees.to_radians())
}
