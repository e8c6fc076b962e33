//! Where a line of text may be wrapped.

use std::ops::Range;

use unicode_script::{Script, UnicodeScript};

/// The places at which a line may break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breaks {
    /// All that Unicode's line breaking algorithm (UAX #14) allows, such as after a hyphen.
    Unicode,
    /// After spaces and tabs, and those of [`Self::Unicode`] that are in Chinese or Japanese text
    /// or follow a zero-width space.
    SpacesAndCjk,
}

/// The text between two places at which a line may break. In Chinese it is mostly one character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// Its bytes in the line, without the white space that follows it. It may be empty.
    pub range: Range<usize>,
    /// The end of that white space, where the next word starts.
    pub end: usize,
}

/// The words of `line`, which together cover all of it.
pub fn words(line: &str, breaks: Breaks) -> impl Iterator<Item = Word> {
    let is_space = |character: char| matches!(character, ' ' | '\t');
    let mut allowed = unicode_linebreak::linebreaks(line).map(|(offset, _)| offset).peekable();
    let mut characters = line.char_indices().peekable();
    let mut start = 0;
    std::iter::from_fn(move || {
        while let Some((_, before)) = characters.next() {
            let Some(&(offset, after)) = characters.peek() else { return Some(line.len()) };
            let is_allowed = allowed.next_if_eq(&offset).is_some();
            let is_break = match breaks {
                Breaks::Unicode => is_allowed,
                Breaks::SpacesAndCjk if is_space(before) => !is_space(after),
                Breaks::SpacesAndCjk => {
                    is_allowed && (is_cjk(before) || is_cjk(after) || before == '\u{200B}')
                }
            };
            if is_break {
                return Some(offset);
            }
        }
        None
    })
    .map(move |end| {
        let start = std::mem::replace(&mut start, end);
        Word { range: start..start + line[start..end].trim_end().len(), end }
    })
}

/// Whether it is a Chinese or Japanese letter or punctuation mark. Korean has spaces to wrap at.
fn is_cjk(character: char) -> bool {
    use Script::{Bopomofo, Han, Hiragana, Katakana};
    matches!(character, '\u{3000}'..='\u{30FF}' | '\u{FF00}'..='\u{FF9F}')
        || matches!(character.script(), Han | Hiragana | Katakana | Bopomofo)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(line: &str, breaks: Breaks) -> Vec<&str> {
        assert_eq!(words(line, breaks).last().map_or(0, |word| word.end), line.len());
        words(line, breaks).map(|word| &line[word.range]).collect()
    }

    #[test]
    fn chinese_and_japanese_break_alike_under_both_rules() {
        for breaks in [Breaks::Unicode, Breaks::SpacesAndCjk] {
            assert_eq!(split("客厅21°C，很好。", breaks), ["客", "厅", "21°C，", "很", "好。"]);
            assert_eq!(split("「ちょっと」です", breaks), ["「ちょっ", "と」", "で", "す"]);
            assert_eq!(split("", breaks), [""; 0]);
        }
    }

    #[test]
    fn other_text_breaks_at_hyphens_only_under_unicodes_rule() {
        let line = " well-known  a\tb !\u{A0}c\u{200B}d";
        assert_eq!(
            split(line, Breaks::Unicode),
            ["", "well-", "known", "a", "b !\u{A0}c\u{200B}", "d"]
        );
        assert_eq!(
            split(line, Breaks::SpacesAndCjk),
            ["", "well-known", "a", "b", "!\u{A0}c\u{200B}", "d"]
        );
        assert_eq!(split("거실 온도", Breaks::SpacesAndCjk), ["거실", "온도"]);
    }
}
