//! The values of filter nodes: transfer functions, channels and isolations.

use std::fmt;

use cssparser::Token;
use ctxd_scene::TransferFunction as Function;

use super::number::{SixDigits, join_numbers};
use crate::report::Class;
use crate::tokens::Tokens;

/// Values in a `discrete()` or `table()`, as in GTK.
const MAX_VALUES: usize = 24;

/// What a `component-transfer` does to one straight channel.
#[derive(Clone, Debug, PartialEq)]
pub struct TransferFunction(pub Function);

impl TransferFunction {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        const EXPECTED: &str = "`none`, `levels(`, `linear(`, `gamma(`, `discrete(` or `table(`";
        if tokens.eat_word("none") {
            return Some(Self(Function::Identity));
        }
        let Some(Token::Function(name)) = tokens.peek() else { return tokens.expected(EXPECTED) };
        let name = name.to_ascii_lowercase();
        let takes = match name.as_str() {
            "levels" => "one number above 0".to_owned(),
            "linear" => "two numbers".to_owned(),
            "gamma" => "three numbers".to_owned(),
            "discrete" | "table" => format!("1 to {MAX_VALUES} numbers"),
            _ => return tokens.expected(EXPECTED),
        };
        let start = tokens.span().start;
        let numbers = tokens.function(|tokens| tokens.list(Tokens::number))?;
        Some(Self(match (name.as_str(), numbers.as_slice()) {
            ("levels", &[count]) if count > 0.0 => Function::Levels(count),
            ("linear", &[slope, intercept]) => Function::Linear { slope, intercept },
            ("gamma", &[amplitude, exponent, offset]) => {
                Function::Gamma { amplitude, exponent, offset }
            }
            ("discrete", values) if values.len() <= MAX_VALUES => Function::Discrete(numbers),
            ("table", values) if values.len() <= MAX_VALUES => Function::Table(numbers),
            _ => {
                let message = format!("`{name}()` takes {takes}");
                tokens.report(Class::UnknownValue, tokens.span_from(start), message);
                return None;
            }
        }))
    }
}

impl fmt::Display for TransferFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, numbers): (_, &[f32]) = match &self.0 {
            Function::Identity => return f.write_str("none"),
            &Function::Levels(count) => ("levels", &[count]),
            &Function::Linear { slope, intercept } => ("linear", &[slope, intercept]),
            &Function::Gamma { amplitude, exponent, offset } => {
                ("gamma", &[amplitude, exponent, offset])
            }
            Function::Discrete(values) => ("discrete", values),
            Function::Table(values) => ("table", values),
        };
        write!(f, "{name}({})", join_numbers(numbers, ", "))
    }
}

/// A number for x and one for y, written once if they are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair(pub [f32; 2]);

impl Pair {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        let x = tokens.number()?;
        Some(Self([x, if tokens.has_number() { tokens.number()? } else { x }]))
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.0.map(|number| SixDigits(number).to_string());
        if x == y { f.write_str(&x) } else { write!(f, "{x} {y}") }
    }
}

/// The channels that displace along x and along y, as indices into RGBA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels(pub [usize; 2]);

const CHANNELS: [(&str, usize); 4] = [("red", 0), ("green", 1), ("blue", 2), ("alpha", 3)];

impl Channels {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        Some(Self([tokens.one_of(&CHANNELS)?, tokens.one_of(&CHANNELS)?]))
    }
}

impl fmt::Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", CHANNELS[self.0[0]].0, CHANNELS[self.0[1]].0)
    }
}

/// What an `isolation` node hides from its child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isolations {
    pub background: bool,
    pub copy_paste: bool,
}

impl Isolations {
    pub fn parse(tokens: &mut Tokens) -> Option<Self> {
        let mut isolated = [false; 2];
        if tokens.eat_word("all") {
            isolated = [true; 2];
        } else if !tokens.eat_word("none") {
            let is_negated = tokens.eat_word("not");
            while isolated == [false; 2] || !tokens.at_end() {
                isolated[tokens.one_of(&[("background", 0), ("copy-paste", 1)])?] = true;
            }
            isolated = isolated.map(|is_listed| is_listed != is_negated);
        }
        Some(Self { background: isolated[0], copy_paste: isolated[1] })
    }
}

impl fmt::Display for Isolations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.background, self.copy_paste) {
            (true, true) => "all",
            (true, false) => "background",
            (false, true) => "copy-paste",
            (false, false) => "none",
        })
    }
}
