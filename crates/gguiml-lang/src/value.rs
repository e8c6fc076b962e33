//! The values that arguments take.

use std::fmt;
use std::sync::Arc;

use super::limits::MAX_NUMBER;

/// A number as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeric {
    /// `12`
    Integer(i64),
    /// `12.5`
    Decimal(f64),
    /// `50%`
    Percent(f64),
    /// `DYNAMIC`: as large as the content.
    Dynamic,
    /// One side of a scale, equal to the other.
    Square,
}

impl Numeric {
    /// `0`
    pub const ZERO: Self = Self::Integer(0);

    /// `None` if it is no number, or too large.
    pub fn parse(word: &str) -> Option<Self> {
        match word {
            "DYNAMIC" => return Some(Self::Dynamic),
            "SQUARE" => return Some(Self::Square),
            _ => {}
        }
        let percent = word.strip_suffix('%');
        let number = percent.unwrap_or(word);
        let digits = number.strip_prefix(['-', '+']).unwrap_or(number);
        if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
            return None;
        }
        let amount = number.parse::<f64>().ok().filter(|amount| amount.abs() <= MAX_NUMBER)?;
        Some(match percent {
            Some(_) => Self::Percent(amount),
            None if digits.contains('.') => Self::Decimal(amount),
            None => Self::Integer(amount as i64),
        })
    }

    /// Like [`Self::parse`], and also takes `1e-05`, as programs print very small and large numbers.
    pub fn parse_scientific(word: &str) -> Option<Self> {
        Self::parse(word).or_else(|| {
            let percent = word.strip_suffix('%');
            // The comparison also rejects `inf` and `nan`.
            let amount = percent
                .unwrap_or(word)
                .parse::<f64>()
                .ok()
                .filter(|amount| amount.abs() <= MAX_NUMBER)?;
            Some(if percent.is_some() { Self::Percent(amount) } else { Self::Decimal(amount) })
        })
    }

    /// The number as written, whatever its unit.
    pub fn amount(self) -> Option<f64> {
        match self {
            Self::Integer(amount) => Some(amount as f64),
            Self::Decimal(amount) | Self::Percent(amount) => Some(amount),
            Self::Dynamic | Self::Square => None,
        }
    }

    /// In pixels, with a percentage taken of `whole`.
    pub fn pixels(self, whole: f32) -> Option<f32> {
        let amount = self.amount()? as f32;
        Some(if matches!(self, Self::Percent(_)) { amount * whole / 100.0 } else { amount })
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(amount) => write!(f, "{amount}"),
            Self::Decimal(amount) if amount.fract() == 0.0 => write!(f, "{amount:.1}"),
            Self::Decimal(amount) => write!(f, "{amount}"),
            Self::Percent(amount) => write!(f, "{amount}%"),
            Self::Dynamic => f.write_str("DYNAMIC"),
            Self::Square => f.write_str("SQUARE"),
        }
    }
}

/// One half of an alignment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edge {
    /// Top or left.
    Start,
    /// The middle.
    #[default]
    Center,
    /// Bottom or right.
    End,
}

/// Where something lies in its box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Alignment {
    /// Top, center or bottom.
    pub vertical: Edge,
    /// Left, center or right.
    pub horizontal: Edge,
}

impl Alignment {
    const EDGES: [Edge; 3] = [Edge::Start, Edge::Center, Edge::End];
    const VERTICAL: [&str; 3] = ["top", "center", "bottom"];
    const HORIZONTAL: [&str; 3] = ["left", "center", "right"];

    /// The fraction of spare width, and of spare height, that lies before what is aligned this way.
    pub fn fractions(self) -> [f32; 2] {
        [self.horizontal, self.vertical].map(|edge| f32::from(edge as u8) / 2.0)
    }

    pub(crate) fn parse(word: &str) -> Option<Self> {
        let edge = |names: [&str; 3], name| names.iter().position(|n| *n == name);
        let (vertical, horizontal) = match word.split_once('-') {
            Some(halves) => halves,
            None if Self::VERTICAL.contains(&word) => (word, "center"),
            None => ("center", word),
        };
        Some(Self {
            vertical: Self::EDGES[edge(Self::VERTICAL, vertical)?],
            horizontal: Self::EDGES[edge(Self::HORIZONTAL, horizontal)?],
        })
    }
}

