//! From a word to its meaning, by look-up tables that the compiler builds from the command table.

use super::enums::Choices;
use super::table::Signature;
use super::{ColorModel, Op};

/// Longer than any name, with prefixes and underscores.
pub(super) const MAX_WORD: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Op(Op),
    Color { model: ColorModel, for_stroke: bool },
    Ambiguous(Ambiguous),
}

/// A word whose meaning depends on what follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ambiguous {
    ResetOrConicGradient,
    StrokeOrStrokeText,
    /// The count of numbers decides. If it fits neither command, the dialect does.
    Counted {
        old: Op,
        new: Op,
    },
    Stop,
}

impl Word {
    const fn of(op: Op) -> Self {
        match op {
            Op::ArcTo => Self::Ambiguous(Ambiguous::Counted { old: op, new: Op::SvgArcTo }),
            Op::RelArcTo => Self::Ambiguous(Ambiguous::Counted { old: op, new: Op::RelSvgArcTo }),
            Op::Transform => Self::Ambiguous(Ambiguous::Counted { old: op, new: Op::Matrix }),
            Op::AddStop => Self::Ambiguous(Ambiguous::Stop),
            _ => Self::Op(op),
        }
    }

    fn can_stand_alone(self) -> bool {
        match self {
            Self::Op(op) => matches!(op.signature(), Signature::Nothing),
            _ => matches!(
                self,
                Self::Ambiguous(Ambiguous::ResetOrConicGradient | Ambiguous::StrokeOrStrokeText)
            ),
        }
    }
}

/// The codes of `length` bytes, indexed by their last byte. If two commands share a code, the first wins.
const fn code_table(length: usize) -> [Option<Word>; 256] {
    let mut table = [None; 256];
    let mut row = Op::ALL.len();
    while row > 0 {
        row -= 1;
        let (op, mut index) = (Op::ALL[row], 0);
        while index < op.codes().len() {
            let code = op.codes()[index].as_bytes();
            if code.len() == length {
                table[code[length - 1] as usize] = Some(match code {
                    b"U" => Word::Ambiguous(Ambiguous::ResetOrConicGradient),
                    b"u" => Word::Ambiguous(Ambiguous::StrokeOrStrokeText),
                    b"Y" => {
                        Word::Ambiguous(Ambiguous::Counted { old: Op::RoundRectangle, new: op })
                    }
                    _ => Word::of(op),
                });
            }
            index += 1;
        }
    }
    table
}

static LETTERS: [Option<Word>; 256] = code_table(1);
static SETTINGS: [Option<Word>; 256] = code_table(2);

