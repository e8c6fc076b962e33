//! Numbers with units, and the math functions over them.

use std::f32::consts::{E, PI};

use super::tokens::{Kind, Token, components, inside, split};

/// Math functions and parentheses inside one another.
const MAX_NESTING: usize = 32;

/// What a number measures. Each dimension has one canonical unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// No unit.
    Number,
    /// Only a percentage; see [`Quantity::fraction`].
    Percentage,
    /// In pixels.
    Length,
    /// In degrees.
    Angle,
    /// In seconds.
    Time,
    /// In hertz.
    Frequency,
    /// In dots per pixel.
    Resolution,
    /// In `fr`.
    Flex,
    /// In `db`.
    Decibel,
    /// In `st`.
    Semitones,
}

/// What relative lengths are relative to, in pixels.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// The element's font size.
    pub em: f32,
    /// The root's font size.
    pub rem: f32,
    /// The viewport's width.
    pub width: f32,
    /// The viewport's height.
    pub height: f32,
}

impl Units {
    /// For when only the dimension of a result matters.
    pub const ANY: Self = Self { em: 16.0, rem: 16.0, width: 100.0, height: 100.0 };

    /// The dimension of `unit`, and its size in that dimension's canonical unit.
    fn measure(&self, unit: &str) -> Option<(Dimension, f32)> {
        let length = |pixels| (Dimension::Length, pixels);
        Some(match unit.to_ascii_lowercase().as_str() {
            "px" => length(1.0),
            "in" => length(96.0),
            "cm" => length(96.0 / 2.54),
            "mm" => length(96.0 / 25.4),
            "q" => length(96.0 / 101.6),
            "pt" => length(96.0 / 72.0),
            "pc" => length(16.0),
            "em" | "ic" => length(self.em),
            "rem" | "ric" => length(self.rem),
            // No font is known here, so typical proportions are used.
            "ex" | "ch" => length(self.em * 0.5),
            "rex" | "rch" => length(self.rem * 0.5),
            "cap" => length(self.em * 0.7),
            "rcap" => length(self.rem * 0.7),
            "lh" => length(self.em * 1.2),
            "rlh" => length(self.rem * 1.2),
            "deg" => (Dimension::Angle, 1.0),
            "grad" => (Dimension::Angle, 0.9),
            "rad" => (Dimension::Angle, 180.0 / PI),
            "turn" => (Dimension::Angle, 360.0),
            "s" => (Dimension::Time, 1.0),
            "ms" => (Dimension::Time, 0.001),
            "hz" => (Dimension::Frequency, 1.0),
            "khz" => (Dimension::Frequency, 1000.0),
            "dppx" | "x" => (Dimension::Resolution, 1.0),
            "dpi" => (Dimension::Resolution, 1.0 / 96.0),
            "dpcm" => (Dimension::Resolution, 2.54 / 96.0),
            "fr" => (Dimension::Flex, 1.0),
            "db" => (Dimension::Decibel, 1.0),
            "st" => (Dimension::Semitones, 1.0),
            other => {
                let viewports = ["v", "sv", "lv", "dv", "cq"];
                let side = match viewports.iter().find_map(|prefix| other.strip_prefix(prefix))? {
                    "w" | "i" => self.width,
                    "h" | "b" => self.height,
                    "min" => self.width.min(self.height),
                    "max" => self.width.max(self.height),
                    _ => return None,
                };
                length(side / 100.0)
            }
        })
    }
}

/// A number with a unit, plus a percentage whose base is not known yet. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// What it measures.
    pub dimension: Dimension,
    /// In the dimension's canonical unit.
    pub value: f32,
    /// The percentage, with 100% as 1. `None` if the expression had none.
    pub fraction: Option<f32>,
    /// Only the dimension is valid, since `min()`, `max()` or `clamp()` compared a percentage with
    /// another unit.
    pub undecided: bool,
}

impl Quantity {
    fn plain(dimension: Dimension, value: f32) -> Self {
        Self { dimension, value, fraction: None, undecided: false }
    }

    fn times(self, factor: f32) -> Self {
        Self { value: self.value * factor, fraction: self.fraction.map(|f| f * factor), ..self }
    }

