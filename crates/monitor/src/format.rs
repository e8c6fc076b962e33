//! Writes values, as the format after a placeholder's colon asks.

use std::time::Duration;

use ctxd_bind::MISSING;
use ctxd_lang::wording::{quoted, suggestion};
use jiff::fmt::strtime;

use crate::value::{Unit, Value};

const WORDS: [&str; 6] = ["number", "unit", "fahrenheit", "bits", "level", "log"];
const MAX_DECIMALS: usize = 6;

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("{} is not a format{}", quoted(.0), suggestion(.0, WORDS))]
    Unknown(String),
    #[error("{} needs two numbers, as in `level=70/90`", quoted(.0))]
    Thresholds(String),
    #[error("{} is not a format of a time: {}", quoted(.0), .1)]
    Time(String, jiff::Error),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Form<'a> {
    #[default]
    Whole,
    Number,
    Unit,
    /// `normal`, `warning` or `critical`, by the thresholds given or else the unit's.
    Level(Option<[f64; 2]>),
    /// `a|b|c`, of which the number picks one.
    Choice(&'a str),
    /// For `strftime`.
    Time(&'a str),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Format<'a> {
    form: Form<'a>,
    decimals: Option<usize>,
    in_fahrenheit: bool,
    in_bits: bool,
    is_logarithmic: bool,
    /// How far back a graph goes, or how long a mean is taken over.
    pub span: Option<Duration>,
}

impl<'a> Format<'a> {
    pub fn parse(text: &'a str) -> Result<Self, FormatError> {
        let mut format = Self::default();
        if text.contains('|') {
            return Ok(Self { form: Form::Choice(text), ..format });
        } else if text.contains('%') {
            let any_time = jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(jiff::tz::TimeZone::UTC);
            strtime::format(text, &any_time)
                .map_err(|error| FormatError::Time(text.into(), error))?;
            return Ok(Self { form: Form::Time(text), ..format });
        }
        for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
            let decimals = word.strip_prefix('.').and_then(|digits| digits.parse().ok());
            match word {
                "number" => format.form = Form::Number,
                "unit" => format.form = Form::Unit,
                "level" => format.form = Form::Level(None),
                "fahrenheit" => format.in_fahrenheit = true,
                "bits" => format.in_bits = true,
                "log" => format.is_logarithmic = true,
                _ if let Some(pair) = word.strip_prefix("level=") => {
                    let numbers = || {
                        let (warning, critical) = pair.split_once('/')?;
                        Some([warning.parse().ok()?, critical.parse().ok()?])
                    };
                    let numbers = numbers().ok_or_else(|| FormatError::Thresholds(word.into()))?;
                    format.form = Form::Level(Some(numbers));
                }
                _ if decimals.is_some_and(|count| count <= MAX_DECIMALS) => {
                    format.decimals = decimals
                }
                _ => {
                    format.span =
                        Some(duration(word).ok_or_else(|| FormatError::Unknown(word.into()))?)
                }
            }
        }
        Ok(format)
    }

    pub fn text(&self, value: &Value) -> Option<String> {
        match (value, self.form) {
            (Value::Time(time, _), Form::Time(format)) => strtime::format(format, time).ok(),
            (Value::Time(time, format), _) => strtime::format(format, time).ok(),
            (Value::Text(text), _) if *self == Self::default() => Some(text.clone()),
            (Value::List(numbers, unit), _) => {
                let text = |number: &Option<f64>| {
                    number.and_then(|it| self.quantity(it, *unit)).unwrap_or_else(|| MISSING.into())
                };
                Some(numbers.iter().map(text).collect::<Vec<_>>().join(" "))
            }
            _ => value.number().and_then(|(number, unit)| self.quantity(number, unit)),
        }
    }

    /// The number for a gauge or a graph.
    pub fn number(&self, number: f64, unit: Unit) -> f64 {
        let number = self.converted(number, unit);
        if self.is_logarithmic {
            return (number.max(1.0).log10() * 20.0).round() / 20.0;
        }
        // A smaller step could not be seen, and would still cost a serial screen its pixels.
        let whole = matches!(unit, Unit::Percent | Unit::Bytes | Unit::BytesPerSecond).then_some(0);
        let scale = self.decimals.or(whole).map(|decimals| 10f64.powi(decimals as i32));
        scale.map_or(number, |scale| (number * scale).round() / scale)
    }

    fn converted(&self, number: f64, unit: Unit) -> f64 {
        match unit {
            Unit::Celsius if self.in_fahrenheit => number * 1.8 + 32.0,
            Unit::BytesPerSecond if self.in_bits => number * 8.0,
            _ => number,
        }
    }

    fn quantity(&self, number: f64, unit: Unit) -> Option<String> {
        let number = self.converted(number, unit);
        Some(match self.form {
            Form::Level(thresholds) => {
                let usual = if unit == Unit::Celsius { [80.0, 90.0] } else { [80.0, 92.0] };
                let usual = usual.map(|threshold| self.converted(threshold, unit));
                level(number, thresholds.unwrap_or(usual)).to_owned()
            }
            Form::Choice(choices) => {
                let index = (number as i64).rem_euclid(choices.split('|').count() as i64);
                choices.split('|').nth(index as usize)?.to_owned()
            }
            Form::Time(_) => return None,
            Form::Whole if unit == Unit::Seconds && self.decimals.is_none() => time_span(number),
            Form::Whole | Form::Number | Form::Unit => {
                let (number, decimals, symbol) = self.scaled(number, unit);
                let digits = fixed(number, self.decimals.unwrap_or(decimals));
                match self.form {
                    Form::Number => digits,
                    Form::Unit => symbol.trim().to_owned(),
                    _ => digits + symbol,
                }
            }
        })
    }

    /// The number in the multiple of its unit that suits it, its usual decimals, and what follows it.
    fn scaled(&self, number: f64, unit: Unit) -> (f64, usize, &'static str) {
        let (step, symbols): (f64, &[&str]) = match unit {
            Unit::None => return (number, if number.fract() == 0.0 { 0 } else { 2 }, ""),
            Unit::Percent => return (number, 0, "%"),
            Unit::Celsius => return (number, 0, if self.in_fahrenheit { "°F" } else { "°C" }),
            Unit::Rpm => return (number, 0, " rpm"),
            Unit::Seconds => return (number, 0, " s"),
            Unit::Watts => return (number, usize::from(number.abs() < 9.95), " W"),
            Unit::Bytes => (1024.0, &[" B", " KiB", " MiB", " GiB", " TiB", " PiB"]),
            Unit::BytesPerSecond if self.in_bits => (1e3, &[" b/s", " kb/s", " Mb/s", " Gb/s"]),
            Unit::BytesPerSecond => (1e3, &[" B/s", " kB/s", " MB/s", " GB/s"]),
            Unit::Hertz => (1e3, &[" Hz", " kHz", " MHz", " GHz"]),
        };
        let mut number = number;
        let mut index = 0;
        while number.abs() >= 999.5 && index + 1 < symbols.len() {
            number /= step;
            index += 1;
        }
        (number, usize::from(index > 0 && number.abs() < 9.95), symbols[index])
    }
}

/// A positive duration, such as `500ms`, `5s`, `2m` or `1h`.
pub fn duration(text: &str) -> Option<Duration> {
    let duration = Duration::try_from(text.parse::<jiff::SignedDuration>().ok()?).ok()?;
    Some(duration).filter(|duration| !duration.is_zero())
}

/// If the second threshold is the lower, low numbers are the bad ones, as for a battery.
fn level(number: f64, [warning, critical]: [f64; 2]) -> &'static str {
    let reaches = |limit: f64| if critical < warning { number <= limit } else { number >= limit };
    match (reaches(warning), reaches(critical)) {
        (_, true) => "critical",
        (true, false) => "warning",
        (false, false) => "normal",
    }
}

