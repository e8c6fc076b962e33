//! Computes values that have matched their definitions.

use std::sync::Arc;

use ctxd_lang::value_syntax::numeric::{Dimension, Quantity};
use ctxd_lang::value_syntax::tokens::{Kind, Token, components, split};

use super::color;
use super::context::{Context, keyword};
use super::value::Value;
use crate::easing::Easing;
use crate::style::{DEFAULT_FONT_SIZE, Shadow};
use crate::units::Length;

pub(super) fn word(tokens: &[Token<'_>], _: &Context) -> Option<Value> {
    Some(Value::Word(keyword(tokens).into()))
}

/// A list in which each item is a string or a run of names.
pub(super) fn names(tokens: &[Token<'_>], _: &Context) -> Option<Value> {
    let name = |item: &[Token<'_>]| match item {
        [Token { kind: Kind::QuotedString(text), .. }] => text.to_string(),
        words => words.iter().filter_map(Token::ident).collect::<Vec<_>>().join(" "),
    };
    Some(Value::Names(split(tokens, ",").into_iter().map(name).collect()))
}

pub(super) fn numbers(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let number =
        |item| if keyword(item) == "infinite" { Some(f32::INFINITY) } else { context.number(item) };
    split(tokens, ",").into_iter().map(number).collect::<Option<_>>().map(Value::Numbers)
}

pub(super) fn easings(tokens: &[Token<'_>], _: &Context) -> Option<Value> {
    split(tokens, ",").into_iter().map(Easing::read).collect::<Option<_>>().map(Value::Easings)
}

/// Here an `em` is still the parent's.
pub(super) fn font_size(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let parent = context.units.em;
    let size = match keyword(tokens).as_str() {
        "xx-small" => DEFAULT_FONT_SIZE * 0.6,
        "x-small" => DEFAULT_FONT_SIZE * 0.75,
        "small" => DEFAULT_FONT_SIZE * 8.0 / 9.0,
        "medium" => DEFAULT_FONT_SIZE,
        "large" => DEFAULT_FONT_SIZE * 1.2,
        "x-large" => DEFAULT_FONT_SIZE * 1.5,
        "xx-large" => DEFAULT_FONT_SIZE * 2.0,
        "xxx-large" => DEFAULT_FONT_SIZE * 3.0,
        "smaller" => parent / 1.2,
        "larger" => parent * 1.2,
        _ => context.length(tokens)?.of(parent),
    };
    Some(Value::Number(size.clamp(0.0, super::value::MAX_FONT_SIZE)))
}

pub(super) fn font_weight(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let weight = match (keyword(tokens).as_str(), context.inherited_weight) {
        ("normal", _) | ("bolder", ..350.0) | ("lighter", 550.0..750.0) => 400.0,
        ("bold", _) | ("bolder", ..550.0) | ("lighter", 750.0..) => 700.0,
        ("bolder", parent) => parent.max(900.0),
        ("lighter", parent) => parent.min(100.0),
        _ => context.number(tokens)?,
    };
    Some(Value::Number(weight))
}

pub(super) fn line_height(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    if keyword(tokens) == "normal" {
        return Some(Value::Auto);
    }
    Some(match context.quantity(tokens)? {
        Quantity { dimension: Dimension::Number, value, .. } => Value::Number(value),
        _ => Value::Length(Length::pixels(context.length(tokens)?.of(context.units.em))),
    })
}

pub(super) fn line_clamp(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    if keyword(tokens) == "none" {
        return Some(Value::Auto);
    }
    context.number(tokens).map(Value::Number)
}

pub(super) fn line_width(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    Some(Value::Number(match keyword(tokens).as_str() {
        "thin" => 1.0,
        "medium" => 3.0,
        "thick" => 5.0,
        _ => context.number(tokens)?,
    }))
}

pub(super) fn spacing(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let length = if keyword(tokens) == "normal" { Length::ZERO } else { context.length(tokens)? };
    Some(Value::Length(length))
}

pub(super) fn corner(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    let (across, down) = (components(tokens).next()?, components(tokens).last()?);
    Some(Value::Corner([context.length(across)?, context.length(down)?]))
}

pub(super) fn opacity(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    Some(Value::Number(context.length(tokens)?.of(1.0).clamp(0.0, 1.0)))
}

pub(super) fn shadows(tokens: &[Token<'_>], context: &Context) -> Option<Value> {
    if keyword(tokens) == "none" {
        return Some(Value::Shadows(Arc::new([])));
    }
    let shadow = |tokens| {
        let mut lengths = Vec::new();
        let mut color = context.current_color;
        let mut inset = false;
        for component in components(tokens) {
            match context.number(component) {
                Some(length) => lengths.push(length),
                None if keyword(component) == "inset" => inset = true,
                None => color = color::compute(component, context)?,
            }
        }
        let [x, y, blur, spread] = std::array::from_fn(|n| lengths.get(n).copied().unwrap_or(0.0));
        Some(Shadow { x, y, blur, spread, color, inset })
    };
    split(tokens, ",").into_iter().map(shadow).collect::<Option<_>>().map(Value::Shadows)
}
