//! Pango's font descriptions: `FAMILY[,FAMILY…] [STYLE WORDS] SIZE[px] [@axis=value,…]`.

use std::fmt;

use ctxd_text::FontStyle;
use skrifa::Tag;

/// Pango counts lengths in 1/1024 of a pixel.
pub const UNITS_PER_PIXEL: f32 = 1024.0;

/// The largest size that Pango reads as one.
const MAX_SIZE: f64 = 1_000_000.0;

/// Where a value has several names, the first is the one that prints.
const WEIGHTS: &[(&str, u16)] = &[
    ("Thin", 100),
    ("Ultra-Light", 200),
    ("Extra-Light", 200),
    ("Light", 300),
    ("Semi-Light", 350),
    ("Demi-Light", 350),
    ("Book", 380),
    ("Regular", 400),
    ("Medium", 500),
    ("Semi-Bold", 600),
    ("Demi-Bold", 600),
    ("Bold", 700),
    ("Ultra-Bold", 800),
    ("Extra-Bold", 800),
    ("Heavy", 900),
    ("Black", 900),
    ("Ultra-Heavy", 1000),
    ("Extra-Heavy", 1000),
    ("Ultra-Black", 1000),
    ("Extra-Black", 1000),
];

const STRETCHES: &[(&str, u16)] = &[
    ("Ultra-Condensed", 50),
    ("Extra-Condensed", 62),
    ("Condensed", 75),
    ("Semi-Condensed", 87),
    ("Semi-Expanded", 112),
    ("Expanded", 125),
    ("Extra-Expanded", 150),
    ("Ultra-Expanded", 200),
];

const SLANTS: &[&str] = &["Italic", "Oblique"];

/// These affect only shaping, and a text node's glyphs are shaped already.
const VARIANTS: &[&str] =
    &["Small-Caps", "All-Small-Caps", "Petite-Caps", "All-Petite-Caps", "Unicase", "Title-Caps"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    /// One or more, with commas between them.
    pub families: String,
    pub style: FontStyle,
    slant: Option<&'static str>,
    variant: Option<&'static str>,
    /// The em, in [`UNITS_PER_PIXEL`].
    pub size: u32,
    variations: String,
}

impl Description {
    /// Words are taken from the end for as long as they mean something; the rest is the family.
    pub fn parse(text: &str) -> Self {
        let mut description = Self::default();
        let mut rest = text.trim();
        let last_word = |text: &str| {
            text.rfind(char::is_whitespace).map_or(0, |space| text.ceil_char_boundary(space + 1))
        };
        // Features (`#…`) also affect only shaping.
        while let (before, word) = rest.split_at(last_word(rest))
            && word.starts_with(['@', '#'])
        {
            description.variations =
                word.strip_prefix('@').map_or(description.variations, str::to_owned);
            rest = before.trim_end();
        }
        let mut is_last = true;
        loop {
            let start = last_word(rest).max(rest.rfind(',').map_or(0, |comma| comma + 1));
            let (before, word) = rest.split_at(start);
            if !((is_last && description.take_size(word)) || description.take_style(word)) {
                break;
            }
            rest = before.trim_end();
            is_last = false;
        }
        description.families = rest.trim_end_matches(',').to_owned();
        description
    }

    fn take_size(&mut self, word: &str) -> bool {
        let (number, pixels_per_unit) =
            word.strip_suffix("px").map_or((word, 96.0 / 72.0), |number| (number, 1.0));
        let size = number.parse().ok().filter(|size| (0.0..=MAX_SIZE).contains(size));
        let units = size.map(|size: f64| {
            ((size * f64::from(UNITS_PER_PIXEL)).round() * pixels_per_unit).round()
        });
        self.size = units.unwrap_or_default() as u32;
        size.is_some()
    }

    fn take_style(&mut self, word: &str) -> bool {
        let letters = |text: &'static str| {
            text.bytes().filter(|&byte| byte != b'-').map(|byte| byte.to_ascii_lowercase())
        };
        let written = word.replace('-', "").to_ascii_lowercase();
        let is = |name: &'static str| letters(name).eq(written.bytes());
        let value_in = |table: &[(&'static str, u16)]| {
            table.iter().find(|(name, _)| is(name)).map(|&(_, value)| value)
        };
        if let Some(weight) =
            value_in(WEIGHTS).or_else(|| written.strip_prefix("weight=")?.parse().ok())
        {
            self.style.weight = weight;
        } else if let Some(stretch) = value_in(STRETCHES) {
            self.style.stretch = stretch;
        } else if let Some(&slant) = SLANTS.iter().find(|name| is(name)) {
            self.slant = Some(slant);
            self.style.italic = true;
        } else if let Some(&variant) = VARIANTS.iter().find(|name| is(name)) {
            self.variant = Some(variant);
        } else {
            return is("Normal") || is("Roman");
        }
        true
    }

    pub fn family_names(&self) -> impl Iterator<Item = &str> {
        self.families.split(',').map(str::trim)
    }

    pub fn pixels(&self) -> f32 {
        self.size as f32 / UNITS_PER_PIXEL
    }

    pub fn axes(&self) -> Vec<(Tag, f32)> {
        let axis = |setting: &str| {
            let (tag, value) = setting.split_once('=')?;
            Some((
                Tag::new_checked(tag.as_bytes()).ok()?,
                value.parse().ok().filter(|v: &f32| v.is_finite())?,
            ))
        };
        self.variations.split(',').filter_map(axis).collect()
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name_in = |table: &[(&'static str, u16)], value| {
            table.iter().find(|entry| entry.1 == value).map(|entry| entry.0)
        };
        f.write_str(&self.families)?;
        // A comma keeps the end of a family such as "Arial Black" from being read as a style.
        if self
            .families
            .split_whitespace()
            .next_back()
            .is_some_and(|word| Self::default().take_style(word))
        {
            f.write_str(",")?;
        }
        match (self.style.weight, name_in(WEIGHTS, self.style.weight)) {
            (400, _) => {}
            (_, Some(name)) => write!(f, " {name}")?,
            (weight, None) => write!(f, " weight={weight}")?,
        }
        for word in
            [self.slant, name_in(STRETCHES, self.style.stretch), self.variant].into_iter().flatten()
        {
            write!(f, " {word}")?;
        }
        // Three decimals as Pango prints, unless they would read back as another size.
        let units = f64::from(UNITS_PER_PIXEL);
        let [short, long] =
            [1e3, 1e4].map(|scale| (f64::from(self.size) / units * scale).round() / scale);
        write!(
            f,
            " {}px",
            if (short * units).round() == f64::from(self.size) { short } else { long }
        )?;
        if self.variations.is_empty() { Ok(()) } else { write!(f, " @{}", self.variations) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descriptions_print_in_pixels_with_their_usual_words() {
        for (written, canonical) in [
            ("Cantarell 11", "Cantarell 14.667px"),
            ("Font 2 12px", "Font 2 12px"),
            (
                "Noto Sans condensed italic ExtraBold 7.5",
                "Noto Sans Ultra-Bold Italic Condensed 10px",
            ),
            ("Arial Black, 9px @wght=650,wdth=80 #tnum=1", "Arial Black, 9px @wght=650,wdth=80"),
            ("A,B Normal weight=450 3px", "A,B weight=450 3px"),
            ("é\u{a0}1px", "é 1px"),
        ] {
            assert_eq!(Description::parse(written).to_string(), canonical);
            assert_eq!(Description::parse(canonical), Description::parse(written));
        }
    }
}
