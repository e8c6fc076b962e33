//! Parts of messages that all languages share: quoted input and spelling suggestions.

/// Client text for a message: in backquotes, and cut short if long.
pub fn quoted(text: &str) -> String {
    const MAX_QUOTED: usize = 60;
    match text.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// "; did you mean …?" if one of `known` is spelled almost like `word`, and otherwise an empty string.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    closest(word, known).map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

/// The one of `known` that is spelled most like `word`, if any is close.
pub fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A client may choose both the word and the names, so the work is bounded.
    const MAX_WORD: usize = 40;
    const MAX_COMPARED: usize = 256;
    if word.len() > MAX_WORD {
        return None;
    }
    let allowed = (word.len() / 3).min(3);
    let word = word.to_lowercase();
    known
        .into_iter()
        .take(MAX_COMPARED)
        .filter(|name| name.len().abs_diff(word.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_miss_is_suggested() {
        let known = ["dx", "color", "colors", "TYPEARG"];
        assert_eq!(suggestion("Colr", known), "; did you mean `color`?");
        assert_eq!(suggestion("tpyearg", known), "; did you mean `TYPEARG`?");
        for word in ["", "dz", "cool", "flavour"] {
            assert_eq!(suggestion(word, known), "");
        }
    }

    #[test]
    fn long_text_is_cut_between_characters() {
        assert_eq!(quoted("é"), "`é`");
        assert_eq!(quoted(&"é".repeat(61)), format!("`{}…`", "é".repeat(60)));
    }
}
