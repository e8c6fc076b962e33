//! Decimal numbers.

/// Further digits are beyond the precision of an `f32`.
const MAX_DIGITS: usize = 18;
const FULL_MANTISSA: u64 = 10_u64.pow(MAX_DIGITS as u32 - 1);

/// The powers of ten that an `f64` holds exactly.
const POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// Reads a number without an exponent that ends within `bytes`. Returns it, the index after it,
/// and the byte there. [`Number`] reads any other, and would give the same value for this one.
#[inline(always)]
pub(super) fn read_plain(bytes: &[u8], start: usize) -> Option<(f32, usize, u8)> {
    let negative = bytes[start] == b'-';
    let first = start + usize::from(negative);
    let (magnitude, length, next) = match bytes.get(first..first + 8).map(<&[u8; 8]>::try_from) {
        Some(Ok(short)) if let Some(read) = read_short(short) => read,
        _ => read_long(&bytes[first..])?,
    };
    let number = f32::from_bits(magnitude.to_bits() | u32::from(negative) << 31);
    (next | 0x20 != b'e').then_some((number, first + length, next))
}

/// The value and length of up to seven digits, or six and a point, and the next byte. All bytes are
/// worked on at once, since a loop over digits ends at a place that the processor cannot predict.
#[inline(always)]
fn read_short(bytes: &[u8; 8]) -> Option<(f32, usize, u8)> {
    const EACH: u64 = u64::MAX / 0xFF;
    const DIVISORS: [f32; 8] = [1.0, 1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
    let values = u64::from_le_bytes(*bytes) ^ (EACH * u64::from(b'0'));
    // The top bit of each byte that is no digit. A carry spoils only bytes after the number's end.
    let others = (values.wrapping_add(EACH * (0x80 - 10)) | values) & (EACH * 0x80);
    let whole = others.trailing_zeros() as usize / 8;
    let has_point = bytes[whole % 8] == b'.';
    let length = (others & others.wrapping_sub(has_point.into())).trailing_zeros() as usize / 8;
    let digits = length - usize::from(has_point);
    if length == 8 || digits == 0 {
        return None;
    }
    let before_point = (1 << (8 * whole)) - 1;
    let ones = (values & before_point | values >> 8 & !before_point) << (64 - 8 * digits);
    let hundreds = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let ten_thousands = hundreds.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    let mantissa = (ten_thousands.wrapping_mul(10_000 << 32 | 1) >> 32) as i32;
    // An `f32` holds both exactly, so the quotient is the nearest to the true value.
    Some((mantissa as f32 / DIVISORS[(length - whole) % 8], length, bytes[length % 8]))
}

/// As [`read_short`], for up to [`MAX_DIGITS`] digits that some other byte follows.
#[inline(never)]
fn read_long(bytes: &[u8]) -> Option<(f32, usize, u8)> {
    let mut mantissa = 0_u64;
    let mut read_digits = |mut index: usize| {
        while bytes.get(index)?.is_ascii_digit() {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(bytes[index] - b'0'));
            index += 1;
        }
        Some(index)
    };
    let whole = read_digits(0)?;
    let length = if bytes[whole] == b'.' { read_digits(whole + 1)? } else { whole };
    let decimals = length.saturating_sub(whole + 1);
    if !(1..=MAX_DIGITS).contains(&(whole + decimals)) {
        return None;
    }
    Some(((mantissa as i64 as f64 / POWERS[decimals]) as f32, length, bytes[length]))
}

/// A number that is read byte by byte.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Number {
    part: Part,
    negative: bool,
    has_digits: bool,
    after_digit: bool,
    mantissa: u64,
    scale: i32,
    exponent: i32,
    /// An `e` and a sign, which belong to the number only if a digit follows.
    marker: Option<u8>,
    marker_sign: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Part {
    #[default]
    Sign,
    Whole,
    Fraction,
    Marker,
    Exponent,
}

