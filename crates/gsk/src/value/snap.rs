//! How the edges of a rectangle move to the pixel grid.

use std::fmt;

use super::number::join;
use super::rect::parse_sides;
use crate::tokens::Tokens;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    None,
    Floor,
    Ceil,
    Round,
}

/// For the top, right, bottom and left edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Snap(pub [Rounding; 4]);

/// Each word, and what it means on each side.
const WORDS: [(&str, [Rounding; 4]); 6] = {
    use Rounding::*;
    [
        ("none", [None; 4]),
        ("floor", [Floor; 4]),
        ("ceil", [Ceil; 4]),
        ("round", [Round; 4]),
        ("grow", [Floor, Ceil, Ceil, Floor]),
        ("shrink", [Ceil, Floor, Floor, Ceil]),
    ]
};

impl Snap {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        let words = parse_sides(tokens, |tokens| !tokens.at_end(), |tokens| tokens.one_of(&WORDS))?;
        Some(Self(std::array::from_fn(|side| words[side][side])))
    }
}

/// Prints the fewest words that mean the same.
impl fmt::Display for Snap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// The sides that each word of a list stands for, by the list's length.
        const LISTS: [&[&[usize]]; 4] = [
            &[&[0, 1, 2, 3]],
            &[&[0, 2], &[1, 3]],
            &[&[0], &[1, 3], &[2]],
            &[&[0], &[1], &[2], &[3]],
        ];
        let word_for = |sides: &&[usize]| {
            let fits = |meaning: [Rounding; 4]| sides.iter().all(|&at| meaning[at] == self.0[at]);
            WORDS.into_iter().find(|&(_, meaning)| fits(meaning)).map(|(word, _)| word)
        };
        let words =
            LISTS.iter().find_map(|list| list.iter().map(word_for).collect::<Option<Vec<_>>>());
        f.write_str(&join(words.unwrap_or_default(), " "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_the_shortest_form() {
        for (written, printed) in [
            ("floor ceil ceil floor", "grow"),
            ("shrink shrink", "shrink"),
            ("grow round", "grow round"),
            ("round grow none", "round grow none"),
            ("none none none shrink", "none none none ceil"),
        ] {
            assert_eq!(Snap::parse(&mut Tokens::new(written)).unwrap().to_string(), printed);
        }
    }
}
