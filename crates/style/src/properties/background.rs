//! Computes `background-image`.

use std::sync::Arc;

use ctxd_lang::value_syntax::tokens::{Token, components, inside, split};

use super::color;
use super::context::{Context, keyword};
use super::value::Value;
use crate::gradient::{Gradient, RadialSize, Shape};
use crate::units::Length;

const CENTER: Length = Length::fraction(0.5);

/// The components of the argument that comes before the stops.
type Setup<'t> = [&'t [Token<'t>]];

pub(super) fn images(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let layers = split(tokens, ",").into_iter().filter(|layer| keyword(layer) != "none");
    let gradients = layers.map(|layer| gradient(layer, context).map(Arc::new));
    gradients.collect::<Option<_>>().map(Value::Images)
}

fn gradient(function: &[Token<'_>], context: &Context) -> Option<Gradient> {
    let name = function.first()?.function()?.to_ascii_lowercase();
    let mut arguments = split(inside(function), ",");
    let mut setup: Vec<_> = components(arguments[0]).collect();
    if color::compute(setup.first()?, context).is_some() {
        setup.clear();
    } else {
        arguments.remove(0);
    }
    let (setup, center) = match setup.iter().position(|part| keyword(part) == "at") {
        Some(at) => (&setup[..at], position(&setup[at + 1..], context)?),
        None => (&setup[..], [CENTER; 2]),
    };
    let shape = match (name.trim_start_matches("repeating-"), setup) {
        ("linear-gradient", []) => Shape::Towards([0.0, 1.0]),
        ("linear-gradient", [angle]) => Shape::Angle(context.number(angle)?),
        ("linear-gradient", _) => {
            let has = |side| f32::from(has_keyword(setup, side));
            Shape::Towards([has("right") - has("left"), has("bottom") - has("top")])
        }
        ("radial-gradient", _) => Shape::Radial { center, size: radial_size(setup, context)? },
        (_, [_, angle]) => Shape::Conic { center, degrees: context.number(angle)? },
        _ => Shape::Conic { center, degrees: 0.0 },
    };

    let mut stops = Vec::new();
    for stop in arguments {
        let mut parts = components(stop).peekable();
        let color = color::compute(parts.next()?, context)?;
        if parts.peek().is_none() {
            stops.push((color, None));
        }
        for part in parts {
            let mut at = context.length(part)?;
            if let Shape::Conic { .. } = shape {
                at = Length::fraction(at.of(360.0) / 360.0);
            }
            stops.push((color, Some(at)));
        }
    }
    let repeating = name.starts_with("repeating-");
    (!stops.is_empty()).then_some(Gradient { shape, stops, repeating })
}

fn has_keyword(setup: &Setup<'_>, word: &str) -> bool {
    setup.iter().any(|part| part[0].is_keyword(word))
}

fn radial_size(setup: &Setup<'_>, context: &Context) -> Option<RadialSize> {
    let radii = setup.iter().filter(|part| keyword(part).is_empty());
    let radii: Vec<_> = radii.map(|radius| context.length(radius)).collect::<Option<_>>()?;
    let has = |word| has_keyword(setup, word);
    Some(match radii[..] {
        [radius] => RadialSize::Radii([radius; 2]),
        [across, down] => RadialSize::Radii([across, down]),
        _ => RadialSize::Extent {
            circle: has("circle"),
            farthest: !has("closest-side") && !has("closest-corner"),
            corner: !has("closest-side") && !has("farthest-side"),
        },
    })
}

fn position(parts: &Setup<'_>, context: &Context) -> Option<[Length; 2]> {
    let offset = |part: &[Token<'_>]| match keyword(part).as_str() {
        "left" | "top" => Some(Length::ZERO),
        "center" => Some(CENTER),
        "right" | "bottom" => Some(Length::fraction(1.0)),
        _ => context.length(part),
    };
    let from_side = |side, distance| {
        let distance = context.length(distance)?;
        let inwards = Length { pixels: -distance.pixels, fraction: 1.0 - distance.fraction };
        Some(if offset(side)? == Length::ZERO { distance } else { inwards })
    };
    let mut position = match *parts {
        [only] => [offset(only)?, CENTER],
        [first, second] => [offset(first)?, offset(second)?],
        [side, distance, other, further] => {
            [from_side(side, distance)?, from_side(other, further)?]
        }
        _ => return None,
    };
    let (first, rest) = parts.split_at(1);
    let is_vertical = has_keyword(first, "top") || has_keyword(first, "bottom");
    if is_vertical || has_keyword(rest, "left") || has_keyword(rest, "right") {
        position.reverse();
    }
    Some(position)
}