/// An `e` or `E` after a number that no digit has followed. It is a command, and its sign belongs to
/// the next number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DanglingExponent {
    pub letter: u8,
    pub sign: Option<u8>,
}

impl Number {
    /// Returns whether `byte` was taken. `allows_lowercase_exponent` is whether `e` can mark an exponent.
    pub fn push(&mut self, byte: u8, allows_lowercase_exponent: bool) -> bool {
        match (self.part, byte) {
            (Part::Sign, b'-' | b'+') => (self.part, self.negative) = (Part::Whole, byte == b'-'),
            (Part::Sign | Part::Whole, b'.') => self.part = Part::Fraction,
            (Part::Sign | Part::Whole | Part::Fraction, b'0'..=b'9') => {
                self.push_digit(byte - b'0')
            }
            (Part::Whole | Part::Fraction, b'E' | b'e')
                if self.after_digit && (byte == b'E' || allows_lowercase_exponent) =>
            {
                (self.part, self.marker) = (Part::Marker, Some(byte));
            }
            (Part::Marker, b'-' | b'+') if self.marker_sign.is_none() => {
                self.marker_sign = Some(byte)
            }
            (Part::Marker | Part::Exponent, b'0'..=b'9') => {
                self.part = Part::Exponent;
                self.exponent =
                    self.exponent.saturating_mul(10).saturating_add((byte - b'0').into());
            }
            _ => return false,
        }
        self.after_digit = byte.is_ascii_digit();
        true
    }

    fn push_digit(&mut self, digit: u8) {
        let (in_fraction, has_room) = (self.part == Part::Fraction, self.mantissa < FULL_MANTISSA);
        if has_room {
            self.mantissa = self.mantissa * 10 + u64::from(digit);
        }
        self.scale = self.scale.saturating_add(i32::from(!has_room) - i32::from(in_fraction));
        self.part = if in_fraction { Part::Fraction } else { Part::Whole };
        self.has_digits = true;
    }

    /// What was taken for the start of an exponent, if its digits have not come.
    pub fn dangling_exponent(&self) -> Option<DanglingExponent> {
        let letter = self.marker.filter(|_| self.part == Part::Marker)?;
        Some(DanglingExponent { letter, sign: self.marker_sign })
    }

    /// `None` without digits.
    pub fn value(&self) -> Option<f32> {
        const STEP: i32 = POWERS.len() as i32 - 1;
        let exponent = if self.marker_sign == Some(b'-') { -self.exponent } else { self.exponent };
        let mut power = self.scale.saturating_add(exponent).clamp(-4 * STEP, 4 * STEP);
        let mut magnitude = self.mantissa as f64;
        while power != 0 {
            let step = power.clamp(-STEP, STEP);
            let factor = POWERS[step.unsigned_abs() as usize];
            magnitude = if step < 0 { magnitude / factor } else { magnitude * factor };
            power -= step;
        }
        self.has_digits.then_some(if self.negative { -magnitude } else { magnitude } as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_numbers_are_read_as_the_standard_library_reads_them() {
        let mut state = 1_u64;
        let mut random = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        for _ in 0..100_000 {
            let mut bytes: [u8; 20] = core::array::from_fn(|_| random(256) as u8);
            let first = random(2);
            bytes[0] = b'-';
            let end = first + 1 + random(9);
            bytes[first..end].fill_with(|| b'0' + random(10) as u8);
            let point = first + random(12);
            if point < end {
                bytes[point] = b'.';
            }
            let next = bytes[end];
            if next.is_ascii_digit() || (next == b'.' && point >= end) {
                continue;
            }
            let text = core::str::from_utf8(&bytes[..end]).unwrap();
            let expected = text.parse::<f32>().ok().filter(|_| !matches!(next, b'e' | b'E'));
            for slice in [&bytes[..], &bytes[..=end]] {
                let read =
                    read_plain(slice, 0).map(|(number, end, next)| (number.to_bits(), end, next));
                assert_eq!(read, expected.map(|number| (number.to_bits(), end, next)), "{slice:?}");
            }
        }
    }
}
