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

/// Reads a number without an exponent that ends within `bytes`. Returns it and the index after it.
/// [`Number`] reads any other, and would give the same value for this one.
#[inline(always)]
pub(super) fn read_plain(bytes: &[u8], start: usize) -> Option<(f32, usize)> {
    let negative = bytes[start] == b'-';
    let first = start + usize::from(negative);
    let (mut index, mut mantissa) = (first, 0_u64);
    let mut read_digits = |index: &mut usize| loop {
        let byte = *bytes.get(*index)?;
        if !byte.is_ascii_digit() {
            return Some(byte);
        }
        mantissa = mantissa.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
        *index += 1;
    };
    let mut next = read_digits(&mut index)?;
    let (whole, mut decimals) = (index - first, 0);
    if next == b'.' {
        index += 1;
        next = read_digits(&mut index)?;
        decimals = index - first - whole - 1;
    }
    if next | 0x20 == b'e' || !(1..=MAX_DIGITS).contains(&(whole + decimals)) {
        return None;
    }
    let magnitude = (mantissa as i64 as f64 / POWERS[decimals]) as f32;
    Some((f32::from_bits(magnitude.to_bits() | u32::from(negative) << 31), index))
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
