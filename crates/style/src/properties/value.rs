//! Computed values: how two are blended, and how a full set becomes a [`Style`].

use std::sync::Arc;

use super::index_of;
use crate::easing::Easing;
use crate::gradient::Gradient;
use crate::style::{Border, BorderStyle, Font, LineHeight, Shadow, Sides, Style, TextAlign};
use crate::units::{Color, Length, mix};

/// In pixels. Without a limit, nested `em` sizes grow without end.
pub(super) const MAX_FONT_SIZE: f32 = 4096.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `auto`, `none` or `normal`, where that is no number.
    Auto,
    Color(Color),
    Number(f32),
    Length(Length),
    Corner([Length; 2]),
    /// In lower case.
    Word(Arc<str>),
    Names(Arc<[String]>),
    Numbers(Arc<[f32]>),
    Easings(Arc<[Easing]>),
    Shadows(Arc<[Shadow]>),
    Images(Arc<[Arc<Gradient>]>),
}

impl Value {
    /// The value `progress` of the way to `other`. What cannot be blended switches half way.
    pub fn blend(&self, other: &Self, progress: f32) -> Self {
        let number = |from: f32, to: f32| from + (to - from) * progress;
        let length = |from: Length, to: Length| Length {
            pixels: number(from.pixels, to.pixels),
            fraction: number(from.fraction, to.fraction),
        };
        let shadow = |from: Shadow, to: Shadow| Shadow {
            x: number(from.x, to.x),
            y: number(from.y, to.y),
            blur: number(from.blur, to.blur),
            spread: number(from.spread, to.spread),
            color: mix(from.color, to.color, progress),
            inset: to.inset,
        };
        match (self, other) {
            _ if progress == 0.0 => self.clone(),
            _ if progress == 1.0 => other.clone(),
            (Self::Color(from), Self::Color(to)) => Self::Color(mix(*from, *to, progress)),
            (Self::Number(from), Self::Number(to)) => Self::Number(number(*from, *to)),
            (Self::Length(from), Self::Length(to)) => Self::Length(length(*from, *to)),
            (Self::Corner(from), Self::Corner(to)) => {
                Self::Corner([length(from[0], to[0]), length(from[1], to[1])])
            }
            (Self::Shadows(from), Self::Shadows(to))
                if from.iter().zip(to.iter()).all(|(from, to)| from.inset == to.inset) =>
            {
                let longer = if from.len() > to.len() { from } else { to };
                let blended = longer.iter().enumerate().map(|(index, &Shadow { inset, .. })| {
                    let color = Color::TRANSPARENT;
                    let none = Shadow { x: 0.0, y: 0.0, blur: 0.0, spread: 0.0, color, inset };
                    shadow(*from.get(index).unwrap_or(&none), *to.get(index).unwrap_or(&none))
                });
                Self::Shadows(blended.collect())
            }
            _ if progress < 0.5 => self.clone(),
            _ => other.clone(),
        }
    }
}

/// A value for each longhand, in the table's order.
#[derive(Clone, Debug)]
pub struct Values(pub Vec<Value>);

impl Values {
    pub fn get(&self, name: &str) -> &Value {
        &self.0[index_of(name)]
    }

    /// Brings each value within its range, which `calc()` or an overshooting animation can leave.
    pub fn style(&self) -> Style {
        let widths = self.four("border-top-width");
        let styles = self.four("border-top-style");
        let colors = self.four("border-top-color");
        let border = |side: usize| {
            let style = match word(&styles[side]) {
                "none" | "hidden" => BorderStyle::None,
                "dashed" => BorderStyle::Dashed,
                "dotted" => BorderStyle::Dotted,
                _ => BorderStyle::Solid,
            };
            let width = if style == BorderStyle::None { 0.0 } else { number(&widths[side]) };
            Border { width, style, color: color(&colors[side]).unwrap_or(Color::BLACK) }
        };
        let corner = |index: usize| match self.four("border-top-left-radius")[index] {
            Value::Corner(radii) => radii,
            _ => [Length::ZERO; 2],
        };
        Style {
            color: color(self.get("color")).unwrap_or(Color::BLACK),
            accent_color: color(self.get("accent-color")),
            font: self.font(),
            line_height: match self.get("line-height") {
                factor @ Value::Number(_) => LineHeight::Factor(number(factor)),
                height @ Value::Length(_) => LineHeight::Pixels(length(height).pixels),
                _ => LineHeight::Normal,
            },
            text_align: match word(self.get("text-align")) {
                "end" => TextAlign::End,
                "left" => TextAlign::Left,
                "center" => TextAlign::Center,
                "right" => TextAlign::Right,
                _ => TextAlign::Start,
            },
            text_shadows: shadows(self.get("text-shadow")),
            background_color: color(self.get("background-color")).unwrap_or(Color::TRANSPARENT),
            background_images: match self.get("background-image") {
                Value::Images(images) => images.to_vec(),
                _ => Vec::new(),
            },
            border: sides(border),
            corners: std::array::from_fn(corner),
            box_shadows: shadows(self.get("box-shadow")),
            margin: sides(|side| length(&self.four("margin-top")[side])),
            padding: sides(|side| length(&self.four("padding-top")[side])),
            row_gap: length(self.get("row-gap")),
            column_gap: length(self.get("column-gap")),
            line_clamp: match self.get("line-clamp") {
                rows @ Value::Number(_) => Some(number(rows).round().max(1.0) as usize),
                _ => None,
            },
            opacity: number(self.get("opacity")).min(1.0),
        }
    }

    fn font(&self) -> Font {
        Font {
            families: match self.get("font-family") {
                Value::Names(names) => names.clone(),
                _ => Style::default().font.families,
            },
            size: number(self.get("font-size")).min(MAX_FONT_SIZE),
            weight: number(self.get("font-weight")).clamp(1.0, 1000.0),
            italic: word(self.get("font-style")) != "normal",
        }
    }

    /// The longhand `first` and the three that follow it clockwise.
    fn four(&self, first: &str) -> &[Value] {
        &self.0[index_of(first)..][..4]
    }
}

fn sides<T>(side: impl Fn(usize) -> T) -> Sides<T> {
    Sides { top: side(0), right: side(1), bottom: side(2), left: side(3) }
}

fn word(value: &Value) -> &str {
    if let Value::Word(word) = value { word } else { "" }
}

fn color(value: &Value) -> Option<Color> {
    if let Value::Color(color) = value { Some(*color) } else { None }
}

/// Never negative.
fn number(value: &Value) -> f32 {
    if let Value::Number(number) = value { number.max(0.0) } else { 0.0 }
}

/// Zero if it could only be negative.
fn length(value: &Value) -> Length {
    match value {
        Value::Length(length) if length.pixels > 0.0 || length.fraction > 0.0 => *length,
        _ => Length::ZERO,
    }
}

fn shadows(value: &Value) -> Vec<Shadow> {
    let Value::Shadows(shadows) = value else { return Vec::new() };
    shadows.iter().map(|shadow| Shadow { blur: shadow.blur.max(0.0), ..*shadow }).collect()
}
