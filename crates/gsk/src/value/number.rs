//! Numbers as C's `%g` prints them.

use std::fmt;

/// Prints as `%g`.
#[derive(Clone, Copy)]
pub struct SixDigits(pub f32);

/// Prints as `%.9g`, which loses nothing.
#[derive(Clone, Copy)]
pub struct NineDigits(pub f32);

/// Prints as `%.17g`.
#[derive(Clone, Copy)]
pub struct SeventeenDigits(pub f32);

/// Prints as `%g`, with more digits if six would lose something.
#[derive(Clone, Copy)]
pub struct Lossless(pub f32);

impl fmt::Display for SeventeenDigits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_general(f, self.0, 17)
    }
}

impl fmt::Display for Lossless {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_short = SixDigits(self.0).to_string().parse() == Ok(self.0);
        write_general(f, self.0, if is_short { 6 } else { 9 })
    }
}

impl fmt::Display for SixDigits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_general(f, self.0, 6)
    }
}

impl fmt::Display for NineDigits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_general(f, self.0, 9)
    }
}

fn write_general(f: &mut fmt::Formatter<'_>, value: f32, digits: i32) -> fmt::Result {
    fn trimmed(text: &str) -> &str {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
    }
    // Sums of finite numbers can overflow, and `inf` would not read back.
    let value = if value.is_nan() { 0.0 } else { f64::from(value.clamp(f32::MIN, f32::MAX)) };
    let scientific = format!("{value:.*e}", digits as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').ok_or(fmt::Error)?;
    let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
    if (-4..digits).contains(&exponent) {
        f.write_str(trimmed(&format!("{value:.*}", (digits - 1 - exponent) as usize)))
    } else {
        write!(f, "{}e{exponent:+03}", trimmed(mantissa))
    }
}

/// The items with `separator` between them.
pub fn join<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub fn join_numbers(numbers: &[f32], separator: &str) -> String {
    join(numbers.iter().copied().map(SixDigits), separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_as_c_does() {
        let numbers = [0.0, -2.5, 1.0 / 3.0, 1e7, 1e-5, 0.0001, 100000.0, 999999.5, 1234567.0];
        assert_eq!(
            join_numbers(&numbers, " "),
            "0 -2.5 0.333333 1e+07 1e-05 0.0001 100000 1e+06 1.23457e+06"
        );
        assert_eq!(NineDigits(13.9).to_string(), "13.8999996");
    }
}