/// Ordered from the least restricted, so that `max` combines an element's with its parent's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Appearance {
    /// Shown, and takes input.
    Visible,
    /// Shown, and blocks input.
    Locked,
    /// Not shown, and lets input through.
    Invisible,
}

impl Appearance {
    /// Its name in documents.
    pub fn name(self) -> &'static str {
        match self {
            Self::Visible => "visible",
            Self::Locked => "locked",
            Self::Invisible => "invisible",
        }
    }

    pub(crate) fn parse(word: &str) -> Option<Self> {
        [Self::Visible, Self::Locked, Self::Invisible].into_iter().find(|a| a.name() == word)
    }
}

/// An array's keys and values, in the order written.
pub type Entries = Arc<[(Arc<str>, Value)]>;

/// An argument's value, once references are resolved.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// An optional module argument left out, or a reference to nothing. It stands for the default.
    Blank,
    /// A string.
    Text(Arc<str>),
    /// A number, `DYNAMIC` or `SQUARE`.
    Number(Numeric),
    /// `(x,y)` or `(x,y,z)`.
    Point(Arc<[Numeric]>),
    /// Left, top, right and bottom.
    Padding(Arc<[Numeric; 4]>),
    /// Width and height.
    Scale([Numeric; 2]),
    /// `on` or `off`.
    Flag(bool),
    /// A word such as `top-left`.
    Alignment(Alignment),
    /// `visible`, `locked` or `invisible`.
    Appearance(Appearance),
    /// Any other bare word, such as an element type.
    Word(Arc<str>),
    /// An element, by name.
    Element(Arc<str>),
    /// Entries such as `- 'Mon': 5`.
    Array(Entries),
}

impl Value {
    /// A string.
    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// What kind of value this is, for messages.
    pub fn description(&self) -> String {
        let kind = match self {
            Self::Blank => return "nothing".into(),
            Self::Array(_) => return "an array".into(),
            Self::Text(_) => "the string",
            Self::Number(_) => "the number",
            Self::Point(_) => "the point",
            Self::Padding(_) => "the padding",
            Self::Scale(_) => "the scale",
            Self::Flag(_) => "the boolean",
            Self::Alignment(_) => "the alignment",
            Self::Appearance(_) => "the appearance",
            Self::Word(_) => "the bare word",
            Self::Element(_) => "the element",
        };
        format!("{kind} {}", ctxd_lang::wording::quoted(&self.to_string()))
    }

    /// How many entries an array has, nested ones included.
    pub fn entry_count(&self) -> usize {
        match self {
            Self::Array(entries) => entries.iter().map(|(_, value)| 1 + value.entry_count()).sum(),
            _ => 0,
        }
    }
}

/// The value as it reads inside a parsed string.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |numbers: &[Numeric]| {
            numbers.iter().map(Numeric::to_string).collect::<Vec<_>>().join(",")
        };
        match self {
            Self::Blank | Self::Array(_) => Ok(()),
            Self::Text(text) | Self::Word(text) | Self::Element(text) => f.write_str(text),
            Self::Number(number) => number.fmt(f),
            Self::Point(parts) => write!(f, "({})", list(parts)),
            Self::Padding(sides) => write!(f, "[{}]", list(&sides[..])),
            Self::Scale([width, height]) => write!(f, "{width}x{height}"),
            Self::Flag(on) => f.write_str(if *on { "on" } else { "off" }),
            Self::Alignment(Alignment { vertical, horizontal }) => {
                let vertical = Alignment::VERTICAL[*vertical as usize];
                write!(f, "{vertical}-{}", Alignment::HORIZONTAL[*horizontal as usize])
            }
            Self::Appearance(appearance) => f.write_str(appearance.name()),
        }
    }
}

/// What is left of `path`, whose keys are joined by full stops, if it begins with the whole of `key`.
pub fn after_key<'a>(path: &'a str, key: &str) -> Option<&'a str> {
    path.strip_prefix(key).filter(|rest| rest.is_empty() || rest.starts_with('.'))
}
