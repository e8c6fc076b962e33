//! What a parser could not use, in words that say what to do about it.

use core::fmt::{self, Write};

use super::table::{Signature, Slot};
use super::{MAX_VALUES, Op, Position, words};

/// Something that a parser skipped. It displays as a message without the position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// Where it starts.
    pub position: Position,
    /// What it is.
    pub kind: ProblemKind<'a>,
}

/// The kinds of [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind<'a> {
    /// This word is no command; its arguments are skipped with it. Of a very long word, the end.
    UnknownWord(&'a [u8]),
    /// This word, or a number if it is empty, is not a value of the command's enum.
    UnknownChoice(Op, &'a [u8]),
    /// The next word came too early.
    Incomplete {
        /// The command's name.
        name: &'static str,
        /// How many arguments it takes.
        wanted: usize,
        /// How many were waiting.
        given: usize,
        /// Whether it had run before, so that these were left over.
        ran: bool,
    },
    /// A number that no command waits for.
    StrayNumber,
    /// A string that no command waits for.
    StrayString,
    /// The command waits for a string and got a number.
    NeedsString(Op),
    /// A sign or point without digits.
    NoDigits,
    /// NaN, infinity, or a number beyond the range of `f32`.
    NotFinite,
    /// A dash pattern of more than [`MAX_VALUES`] lengths.
    TooManyValues,
    /// A string or blob that the [`Buffer`](super::Buffer) has no room for.
    TooLong,
    /// A character that Ascii85 lacks, or a group that stands for no bytes.
    BadAscii85,
    /// A string or blob that never ends.
    Unterminated,
}

impl Problem<'_> {
    /// Whether something was left undone, and not merely left over.
    pub fn is_error(&self) -> bool {
        !matches!(self.kind, ProblemKind::Incomplete { ran: true, .. })
    }

    /// The word that a misspelt one was probably meant to be.
    pub fn suggestion(&self) -> Option<&'static str> {
        match self.kind {
            ProblemKind::UnknownWord(word) => words::nearest(word, words::all_names()),
            ProblemKind::UnknownChoice(op, word) => {
                words::nearest(word, op.choices().iter().map(|names| names[0]))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            ProblemKind::UnknownWord(word) | ProblemKind::UnknownChoice(_, word)
                if !word.is_ascii() =>
            {
                describe_non_ascii(word, f)
            }
            ProblemKind::UnknownWord(word) => {
                write!(f, "unknown command `{}`", word.escape_ascii())?;
                self.suggestion().map_or(Ok(()), |name| write!(f, "; did you mean `{name}`?"))
            }
            ProblemKind::UnknownChoice(op, word) => {
                match word {
                    [] => write!(f, "`{}` has no value with this number", op.name())?,
                    _ => write!(f, "`{}` has no value `{}`", op.name(), word.escape_ascii())?,
                }
                if let Some(name) = self.suggestion() {
                    return write!(f, "; did you mean `{name}`?");
                }
                let mut choices = op.choices().iter().enumerate();
                choices.try_for_each(|(index, names)| {
                    write!(f, "{} {}", if index == 0 { "; use" } else { "," }, names[0])
                })
            }
            ProblemKind::Incomplete { name, wanted, given, ran } => {
                write!(
                    f,
                    "`{name}` takes {wanted} argument{}, ",
                    if wanted == 1 { "" } else { "s" }
                )?;
                if ran {
                    write!(f, "which leaves {given} over")
                } else {
                    write!(f, "but has {given}")
                }
            }
            ProblemKind::StrayNumber => f.write_str("no command takes this number"),
            ProblemKind::StrayString => f.write_str("no command takes this string"),
            ProblemKind::NeedsString(op) => {
                let has_blob = matches!(op.signature(), Signature::Slots([.., Slot::Blob]));
                write!(
                    f,
                    "`{}` needs a quoted string{} here",
                    op.name(),
                    if has_blob { " or blob" } else { "" }
                )
            }
            ProblemKind::NoDigits => f.write_str("this sign or point has no digits"),
            ProblemKind::NotFinite => f.write_str("this number is NaN, infinite or too large"),
            ProblemKind::TooManyValues => {
                write!(f, "a dash pattern may have at most {MAX_VALUES} lengths")
            }
            ProblemKind::TooLong => f.write_str("this string or blob is too long"),
            ProblemKind::BadAscii85 => {
                f.write_str("this blob is not Ascii85: groups of five characters, `!` to `u`")
            }
            ProblemKind::Unterminated => f.write_str("this string or blob is never closed"),
        }
    }
}

/// A word with bytes that no command has, most likely put there by a word processor.
fn describe_non_ascii(word: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let chunks = || word.utf8_chunks();
    let has = |wanted: &[char]| chunks().any(|chunk| chunk.valid().contains(wanted));
    let has_windows_quote = chunks().any(|chunk| matches!(chunk.invalid(), [0x91..=0x94]));
    if has(&['“', '”', '‘', '’', '„']) || has_windows_quote {
        f.write_str("curly quotes do not make a string; use straight ones (\" or ')")
    } else if chunks().any(|chunk| !chunk.invalid().is_empty()) {
        write!(
            f,
            "`{}` is not UTF-8: it is Latin-1, binary data, or sent at another baud rate",
            word.escape_ascii()
        )
    } else if has(&['\u{A0}', '\u{202F}']) {
        f.write_str("a no-break space does not separate; use a plain space")
    } else if has(&['−', '–']) {
        f.write_str("a typographic minus or dash is no sign; use `-`")
    } else {
        f.write_str("unknown command `")?;
        chunks()
            .flat_map(|chunk| chunk.valid().escape_debug())
            .try_for_each(|character| f.write_char(character))?;
        f.write_str("`; only strings and comments may hold more than ASCII")
    }
}
