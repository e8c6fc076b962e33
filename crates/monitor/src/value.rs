//! What a reading gives.

use jiff::ZonedDateTime;

/// What a number measures, which decides how it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Percent,
    Bytes,
    BytesPerSecond,
    Celsius,
    Hertz,
    Rpm,
    Watts,
    Seconds,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64, Unit),
    Text(String),
    /// One number for each of several things, such as cores.
    List(Vec<Option<f64>>, Unit),
    /// A time, and the `strftime` format that it has by default.
    Time(ZonedDateTime, &'static str),
}

impl Unit {
    /// As `unit=` spells them for the user's own readings.
    pub const NAMES: [(&str, Self); 8] = [
        ("%", Self::Percent),
        ("B", Self::Bytes),
        ("B/s", Self::BytesPerSecond),
        ("C", Self::Celsius),
        ("Hz", Self::Hertz),
        ("rpm", Self::Rpm),
        ("W", Self::Watts),
        ("s", Self::Seconds),
    ];
}

impl Value {
    /// Its number, which for text is the one that the text begins with.
    pub fn number(&self) -> Option<(f64, Unit)> {
        match self {
            Self::Number(number, unit) => Some((*number, *unit)),
            Self::Text(text) => Some((leading_number(text)?, Unit::None)),
            Self::List(..) | Self::Time(..) => None,
        }
    }
}

/// The number in `42`, `21.5 °C` or `21,5%`. `1,234` could mean two things, so it gives none.
pub fn leading_number(text: &str) -> Option<f64> {
    let text = text.trim_start().replacen('−', "-", 1);
    let word = text.split_whitespace().next()?;
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap_or(text.len());
    let (digits, rest) = text.split_at(end);
    // As in `12:30` or `1 234`. The lines after the first are no part of the number.
    let goes_on =
        rest.chars().nth(1).is_some_and(|c| c.is_ascii_digit()) && !rest.starts_with('\n');
    let has_thousands = digits.rsplit_once(',').is_some_and(|(_, after)| after.len() == 3);
    let number = match word.parse() {
        Ok(number) if word.len() > digits.len() => number,
        _ if goes_on || has_thousands => return None,
        _ => digits.replace(',', ".").parse().ok()?,
    };
    Some(number).filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_taken_from_text_only_if_it_can_mean_one_thing() {
        for (text, number) in [
            (" 42", 42.0),
            ("+21.5°C", 21.5),
            ("21,5 %", 21.5),
            ("−3", -3.0),
            ("1e3", 1000.0),
            ("7\n8", 7.0),
        ] {
            assert_eq!(leading_number(text), Some(number), "{text}");
        }
        for text in ["", "warm", "1,234", "1.234,5", "1 234", "12:30", "2026-12-24", "nan", "1e999"]
        {
            assert_eq!(leading_number(text), None, "{text}");
        }
    }
}