/// Never `-0`.
fn fixed(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$}");
    match text.bytes().all(|byte| b"-0.".contains(&byte)) {
        true => text.replace('-', ""),
        false => text,
    }
}

fn time_span(seconds: f64) -> String {
    let sign = if seconds <= -1.0 { "-" } else { "" };
    let seconds = seconds.abs() as u64;
    match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
        (0, 0, 0) => format!("{sign}{seconds}s"),
        (0, 0, minutes) => format!("{sign}{minutes}m"),
        (0, hours, minutes) => format!("{sign}{hours}h {minutes}m"),
        (days, hours, _) => format!("{sign}{days}d {hours}h"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_get_units_that_suit_them() {
        for (number, unit, format, text) in [
            (99.6, Unit::Percent, "", "100%"),
            (12.34, Unit::Percent, "number .1", "12.3"),
            (-0.2, Unit::Celsius, "", "0°C"),
            (100.0, Unit::Celsius, "fahrenheit", "212°F"),
            (1023.0, Unit::Bytes, "", "1.0 KiB"),
            (16.0 * 1024f64.powi(3), Unit::Bytes, "", "16 GiB"),
            (999.0, Unit::BytesPerSecond, "", "999 B/s"),
            (999_600.0, Unit::BytesPerSecond, "", "1.0 MB/s"),
            (9_960.0, Unit::BytesPerSecond, "", "10 kB/s"),
            (12.5e6, Unit::BytesPerSecond, "bits", "100 Mb/s"),
            (12.5e6, Unit::BytesPerSecond, "unit", "MB/s"),
            (3.42e9, Unit::Hertz, "", "3.4 GHz"),
            (0.5, Unit::None, "", "0.50"),
            (59.0, Unit::Seconds, "", "59s"),
            (3720.0, Unit::Seconds, "", "1h 2m"),
            (273_600.0, Unit::Seconds, "", "3d 4h"),
            (85.0, Unit::Celsius, "level", "warning"),
            (60.0, Unit::Celsius, "level fahrenheit", "normal"),
            (95.0, Unit::Percent, "level", "critical"),
            (15.0, Unit::Percent, "level=20/10", "warning"),
            (95.0, Unit::Percent, "level=20/10", "normal"),
            (4.0, Unit::None, "a|b|c", "b"),
        ] {
            let written = Format::parse(format).unwrap().text(&Value::Number(number, unit));
            assert_eq!(written.as_deref(), Some(text));
        }
    }

    #[test]
    fn a_time_takes_strftime() {
        let noon = "2026-03-01T12:05:00Z".parse::<jiff::Timestamp>().unwrap();
        let zone = jiff::tz::TimeZone::fixed(jiff::tz::offset(2));
        let time = Value::Time(noon.to_zoned_datetime(zone), "%H:%M");
        let text = |format| Format::parse(format).unwrap().text(&time).unwrap();
        assert_eq!([text(""), text("%a %-I:%M %p")], ["14:05", "Sun 2:05 PM"]);
    }

    #[test]
    fn a_wrong_format_says_what_was_meant() {
        let error = |text| Format::parse(text).unwrap_err().to_string();
        assert_eq!(error("farenheit"), "`farenheit` is not a format; did you mean `fahrenheit`?");
        assert!(error("level=5").contains("two numbers"));
        assert!(error("%H:%").contains("format of a time"));
        assert!(error(".99").contains("not a format"));
    }
}