const BUCKETS: usize = 256;
type Names = [Option<(&'static str, Word)>; BUCKETS];

/// Open addressing, so that of two commands with one name the first is found.
static NAMES: Names = {
    const fn insert(table: &mut Names, mut names: &[&'static str], word: Word) {
        while let [name, rest @ ..] = names {
            let mut index = bucket(name.as_bytes());
            while table[index].is_some() {
                index = (index + 1) % BUCKETS;
            }
            table[index] = Some((name, word));
            names = rest;
        }
    }
    let mut table = [None; BUCKETS];
    let mut row = 0;
    while row < ColorModel::ALL.len() {
        insert(
            &mut table,
            ColorModel::WORDS[row],
            Word::Color { model: ColorModel::ALL[row], for_stroke: false },
        );
        row += 1;
    }
    row = 0;
    while row < Op::ALL.len() {
        insert(&mut table, Op::ALL[row].names(), Word::of(Op::ALL[row]));
        row += 1;
    }
    table
};

/// A hash that ignores case. Three letters and the length tell most names apart.
#[inline]
const fn bucket(word: &[u8]) -> usize {
    let [first, .., last] = *word else { return 0 };
    let letters = u32::from_le_bytes([word.len() as u8, first, word[word.len() / 2], last]);
    ((letters | 0x2020_2000).wrapping_mul(0x9E37_79B1) >> 24) as usize
}

fn folded(word: &[u8]) -> impl Iterator<Item = u8> {
    word.iter().filter(|&&byte| byte != b'_').map(u8::to_ascii_lowercase)
}

/// A leading underscore is a command, and so is not ignored like the others.
fn matches_name(word: &[u8], name: &str) -> bool {
    is_spelt(word, name) || (!word.starts_with(b"_") && folded(word).eq(folded(name.as_bytes())))
}

/// Names are too short for a call of `memcmp` to pay.
#[inline]
fn is_spelt(word: &[u8], name: &str) -> bool {
    word.len() == name.len() && word.iter().zip(name.bytes()).all(|(&a, b)| a == b)
}

/// The meaning of a name in any case, without underscores.
#[inline]
fn by_bare_name(word: &[u8]) -> Option<Word> {
    let mut index = bucket(word);
    loop {
        let (name, meaning) = NAMES[index % BUCKETS]?;
        if is_spelt(word, name) || word.eq_ignore_ascii_case(name.as_bytes()) {
            return Some(meaning);
        }
        index += 1;
    }
}

#[inline(never)]
fn by_name(word: &[u8]) -> Option<Word> {
    if word.starts_with(b"_") {
        return None;
    }
    let mut bare = [0; MAX_WORD];
    let length = bare.iter_mut().zip(folded(word)).map(|(to, letter)| *to = letter).count();
    by_bare_name(&bare[..length])
}

#[inline(never)]
fn by_long_word(word: &[u8]) -> Option<Word> {
    by_bare_name(word).or_else(|| by_name(word)).or_else(|| by_decorated_name(word))
}

fn without_prefix<'a>(word: &'a [u8], prefix: &[u8]) -> &'a [u8] {
    match word.split_at_checked(prefix.len()) {
        Some((start, rest)) if start.eq_ignore_ascii_case(prefix) => {
            rest.strip_prefix(b"_").unwrap_or(rest)
        }
        _ => word,
    }
}

#[inline(never)]
fn by_decorated_name(word: &[u8]) -> Option<Word> {
    let word = without_prefix(without_prefix(word, b"ctx"), b"set");
    by_name(word).or_else(|| match word {
        [stem @ .., b'S' | b's'] => match by_name(stem)? {
            Word::Color { model, .. } => Some(Word::Color { model, for_stroke: true }),
            _ => None,
        },
        _ => None,
    })
}

/// The meaning of a whole word.
#[inline(always)]
pub(super) fn find(word: &[u8]) -> Option<Word> {
    match *word {
        [letter] => LETTERS[usize::from(letter)],
        [b'k', letter] => SETTINGS[usize::from(letter)],
        _ => by_long_word(word),
    }
}

/// The command of a word that is the code of a line or curve, as most words of a long path are.
#[inline(always)]
pub(super) fn find_segment(word: &[u8]) -> Option<Op> {
    let &[letter] = word else { return None };
    match LETTERS[usize::from(letter)]? {
        Word::Op(op @ (Op::LineTo | Op::RelLineTo | Op::CurveTo | Op::RelCurveTo)) => Some(op),
        _ => None,
    }
}

/// Whether a word that is not itself a command is several, the first of them one letter long.
pub(super) fn is_letter_run(word: &[u8]) -> bool {
    let is_bare = |letter| find(&[letter]).is_some_and(Word::can_stand_alone);
    match word {
        [b'z' | b'Z' | b'_' | b':', rest @ ..] => find(rest).is_some() || is_letter_run(rest),
        [first @ .., last] => {
            !first.is_empty() && find(&[*last]).is_some() && first.iter().copied().all(is_bare)
        }
        [] => false,
    }
}

/// The last command in a word.
pub(super) fn last_of(word: &[u8]) -> Option<Word> {
    find(word).or_else(|| if is_letter_run(word) { last_of(&word[1..]) } else { None })
}

pub(super) fn find_choice(word: &[u8], choices: Choices) -> Option<usize> {
    choices.iter().position(|names| names.iter().any(|name| matches_name(word, name)))
}

pub(super) fn all_names() -> impl Iterator<Item = &'static str> {
    Op::ALL.iter().map(|op| op.names()).chain(ColorModel::WORDS.iter().copied()).flatten().copied()
}

/// The name that `word` is most likely a misspelling of.
pub(super) fn nearest(
    word: &[u8],
    names: impl Iterator<Item = &'static str>,
) -> Option<&'static str> {
    let allowed = (word.len() / 3).min(3);
    let near = names.filter(|name| name.len().abs_diff(word.len()) <= allowed);
    let rated = near.map(|name| (edit_distance(word, name.as_bytes()), name));
    rated
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// Insertions, deletions, changes and swaps of neighbours, ignoring case. `name` must be
/// shorter than [`MAX_WORD`].
fn edit_distance(word: &[u8], name: &[u8]) -> usize {
    let same = |i: usize, j: usize| word[i].eq_ignore_ascii_case(&name[j]);
    let mut row: [u8; MAX_WORD] = core::array::from_fn(|j| j as u8);
    let mut above = row;
    for i in 0..word.len() {
        let two_above = core::mem::replace(&mut above, row);
        row[0] = above[0].saturating_add(1);
        for j in 0..name.len() {
            let swapped = i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j);
            let edited = above[j].min(above[j + 1]).min(row[j]).min(if swapped {
                two_above[j - 1]
            } else {
                u8::MAX
            });
            row[j + 1] = if same(i, j) { above[j] } else { edited.saturating_add(1) };
        }
    }
    row[name.len()].into()
}