    fn plus(self, other: Self) -> Option<Self> {
        let dimension = match (self.dimension, other.dimension) {
            (a, b) if a == b => a,
            (Dimension::Number, _) | (_, Dimension::Number) => return None,
            (Dimension::Percentage, only) | (only, Dimension::Percentage) => only,
            _ => return None,
        };
        let fraction = [self.fraction, other.fraction].into_iter().flatten().reduce(|a, b| a + b);
        let undecided = self.undecided || other.undecided;
        Some(Self { dimension, value: self.value + other.value, fraction, undecided })
    }

    fn pick(self, other: Self, choose: fn(f32, f32) -> f32) -> Option<Self> {
        let both = self.plus(other)?;
        Some(Self {
            value: choose(self.value, other.value),
            fraction: both.fraction.and(Some(choose(self.share(), other.share()))),
            undecided: both.undecided
                || both.fraction.is_some() && both.dimension != Dimension::Percentage,
            ..both
        })
    }

    /// [`Self::fraction`], or 0 if there is none.
    pub fn share(self) -> f32 {
        self.fraction.unwrap_or(0.0)
    }
}

/// The value of one component: a number, percentage, dimension or math function.
pub fn evaluate(component: &[Token<'_>], units: &Units) -> Option<Quantity> {
    operand(component, units, 0)
}

fn operand(component: &[Token<'_>], units: &Units, depth: usize) -> Option<Quantity> {
    let first = component.first()?;
    let number = |value| Some(Quantity::plain(Dimension::Number, value));
    match &first.kind {
        Kind::Number { value, .. } => number(*value),
        Kind::Percentage { unit_value, .. } => {
            let none = Quantity::plain(Dimension::Percentage, 0.0);
            Some(Quantity { fraction: Some(*unit_value), ..none })
        }
        Kind::Dimension { value, unit, .. } => {
            let (dimension, size) = units.measure(unit)?;
            Some(Quantity::plain(dimension, value * size))
        }
        _ if depth >= MAX_NESTING => None,
        Kind::Function(name) => function(name, inside(component), units, depth + 1),
        _ if depth == 0 => None,
        Kind::ParenthesisBlock => sum(inside(component), units, depth + 1),
        _ if first.is_keyword("pi") => number(PI),
        _ if first.is_keyword("e") => number(E),
        _ if first.is_keyword("infinity") => number(f32::INFINITY),
        _ if first.is_keyword("-infinity") => number(f32::NEG_INFINITY),
        _ => None,
    }
}

fn function(name: &str, tokens: &[Token<'_>], units: &Units, depth: usize) -> Option<Quantity> {
    let arguments = || -> Option<Vec<Quantity>> {
        split(tokens, ",").into_iter().map(|argument| sum(argument, units, depth)).collect()
    };
    let extreme = |choose| {
        let mut arguments = arguments()?.into_iter();
        let first = arguments.next()?;
        arguments.try_fold(first, |best, next| best.pick(next, choose))
    };
    match name.to_ascii_lowercase().as_str() {
        "calc" => sum(tokens, units, depth),
        "min" => extreme(f32::min),
        "max" => extreme(f32::max),
        "clamp" => match arguments()?[..] {
            [low, wanted, high] => wanted.pick(high, f32::min)?.pick(low, f32::max),
            _ => None,
        },
        _ => None,
    }
}

fn sum(tokens: &[Token<'_>], units: &Units, depth: usize) -> Option<Quantity> {
    let mut parts = components(tokens);
    let mut product = operand(parts.next()?, units, depth)?;
    let mut total: Option<Quantity> = None;
    while let Some(operator) = parts.next() {
        let next = parts.next()?;
        let right = operand(next, units, depth)?;
        product = match operator[0].text {
            "*" if right.dimension == Dimension::Number => product.times(right.value),
            "*" if product.dimension == Dimension::Number => right.times(product.value),
            "/" if right.dimension == Dimension::Number => product.times(right.value.recip()),
            sign @ ("+" | "-") if operator[0].spaced && next[0].spaced => {
                total = Some(total.map_or(Some(product), |total| total.plus(product))?);
                right.times(if sign == "-" { -1.0 } else { 1.0 })
            }
            _ => return None,
        };
    }
    total.map_or(Some(product), |total| total.plus(product))
}
