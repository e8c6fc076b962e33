//! Values that are lists: gradient stops, shadows and the arguments of a shader.

use super::color::{Color, NamedStates};
use super::number::{SixDigits, join};
use crate::report::Class;
use crate::tokens::Tokens;

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub offset: f32,
    /// Where the two colours are mixed equally, as a fraction of the span that ends at this stop.
    pub hint: f32,
    pub color: Color,
}

impl Stop {
    /// The hint of a span that is mixed linearly.
    pub const NO_HINT: f32 = 0.5;
}

pub fn parse_stops(tokens: &mut Tokens, named: &NamedStates) -> Option<Vec<Stop>> {
    let mut least = 0.0;
    let written = tokens.list(|tokens| {
        let offset = tokens.number()?;
        let hint = if tokens.has_number() { tokens.number()? } else { Stop::NO_HINT };
        let color = Color::parse(tokens, named)?;
        if !(least..=1.0).contains(&offset) {
            let message = format!(
                "the stop at {} is dropped: offsets must rise from 0 to 1",
                SixDigits(offset)
            );
            return Some(tokens.fail(Class::UnknownValue, message));
        }
        least = offset;
        Some(Some(Stop { offset, hint, color }))
    })?;
    let mut stops: Vec<Stop> = written.into_iter().flatten().collect();
    if stops.len() < 2 {
        tokens.fail(Class::UnknownValue, "a gradient needs at least two stops")
    } else {
        stops[0].hint = Stop::NO_HINT;
        Some(stops)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shadow {
    pub color: Color,
    pub dx: f32,
    pub dy: f32,
    pub blur: f32,
}

pub fn parse_shadows(tokens: &mut Tokens, named: &NamedStates) -> Option<Vec<Shadow>> {
    fn or_default<T>(value: Option<T>, tokens: &mut Tokens, default: T, message: &str) -> T {
        value.or_else(|| tokens.fail(Class::UnknownValue, message)).unwrap_or(default)
    }
    tokens.list(|tokens| {
        let color = Color::parse(tokens, named);
        let color = or_default(
            color,
            tokens,
            Color::BLACK,
            "a shadow starts with its colour; black is used",
        );
        let dx = or_default(tokens.number(), tokens, 0.0, "the shadow has no x offset; 0 is used");
        let dy = or_default(tokens.number(), tokens, 0.0, "the shadow has no y offset; 0 is used");
        let blur = if tokens.has_number() { tokens.number()?.max(0.0) } else { 0.0 };
        Some(Shadow { color, dx, dy, blur })
    })
}

/// The value of one of a shader's uniforms.
#[derive(Clone, Debug)]
pub enum Uniform {
    Floats(Vec<f32>),
    Int(i32),
    Unsigned(i32),
    Bool(i32),
}

impl Uniform {
    /// The zero value of the uniform that `line` declares, if it declares one of a simple type.
    fn declared_by(line: &str) -> Option<Self> {
        let mut words = line
            .split_ascii_whitespace()
            .filter(|word| !matches!(*word, "lowp" | "mediump" | "highp"));
        words.next().filter(|&word| word == "uniform")?;
        Some(match words.next()? {
            "float" => Self::Floats(vec![0.0]),
            "vec2" => Self::Floats(vec![0.0; 2]),
            "vec3" => Self::Floats(vec![0.0; 3]),
            "vec4" => Self::Floats(vec![0.0; 4]),
            "int" => Self::Int(0),
            "uint" => Self::Unsigned(0),
            "bool" => Self::Bool(0),
            _ => return None,
        })
    }

    fn read(&mut self, tokens: &mut Tokens) -> Option<()> {
        let (slot, range) = match self {
            Self::Floats(floats) => {
                *floats = floats.iter().map(|_| tokens.number()).collect::<Option<_>>()?;
                return Some(());
            }
            Self::Int(slot) => (slot, i32::MIN..=i32::MAX),
            Self::Unsigned(slot) => (slot, 0..=i32::MAX),
            Self::Bool(slot) => (slot, 0..=1),
        };
        let value = tokens.integer()?;
        if !range.contains(&value) {
            tokens.report(
                Class::UnknownValue,
                tokens.previous_span(),
                "this is out of range for its uniform's type",
            );
            return None;
        }
        *slot = value;
        Some(())
    }

    pub fn to_text(&self) -> String {
        match self {
            Self::Floats(floats) => join(floats.iter().copied().map(SixDigits), " "),
            Self::Int(value) | Self::Unsigned(value) | Self::Bool(value) => value.to_string(),
        }
    }
}

/// One value for each uniform in `source`. From a bad one on they are 0, and the statement's rest is skipped.
pub fn parse_uniforms(tokens: &mut Tokens, source: &str) -> Option<Vec<Uniform>> {
    // The source is searched again for each `args`.
    tokens.spend(source.len() / "uniform int;".len())?;
    let mut uniforms: Vec<Uniform> =
        source.split(['\n', ';']).filter_map(Uniform::declared_by).collect();
    let read = uniforms.iter_mut().enumerate().try_for_each(|(index, uniform)| {
        if index > 0 {
            tokens.comma()?;
        }
        uniform.read(tokens)
    });
    if read.is_none() {
        tokens.skip_rest();
    }
    Some(uniforms)
}
