//! The types that every grammar knows.

use super::numeric::{Dimension, Units, evaluate};
use super::tokens::{Kind, Token, component_length};
use super::tree::{Bound, Node};

/// Keywords that every property accepts, which therefore are not a `<custom-ident>`.
const RESERVED: [&str; 6] = ["initial", "inherit", "unset", "revert", "revert-layer", "default"];

/// Types that are defined in value definition syntax.
pub(super) const DERIVED: &[(&str, &str)] = &[
    ("alpha-value", "<number> | <percentage>"),
    ("hue", "<number> | <angle>"),
    ("ratio", "<number [0,∞]> [ / <number [0,∞]> ]?"),
    ("number-zero-one", "<number [0,1]>"),
    ("number-one-or-greater", "<number [1,∞]>"),
    ("url", "<url-token> | url( <string> )"),
    (
        "position",
        "[ left | center | right ] || [ top | center | bottom ]
         | [ left | center | right | <length-percentage> ]
           [ top | center | bottom | <length-percentage> ]?
         | [ left | right ] <length-percentage> && [ top | bottom ] <length-percentage>",
    ),
    (
        "color",
        "<hex-color> | <named-color> | currentColor | <color-function> | <color-mix()>
         | light-dark( <color> , <color> )",
    ),
    (
        "color-function",
        "[ [ rgb( ] | [ rgba( ] ]
           [ <number>#{3} , <alpha-value>? | <percentage>#{3} , <alpha-value>?
           | <color-channel>{3} <color-alpha>? ] )
         | [ [ hsl( ] | [ hsla( ] ]
           [ <hue> , <percentage>#{2} , <alpha-value>?
           | [ <hue> | none ] <color-channel>{2} <color-alpha>? ] )
         | hwb( [ <hue> | none ] <color-channel>{2} <color-alpha>? )
         | [ [ lab( ] | [ oklab( ] ] <color-channel>{3} <color-alpha>? )
         | [ [ lch( ] | [ oklch( ] ] <color-channel>{2} [ <hue> | none ] <color-alpha>? )
         | color( <rgb-or-xyz-space> <color-channel>{3} <color-alpha>? )",
    ),
    ("color-channel", "<number> | <percentage> | none"),
    ("color-alpha", "/ <color-channel>"),
    (
        "rgb-or-xyz-space",
        "srgb | srgb-linear | display-p3 | a98-rgb | prophoto-rgb | rec2020
         | xyz | xyz-d50 | xyz-d65",
    ),
    (
        "color-mix()",
        "color-mix( [ in [ <rgb-or-xyz-space> | lab | oklab | hsl | hwb | lch | oklch ] ]? ,
                    [ <color> && <percentage [0,100]>? ]#{2} )",
    ),
];

/// A type that is recognised by code instead of a definition.
#[derive(Clone, Copy)]
pub(super) enum Primitive {
    Token(fn(&Kind<'_>) -> bool),
    Numeric {
        dimension: Dimension,
        or_percentage: bool,
    },
    Integer,
    /// A dimension with any unit at all.
    AnyDimension,
    /// One or more well-formed components, up to any of these.
    Components {
        stop_at: &'static [&'static str],
    },
}

const fn only(dimension: Dimension) -> Primitive {
    Primitive::Numeric { dimension, or_percentage: false }
}

const fn or_percentage(dimension: Dimension) -> Primitive {
    Primitive::Numeric { dimension, or_percentage: true }
}

pub(super) const PRIMITIVES: &[(&str, Primitive)] = &[
    ("number", only(Dimension::Number)),
    ("integer", Primitive::Integer),
    ("percentage", or_percentage(Dimension::Percentage)),
    ("dimension", Primitive::AnyDimension),
    ("length", only(Dimension::Length)),
    ("angle", only(Dimension::Angle)),
    ("time", only(Dimension::Time)),
    ("frequency", only(Dimension::Frequency)),
    ("resolution", only(Dimension::Resolution)),
    ("flex", only(Dimension::Flex)),
    ("decibel", only(Dimension::Decibel)),
    ("semitones", only(Dimension::Semitones)),
    ("length-percentage", or_percentage(Dimension::Length)),
    ("angle-percentage", or_percentage(Dimension::Angle)),
    ("time-percentage", or_percentage(Dimension::Time)),
    ("frequency-percentage", or_percentage(Dimension::Frequency)),
    ("zero", Primitive::Token(|kind| matches!(kind, Kind::Number { value: 0.0, .. }))),
    ("string", Primitive::Token(|kind| matches!(kind, Kind::QuotedString(_)))),
    ("ident", Primitive::Token(|kind| matches!(kind, Kind::Ident(_)))),
    ("custom-ident", Primitive::Token(is_custom_ident)),
    ("dashed-ident", Primitive::Token(is_dashed_ident)),
    ("custom-property-name", Primitive::Token(is_dashed_ident)),
    ("hex-color", Primitive::Token(is_hex_color)),
    ("named-color", Primitive::Token(is_named_color)),
    ("any-value", Primitive::Components { stop_at: &[] }),
    ("declaration-value", Primitive::Components { stop_at: &[";", "!"] }),
    ("ident-token", Primitive::Token(|kind| matches!(kind, Kind::Ident(_)))),
    ("function-token", Primitive::Token(|kind| matches!(kind, Kind::Function(_)))),
    ("at-keyword-token", Primitive::Token(|kind| matches!(kind, Kind::AtKeyword(_)))),
    ("hash-token", Primitive::Token(|kind| matches!(kind, Kind::Hash(_) | Kind::IDHash(_)))),
    ("string-token", Primitive::Token(|kind| matches!(kind, Kind::QuotedString(_)))),
    ("url-token", Primitive::Token(|kind| matches!(kind, Kind::UnquotedUrl(_)))),
    ("delim-token", Primitive::Token(|kind| matches!(kind, Kind::Delim(_)))),
    ("number-token", Primitive::Token(|kind| matches!(kind, Kind::Number { .. }))),
    ("percentage-token", Primitive::Token(|kind| matches!(kind, Kind::Percentage { .. }))),
    ("dimension-token", Primitive::Token(|kind| matches!(kind, Kind::Dimension { .. }))),
];

fn is_custom_ident(kind: &Kind<'_>) -> bool {
    matches!(kind, Kind::Ident(name) if !RESERVED.iter().any(|word| name.eq_ignore_ascii_case(word)))
}

fn is_dashed_ident(kind: &Kind<'_>) -> bool {
    matches!(kind, Kind::Ident(name) if name.starts_with("--"))
}

fn is_hex_color(kind: &Kind<'_>) -> bool {
    matches!(kind, Kind::Hash(digits) | Kind::IDHash(digits)
        if matches!(digits.len(), 3 | 4 | 6 | 8) && digits.bytes().all(|b| b.is_ascii_hexdigit()))
}

fn is_named_color(kind: &Kind<'_>) -> bool {
    matches!(kind, Kind::Ident(name)
        if name.bytes().all(|b| b.is_ascii_alphabetic()) && color::parse_color(name).is_ok())
}

impl Primitive {
    /// Each number of tokens that the type can take from the start of `tokens`, ascending.
    pub(super) fn lengths(self, tokens: &[Token<'_>], range: Option<&Node>) -> Vec<usize> {
        let mut lengths = Vec::new();
        if let Self::Components { stop_at } = self {
            let mut taken = 0;
            while let Some(length) = component_length(&tokens[taken..])
                && !stop_at.contains(&tokens[taken].text)
            {
                taken += length;
                lengths.push(taken);
            }
        } else if let Some(first) = tokens.first() {
            let length = if let Self::Token(_) = self { Some(1) } else { component_length(tokens) };
            lengths.extend(length.filter(|&length| {
                self.accepts(&first.kind, &tokens[..length]) && in_range(&first.kind, range)
            }));
        }
        lengths
    }

    fn accepts(self, first: &Kind<'_>, component: &[Token<'_>]) -> bool {
        let quantity = || evaluate(component, &Units::ANY);
        match (self, first) {
            (Self::Token(test), _) => test(first),
            (Self::Integer, Kind::Number { int_value, .. }) => int_value.is_some(),
            (Self::Integer, _) => only(Dimension::Number).accepts(first, component),
            (Self::AnyDimension, Kind::Dimension { .. }) => true,
            (Self::AnyDimension, _) => quantity().is_some_and(|found| {
                found.dimension != Dimension::Number && found.fraction.is_none()
            }),
            (Self::Numeric { dimension: Dimension::Length, .. }, Kind::Number { value, .. }) => {
                *value == 0.0
            }
            (Self::Numeric { dimension, or_percentage }, _) => quantity().is_some_and(|found| {
                (found.dimension == dimension || found.dimension == Dimension::Percentage)
                    && (or_percentage || found.fraction.is_none())
            }),
            (Self::Components { .. }, _) => true,
        }
    }
}

/// As in CSS, the result of a math function is clamped when it is used, and never out of range.
fn in_range(kind: &Kind<'_>, range: Option<&Node>) -> bool {
    let Some(Node::Range { min, max }) = range else { return true };
    let (value, scale) = match *kind {
        Kind::Number { value, .. } | Kind::Dimension { value, .. } => (value, 1.0),
        Kind::Percentage { unit_value, .. } => (unit_value, 100.0),
        _ => return true,
    };
    // A bound with a unit is not enforced, as in css-tree.
    let limit = |bound: &Option<Bound>| match bound {
        Some(Bound::Number(number)) => number.as_f64().map(|limit| (limit / scale) as f32),
        _ => None,
    };
    limit(min).is_none_or(|min| value >= min) && limit(max).is_none_or(|max| value <= max)
}
