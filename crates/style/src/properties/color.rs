//! Computes `<color>`.

use color::{ColorSpaceTag, DynamicColor, HueDirection};
use ctxd_lang::value_syntax::numeric::Dimension;
use ctxd_lang::value_syntax::tokens::{Token, components, inside, split};

use super::context::{Context, keyword};
use super::value::Value;
use crate::units::Color;

pub(super) fn read(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    if keyword(tokens) == "auto" {
        return Some(Value::Auto);
    }
    compute(tokens, context).map(Value::Color)
}

pub(super) fn compute(component: &[Token<'_>], context: &Context) -> Option<Color> {
    let first = component.first()?;
    let color = if first.is_keyword("currentcolor") {
        return Some(context.current_color);
    } else if first.is_function("light-dark") {
        return compute(split(inside(component), ",").get(usize::from(context.dark))?, context);
    } else if first.is_function("color-mix") {
        mixed(inside(component), context)?
    } else if first.function().is_some() {
        color::parse_color(&format!("{}{})", first.text, arguments(inside(component), context)))
            .ok()?
    } else {
        color::parse_color(first.ident().unwrap_or(first.text)).ok()?
    };
    let parts = color.to_alpha_color::<color::Srgb>().components;
    Some(Color::new(parts.map(|part| if part.is_nan() { 0.0 } else { part.clamp(0.0, 1.0) })))
}

/// The arguments of a colour function in the form without commas, which takes every value that the
/// older form does. The colour crate reads no `calc()`, and no space before some commas.
fn arguments(tokens: &[Token<'_>], context: &Context) -> String {
    let parts = components(tokens).filter(|part| !matches!(part[0].text, "," | "/"));
    let mut parts: Vec<_> = parts.map(|part| plain(part, context)).collect();
    if split(tokens, ",").len() > 3 || split(tokens, "/").len() > 1 {
        parts.insert(parts.len().saturating_sub(1), "/".to_owned());
    }
    parts.join(" ")
}

/// An argument of a colour function, with any arithmetic done.
fn plain(component: &[Token<'_>], context: &Context) -> String {
    match context.quantity(component).filter(|_| component.len() > 1) {
        Some(found) if found.dimension == Dimension::Percentage => {
            format!("{}%", found.share() * 100.0)
        }
        Some(found) => found.value.to_string(),
        None => component[0].text.to_owned(),
    }
}

fn mixed(arguments: &[Token<'_>], context: &Context) -> Option<DynamicColor> {
    let (space, first, second) = match split(arguments, ",")[..] {
        [[_, space], first, second] => (space.ident()?.parse().ok()?, first, second),
        [first, second] => (ColorSpaceTag::Oklab, first, second),
        _ => return None,
    };
    let component_color = |tokens| {
        let mut color = None;
        let mut share = None;
        for component in components(tokens) {
            match context.quantity(component) {
                Some(found) => share = Some(found.share().clamp(0.0, 1.0)),
                None => color = compute(component, context),
            }
        }
        Some((DynamicColor::from_alpha_color(color?), share))
    };
    let ((first, first_share), (second, second_share)) =
        (component_color(first)?, component_color(second)?);
    let second_share = second_share.unwrap_or(1.0 - first_share.unwrap_or(0.5));
    let total = first_share.unwrap_or(1.0 - second_share) + second_share;
    let progress = if total > 0.0 { second_share / total } else { 0.5 };
    let mix = first.interpolate(second, space, HueDirection::Shorter).eval(progress);
    Some(mix.multiply_alpha(total.min(1.0)))
}
