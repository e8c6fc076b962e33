//! Finds the font that the argument of `font` names.
//!
//! A name is a family and then words for the style, as in `Mono Bold` or `Roboto-Italic`. The forms
//! of HTML canvas are read too, as in `bold 16px "Open Sans", sans-serif`, but for the size.

use ctxd_lang::wording::quoted;
use ctxd_text::{EmbeddedFamily, Font, FontStyle, Fonts};

/// A missing family whose name contains one of these is the embedded monospace.
const MONO_HINTS: [&str; 3] = ["mono", "courier", "cousine"];
/// These are commonly written to mean any sans, so there is no warning if they are missing.
const SANS_ALIASES: [&str; 2] = ["arial", "helvetica"];

/// Weights other than regular and bold. They may also be part of a family, as in `Arial Black`.
const WEIGHTS: [(&str, u16); 10] = [
    ("thin", 100),
    ("extralight", 200),
    ("light", 300),
    ("normal", 400),
    ("book", 400),
    ("medium", 500),
    ("semibold", 600),
    ("extrabold", 800),
    ("black", 900),
    ("heavy", 900),
];

/// A font, as far as it is known without the stream's era.
#[derive(Clone, Debug)]
pub enum FontChoice {
    /// The sans that clients of the era measure with.
    DefaultSans(FontStyle),
    /// Roboto or Arimo, with the spacing that clients of the era give it.
    ClientSans(EmbeddedFamily, FontStyle),
    Other(Font),
}

impl Default for FontChoice {
    fn default() -> Self {
        Self::DefaultSans(FontStyle::default())
    }
}

/// What was not read as it was meant.
#[derive(Debug, thiserror::Error)]
pub enum FontWarning {
    #[error("the font {} is not installed, so the default sans is used; install it, or name its folder with --font-dir", quoted(.0))]
    NotInstalled(String),
    #[error(
        "`font` takes a family, such as \"DejaVu Sans\", and not a file; name the file's folder with --font-dir"
    )]
    FileName,
    #[error("the size {} in a font's name is ignored; use `fontSize`", quoted(.0))]
    Size(String),
}

/// Any name gives a font.
pub fn choose(fonts: &Fonts, name: &str) -> (FontChoice, Option<FontWarning>) {
    let lower_case = name.to_lowercase();
    let mut search = Search { fonts, style: FontStyle::default(), size: None };
    let found = lower_case.split(',').find_map(|family| search.find(family));
    let has_any = |words: &[&str]| words.iter().any(|word| lower_case.contains(word));
    let default = FontChoice::DefaultSans(search.style);
    let size_warning = search.size.map(|size| FontWarning::Size(size.to_owned()));
    match found {
        Some(font) => (font, size_warning),
        None if has_any(&MONO_HINTS) => (FontChoice::Other(fonts.mono(search.style)), size_warning),
        None if has_any(&[".ttf", ".otf", ".ttc"]) => (default, Some(FontWarning::FileName)),
        None if has_any(&SANS_ALIASES) => (default, size_warning),
        None => (default, Some(FontWarning::NotInstalled(name.to_owned()))),
    }
}

/// The style and size apply to all the families of a list.
struct Search<'a> {
    fonts: &'a Fonts,
    style: FontStyle,
    size: Option<&'a str>,
}

impl<'a> Search<'a> {
    fn find(&mut self, name: &'a str) -> Option<FontChoice> {
        let mut family = name.trim();
        while let (rest, word) = split_last_word(family)
            && self.take_basic_style(word)
        {
            family = rest;
        }
        loop {
            family = family.trim_matches(['"', '\'', ' ']);
            if let Some(font) = self.find_family(family) {
                return Some(font);
            }
            let (before, last) = split_last_word(family);
            let (first, after) = family.split_once(' ').unwrap_or((family, ""));
            family = if self.take_word(first) {
                after
            } else if self.take_word(last) {
                before
            } else {
                return None;
            };
        }
    }

    fn find_family(&self, family: &str) -> Option<FontChoice> {
        let installed = || self.fonts.find(family, self.style).map(FontChoice::Other);
        let embedded = match family {
            "" | "sans" | "sans-serif" | "sans serif" | "system-ui" | "default" => {
                return Some(FontChoice::DefaultSans(self.style));
            }
            "roboto" => EmbeddedFamily::Roboto,
            "arimo" => EmbeddedFamily::Arimo,
            _ => return installed(),
        };
        let is_embedded = matches!(self.style, FontStyle { weight: 400 | 700, italic: false, .. });
        let other_face = if is_embedded { None } else { installed() };
        Some(other_face.unwrap_or(FontChoice::ClientSans(embedded, self.style)))
    }

    /// Applies `word` if it is one that no family ends in.
    fn take_basic_style(&mut self, word: &str) -> bool {
        match word {
            "bold" => self.style.weight = 700,
            "italic" | "oblique" => self.style.italic = true,
            "bolditalic" | "boldoblique" => {
                self.style = FontStyle { weight: 700, italic: true, ..self.style }
            }
            "regular" => {}
            _ => return false,
        }
        true
    }

    /// Applies `word` if it is a style, a weight or a size.
    fn take_word(&mut self, word: &'a str) -> bool {
        let named = WEIGHTS.iter().find(|(name, _)| *name == word).map(|&(_, weight)| weight);
        let numbered =
            word.parse().ok().filter(|weight| matches!(weight, 100..=900) && weight % 100 == 0);
        if let Some(weight) = named.or(numbered) {
            self.style.weight = weight;
        } else if is_size(word) {
            self.size = Some(word);
        } else {
            return self.take_basic_style(word);
        }
        true
    }
}

fn split_last_word(name: &str) -> (&str, &str) {
    let (rest, last) = name.rsplit_once([' ', '-']).unwrap_or(("", name));
    (rest.trim_end(), last)
}

/// Such as `12`, `16px` or `1.5em/2`.
fn is_size(word: &str) -> bool {
    let size = word.split('/').next().unwrap_or_default();
    let unit = size.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    unit.len() < size.len() && matches!(unit, "" | "px" | "pt" | "em" | "rem" | "%")
}
